// Package digest makes the 128-bit fingerprints by which states are told apart.
package digest

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/zeebo/xxh3"
)

// Sum is a fingerprint. Sums add, which gives a collection one that ignores order.
type Sum struct{ Hi, Lo uint64 }

// Plus adds a member to an unordered collection.
func (s Sum) Plus(o Sum) Sum {
	lo, carry := bits.Add64(s.Lo, o.Lo, 0)
	return Sum{s.Hi + o.Hi + carry, lo}
}

// Minus takes a member out again.
func (s Sum) Minus(o Sum) Sum {
	lo, borrow := bits.Sub64(s.Lo, o.Lo, 0)
	return Sum{s.Hi - o.Hi - borrow, lo}
}

// Then fingerprints s followed by o.
func (s Sum) Then(o Sum) Sum { return s.Tagged(o, 0) }

// Tagged fingerprints s, o and a number, in that order.
func (s Sum) Tagged(o Sum, tag uint64) Sum {
	var b [40]byte
	binary.LittleEndian.PutUint64(b[0:], s.Hi)
	binary.LittleEndian.PutUint64(b[8:], s.Lo)
	binary.LittleEndian.PutUint64(b[16:], o.Hi)
	binary.LittleEndian.PutUint64(b[24:], o.Lo)
	binary.LittleEndian.PutUint64(b[32:], tag)
	return Sum(xxh3.Hash128(b[:]))
}

// Of fingerprints a string.
func Of(s string) Sum { return Sum(xxh3.HashString128(s)) }

// Hasher fingerprints a sequence of fields. The zero value is ready, and lives on the stack.
type Hasher struct {
	buf [128]byte
	n   int
}

// Word adds a number.
func (h *Hasher) Word(w uint64) {
	if h.n == len(h.buf) {
		h.fold()
	}
	binary.LittleEndian.PutUint64(h.buf[h.n:], w)
	h.n += 8
}

func (h *Hasher) fold() {
	s := h.Sum()
	binary.LittleEndian.PutUint64(h.buf[0:], s.Hi)
	binary.LittleEndian.PutUint64(h.buf[8:], s.Lo)
	h.n = 16
}

// Int adds a number.
func (h *Hasher) Int(n int) { h.Word(uint64(n)) }

// Add adds another fingerprint.
func (h *Hasher) Add(s Sum) {
	h.Word(s.Hi)
	h.Word(s.Lo)
}

// String adds a string.
func (h *Hasher) String(s string) {
	if len(s) > shortString {
		h.Word(math.MaxUint64)
		h.Add(Of(s))
		return
	}
	word := uint64(len(s)) << (8 * shortString)
	for i := range len(s) {
		word |= uint64(s[i]) << (8 * i)
	}
	h.Word(word)
}

// shortString is the most bytes that fit one word beside their count.
const shortString = 7

// Sum returns the fingerprint of what was added.
func (h *Hasher) Sum() Sum { return Sum(xxh3.Hash128(h.buf[:h.n])) }

// Flags packs up to 64 truths into one word.
func Flags(flags ...bool) (w uint64) {
	for i, set := range flags {
		if set {
			w |= 1 << i
		}
	}
	return w
}
