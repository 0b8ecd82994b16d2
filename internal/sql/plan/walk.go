package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
)

// What bound expressions read.

// columnOf returns the column that a bound expression is, if it is one.
func (c *compiler) columnOf(node sqlparser.Expr) (column, bool) {
	name, _ := node.(*sqlparser.ColName)
	col := c.columns[name]
	return col, col.table != nil
}

// walk visits the nodes of bound expressions. Inside a subquery it visits only the outer columns that it reads.
func (c *compiler) walk(visit func(sqlparser.SQLNode), nodes ...sqlparser.Expr) {
	for _, node := range nodes {
		_ = sqlparser.Walk(func(n sqlparser.SQLNode) (bool, error) {
			visit(n)
			switch n := n.(type) {
			case *sqlparser.ColName:
				return false, nil
			case *sqlparser.Subquery:
				c.walk(visit, c.subqueries[n].outer...)
				return false, nil
			}
			return true, nil
		}, node)
	}
}

// eachColumn visits the columns that bound expressions read.
func (c *compiler) eachColumn(visit func(*sqlparser.ColName, column), nodes ...sqlparser.Expr) {
	c.walk(func(n sqlparser.SQLNode) {
		if name, ok := n.(*sqlparser.ColName); ok && c.columns[name].table != nil {
			visit(name, c.columns[name])
		}
	}, nodes...)
}

func (c *compiler) tablesOf(nodes ...sqlparser.Expr) (set tableSet) {
	c.eachColumn(func(_ *sqlparser.ColName, col column) { set |= col.table.bit() }, nodes...)
	return set
}

// placesOf returns the columns of one table that bound expressions read.
func (c *compiler) placesOf(t *table, nodes ...sqlparser.Expr) (places []int) {
	c.eachColumn(func(_ *sqlparser.ColName, col column) {
		if col.table == t && !slices.Contains(places, col.place) {
			places = append(places, col.place)
		}
	}, nodes...)
	return places
}

// hasSubquery also counts the calls that run statements or take named locks, which are evaluated in the same way.
func (c *compiler) hasSubquery(nodes ...sqlparser.Expr) (found bool) {
	c.walk(func(n sqlparser.SQLNode) {
		_, is := n.(*sqlparser.Subquery)
		call, isCall := n.(*sqlparser.FuncExpr)
		found = found || is || isCall && c.isServed(call)
	}, nodes...)
	return found
}

// stable reports whether an expression's value depends on its columns alone while the statement runs.
func (c *compiler) stable(node sqlparser.Expr) bool {
	if row, ok := node.(sqlparser.ValTuple); ok {
		return !slices.ContainsFunc(row, func(member sqlparser.Expr) bool { return !c.stable(member) })
	}
	if isSubquery(node) { // it may be a row, which does not compile alone
		return true
	}
	reads := expr.ReadsOf(c.compile(node))
	return !reads.UUID && !reads.Varies && !reads.SetsInsertID && len(reads.Assigns) == 0 &&
		!slices.ContainsFunc(reads.Variables, func(name string) bool { return slices.Contains(c.assigned, name) })
}
