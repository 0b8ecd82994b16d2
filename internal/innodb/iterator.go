package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// iterator yields the records of one version of a tree, without going back to its root for each.
type iterator struct {
	ahead    []*node // those on the path that are yet to come, the nearest last
	backward bool
}

// seek starts at the record that node.first gives, or backward at that of node.last.
func (it *iterator) seek(n *node, ix *schema.Index, prefix []value.Value, open, backward bool) {
	it.ahead, it.backward = it.ahead[:0], backward
	if len(prefix) == 0 && !open && !backward {
		it.descend(n)
		return
	}
	p := probeFor(ix, prefix)
	for n != nil {
		short := n.record.short & p.mask
		above := short > p.short || short == p.short && p.breakTie(ix, n.record, prefix, open == backward)
		if above != backward {
			it.ahead = append(it.ahead, n)
		}
		n = n.child(above)
	}
}

// descend goes down to the first record of a subtree.
func (it *iterator) descend(n *node) {
	for ; n != nil; n = n.child(!it.backward) {
		it.ahead = append(it.ahead, n)
	}
}

// next returns nil after the last record.
func (it *iterator) next() *record {
	last := len(it.ahead) - 1
	if last < 0 {
		return nil
	}
	n := it.ahead[last]
	it.ahead = it.ahead[:last]
	it.descend(n.child(it.backward))
	return n.record
}

func (n *node) child(left bool) *node {
	if left {
		return n.left
	}
	return n.right
}
