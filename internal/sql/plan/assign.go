package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The instructions that make rows.

// assignment gives a column a value.
type assignment struct {
	column *schema.Column
	value  expr.Expr
	own    bool // the value is from the column's definition, and reads the row from slot 0
	keep   bool // NULL is let through, for the engine to generate an id
	asIs   bool // the value is a constant of the column's type, which sql_mode has no say in
}

// assign makes the row in a slot, from the one that is there or from nothing.
// Each assignment sees those before it, if it reads that slot.
type assign struct {
	table   *schema.Table
	slot    int
	sets    []assignment
	ignore  bool
	early   bool // triggers will see the row first, so a NULL may stand anywhere
	fresh   bool // begin with an empty row
	loneRow bool // the statement inserts just one row, so a NULL in the wrong place fails outside strict mode too

	// A row is made in one go, unless it has subqueries. Only the last go finishes it:
	finish     bool
	old        int          // slot: the row before an update, or none
	touch      []assignment // ON UPDATE CURRENT_TIMESTAMP
	generated  []assignment
	required   []assignment // for each NOT NULL column that triggers have seen, what to assign if it is still NULL
	checkError int
	skip       *label // where IGNORE goes with a row that breaks a CHECK
}

func (in *assign) run(x *Execution) error {
	before := x.env.Rows[in.slot]
	row, err := in.make(&x.env)
	x.env.Rows[in.slot] = before
	if err != nil {
		return err
	}
	if row == nil {
		x.jump(in.skip)
	} else {
		x.env.Rows[in.slot] = row
	}
	return nil
}

// beforehand returns the row if nothing is wrong with it, so that neither IGNORE nor sql_mode has a say. Otherwise it is nil.
func (in assign) beforehand(env *expr.Env) *value.Row {
	in.ignore = false
	row, _ := in.make(env)
	return row
}

// make returns the row, or nil for one that is to be skipped. It leaves the slot in disorder.
func (in *assign) make(env *expr.Env) (*value.Row, error) {
	var row *value.Row
	if in.fresh {
		row = value.BlankRow(len(in.table.Columns))
	} else {
		row = env.Rows[in.slot].Draft()
	}
	env.Rows[in.slot] = row
	if err := in.apply(in.sets, env); err != nil {
		return nil, err
	}
	if in.finish {
		if ok, err := in.complete(env); !ok {
			return nil, err
		}
	}
	return row.Seal(), nil
}

func (in *assign) complete(env *expr.Env) (ok bool, err error) {
	for i, set := range in.required {
		if !env.Rows[in.slot].Values[set.column.ID].IsNull() {
			continue
		}
		if err := in.apply(in.required[i:i+1], env); err != nil {
			return false, err
		}
	}
	if in.old != none && slices.Equal(env.Rows[in.slot].Values, env.Rows[in.old].Values) {
		return true, nil
	}
	if err := in.apply(in.touch, env); err != nil {
		return false, err
	}
	if err := in.apply(in.generated, env); err != nil {
		return false, err
	}
	for _, check := range in.table.Checks {
		v, err := in.evaluateOwn(check.Expr, env)
		switch {
		case err != nil:
			return false, err
		case v.IsNull() || v.IsTrue():
		case in.ignore:
			return false, nil
		default:
			return false, sqlerr.New(in.checkError, "Check constraint '%s' is violated", check.Name)
		}
	}
	return true, nil
}

func (in *assign) apply(sets []assignment, env *expr.Env) error {
	for i := range sets {
		set := &sets[i]
		var v value.Value
		var err error
		switch _, missing := set.value.(noDefault); {
		case missing && in.early:
		case set.own:
			v, err = in.evaluateOwn(set.value, env)
		default:
			v, err = set.value.Eval(env)
		}
		column := set.column
		if err == nil && v.IsNull() && column.ForNull != nil {
			v, err = in.evaluateOwn(column.ForNull, env)
		}
		if err != nil {
			return err
		}
		if !set.asIs {
			v, err = column.Type.Store(v, in.target(set, v, env.Session.Settings))
		}
		if err != nil {
			return err
		}
		env.Rows[in.slot].Values[column.ID] = v
	}
	return nil
}

func (in *assign) target(set *assignment, v value.Value, s expr.Settings) value.Target {
	lenient := s.Switches(expr.StrictMode) && (!v.IsNull() || !in.loneRow)
	return value.Target{
		Column: set.column.Name, NotNull: set.column.NotNull && !set.keep && !in.early, Ignore: in.ignore || lenient,
		SwitchZeroDate: s.Switches(expr.NoZeroDate), SwitchZeroInDate: s.Switches(expr.NoZeroInDate),
	}
}

// evaluateOwn evaluates an expression of the table's definition.
func (in *assign) evaluateOwn(e expr.Expr, env *expr.Env) (value.Value, error) {
	rows := env.Rows
	env.Rows = rows[in.slot:]
	v, err := e.Eval(env)
	env.Rows = rows
	return v, err
}

// noDefault stands for the default of a NOT NULL column that has none, which only strict mode minds.
type noDefault struct{ column *schema.Column }

func (d noDefault) Type() value.Type { return d.column.Type }

func (d noDefault) Eval(env *expr.Env) (value.Value, error) {
	if env.Strict {
		return value.Null, sqlerr.New(1364, "Field '%s' doesn't have a default value", d.column.Name)
	}
	return d.column.Type.Zero(), nil
}

// keepOld copies the row that an update starts from.
type keepOld struct {
	from, to int
	match    bool // count it as found
}

func (in *keepOld) run(x *Execution) error {
	x.env.Rows[in.to] = x.env.Rows[in.from]
	if in.match {
		x.matched++
	}
	return nil
}

// nextValues puts the next row of a VALUES list into a slot.
type nextValues struct {
	register, slot int
	ready          []*value.Row // nil for a row that has to be made as the statement runs
	makers         map[int]*assign
	end            *label
}

func (in *nextValues) run(x *Execution) error {
	i := int(x.registers[in.register].n)
	switch {
	case i == len(in.ready):
		x.jump(in.end)
		return nil
	case in.ready[i] != nil:
		x.env.Rows[in.slot] = in.ready[i]
	default:
		if err := in.makers[i].run(x); err != nil {
			return err
		}
	}
	x.registers[in.register].n++
	return nil
}
