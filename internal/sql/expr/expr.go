// Package expr compiles and evaluates scalar expressions.
package expr

import (
	"time"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Expr is a compiled expression. It is immutable, so goroutines share it.
type Expr interface {
	// Eval fails with a *sqlerr.Error or a *sqlerr.Refusal, or passes on the error of a node that the caller supplied.
	Eval(env *Env) (value.Value, error)
	Type() value.Type
}

// Env is what an expression can read.
type Env struct {
	Rows    []*value.Row // the current row of each slot; nil reads as all NULL
	Session Session
	Strict  bool // a write without IGNORE, where bad conversions and division by zero are errors
}

// Now returns the one instant that NOW() and its kin give unless the clock is set. Sessions are in UTC.
func Now() time.Time { return value.Today().Time() }

// Column reads place Place of the row in slot Slot.
type Column struct {
	Slot, Place int
	Of          value.Type
}

// Eval implements Expr.
func (c *Column) Eval(env *Env) (value.Value, error) {
	if row := env.Rows[c.Slot]; row != nil {
		return row.Values[c.Place], nil
	}
	return value.Null, nil
}

// Type implements Expr.
func (c *Column) Type() value.Type { return c.Of }

// Constant is a value that is known before the statement runs.
type Constant struct {
	Value value.Value
	Of    value.Type
}

// Eval implements Expr.
func (c *Constant) Eval(*Env) (value.Value, error) { return c.Value, nil }

// Type implements Expr.
func (c *Constant) Type() value.Type { return c.Of }

// literal makes a constant whose collation gives way to a column's.
func literal(v value.Value) *Constant {
	t := v.Type()
	t.Derivation = value.Coercible
	return &Constant{v, t}
}

// operation is what all of this package's inner nodes have.
type operation struct {
	of   value.Type
	args []Expr
}

func (o *operation) Type() value.Type { return o.of }
func (o *operation) operands() []Expr { return o.args }

// composite is a node with operands.
type composite interface {
	Expr
	operands() []Expr
}

// both evaluates the two operands of a binary node.
func (o *operation) both(env *Env) (a, b value.Value, err error) {
	if a, err = o.args[0].Eval(env); err == nil {
		b, err = o.args[1].Eval(env)
	}
	return a, b, err
}

func evalAll(exprs []Expr, env *Env) ([]value.Value, error) {
	values := make([]value.Value, len(exprs))
	for i, e := range exprs {
		var err error
		if values[i], err = e.Eval(env); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func typesOf(exprs []Expr) []value.Type {
	types := make([]value.Type, len(exprs))
	for i, e := range exprs {
		types[i] = e.Type()
	}
	return types
}

// fold replaces a node that depends only on its operands by its value, if they are constant and it cannot fail.
func fold(node composite) Expr {
	for _, arg := range node.operands() {
		if _, constant := arg.(*Constant); !constant {
			return node
		}
	}
	v, err := node.Eval(&Env{Strict: true})
	if err != nil {
		return node
	}
	return &Constant{v, node.Type()}
}
