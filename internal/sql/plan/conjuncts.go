package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"
)

// The shapes of conditions, as parsed.

// conjuncts splits a condition at AND, and an equality of rows into those of their columns.
func conjuncts(node sqlparser.Expr) []sqlparser.Expr {
	switch n := node.(type) {
	case nil:
		return nil
	case *sqlparser.AndExpr:
		return append(conjuncts(n.Left), conjuncts(n.Right)...)
	case *sqlparser.ComparisonExpr:
		left, right := tuple(n.Left), tuple(n.Right)
		if n.Operator == sqlparser.EqualOp && n.Modifier == sqlparser.Missing && len(left) > 1 && len(left) == len(right) {
			var all []sqlparser.Expr
			for i := range left {
				all = append(all, conjuncts(equality(left[i], right[i]))...)
			}
			return all
		}
		if n.Operator == sqlparser.InOp && isTuple(n.Right) && !isSubquery(right[0]) && allEqual(right) {
			return conjuncts(equality(n.Left, right[0]))
		}
	}
	return []sqlparser.Expr{node}
}

func allEqual(nodes []sqlparser.Expr) bool {
	return !slices.ContainsFunc(nodes[1:], func(node sqlparser.Expr) bool { return !sqlparser.Equals.Expr(node, nodes[0]) })
}

// tuple returns the members of a row, or else the expression alone.
func tuple(node sqlparser.Expr) []sqlparser.Expr {
	if row, ok := node.(sqlparser.ValTuple); ok {
		return row
	}
	return []sqlparser.Expr{node}
}

func isTuple(node sqlparser.Expr) bool {
	_, is := node.(sqlparser.ValTuple)
	return is
}

func isSubquery(node sqlparser.Expr) bool {
	_, is := node.(*sqlparser.Subquery)
	return is
}

func equality(left, right sqlparser.Expr) sqlparser.Expr {
	return &sqlparser.ComparisonExpr{Operator: sqlparser.EqualOp, Left: left, Right: right}
}

// sidesOf returns the two sides of an equality, both ways round.
func sidesOf(node sqlparser.Expr) [][2]sqlparser.Expr {
	if n, ok := node.(*sqlparser.ComparisonExpr); ok && n.Operator == sqlparser.EqualOp && n.Modifier == sqlparser.Missing {
		return [][2]sqlparser.Expr{{n.Left, n.Right}, {n.Right, n.Left}}
	}
	return nil
}
