package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// scope is the names that an expression can use.
type scope struct {
	outer *scope
	query *query
	from
	ctes   []commonTable // of WITH, the innermost first
	clause clause

	inheritedOrder []ordering // of a merged derived table

	inserted *table // what VALUES(col) reads
	target   *table // whose columns it names
}

// from is the names that a FROM clause, or a part of one, offers.
type from struct {
	sources []namedFields
	fields  []field // those that need no table's name, in the order of *
}

type namedFields struct {
	alias  string
	fields []field
	table  *table // nil for a derived table that was merged
}

func (f from) with(o from) from {
	return from{slices.Concat(f.sources, o.sources), slices.Concat(f.fields, o.fields)}
}

func fromTable(t *table) from {
	return from{[]namedFields{{t.alias, t.fields, t}}, t.fields}
}

// clause is a part of a statement, by the name that error messages give it.
type clause string

const (
	fieldList    clause = "field list"
	onClause     clause = "on clause"
	whereClause  clause = "where clause"
	groupClause  clause = "group statement"
	havingClause clause = "having clause"
	orderClause  clause = "order clause"
)

func (s *scope) in(cl clause) *scope {
	inner := *s
	inner.clause = cl
	return &inner
}

// bind returns a copy of an expression with its names, aggregates and subqueries resolved.
func (c *compiler) bind(s *scope, node sqlparser.Expr) sqlparser.Expr {
	switch node.(type) {
	case nil, *sqlparser.Literal, *sqlparser.NullVal:
		return node
	}
	descend := func(n, parent sqlparser.SQLNode) bool {
		c.guardHolder(n, parent)
		c.guardZeroDates(n)
		switch n.(type) {
		case *sqlparser.ColName, *sqlparser.Subquery, *sqlparser.ValuesFuncExpr:
			return false
		case *sqlparser.OverClause:
			c.refuse("OVER", "a window function")
		}
		return true
	}
	return sqlparser.CopyOnRewrite(node, descend, func(cursor *sqlparser.CopyOnWriteCursor) {
		if bound := c.bindNode(s, cursor.Node()); bound != nil {
			cursor.Replace(bound)
		}
	}, nil).(sqlparser.Expr)
}

// bindNode returns what is to replace a node whose operands are bound, or nil.
func (c *compiler) bindNode(s *scope, node sqlparser.SQLNode) sqlparser.Expr {
	switch n := node.(type) {
	case *sqlparser.ColName:
		if l := c.Inside.find(n); l != nil {
			return c.bindLocal(l)
		}
		return c.bindName(s, n)
	case *sqlparser.Subquery:
		return c.bindSubquery(s, n)
	case *sqlparser.ExistsExpr:
		c.subqueries[n.Subquery].testExistence()
	case *sqlparser.ComparisonExpr:
		c.bindComparison(n)
		if s.clause == whereClause {
			return c.withGeneratedColumns(n)
		}
	case *sqlparser.BetweenExpr:
		if s.clause == whereClause {
			return c.withGeneratedColumns(n)
		}
	case *sqlparser.FuncExpr:
		if slices.Contains(c.ownIDs, sqlparser.Expr(n)) {
			return sqlparser.NewIntLiteral("1")
		}
	case *sqlparser.LockingFunc:
		return asPlainCall(n)
	case *sqlparser.AnyValue:
	case sqlparser.AggrFunc:
		return c.bindAggregate(s, n)
	case *sqlparser.ValuesFuncExpr:
		for ; s != nil; s = s.outer {
			if s.inserted != nil {
				return s.inserted.fields[c.targetColumn(s.target, n.Name).ID].node
			}
		}
		return &sqlparser.NullVal{}
	case *sqlparser.Default:
		return c.bindDefault(s, n)
	case *sqlparser.AssignmentExpr:
		if v, ok := n.Left.(*sqlparser.Variable); ok {
			c.assigned = append(c.assigned, expr.VariableName(v))
		}
	}
	return nil
}

func (c *compiler) bindName(s *scope, name *sqlparser.ColName) sqlparser.Expr {
	var known []string
	for in := s; in != nil; in = in.outer {
		if node := c.lookUp(in, name); node != nil {
			return node
		}
		for _, source := range in.sources {
			for _, f := range source.fields {
				known = append(known, qualified(name, source.alias, f.name))
			}
		}
	}
	written := qualified(name, name.Qualifier.Name.String(), name.Name.String())
	c.unknown(written, written, known, sqlerr.New(1054, "Unknown column '%s' in '%s'", written, s.clause))
	return nil
}

