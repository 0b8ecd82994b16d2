package plan

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// The events that fire triggers.
const (
	onInsert = "INSERT"
	onUpdate = "UPDATE"
	onDelete = "DELETE"
)

func triggersOf(t *schema.Table, event string, before bool) (found []*schema.Trigger) {
	for i, trigger := range t.Definition.Triggers {
		if trigger.Event == event && trigger.Before == before {
			found = append(found, &t.Definition.Triggers[i])
		}
	}
	return found
}

func firesBefore(t *schema.Table, event string) bool { return len(triggersOf(t, event, true)) > 0 }

func (c *compiler) triggerBody(t *schema.Table, trigger *schema.Trigger) *body {
	return c.bodyOf("trigger", &trigger.Program, func(s *script, b *body) {
		b.assigned = make([]bool, len(t.Columns))
		for _, row := range []string{"old.", "new."} {
			exists := trigger.Event == onUpdate || (row == "new.") == (trigger.Event == onInsert)
			for _, column := range t.Columns {
				l := s.hidden(column.Type)
				l.readOnly, l.assigned = row == "old." || !trigger.Before || column.Generated != nil, &b.assigned[column.ID]
				b.parameters = append(b.parameters, l)
				if exists {
					l.name = row + strings.ToLower(column.Name)
				}
			}
		}
	})
}

// setByTriggers returns the columns that BEFORE triggers may set.
func (c *compiler) setByTriggers(t *schema.Table, event string) (columns []int) {
	for _, trigger := range triggersOf(t, event, true) {
		for place, assigned := range c.triggerBody(t, trigger).assigned {
			if assigned {
				columns = append(columns, place)
			}
		}
	}
	return columns
}

func columnsSet(settings []setting, t *table) (columns []*schema.Column) {
	for _, s := range settings {
		if s.table == t {
			columns = append(columns, s.column)
		}
	}
	return columns
}

// fireBefore emits the BEFORE triggers of a write, and then the finishing of the new row, which has waited for them.
// Given are the columns that the statement has set.
func (w writer) fireBefore(event string, t *schema.Table, old, updated int, given []*schema.Column, skip *label) {
	for _, trigger := range triggersOf(t, event, true) {
		w.emit(&fire{w.triggerBody(t, trigger), t, old, updated, true})
	}
	if updated == none || !firesBefore(t, event) {
		return
	}
	set := w.setByTriggers(t, event)
	for _, column := range given {
		set = append(set, column.ID)
	}
	last := w.finishing(&table{base: t, slot: updated}, old, set, skip)
	for _, column := range t.Columns {
		if !column.NotNull || column.Generated != nil || column == t.AutoColumn && event == onInsert {
			continue
		}
		_, required := defaultOf(column).value.(noDefault)
		omitted := event == onInsert && required && !slices.Contains(given, column)
		last.required = append(last.required, assignment{column: column, value: null})
		if omitted {
			last.required[len(last.required)-1].value = noDefault{column}
		}
	}
	w.emit(last)
}

// askAndFire emits a write, and its AFTER triggers.
func (w writer) askAndFire(in *change, event string) {
	w.emit(in)
	triggers := triggersOf(in.write.Table, event, false)
	if len(triggers) == 0 {
		return
	}
	in.after = &afterwards{old: w.newSlot(), updated: w.newSlot(), entry: w.here()}
	for _, trigger := range triggers {
		w.emit(&fire{w.triggerBody(in.write.Table, trigger), in.write.Table, in.after.old, in.after.updated, false})
	}
	w.emit(&vacate{in.after.old})
	w.emit(&vacate{in.after.updated})
	w.emit(&jump{in.done})
}

// askWithTriggers emits a write of an UPDATE or a DELETE, between its triggers.
func (ch *changer) askWithTriggers(in *change, t *table) {
	event := onDelete
	if ch.statement.Kind == Update {
		event = onUpdate
	}
	ch.fireBefore(event, t.base, in.old, in.new, columnsSet(ch.settings, t), in.done)
	ch.askAndFire(in, event)
}

// afterwards is the code that fires a write's AFTER triggers, and the slots in which it expects the rows.
type afterwards struct {
	old, updated int
	entry        *label
}

func (a *afterwards) begin(x *Execution, old, stored *value.Row) {
	x.env.Rows[a.old], x.env.Rows[a.updated] = old, stored
	x.jump(a.entry)
}

// fire runs a trigger on the rows in two slots.
type fire struct {
	body         *body
	table        *schema.Table
	old, updated int // slots, or none
	before       bool
}

func (in *fire) run(x *Execution) error {
	width := len(in.table.Columns)
	values := make([]value.Value, 2*width)
	for i, row := range [...]*value.Row{x.row(in.old), x.row(in.updated)} {
		if row != nil {
			copy(values[i*width:], row.Values[:width])
		}
	}
	if auto := in.table.AutoColumn; in.awaitsID(x) {
		values[width+auto.ID] = auto.Type.Zero()
	}
	return x.ask(Request{Op: Run, Nested: in.body.Nested, New: value.NewRow(values)})
}

// awaitsID reports whether the new row is yet to get its id, which the trigger sees as 0.
func (in *fire) awaitsID(x *Execution) bool {
	auto := in.table.AutoColumn
	return auto != nil && in.old == none && x.row(in.updated).Values[auto.ID].IsNull()
}

func (in *fire) returned(x *Execution, result Result, _ *Statement, session expr.Session) {
	if !x.resume(in.body, result, session) || !in.before || in.updated == none {
		return
	}
	width := len(in.table.Columns)
	values := slices.Clone(x.row(in.updated).Values)
	copy(values, session.Locals.Values[width:2*width])
	if auto := in.table.AutoColumn; in.awaitsID(x) && !values[auto.ID].IsTrue() {
		values[auto.ID] = value.Null
	}
	x.env.Rows[in.updated] = value.NewRow(values)
}

// TablesOfTriggers returns what a table's triggers use, which LOCK TABLES ... WRITE locks along with it.
func TablesOfTriggers(t *schema.Table, catalog *schema.Catalog, profile *spec.Profile, inside Inside) (used []Mention, err error) {
	c := &compiler{Options: Options{Profile: profile, Inside: inside}, catalog: catalog, rules: &profile.Planner, statement: &Statement{}}
	defer func() {
		switch stopped := recover().(type) {
		case nil:
		case abort:
			err = stopped.err
		default:
			panic(stopped)
		}
	}()
	for i := range t.Definition.Triggers {
		c.triggerBody(t, &t.Definition.Triggers[i])
	}
	c.useNestedTables()
	return c.statement.Prelocked, nil
}
