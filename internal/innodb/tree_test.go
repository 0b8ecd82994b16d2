package innodb

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// edgeValues lie on both sides of each bound of an abbreviation's fields.
func edgeValues(of *value.Type) []value.Value {
	if !of.IsInteger() {
		return []value.Value{value.Null, value.Real(-1), value.Real(0.5), value.Real(2)}
	}
	values := []value.Value{value.Null, value.Int(math.MinInt64), value.Int(-1), value.Int(0), value.Uint(1), value.Uint(math.MaxUint64)}
	for _, width := range fieldWidths[1:] {
		for below := range uint64(4) {
			values = append(values, value.Uint(1<<width-below))
		}
	}
	return values
}

// TestATreeOrdersAsItsKeysDo holds the abbreviated searches to a sorted list.
func TestATreeOrdersAsItsKeysDo(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		ix := &schema.Index{Table: &schema.Table{}}
		var choices [][]value.Value
		for range rapid.IntRange(1, abbreviatedParts+1).Draw(t, "parts") {
			of := rapid.SampledFrom([]*value.Type{{}, {}, {}, {Kind: value.Double}}).Draw(t, "type")
			ix.Parts = append(ix.Parts, schema.Part{Type: of, Descending: rapid.Bool().Draw(t, "descending")})
			choices = append(choices, rapid.Permutation(edgeValues(of)).Draw(t, "values")[:3])
		}
		drawKey := func(parts int) (key []value.Value) {
			for _, values := range choices[:parts] {
				key = append(key, rapid.SampledFrom(values).Draw(t, "value"))
			}
			return key
		}
		supremum := newRecord(ix, nil)
		root, sorted := &node{record: supremum}, []*record{supremum}
		for range 20 {
			r := newRecord(ix, value.NewRow(drawKey(len(choices))))
			at, known := slices.BinarySearchFunc(sorted, r, func(a, b *record) int { return compareKeys(ix, a.key, b.key) })
			if found := root.find(r.addressIn(ix)); (found != nil) != known {
				t.Fatalf("find %v gives %v", r.key.Values, found)
			}
			if known {
				root, sorted[at] = root.replace(ix, r, epoch(0).next()), r
			} else {
				root, sorted = root.put(ix, r, epoch(0).next()), slices.Insert(sorted, at, r)
			}
			prefix, open := drawKey(rapid.IntRange(0, len(choices)).Draw(t, "length")), rapid.Bool().Draw(t, "open")
			want := slices.IndexFunc(sorted, func(r *record) bool {
				order := compareKey(ix, r.key, prefix)
				return order > 0 || order == 0 && !open
			})
			if below, above := root.around(ix, prefix, !open); above != sorted[want] || want > 0 && below != sorted[want-1] {
				t.Fatalf("around %v, open %v: want record %d", prefix, open, want)
			}
			before := slices.Clone(sorted[:want])
			slices.Reverse(before)
			if !slices.Equal(iterated(root, ix, prefix, open, false), sorted[want:]) || !slices.Equal(iterated(root, ix, prefix, !open, true), before) {
				t.Fatalf("an iterator from %v, open %v, goes astray", prefix, open)
			}
		}
		if !slices.Equal(slices.Collect(root.all), sorted) {
			t.Fatal("the tree is out of order")
		}
	})
}

func iterated(root *node, ix *schema.Index, prefix []value.Value, open, backward bool) (records []*record) {
	var it iterator
	it.seek(root, ix, prefix, open, backward)
	for r := it.next(); r != nil; r = it.next() {
		records = append(records, r)
	}
	return records
}
