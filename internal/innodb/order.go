package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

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

// abbreviation packs a key's leading integers into one word that sorts as the key does, but may tie where keys differ.
// It settles most comparisons on the way down a tree.
type abbreviation uint64

const (
	supremumAbbreviation = ^abbreviation(0)
	abbreviatedParts     = 4
)

// fieldWidths are in bits, by the number of parts.
var fieldWidths = [abbreviatedParts + 1]uint8{1: 63, 2: 32, 3: 21, 4: 16}

// probe is the abbreviation of a key's prefix.
type probe struct {
	short, mask abbreviation // mask has the bits that the prefix decides
	exact       bool         // only keys with that prefix tie with it
}

// probeFor gives each part a field: 0 for NULL and all negative numbers, and its greatest value for all large ones.
// After a field that stands for several values, the later parts say nothing of the order.
func probeFor(ix *schema.Index, prefix []value.Value) (p probe) {
	width := fieldWidths[min(len(ix.Parts), abbreviatedParts)] & 63
	greatest, shift := abbreviation(1)<<width-1, uint8(64)
	for i := range prefix {
		part := &ix.Parts[i]
		n, ok := prefix[i].Rank()
		if !ok || i == abbreviatedParts || !part.Type.IsInteger() {
			return p
		}
		field := min(abbreviation(n), greatest)
		if part.Descending {
			field = greatest - field
		}
		shift -= width
		p.short |= field << (shift & 63)
		p.mask |= greatest << (shift & 63)
		if field == 0 || field == greatest {
			return p
		}
	}
	p.exact = len(prefix) > 0
	return p
}

// breakTie reports whether a record that ties with a probe lies above its prefix, or at it if that counts.
func (p probe) breakTie(ix *schema.Index, r *record, prefix []value.Value, orAt bool) bool {
	if p.exact {
		return orAt
	}
	order := compareKey(ix, r.key, prefix)
	return order > 0 || order == 0 && orAt
}

func abbreviate(ix *schema.Index, key *value.Row) abbreviation {
	if key == nil {
		return supremumAbbreviation
	}
	return probeFor(ix, key.Values).short
}
