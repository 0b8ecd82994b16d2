package ddl

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

func (e *editor) program(name parse.Token) schema.Program {
	return schema.Program{Name: name.Text, Text: e.Source(e.Rest()), Modes: e.options.Modes}
}

func (e *editor) createTrigger(optional bool) {
	name := e.Reader.TableName()
	before := e.Sees("BEFORE")
	e.Expect("BEFORE", "AFTER")
	event := e.Peek()
	e.Expect("INSERT", "UPDATE", "DELETE")
	e.Expect("ON")
	switch exists := e.tableOfTrigger(name.Text) != nil; {
	case exists && optional:
		return
	case exists && !e.setup:
		e.Reject(name, 1359, "the trigger %s already exists", name.Text)
	}
	e.dropTrigger(name.Text)
	d := e.take(e.TableName())
	e.Expect("FOR EACH ROW")
	if e.Err() != nil {
		return
	}
	e.result.Triggers = true
	at := len(d.Triggers)
	if order := e.Peek(); e.Accept("FOLLOWS", "PRECEDES") {
		other := e.Value("a trigger's name")
		at = triggerNamed(d.Triggers, other.Text)
		if at < 0 {
			e.Reject(other, 3011, "the table %s has no trigger %s", d.Name, other.Text)
			return
		}
		if order.Is("FOLLOWS") {
			at++
		}
	}
	d.Triggers = slices.Insert(d.Triggers, at, schema.Trigger{Program: e.program(name), Event: strings.ToUpper(event.Text), Before: before})
	e.build(d)
}

func triggerNamed(triggers []schema.Trigger, name string) int {
	return slices.IndexFunc(triggers, func(t schema.Trigger) bool { return t.Name == name })
}

func (e *editor) tableOfTrigger(name string) *draft {
	for _, d := range e.drafts {
		if triggerNamed(d.Triggers, name) >= 0 {
			return d
		}
	}
	return nil
}

func (e *editor) dropTrigger(name string) (found bool) {
	d := e.tableOfTrigger(name)
	if d == nil || e.take(parse.Token{Text: d.Name}) == nil {
		return false
	}
	d.Triggers = slices.DeleteFunc(d.Triggers, func(t schema.Trigger) bool { return t.Name == name })
	e.build(d)
	return true
}

// defineRoutine takes a CREATE or a DROP of a procedure or a function.
func (e *editor) defineRoutine(verb parse.Token, function, optional bool) {
	name := e.Reader.TableName()
	if verb.Is("CREATE") && optional && e.before.Routine(name.Text, function) != nil {
		return
	}
	e.routines = slices.DeleteFunc(slices.Clone(e.routines), func(r schema.Routine) bool {
		return r.Function == function && strings.EqualFold(r.Name, name.Text)
	})
	if verb.Is("CREATE") && e.Sees("(") { // without, it is a function from a library
		e.routines = append(e.routines, schema.Routine{Program: e.program(name), Function: function})
	}
}

// Type takes the type of a stored program's variable.
func Type(r *parse.Reader, catalog *schema.Catalog) value.Type {
	e, at := newEditor(r, catalog, false), r.Peek()
	if e.Sees("TYPE OF", "ROW") {
		e.Refuse(at, "a variable of a row's or a column's type")
	}
	var c column
	c.declared.Options = &sqlparser.ColumnTypeOptions{}
	e.dataType(&c)
	if e.Accept("COLLATE") {
		c.declared.Options.Collate = e.Value("a collation").Text
	}
	e.Fail(at, c.unmodelled)
	if e.Err() != nil {
		return value.Type{}
	}
	t, err := value.ColumnType(&c.declared, e.databaseCollation(), &r.Profile.Values)
	e.Fail(at, err)
	return t
}
