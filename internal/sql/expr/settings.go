package expr

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Settings are the session's settings that an expression can read or depends on.
type Settings struct {
	Isolation                             spec.Isolation
	NoAutocommit, ReadOnly, NoForeignKeys bool
	// Switched are the modes that are not as in the engine's default sql_mode.
	Switched Modes
}

// Modes is a set of those parts of sql_mode that decide which statements fail.
type Modes uint8

// The modes.
const (
	StrictMode Modes = 1 << iota
	NoZeroDate
	NoZeroInDate
	DivisionErrors
	FullGroupBy
)

// Switches reports whether a mode is the opposite of the engine's default.
func (s Settings) Switches(mode Modes) bool { return s.Switched&mode != 0 }

func (s Settings) word() uint64 {
	return uint64(s.Isolation)<<16 | uint64(s.Switched)<<8 | digest.Flags(s.NoAutocommit, s.ReadOnly, s.NoForeignKeys)
}

// CheckSetting fails for a system variable that only other engines have.
func CheckSetting(name string, rules *dialect.ValueRules) error {
	if !slices.Contains(rules.MissingSettings, name) {
		return nil
	}
	if rest, renamed := strings.CutPrefix(name, "tx_"); renamed {
		return sqlerr.New(1193, "Unknown system variable '%s': this engine calls it transaction_%s", name, rest)
	}
	return sqlerr.New(1193, "Unknown system variable '%s'", name)
}

// systemVariable compiles @@name.
func (c *Compiler) systemVariable(n *sqlparser.Variable) (Expr, error) {
	collation, name := value.DefaultCollation(c.Rules), n.Name.Lowered()
	if err := CheckSetting(name, c.Rules); err != nil {
		return nil, err
	}
	switch name {
	case "auto_increment_increment", "auto_increment_offset":
		return literal(value.Uint(1)), nil
	case "div_precision_increment":
		return literal(value.Uint(value.DivisionDigits)), nil
	case "character_set_client", "character_set_connection", "character_set_results", "character_set_server":
		return literal(value.Str(collation.Charset(), collation)), nil
	case "collation_connection", "collation_server":
		return literal(value.Str(collation.Name(), collation)), nil
	case "identity", "last_insert_id":
		return c.named("last_insert_id")
	}
	fn, known := settingReaders[name]
	if !known || n.Scope == sqlparser.GlobalScope {
		return nil, sqlerr.Refuse("the system variable %s", sqlparser.String(n))
	}
	return c.apply(fn)
}

var settingReaders = map[string]function{
	"transaction_isolation": isolationLevel, "tx_isolation": isolationLevel,
	"transaction_read_only": readOnly, "tx_read_only": readOnly,
	"autocommit":         flag(func(s Settings) bool { return !s.NoAutocommit }),
	"foreign_key_checks": flag(func(s Settings) bool { return !s.NoForeignKeys }),
}

var (
	isolationLevel = function{result: text, reads: &Reads{Session: true}, eval: func(f *frame) value.Value {
		return f.str(strings.ReplaceAll(f.env.Session.Settings.Isolation.String(), " ", "-"))
	}}
	readOnly = flag(func(s Settings) bool { return s.ReadOnly })
)

func flag(isOn func(Settings) bool) function {
	return function{result: signed, reads: &Reads{Session: true}, eval: func(f *frame) value.Value {
		return value.Bool(isOn(f.env.Session.Settings))
	}}
}
