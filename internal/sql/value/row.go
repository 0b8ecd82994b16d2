package value

import "github.com/nextkey-go/nextkey/internal/digest"

// Row is an immutable tuple with its fingerprint. States share rows.
type Row struct {
	Values []Value
	Sum    digest.Sum
}

// NewRow takes ownership of values.
func NewRow(values []Value) *Row { return &Row{values, Digest(values)} }

// Digest fingerprints a tuple.
func Digest(values []Value) digest.Sum {
	var h digest.Hasher
	for _, v := range values {
		v.Hash(&h)
	}
	return h.Sum()
}
