package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// view binds a view as a derived table.
func (b fromBinder) view(view *sqlparser.CommonTableExpr, name, alias string, optional bool) from {
	if slices.Contains(b.views, view) {
		b.reject(name, 1462, "The view %s contains itself", name)
	}
	if b.catalog.HasNamesakes() {
		b.refuse(name, "a view, where two databases have tables of one name,")
	}
	b.views = append(b.views, view)
	names := b.derived(&scope{}, view.Subquery, alias, view.Columns, optional)
	b.views = b.views[:len(b.views)-1]
	return names
}

// derived binds a subquery in FROM. As in the server, a mere search is merged into the query around it.
func (b fromBinder) derived(s *scope, ast sqlparser.TableStatement, alias string, names sqlparser.Columns, optional bool) from {
	q, inner := b.scope.query, b.bindQuery(s, ast)
	if len(names) > 0 && len(names) != len(inner.names) {
		b.reject(alias, 1353, "In definition of a derived table, the SELECT list and the column names have different counts")
	}
	for i, name := range names {
		inner.names[i] = name.String()
	}
	for i, name := range inner.names {
		if slices.ContainsFunc(inner.names[:i], func(o string) bool { return strings.EqualFold(o, name) }) {
			b.reject(name, 1060, "Duplicate column name '%s'", name)
		}
	}
	if !b.mergeable(inner, optional) {
		t := b.derivedTable(alias, branch{query: inner})
		q.tables = append(q.tables, t)
		return fromTable(t)
	}
	q.tables, q.where = append(q.tables, inner.tables...), append(q.where, inner.where...)
	if b.rules.KeepsDerivedOrder {
		b.scope.inheritedOrder = inner.orderBy
	}
	fields := make([]field, len(inner.items))
	for i, item := range inner.items {
		fields[i] = field{name: inner.names[i], node: item}
	}
	return from{[]namedFields{{alias: alias, fields: fields}}, fields}
}

// maxMergedNodes keeps expressions from doubling at each level of derived tables.
const maxMergedNodes = 5000

func (b fromBinder) mergeable(inner *query, optional bool) bool {
	// A write's subquery keeps its derived tables apart, which is the known way round error 1093.
	apart := b.statement.Kind != Select && b.scope.outer != nil
	if apart || !inner.simple() || inner.distinct || b.hasSubquery(inner.items...) || len(b.assigned) > 0 {
		return false
	}
	size := 0
	b.walk(func(sqlparser.SQLNode) { size++ }, inner.items...)
	if size > maxMergedNodes {
		return false
	}
	computed := slices.ContainsFunc(inner.items, func(item sqlparser.Expr) bool {
		_, isColumn := b.columnOf(item)
		return !isColumn
	})
	return !optional || !computed
}

// derivedTable makes a table of the rows of one query, or of a UNION's.
func (c *compiler) derivedTable(alias string, branches ...branch) *table {
	t := c.newTable(alias)
	t.branches = branches
	for i, name := range branches[0].names {
		types := make([]value.Type, len(branches))
		for j, b := range branches {
			if len(b.items) != len(branches[0].items) {
				c.reject("UNION", 1222, "The used SELECT statements have a different number of columns")
			}
			types[j] = c.compile(b.items[i]).Type()
		}
		of := types[0]
		if len(types) > 1 {
			var err error
			of, err = value.Unify(types...)
			if err != nil || of.Derivation == value.Conflicted && branches[len(branches)-1].distinct {
				c.reject("UNION", 1271, "Illegal mix of collations for operation 'UNION'")
			}
		}
		c.addField(t, name, of)
	}
	return t
}

// pushIntoDerived repeats, in the WHERE of each derived table, the conjuncts that can be tested before it forms groups.
func (c *compiler) pushIntoDerived(q *query) {
	if !c.rules.PushesIntoDerived || len(c.assigned) > 0 {
		return
	}
	for _, t := range q.tables {
		if len(t.branches) != 1 || t.optional || t.branches[0].limit != unlimited {
			continue
		}
		inner := t.branches[0].query
		for _, node := range q.where {
			if c.tablesOf(node) != t.bit() || c.hasSubquery(node) || !c.stable(node) ||
				slices.ContainsFunc(c.placesOf(t, node), func(place int) bool { return !c.knownBeforeGroups(inner, inner.items[place]) }) {
				continue
			}
			inner.where = append(inner.where, sqlparser.CopyOnRewrite(node, nil, func(cursor *sqlparser.CopyOnWriteCursor) {
				if name, ok := cursor.Node().(*sqlparser.ColName); ok && c.columns[name].table == t {
					cursor.Replace(inner.items[c.columns[name].place])
				}
			}, nil).(sqlparser.Expr))
		}
	}
}

func (c *compiler) knownBeforeGroups(q *query, item sqlparser.Expr) bool {
	_, isColumn := c.columnOf(item)
	return isColumn && (!q.grouped() || slices.Contains(nodesOf(q.groupBy), item))
}
