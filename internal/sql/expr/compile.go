package expr

import (
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Compiler turns parsed expressions into Exprs.
type Compiler struct {
	Rules *dialect.ValueRules
	// Resolve is offered every node, outermost first, and returns nil, nil for those that it leaves to the
	// compiler. It has to take columns, aggregates, VALUES(col) and DEFAULT where they are allowed. It may be nil.
	Resolve func(node sqlparser.Expr) (Expr, error)
	// Subquery compiles a subquery that Resolve left: scalar, row, EXISTS, IN, ANY or ALL. It may be nil.
	Subquery func(node *sqlparser.Subquery, use SubqueryUse) (Subquery, error)
	// Doomed is told of a fault that fails the statement before it reads a row, with its error in a read, if any,
	// and in a strict write. It may be nil: evaluating the faulty expression fails too.
	Doomed func(read, write error)
}

// Compile fails with a *sqlerr.Error where a server would, with a *sqlerr.Refusal, or with a callback's error.
// Constant parts are folded, unless their evaluation can fail.
func (c *Compiler) Compile(node sqlparser.Expr) (Expr, error) {
	if c.Resolve != nil {
		if e, err := c.Resolve(node); e != nil || err != nil {
			return e, err
		}
	}
	switch n := node.(type) {
	case *sqlparser.Literal:
		return c.literal(n)
	case *sqlparser.NullVal:
		return literal(value.Null), nil
	case sqlparser.BoolVal:
		return literal(value.Bool(bool(n))), nil
	case *sqlparser.IntroducerExpr:
		return c.introduced(n.CharacterSet, n.Expr)
	case *sqlparser.Variable:
		return c.variable(n)
	case *sqlparser.AssignmentExpr:
		return c.assignment(n)
	case *sqlparser.AndExpr:
		return c.junction(no, n.Left, n.Right)
	case *sqlparser.OrExpr:
		return c.junction(yes, n.Left, n.Right)
	case *sqlparser.NotExpr:
		return c.test(notTest, n.Expr)
	case *sqlparser.IsExpr:
		return c.test(isTests[n.Right], n.Left)
	case *sqlparser.ComparisonExpr:
		return c.comparison(n)
	case *sqlparser.BetweenExpr:
		return c.between(n)
	case *sqlparser.BinaryExpr:
		return c.binary(n)
	case *sqlparser.UnaryExpr:
		return c.unary(n)
	case *sqlparser.CaseExpr:
		return c.caseExpr(n)
	case *sqlparser.ExistsExpr:
		return c.exists(n.Subquery)
	case *sqlparser.Subquery, sqlparser.ValTuple:
		return c.single(node)
	}
	return c.functionSyntax(node)
}

// compileAll skips nodes that are nil, as optional arguments are.
func (c *Compiler) compileAll(nodes ...sqlparser.Expr) ([]Expr, error) {
	exprs := make([]Expr, 0, len(nodes))
	for _, node := range nodes {
		if node == nil {
			continue
		}
		e, err := c.Compile(node)
		if err != nil {
			return nil, err
		}
		exprs = append(exprs, e)
	}
	return exprs, nil
}

// functionSyntax compiles calls, and the constructs that are calls in all but their grammar.
func (c *Compiler) functionSyntax(node sqlparser.Expr) (Expr, error) {
	switch n := node.(type) {
	case *sqlparser.FuncExpr:
		if !n.Qualifier.IsEmpty() {
			return nil, sqlerr.Refuse("the stored function %s.%s()", n.Qualifier.String(), n.Name.String())
		}
		return c.named(n.Name.Lowered(), n.Exprs...)
	case *sqlparser.XorExpr:
		return c.call(xor, n.Left, n.Right)
	case *sqlparser.CurTimeFuncExpr:
		return c.currentTime(n)
	case *sqlparser.CastExpr:
		if !n.Array {
			return c.cast(n.Expr, n.Type)
		}
	case *sqlparser.ConvertExpr:
		return c.cast(n.Expr, n.Type)
	case *sqlparser.ConvertUsingExpr:
		return c.cast(n.Expr, &sqlparser.ConvertType{Type: "char", Charset: sqlparser.ColumnCharset{Name: n.Type}})
	case *sqlparser.CollateExpr:
		return c.collate(n)
	case *sqlparser.SubstrExpr:
		return c.named("substring", n.Name, n.From, n.To)
	case *sqlparser.LocateExpr:
		return c.named("locate", n.SubStr, n.Str, n.Pos)
	case *sqlparser.InsertExpr:
		return c.named("insert", n.Str, n.Pos, n.Len, n.NewStr)
	case *sqlparser.TrimFuncExpr:
		return c.call(trim(n.Type), n.StringArg, n.TrimArg)
	case *sqlparser.CharExpr:
		return c.char(n)
	case *sqlparser.IntervalFuncExpr:
		return c.named("interval", append([]sqlparser.Expr{n.Expr}, n.Exprs...)...)
	case *sqlparser.RegexpLikeExpr:
		if n.MatchType == nil {
			return c.named("regexp_like", n.Expr, n.Pattern)
		}
	case *sqlparser.AnyValue:
		return c.named("any_value", n.Arg)
	case *sqlparser.IntervalDateExpr:
		return c.call(dateAdd(n, c.Rules), n.Date, n.Interval)
	case *sqlparser.TimestampDiffExpr:
		return c.call(timestampDiff(n.Unit), n.Expr1, n.Expr2)
	case *sqlparser.ExtractFuncExpr:
		return c.call(extract(n.IntervalType), n.Expr)
	}
	return c.jsonSyntax(node)
}

// reject says why a node has no meaning here.
func reject(node sqlparser.Expr) error {
	text := sqlparser.String(node)
	name, _, isCall := strings.Cut(text, "(")
	name = strings.ToUpper(strings.TrimSpace(name))
	if window, ok := node.(sqlparser.WindowFunc); ok && window.GetOverClause() != nil {
		return sqlerr.Refuse("the window function %s()", name)
	}
	switch node.(type) {
	case *sqlparser.ColName:
		return sqlerr.New(1054, "Unknown column '%s'", text)
	case *sqlparser.Argument, sqlparser.ListArg:
		return sqlerr.Refuse("a placeholder without its value")
	case *sqlparser.MemberOfExpr:
		return sqlerr.Refuse("MEMBER OF")
	case *sqlparser.MatchExpr:
		return sqlerr.Refuse("a full-text search (MATCH)")
	case sqlparser.AggrFunc:
		if _, known := aggregateKinds[name]; known {
			return sqlerr.New(1111, "Invalid use of group function")
		}
	}
	if isCall {
		return sqlerr.Refuse("the function %s()", name)
	}
	return sqlerr.Refuse("the expression %s", text)
}
