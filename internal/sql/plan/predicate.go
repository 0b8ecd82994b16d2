package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// classes sorts columns into those that a condition makes equal. What holds of one then holds of the others.
type classes [][]*sqlparser.ColName

func (c *compiler) classesOf(conditions []sqlparser.Expr) (all classes) {
	for _, node := range conditions {
		sides := sidesOf(node)
		if sides == nil {
			continue
		}
		a, isColumn := sides[0][0].(*sqlparser.ColName)
		b, bothColumns := sides[0][1].(*sqlparser.ColName)
		if !isColumn || !bothColumns || !c.alike(a, b) {
			continue
		}
		merged := slices.Clone(all.of(a))
		if !slices.Contains(merged, b) {
			merged = append(merged, all.of(b)...)
		}
		all = append(slices.DeleteFunc(all, func(class []*sqlparser.ColName) bool { return slices.Contains(merged, class[0]) }), merged)
	}
	return all
}

func (all classes) of(name *sqlparser.ColName) []*sqlparser.ColName {
	for _, class := range all {
		if slices.Contains(class, name) {
			return class
		}
	}
	return []*sqlparser.ColName{name}
}

// analysis finds what conditions imply about one table's columns, given the rows of some other tables.
type analysis struct {
	*compiler
	table   *table
	classes classes
	known   tableSet
}

func (a analysis) all(conditions []sqlparser.Expr) *ranges.Predicate {
	var terms []*ranges.Predicate
	for _, node := range conditions {
		if !a.isKnown(node) { // such a conjunct is tested before the search
			terms = append(terms, a.predicate(node, false))
		}
	}
	for _, class := range a.classes {
		if i := slices.IndexFunc(class, func(name *sqlparser.ColName) bool { return a.isKnown(name) }); i >= 0 {
			terms = append(terms, a.test(class[0], ranges.Equal, class[i]))
		}
	}
	return ranges.All(terms...)
}

func (a analysis) isKnown(node sqlparser.Expr) bool {
	if _, literal := node.(*sqlparser.Literal); literal {
		return true
	}
	return !isTuple(node) && a.tablesOf(node).within(a.known) && a.stable(node) && !a.putOff(node)
}

// putOff reports whether an expression has a subquery that the server will not run in time for its search.
func (a analysis) putOff(node sqlparser.Expr) (late bool) {
	a.walk(func(n sqlparser.SQLNode) {
		if node, ok := n.(*sqlparser.Subquery); ok && a.rules.TestsSubqueriesPerRow {
			sub := a.subqueries[node]
			late = late || sub.parent != nil && sub.parent.direct && sub.readsDerived()
		}
	}, node)
	return late
}

func (a analysis) predicate(node sqlparser.Expr, negated bool) *ranges.Predicate {
	and, or := ranges.All, ranges.Any
	if negated {
		and, or = or, and
	}
	switch n := node.(type) {
	case *sqlparser.AndExpr:
		return and(a.predicate(n.Left, negated), a.predicate(n.Right, negated))
	case *sqlparser.OrExpr:
		var terms []*ranges.Predicate
		for { // down the left side of a chain, so that all its terms are joined at once
			terms = append(terms, a.predicate(n.Right, negated))
			left, more := n.Left.(*sqlparser.OrExpr)
			if !more {
				return or(append(terms, a.predicate(n.Left, negated))...)
			}
			n = left
		}
	case *sqlparser.NotExpr:
		return a.predicate(n.Expr, !negated)
	}
	if a.isKnown(node) {
		return a.when(node, negated)
	}
	switch n := node.(type) {
	case *sqlparser.ComparisonExpr:
		return a.comparison(n, negated)
	case *sqlparser.BetweenExpr:
		if n.IsBetween == negated {
			return ranges.Any(a.compare(n.Left, ranges.Less, n.From), a.compare(n.Left, ranges.Greater, n.To))
		}
		return ranges.All(a.compare(n.Left, ranges.AtLeast, n.From), a.compare(n.Left, ranges.AtMost, n.To))
	case *sqlparser.IsExpr:
		if n.Right != sqlparser.IsNullOp && n.Right != sqlparser.IsNotNullOp {
			return nil
		}
		if (n.Right == sqlparser.IsNullOp) == negated {
			return a.test(n.Left, ranges.IsNotNull)
		}
		return a.test(n.Left, ranges.IsNull)
	}
	return nil
}

func (a analysis) when(node sqlparser.Expr, negated bool) *ranges.Predicate {
	if a.hasSubquery(node) {
		return nil
	}
	if negated {
		node = &sqlparser.NotExpr{Expr: node}
	}
	return &ranges.Predicate{Op: ranges.When, Values: []expr.Expr{a.compile(node)}}
}

var (
	comparisons = map[sqlparser.ComparisonExprOperator]ranges.Op{
		sqlparser.EqualOp: ranges.Equal, sqlparser.NotEqualOp: ranges.NotIn, sqlparser.NullSafeEqualOp: ranges.Same,
		sqlparser.LessThanOp: ranges.Less, sqlparser.LessEqualOp: ranges.AtMost,
		sqlparser.GreaterThanOp: ranges.Greater, sqlparser.GreaterEqualOp: ranges.AtLeast,
	}
	mirrored = map[ranges.Op]ranges.Op{
		ranges.Equal: ranges.Equal, ranges.NotIn: ranges.NotIn, ranges.Same: ranges.Same,
		ranges.Less: ranges.Greater, ranges.AtMost: ranges.AtLeast, ranges.Greater: ranges.Less, ranges.AtLeast: ranges.AtMost,
	}
)

