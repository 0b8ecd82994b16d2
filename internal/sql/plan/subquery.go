package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// subquery is a query inside an expression.
type subquery struct {
	*query
	first tableSet         // the first slot that is its own; those below are of outer queries
	outer []sqlparser.Expr // the columns of outer queries that it reads
	use   expr.SubqueryUse
	// comparison is the IN, ANY or ALL whose right side it is.
	comparison *sqlparser.ComparisonExpr
	// decisive is set where it is a whole conjunct of a WHERE, so that NULL is as good as false.
	decisive bool
	parent   *query // nil outside any
	absorbed bool   // it has become a join
	rows     *subqueryRows
	text     string
}

func (c *compiler) bindSubquery(s *scope, ast *sqlparser.Subquery) sqlparser.Expr {
	sub := &subquery{first: 1 << c.statement.code.slots, text: sqlparser.String(ast)}
	sub.query = c.bindQuery(s, ast.Select)
	sub.parent = s.query
	c.findOuter(sub)
	node := &sqlparser.Subquery{Select: ast.Select}
	c.subqueries[node], c.inOrder = sub, append(c.inOrder, sub)
	return node
}

func (c *compiler) findOuter(sub *subquery) {
	sub.outer = nil
	var search func(q *query)
	search = func(q *query) {
		c.eachColumn(func(name *sqlparser.ColName, col column) {
			if col.table.bit() < sub.first && !slices.Contains(sub.outer, sqlparser.Expr(name)) {
				sub.outer = append(sub.outer, name)
			}
		}, q.nodes()...)
		for _, t := range q.tables {
			for _, b := range t.branches {
				search(b.query)
			}
		}
	}
	search(sub.query)
}

func (sub *subquery) testExistence() {
	sub.use = expr.ExistsSubquery
	sub.items, sub.names = []sqlparser.Expr{sqlparser.NewIntLiteral("1")}, []string{"1"}
	sub.dropArrangement()
}

// dropArrangement removes what cannot change whether a row is among the results.
func (sub *subquery) dropArrangement() {
	if sub.offset > 0 {
		return
	}
	sub.orderBy, sub.distinct = nil, false
	if len(sub.aggregates) == 0 && len(sub.having) == 0 {
		sub.groupBy = nil
	}
}

func (c *compiler) bindComparison(n *sqlparser.ComparisonExpr) {
	right, _ := n.Right.(*sqlparser.Subquery)
	if right == nil || n.Modifier == sqlparser.Missing && n.Operator != sqlparser.InOp && n.Operator != sqlparser.NotInOp {
		return
	}
	sub := c.subqueries[right]
	switch width := len(tuple(n.Left)); {
	case sub.limit != unlimited:
		c.reject("LIMIT", 1235, "This version of MySQL doesn't yet support 'LIMIT & IN/ALL/ANY/SOME subquery'")
	case isSubquery(n.Left):
	case width != len(sub.items):
		c.reject("IN", 1241, "Operand should contain %d column(s)", width)
	}
	sub.use, sub.comparison = expr.ListSubquery, n
	sub.dropArrangement()
}

// isIn reports whether the subquery is the right side of IN or = ANY, and isNotIn of their negations.
func (sub *subquery) isIn() bool {
	n := sub.comparison
	return n != nil && (n.Operator == sqlparser.InOp || n.Operator == sqlparser.EqualOp && n.Modifier == sqlparser.Any)
}

func (sub *subquery) isNotIn() bool {
	n := sub.comparison
	return n != nil && (n.Operator == sqlparser.NotInOp || n.Operator == sqlparser.NotEqualOp && n.Modifier == sqlparser.All)
}

// subqueryRows gives the expression compiler its view of a subquery.
func (c *compiler) subqueryRows(node *sqlparser.Subquery, _ expr.SubqueryUse) (expr.Subquery, error) {
	return c.resultOf(c.subqueries[node]), nil
}

// resultOf returns a subquery's rows. The routine that makes them is emitted later.
func (c *compiler) resultOf(sub *subquery) *subqueryRows {
	if sub.rows == nil {
		types := make([]value.Type, len(sub.items))
		for i, item := range c.compileAll(sub.items) {
			types[i] = item.Type()
		}
		sub.rows = &subqueryRows{c.newRoutine(), types}
		c.backlog = append(c.backlog, func() { c.emitSubquery(sub) })
	}
	return sub.rows
}

// emitSubquery emits a routine that gathers as many of a subquery's rows as its expression can need.
func (c *compiler) emitSubquery(sub *subquery) {
	if sub.absorbed {
		return
	}
	r, q := sub.rows.routine, sub.query
	r.reads = uint64(c.tablesOf(sub.outer...))
	var settles expr.Expr
	if sub.use == expr.ListSubquery && c.runsPerRow(sub) {
		q, settles = c.narrowed(sub), c.compile(settlingRow(sub))
		r.reads |= uint64(c.tablesOf(sub.comparison.Left))
	}
	if sub.use == expr.ExistsSubquery {
		q.limit = min(q.limit, 1)
	}
	sub.noteStrategy(settles != nil)
	c.emitRoutine(r, true, func() {
		gather := &push{register: r.rows, frame: frame{exprs: c.compileAll(q.items)}}
		c.rowsOfQuery(q)(func(stop *label) {
			if sub.use == expr.ScalarSubquery {
				gather.limit, gather.full = 2, stop
			}
			c.emit(gather)
			if settles != nil {
				c.when(settles, func() { c.emit(&jump{stop}) })
			}
		})
	})
}

