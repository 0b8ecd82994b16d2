package innodb

import (
	"sync/atomic"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// node is a treap of an index's records. A change copies one path, so states share the rest.
// The supremum is its last record.
type node struct {
	left, right *node
	record      *record
	birth       epoch // with its priority in the low bits
}

// epoch names a stretch of a machine's work in which it saves no state. The nodes that it makes meanwhile are
// its own, so it changes them in place, and a move copies each path only once.
type epoch uint64

const (
	priorityBits epoch = 1<<20 - 1
	epochStep          = priorityBits + 1
	epochBlock         = epochStep << 10
)

var epochs atomic.Uint64

// next returns an epoch that has never been. Machines take them in blocks, so as not to contend.
func (e epoch) next() epoch {
	if e == 0 || (e+epochStep)%epochBlock == 0 {
		return epoch(epochs.Add(uint64(epochBlock)))
	}
	return e + epochStep
}

func (n *node) priority() epoch { return n.birth & priorityBits }

// around returns the records on both sides of a prefix. Those that have it count as above, if orAt is set.
func (n *node) around(ix *schema.Index, prefix []value.Value, orAt bool) (below, above *record) {
	p := probeFor(ix, prefix)
	for n != nil {
		r := n.record
		if short := r.short & p.mask; short > p.short || short == p.short && p.breakTie(ix, r, prefix, orAt) {
			above, n = r, n.left
		} else {
			below, n = r, n.right
		}
	}
	return below, above
}

// first returns the first record at or after a prefix, or only after it if open.
func (n *node) first(ix *schema.Index, prefix []value.Value, open bool) *record {
	_, above := n.around(ix, prefix, !open)
	return above
}

// last returns the last record at or before a prefix, or only before it if open; nil if there is none.
func (n *node) last(ix *schema.Index, prefix []value.Value, open bool) *record {
	below, _ := n.around(ix, prefix, open)
	return below
}

// after returns the record that follows another, or with nil the first.
func (n *node) after(ix *schema.Index, r *record) *record {
	if r == nil {
		return n.first(ix, nil, false)
	}
	return n.first(ix, r.key.Values, true)
}

// before returns the record that another follows; nil if there is none.
func (n *node) before(ix *schema.Index, r *record) *record {
	if r.key == nil {
		return n.last(ix, nil, false)
	}
	return n.last(ix, r.key.Values, true)
}

// toward returns the link to follow to an address, or nil if the node has its record.
func (n *node) toward(p address) **node {
	switch order := compareKeys(p.index, n.record.key, p.key); {
	case order > 0:
		return &n.left
	case order < 0:
		return &n.right
	}
	return nil
}

// shortcut is toward as far as an abbreviation tells: nil for a tie. The two stay apart so that this one is inlined.
func (n *node) shortcut(short abbreviation) **node {
	switch {
	case n.record.short > short:
		return &n.left
	case n.record.short < short:
		return &n.right
	}
	return nil
}

// find returns the record at an address, or nil.
func (n *node) find(p address) *record {
	for n != nil {
		link := n.shortcut(p.short)
		if link == nil {
			link = n.toward(p)
		}
		if link == nil {
			return n.record
		}
		n = *link
	}
	return nil
}

// owned returns a node that may be changed in place.
func (n *node) owned(now epoch) *node {
	if n.birth&^priorityBits == now {
		return n
	}
	return &node{n.left, n.right, n.record, now | n.priority()}
}

// replace swaps in a record whose key the tree has.
func (n *node) replace(ix *schema.Index, r *record, now epoch) *node {
	root, p := n.owned(now), r.addressIn(ix)
	for n = root; ; {
		link := n.shortcut(p.short)
		if link == nil {
			link = n.toward(p)
		}
		if link == nil {
			n.record = r
			return root
		}
		n = (*link).owned(now)
		*link = n
	}
}

// put adds a record, or replaces the one with its key.
func (n *node) put(ix *schema.Index, r *record, now epoch) *node {
	if n == nil {
		return &node{record: r, birth: now | epoch(r.id.Lo)&priorityBits}
	}
	n = n.owned(now)
	link := n.shortcut(r.short)
	if link == nil {
		link = n.toward(r.addressIn(ix))
	}
	if link == nil {
		n.record = r
		return n
	}
	child := (*link).put(ix, r, now)
	switch {
	case child.priority() <= n.priority():
		*link = child
		return n
	case link == &n.left:
		n.left, child.right = child.right, n
	default:
		n.right, child.left = child.left, n
	}
	return child
}

func (n *node) remove(ix *schema.Index, key *value.Row) *node {
	order := compareKeys(ix, n.record.key, key)
	if order == 0 {
		return join(n.left, n.right)
	}
	top := node{n.left, n.right, n.record, n.priority()}
	if order > 0 {
		top.left = n.left.remove(ix, key)
	} else {
		top.right = n.right.remove(ix, key)
	}
	return &top
}

func join(low, high *node) *node {
	switch {
	case low == nil:
		return high
	case high == nil:
		return low
	case low.priority() > high.priority():
		return &node{low.left, join(low.right, high), low.record, low.priority()}
	}
	return &node{join(low, high.left), high.right, high.record, high.priority()}
}

// all yields the records in order.
func (n *node) all(yield func(*record) bool) {
	n.walk(yield)
}

func (n *node) walk(yield func(*record) bool) bool {
	return n == nil || n.left.walk(yield) && yield(n.record) && n.right.walk(yield)
}
