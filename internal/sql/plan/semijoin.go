package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
)

// semiJoin is a conjunct that asks whether a query has a row whose items equal some expressions.
type semiJoin struct {
	*subquery
	inner query // the subquery, less the equalities that EXISTS is correlated by
	left  []sqlparser.Expr
}

// joinSubqueries turns the IN and EXISTS conjuncts of a WHERE into joins where the server would start from their side.
// The rest stay in the condition, which is the server's FirstMatch strategy or a look-up in their kept rows.
func (c *compiler) joinSubqueries(q *query) {
	allowed := !q.straight && len(q.tables) > 0 &&
		(!q.direct || c.joinsSubqueriesOfWrite(q) && len(q.orderBy) == 0 && q.limit == unlimited)
	if allowed && c.rules.JoinsSubqueriesOfWrites && slices.ContainsFunc(c.inOrder, func(sub *subquery) bool {
		return sub.parent == q && (sub.use == expr.ExistsSubquery || sub.isIn() || sub.isNotIn())
	}) {
		q.direct = false
	}
	for i := 0; i < len(q.where); i++ { // a join brings conjuncts of its own
		if anti, ok := c.antiJoinOf(q.where[i]); ok && allowed {
			if in := c.keptRows(q, anti); in != nil {
				q.where[i] = &sqlparser.IsExpr{Left: in, Right: sqlparser.IsNotTrueOp}
			}
			q.late = append(q.late, q.where[i])
			continue
		}
		semi, ok := c.semiJoinOf(q.where[i])
		if !ok || !allowed {
			continue
		}
		q.direct = false
		rest := *q
		rest.where = slices.Delete(slices.Clone(q.where), i, i+1)
		if joined := c.join(rest, semi); joined != nil {
			*q, semi.absorbed = *joined, true
			i--
			continue
		}
		if in := c.keptRows(q, semi); in != nil {
			q.where[i] = in
		}
		q.late = append(q.late, q.where[i])
	}
}

// joinsSubqueriesOfWrite reports whether a one-table UPDATE or DELETE may become a join. An UPDATE whose
// subquery reads its own table does so wherever it is allowed at all.
func (c *compiler) joinsSubqueriesOfWrite(q *query) bool {
	return c.rules.JoinsSubqueriesOfWrites || c.statement.Kind == Update && c.subqueryReading(q.tables[0].base) != nil
}

func (c *compiler) semiJoinOf(node sqlparser.Expr) (semi semiJoin, ok bool) {
	switch n := node.(type) {
	case *sqlparser.ComparisonExpr:
		right, _ := n.Right.(*sqlparser.Subquery)
		if sub := c.subqueries[right]; sub != nil && sub.isIn() {
			sub.decisive = true
			return semiJoin{sub, *sub.query, tuple(n.Left)}, (sub.isSearch() || c.rules.JoinsAnySubquery) && !isSubquery(n.Left) && c.stable(n.Left)
		}
	case *sqlparser.ExistsExpr:
		if sub := c.subqueries[n.Subquery]; c.rules.JoinsExists && sub.simple() {
			semi = c.decorrelated(sub)
			return semi, len(semi.left) > 0 || c.rules.JoinsAnyExists
		}
	}
	return semi, false
}

// antiJoinOf returns the join that a conjunct asks to be empty.
func (c *compiler) antiJoinOf(node sqlparser.Expr) (anti semiJoin, ok bool) {
	if !c.rules.AntiJoins {
		return anti, false
	}
	switch n := node.(type) {
	case *sqlparser.ComparisonExpr:
		right, _ := n.Right.(*sqlparser.Subquery)
		if sub := c.subqueries[right]; sub != nil && sub.isNotIn() && !isSubquery(n.Left) {
			nullable := slices.ContainsFunc(slices.Concat(tuple(n.Left), sub.items), func(e sqlparser.Expr) bool { return !c.notNull(e) })
			return semiJoin{sub, *sub.query, tuple(n.Left)}, sub.isSearch() && !nullable
		}
	case *sqlparser.NotExpr:
		if exists, is := n.Expr.(*sqlparser.ExistsExpr); is {
			if sub := c.subqueries[exists.Subquery]; sub.isSearch() && len(sub.outer) > 0 {
				return c.decorrelated(sub), true
			}
		}
	}
	return anti, false
}

// keptRows returns an EXISTS as an IN of rows that are read once, or nil if the server runs it for each row of q.
func (c *compiler) keptRows(q *query, semi semiJoin) sqlparser.Expr {
	if !c.rules.WeighsSubqueryRuns || semi.use != expr.ExistsSubquery || len(semi.left) == 0 || len(c.assigned) > 0 ||
		!slices.EqualFunc(semi.left, semi.inner.items, c.alike) {
		return nil
	}
	kept := &subquery{query: &semi.inner, first: semi.first, use: expr.ListSubquery, parent: q, decisive: true, text: semi.text}
	node := &sqlparser.Subquery{Select: &sqlparser.Select{}}
	kept.comparison = &sqlparser.ComparisonExpr{Operator: sqlparser.InOp, Left: sqlparser.ValTuple(semi.left), Right: node}
	if len(semi.left) == 1 {
		kept.comparison.Left = semi.left[0]
	}
	c.findOuter(kept)
	if c.runsPerRow(kept) {
		return nil
	}
	c.subqueries[node], semi.absorbed = kept, true
	return kept.comparison
}

