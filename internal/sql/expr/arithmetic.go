package expr

import (
	"errors"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

var (
	operators = map[sqlparser.BinaryExprOperator]value.Operator{
		sqlparser.PlusOp: value.Plus, sqlparser.MinusOp: value.Minus, sqlparser.MultOp: value.Times,
		sqlparser.DivOp: value.Divide, sqlparser.IntDivOp: value.IntegerDivide, sqlparser.ModOp: value.Modulo,
	}
	bitOperators = map[sqlparser.BinaryExprOperator]func(a, b uint64) uint64{
		sqlparser.BitAndOp:     func(a, b uint64) uint64 { return a & b },
		sqlparser.BitOrOp:      func(a, b uint64) uint64 { return a | b },
		sqlparser.BitXorOp:     func(a, b uint64) uint64 { return a ^ b },
		sqlparser.ShiftLeftOp:  func(a, b uint64) uint64 { return a << b },
		sqlparser.ShiftRightOp: func(a, b uint64) uint64 { return a >> b },
	}
)

func (c *Compiler) binary(n *sqlparser.BinaryExpr) (Expr, error) {
	if apply, ok := bitOperators[n.Operator]; ok {
		return c.call(function{result: unsigned, eval: func(f *frame) value.Value {
			return value.Uint(apply(f.bitOperand(0), f.bitOperand(1)))
		}}, n.Left, n.Right)
	}
	op, ok := operators[n.Operator]
	if !ok {
		return nil, sqlerr.Refuse("the operator %s", n.Operator.ToString())
	}
	args, err := c.compileAll(n.Left, n.Right)
	if err != nil {
		return nil, err
	}
	return fold(&arithmetic{operation{resultOf(op, args[0].Type(), args[1].Type(), c.Rules), args}, op, c.Rules}), nil
}

// bitOperand is bits for the operators that some engines also apply to whole binary strings.
func (f *frame) bitOperand(i int) uint64 {
	t := f.call.args[i].Type()
	if f.rules.BitOperatorsOnBytes && t.Collation == value.Binary && t.Derivation <= value.Implicit {
		f.fail(sqlerr.Refuse("a bit operator on a binary string"))
	}
	return f.bits(i)
}

// numeric returns the type that values of t have in arithmetic.
func numeric(t value.Type) value.Type {
	switch {
	case t.Kind <= value.Bit:
		return value.Type{Unsigned: t.Unsigned}
	case t.Kind == value.Decimal, t.IsTemporal() && t.Scale > 0:
		return value.Type{Kind: value.Decimal, Length: value.MaxDigits, Scale: t.Scale}
	case t.IsTemporal():
		return value.Type{}
	case t.IsNumber():
		return value.Type{Kind: value.Double, Length: t.Length, Scale: t.Scale}
	case t.Kind == value.Dynamic:
		return t
	}
	return value.Type{Kind: value.Double}
}

func resultOf(op value.Operator, left, right value.Type, rules *dialect.ValueRules) value.Type {
	a, b := numeric(left), numeric(right)
	switch kind := max(a.Kind, b.Kind); {
	case kind == value.Dynamic:
		return value.Type{Kind: value.Dynamic}
	case op == value.IntegerDivide, kind == value.BigInt && op != value.Divide:
		return value.Type{Unsigned: a.Unsigned || b.Unsigned && op != value.Modulo}
	case kind != value.Double:
		return value.Type{Kind: value.Decimal, Length: value.MaxDigits, Scale: op.Scale(a.Scale, b.Scale, rules)}
	case op == value.Divide:
		a.Scale = max(a.Scale, b.Scale) + value.DivisionDigits
	}
	t, _ := value.Unify(a, b) // numbers have no collations to clash
	return t
}

type arithmetic struct {
	operation
	op    value.Operator
	rules *dialect.ValueRules
}

func (a *arithmetic) Eval(env *Env) (value.Value, error) {
	left, right, err := a.both(env)
	if err != nil || left.IsNull() || right.IsNull() {
		return value.Null, err
	}
	if !left.IsInteger() || !right.IsInteger() {
		if left, err = number(left, env, a.rules); err != nil {
			return value.Null, err
		}
		if right, err = number(right, env, a.rules); err != nil {
			return value.Null, err
		}
	}
	result, err := a.op.Apply(left, right, a.rules)
	if err != nil && errors.Is(err, value.ErrDivisionByZero) {
		return value.Null, divisionByZero(env)
	}
	return result, err
}

func number(v value.Value, env *Env, rules *dialect.ValueRules) (value.Value, error) {
	n, loss := v.Number()
	if env.Strict {
		return n, loss.Err("DOUBLE", v, rules)
	}
	return n, nil
}

func divisionByZero(env *Env) error {
	if env.Strict && !env.Session.Settings.Switches(DivisionErrors) {
		return sqlerr.New(1365, "Division by 0")
	}
	return nil
}

func (c *Compiler) unary(n *sqlparser.UnaryExpr) (Expr, error) {
	switch n.Operator {
	case sqlparser.UMinusOp:
		return c.negation(n.Expr)
	case sqlparser.TildaOp:
		return c.call(function{result: unsigned, eval: func(f *frame) value.Value { return value.Uint(^f.bitOperand(0)) }}, n.Expr)
	case sqlparser.BangOp:
		return c.test(notTest, n.Expr)
	case sqlparser.NStringOp:
		return c.introduced("utf8", n.Expr)
	}
	return c.Compile(n.Expr)
}

func (c *Compiler) negation(node sqlparser.Expr) (Expr, error) {
	arg, err := c.Compile(node)
	if err != nil {
		return nil, err
	}
	if constant, ok := arg.(*Constant); ok && constant.Value.IsInteger() {
		return literal(constant.Value.Negate()), nil // a DECIMAL if it overflows
	}
	return c.apply(function{
		result: func(args []Expr) value.Type {
			t := numeric(args[0].Type())
			t.Unsigned = false
			return t
		},
		eval: func(f *frame) value.Value {
			n := f.number(0)
			if n.IsDecimal() || n.Sign() == 0 && f.rules.NoNegativeZero && !n.IsInteger() {
				return f.outcome(value.Minus.Apply(value.Int(0), n, f.rules))
			}
			if negated := n.Negate(); negated.IsInteger() || !n.IsInteger() {
				return negated
			}
			return f.fail(sqlerr.New(1690, "BIGINT value is out of range"))
		},
	}, arg)
}
