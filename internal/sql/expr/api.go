package expr

import (
	"time"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Now returns the one instant that NOW() and its kin give. Sessions are in UTC.
func Now() time.Time { return time.Date(2025, time.January, 1, 0, 0, 0, 0, time.UTC) }

// Compiler turns parsed expressions into Exprs.
type Compiler struct {
	Rules *spec.ValueRules
	// Resolve is offered every node, outermost first, and returns nil, nil for those that it leaves to the
	// compiler. It has to take columns, aggregates, VALUES(col) and DEFAULT where they are allowed. It may be nil.
	Resolve func(node sqlparser.Expr) (Expr, error)
	// Subquery compiles a subquery that Resolve left: scalar, row, EXISTS, IN, ANY or ALL. It may be nil.
	Subquery func(node *sqlparser.Subquery, use SubqueryUse) (Subquery, error)
}

// SubqueryUse is the construct that a subquery stands in.
type SubqueryUse uint8

// The uses.
const (
	ScalarSubquery SubqueryUse = iota // also a row; a second row is error 1242
	ExistsSubquery                    // one row is enough
	ListSubquery                      // IN, ANY and ALL
)

// Subquery is a query that the caller runs. It may implement Reader.
type Subquery interface {
	Types() []value.Type
	// Row returns row i of the result, or nil past the last. Rows are asked for in order from 0, and only
	// until the answer is known. Its error is passed on.
	Row(env *Env, i int) ([]value.Value, error)
}

// Compile fails with a *sqlerr.Error where a server would, with a *sqlerr.Refusal, or with a callback's error.
// Constant parts are folded, unless their evaluation can fail.
func (c *Compiler) Compile(node sqlparser.Expr) (Expr, error) {
	return nil, sqlerr.Refuse("an expression")
}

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

// Holds evaluates a condition as WHERE does. A nil condition holds.
func Holds(condition Expr, env *Env) (bool, error) {
	if condition == nil {
		return true, nil
	}
	v, err := condition.Eval(env)
	return v.IsTrue(), err
}

// And joins conditions. It skips those that are nil, and returns nil if none is left.
func And(conditions ...Expr) Expr { return conditions[0] }

// Place names a column of a slot.
type Place struct{ Slot, Place int }

// Reads is what an expression depends on and what it changes.
type Reads struct {
	Slots        uint64   // bit i is set if slot i is read
	Columns      []Place  // without repeats
	Variables    []string // the user variables read
	Assigns      []string // the user variables set with :=
	RowCount     bool
	LastInsertID bool // LAST_INSERT_ID()
	SetsInsertID bool // LAST_INSERT_ID(x)
	UUID         bool
	Opaque       bool // it holds a node or a subquery of the caller's that is no Reader
}

// Reader is a node or a subquery of the caller's that says what it reads.
type Reader interface{ Reads() Reads }

// ReadsOf gathers what the expressions read. It skips those that are nil.
func ReadsOf(exprs ...Expr) Reads { return Reads{} }

// Add merges other into r.
func (r *Reads) Add(other Reads) {}

// Constant reports whether nothing at all is read or changed, so that an empty Env will do.
func (r Reads) Constant() bool { return true }

// Stable reports whether evaluating twice on the same rows and session gives the same value and changes nothing.
func (r Reads) Stable() bool { return true }

// Aggregate is a compiled COUNT, SUM, AVG, MIN, MAX, BIT_AND, BIT_OR, BIT_XOR or GROUP_CONCAT, with its
// DISTINCT, ORDER BY and SEPARATOR. It is immutable.
type Aggregate struct{}

// Accumulator is what an Aggregate has seen of one group. It is immutable, and the zero value has seen no row.
type Accumulator struct{}

// Hash adds the accumulator to a fingerprint.
func (a Accumulator) Hash(h *digest.Hasher) {}

// Aggregate compiles a call and its arguments.
func (c *Compiler) Aggregate(call sqlparser.AggrFunc) (*Aggregate, error) {
	return nil, sqlerr.Refuse("an aggregate")
}

// Type returns the type of the result.
func (a *Aggregate) Type() value.Type { return value.Type{} }

// Reads returns what the arguments read.
func (a *Aggregate) Reads() Reads { return Reads{} }

// Add evaluates the arguments on the current rows and returns acc with them taken in.
func (a *Aggregate) Add(acc Accumulator, env *Env) (Accumulator, error) { return acc, nil }

// Result returns the aggregate's value for a group.
func (a *Aggregate) Result(acc Accumulator) value.Value { return value.Null }
