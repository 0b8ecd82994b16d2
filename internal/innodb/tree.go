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

// compareKey orders a record's key against a prefix of a key. Nil is the supremum's key.
func compareKey(ix *schema.Index, key *value.Row, prefix []value.Value) int {
	if key == nil {
		return 1
	}
	for i := range prefix {
		part := &ix.Parts[i]
		if order := part.Type.Compare(key.Values[i], prefix[i]); order != 0 {
			if part.Descending {
				return -order
			}
			return order
		}
	}
	return 0
}

func compareKeys(ix *schema.Index, a, b *value.Row) int {
	switch {
	case a == b:
		return 0
	case b == nil:
		return -1
	}
	return compareKey(ix, a, b.Values)
}

// first returns the first record at or after a prefix, or only after it if open.
func (n *node) first(ix *schema.Index, prefix []value.Value, open bool) (found *record) {
	for n != nil {
		if order := compareKey(ix, n.record.key, prefix); order > 0 || order == 0 && !open {
			found, n = n.record, n.left
		} else {
			n = n.right
		}
	}
	return found
}

// last returns the last record at or before a prefix, or only before it if open; nil if there is none.
func (n *node) last(ix *schema.Index, prefix []value.Value, open bool) (found *record) {
	for n != nil {
		if order := compareKey(ix, n.record.key, prefix); order < 0 || order == 0 && !open {
			found, n = n.record, n.right
		} else {
			n = n.left
		}
	}
	return found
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

func (n *node) find(ix *schema.Index, key *value.Row) *record {
	for n != nil {
		switch order := compareKeys(ix, n.record.key, key); {
		case order > 0:
			n = n.left
		case order < 0:
			n = n.right
		default:
			return n.record
		}
	}
	return nil
}

// put adds a record, or replaces the one with its key.
func (n *node) put(ix *schema.Index, r *record, now epoch) *node {
	if n == nil {
		return &node{record: r, birth: now | epoch(r.id.Lo)&priorityBits}
	}
	if n.birth&^priorityBits != now {
		n = &node{n.left, n.right, n.record, now | n.priority()}
	}
	switch order := compareKeys(ix, n.record.key, r.key); {
	case order > 0:
		n.left = n.left.put(ix, r, now)
		if child := n.left; child.priority() > n.priority() {
			n.left, child.right = child.right, n
			return child
		}
	case order < 0:
		n.right = n.right.put(ix, r, now)
		if child := n.right; child.priority() > n.priority() {
			n.right, child.left = child.left, n
			return child
		}
	default:
		n.record = r
	}
	return n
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
