package expr

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// choice is CASE or IF. Like coalesce, it evaluates only the operands that it needs.
type choice struct {
	operation
	subject   Expr // nil if the tests are conditions
	tests     []Expr
	results   []Expr // one for each test, then the ELSE
	comparers []value.Comparer
	rules     *dialect.ValueRules
}

func (c *Compiler) caseExpr(n *sqlparser.CaseExpr) (Expr, error) {
	nodes := []sqlparser.Expr{n.Expr}
	for _, when := range n.Whens {
		nodes = append(nodes, when.Cond, when.Val)
	}
	args, err := c.compileAll(append(nodes, n.Else)...)
	if err != nil {
		return nil, err
	}
	if n.Else == nil {
		args = append(args, literal(value.Null))
	}
	return c.choice(args, n.Expr != nil)
}

// choice takes the operands in the order of CASE: the subject, if any, each test and its result, and the ELSE.
func (c *Compiler) choice(args []Expr, hasSubject bool) (e Expr, err error) {
	node := &choice{operation: operation{args: args}, rules: c.Rules}
	if hasSubject {
		node.subject, args = args[0], args[1:]
	}
	for ; len(args) > 1; args = args[2:] {
		node.tests, node.results = append(node.tests, args[0]), append(node.results, args[1])
	}
	node.results = append(node.results, args[0])
	node.of, err = c.unify(node.results)
	if err == nil && hasSubject {
		node.comparers, err = c.comparersWith(node.subject, node.tests)
	}
	if err != nil {
		return nil, err
	}
	return fold(node), nil
}

func (c *Compiler) unify(branches []Expr) (value.Type, error) {
	types := typesOf(branches)
	for i, branch := range branches {
		if c.Rules.LiteralsKeepFloat && fitsFloat(branch) && slices.ContainsFunc(types, func(t value.Type) bool { return t.Kind == value.Float }) {
			types[i].Kind = value.MediumInt
		}
	}
	t, err := value.Unify(types...)
	if t.Kind == value.Float && c.Rules.ChosenFloatIsDouble {
		t = numeric(t)
	}
	if t.Derivation == value.Printed {
		t.Collation = value.DefaultCollation(c.Rules)
	}
	return t, err
}

// fitsFloat reports whether e is a constant integer that a FLOAT holds exactly.
func fitsFloat(e Expr) bool {
	constant, ok := e.(*Constant)
	return ok && constant.Value.IsInteger() && max(constant.Value.Int64(), -constant.Value.Int64()) <= 1<<24
}

func (c *choice) Eval(env *Env) (value.Value, error) {
	branch, err := c.branch(env)
	if err != nil {
		return value.Null, err
	}
	v, err := c.results[branch].Eval(env)
	switch {
	case c.of.Kind == value.Decimal && !c.rules.BranchesShareScale && !v.IsNull():
		v, _ = v.Exact()
		return v, err
	case c.of.Kind == value.Dynamic && c.rules.BranchesShareScale:
		return widenDynamic(v, c.results, env, c.rules), err
	}
	return c.of.Widen(v), err
}

// widenDynamic shows an exact number with the most digits that any branch has, now that the variables are known.
func widenDynamic(v value.Value, branches []Expr, env *Env, rules *dialect.ValueRules) value.Value {
	if !v.IsInteger() && !v.IsDecimal() {
		return v
	}
	scale := v.Scale(rules)
	for _, branch := range branches {
		if name, ok := branch.(userVariable); ok {
			if held := env.Session.Variables.Get(string(name)); held.IsDecimal() {
				scale = held.Scale(rules)
			}
		} else if t := branch.Type(); t.Kind == value.Decimal || t.Kind == value.Dynamic {
			scale = max(scale, t.Scale)
		}
	}
	if scale == 0 {
		return v
	}
	return (&value.Type{Kind: value.Decimal, Scale: scale}).Widen(v)
}

func (c *choice) branch(env *Env) (i int, err error) {
	var subject, candidate value.Value
	if c.subject != nil {
		if subject, err = c.subject.Eval(env); err != nil {
			return 0, err
		}
	}
	for i, test := range c.tests {
		t := unknown
		candidate, err = test.Eval(env)
		if c.subject == nil {
			t, err = nonZero(candidate, err, env, c.rules)
		} else if err == nil {
			t, err = equal.between(subject, candidate, &c.comparers[i], env)
		}
		if t == yes || err != nil {
			return i, err
		}
	}
	return len(c.tests), nil
}

// coalesce is COALESCE or IFNULL.
type coalesce struct {
	operation
	rules *dialect.ValueRules
}

