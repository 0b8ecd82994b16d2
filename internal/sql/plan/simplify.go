package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"
)

// simplifyJoins makes an inner join of each outer one whose padded rows WHERE rejects.
func (c *compiler) simplifyJoins(q *query) {
	for i := len(q.tables) - 1; i >= 0; i-- {
		t := q.tables[i]
		if !t.optional || !slices.ContainsFunc(q.where, func(node sqlparser.Expr) bool { return c.rejectsNulls(node, t) }) {
			continue
		}
		q.where = append(q.where, t.on...)
		t.optional, t.on, t.after = false, nil, 0
		if t.nest != nil {
			q.tables = slices.Concat(q.tables[:i], t.nest.tables, q.tables[i+1:])
		}
		i = len(q.tables) // its conjuncts may settle others
	}
	for i, t := range slices.Backward(q.tables) {
		if c.rules.EliminatesTables && t.optional && !t.changed && c.matchesOnce(&query{tables: []*table{t}, where: t.on, limit: unlimited}) {
			rest := *q
			rest.tables = slices.Delete(slices.Clone(q.tables), i, i+1)
			if c.tablesOf(rest.nodes()...)&t.bit() == 0 && !slices.ContainsFunc(rest.tables, func(o *table) bool { return o.after&t.bit() != 0 }) {
				q.tables = rest.tables
			}
		}
	}
	for i := 1; i < len(q.tables); i++ { // of two LEFT JOINs in a row, the server never takes the second first
		if before, t := q.tables[i-1], q.tables[i]; before.optional && t.optional && before.after < before.bit() {
			t.after |= before.bit()
		}
	}
}

// rejectsNulls reports whether a condition cannot be true when all of a table's columns are NULL.
func (c *compiler) rejectsNulls(node sqlparser.Expr, t *table) bool {
	switch n := node.(type) {
	case *sqlparser.AndExpr:
		return c.rejectsNulls(n.Left, t) || c.rejectsNulls(n.Right, t)
	case *sqlparser.OrExpr:
		return c.rejectsNulls(n.Left, t) && c.rejectsNulls(n.Right, t)
	case *sqlparser.IsExpr:
		return (n.Right == sqlparser.IsNotNullOp || n.Right == sqlparser.IsTrueOp) && c.turnsNull(n.Left, t)
	case *sqlparser.BetweenExpr:
		return c.turnsNull(n.Left, t)
	case *sqlparser.ComparisonExpr:
		if n.Operator == sqlparser.InOp || n.Operator == sqlparser.NotInOp && isTuple(n.Right) {
			return c.turnsNull(n.Left, t)
		}
		plain := n.Modifier == sqlparser.Missing && n.Operator != sqlparser.NullSafeEqualOp && n.Operator != sqlparser.NotInOp
		return plain && (c.turnsNull(n.Left, t) || c.turnsNull(n.Right, t))
	}
	return c.turnsNull(node, t)
}

func (c *compiler) turnsNull(node sqlparser.Expr, t *table) bool {
	if n, ok := node.(*sqlparser.BinaryExpr); ok {
		return c.turnsNull(n.Left, t) || c.turnsNull(n.Right, t)
	}
	col, ok := c.columnOf(node)
	return ok && col.table.bit().within(t.bit())
}
