package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
)

// normalForm prints the conjuncts that a table's rows are judged by, and returns the other values that they read.
func (c *compiler) normalForm(t *table, conditions []sqlparser.Expr) (string, []expr.Expr) {
	format := func(buf *sqlparser.TrackedBuffer, node sqlparser.SQLNode) {
		switch n := node.(type) {
		case *sqlparser.ColName:
			if col := c.columns[n]; col.table != t && col.definition() != nil {
				buf.WriteString(col.table.base.Name + ".")
			}
			buf.WriteString(n.Name.String())
		case *sqlparser.Subquery:
			buf.WriteString(c.subqueries[n].text)
		case *sqlparser.Variable:
			if l := c.locals[n]; l != nil {
				buf.WriteString(l.name)
			} else {
				buf.WriteString(strings.ToLower(sqlparser.String(n)))
			}
		case *sqlparser.FuncExpr:
			(&sqlparser.FuncExpr{Name: sqlparser.NewIdentifierCI(strings.ToUpper(n.Name.String())), Exprs: n.Exprs}).Format(buf)
		case *sqlparser.ComparisonExpr:
			c.columnFirst(t, n).Format(buf)
		default:
			node.Format(buf)
		}
	}
	texts, nodes := []string(nil), map[string]sqlparser.Expr{}
	for _, node := range conditions {
		buf := sqlparser.NewTrackedBuffer(format)
		buf.SetUpperCase(true)
		text := buf.WriteNode(node).String()
		if _, either := node.(*sqlparser.OrExpr); either && len(conditions) > 1 {
			text = "(" + text + ")"
		}
		texts, nodes[text] = append(texts, text), node
	}
	slices.Sort(texts)
	texts = slices.Compact(texts)
	var arguments []expr.Expr
	for _, text := range texts {
		arguments = append(arguments, c.argumentsOf(t, nodes[text])...)
	}
	return strings.Join(texts, " AND "), arguments
}

// columnFirst turns "5 < c" into "c > 5".
func (c *compiler) columnFirst(t *table, n *sqlparser.ComparisonExpr) *sqlparser.ComparisonExpr {
	switched, ok := n.Operator.SwitchSides()
	if _, plain := comparisons[n.Operator]; !ok || !plain || n.Modifier != sqlparser.Missing ||
		c.tablesOf(n.Left)&t.bit() != 0 || c.tablesOf(n.Right)&t.bit() == 0 {
		return n
	}
	return &sqlparser.ComparisonExpr{Operator: switched, Left: n.Right, Right: n.Left}
}

func (c *compiler) argumentsOf(t *table, node sqlparser.Expr) (arguments []expr.Expr) {
	c.eachColumn(func(_ *sqlparser.ColName, col column) {
		if col.table != t {
			arguments = append(arguments, col.value)
		}
	}, node)
	_ = sqlparser.Walk(func(n sqlparser.SQLNode) (bool, error) {
		if v, ok := n.(*sqlparser.Variable); ok && (v.Scope == sqlparser.VariableScope || c.locals[v] != nil) {
			arguments = append(arguments, c.compile(v))
		}
		return true, nil
	}, node)
	return arguments
}
