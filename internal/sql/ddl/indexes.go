package ddl

import (
	"cmp"
	"math"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const hiddenIndex = "GEN_CLUST_INDEX"

var rowID = value.Type{Kind: value.BigInt, Unsigned: true}

// buildIndexes makes InnoDB's trees from the settled keys.
func (e *editor) buildIndexes(d *draft, t *schema.Table) {
	t.HiddenKey = len(d.Keys) == 0 || rank(d, d.Keys[0]) > wholeUnique
	if t.HiddenKey {
		parts := []schema.Part{{Column: len(t.Columns), Type: &rowID}}
		t.Indexes = []*schema.Index{{Name: hiddenIndex, Table: t, Unique: true, Parts: parts, Declared: 1}}
	}
	for _, key := range d.Keys {
		switch {
		case key.Hashed:
			t.RefuseUse = cmp.Or(t.RefuseUse, refusal(key.Pos, "the hashed unique key %s of table %s", key.Name, t.Name))
		case key.Invisible && len(t.Indexes) == 0:
			e.rejectAt(key.Pos, 3522, "the clustered index %s cannot be invisible", key.Name)
			return
		case key.Kind != schema.FullTextKey: // that takes locks only for searches that are refused
			t.Indexes = append(t.Indexes, newIndex(t, key))
		}
	}
	if d.table != nil && !d.origin.Rebuilt {
		keepOrder(t, func(index *schema.Index) *schema.Index { return d.table.Index(index.Name) })
	}
	for i, index := range t.Indexes {
		index.ID = i
	}
}

func newIndex(t *schema.Table, key schema.Key) *schema.Index {
	index := &schema.Index{
		Name: key.Name, Table: t, Unique: key.Kind <= schema.UniqueKey, Declared: len(key.Parts), Invisible: key.Invisible,
	}
	for _, part := range key.Parts {
		column := t.Column(part.Column)
		index.Parts = append(index.Parts, schema.Part{
			Column: column.ID, Type: &column.Type, Prefix: part.Prefix, Descending: part.Descending,
		})
	}
	if key.Kind == schema.SpatialKey {
		index.Spatial, index.Parts[0].Type, index.Parts[0].Prefix = true, &value.BoundsType, value.BoundsBytes
	}
	if len(t.Indexes) > 0 {
		for _, part := range t.Indexes[0].Parts {
			if !slices.ContainsFunc(index.Parts, func(p schema.Part) bool { return p.Column == part.Column && p.Prefix == 0 }) {
				index.Parts = append(index.Parts, part)
			}
		}
	}
	return index
}

// keepOrder orders the secondary indexes of a table that is not made anew: those that it had stay as
// they were, and new ones come last, unique or not. Former returns nil for a new one.
func keepOrder(t *schema.Table, former func(*schema.Index) *schema.Index) {
	place := func(index *schema.Index) int {
		if was := former(index); was != nil {
			return was.ID
		}
		return math.MaxInt
	}
	slices.SortStableFunc(t.Indexes[1:], func(a, b *schema.Index) int { return cmp.Compare(place(a), place(b)) })
	for i, index := range t.Indexes {
		index.ID = i
	}
}
