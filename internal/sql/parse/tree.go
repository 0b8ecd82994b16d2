package parse

import (
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"
)

// TablesOf lists the tables of a FROM clause, without those inside derived tables.
func TablesOf(from ...sqlparser.TableExpr) (tables []*sqlparser.AliasedTableExpr) {
	for _, item := range from {
		switch item := item.(type) {
		case *sqlparser.AliasedTableExpr:
			tables = append(tables, item)
		case *sqlparser.JoinTableExpr:
			tables = append(tables, TablesOf(item.LeftExpr, item.RightExpr)...)
		case *sqlparser.ParenTableExpr:
			tables = append(tables, TablesOf(item.Exprs...)...)
		}
	}
	return tables
}

func goesBy(table *sqlparser.AliasedTableExpr, name string) bool {
	known, err := table.TableName()
	return err == nil && strings.EqualFold(known.Name.String(), name)
}

// Nodes lists a tree's nodes of one type.
func Nodes[T sqlparser.SQLNode](tree sqlparser.SQLNode) (found []T) {
	_ = sqlparser.Walk(func(node sqlparser.SQLNode) (bool, error) {
		if node, ok := node.(T); ok {
			found = append(found, node)
		}
		return true, nil
	}, tree)
	return found
}
