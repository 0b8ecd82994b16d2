package expr

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

type aggregateKind uint8

const (
	count aggregateKind = iota
	sum
	average
	minimum
	maximum
	bitAnd
	bitOr
	bitXor
	groupConcat
)

var aggregateKinds = map[string]aggregateKind{
	"COUNT": count, "SUM": sum, "AVG": average, "MIN": minimum, "MAX": maximum,
	"BIT_AND": bitAnd, "BIT_OR": bitOr, "BIT_XOR": bitXor, "GROUP_CONCAT": groupConcat,
}

// Aggregate is a compiled COUNT, SUM, AVG, MIN, MAX, BIT_AND, BIT_OR, BIT_XOR or GROUP_CONCAT, with its
// DISTINCT, ORDER BY and SEPARATOR. It is immutable.
type Aggregate struct {
	kind       aggregateKind
	of         value.Type
	args       []Expr // the arguments, then the keys of the ORDER BY
	descending []bool // one for each key
	distinct   bool
	separator  string
	rules      *dialect.ValueRules
}

// Accumulator is what an Aggregate has seen of one group. Assignment copies it, and the zero value has seen no row.
type Accumulator struct {
	count int64
	total value.Value
	rows  *seenRow // only for DISTINCT and GROUP_CONCAT, which are worked out at the end
}

type seenRow struct {
	values  []value.Value
	earlier *seenRow
	sum     digest.Sum // of this row and all earlier ones
}

// Hash adds the accumulator to a fingerprint.
func (a Accumulator) Hash(h *digest.Hasher) {
	h.Word(uint64(a.count))
	a.total.Hash(h)
	if a.rows != nil {
		h.Add(a.rows.sum)
	}
}

// Aggregate compiles a call and its arguments.
func (c *Compiler) Aggregate(call sqlparser.AggrFunc) (*Aggregate, error) {
	kind, known := aggregateKinds[strings.ToUpper(call.AggrName())]
	if window, ok := call.(sqlparser.WindowFunc); !known || ok && window.GetOverClause() != nil {
		return nil, reject(call)
	}
	args, err := c.compileAll(call.GetArgs()...)
	if err != nil {
		return nil, err
	}
	a := &Aggregate{kind: kind, args: args, rules: c.Rules}
	if d, ok := call.(sqlparser.DistinctableAggr); ok {
		a.distinct = d.IsDistinct() && kind != minimum && kind != maximum
	}
	switch kind {
	case count:
		if len(args) > 1 && !a.distinct {
			err = sqlerr.New(1064, "COUNT takes several arguments only with DISTINCT")
		}
	case sum:
		a.of = resultOf(value.Plus, args[0].Type(), value.Type{Kind: value.Decimal}, c.Rules)
	case average:
		a.of = resultOf(value.Divide, args[0].Type(), value.Type{}, c.Rules)
	case minimum, maximum:
		a.of, err = c.unify(args)
		if a.of.Kind == value.JSON {
			err = sqlerr.Refuse("a comparison of JSON values")
		} else if a.of.Kind == value.Bit && !c.Rules.ExtremaKeepBits {
			a.of = value.Type{Unsigned: true}
		}
	case bitAnd, bitOr, bitXor:
		a.of.Unsigned = true
	case groupConcat:
		err = c.defineConcat(a, call.(*sqlparser.GroupConcatExpr))
	}
	return a, err
}

func (c *Compiler) defineConcat(a *Aggregate, call *sqlparser.GroupConcatExpr) (err error) {
	if call.Limit != nil {
		return sqlerr.Refuse("LIMIT in GROUP_CONCAT()")
	}
	if a.of, err = value.Collate(typesOf(a.args)...); err != nil {
		return err
	}
	a.of.Length, a.separator = c.Rules.GroupConcatBytes, ","
	if call.Separator != "" {
		a.separator = value.Unquote(call.Separator)
	}
	if a.of.Collation == nil {
		a.of.Collation = value.DefaultCollation(c.Rules)
	}
	for _, order := range call.OrderBy {
		node := order.Expr
		if position, ok := node.(*sqlparser.Literal); ok && position.Type == sqlparser.IntVal {
			i, _ := strconv.Atoi(position.Val)
			if i < 1 || i > len(call.Exprs) {
				return sqlerr.New(1054, "Unknown column '%s' in 'order clause'", position.Val)
			}
			node = call.Exprs[i-1]
		}
		key, err := c.Compile(node)
		if err != nil {
			return err
		}
		a.args, a.descending = append(a.args, key), append(a.descending, order.Direction == sqlparser.DescOrder)
	}
	return nil
}

// Type returns the type of the result.
func (a *Aggregate) Type() value.Type { return a.of }

// Reads returns what the arguments read.
func (a *Aggregate) Reads() Reads { return ReadsOf(a.args...) }