// runsPerRow reports whether the server runs a list subquery for each value of the left side, rather than once.
func (c *compiler) runsPerRow(sub *subquery) bool {
	left := sub.comparison.Left
	switch {
	case !c.stable(left) || isSubquery(left) || len(c.assigned) > 0:
		return false
	case len(sub.outer) > 0:
		return true
	case !sub.isIn() && !sub.isNotIn():
		return false
	case c.tablesOf(left) == 0:
		return true
	case sub.parent != nil && sub.parent.direct && !c.rules.KeepsSubqueriesOfWrites:
		return true
	case !sub.simple():
		return false
	case sub.parent != nil && c.directedBefore(sub.parent.bases(), sub.bases()):
		return true
	case sub.parent != nil && c.directedBefore(sub.bases(), sub.parent.bases()):
		return false
	}
	perRow := c.cheaperPerRow(sub)
	if sub.parent != nil && perRow {
		c.offerSubquery(SubqueryFirst, sub.query, sub.parent, c.tablesOf(left))
	} else if sub.parent != nil && c.planJoin(c.narrowed(sub)).cost < bigTable {
		c.offerSubquery(SubqueryPerRow, sub.query, sub.parent, c.tablesOf(left))
	}
	return perRow
}

// cheaperPerRow weighs a run for each value of the left side against one run in all.
func (c *compiler) cheaperPerRow(sub *subquery) bool {
	alone := c.planJoin(sub.query).cost
	each := c.planJoin(c.narrowed(sub)).cost
	if sub.parent == nil {
		return each < alone
	}
	switch outer := c.planJoin(sub.parent); {
	case alone >= bigTable && outer.cost < bigTable && each < alone:
		return true // a look-up for each of some rows, against a whole table
	case c.rules.WeighsSubqueryRuns:
		return outer.rows <= 1 || outer.rows*each < alone
	case alone < bigTable && outer.cost >= bigTable:
		return false // a few rows, read once, against a look-up for every row of a table
	}
	return each < alone
}

// narrowed returns an IN subquery that looks only for the rows that can equal the left side.
func (c *compiler) narrowed(sub *subquery) *query {
	q := *sub.query
	if !sub.isIn() && !sub.isNotIn() || !q.simple() {
		return &q
	}
	q.where, q.probe = slices.Clone(q.where), true
	for i, left := range tuple(sub.comparison.Left) {
		condition := equality(q.items[i], left)
		for _, side := range []sqlparser.Expr{q.items[i], left} {
			if !sub.decisive && !c.notNull(side) {
				condition = &sqlparser.OrExpr{Left: condition, Right: &sqlparser.IsExpr{Left: side, Right: sqlparser.IsNullOp}}
			}
		}
		q.where = append(q.where, condition)
	}
	return &q
}

// settlingRow returns the condition on a list subquery's row that makes the later ones needless.
func settlingRow(sub *subquery) sqlparser.Expr {
	n, item := sub.comparison, sub.items[0]
	if len(sub.items) > 1 {
		item = sqlparser.ValTuple(sub.items)
	}
	if sub.isIn() || sub.isNotIn() {
		return equality(n.Left, item)
	}
	var settles sqlparser.Expr = &sqlparser.ComparisonExpr{Operator: n.Operator, Left: n.Left, Right: item}
	if n.Modifier == sqlparser.All {
		settles = &sqlparser.NotExpr{Expr: settles}
	}
	return settles
}

// prepared runs the statement's early subqueries before it yields a row of the outermost query's constant tables.
func (c *compiler) prepared(rows producer, q *query) producer {
	if q != c.outermost {
		return rows
	}
	return func(body func(stop *label)) {
		rows(func(stop *label) {
			c.emitEarlySubqueries()
			body(stop)
		})
	}
}

// emitEarlySubqueries runs the subqueries that the server answers while it plans, whether or not a row needs them:
// those of constant tables alone, or of the ends of indexes.
func (c *compiler) emitEarlySubqueries() {
	q := c.outermost
	if (q == nil || q.direct) && !c.rules.SubqueriesFirst {
		return
	}
	for _, sub := range c.inOrder {
		if sub.absorbed || len(sub.outer) > 0 || len(sub.tables) == 0 || len(c.assigned) > 0 {
			continue
		}
		if sub.use == expr.ListSubquery && c.runsPerRow(sub) {
			continue
		}
		exists := q != nil && q.direct && slices.ContainsFunc(q.where, func(node sqlparser.Expr) bool {
			n, ok := node.(*sqlparser.ExistsExpr)
			return ok && c.subqueries[n.Subquery] == sub
		})
		if exists || c.extremes(sub.query) != nil || c.planJoin(sub.query).constants == len(sub.tables) && !sub.readsDerived() {
			c.emit(&require{c.resultOf(sub).routine})
		}
	}
}

func (q *query) readsDerived() bool {
	return slices.ContainsFunc(q.tables, func(t *table) bool { return t.base == nil })
}
