package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// withGeneratedColumns returns a bound comparison with an indexed generated column in place of its expression, so
// that the planner can search by it. It returns nil if there is nothing to replace.
func (c *compiler) withGeneratedColumns(node sqlparser.Expr) sqlparser.Expr {
	switch n := node.(type) {
	case *sqlparser.BetweenExpr:
		if column := c.generatedFrom(n.Left); column != nil && c.tablesOf(n.From, n.To) == 0 {
			return &sqlparser.BetweenExpr{IsBetween: n.IsBetween, Left: column, From: n.From, To: n.To}
		}
	case *sqlparser.ComparisonExpr:
		if _, orders := comparisons[n.Operator]; !orders && n.Operator != sqlparser.InOp || c.hasSubquery(n) {
			return nil
		}
		if column := c.generatedFrom(n.Left); column != nil && c.tablesOf(n.Right) == 0 {
			return &sqlparser.ComparisonExpr{Operator: n.Operator, Left: column, Right: n.Right}
		}
		if column := c.generatedFrom(n.Right); column != nil && c.tablesOf(n.Left) == 0 {
			return &sqlparser.ComparisonExpr{Operator: n.Operator, Left: n.Left, Right: column}
		}
	}
	return nil
}

// generatedFrom returns the indexed column that is generated from a bound expression and compares like it, or nil.
func (c *compiler) generatedFrom(node sqlparser.Expr) sqlparser.Expr {
	if _, isColumn := node.(*sqlparser.ColName); isColumn || isTuple(node) || !c.rules.SearchesByExpressions {
		return nil
	}
	reads := c.tablesOf(node)
	at := slices.IndexFunc(c.tables, func(t *table) bool { return t.bit() == reads })
	if at < 0 || c.tables[at].padded {
		return nil
	}
	t := c.tables[at]
	for i, column := range t.base.Definition.Columns {
		indexed := slices.ContainsFunc(t.base.Indexes, func(ix *schema.Index) bool { return holds(ix, i) })
		if column.Generated == nil || !indexed || bareForm(column.Generated) != bareForm(node) {
			continue
		}
		of := c.compile(node).Type()
		if of.IsInteger() && column.Type.IsInteger() || of.IsString() && of.Collation == column.Type.Collation || column.Functional {
			return t.fields[i].node
		}
	}
	return nil
}

// bareForm prints an expression of one table's columns, whatever their letter case and their table's alias.
func bareForm(node sqlparser.Expr) string {
	return sqlparser.NewTrackedBuffer(func(buf *sqlparser.TrackedBuffer, node sqlparser.SQLNode) {
		switch n := node.(type) {
		case *sqlparser.ColName:
			buf.WriteString(n.Name.Lowered())
		case *sqlparser.FuncExpr:
			(&sqlparser.FuncExpr{Name: sqlparser.NewIdentifierCI(n.Name.Lowered()), Exprs: n.Exprs}).Format(buf)
		case *sqlparser.IntroducerExpr: // as a dump has before each string
			buf.WriteNode(n.Expr)
		default:
			node.Format(buf)
		}
	}).WriteNode(node).String()
}
