package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// checkGrouping enforces ONLY_FULL_GROUP_BY: a group must have one value of each column that is read outside an aggregate.
func (c *compiler) checkGrouping(q *query) {
	if !q.grouped() {
		return
	}
	known, keys := c.determined(q), nodesOf(q.groupBy)
	nodes := slices.Concat(q.items, q.having)
	if len(keys) > 0 && c.rules.FollowsDependencies {
		nodes = append(nodes, nodesOf(q.orderBy)...)
	}
	visit := func(n sqlparser.SQLNode) (bool, error) {
		node, _ := n.(sqlparser.Expr)
		if slices.ContainsFunc(keys, func(key sqlparser.Expr) bool { return sqlparser.Equals.Expr(key, node) }) {
			return false, nil
		}
		switch n := n.(type) {
		case *sqlparser.AnyValue, *sqlparser.Subquery:
			return false, nil
		case *sqlparser.ColName:
			switch name := n.Name.String(); {
			case known[n] || c.tablesOf(n)&q.tableSet() == 0:
			case len(keys) == 0:
				c.failUnderFullGroupBy(1140, "In aggregated query without GROUP BY, column '%s' is not aggregated", name)
			default:
				c.failUnderFullGroupBy(1055, "Column '%s' is not in GROUP BY and does not depend on the columns that are", name)
			}
		}
		return true, nil
	}
	for _, node := range nodes {
		_ = sqlparser.Walk(visit, node)
	}
}

// determined returns the columns that follow from those grouped by, through equalities and unique keys.
func (c *compiler) determined(q *query) map[*sqlparser.ColName]bool {
	known := map[*sqlparser.ColName]bool{}
	learn := func(node sqlparser.Expr) {
		if name, ok := node.(*sqlparser.ColName); ok {
			known[name] = true
		}
	}
	for _, key := range q.groupBy {
		learn(key.node)
	}
	if !c.rules.FollowsDependencies {
		return known
	}
	conditions := slices.Clone(q.where)
	for _, t := range q.tables {
		conditions = append(conditions, t.on...)
	}
	for before := -1; len(known) > before; {
		before = len(known)
		for _, condition := range conditions {
			for _, sides := range sidesOf(condition) {
				name, _ := sides[1].(*sqlparser.ColName)
				if known[name] || c.tablesOf(sides[1])&q.tableSet() == 0 {
					learn(sides[0])
				}
			}
		}
		for _, t := range q.leaves() {
			if keyKnown(t, func(f field) bool { return known[f.node.(*sqlparser.ColName)] }) {
				for _, f := range t.fields {
					learn(f.node)
				}
			}
		}
	}
	return known
}

// keyKnown reports whether the known fields of a table include a unique key. Any field of a derived table is taken for one.
func keyKnown(t *table, known func(field) bool) bool {
	if t.base == nil {
		return slices.ContainsFunc(t.fields, known)
	}
	return slices.ContainsFunc(visibleIndexes(t.base), func(ix *schema.Index) bool {
		return ix.Unique && !slices.ContainsFunc(ix.Parts[:ix.Declared], func(p schema.Part) bool { return !known(t.fields[p.Column]) })
	})
}

// checkSelected fails if HAVING, or the ORDER BY of a DISTINCT, reads a column that the result lacks.
func (c *compiler) checkSelected(q *query) {
	selected := map[*sqlparser.ColName]bool{}
	c.eachColumn(func(name *sqlparser.ColName, _ column) { selected[name] = true }, slices.Concat(q.items, nodesOf(q.groupBy))...)
	unselected := func(nodes []sqlparser.Expr, visit func(name string)) {
		c.eachColumn(func(name *sqlparser.ColName, col column) {
			if !selected[name] && col.table.bit()&q.tableSet() != 0 {
				visit(name.Name.String())
			}
		}, slices.DeleteFunc(slices.Clone(nodes), func(node sqlparser.Expr) bool { return c.hasSubquery(node) })...)
	}
	unselected(q.having, func(name string) { c.reject(name, 1054, "Unknown column '%s' in 'having clause'", name) })
	if q.distinct && c.rules.FollowsDependencies {
		unselected(nodesOf(q.orderBy), func(name string) {
			c.failUnderFullGroupBy(3065, "ORDER BY reads the column '%s', which SELECT DISTINCT does not list", name)
		})
	}
}