// decorrelated reads EXISTS (... WHERE a = outer.b) as outer.b IN (SELECT a ...).
func (c *compiler) decorrelated(sub *subquery) semiJoin {
	semi, own := semiJoin{subquery: sub, inner: *sub.query}, sub.tableSet()
	inner := &semi.inner
	inner.items, inner.names, inner.where = nil, nil, nil
	for _, node := range sub.where {
		i := slices.IndexFunc(sidesOf(node), func(sides [2]sqlparser.Expr) bool {
			mine, theirs := c.tablesOf(sides[0]), c.tablesOf(sides[1])
			return mine != 0 && mine.within(own) && theirs != 0 && theirs&own == 0
		})
		if i < 0 {
			inner.where = append(inner.where, node)
			continue
		}
		sides := sidesOf(node)[i]
		inner.items, inner.names = append(inner.items, sides[0]), append(inner.names, sqlparser.String(sides[0]))
		semi.left = append(semi.left, sides[1])
	}
	return semi
}

// join returns q joined with a subquery, or nil if it is to stay a subquery.
func (c *compiler) join(q query, semi semiJoin) *query {
	inner := &semi.inner
	if !slices.EqualFunc(semi.left, inner.items, c.alike) {
		return nil
	}
	if c.matchesOnce(inner) {
		q.tables, q.where = slices.Concat(q.tables, inner.tables), append(q.where, inner.where...)
		for i, left := range semi.left {
			q.where = append(q.where, equality(left, inner.items[i]))
		}
		return &q
	}
	probe := subquery{query: inner, first: semi.first}
	c.findOuter(&probe)
	if len(probe.outer) > 0 || c.tablesOf(semi.left...)&q.tableSet() == 0 {
		return nil
	}
	t := c.derivedTable(subqueryAlias, branch{inner, true})
	q.tables = append(slices.Clip(q.tables), t)
	for i, left := range semi.left {
		q.where = append(q.where, equality(left, t.fields[i].node))
	}
	p := c.planJoin(&q)
	t.streams = c.weedsOut(inner, t, p)
	for _, step := range p.steps {
		if step.table.bit()&c.tablesOf(semi.left...) != 0 {
			if step.table.base == nil || step.class() > uniqueKeys {
				c.offerSubquery(SubqueryFirst, inner, &q, step.table.bit())
			}
			return nil
		}
		if step.table == t {
			break
		}
	}
	return &q
}

// matchesOnce reports whether a query's items and equalities fix a unique key of its only table.
func (c *compiler) matchesOnce(q *query) bool {
	if !q.simple() || len(q.tables) > 1 || q.tables[0].base == nil {
		return false
	}
	t, fixed := q.tables[0], slices.Clone(q.items)
	for _, node := range q.where {
		for _, sides := range sidesOf(node) {
			if c.tablesOf(sides[1])&t.bit() == 0 && c.alike(sides[0], sides[1]) {
				fixed = append(fixed, sides[0])
			}
		}
	}
	return keyKnown(t, func(f field) bool {
		return slices.ContainsFunc(fixed, func(node sqlparser.Expr) bool { return !isTuple(node) && node == f.node })
	})
}

// alike reports whether two expressions compare with each other as each does with its own kind.
func (c *compiler) alike(a, b sqlparser.Expr) bool {
	if isTuple(a) || isTuple(b) || isSubquery(a) || isSubquery(b) {
		return false
	}
	x, y := c.compile(a), c.compile(b)
	s, t := x.Type(), y.Type()
	if _, constant := y.(*expr.Constant); constant {
		return s.CanSeek(t)
	}
	return s.CanSeek(t) && t.CanSeek(s)
}

// weedsOut reports whether a join takes a subquery's rows one by one: where it starts with the subquery's look-up,
// and goes on by a unique key. A server weighs this by its statistics, and the costs are near.
func (c *compiler) weedsOut(inner *query, t *table, p joinPlan) bool {
	rest := p.steps[p.constants:]
	if !c.rules.WeedsOutDuplicates || !inner.isSearch() || len(rest) < 2 || rest[0].table != t {
		return false
	}
	first := c.planJoin(inner).steps[0]
	return first.table.base != nil && first.isLookup() && rest[1].table.base != nil && rest[1].class() == uniqueKey
}

// streamed yields, for each outer row, the rows of a subquery as it finds them, without those that repeat.
func (c *compiler) streamed(outer producer, step placed) producer {
	t, inner := step.table, step.table.branches[0].query
	return func(body func(stop *label)) {
		outer(func(stop *label) {
			var fields []ordering
			for _, f := range t.fields {
				fields = append(fields, ordering{node: f.node})
			}
			seen := c.newRegister()
			exprs, keys := c.compileKeys(fields)
			c.fills(t.slot)
			c.emit(&reset{seen})
			c.rowsOfQuery(inner)(func(*label) {
				skip := new(label)
				c.emit(&compute{t.slot, c.compileAll(inner.items)})
				c.emit(&push{register: seen, frame: frame{exprs: exprs}, unlike: keys, repeats: skip})
				c.when(c.compileAnd(step.conditions), func() { c.passing(step, func() { body(stop) }) })
				c.place(skip)
			})
		})
	}
}
