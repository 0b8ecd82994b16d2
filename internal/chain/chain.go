// Package chain is an immutable list with a running fingerprint, which states share.
package chain

import (
	"iter"

	"github.com/nextkey-go/nextkey/internal/digest"
)

// List is a list that grows at its newest end. Nil is the empty list.
type List[T any] struct {
	Newest T
	Older  *List[T]
	length int
	sum    digest.Sum
}

// Push returns the list with one more item, whose fingerprint is sum.
func (l *List[T]) Push(item T, sum digest.Sum) *List[T] {
	return &List[T]{item, l, l.Len() + 1, l.Sum().Then(sum)}
}

// Len returns the number of items.
func (l *List[T]) Len() int {
	if l == nil {
		return 0
	}
	return l.length
}

// Sum fingerprints the items in their order.
func (l *List[T]) Sum() digest.Sum {
	if l == nil {
		return digest.Sum{}
	}
	return l.sum
}

// Backward yields the items, the newest first.
func (l *List[T]) Backward() iter.Seq[T] {
	return func(yield func(T) bool) {
		for at := l; at != nil && yield(at.Newest); {
			at = at.Older
		}
	}
}

// Slice returns the items, the oldest first.
func (l *List[T]) Slice() []T {
	items := make([]T, l.Len())
	for ; l != nil; l = l.Older {
		items[l.length-1] = l.Newest
	}
	return items
}
