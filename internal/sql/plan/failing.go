package plan

import (
	"errors"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// failure ends a statement before its first read, in the sessions with certain settings.
type failure struct {
	err   error
	under func(expr.Settings) bool
}

func always(expr.Settings) bool { return true }

// statementErrors are those of a statement whose syntax and names are in order. Many depend on the engine.
var statementErrors = []int{
	1093, 1111, 1222, 1235, 1241, // subqueries, aggregates and unions
	1253, 1267, 1270, 1271, // collations
	1110, 1136, 1364, 1906, 3105, // the columns of a write
}

// failing returns the statement as one that opens its tables and then fails, as it does on a server.
// Any other mistake is bad input.
func (c *compiler) failing(cause error) (*Statement, error) {
	answer, ok := errors.AsType[*sqlerr.Error](cause)
	if !ok || !slices.Contains(statementErrors, answer.Number) {
		return nil, cause
	}
	c.useTables()
	s := &Statement{Text: c.text, Kind: c.statement.Kind, Doomed: true, Tables: c.statement.Tables, Mentions: c.statement.Mentions}
	s.code = program{steps: []operation{&finish{}}, end: 1, output: none}
	s.code.failures = []failure{{answer, always}}
	if s.Kind == Select {
		s.Columns = []Column{}
	}
	return s, nil
}

func (c *compiler) failUnder(under func(expr.Settings) bool, err error) {
	c.statement.code.failures = append(c.statement.code.failures, failure{err, under})
}

// failBeforeReading makes the statement fail with one error where it is a strict write, and else with the other, if any.
func (c *compiler) failBeforeReading(read, write error) {
	c.failUnder(c.statement.code.isStrictUnder, write)
	if read != nil {
		c.failUnder(always, read)
	}
}

// failOnBadNumbers fails a strict write if one of these conjuncts compares a column of numbers with a literal that is
// none. A server finds that while it plans the search, so not in what a constant has already decided.
func (c *compiler) failOnBadNumbers(conditions []sqlparser.Expr) {
	if c.anyAlwaysIs(false, conditions) {
		return
	}
	for _, node := range conditions {
		switch n := node.(type) {
		case *sqlparser.OrExpr:
			if terms := disjuncts(n); !c.anyAlwaysIs(true, terms) {
				for _, term := range terms {
					c.failOnBadNumbers(conjuncts(term))
				}
			}
		case *sqlparser.ComparisonExpr:
			if _, orders := comparisons[n.Operator]; orders || n.Operator == sqlparser.InOp || n.Operator == sqlparser.NotInOp {
				c.failOnBadOperands(n.Left, tuple(n.Right))
				c.failOnBadOperands(n.Right, tuple(n.Left))
			}
		}
	}
}

// failOnBadOperands passes over a list of mixed kinds, which a server converts only as it meets each row.
func (c *compiler) failOnBadOperands(subject sqlparser.Expr, operands []sqlparser.Expr) {
	col, isColumn := c.columnOf(subject)
	early := c.Profile.Values.BadNumberComparisonFails
	if len(operands) > 1 {
		early = c.Profile.Values.BadNumberListFails
	}
	if !early || !isColumn || col.definition() == nil || slices.ContainsFunc(operands, func(node sqlparser.Expr) bool {
		literal, is := node.(*sqlparser.Literal)
		return !is || literal.Type != sqlparser.StrVal
	}) {
		return
	}
	for _, operand := range operands {
		if err := c.exprs.BadNumber(&col.definition().Type, c.compile(operand)); err != nil {
			c.failBeforeReading(nil, err)
		}
	}
}

// anyAlwaysIs reports whether constants alone give one of the conditions this truth.
func (c *compiler) anyAlwaysIs(truth bool, conditions []sqlparser.Expr) bool {
	return slices.ContainsFunc(conditions, func(node sqlparser.Expr) bool {
		if c.tablesOf(node) != 0 || c.hasSubquery(node) {
			return false
		}
		constant, is := c.compile(node).(*expr.Constant)
		return is && constant.Value.IsTrue() == truth
	})
}

// failUnderFullGroupBy makes the statement fail where sql_mode has ONLY_FULL_GROUP_BY.
func (c *compiler) failUnderFullGroupBy(number int, format string, args ...any) {
	usual := c.rules.FullGroupBy
	c.failUnder(func(s expr.Settings) bool { return s.Switches(expr.FullGroupBy) != usual }, sqlerr.New(number, format, args...))
}

// guardZeroDates refuses an operand whose value depends on NO_ZERO_DATE and NO_ZERO_IN_DATE where a session has
// changed them, since only the storing of a date follows that.
func (c *compiler) guardZeroDates(node sqlparser.SQLNode) {
	call, _ := node.(*sqlparser.FuncExpr)
	literal, _ := node.(*sqlparser.Literal)
	if call != nil && call.Name.EqualString("str_to_date") || literal != nil && hasZeroInDate(literal.Val) {
		c.failUnder(func(s expr.Settings) bool { return s.Switches(expr.NoZeroDate | expr.NoZeroInDate) },
			sqlerr.Refuse("%s under a sql_mode with other rules for zero dates", sqlparser.String(node)))
	}
}

func hasZeroInDate(text string) bool {
	return len(text) >= len("0000-00-00") && text[4] == '-' && strings.Contains(text[4:10], "-00")
}
