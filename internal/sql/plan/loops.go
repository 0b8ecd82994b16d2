package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"
)

// placed is a step of a join with the conjuncts that can be tested once it has a row.
type placed struct {
	joinStep
	conditions []sqlparser.Expr // decide whether the row is accepted
	then       []sqlparser.Expr // are tested afterwards, and on an outer join's padded row too
	constant   bool
	feedsSort  bool // its rows are sorted as they come from the engine
	merges     bool // it is one search of an index merge
	hashed     bool // of an outer join: its rows are read once, when the first outer row needs them
	readsOn    bool // of an outer join: it reads all its matches, even if WHERE wants none
	// The server reads all constant tables before it looks at what it got.
	lenient bool  // so the join goes on if this one's row is missing or rejected
	present []int // and ends after the last if one of these slots is empty
}

// once yields one row of no table.
func (c *compiler) once(body func(stop *label)) {
	end := new(label)
	body(end)
	c.place(end)
}

// joined yields the rows of a join that meet its WHERE, and says whether they come in the plan's order.
func (c *compiler) joined(q *query, p joinPlan) (rows producer, arranged bool) {
	c.offer(q, p)
	guards, steps := c.distribute(q, p)
	c.follow(q, p)
	if slices.ContainsFunc(p.steps, func(s joinStep) bool { return s.impossible && !s.table.optional }) {
		guards = []sqlparser.Expr{sqlparser.BoolVal(false)}
	}
	rows, arranged = c.once, len(p.order) == 0
	if c.rules.SubqueriesFirst {
		rows = c.prepared(rows, q)
	}
	rows = c.filtered(rows, c.compileAnd(guards))
	var read tableSet
	for i, step := range steps {
		if i > p.constants && c.onlyFilters(q, steps[i:]) {
			return c.firstMatch(rows, q, steps[i:]), arranged
		}
		if i == p.constants {
			rows = c.prepared(rows, q)
			step.feedsSort = !arranged && !step.ordered && !p.hashed && !q.grouped() && !q.distinct && step.table.nest == nil &&
				(c.tablesOf(nodesOf(p.order)...) & q.tableSet()).within(read|step.table.bit())
		}
		keepsOrder := arranged && len(p.order) > 0
		untied := i > p.constants && step.isUntied() && !q.writes
		if untied && !step.table.padded && !keepsOrder {
			rows = c.blockJoined(rows, read, q, step)
		} else {
			step.hashed = untied && step.table.optional && c.rules.HashJoins
			step.readsOn = i == p.constants && c.rules.ReadsOnAfterConstants
			rows = c.scanned(rows, q, step)
		}
		read |= step.table.bit()
		switch {
		case i != p.constants || arranged:
		case step.ordered:
			arranged = true
		case step.feedsSort:
			rows = c.sortedAsRead(rows, q, step.table, read.slots(), p.order, i == len(steps)-1)
			arranged = true
		}
	}
	return rows, arranged
}

// onlyFilters reports whether a SELECT DISTINCT shows nothing of its last tables, and looks their rows up.
func (c *compiler) onlyFilters(q *query, last []placed) bool {
	if c.rules.DistinctCutsOneTable && (len(last) > 1 || last[0].table.optional) {
		return false
	}
	return q.distinct && !q.grouped() && !slices.ContainsFunc(last, func(step placed) bool {
		return !step.joined || c.tablesOf(q.outputs()...)&step.table.bit() != 0
	})
}

// firstMatch joins each outer row with no more than one row of some steps.
func (c *compiler) firstMatch(outer producer, q *query, steps []placed) producer {
	inner := producer(c.once)
	for _, step := range steps {
		inner = c.scanned(inner, q, step)
	}
	return func(body func(stop *label)) {
		outer(func(stop *label) { c.limited(inner, 0, 1)(func(*label) { body(stop) }) })
	}
}

// distribute gives each conjunct to the first step that can test it, or returns it to be tested before all.
func (c *compiler) distribute(q *query, p joinPlan) (guards []sqlparser.Expr, steps []placed) {
	for i, step := range p.steps {
		lenient := i < p.constants-1 && step.table.base != nil && !step.table.optional
		steps = append(steps, placed{joinStep: step, conditions: step.table.on, constant: i < p.constants, lenient: lenient})
	}
	for _, step := range steps {
		if step.lenient {
			last := &steps[p.constants-1]
			last.present = append(last.present, step.table.slot)
		}
	}
	for _, node := range q.where {
		at, missing := -1, c.tablesOf(node)&q.tableSet()
		for ; missing != 0; missing &^= steps[at].table.bit() {
			at++
		}
		if !c.stable(node) || q.direct && c.rules.TestsSubqueriesPerRow && c.hasSubquery(node) {
			at = len(steps) - 1
		}
		late := slices.ContainsFunc(q.late, func(l sqlparser.Expr) bool { return sqlparser.Equals.Expr(l, node) })
		if late && c.rules.JoinsAnyExists {
			at = max(at, p.constants-1)
		}
		if at < 0 {
			guards = append(guards, node)
			continue
		}
		step, last := &steps[at], &steps[max(at, p.constants-1)]
		if !step.table.optional && !late && (step == last || !c.hasSubquery(node)) {
			step.conditions = append(step.conditions, node)
			if !step.lenient {
				continue
			}
		}
		last.then = append(last.then, node)
	}
	c.rejectNullKeys(steps)
	return guards, steps
}

