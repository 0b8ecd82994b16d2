package ranges

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// tree is a set of keys: stretches of one part, each with what it allows of the later parts.
// A nil tree holds every key, and a tree without spans none.
type tree struct {
	part  int
	spans []span // ascending and disjoint
}

type span struct {
	low, high cut
	next      *tree
}

// cut is a place between values: just below or above one, or beyond them all.
type cut struct {
	at   value.Value
	side side
}

type side int8

const (
	bottom side = -2
	below  side = -1
	above  side = 1
	top    side = 2
)

func (c cut) infinite() bool { return c.side == bottom || c.side == top }

func compareCuts(t *value.Type, a, b cut) int {
	if a.infinite() || b.infinite() {
		return cmp.Compare(a.side, b.side)
	}
	return cmp.Or(t.Compare(a.at, b.at), cmp.Compare(a.side, b.side))
}

func (s span) isPoint(t *value.Type) bool {
	return s.low.side == below && s.high.side == above && t.Compare(s.low.at, s.high.at) == 0
}

func (t *tree) empty() bool { return t != nil && len(t.spans) == 0 }

func (k Key) intersect(a, b *tree) *tree {
	switch {
	case a == nil || b.empty():
		return b
	case b == nil || a.empty():
		return a
	case a.part > b.part:
		return k.intersect(b, a)
	case a.part < b.part:
		b = &tree{a.part, []span{{cut{side: bottom}, cut{side: top}, b}}}
	}
	return k.overlay(a, b, k.intersect)
}

func (k Key) unite(a, b *tree) *tree {
	switch {
	case a.empty():
		return b
	case b.empty():
		return a
	case a == nil || b == nil || a.part != b.part:
		return nil
	}
	t := k.overlay(a, b, k.unite)
	if s := t.spans[0]; s.low.side == bottom && s.high.side == top && s.next == nil {
		return nil
	}
	return t
}

// overlay cuts two trees on one part at each other's ends, and combines what they allow of each piece.
func (k Key) overlay(a, b *tree, combine func(a, b *tree) *tree) *tree {
	order := func(x, y cut) int { return compareCuts(k.Parts[a.part].Type, x, y) }
	var cuts []cut
	for _, s := range slices.Concat(a.spans, b.spans) {
		cuts = append(cuts, s.low, s.high)
	}
	slices.SortFunc(cuts, order)
	cuts = slices.CompactFunc(cuts, func(x, y cut) bool { return order(x, y) == 0 })

	allowed := func(rest *[]span, from cut) *tree {
		for len(*rest) > 0 && order((*rest)[0].high, from) <= 0 {
			*rest = (*rest)[1:]
		}
		if len(*rest) == 0 || order((*rest)[0].low, from) > 0 {
			return &tree{}
		}
		return (*rest)[0].next
	}
	out, restA, restB := &tree{part: a.part}, a.spans, b.spans
	combine = rememberingLast(combine)
	for i, from := range cuts[:len(cuts)-1] {
		next := combine(allowed(&restA, from), allowed(&restB, from))
		last := len(out.spans) - 1
		switch {
		case next.empty():
		case last >= 0 && order(out.spans[last].high, from) == 0 && k.equal(out.spans[last].next, next):
			out.spans[last].high = cuts[i+1]
		default:
			out.spans = append(out.spans, span{from, cuts[i+1], next})
		}
	}
	return out
}

// rememberingLast lets the values of a list share what follows them. Without it, lists on several parts would take
// the time of their product.
func rememberingLast(combine func(a, b *tree) *tree) func(a, b *tree) *tree {
	var lastA, lastB, result *tree // every key, twice, makes every key
	return func(a, b *tree) *tree {
		if a.empty() || b.empty() {
			return combine(a, b)
		}
		if a != lastA || b != lastB {
			lastA, lastB, result = a, b, combine(a, b)
		}
		return result
	}
}

func (k Key) equal(a, b *tree) bool {
	if a == b || a == nil || b == nil {
		return a == b
	}
	t := k.Parts[a.part].Type
	return a.part == b.part && slices.EqualFunc(a.spans, b.spans, func(x, y span) bool {
		return compareCuts(t, x.low, y.low) == 0 && compareCuts(t, x.high, y.high) == 0 && k.equal(x.next, y.next)
	})
}

// fold combines trees by halves, so that a long list takes n log n steps.
func fold(trees []*tree, combine func(a, b *tree) *tree) *tree {
	switch len(trees) {
	case 0:
		return &tree{}
	case 1:
		return trees[0]
	}
	half := len(trees) / 2
	return combine(fold(trees[:half], combine), fold(trees[half:], combine))
}
