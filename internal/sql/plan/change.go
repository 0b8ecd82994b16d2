package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The instructions that make and write rows.

// change asks the engine to write the rows in two slots.
type change struct {
	write    *Write
	old, new int // slots, or none
	// What a write adds to the affected rows, if it changes the row and if it does not.
	changed, unchanged int64
	ignore             bool
	spent              []int // the slots to empty afterwards
	done               *label
	returning          *returning

	// For the insert of an upsert:
	existing  int // the slot for the row that it meets
	conflict  *label
	lastIndex *schema.Index // REPLACE: a conflict in this index goes to overwrite instead
	overwrite *label
}

func (x *Execution) row(slot int) *value.Row {
	if slot == none {
		return nil
	}
	return x.env.Rows[slot]
}

func (in *change) request(x *Execution) (Request, error) {
	return Request{Op: Change, Write: in.write, Old: x.row(in.old), New: x.row(in.new)}, nil
}

func (in *change) written(x *Execution, stored *value.Row, generated bool) {
	kind, affected := in.write.Kind, in.changed
	if kind == UpdateRow && x.row(in.old).Sum == x.row(in.new).Sum {
		affected = in.unchanged
	}
	x.affected += affected
	if in.write.Upsert {
		x.matched += max(affected, 1)
	}
	inserts := kind == InsertRow || kind == UpdateRow && in.write.Upsert
	if auto := in.write.Table.AutoColumn; inserts && auto != nil && affected > 0 && !x.generated {
		x.insertID, x.generated = stored.Values[auto.ID].Counter(), generated || x.retrying
	}
	if inserts {
		x.retrying = false
	}
	if in.returning != nil {
		x.env.Rows[in.returning.slot] = stored
		if kind == DeleteRow {
			x.env.Rows[in.returning.slot] = x.row(in.old)
		}
	}
	in.leave(x)
}

func (in *change) leave(x *Execution) {
	for _, slot := range in.spent {
		x.env.Rows[slot] = nil
	}
	x.jump(in.done)
}

func (in *change) duplicate(x *Execution, attempt, existing *value.Row, index *schema.Index) {
	table := in.write.Table
	if auto := table.AutoColumn; auto != nil && in.overwrite != nil {
		x.retrying = x.retrying || attempt.Values[auto.ID] != x.row(in.new).Values[auto.ID]
	}
	values := slices.Clip(attempt.Values[:len(table.Columns)])
	if index == in.lastIndex {
		values = append(values, existing.Values[len(values):]...) // the hidden row id stays
		x.jump(in.overwrite)
	} else {
		x.jump(in.conflict)
	}
	x.env.Rows[in.new], x.env.Rows[in.existing] = value.NewRow(values), existing
}

func (in *change) failed(x *Execution, err *sqlerr.Error) {
	if !in.ignore {
		x.fail(err)
		return
	}
	in.leave(x)
}

// assignment gives a column a value.
type assignment struct {
	column *schema.Column
	value  expr.Expr
	own    bool // the value is from the column's definition, and reads the row from slot 0
	keep   bool // NULL is let through, for the engine to generate an id
}

// assign makes the row in a slot, from the one that is there or from nothing.
// Each assignment sees those before it, if it reads that slot.
type assign struct {
	table  *schema.Table
	slot   int
	sets   []assignment
	ignore bool
	fresh  bool // begin with an empty row

	// A row is made in one go, unless it has subqueries. Only the last go finishes it:
	finish     bool
	old        int          // slot: the row before an update, or none
	touch      []assignment // ON UPDATE CURRENT_TIMESTAMP
	generated  []assignment
	checkError int
	skip       *label // where IGNORE goes with a row that breaks a CHECK
}

func (in *assign) run(x *Execution) error {
	before := x.env.Rows[in.slot]
	row, err := in.make(&x.env)
	if x.env.Rows[in.slot] = before; err != nil {
		return err
	}
	if row == nil {
		x.jump(in.skip)
	} else {
		x.env.Rows[in.slot] = row
	}
	return nil
}

// make returns the row, or nil for one that is to be skipped. It leaves the slot in disorder.
func (in *assign) make(env *expr.Env) (*value.Row, error) {
	row := &value.Row{}
	if in.fresh {
		row.Values = make([]value.Value, len(in.table.Columns))
	} else {
		row.Values = slices.Clone(env.Rows[in.slot].Values)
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
	row.Sum = value.Digest(row.Values)
	return row, nil
}

func (in *assign) complete(env *expr.Env) (ok bool, err error) {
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
	for _, set := range sets {
		var v value.Value
		var err error
		if set.own {
			v, err = in.evaluateOwn(set.value, env)
		} else {
			v, err = set.value.Eval(env)
		}
		column := set.column
		if err == nil && v.IsNull() && column.ForNull != nil {
			v, err = in.evaluateOwn(column.ForNull, env)
		}
		if err != nil {
			return err
		}
		v, err = column.Type.Store(v, value.Target{Column: column.Name, NotNull: column.NotNull && !set.keep, Ignore: in.ignore})
		if err != nil {
			return err
		}
		env.Rows[in.slot].Values[column.ID] = v
	}
	return nil
}

// evaluateOwn evaluates an expression of the table's definition.
func (in *assign) evaluateOwn(e expr.Expr, env *expr.Env) (value.Value, error) {
	rows := env.Rows
	env.Rows = rows[in.slot:]
	v, err := e.Eval(env)
	env.Rows = rows
	return v, err
}

// failure is an expression that fails, such as the default of a column that has none.
type failure struct{ err error }

func (f failure) Eval(*expr.Env) (value.Value, error) { return value.Null, f.err }
func (f failure) Type() value.Type                    { return value.Type{Kind: value.Untyped} }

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

// apart refuses to go on if two buffers of changes to one table have a row in common.
type apart struct{ a, b int }

func (in *apart) run(x *Execution) error {
	seen := map[digest.Sum]bool{}
	for c := x.registers[in.a].list; c != nil; c = c.rest {
		seen[c.rows[0].Sum] = true
	}
	for c := x.registers[in.b].list; c != nil; c = c.rest {
		if seen[c.rows[0].Sum] {
			return sqlerr.Refuse("a change to one row under two aliases")
		}
	}
	return nil
}
