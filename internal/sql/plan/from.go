package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// commonTable is a common table expression, and the scope in which it was written.
type commonTable struct {
	*sqlparser.CommonTableExpr
	scope *scope
}

func (c *compiler) newScope(outer *scope, q *query, with *sqlparser.With) *scope {
	s := &scope{outer: outer, query: q, clause: fieldList}
	if outer != nil {
		s.ctes = outer.ctes
	}
	if with == nil {
		return s
	}
	if with.Recursive {
		c.refuse("RECURSIVE", "WITH RECURSIVE")
	}
	for _, cte := range with.CTEs {
		s.ctes = append([]commonTable{{cte, &scope{ctes: s.ctes}}}, s.ctes...)
	}
	return s
}

// fromBinder binds the FROM clause of one query.
type fromBinder struct {
	*compiler
	scope *scope
	lock  sqlparser.Lock
}

// bindFrom adds a FROM clause's tables to the scope and to its query.
func (c *compiler) bindFrom(s *scope, list []sqlparser.TableExpr, lock sqlparser.Lock) {
	s.from = fromBinder{c, s, lock}.list(list, false)
	for i, source := range s.sources {
		if slices.ContainsFunc(s.sources[:i], func(o namedFields) bool { return o.alias == source.alias }) {
			c.reject(source.alias, 1066, "Not unique table/alias: '%s'", source.alias)
		}
	}
}

func (b fromBinder) list(list []sqlparser.TableExpr, optional bool) (all from) {
	for _, node := range list {
		all = all.with(b.table(node, optional))
	}
	return all
}

func (b fromBinder) table(node sqlparser.TableExpr, optional bool) from {
	switch n := node.(type) {
	case *sqlparser.ParenTableExpr:
		return b.list(n.Exprs, optional)
	case *sqlparser.JoinTableExpr:
		return b.join(n)
	case *sqlparser.AliasedTableExpr:
		return b.aliased(n, optional)
	}
	b.refuse("JSON_TABLE", "a table function")
	return from{}
}

func (b fromBinder) aliased(n *sqlparser.AliasedTableExpr, optional bool) from {
	alias := n.As.String()
	if derived, ok := n.Expr.(*sqlparser.DerivedTable); ok {
		if derived.Lateral {
			b.refuse("LATERAL", "a LATERAL derived table")
		}
		return b.derived(&scope{ctes: b.scope.ctes}, derived.Select, alias, n.Columns, optional)
	}
	name := n.Expr.(sqlparser.TableName)
	if alias == "" {
		alias = name.Name.String()
	}
	if name.Qualifier.IsEmpty() {
		for _, cte := range b.scope.ctes {
			if cte.ID.String() == name.Name.String() {
				return b.derived(cte.scope, cte.Subquery, alias, cte.Columns, optional)
			}
		}
		if strings.EqualFold(name.Name.String(), "dual") {
			return from{}
		}
	}
	lock, named := b.Locks[n]
	if !named {
		lock = b.lock
	}
	if view := b.catalog.View(name.Name.String()); view != nil && !b.scope.query.writes && lock == sqlparser.NoLock {
		return b.view(view, name.Name.String(), alias, optional)
	}
	t := b.baseTable(n)
	t.intent, t.contention = b.locking(lock)
	b.tables, b.scope.query.tables = append(b.tables, t), append(b.scope.query.tables, t)
	return fromTable(t)
}

var systemSchemas = []string{"information_schema", "performance_schema", "mysql", "sys"}

func (c *compiler) baseTable(n *sqlparser.AliasedTableExpr) *table {
	name := n.Expr.(sqlparser.TableName)
	if database := name.Qualifier.String(); slices.Contains(systemSchemas, strings.ToLower(database)) {
		c.refuse(database, "a table of %s", database)
	}
	if len(n.Partitions) > 0 {
		c.refuse("PARTITION", "a partition")
	}
	base, err := c.catalog.Lookup(c.catalog.Named(name.Qualifier.String(), name.Name.String()))
	c.check(name.Name.String(), err)
	alias := n.As.String()
	if alias == "" {
		alias = name.Name.String()
	}
	t := c.rowsOf(base, alias)
	t.hints = c.bindHints(t, n.Hints)
	return t
}

// rowsOf makes a slot for rows of a base table.
func (c *compiler) rowsOf(base *schema.Table, alias string) *table {
	t := c.newTable(alias)
	t.base = base
	for i, col := range base.Columns {
		c.addField(t, col.Name, col.Type)
		t.fields[i].hidden = col.Invisible
	}
	return t
}

