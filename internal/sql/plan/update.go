package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// changer compiles an UPDATE or a DELETE.
type changer struct {
	writer
	query    *query
	settings []setting
}

func (c *compiler) newChanger(w writer, with *sqlparser.With, tables []sqlparser.TableExpr, direct bool) *changer {
	q := &query{writes: true, direct: direct}
	c.joinedWrite = !direct
	q.scope = c.newScope(nil, q, with)
	c.outermost, c.nested = q, spec.ShareRead
	if direct && c.statement.Kind == Update {
		c.nested = spec.SourceRead
	}
	c.bindFrom(q.scope, tables, sqlparser.NoLock)
	return &changer{writer: w, query: q}
}

func isOneTable(tables []sqlparser.TableExpr) bool {
	_, plain := tables[0].(*sqlparser.AliasedTableExpr)
	return plain && len(tables) == 1
}

func (c *compiler) compileUpdate(ast *sqlparser.Update) {
	ch := c.newChanger(c.newWriter(Update, ast.Ignore), ast.With, ast.TableExprs, isOneTable(ast.TableExprs))
	q := ch.query
	for _, s := range q.scope.sources {
		if !q.direct && s.table != nil && s.table.base != nil {
			c.statement.Joined = append(c.statement.Joined, s.table.base)
		}
	}
	for _, update := range ast.Exprs {
		col, _ := c.columnOf(c.bindName(q.scope, update.Name))
		ch.markTarget(col.table, update.Name.Name.String())
		s := ch.bindSetting(q.scope, col.table, col.definition(), update.Expr)
		ch.settings = append(ch.settings, s)
		if s.node != nil {
			q.extra = append(q.extra, s.node)
		}
	}
	ch.finish(ast.Where, ast.OrderBy, ast.Limit)
}

func (c *compiler) compileDelete(ast *sqlparser.Delete) {
	if len(ast.Partitions) > 0 {
		c.refuse("PARTITION", "a partition")
	}
	ch := c.newChanger(c.newWriter(Delete, ast.Ignore), ast.With, ast.TableExprs, len(ast.Targets) == 0)
	c.statement.code.strict = c.statement.code.strict && c.rules.StrictDeletes
	s := ch.query.scope
	for _, name := range ast.Targets {
		ch.markTarget(c.source(s, name.Name.String(), 1109).table, name.Name.String())
	}
	if len(ast.Targets) == 0 {
		if len(s.sources) != 1 {
			c.reject("FROM", 1064, "A DELETE from a join has to name the tables to delete from")
		}
		ch.markTarget(s.sources[0].table, s.sources[0].alias)
		ch.returning = c.bindReturning(s.sources[0].table)
	} else if c.Returning != nil {
		c.reject("RETURNING", 1064, "A DELETE from joined tables takes no RETURNING")
	}
	ch.finish(ast.Where, ast.OrderBy, ast.Limit)
}

func (ch *changer) markTarget(t *table, word string) {
	if t == nil || t.base == nil || !slices.ContainsFunc(ch.query.scope.sources, func(s namedFields) bool { return s.table == t }) {
		ch.reject(word, 1288, "The target table of the statement is not updatable")
	}
	t.changed, t.intent = true, spec.UpdateRead
}

func (ch *changer) finish(where *sqlparser.Where, order sqlparser.OrderBy, limit *sqlparser.Limit) {
	q := ch.query
	if where != nil && q.direct && ch.rules.ScansForRowEquality {
		where = &sqlparser.Where{Expr: hideRowEqualities(where.Expr)}
	}
	q.where = append(q.where, ch.bindCondition(q.scope.in(whereClause), where)...)
	ch.bindOrder(q.scope, order, limit)
	if !q.direct && (len(order) > 0 || limit != nil) {
		ch.refuse("", "ORDER BY or LIMIT in a change to joined tables")
	}
	if q.offset > 0 {
		ch.reject("LIMIT", 1064, "The LIMIT of an UPDATE or a DELETE takes no offset")
	}
	ch.applyDirective()
	for _, t := range q.leaves() {
		if t.changed {
			ch.checkTargetUnread(t)
		}
	}
	p := ch.plan(q) // which may turn a direct write into a join
	if q.direct {
		ch.emitDirect(p)
	} else {
		ch.emitJoined(p)
	}
}

