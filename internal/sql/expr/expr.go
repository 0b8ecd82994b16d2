// Package expr compiles and evaluates scalar expressions.
package expr

import (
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