// qualified spells a column with its table if like has one.
func qualified(like *sqlparser.ColName, table, column string) string {
	if like.Qualifier.IsEmpty() {
		return column
	}
	return table + "." + column
}

// lookUp finds a name in one scope. HAVING prefers the names of the result to those of the tables,
// unless they are grouped by; GROUP BY and ORDER BY fall back on them.
func (c *compiler) lookUp(s *scope, name *sqlparser.ColName) sqlparser.Expr {
	if !name.Qualifier.IsEmpty() {
		for _, source := range s.sources {
			if source.alias == name.Qualifier.Name.String() {
				return c.pick(s, source.fields, name)
			}
		}
		return nil
	}
	var item sqlparser.Expr
	if s.clause == havingClause || s.clause == groupClause || s.clause == orderClause {
		item = s.query.item(name.Name.String())
	}
	if item != nil && s.clause == havingClause && !slices.ContainsFunc(s.query.groupBy, func(o ordering) bool {
		grouped, ok := o.node.(*sqlparser.ColName)
		return ok && grouped.Name.Equal(name.Name)
	}) {
		return item
	}
	if node := c.pick(s, s.fields, name); node != nil {
		return node
	}
	return item
}

func (c *compiler) pick(s *scope, fields []field, name *sqlparser.ColName) (node sqlparser.Expr) {
	for _, f := range fields {
		if !strings.EqualFold(f.name, name.Name.String()) {
			continue
		}
		if node != nil {
			c.reject(f.name, 1052, "Column '%s' in %s is ambiguous", name.Name.String(), s.clause)
		}
		node = f.node
	}
	return node
}

// item returns the result's column of a name, or nil.
func (q *query) item(name string) sqlparser.Expr {
	if i := slices.IndexFunc(q.names, func(n string) bool { return strings.EqualFold(n, name) }); i >= 0 {
		return q.items[i]
	}
	return nil
}

// bindAggregate makes a call a column of its query's totals.
func (c *compiler) bindAggregate(s *scope, call sqlparser.AggrFunc) sqlparser.Expr {
	q, reads := s.query, c.tablesOf(call)
	allowed := s.clause == fieldList || s.clause == havingClause || s.clause == orderClause
	switch {
	case q != nil && reads != 0 && reads&q.tableSet() == 0 && s.outer != nil:
		c.refuse(call.AggrName(), "an aggregate of an outer query's columns")
	case q == nil || q.writes || !allowed || q.totals != nil && reads&q.totals.bit() != 0:
		c.reject(call.AggrName(), 1111, "Invalid use of group function")
	}
	aggregate, err := c.exprs.Aggregate(call)
	c.check(call.AggrName(), err)
	c.note(aggregate.Reads())
	if q.totals == nil {
		q.totals = c.newTable("")
	}
	if i := slices.IndexFunc(q.calls, func(e sqlparser.Expr) bool { return sqlparser.Equals.Expr(e, call) }); i >= 0 {
		return q.totals.fields[i].node
	}
	q.calls, q.aggregates = append(q.calls, call), append(q.aggregates, aggregate)
	return c.addField(q.totals, sqlparser.String(call), aggregate.Type())
}

// bindDefault binds DEFAULT(col).
func (c *compiler) bindDefault(s *scope, n *sqlparser.Default) sqlparser.Expr {
	if n.ColName == "" {
		c.reject("DEFAULT", 1064, "DEFAULT can only stand for the whole value of a column")
	}
	col, _ := c.columnOf(c.bindName(s, sqlparser.NewColName(n.ColName)))
	if col.definition() == nil {
		c.refuse("DEFAULT", "DEFAULT() of a derived table's column")
	}
	e := defaultOf(col.definition()).value
	if _, missing := e.(noDefault); missing {
		c.reject(n.ColName, 1364, "Field '%s' doesn't have a default value", n.ColName)
	}
	if len(expr.ReadsOf(e).Columns) > 0 {
		c.refuse("DEFAULT", "DEFAULT() of a column whose default reads other columns")
	}
	node := sqlparser.NewColName("default(" + n.ColName + ")")
	c.columns[node] = column{value: e}
	return node
}

func (c *compiler) bindCondition(s *scope, where *sqlparser.Where) []sqlparser.Expr {
	if where == nil {
		return nil
	}
	return conjuncts(c.bind(s, where.Expr))
}
