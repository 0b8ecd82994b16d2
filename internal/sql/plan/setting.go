package plan

import (
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/spec"
)

// Setting is one assignment to a session setting.
type Setting struct {
	Name      SettingName
	On        bool
	Isolation spec.Isolation
	Modes     expr.Modes
}

// SettingName is a session setting that the model follows.
type SettingName uint8

// The session settings. A Next one holds for the next transaction only.
const (
	SessionIsolation SettingName = iota
	NextIsolation
	SessionReadOnly
	NextReadOnly
	Autocommit
	ForeignKeyChecks
	SnapshotIsolation // innodb_snapshot_isolation
	ConditionPushdown // optimizer_switch's index_condition_pushdown
	KeepZeroID        // sql_mode's NO_AUTO_VALUE_ON_ZERO
	SwitchModes       // sql_mode's Modes, which On makes the opposite of the engine's default
	ANSIQuotes        // sql_mode's, which only the compiler heeds

	SettingNames // how many there are
)

// Mirror notes the setting where a session's expressions can see it.
func (s Setting) Mirror(in *expr.Settings) {
	switch s.Name {
	case SessionIsolation:
		in.Isolation = s.Isolation
	case SessionReadOnly:
		in.ReadOnly = s.On
	case Autocommit:
		in.NoAutocommit = !s.On
	case ForeignKeyChecks:
		in.NoForeignKeys = !s.On
	case SwitchModes:
		in.Switched &^= s.Modes
		if s.On {
			in.Switched |= s.Modes
		}
	}
}

// Configure returns a Configure statement's settings for a session, and the session with the variables that it assigns.
func (s *Statement) Configure(session expr.Session) ([]Setting, expr.Session, error) {
	if s.Late == nil {
		return s.Settings, session, nil
	}
	env := expr.Env{Session: session}
	settings, err := s.Late(&env)
	return settings, env.Session, err
}
