package fix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// namedLocks guards a key that has no row to lock, by a GET_LOCK on its values around each transaction that uses it.
func (c *cycle) namedLocks() (edits []edit) {
	for _, s := range filter(c.members, (*statement).usesTables) {
		for _, use := range s.plan.Tables {
			values := s.values()
			for _, index := range use.Table.Indexes {
				if columns := columnsOf(index); index.Unique && values.equatesAll(columns) {
					edits = append(edits, c.namedLock(use.Table, columns))
				}
			}
			if columns := s.searched().equated(use.Table); columns != nil {
				edits = append(edits, c.namedLock(use.Table, columns))
			}
		}
	}
	return edits
}

// values returns what a statement searches for, and what its first new row has.
func (s *statement) values() bindings {
	if in := s.insertion(); in != nil {
		return append(in.row(0), s.searched()...)
	}
	return s.searched()
}

func (c *cycle) namedLock(table *schema.Table, columns []*schema.Column) (e edit) {
	var guarded []*statement
	for _, t := range c.transactions() {
		work := t.work()
		user := slices.IndexFunc(work, func(s *statement) bool { return s.values().equatesAll(columns) })
		if user < 0 {
			continue
		}
		var key tokens
		for _, column := range columns {
			key = append(key, work[user].values().of(column)[0]...)
		}
		first, last := t.extent()
		assigns := func(s *statement) bool {
			return slices.ContainsFunc(s.assigns(), func(name string) bool { return slices.Contains(key.variables(), name) })
		}
		if slices.ContainsFunc(t.statements, assigns) {
			return edit{}
		}
		name := lockName(table, columns, work[user].values())
		e.splices = append(e.splices, splice{Splice: first.site.Before("SELECT GET_LOCK(" + name + ", 60)"), joins: t.loose})
		e.splices = append(e.splices, asSplices(last.site.After("SELECT RELEASE_LOCK("+name+")")...)...)
		guarded = append(guarded, first)
	}
	e.size = broad
	e.Edit = result.Edit{
		Kind:    "named-lock",
		Summary: fmt.Sprintf("Take a named lock on the %s of %s, before %s.", columnList(columns), table.Name, where(guarded)),
		Why:     "A name can be locked where no row is, so transactions with the same values take turns, and others are not held up.",
		Cost: "All code that writes such rows must take the lock, give up unless GET_LOCK returns 1, and release it on the same connection, " +
			"also after an error. It guards only one server.",
	}
	return e
}

// lockName writes a string such as 'seat:14:6', or an expression for it.
func lockName(table *schema.Table, columns []*schema.Column, values bindings) string {
	parts, expressions := []string{table.Name}, []string{scenario.Literal(table.Name)}
	for _, column := range columns {
		value := values.of(column)[0]
		expressions = append(expressions, value.String())
		if len(value) == 1 && (value[0].Kind == parse.Number || value[0].Kind == parse.String) {
			parts = append(parts, value[0].Text)
		}
	}
	const longest = 64 // that MySQL takes
	name := strings.Join(parts, ":")
	expression := "CONCAT_WS(':', " + strings.Join(expressions, ", ") + ")"
	switch {
	case len(name) > longest:
		return "MD5(" + expression + ")"
	case len(parts) < len(expressions):
		return expression
	}
	return scenario.Literal(name)
}
