// Package ranges works out which stretches of an index a search condition confines a scan to.
package ranges

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Range is a stretch of an index, in the index's own order. A bound is a prefix of the index's parts,
// of their types and cut to their prefix lengths; an empty bound is the index's end.
type Range struct {
	Low, High         []value.Value
	LowOpen, HighOpen bool
	Equal             bool // Low and High are one key, and the server searches for it as an equality
	Forward           bool // walked upwards even in a Backward scan
	// Single is set where the SQL layer asks for no more rows after the first that it gets from this range,
	// although the engine's search is not a unique one.
	Single bool
	// Region is set, with no bounds, for a search of a spatial index.
	Region *spec.Region
}

// Op is the kind of a Predicate.
type Op uint8

// The predicates. Those from Equal on test one column.
const (
	And  Op = iota
	Or      // with no terms, false
	When    // Values[0], which does not depend on the row, is true
	Equal
	Same // <=>
	Less
	AtMost
	Greater
	AtLeast
	In
	NotIn
	IsNull
	IsNotNull
	Like
)

// Predicate is what a condition implies about the columns of one table. A nil Predicate implies nothing.
type Predicate struct {
	Op     Op
	Terms  []*Predicate
	Column int
	Values []expr.Expr
	Escape rune
}

// All joins predicates with AND.
func All(terms ...*Predicate) *Predicate {
	terms = slices.DeleteFunc(slices.Clone(terms), func(p *Predicate) bool { return p == nil })
	switch len(terms) {
	case 0:
		return nil
	case 1:
		return terms[0]
	}
	return &Predicate{Op: And, Terms: terms}
}

// Any joins predicates with OR.
func Any(terms ...*Predicate) *Predicate {
	if slices.Contains(terms, nil) {
		return nil
	}
	return &Predicate{Op: Or, Terms: terms}
}

// Keep returns the weaker predicate that is left of p when only the tests that pass keep are known.
func (p *Predicate) Keep(keep func(test *Predicate) bool) *Predicate {
	if p == nil || p.Op > Or && !keep(p) {
		return nil
	}
	if p.Op > Or {
		return p
	}
	terms := make([]*Predicate, len(p.Terms))
	for i, term := range p.Terms {
		terms[i] = term.Keep(keep)
	}
	if p.Op == And {
		return All(terms...)
	}
	return Any(terms...)
}

// On returns what p says about the parts of a key.
func (p *Predicate) On(key Key) *Predicate {
	return p.Keep(func(test *Predicate) bool { return test.Op == When || key.place(test.Column) >= 0 })
}

// Fixed reports whether p compares with constants only.
func (p *Predicate) Fixed() bool {
	return p == nil || !slices.ContainsFunc(p.Values, varies) &&
		!slices.ContainsFunc(p.Terms, func(term *Predicate) bool { return !term.Fixed() })
}

func varies(e expr.Expr) bool {
	_, constant := e.(*expr.Constant)
	return !constant && !expr.ReadsOf(e).Constant()
}

// Key is the leading parts of an index that a search can use.
type Key struct {
	Table *schema.Table
	Parts []schema.Part
}

func (k Key) place(column int) int {
	return slices.IndexFunc(k.Parts, func(p schema.Part) bool { return p.Column == column })
}

// Ranges returns sorted, disjoint ranges that hold every row of which p is true. There are none if p cannot be true.
func (k Key) Ranges(p *Predicate, env *expr.Env) ([]Range, error) {
	prefix, rest := k.equalPrefix(p, env)
	t, err := k.grow(rest, env)
	switch {
	case err != nil || t.empty():
		return nil, err
	case t == nil || t.part > len(prefix):
		return []Range{{Low: prefix, High: prefix, Equal: prefix != nil}}, nil
	}
	found := k.flatten(nil, t, prefix)
	if len(found) > maxRanges {
		return nil, sqlerr.Refuse("a search of more than 100,000 ranges of an index")
	}
	return found, nil
}

// maxRanges bounds the product of the lists on a key's parts.
const maxRanges = 100_000

// equalPrefix is the short way for the commonest searches, which a join repeats for every row. It returns the values
// that plain equalities give to the key's first parts, and what else p says.
func (k Key) equalPrefix(p *Predicate, env *expr.Env) (prefix []value.Value, rest *Predicate) {
	tests := []*Predicate{p}
	if p != nil && p.Op == And {
		tests = p.Terms
	}
	if slices.ContainsFunc(tests, func(test *Predicate) bool { return test == nil || test.Op <= When }) {
		return nil, p
	}
	for part := range k.Parts {
		v, ok := k.onlyValue(k.Parts[part], tests, env)
		if !ok {
			break
		}
		if prefix == nil {
			prefix = make([]value.Value, 0, len(tests))
		}
		prefix = append(prefix, v)
	}
	var others []*Predicate
	for _, test := range tests {
		if k.place(test.Column) >= len(prefix) {
			others = append(others, test)
		}
	}
	return slices.Clip(prefix), All(others...)
}

// onlyValue returns a part's value, if it has tests and each is an equality with just that.
func (k Key) onlyValue(part schema.Part, tests []*Predicate, env *expr.Env) (only value.Value, ok bool) {
	for _, test := range tests {
		if test.Column != part.Column {
			continue
		}
		if test.Op != Equal || part.Prefix > 0 {
			return only, false
		}
		v, err := test.Values[0].Eval(env)
		if err != nil || v.IsNull() {
			return only, false
		}
		key, fit := part.Type.Key(v)
		if fit != value.Exact || ok && key != only {
			return only, false
		}
		only, ok = key, true
	}
	return only, ok
}

// flatten appends the ranges of t, whose earlier parts are equal to prefix. It stops once there are too many.
func (k Key) flatten(out []Range, t *tree, prefix []value.Value) []Range {
	for i := 0; i < len(t.spans) && len(out) <= maxRanges; i++ {
		s := k.inOrder(t, i)
		if !s.isPoint(k.Parts[t.part].Type) {
			r := Range{}
			r.Low, r.LowOpen = k.bound(prefix, s, t.part, true)
			r.High, r.HighOpen = k.bound(prefix, s, t.part, false)
			out = append(out, r)
			continue
		}
		key := append(slices.Clip(prefix), s.low.at)
		if s.next != nil && s.next.part == t.part+1 {
			out = k.flatten(out, s.next, key)
		} else {
			out = append(out, Range{Low: key, High: key, Equal: true})
		}
	}
	return out
}

// inOrder returns the span that the index meets as number i.
func (k Key) inOrder(t *tree, i int) span {
	if k.Parts[t.part].Descending {
		i = len(t.spans) - 1 - i
	}
	return t.spans[i]
}

// bound returns one end of a span. As in the server, a closed end goes on into the later parts.
func (k Key) bound(prefix []value.Value, s span, part int, first bool) (key []value.Value, open bool) {
	end, closed := s.high, above
	if first != k.Parts[part].Descending {
		end, closed = s.low, below
	}
	if end.infinite() {
		return prefix, false
	}
	key = append(slices.Clip(prefix), end.at)
	if end.side != closed || s.next == nil || s.next.part != part+1 {
		return key, end.side != closed
	}
	outermost := 0
	if !first {
		outermost = len(s.next.spans) - 1
	}
	return k.bound(key, k.inOrder(s.next, outermost), part+1, first)
}
