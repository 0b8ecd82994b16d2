package param

import (
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// marker starts the text that stands for a placeholder while the statement is parsed. Its number follows.
const marker = "\x00?"

// deriver gives each placeholder the type of what it is compared or computed with.
type deriver struct {
	*Template
	tables  []aliased
	aliases map[string]sqlparser.Expr // the named items of every SELECT, which derived tables and HAVING refer to
}

type aliased struct {
	alias string
	table *schema.Table
}

func (t *Template) deriveTypes(catalog *schema.Catalog) {
	literals := make([]string, t.Count())
	for i, u := range t.uses {
		literals[i] = "'" + marker + strconv.Itoa(i) + "'"
		if u == asRowCount {
			literals[i] = "1"
		}
	}
	query, err := parse.Statement(source.Text{SQL: t.Fill(literals)}, t.profile)
	if err != nil {
		return
	}
	d := &deriver{Template: t, aliases: map[string]sqlparser.Expr{}}
	walk(query.AST, func(node sqlparser.SQLNode) { d.declare(node, catalog) })
	walk(query.AST, d.derive)
}

func walk(root sqlparser.SQLNode, visit func(sqlparser.SQLNode)) {
	_ = sqlparser.Walk(func(node sqlparser.SQLNode) (bool, error) { visit(node); return true, nil }, root)
}

func (d *deriver) declare(node sqlparser.SQLNode, catalog *schema.Catalog) {
	switch n := node.(type) {
	case *sqlparser.AliasedExpr:
		if !n.As.IsEmpty() {
			d.aliases[n.As.Lowered()] = n.Expr
		}
	case *sqlparser.AliasedTableExpr:
		name, _ := n.Expr.(sqlparser.TableName)
		if view := catalog.View(name.Name.String()); view != nil {
			walk(view.Subquery, func(node sqlparser.SQLNode) { d.declare(node, &schema.Catalog{Tables: catalog.Tables}) })
		}
		table := catalog.Table(name.Name.String())
		switch {
		case table == nil:
		case n.As.IsEmpty():
			d.tables = append(d.tables, aliased{table.Name, table})
		default:
			d.tables = append(d.tables, aliased{n.As.String(), table})
		}
	}
}

// derive visits outer nodes first, so a placeholder keeps the first use that it is given.
func (d *deriver) derive(node sqlparser.SQLNode) {
	switch n := node.(type) {
	case *sqlparser.Order:
		d.key(n.Expr)
	case *sqlparser.GroupBy:
		for _, item := range n.Exprs {
			d.key(item)
		}
	case *sqlparser.UpdateExpr:
		d.assign(n.Name, n.Expr)
	case *sqlparser.Insert:
		d.insert(n)
	case *sqlparser.ComparisonExpr:
		d.comparison(n)
	case *sqlparser.BetweenExpr:
		d.share(n.Left, n.From, n.To)
	case *sqlparser.BinaryExpr:
		if isArithmetic(n) && d.isOpen(n) {
			d.want(n, asLoneDouble)
		}
	case *sqlparser.CaseExpr:
		if n.Expr != nil {
			compared := []sqlparser.Expr{n.Expr}
			for _, when := range n.Whens {
				compared = append(compared, when.Cond)
			}
			d.share(compared...)
		}
	case *sqlparser.FuncExpr:
		if slices.Contains([]string{"round", "truncate"}, n.Name.Lowered()) && len(n.Exprs) > 0 {
			d.want(n.Exprs[0], asDecimal)
		}
	}
	if e, ok := node.(sqlparser.Expr); ok {
		d.share(operands(e)...)
	}
}

func (d *deriver) key(item sqlparser.Expr) {
	if i, ok := d.placeholder(item); ok {
		d.uses[i] = asKey
	}
}

// assign leaves a bare placeholder alone, since storing it casts it.
func (d *deriver) assign(column *sqlparser.ColName, e sqlparser.Expr) {
	if _, bare := d.placeholder(e); !bare {
		d.share(column, e)
	}
}

func (d *deriver) insert(n *sqlparser.Insert) {
	rows, _ := n.Rows.(sqlparser.Values)
	columns := n.Columns
	if columns == nil && len(d.tables) > 0 {
		for _, column := range d.tables[0].table.Columns {
			columns = append(columns, sqlparser.NewIdentifierCI(column.Name))
		}
	}
	for _, row := range rows {
		for i := range min(len(row), len(columns)) {
			d.assign(&sqlparser.ColName{Name: columns[i]}, row[i])
		}
	}
}

func (d *deriver) comparison(n *sqlparser.ComparisonExpr) {
	switch n.Operator {
	case sqlparser.LikeOp, sqlparser.NotLikeOp, sqlparser.RegexpOp, sqlparser.NotRegexpOp:
		return
	}
	others := []sqlparser.Expr{n.Right}
	if list, ok := n.Right.(sqlparser.ValTuple); ok && (n.Operator == sqlparser.InOp || n.Operator == sqlparser.NotInOp) {
		others = list
	}
	row, ok := n.Left.(sqlparser.ValTuple)
	if !ok {
		d.share(append([]sqlparser.Expr{n.Left}, others...)...)
		return
	}
	for _, other := range others {
		fields, _ := other.(sqlparser.ValTuple)
		for i := range min(len(row), len(fields)) {
			d.share(row[i], fields[i])
		}
	}
}

func isArithmetic(n *sqlparser.BinaryExpr) bool {
	return slices.Contains([]sqlparser.BinaryExprOperator{
		sqlparser.PlusOp, sqlparser.MinusOp, sqlparser.MultOp, sqlparser.DivOp, sqlparser.ModOp,
	}, n.Operator)
}

// operands returns the parts of an expression from which it has its type.
func operands(e sqlparser.Expr) (parts []sqlparser.Expr) {
	switch n := e.(type) {
	case *sqlparser.BinaryExpr:
		if isArithmetic(n) {
			return []sqlparser.Expr{n.Left, n.Right}
		}
	case *sqlparser.UnaryExpr:
		if n.Operator == sqlparser.UMinusOp {
			return []sqlparser.Expr{n.Expr}
		}
	case *sqlparser.CaseExpr:
		for _, when := range n.Whens {
			parts = append(parts, when.Val)
		}
		if n.Else != nil {
			parts = append(parts, n.Else)
		}
	case *sqlparser.FuncExpr:
		switch n.Name.Lowered() {
		case "coalesce", "ifnull", "nullif", "greatest", "least", "mod":
			return n.Exprs
		case "if":
			return n.Exprs[min(1, len(n.Exprs)):]
		}
	}
	return parts
}

func (d *deriver) placeholder(e sqlparser.Expr) (number int, ok bool) {
	literal, ok := e.(*sqlparser.Literal)
	if !ok || !strings.HasPrefix(literal.Val, marker) {
		return 0, false
	}
	number, err := strconv.Atoi(literal.Val[len(marker):])
	return number, err == nil && number >= 0 && number < d.Count()
}

// isOpen reports whether an expression has no type but that of its placeholders.
func (d *deriver) isOpen(e sqlparser.Expr) bool {
	if _, ok := d.placeholder(e); ok {
		return true
	}
	parts := operands(e)
	return parts != nil && !slices.ContainsFunc(parts, func(part sqlparser.Expr) bool { return !d.isOpen(part) })
}

// share gives the open ones among some expressions the type of the first that has one.
func (d *deriver) share(exprs ...sqlparser.Expr) {
	typed := slices.IndexFunc(exprs, func(e sqlparser.Expr) bool { return !d.isOpen(e) && !sqlparser.IsNull(e) })
	if typed < 0 || !slices.ContainsFunc(exprs, d.isOpen) {
		return
	}
	u := useFor(d.typeOf(exprs[typed]))
	for _, e := range exprs {
		d.want(e, u)
	}
}

func (d *deriver) want(e sqlparser.Expr, u use) {
	if i, ok := d.placeholder(e); ok && d.uses[i] == asGiven {
		d.uses[i] = u
	} else if d.isOpen(e) {
		for _, part := range operands(e) {
			d.want(part, u)
		}
	}
}

func useFor(t value.Type) use {
	switch {
	case t.IsInteger() && t.Unsigned:
		return asUnsigned
	case t.IsInteger():
		return asInteger
	case t.Kind == value.Decimal:
		return asDecimal
	case t.Kind == value.Float || t.Kind == value.Double:
		return asDouble
	}
	return asGiven
}

var unknown = value.Type{Kind: value.Dynamic}

func (d *deriver) typeOf(e sqlparser.Expr) value.Type {
	c := &expr.Compiler{Rules: &d.profile.Values}
	c.Resolve = func(node sqlparser.Expr) (expr.Expr, error) {
		if _, ok := d.placeholder(node); ok {
			return &expr.Column{Of: value.Type{Kind: value.TinyInt}}, nil // it takes the type of its neighbour
		}
		switch n := node.(type) {
		case *sqlparser.ColName:
			return &expr.Column{Of: d.columnType(n)}, nil
		case *sqlparser.ValuesFuncExpr:
			return &expr.Column{Of: d.columnType(n.Name)}, nil
		case *sqlparser.Subquery:
			if item, ok := n.Select.GetColumns()[0].(*sqlparser.AliasedExpr); ok {
				return &expr.Column{Of: d.typeOf(item.Expr)}, nil
			}
		case sqlparser.AggrFunc:
			aggregate, err := c.Aggregate(n)
			if err != nil {
				return nil, err
			}
			return &expr.Column{Of: aggregate.Type()}, nil
		}
		return nil, nil
	}
	compiled, err := c.Compile(e)
	if err != nil {
		return unknown
	}
	return compiled.Type()
}

// columnType looks in the table of the column's qualifier, then in all the statement's tables, then among its aliases.
func (d *deriver) columnType(name *sqlparser.ColName) value.Type {
	for _, qualified := range []bool{true, false} {
		for _, t := range d.tables {
			column := t.table.Column(name.Name.String())
			if column != nil && (!qualified || strings.EqualFold(t.alias, name.Qualifier.Name.String())) {
				return column.Type
			}
		}
	}
	item, ok := d.aliases[name.Name.Lowered()]
	if !ok {
		return unknown
	}
	delete(d.aliases, name.Name.Lowered()) // an item may have the name of what it reads
	defer func() { d.aliases[name.Name.Lowered()] = item }()
	return d.typeOf(item)
}