func (a analysis) comparison(n *sqlparser.ComparisonExpr, negated bool) *ranges.Predicate {
	operator := n.Operator
	if n.Modifier != sqlparser.Missing || negated && operator == sqlparser.NullSafeEqualOp {
		return nil
	}
	if negated {
		operator = operator.Inverse()
	}
	list, _ := n.Right.(sqlparser.ValTuple)
	switch op, plain := comparisons[operator]; {
	case isTuple(n.Left) && list != nil && operator == sqlparser.EqualOp:
		return a.rowEquals(n.Left, list)
	case isTuple(n.Left) && list != nil && operator == sqlparser.InOp:
		terms := make([]*ranges.Predicate, len(list))
		for i, row := range list {
			terms[i] = a.rowEquals(n.Left, row)
		}
		return ranges.Any(terms...)
	case plain:
		return a.compare(n.Left, op, n.Right)
	case operator == sqlparser.InOp && list != nil:
		return a.test(n.Left, ranges.In, list...)
	case operator == sqlparser.NotInOp && list != nil:
		return a.test(n.Left, ranges.NotIn, list...)
	case operator == sqlparser.LikeOp:
		return a.like(n)
	}
	return nil
}

func (a analysis) rowEquals(left, right sqlparser.Expr) *ranges.Predicate {
	columns, values := tuple(left), tuple(right)
	if len(columns) != len(values) {
		return nil
	}
	terms := make([]*ranges.Predicate, len(columns))
	for i := range columns {
		terms[i] = a.compare(columns[i], ranges.Equal, values[i])
	}
	return ranges.All(terms...)
}

func (a analysis) like(n *sqlparser.ComparisonExpr) *ranges.Predicate {
	escape, err := a.exprs.Escape(n)
	a.check("ESCAPE", err)
	return a.test(n.Left, ranges.Like, n.Right).Keep(func(test *ranges.Predicate) bool {
		test.Escape = escape
		return a.table.base.Columns[test.Column].Type.IsString()
	})
}

func (a analysis) compare(left sqlparser.Expr, op ranges.Op, right sqlparser.Expr) *ranges.Predicate {
	if p := a.test(left, op, right); p != nil {
		return p
	}
	return a.test(right, mirrored[op], left)
}

var findsMembers = []ranges.Op{ranges.Equal, ranges.Same, ranges.In, ranges.IsNull, ranges.IsNotNull}

// test returns the tests of the table's columns that follow from one of a column with some values.
func (a analysis) test(subject sqlparser.Expr, op ranges.Op, values ...sqlparser.Expr) *ranges.Predicate {
	name, ok := subject.(*sqlparser.ColName)
	if !ok || slices.ContainsFunc(values, func(v sqlparser.Expr) bool { return !a.isKnown(v) }) {
		return nil
	}
	var terms []*ranges.Predicate
	for _, member := range a.classes.of(name) {
		col := a.columns[member]
		if col.table != a.table || member != name && op == ranges.Like || op == ranges.NotIn && a.excludesFew(col) {
			continue
		}
		// An ENUM or a SET is kept in the order of its numbers, and compared as text.
		if kind := col.definition().Type.Kind; (kind == value.Enum || kind == value.Set) && !slices.Contains(findsMembers, op) {
			continue
		}
		p := &ranges.Predicate{Op: op, Column: col.place, Values: a.compileAll(values)}
		if op == ranges.Equal && a.neverEquals(col, values[0]) {
			return ranges.Any()
		}
		seeks := col.definition().Type.CanSeek
		if op == ranges.Equal || op == ranges.Same {
			seeks = col.definition().Type.CanSeekEqual
		}
		if !slices.ContainsFunc(p.Values, func(v expr.Expr) bool { return !seeks(v.Type()) }) {
			terms = append(terms, p)
		}
	}
	return ranges.All(terms...)
}

// neverEquals reports whether the server sees that a literal is none of an integer column's values.
func (a analysis) neverEquals(col column, node sqlparser.Expr) bool {
	of := &col.definition().Type
	if _, literal := node.(*sqlparser.Literal); !literal || !a.rules.FoldsLiterals || !of.IsInteger() {
		return false
	}
	v, err := a.compile(node).Eval(&expr.Env{})
	_, fit := of.Key(v)
	return err == nil && fit != value.Exact && fit != value.Unusable
}

// excludesFew reports whether the server sees no point in ranges around some values of a column, because it is unique.
func (a analysis) excludesFew(col column) bool {
	return a.rules.ScansForUniqueInequality && slices.ContainsFunc(col.table.base.Indexes, func(ix *schema.Index) bool {
		return ix.Unique && ix.Declared == 1 && ix.Parts[0].Column == col.place
	})
}

// equated returns the columns to which a predicate allows one value.
func equated(p *ranges.Predicate) (columns []int) {
	switch {
	case p == nil:
	case p.Op == ranges.Equal, p.Op == ranges.Same, p.Op == ranges.IsNull:
		columns = []int{p.Column}
	case p.Op == ranges.And:
		for _, term := range p.Terms {
			columns = append(columns, equated(term)...)
		}
	}
	return columns
}
