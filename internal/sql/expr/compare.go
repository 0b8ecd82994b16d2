package expr

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// relation is the set of orderings that a comparison accepts.
type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
	nullSafe
)

var relations = map[sqlparser.ComparisonExprOperator]relation{
	sqlparser.EqualOp: equal, sqlparser.NotEqualOp: less | greater, sqlparser.NullSafeEqualOp: equal | nullSafe,
	sqlparser.LessThanOp: less, sqlparser.LessEqualOp: less | equal,
	sqlparser.GreaterThanOp: greater, sqlparser.GreaterEqualOp: greater | equal,
}

func (r relation) accepts(order int) truth {
	switch {
	case order < 0:
		return truthOf(r&less != 0)
	case order > 0:
		return truthOf(r&greater != 0)
	}
	return truthOf(r&equal != 0)
}

func (r relation) between(a, b value.Value, comparer *value.Comparer, env *Env) (truth, error) {
	switch {
	case !a.IsNull() && !b.IsNull():
		order, err := comparer.Compare(a, b, env.Strict)
		return r.accepts(order), err
	case r&nullSafe != 0:
		return truthOf(a == b), nil
	}
	return unknown, nil
}

// betweenRows compares field by field. A NULL leaves an order unknown at once, but equality only if no later
// field differs.
func (r relation) betweenRows(a, b []value.Value, comparers []value.Comparer, env *Env) (truth, error) {
	result := r.accepts(0)
	for i := range a {
		if a[i].IsNull() || b[i].IsNull() {
			switch {
			case r&nullSafe != 0 && a[i] != b[i]:
				return no, nil
			case r.accepts(-1) != r.accepts(1):
				return unknown, nil
			case r&nullSafe == 0:
				result = unknown
			}
			continue
		}
		if order, err := comparers[i].Compare(a[i], b[i], env.Strict); order != 0 || err != nil {
			return r.accepts(order), err
		}
	}
	return result, nil
}

// comparers pairs the fields of two rows.
func (c *Compiler) comparers(left, right []value.Type) ([]value.Comparer, error) {
	if len(left) != len(right) {
		return nil, wrongWidth(len(left))
	}
	comparers := make([]value.Comparer, len(left))
	for i := range left {
		comparer, err := value.NewComparer(left[i], right[i])
		if err != nil {
			return nil, err
		}
		comparers[i] = comparer.For(c.Rules)
	}
	return comparers, nil
}

// comparersWith pairs one operand with each of several.
func (c *Compiler) comparersWith(subject Expr, others []Expr) ([]value.Comparer, error) {
	types := typesOf(append([]Expr{subject}, others...))
	if len(types) > 2 && !slices.ContainsFunc(types, func(t value.Type) bool { return t.Collation == nil }) {
		// All the pairs share one collation.
		shared, err := value.CollateToCompare(types...)
		if err != nil {
			return nil, err
		}
		for i := range types {
			types[i].Collation = shared.Collation
		}
	}
	return c.comparers(slices.Repeat(types[:1], len(others)), types[1:])
}

func wrongWidth(columns int) error {
	return sqlerr.New(1241, "Operand should contain %d column(s)", columns)
}

// row compiles an operand that may have several fields.
func (c *Compiler) row(node sqlparser.Expr) ([]Expr, error) {
	switch n := node.(type) {
	case sqlparser.ValTuple:
		if slices.ContainsFunc(n, func(field sqlparser.Expr) bool { _, ok := field.(sqlparser.ValTuple); return ok }) {
			return nil, sqlerr.Refuse("a row inside a row")
		}
		return c.compileAll(n...)
	case *sqlparser.FuncExpr:
		if n.Name.EqualString("row") && len(n.Exprs) > 1 {
			return c.row(sqlparser.ValTuple(n.Exprs))
		}
	case *sqlparser.Subquery:
		if c.Resolve != nil {
			if e, err := c.Resolve(n); e != nil || err != nil {
				return []Expr{e}, err
			}
		}
		return c.subqueryFields(n)
	}
	return c.compileAll(node)
}

// single compiles a row or a subquery where one value is wanted.
func (c *Compiler) single(node sqlparser.Expr) (e Expr, err error) {
	var fields []Expr
	if query, ok := node.(*sqlparser.Subquery); ok {
		fields, err = c.subqueryFields(query)
	} else {
		fields, err = c.row(node)
	}
	switch {
	case err != nil:
		return nil, err
	case len(fields) != 1:
		return nil, wrongWidth(1)
	}
	return fields[0], nil
}

