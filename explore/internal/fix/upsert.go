package fix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

const onDuplicate = " ON DUPLICATE KEY UPDATE "

// upserts lets a unique key decide between inserting and updating, in place of a look beforehand.
func (c *cycle) upserts() (edits []edit) {
	words := result.Edit{
		Kind:    "upsert",
		Summary: "Insert first at %s, with ON DUPLICATE KEY UPDATE.",
		Why:     "The unique key decides in one step whether the row is there, and locks it exclusively if it is. No gap or shared lock is taken beforehand.",
		Cost:    "The count of affected rows may differ, and a duplicate can use up an AUTO_INCREMENT id.",
	}
	for _, rewrite := range []func(*statement) []splice{
		(*statement).upsertForBranch, (*statement).upsertForDelete, (*statement).upsertForQuery, (*statement).upsertForVariant,
	} {
		edits = append(edits, c.apply(rule{edit{Edit: words}, rewrite}, c.neighbours())...)
	}
	return edits
}

// keep is the assignment that leaves a duplicate as it is.
func (in *insertion) keep() string {
	column := in.columns[0]
	if key := primaryKey(in.table); key != nil {
		column = key[0]
	}
	return fmt.Sprintf("%s = %[1]s", quoted(column.Name))
}

// overwrite is the assignments that make a duplicate the new row, but for a generated id.
func (in *insertion) overwrite() string {
	var assignments []string
	key := in.row(0).uniqueKey(in.table)
	soleKey := len(filter(in.table.Indexes, func(index *schema.Index) bool { return index.Unique && in.row(0).equatesAll(columnsOf(index)) })) == 1
	for _, column := range in.table.Columns {
		generated := column.Generated != nil || column == in.table.AutoColumn && in.row(0).of(column) == nil
		if !generated && (!soleKey || !slices.Contains(key, column)) {
			assignments = append(assignments, fmt.Sprintf("%s = VALUES(%[1]s)", quoted(column.Name)))
		}
	}
	if assignments == nil {
		return in.keep()
	}
	return strings.Join(assignments, ", ")
}

// keyed returns an insertion that a unique key could turn into an update, or nil.
func (s *statement) keyed() *insertion {
	in := s.insertion()
	if in == nil || s.tokens.has("DUPLICATE") || in.row(0).uniqueKey(in.table) == nil {
		return nil
	}
	return in
}

// probe returns the last statement on a table before a place in a transaction, or nil.
func (t *transaction) probe(table *schema.Table, before *statement) *statement {
	for _, s := range slices.Backward(t.statements[:max(0, slices.Index(t.statements, before))]) {
		if s.table() == table && s.within == before.within {
			return s
		}
	}
	return nil
}

// upsertForBranch replaces "look, and if the row is missing insert it, or else update it".
func (s *statement) upsertForBranch() []splice {
	in := s.keyed()
	if in == nil || in.query != nil || s.within == nil {
		return nil
	}
	branch := s.outermost(s.within.within)
	probe := s.txn.probe(in.table, branch)
	if probe == nil {
		return nil
	}
	all := s.program.statements
	inside := filter(all[slices.Index(all, branch):slices.Index(all, branch.closer)], func(o *statement) bool { return o.Kind == scenario.Statement && o != s })
	update := probe
	switch {
	case len(inside) == 1 && inside[0].is(plan.Update) && inside[0].table() == in.table:
		update = inside[0]
	case len(inside) > 0:
		return nil
	}
	assignments := in.keep()
	if update.is(plan.Update) {
		assignments = update.tokens.body("SET").String()
	}
	splices := append(branch.precede(s.tokens.String()+onDuplicate+assignments), asSplices(branch.site.Remove(branch.closer.site))...)
	if probe.is(plan.Update) || probe.tokens.has("INTO") {
		splices = append(splices, probe.remove())
	}
	return splices
}

// upsertForDelete replaces "delete the row, and insert it again".
func (s *statement) upsertForDelete() []splice {
	in := s.keyed()
	if in == nil || in.query != nil {
		return nil
	}
	probe := s.txn.probe(in.table, s)
	// A DELETE by anything but the whole key may be there for other rows, which the scenario happens not to have.
	if probe == nil || !probe.is(plan.Delete) || probe.searched().uniqueKey(in.table) == nil || compareKeys(probe.key(), s.key()) != 0 {
		return nil
	}
	return []splice{probe.remove(), s.renew(), s.follow(s.tokens, onDuplicate+in.overwrite())}
}

// upsertForQuery replaces an INSERT ... SELECT of values that tests whether its own row is there.
func (s *statement) upsertForQuery() []splice {
	in := s.keyed()
	if in == nil || in.query == nil || !s.searched().equatesAll(in.row(0).uniqueKey(in.table)) ||
		slices.ContainsFunc(in.values[0], func(value tokens) bool { return !value.closed() }) {
		return nil
	}
	return []splice{s.replace(in.query, "VALUES ("+strings.Join(texts(in.values[0]), ", ")+")"+onDuplicate+in.keep())}
}

// upsertForVariant replaces INSERT IGNORE, which locks a duplicate in shared mode, and REPLACE, which locks its neighbour.
func (s *statement) upsertForVariant() []splice {
	switch in, ignore := s.keyed(), s.tokens.find("IGNORE"); {
	case in == nil:
	case s.is(plan.Replace):
		return append(asSplices(s.replace(s.tokens[:1], "INSERT").Splice), s.follow(s.tokens, onDuplicate+in.overwrite()))
	case ignore < len(s.tokens):
		return []splice{s.cut(s.tokens[ignore : ignore+1]), s.follow(s.tokens, onDuplicate+in.keep())}
	}
	return nil
}