func (c *compiler) locking(lock sqlparser.Lock) (Intent, Contention) {
	switch lock {
	case sqlparser.ShareModeLock, sqlparser.ForShareLock:
		return spec.ShareRead, Wait
	case sqlparser.ForShareLockNoWait:
		return spec.ShareRead, NoWait
	case sqlparser.ForShareLockSkipLocked:
		return spec.ShareRead, SkipLocked
	case sqlparser.ForUpdateLock:
		return spec.UpdateRead, Wait
	case sqlparser.ForUpdateLockNoWait:
		return spec.UpdateRead, NoWait
	case sqlparser.ForUpdateLockSkipLocked:
		return spec.UpdateRead, SkipLocked
	}
	switch {
	case !c.Inside.inherits, c.statement.Kind == Select:
		return c.nested, Wait
	case c.nested == spec.SourceRead && c.rules.Programs.SourcesIgnoreCaller:
		return min(c.nested, c.Inside.reads), Wait
	}
	return c.Inside.reads, Wait
}

func (b fromBinder) join(n *sqlparser.JoinTableExpr) from {
	q := b.scope.query
	left := n.Join == sqlparser.LeftJoinType || n.Join == sqlparser.NaturalLeftJoinType
	right := n.Join == sqlparser.RightJoinType || n.Join == sqlparser.NaturalRightJoinType
	side := func(node sqlparser.TableExpr, optional bool) (from, tableSet) {
		before, tables, conditions := q.tableSet(), len(q.tables), len(q.where)
		names := b.table(node, optional)
		if optional {
			b.makeOptional(tables, conditions)
		}
		return names, q.tableSet() &^ before
	}
	first, firstSet := side(n.LeftExpr, right)
	second, secondSet := side(n.RightExpr, left)
	if right {
		first, second, firstSet, secondSet = second, first, secondSet, firstSet
	}
	joined, on := b.joinCondition(n, first, second)
	if right && len(joined.fields) == len(first.fields)+len(second.fields) {
		joined = second.with(first)
	}
	for _, t := range q.tables {
		switch {
		case t.bit()&secondSet == 0:
		case left || right:
			t.on, t.after = append(t.on, on...), firstSet&b.tablesOf(on...)
			if t.after == 0 {
				t.after = firstSet
			}
			return joined
		case n.Join == sqlparser.StraightJoinType:
			t.after |= firstSet
		}
	}
	q.where = append(q.where, on...)
	return joined
}

// makeOptional makes the tables and conjuncts from some place on the inner side of an outer join.
func (b fromBinder) makeOptional(tables, conditions int) {
	q := b.scope.query
	side := &query{tables: slices.Clone(q.tables[tables:]), limit: unlimited, writes: q.writes}
	if len(side.tables) == 0 {
		b.reject("JOIN", 1064, "DUAL cannot be joined")
	}
	for _, leaf := range side.leaves() {
		leaf.padded = true
	}
	t := side.tables[0]
	if len(side.tables) > 1 {
		t = &table{nest: side, written: none, offered: none}
	}
	t.optional, t.on = true, slices.Clone(q.where[conditions:])
	q.tables, q.where = append(q.tables[:tables], t), q.where[:conditions]
}

// joinCondition returns the names that a join offers, and its conjuncts.
func (b fromBinder) joinCondition(n *sqlparser.JoinTableExpr, first, second from) (from, []sqlparser.Expr) {
	joined := first.with(second)
	s := b.scope.in(onClause)
	s.from = joined
	var shared sqlparser.Columns
	switch {
	case n.Join >= sqlparser.NaturalJoinType:
		for _, f := range first.fields {
			if name := sqlparser.NewColName(f.name); b.pick(s, second.fields, name) != nil {
				shared = append(shared, name.Name)
			}
		}
	case n.Condition == nil:
	case n.Condition.On != nil:
		return joined, conjuncts(b.bind(s, n.Condition.On))
	default:
		shared = n.Condition.Using
	}
	var on []sqlparser.Expr
	for _, name := range shared {
		col := &sqlparser.ColName{Name: name}
		on = append(on, equality(b.bindName(&scope{from: first, clause: "from clause"}, col),
			b.bindName(&scope{from: second, clause: "from clause"}, col)))
	}
	isShared := func(f field) bool { return shared.FindColumn(sqlparser.NewIdentifierCI(f.name)) >= 0 }
	joined.fields = append(
		slices.DeleteFunc(slices.Clone(first.fields), func(f field) bool { return !isShared(f) }),
		slices.DeleteFunc(joined.fields, isShared)...)
	return joined, on
}