func (c *Compiler) comparison(n *sqlparser.ComparisonExpr) (Expr, error) {
	switch n.Operator {
	case sqlparser.LikeOp, sqlparser.NotLikeOp:
		return c.like(n)
	case sqlparser.RegexpOp, sqlparser.NotRegexpOp:
		return c.regexp(n.Left, n.Right, n.Operator == sqlparser.NotRegexpOp)
	}
	left, err := c.row(n.Left)
	if err != nil {
		return nil, err
	}
	query, isQuery := n.Right.(*sqlparser.Subquery)
	list, isList := n.Right.(sqlparser.ValTuple)
	switch in := n.Operator == sqlparser.InOp || n.Operator == sqlparser.NotInOp; {
	case isQuery && n.Operator == sqlparser.InOp:
		return c.quantified(left, equal, yes, query)
	case isQuery && n.Operator == sqlparser.NotInOp:
		return c.quantified(left, less|greater, no, query)
	case isQuery && n.Modifier != sqlparser.Missing:
		return c.quantified(left, relations[n.Operator], truthOf(n.Modifier == sqlparser.Any), query)
	case in && !isList:
		return nil, reject(n.Right)
	case in:
		e, err := c.against(left, equal, list...)
		if err != nil {
			return nil, err
		}
		return c.negatedIf(n.Operator == sqlparser.NotInOp, e), nil
	}
	return c.against(left, relations[n.Operator], n.Right)
}

// against compiles a test of whether a value or a row stands in a relation to any of the candidates.
func (c *Compiler) against(left []Expr, r relation, candidates ...sqlparser.Expr) (Expr, error) {
	args := slices.Clone(left)
	for _, candidate := range candidates {
		right, err := c.row(candidate)
		if err != nil {
			return nil, err
		}
		if len(right) != len(left) {
			return nil, wrongWidth(len(left))
		}
		args = append(args, right...)
	}
	if len(candidates) == 1 {
		if e := c.doomedByDate(args); e != nil {
			return e, nil
		}
	}
	if len(args) == 2 && max(args[0].Type().Kind, args[1].Type().Kind) == value.JSON ||
		len(args) == 2 && args[0].Type().Kind == value.JSON && args[1].Type().Kind == value.Dynamic {
		return c.compareJSON(r, args[0], args[1], candidates[0])
	}
	if len(left) == 1 {
		comparers, err := c.comparersWith(left[0], args[1:])
		if err != nil {
			return nil, err
		}
		return fold(&comparison{operation{args: args}, r, comparers}), nil
	}
	comparers, err := c.comparers(slices.Repeat(typesOf(left), len(candidates)), typesOf(args[len(left):]))
	if err != nil {
		return nil, err
	}
	return fold(&rowComparison{operation{args: args}, r, comparers, len(left)}), nil
}

// comparison holds if its first operand stands in the relation to any of the others: there are several for IN.
type comparison struct {
	operation
	relation  relation
	comparers []value.Comparer
}

func (c *comparison) Eval(env *Env) (value.Value, error) {
	subject, err := c.args[0].Eval(env)
	if err != nil || subject.IsNull() && c.relation&nullSafe == 0 {
		return value.Null, err
	}
	result := no
	for i := 0; i < len(c.comparers) && result != yes; i++ {
		candidate, err := c.args[i+1].Eval(env)
		if err != nil {
			return value.Null, err
		}
		t, err := c.relation.between(subject, candidate, &c.comparers[i], env)
		if err != nil {
			return value.Null, err
		}
		result = max(result, t)
	}
	return result.value(), nil
}

// rowComparison is comparison for rows, whose fields lie one after another in the operands.
type rowComparison struct {
	operation
	relation  relation
	comparers []value.Comparer
	width     int
}

func (c *rowComparison) Eval(env *Env) (value.Value, error) {
	fields, err := evalAll(c.args, env)
	result := no
	for i := 0; i < len(c.comparers) && result != yes && err == nil; i += c.width {
		var t truth
		t, err = c.relation.betweenRows(fields[:c.width], fields[c.width+i:], c.comparers[i:], env)
		result = max(result, t)
	}
	return result.value(), err
}

type between struct {
	operation
	comparers []value.Comparer
}

func (c *Compiler) between(n *sqlparser.BetweenExpr) (Expr, error) {
	args, err := c.compileAll(n.Left, n.From, n.To)
	if err != nil {
		return nil, err
	}
	comparers, err := c.comparersWith(args[0], args[1:])
	if err != nil {
		return nil, err
	}
	return c.negatedIf(!n.IsBetween, fold(&between{operation{args: args}, comparers})), nil
}

func (b *between) Eval(env *Env) (value.Value, error) {
	subject, low, err := b.both(env)
	if err != nil {
		return value.Null, err
	}
	high, err := b.args[2].Eval(env)
	if err != nil {
		return value.Null, err
	}
	if subject.IsText() && (low.IsText() && isNumber(high) || high.IsText() && isNumber(low)) {
		subject, _ = subject.Number() // one number makes both comparisons numeric
	}
	above, err := (greater | equal).between(subject, low, &b.comparers[0], env)
	if err != nil {
		return value.Null, err
	}
	below, err := (less | equal).between(subject, high, &b.comparers[1], env)
	return min(above, below).value(), err
}

func isNumber(v value.Value) bool {
	t := v.Type()
	return t.IsNumber()
}
