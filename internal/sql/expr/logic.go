package expr

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// truth is SQL's three-valued logic, ordered so that AND is min and OR is max.
type truth int8

const (
	no truth = iota - 1
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) value() value.Value {
	if t == unknown {
		return value.Null
	}
	return value.Bool(t == yes)
}

// judge evaluates a condition.
func judge(e Expr, env *Env, rules *dialect.ValueRules) (truth, error) {
	v, err := e.Eval(env)
	if v.IsText() && err == nil {
		if t := e.Type(); t.TakesAsTrue(v) {
			return yes, nil
		}
	}
	return nonZero(v, err, env, rules)
}

// nonZero tests the outcome of an evaluation as a number, as IF and CASE do even with JSON.
func nonZero(v value.Value, err error, env *Env, rules *dialect.ValueRules) (truth, error) {
	switch {
	case err != nil || v.IsNull():
		return unknown, err
	case env.Strict && v.IsText():
		_, err = number(v, env, rules)
	}
	return truthOf(v.IsTrue()), err
}

// anyEngine stands in where no Compiler is at hand. Engines differ only in whether a write may test an empty string.
var anyEngine dialect.ValueRules

// Holds evaluates a condition as WHERE does. A nil condition holds.
func Holds(condition Expr, env *Env) (bool, error) {
	if condition == nil {
		return true, nil
	}
	t, err := judge(condition, env, &anyEngine)
	return t == yes && err == nil, err
}

// And joins conditions. It skips those that are nil, and returns nil if none is left.
func And(conditions ...Expr) Expr {
	conditions = slices.DeleteFunc(slices.Clone(conditions), func(e Expr) bool { return e == nil })
	switch len(conditions) {
	case 0:
		return nil
	case 1:
		return conditions[0]
	}
	return fold(&junction{operation{args: conditions}, no, &anyEngine})
}

// junction is AND, which a no decides, or OR, which a yes decides.
type junction struct {
	operation
	decisive truth
	rules    *dialect.ValueRules
}

func (c *Compiler) junction(decisive truth, left, right sqlparser.Expr) (Expr, error) {
	args, err := c.compileAll(left, right)
	if err != nil {
		return nil, err
	}
	return fold(&junction{operation{args: args}, decisive, c.Rules}), nil
}

func (j *junction) Eval(env *Env) (value.Value, error) {
	result := -j.decisive
	for _, arg := range j.args {
		switch t, err := judge(arg, env, j.rules); {
		case err != nil || t == j.decisive:
			return t.value(), err
		case t == unknown:
			result = unknown
		}
	}
	return result.value(), nil
}

// truthTable gives the results for no, unknown and yes.
type truthTable [3]truth

var (
	notTest = truthTable{yes, unknown, no}
	isTests = map[sqlparser.IsExprOperator]truthTable{
		sqlparser.IsNullOp: {no, yes, no}, sqlparser.IsNotNullOp: {yes, no, yes},
		sqlparser.IsTrueOp: {no, no, yes}, sqlparser.IsNotTrueOp: {yes, yes, no},
		sqlparser.IsFalseOp: {yes, no, no}, sqlparser.IsNotFalseOp: {no, yes, yes},
	}
)

// test is NOT or IS.
type test struct {
	operation
	table truthTable
	rules *dialect.ValueRules
}

func (c *Compiler) test(table truthTable, node sqlparser.Expr) (Expr, error) {
	arg, err := c.Compile(node)
	if err != nil {
		return nil, err
	}
	return fold(&test{operation{args: []Expr{arg}}, table, c.Rules}), nil
}

func (c *Compiler) negatedIf(negated bool, e Expr) Expr {
	if !negated {
		return e
	}
	return fold(&test{operation{args: []Expr{e}}, notTest, c.Rules})
}

func (t *test) Eval(env *Env) (value.Value, error) {
	if t.table[0] == t.table[2] { // IS NULL does not read its operand as a number
		v, err := t.args[0].Eval(env)
		return value.Bool(v.IsNull() == (t.table[1] == yes)), err
	}
	operand, err := judge(t.args[0], env, t.rules)
	return t.table[operand-no].value(), err
}

var xor = function{result: signed, eval: func(f *frame) value.Value {
	return value.Bool((f.float(0) != 0) != (f.float(1) != 0))
}}