func (c *Compiler) coalesce(args []Expr) (Expr, error) {
	t, err := c.unify(args)
	if err != nil {
		return nil, err
	}
	return fold(&coalesce{operation{t, args}, c.Rules}), nil
}

func (c *coalesce) Eval(env *Env) (value.Value, error) {
	for _, arg := range c.args {
		switch v, err := arg.Eval(env); {
		case v.IsNull() && err == nil:
		case c.of.Kind == value.Dynamic:
			return widenDynamic(v, c.args, env, c.rules), err
		default:
			return c.of.Widen(v), err
		}
	}
	return value.Null, nil
}

func (c *Compiler) nullIf(args []Expr) (Expr, error) {
	if e := c.doomedByDate(args); e != nil {
		return e, nil
	}
	comparers, err := c.comparersWith(args[0], args[1:])
	if err != nil {
		return nil, err
	}
	return c.apply(function{result: always(args[0].Type()), takesNull: true, eval: func(f *frame) value.Value {
		same, err := equal.between(f.args[0], f.args[1], &comparers[0], f.env)
		if same == yes || err != nil {
			return f.fail(err)
		}
		return f.args[0]
	}}, args...)
}

// field is FIELD(), the place of the first operand among the rest.
func (c *Compiler) field(args []Expr) (Expr, error) {
	candidates := args[1:]
	if c.Rules.SubjectDecidesCollation && !slices.ContainsFunc(args, func(e Expr) bool { return e.Type().Collation == nil }) {
		candidates = slices.Repeat(args[:1], len(candidates))
	}
	comparers, err := c.comparersWith(args[0], candidates)
	if err != nil {
		return nil, err
	}
	return c.apply(function{result: signed, takesNull: true, eval: func(f *frame) value.Value {
		if f.hasNumber() {
			f.args[0] = f.number(0)
		}
		for i, candidate := range f.args[1:] {
			if same, err := equal.between(f.args[0], candidate, &comparers[i], f.env); same == yes || err != nil {
				f.fail(err)
				return value.Int(int64(i + 1))
			}
		}
		return value.Int(0)
	}}, args...)
}

// extremum is GREATEST for the relation greater, and LEAST for less.
func extremum(r relation) func(*Compiler, []Expr) (Expr, error) {
	return func(c *Compiler, args []Expr) (Expr, error) {
		if _, err := c.comparersWith(args[0], args[1:]); err != nil {
			return nil, err
		}
		t, err := c.extremumType(typesOf(args))
		if err != nil {
			return nil, err
		}
		return c.apply(function{result: always(t), eval: func(f *frame) value.Value { return f.extremum(r) }}, args...)
	}
}

func (f *frame) extremum(r relation) value.Value {
	t := f.call.of
	if t.Kind == value.Dynamic {
		types := make([]value.Type, len(f.args))
		for i, arg := range f.args {
			types[i] = arg.Type()
			if arg.IsDecimal() {
				types[i].Scale = arg.Scale(f.rules)
			}
			if _, constant := f.call.args[i].(*Constant); constant {
				types[i].Derivation = value.Coercible
			}
		}
		var err error
		if t, err = (&Compiler{Rules: f.rules}).extremumType(types); err != nil {
			return f.fail(err)
		}
	}
	best := value.Null
	for i, arg := range f.args {
		if t.IsNumber() {
			arg = f.number(i)
		} else if t.IsTemporal() {
			// The engines differ on text that is not spelt as the dates are.
			arg = f.temporal(i, t.Kind, t.Scale)
			if arg.IsNull() || f.args[i].IsText() && f.args[i].String() != arg.String() {
				return f.fail(sqlerr.Refuse("GREATEST or LEAST of a date and %s", f.args[i].Literal()))
			}
		}
		arg = t.Widen(arg)
		if i == 0 || r.accepts(t.Compare(arg, best)) == yes {
			best = arg
		}
	}
	return best
}

// extremumType is the type that GREATEST and LEAST compare in. Dates win over text.
func (c *Compiler) extremumType(types []value.Type) (value.Type, error) {
	t, err := value.Unify(types...)
	if !t.IsString() || err != nil {
		return t, err
	}
	temporals := slices.DeleteFunc(slices.Clone(types), func(t value.Type) bool { return !t.IsTemporal() })
	switch {
	case len(temporals) > 0:
		return value.Unify(temporals...)
	case slices.ContainsFunc(types, func(t value.Type) bool { return t.IsNumber() }) && !c.Rules.ExtremaPreferText:
		return value.Type{Kind: value.Double}, nil
	}
	return t, nil
}