// rejectNullKeys has a table reject the rows whose NULL an inner join would look up in vain, and so unlock them.
func (c *compiler) rejectNullKeys(steps []placed) {
	for _, step := range steps {
		if !step.joined || step.table.optional {
			continue
		}
		for _, node := range step.conditions {
			_, other := c.keyEquality(step, node)
			col, ok := c.columnOf(other)
			i := slices.IndexFunc(steps, func(s placed) bool { return s.table == col.table && !s.constant && !s.table.optional })
			if ok && i >= 0 && !c.notNull(other) {
				steps[i].conditions = append(steps[i].conditions, &sqlparser.IsExpr{Left: other, Right: sqlparser.IsNotNullOp})
			}
		}
	}
}

// scanned yields, for each outer row, those of the step's table that go with it.
func (c *compiler) scanned(outer producer, q *query, step placed) producer {
	if step.table.streams {
		return c.streamed(outer, step)
	}
	if step.intersection != nil {
		return c.intersected(outer, q, step)
	}
	if step.merge != nil {
		outer, step = c.merged(outer, q, step)
	}
	return func(body func(stop *label)) {
		outer(func(stop *label) {
			t := step.table
			if t.nest != nil {
				c.emitNest(q, step, func() { body(stop) })
				return
			}
			c.fills(t.slot)
			next, end := new(label), new(label)
			onlyOne := c.emitFetch(q, step, next, end)
			if t.written != none {
				c.emit(&reset{t.written})
			}
			if t.optional {
				c.emitOptional(step, onlyOne, next, end, func() { body(stop) })
				return
			}
			if step.lenient {
				c.place(end)
				body(stop)
				return
			}
			c.passing(step, func() { body(stop) })
			if !onlyOne {
				c.emit(&jump{next})
			}
			c.place(end)
			if onlyOne && len(q.tables) > 1 {
				c.emit(&vacate{t.slot})
			}
		})
	}
}

// passing emits code for the rows that pass what is tested after a step has accepted them.
func (c *compiler) passing(step placed, body func()) {
	skip := new(label)
	for _, slot := range step.present {
		c.emit(&ifAbsent{slot, skip})
	}
	c.when(c.compileAnd(step.then), body)
	c.place(skip)
}

// emitFetch emits the head of a loop, up to where a row is accepted, and says whether there can be no second row.
func (c *compiler) emitFetch(q *query, step placed, next, end *label) (onlyOne bool) {
	t := step.table
	if t.base == nil || step.hashed {
		cursor := c.newRegister()
		c.emit(&rewind{c.emitKeptRows(q, step), cursor})
		c.place(next)
		c.emit(&pop{cursor, []int{t.slot}, end})
		if condition := c.compileAnd(step.conditions); condition != nil {
			c.emit(&test{condition, next})
		}
		return false
	}
	opening := c.newScan(q, step)
	opening.empty = end
	verdict := &judge{opening.scan, opening.scan.whole, next, next, none, t.offered}
	if step.joined && step.class() == uniqueKey && step.isLookup() && !opening.scan.KeepsRejected {
		verdict.putOff = c.lastingRegister()
		c.emit(&rejectLast{opening.scan, verdict.putOff})
	}
	c.emit(opening)
	c.place(next)
	c.emit(&fetch{opening.scan, end})
	onlyOne = step.class() == uniqueKey && !step.end && step.isLookup() || opening.style.single > 0
	c.emit(verdict)
	if onlyOne || step.lenient {
		verdict.rejected = end
	}
	return onlyOne
}

// emitOptional emits the rest of the loop over an outer join's table, which yields a row of NULLs if no row matches.
func (c *compiler) emitOptional(step placed, onlyOne bool, next, end *label, body func()) {
	t, matched, done := step.table, c.newRegister(), new(label)
	c.emit(&count{register: matched, limit: 1})
	row := c.here()
	c.passing(step, body)
	if onlyOne || !step.readsOn && slices.ContainsFunc(step.then, func(node sqlparser.Expr) bool { return c.wantsNoMatch(t, node) }) {
		c.emit(&jump{done})
	} else {
		c.emit(&ifAbsent{t.slot, done})
		c.emit(&jump{next})
	}
	c.place(end)
	c.emit(&vacate{t.slot})
	c.emit(&count{register: matched, limit: 1, under: row})
	c.place(done)
	c.emit(&vacate{t.slot})
	c.emit(&reset{matched})
}

// emitNest emits the loops over a join that is optional as a whole.
func (c *compiler) emitNest(q *query, step placed, body func()) {
	inner, matched := step.table.inside(q.nodes()), c.newRegister()
	var row *label
	padding, done := c.newRegister(), new(label)
	rows, _ := c.joined(inner, c.planJoin(inner))
	rows(func(*label) {
		c.emit(&count{register: matched, limit: 1})
		row = c.here()
		c.when(c.compileAnd(step.then), body)
		c.emit(&ifCounted{padding, done})
	})
	c.emit(&ifCounted{matched, done})
	for _, slot := range step.table.bit().slots() {
		c.emit(&vacate{slot})
	}
	c.emit(&count{register: padding, limit: 1, under: row})
	c.place(done)
	c.emit(&reset{matched})
	c.emit(&reset{padding})
}

// wantsNoMatch reports whether a conjunct is true only of an outer join's padded row, so that one match settles it.
func (c *compiler) wantsNoMatch(t *table, node sqlparser.Expr) bool {
	if n, ok := node.(*sqlparser.IsExpr); ok && n.Right == sqlparser.IsNullOp {
		col, _ := c.columnOf(n.Left)
		return col.table == t && t.base != nil && col.definition().NotNull
	}
	return false
}