// hideRowEqualities keeps the planner from searching by those conjuncts that equate two rows.
func hideRowEqualities(node sqlparser.Expr) sqlparser.Expr {
	if n, ok := node.(*sqlparser.AndExpr); ok {
		return &sqlparser.AndExpr{Left: hideRowEqualities(n.Left), Right: hideRowEqualities(n.Right)}
	}
	if len(conjuncts(node)) > 1 {
		return &sqlparser.IsExpr{Left: node, Right: sqlparser.IsTrueOp}
	}
	return node
}

// movesRows reports whether the statement sets a column of an index, so that a scan of it could meet a row again.
func (ch *changer) movesRows(t *table, ix *schema.Index) bool {
	return slices.ContainsFunc(ix.Parts, func(p schema.Part) bool {
		if p.Column == len(t.base.Columns) || ch.statement.Kind != Update {
			return false
		}
		col := t.base.Columns[p.Column]
		return col.OnUpdate != nil || col.Generated != nil || slices.Contains(ch.setByTriggers(t.base, onUpdate), col.ID) ||
			slices.ContainsFunc(ch.settings, func(s setting) bool { return s.table == t && s.column == col })
	})
}

// movesRowsOf is movesRows for any of the indexes that a step reads.
func (ch *changer) movesRowsOf(step joinStep) bool {
	moves := func(p path) bool { return ch.movesRows(step.table, p.index) }
	return moves(step.path) || slices.ContainsFunc(step.intersection, moves) ||
		slices.ContainsFunc(step.merge, func(p mergedPath) bool { return moves(p.path) })
}

// emitDirect changes each row before it reads the next, unless it has to find them all first.
func (ch *changer) emitDirect(p joinPlan) {
	q, step := ch.query, p.steps[0]
	t := step.table
	rows, _ := ch.joined(q, p)
	rows = ch.limited(rows, 0, q.limit)
	several, sorts := step.class() != uniqueKey, len(p.order) > 0 && !step.ordered
	if several && !sorts && (ch.movesRowsOf(step) || ch.readsAgain(t) || len(p.order) > 0 && ch.statement.Kind == Update) {
		rows = ch.buffered(rows, []int{t.slot}, asPushed, nil)
	}
	rows(func(*label) { ch.emitChange(t) })
}

// emitChange updates or deletes the row in a table's slot.
func (ch *changer) emitChange(t *table) {
	done := new(label)
	in := &change{old: t.slot, new: none, changed: 1, ignore: ch.ignore, done: done, returning: ch.returning}
	if ch.statement.Kind == Update {
		in.old, in.new = ch.newSlot(), t.slot
		in.spent = []int{in.old}
		ch.emit(&keepOld{t.slot, in.old, true})
		in.write = ch.emitAssignments(t, t, in.old, ch.settings, done)
		in.write.Blind = ch.blind(t)
	} else {
		in.write = ch.addWrite(Write{Kind: DeleteRow, Table: t.base, Scan: t.scan})
	}
	ch.askWithTriggers(in, t)
	ch.place(done)
	ch.emitReturning(ch.returning)
}

// blind reports whether an UPDATE sets a column that it does not read, so that the server cannot tell a row unchanged.
// It always reads the primary key, and all that it sets if the table has an ON UPDATE column to maintain.
func (ch *changer) blind(t *table) bool {
	read, set := ch.placesOf(t, ch.query.nodes()...), []int(nil)
	for _, s := range ch.settings {
		if s.table == t {
			set = append(set, s.column.ID)
		}
	}
	return len(t.base.Definition.Triggers) == 0 && len(ch.finishing(t, t.slot, set, nil).touch) == 0 &&
		slices.ContainsFunc(set, func(place int) bool { return !slices.Contains(read, place) && !holds(t.base.Indexes[0], place) })
}

