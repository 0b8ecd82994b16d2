package plan

import (
	"slices"
	"strconv"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

func (c *compiler) compileSelect(ast sqlparser.TableStatement, into *sqlparser.SelectInto) {
	s := c.statement
	s.Kind, c.nested = Select, spec.PlainRead
	q := c.bindQuery(nil, ast)
	c.outermost, c.ending.selects = q, true
	c.applyDirective()
	if c.uncut != nil {
		c.ending.found = c.derivedRoutine(c.uncut)
		c.emit(&require{c.ending.found}) // LIMIT 0 would not
	}
	if into != nil {
		s.code.output = c.newRegister()
		in := &setVariables{c.intoVariables(into, len(q.items)), c.compileAll(q.items), s.code.output}
		c.rowsOfQuery(q)(func(*label) { c.emit(in) })
		return
	}
	items := c.declareResult(q)
	c.nameAsTyped(ast.GetColumns(), "SELECT")
	s.Ordered = len(ast.GetOrderBy()) > 0 || len(q.orderBy) > 0
	c.rowsOfQuery(q)(func(*label) { c.emit(&output{items}) })
}

func (c *compiler) intoVariables(into *sqlparser.SelectInto, columns int) (targets []target) {
	if into.Type != sqlparser.IntoVariables {
		c.refuse("INTO", "SELECT ... INTO a file")
	}
	for _, v := range into.VarList {
		targets = append(targets, c.target(v))
	}
	if len(targets) != columns {
		c.reject("INTO", 1222, "The used SELECT statements have a different number of columns")
	}
	return targets
}

// notNull reports whether an expression is known never to be NULL.
func (c *compiler) notNull(node sqlparser.Expr) bool {
	switch col, ok := c.columnOf(node); {
	case !ok:
	case col.table.padded:
		return false
	case len(col.table.branches) == 1:
		q := col.table.branches[0]
		return !q.grouped() && c.notNull(q.items[col.place])
	default:
		return col.definition() != nil && col.definition().NotNull
	}
	constant, ok := c.compile(node).(*expr.Constant)
	return ok && !constant.Value.IsNull()
}

func (c *compiler) compileSet(ast *sqlparser.Set) {
	c.statement.Kind, c.nested = Assign, spec.ShareRead
	in, s := &setVariables{into: none}, c.newScope(nil, nil, nil)
	var nodes []sqlparser.Expr
	for _, set := range ast.Exprs {
		in.targets = append(in.targets, c.target(set.Var))
		nodes = append(nodes, c.bind(s, set.Expr))
	}
	c.applyDirective()
	in.exprs = c.compileAll(nodes)
	c.emit(in)
}

func (c *compiler) bindQuery(outer *scope, ast sqlparser.TableStatement) *query {
	switch ast := ast.(type) {
	case *sqlparser.Select:
		return c.bindSelect(outer, ast, ast.Lock)
	case *sqlparser.Union:
		return c.bindUnion(outer, ast, sqlparser.NoLock)
	}
	c.refuse("VALUES", "a VALUES statement")
	return nil
}

func (c *compiler) bindSelect(outer *scope, ast *sqlparser.Select, lock sqlparser.Lock) *query {
	switch {
	case len(ast.Windows) > 0:
		c.refuse("WINDOW", "a window")
	case ast.GroupBy != nil && ast.GroupBy.WithRollup:
		c.refuse("ROLLUP", "WITH ROLLUP")
	case ast.SQLCalcFoundRows && outer != nil:
		c.refuse("SQL_CALC_FOUND_ROWS", "SQL_CALC_FOUND_ROWS inside another query")
	case ast.Into != nil && outer != nil:
		c.refuse("INTO", "INTO inside another query")
	}
	q := &query{distinct: ast.Distinct, straight: ast.StraightJoinHint}
	s := c.newScope(outer, q, ast.With)
	q.scope = s
	c.bindFrom(s, ast.From, lock)
	for _, item := range ast.SelectExprs.Exprs {
		c.bindItem(s, item)
	}
	q.where = append(q.where, c.bindCondition(s.in(whereClause), ast.Where)...)
	if ast.GroupBy != nil {
		for _, node := range ast.GroupBy.Exprs {
			q.groupBy = append(q.groupBy, ordering{node: c.bindKey(s.in(groupClause), node)})
		}
		if q.totals != nil && c.tablesOf(nodesOf(q.groupBy)...)&q.totals.bit() != 0 {
			c.reject("GROUP", 1056, "Can't group on an aggregate")
		}
	}
	q.having = c.bindCondition(s.in(havingClause), ast.Having)
	c.bindOrder(s, ast.OrderBy, ast.Limit)
	if len(q.orderBy) == 0 && len(s.sources) == 1 && !q.grouped() && !q.distinct {
		q.orderBy = s.inheritedOrder
	}
	c.checkGrouping(q)
	c.checkSelected(q)
	if ast.SQLCalcFoundRows {
		return c.readToTheEnd(q)
	}
	return q
}

// readToTheEnd returns a query that applies LIMIT only to the finished result of q.
func (c *compiler) readToTheEnd(q *query) *query {
	cut := &query{offset: q.offset, limit: q.limit, names: q.names, scope: &scope{}}
	q.offset, q.limit = 0, unlimited
	c.uncut = c.derivedTable("", branch{query: q})
	cut.tables, cut.items = []*table{c.uncut}, nodesOfFields(c.uncut.fields)
	return cut
}

func (c *compiler) bindItem(s *scope, item sqlparser.SelectExpr) {
	q := s.query
	switch item := item.(type) {
	case *sqlparser.AliasedExpr:
		q.items = append(q.items, c.bind(s, item.Expr))
		q.names = append(q.names, itemName(item))
	case *sqlparser.StarExpr:
		fields := s.fields
		if !item.TableName.IsEmpty() {
			fields = c.source(s, item.TableName.Name.String(), 1051).fields
		} else if len(fields) == 0 {
			c.reject("SELECT", 1096, "No tables used")
		}
		for _, f := range fields {
			if !f.hidden {
				q.items, q.names = append(q.items, f.node), append(q.names, f.name)
			}
		}
	default:
		c.refuse("NEXT", "a sequence")
	}
}

func (c *compiler) source(s *scope, alias string, errorNumber int) namedFields {
	var known []string
	for _, source := range s.sources {
		if source.alias == alias {
			return source
		}
		known = append(known, source.alias)
	}
	c.unknown(alias, alias, known, sqlerr.New(errorNumber, "Unknown table '%s'", alias))
	return namedFields{}
}

// bindKey binds a term of GROUP BY or ORDER BY, which may be the number or the name of a result column.
func (c *compiler) bindKey(s *scope, node sqlparser.Expr) sqlparser.Expr {
	switch n := node.(type) {
	case *sqlparser.Literal:
		if n.Type == sqlparser.IntVal {
			place, _ := strconv.Atoi(n.Val)
			if place < 1 || place > len(s.query.items) {
				c.reject(n.Val, 1054, "Unknown column '%s' in '%s'", n.Val, s.clause)
			}
			return s.query.items[place-1]
		}
	case *sqlparser.ColName:
		if item := s.query.item(n.Name.String()); item != nil && n.Qualifier.IsEmpty() && s.clause == orderClause {
			return item
		}
	}
	return c.bind(s, node)
}

func (c *compiler) bindOrder(s *scope, order sqlparser.OrderBy, limit *sqlparser.Limit) {
	q := s.query
	for _, o := range order {
		q.orderBy = append(q.orderBy, ordering{c.bindKey(s.in(orderClause), o.Expr), o.Direction == sqlparser.DescOrder})
	}
	q.limit = unlimited
	if limit != nil {
		q.offset, q.limit = c.rowCount(limit.Offset), c.rowCount(limit.Rowcount)
	}
}

func (c *compiler) rowCount(node sqlparser.Expr) int64 {
	if node == nil {
		return 0
	}
	if literal, ok := node.(*sqlparser.Literal); ok && literal.Type == sqlparser.IntVal {
		if n, err := strconv.ParseUint(literal.Val, 10, 64); err == nil {
			return int64(min(n, uint64(unlimited-1)))
		}
	}
	if name, ok := node.(*sqlparser.ColName); ok && c.Inside.find(name) != nil {
		return c.limitBy(c.Inside.find(name))
	}
	c.reject("LIMIT", 1064, "LIMIT takes whole numbers, not %s", sqlparser.String(node))
	return 0
}

// bindUnion binds a UNION as a query of one derived table.
func (c *compiler) bindUnion(outer *scope, ast *sqlparser.Union, lock sqlparser.Lock) *query {
	q, first := &query{}, tableSet(1)<<c.statement.code.slots
	t := c.derivedTable("", c.bindBranches(c.newScope(outer, nil, ast.With), ast, lock)...)
	t.first = first
	q.tables, q.scope = []*table{t}, c.newScope(outer, q, ast.With)
	q.scope.from = fromTable(t)
	c.bindItem(q.scope, &sqlparser.StarExpr{})
	c.bindOrder(q.scope, ast.OrderBy, ast.Limit)
	if c.rules.LimitsWhileFilling && len(q.orderBy) == 0 && q.limit != unlimited &&
		!slices.ContainsFunc(t.branches[1:], func(b branch) bool { return b.distinct != ast.Distinct }) {
		t.enough = q.offset + q.limit
	}
	return q
}

// bindBranches binds the SELECTs of a UNION. A locking clause at its end belongs to the last alone.
func (c *compiler) bindBranches(s *scope, ast *sqlparser.Union, lock sqlparser.Lock) []branch {
	var branches []branch
	if left, ok := ast.Left.(*sqlparser.Union); ok && left.Limit == nil && left.With == nil {
		branches = c.bindBranches(s, left, sqlparser.NoLock)
	} else {
		branches = []branch{{query: c.bindQuery(s, ast.Left)}}
	}
	lock = max(lock, ast.Lock)
	var last *query
	switch right := ast.Right.(type) {
	case *sqlparser.Select:
		last = c.bindSelect(s, right, max(lock, right.Lock))
	case *sqlparser.Union:
		last = c.bindUnion(s, right, lock)
	default:
		last = c.bindQuery(s, right)
	}
	branches = append(branches, branch{last, ast.Distinct})
	for _, b := range branches {
		if b.limit == unlimited {
			b.orderBy = nil
		}
	}
	return slices.Clip(branches)
}