// arguments cuts the keys of the ORDER BY off a row.
func (a *Aggregate) arguments(row []value.Value) []value.Value {
	return row[:len(row)-len(a.descending)]
}

// Add evaluates the arguments on the current rows and takes them into acc, unless one of them fails.
func (a *Aggregate) Add(acc *Accumulator, env *Env) error {
	switch {
	case len(a.args) == 0:
		acc.count++
		return nil
	case a.distinct || a.kind == groupConcat:
		return a.keep(acc, env)
	}
	v, err := a.args[0].Eval(env)
	if err != nil || v.IsNull() {
		return err
	}
	return a.take(acc, v, env)
}

func (a *Aggregate) keep(acc *Accumulator, env *Env) error {
	values, err := evalAll(a.args, env)
	if err != nil || slices.Contains(a.arguments(values), value.Null) {
		return err
	}
	if a.kind == sum || a.kind == average {
		values[0], err = number(values[0], env, a.rules)
	}
	row := &seenRow{values, acc.rows, value.Digest(values)}
	if acc.rows != nil {
		row.sum = acc.rows.sum.Then(row.sum)
	}
	acc.count++
	acc.rows = row
	return err
}

// take adds a value that is not NULL to the running total.
func (a *Aggregate) take(acc *Accumulator, v value.Value, env *Env) (err error) {
	switch a.kind {
	case sum, average:
		if acc.total.IsNull() {
			acc.total = value.Fixed(0, 0)
		}
		v, err = number(v, env, a.rules)
		if err == nil {
			acc.total, err = value.Plus.Apply(acc.total, v, a.rules)
		}
	case minimum, maximum:
		v = a.of.Widen(v)
		if order := a.of.Compare(v, acc.total); acc.total.IsNull() || order != 0 && order < 0 == (a.kind == minimum) {
			acc.total = v
		}
	case bitAnd:
		acc.total = value.Uint(a.Result(*acc).Counter() & uint64(v.Int64()))
	case bitOr:
		acc.total = value.Uint(acc.total.Counter() | uint64(v.Int64()))
	case bitXor:
		acc.total = value.Uint(acc.total.Counter() ^ uint64(v.Int64()))
	}
	acc.count++
	return err
}

// Result returns the aggregate's value for a group.
func (a *Aggregate) Result(acc Accumulator) value.Value {
	if acc.rows != nil {
		rows := a.kept(acc)
		if a.kind == groupConcat {
			return a.concatenate(rows)
		}
		acc = Accumulator{}
		for _, row := range rows {
			_ = a.take(&acc, row[0], &Env{}) // a sum that overflows a double is NULL
		}
	}
	switch {
	case a.kind == count:
		return value.Int(acc.count)
	case acc.count == 0 && a.kind == bitAnd:
		return value.Uint(math.MaxUint64)
	case acc.count == 0 && (a.kind == bitOr || a.kind == bitXor):
		return value.Uint(0)
	case a.kind == average && !acc.total.IsNull():
		mean, _ := value.Divide.Apply(acc.total, value.Int(acc.count), a.rules) // no larger than the total
		return mean
	}
	return acc.total
}

// kept returns the rows that count, in the order of their arrival or, under DISTINCT, of their values.
func (a *Aggregate) kept(acc Accumulator) [][]value.Value {
	rows := make([][]value.Value, acc.count)
	for i, row := len(rows)-1, acc.rows; row != nil; i, row = i-1, row.earlier {
		rows[i] = row.values
	}
	if !a.distinct {
		return rows
	}
	order := func(x, y []value.Value) int { return slices.CompareFunc(a.arguments(x), a.arguments(y), a.of.Compare) }
	slices.SortStableFunc(rows, order)
	return slices.CompactFunc(rows, func(x, y []value.Value) bool { return order(x, y) == 0 })
}

func (a *Aggregate) concatenate(rows [][]value.Value) value.Value {
	if len(a.descending) > 0 {
		slices.Reverse(rows) // the servers put a row before those that it ties with
	}
	slices.SortStableFunc(rows, func(x, y []value.Value) int {
		for i, descending := range a.descending {
			key := len(x) - len(a.descending) + i
			if order := a.of.Compare(x[key], y[key]); order != 0 && descending {
				return -order
			} else if order != 0 {
				return order
			}
		}
		return 0
	})
	var out []byte
	for i, row := range rows {
		if i > 0 {
			out = append(out, a.separator...)
		}
		for _, v := range a.arguments(row) {
			text, _ := a.of.Collation.Convert(v)
			out = append(out, text...)
		}
	}
	text := string(out[:min(len(out), a.rules.GroupConcatBytes)])
	if a.of.Collation != value.Binary {
		text = strings.ToValidUTF8(text, "")
	}
	return value.Str(text, a.of.Collation)
}