// emitJoined changes the join's first table as it goes, if that is safe, and the others when the join is over.
func (ch *changer) emitJoined(p joinPlan) {
	q, leading := ch.query, ch.leadingSteps(p)
	for _, step := range leading {
		if t := step.table; t.changed && !ch.readsAgain(t) && ch.safeAsItGoes(step) {
			t.written = ch.newRegister()
		}
	}
	done := new(label)
	if ch.statement.Kind == Update && ch.rules.JoinsReadSemiConsistently && len(leading) > 0 && p.constants == 0 {
		leading[0].table.offered = ch.newRegister()
	}
	var later []postponed
	rows, _ := ch.joined(q, p)
	rows(func(*label) {
		if offered := p.steps[0].table.offered; offered != none {
			ch.emit(&ifCounted{offered, done})
		}
		for _, t := range q.leaves() {
			switch {
			case t.written != none:
				skip := new(label)
				ch.emit(&ifAbsent{t.slot, skip})
				ch.emit(&count{register: t.written, limit: 1, reached: skip})
				ch.emitChange(t)
				ch.place(skip)
			case t.changed:
				later = append(later, ch.postpone(t))
			}
		}
		ch.place(done)
	})
	for i, a := range later {
		for _, b := range later[:i] {
			if a.base == b.base {
				ch.emit(&apart{a.register, b.register})
			}
		}
	}
	for _, changes := range later {
		changes.emit()
	}
}

// leadingSteps returns the steps of a join whose rows the server meets only once.
func (ch *changer) leadingSteps(p joinPlan) []joinStep {
	switch {
	case p.constants == 0 && slices.ContainsFunc(ch.query.late, func(node sqlparser.Expr) bool { return ch.tablesOf(node) == 0 }):
		return nil // the join starts with that subquery's table
	case ch.statement.Kind == Delete && ch.rules.DeletesPastConstants:
		return p.steps[:min(p.constants+1, len(p.steps))]
	}
	return p.steps[:1]
}

// safeAsItGoes reports whether the server changes a join's leading table as it reads it.
func (ch *changer) safeAsItGoes(step joinStep) bool {
	if ch.statement.Kind == Delete || step.class() == uniqueKey {
		return true
	}
	if ch.rules.UpdatesRangesAsItGoes && (step.shape.Narrows() || step.index.ID == 0) {
		return !ch.movesRowsOf(step)
	}
	scans := step.class() == wholeIndex && step.merge == nil && step.intersection == nil
	return (step.isLookup() || scans) && !ch.movesRows(step.table, step.index)
}

// postponed is a buffer of changes to a table, and what emits the making of them.
type postponed struct {
	base     *schema.Table
	register int
	emit     func()
}

// postpone emits the noting of a change to a table's present row.
func (ch *changer) postpone(t *table) postponed {
	register, skip, next := ch.newRegister(), new(label), new(label)
	in := &change{old: t.slot, new: none, changed: 1, ignore: ch.ignore, done: next}
	slots := []int{t.slot}
	ch.emit(&ifAbsent{t.slot, skip})
	if ch.statement.Kind == Update {
		updated := ch.rowsOf(t.base, t.alias)
		in.new, slots = updated.slot, append(slots, updated.slot)
		ch.emit(&keepOld{from: t.slot, to: updated.slot})
		in.write = ch.emitAssignments(t, updated, t.slot, ch.settings, skip)
		in.write.Blind = ch.blind(t)
	} else {
		in.write = ch.addWrite(Write{Kind: DeleteRow, Table: t.base, Scan: t.scan})
	}
	exprs, keys := clusteredKey(t)
	ch.emit(&push{register: register, frame: frame{slots, exprs}})
	ch.place(skip)
	return postponed{t.base, register, func() {
		if ch.statement.Kind == Delete {
			ch.emit(&arrange{register, sorted, keys})
			ch.emit(&arrange{register: register})
		}
		ch.emit(&arrange{register, distinct, keys})
		ch.popping(register, slots)(func(*label) {
			if ch.statement.Kind == Update {
				ch.emit(&keepOld{t.slot, t.slot, true})
			}
			ch.askWithTriggers(in, t)
			ch.place(next)
		})
	}}
}

func clusteredKey(t *table) (exprs []expr.Expr, keys []sortKey) {
	for _, part := range t.base.Indexes[0].Parts {
		exprs = append(exprs, &expr.Column{Slot: t.slot, Place: part.Column, Of: *part.Type})
		keys = append(keys, sortKey{*part.Type, part.Descending})
	}
	return exprs, keys
}
