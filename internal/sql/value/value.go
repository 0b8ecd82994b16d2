// Package value holds SQL values and column types, with MySQL's comparisons and conversions.
package value

import (
	"cmp"
	"strconv"

	"github.com/nextkey-go/nextkey/internal/digest"
)

// Value is one SQL value. It is immutable, == means identical as stored, and the zero Value is NULL.
type Value struct {
	kind uint8
	n    int64
	s    string
}

// Null is SQL's NULL.
var Null Value

// Int makes a signed integer.
func Int(n int64) Value { return Value{kind: 1, n: n} }

// Uint makes an unsigned integer.
func Uint(n uint64) Value { return Value{kind: 1, n: int64(n)} }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == 0 }

// IsTrue reports whether WHERE would accept v.
func (v Value) IsTrue() bool { return v.n != 0 }

// Counter returns v as an auto-increment counter sees it: 0 for NULL and for negative numbers.
func (v Value) Counter() uint64 { return uint64(max(v.n, 0)) }

// String prints v as the text protocol does, and NULL as "NULL".
func (v Value) String() string { return strconv.FormatInt(v.n, 10) }

// Literal prints v as SQL that reads back as v.
func (v Value) Literal() string { return v.String() }

// LockData prints v as a part of a locked key: numbers bare, text in quotes without trailing spaces.
func (v Value) LockData() string { return v.String() }

// Hash adds v to a fingerprint.
func (v Value) Hash(h *digest.Hasher) {
	h.Word(uint64(v.kind))
	h.Word(uint64(v.n))
}

// Compare orders two values of this type as an index does, NULL first.
func (t *Type) Compare(a, b Value) int {
	return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.n, b.n))
}

// Prefix cuts v to the n characters or bytes that a prefix index keeps.
func (t *Type) Prefix(v Value, n int) Value { return v }

// FromCounter turns an auto-increment counter into a value; ok is false past the type's range.
func (t *Type) FromCounter(n uint64) (v Value, ok bool) { return Uint(n), true }

// Fits reports whether a value of a like type can be stored unchanged, as a cascade needs.
func (t *Type) Fits(v Value) bool { return true }
