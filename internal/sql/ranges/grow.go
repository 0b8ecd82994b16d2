package ranges

import (
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// grow returns the keys of which p may be true.
func (k Key) grow(p *Predicate, env *expr.Env) (*tree, error) {
	switch {
	case p == nil:
		return nil, nil
	case p.Op == When:
		if holds, err := expr.Holds(p.Values[0], env); !holds {
			return &tree{}, err
		}
		return nil, nil
	case p.Op > When:
		return k.growTest(p, env)
	}
	trees := make([]*tree, len(p.Terms))
	for i, term := range p.Terms {
		var err error
		if trees[i], err = k.grow(term, env); err != nil {
			return nil, err
		}
	}
	if p.Op == And {
		return fold(trees, k.intersect), nil
	}
	return fold(trees, k.unite), nil
}

func (k Key) growTest(p *Predicate, env *expr.Env) (*tree, error) {
	part := k.place(p.Column)
	switch {
	case part < 0:
		return nil, nil
	case p.Op == IsNull:
		return k.compared(part, Same, value.Null, value.Exact), nil
	case p.Op == IsNotNull:
		return k.notNull(part), nil
	}
	trees := make([]*tree, len(p.Values))
	for i, comparand := range p.Values {
		v, err := comparand.Eval(env)
		if err != nil {
			return nil, err
		}
		if p.Op == Like {
			return k.like(part, v, p.Escape), nil
		}
		key, fit := k.Parts[part].Type.Key(v)
		if fit == value.Unusable && varies(comparand) {
			// The server would choose another access path, and ours is settled before the value is known.
			return nil, sqlerr.Refuse("a search of the index on %s for %s, a value of another type,",
				k.Table.Columns[p.Column].Name, v.Literal())
		}
		trees[i] = k.compared(part, p.Op, key, fit)
	}
	if p.Op == NotIn {
		return fold(trees, k.intersect), nil
	}
	return fold(trees, k.unite), nil
}

func (k Key) nullable(part int) bool { return !k.Table.Columns[k.Parts[part].Column].NotNull }

// floor is where the values that a comparison can be true of begin.
func (k Key) floor(part int) cut {
	if k.nullable(part) {
		return cut{value.Null, above}
	}
	return cut{side: bottom}
}

func (k Key) notNull(part int) *tree {
	if !k.nullable(part) {
		return nil
	}
	return k.between(part, k.floor(part), cut{side: top})
}

// compared returns the keys that stand in a relation to a comparand, given the key nearest to that.
func (k Key) compared(part int, op Op, key value.Value, fit value.Fit) *tree {
	// The comparand lies between these cuts, with no value but itself.
	under, over := cut{key, below}, cut{key, above}
	switch equality := op == Equal || op == Same || op == In; {
	case fit == value.Unusable:
		return nil
	case equality && (fit == value.RoundedDown || fit == value.RoundedUp): // the server searches for the key all the same
	case fit == value.RoundedDown, fit == value.TooHigh:
		under = over
	case fit == value.RoundedUp, fit == value.TooLow:
		over = under
	}
	upwards, downwards := op == Greater || op == AtLeast, op == Less || op == AtMost
	switch {
	case key.IsNull() && (op != Same || !k.nullable(part)), fit == value.TooHigh && upwards, fit == value.TooLow && downwards:
		return &tree{}
	case op == NotIn && (fit != value.Exact || k.Parts[part].Prefix > 0), fit == value.TooHigh && downwards, fit == value.TooLow && upwards:
		return k.notNull(part)
	}
	switch op {
	case Less:
		return k.between(part, k.floor(part), under)
	case AtMost:
		return k.between(part, k.floor(part), over)
	case Greater:
		return k.between(part, over, cut{side: top})
	case AtLeast:
		return k.between(part, under, cut{side: top})
	case NotIn:
		return &tree{part, []span{{low: k.floor(part), high: under}, {low: over, high: cut{side: top}}}}
	}
	return k.between(part, under, over)
}

func (k Key) like(part int, pattern value.Value, escape rune) *tree {
	if pattern.IsNull() {
		return &tree{}
	}
	low, high, ok := k.Parts[part].Type.LikeRange(pattern, escape)
	if !ok {
		return nil
	}
	return k.between(part, cut{low, below}, cut{high, above})
}

// between returns one stretch of a part. An index of prefixes cannot leave out a bound, since longer values share it.
func (k Key) between(part int, low, high cut) *tree {
	p := k.Parts[part]
	if compareCuts(p.Type, low, high) >= 0 {
		return &tree{}
	}
	if p.Prefix > 0 && !low.at.IsNull() {
		low = cut{p.Type.Prefix(low.at, p.Prefix), below}
	}
	if p.Prefix > 0 && !high.at.IsNull() {
		high = cut{p.Type.Prefix(high.at, p.Prefix), above}
	}
	return &tree{part, []span{{low: low, high: high}}}
}
