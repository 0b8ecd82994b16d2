package expr

import (
	"slices"
	"strconv"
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
	// assigned has the other system variables that the session has set.
	assigned *Variables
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
	return uint64(s.Isolation)<<16 | uint64(s.Switched)<<8 | digest.Flags(s.NoAutocommit, s.ReadOnly, s.NoForeignKeys, s.assigned != nil)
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

// With returns the settings with a system variable assigned. Value is as SHOW VARIABLES prints it.
func (s Settings) With(v dialect.Variable, shown string) Settings {
	var assigned Variables
	if s.assigned != nil {
		assigned = slices.DeleteFunc(slices.Clone(*s.assigned), func(old Variable) bool { return old.Name == v.Name })
	}
	if _, hasField := s.field(v.Name); !hasField && shown != v.Value {
		assigned = assigned.With(v.Name, value.Str(shown, nil))
	}
	s.assigned = nil
	if len(assigned) > 0 {
		s.assigned = &assigned
	}
	return s
}

// field shows a system variable that has a field of its own.
func (s Settings) field(name string) (shown string, ok bool) {
	switch name {
	case "transaction_isolation", "tx_isolation":
		return strings.ReplaceAll(s.Isolation.String(), " ", "-"), true
	case "transaction_read_only", "tx_read_only":
		return OnOrOff(s.ReadOnly), true
	case "autocommit":
		return OnOrOff(!s.NoAutocommit), true
	case "foreign_key_checks":
		return OnOrOff(!s.NoForeignKeys), true
	}
	return "", false
}

// show returns a session's value of a system variable, as SHOW VARIABLES prints it.
func (s Settings) show(v dialect.Variable) string {
	if shown, ok := s.field(v.Name); ok {
		return shown
	}
	if s.assigned == nil || s.assigned.Get(v.Name).IsNull() {
		return v.Value
	}
	return s.assigned.Get(v.Name).String()
}

// OnOrOff spells the value of a switch.
func OnOrOff(on bool) string {
	if on {
		return "ON"
	}
	return "OFF"
}

// findVariable returns a system variable by its name in lower case. It fails with error 1193 for one that only other
// engines have, and refuses one that is not modelled.
func findVariable(name string, rules *dialect.ValueRules) (dialect.Variable, error) {
	if v, found := rules.Variables.Find(name); found {
		return v, nil
	}
	if err := CheckSetting(name, rules); err != nil {
		return dialect.Variable{}, err
	}
	v, elsewhere := AnyEnginesVariable(name)
	switch {
	case !elsewhere:
		return v, sqlerr.Refuse("the system variable @@%s", name)
	case strings.HasPrefix(name, "transaction_"): // so that one file can be compared across the engines
		return v, nil
	}
	return v, sqlerr.New(1193, "Unknown system variable '%s'", name)
}

// AnyEnginesVariable finds a system variable on the first engine that has it.
func AnyEnginesVariable(name string) (v dialect.Variable, found bool) {
	for _, engine := range spec.Profiles() {
		v, found = engine.Values.Variables.Find(name)
		if found {
			break
		}
	}
	return v, found
}

// systemVariable compiles @@name.
func (c *Compiler) systemVariable(n *sqlparser.Variable) (Expr, error) {
	name := n.Name.Lowered()
	if name == "identity" || name == "last_insert_id" {
		return c.named("last_insert_id")
	}
	v, err := findVariable(name, c.Rules)
	global := n.Scope == sqlparser.GlobalScope
	switch {
	case err != nil:
		return nil, err
	case global && strings.HasSuffix(name, "_isolation") && v.Kind == dialect.TextVariable:
		return nil, sqlerr.Refuse("the system variable %s", sqlparser.String(n))
	case global || v.Global:
		return literal(variableValue(v, v.Value, c.Rules)), nil
	}
	result := text
	if v.Kind != dialect.TextVariable {
		result = always(variableValue(v, v.Value, c.Rules).Type())
	}
	return c.apply(function{result: result, reads: &Reads{Session: true}, eval: func(f *frame) value.Value {
		return variableValue(v, f.env.Session.Settings.show(v), f.rules)
	}})
}

func variableValue(v dialect.Variable, shown string, rules *dialect.ValueRules) value.Value {
	text := value.Str(shown, value.DefaultCollation(rules))
	switch {
	case v.Kind == dialect.SwitchVariable:
		return value.Bool(shown == "ON")
	case v.Name == "character_set_results" && shown == "":
		return value.Null
	case v.Kind == dialect.TextVariable:
		return text
	case strings.Contains(v.Value, "."):
		seconds, _ := text.Exact()
		return seconds
	}
	n, _ := strconv.ParseUint(shown, 10, 64)
	return value.Uint(n)
}
