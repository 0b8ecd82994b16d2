package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// local is a variable of a stored program.
type local struct {
	name     string // in lower case; "new.qty" for a trigger's row
	place    int
	of       value.Type
	readOnly bool
	assigned *bool // if set, it notes that some statement assigns to the variable
}

func (l *local) Type() value.Type  { return l.of }
func (l *local) Reads() expr.Reads { return expr.Reads{Session: true} }

func (l *local) Eval(env *expr.Env) (value.Value, error) { return l.in(&env.Session), nil }

func (l *local) in(s *expr.Session) value.Value {
	if s.Locals == nil || l.place >= len(s.Locals.Values) {
		return value.Null
	}
	return s.Locals.Values[l.place]
}

// stored converts a value to the variable's type.
func (l *local) stored(v value.Value, s expr.Settings) (value.Value, error) {
	if l.of.Kind == value.Dynamic {
		return v, nil
	}
	return l.of.Store(v, value.Target{
		Column: l.name, Ignore: s.Switches(expr.StrictMode),
		SwitchZeroDate: s.Switches(expr.NoZeroDate), SwitchZeroInDate: s.Switches(expr.NoZeroInDate),
	})
}

func (l *local) put(s *expr.Session, v value.Value) {
	var values []value.Value
	if s.Locals != nil {
		values = slices.Clone(s.Locals.Values)
	}
	values = append(values, make([]value.Value, max(l.place+1-len(values), 0))...)
	values[l.place] = v
	s.Locals = value.NewRow(values)
}

func (in *Inside) named(name string) *local {
	for _, l := range slices.Backward(in.locals) {
		if strings.EqualFold(l.name, name) {
			return l
		}
	}
	return nil
}

// find returns the local variable that a name stands for, or nil. It goes before a column of that name.
func (in *Inside) find(name *sqlparser.ColName) *local {
	if len(in.locals) == 0 {
		return nil
	}
	return in.named(qualified(name, name.Qualifier.Name.String(), name.Name.String()))
}

func (c *compiler) bindLocal(l *local) sqlparser.Expr {
	node := &sqlparser.Variable{Name: sqlparser.NewIdentifierCI(l.name)}
	c.locals[node] = l
	return node
}

// target is where a value goes: to a user variable, to a local one, or nowhere.
type target struct {
	user  string
	local *local
}

func (c *compiler) target(v *sqlparser.Variable) target {
	switch {
	case v == nil:
		return target{}
	case v.Scope == sqlparser.VariableScope:
		return target{user: expr.VariableName(v)}
	}
	l := c.Inside.named(v.Name.String())
	switch {
	case l == nil:
		c.reject(v.Name.String(), 1327, "Undeclared variable: %s", v.Name.String())
	case l.readOnly:
		c.reject(v.Name.String(), 1362, "%s cannot be changed in this trigger", v.Name.String())
	case l.assigned != nil && !*l.assigned: // only the first compilation finds it so; later ones may run side by side
		*l.assigned = true
	}
	return target{local: l}
}

func (t target) assign(s *expr.Session, v value.Value) error {
	if t.user != "" {
		s.Variables = s.Variables.With(t.user, v)
	}
	if t.local == nil {
		return nil
	}
	v, err := t.local.stored(v, s.Settings)
	if err == nil {
		t.local.put(s, v)
	}
	return err
}

func (l *local) variable() *sqlparser.Variable {
	return &sqlparser.Variable{Name: sqlparser.NewIdentifierCI(l.name)}
}

func (l *local) column() sqlparser.Expr { return sqlparser.NewColName(l.name) }
