package engine

import (
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// node is an immutable treap of an index's records. A change copies one path, so states share the rest.
// The supremum is its last record.
type node struct {
	left, right *node
	record      *record
	priority    uint64
}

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
func (n *node) put(ix *schema.Index, r *record) *node {
	if n == nil {
		return &node{record: r, priority: r.id.Lo}
	}
	top := *n
	switch order := compareKeys(ix, n.record.key, r.key); {
	case order > 0:
		top.left = n.left.put(ix, r)
		if child := top.left; child.priority > top.priority {
			top.left, child.right = child.right, &top
			return child
		}
	case order < 0:
		top.right = n.right.put(ix, r)
		if child := top.right; child.priority > top.priority {
			top.right, child.left = child.left, &top
			return child
		}
	default:
		top.record = r
	}
	return &top
}

func (n *node) remove(ix *schema.Index, key *value.Row) *node {
	order := compareKeys(ix, n.record.key, key)
	if order == 0 {
		return join(n.left, n.right)
	}
	top := *n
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
	case low.priority > high.priority:
		return &node{low.left, join(low.right, high), low.record, low.priority}
	}
	return &node{join(low, high.left), high.right, high.record, high.priority}
}

// all yields the records in order.
func (n *node) all(yield func(*record) bool) {
	n.walk(yield)
}

func (n *node) walk(yield func(*record) bool) bool {
	return n == nil || n.left.walk(yield) && yield(n.record) && n.right.walk(yield)
}
