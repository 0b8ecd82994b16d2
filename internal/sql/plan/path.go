package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// path is one way to read a base table.
type path struct {
	index  *schema.Index
	key    ranges.Key
	search *ranges.Predicate
	fixed  bool
	ranges []Range // if fixed
	shape  ranges.Shape
	region *regionSearch // in place of search, on a spatial index

	joined   bool // the search takes values from an outer row
	orNull   bool // it is a look-up of a key, and then of the same with NULL
	covering bool
	ordered  bool // it gives the rows in the order wanted
	backward bool
}

// class is the first thing by which paths are ranked, best first.
type class uint8

const (
	uniqueKey class = iota
	uniqueKeys
	equalPrefix
	keyRange
	nullKey // IS NULL alone, which as a test for soft deletes is true of most rows
	wholeIndex
)

func (p *path) class() class {
	switch unique := p.index.Unique && p.shape.Points >= p.index.Declared && !p.shape.Nulls; {
	case !p.shape.Narrows():
		return wholeIndex
	case unique && p.shape.Count == 1:
		return uniqueKey
	case unique:
		return uniqueKeys
	case p.shape.Nulls && p.shape.Count == 1 && (p.index.Declared == 1 || p.shape.Points == 1 && p.shape.Exactly):
		return nullKey
	case p.shape.Points > 0:
		return equalPrefix
	}
	return keyRange
}

// findsNothing reports whether the condition leaves no range to read, whatever the variables and outer rows.
func (p *path) findsNothing() bool { return p.fixed && len(p.ranges) == 0 }

// hasPlainParts reports whether the index holds whole columns, in ascending order.
func (p *path) hasPlainParts() bool {
	return !slices.ContainsFunc(p.index.Parts, func(part schema.Part) bool { return part.Prefix > 0 || part.Descending })
}

// bigTable is how many rows the planner takes every table to have.
const bigTable = 1000

// rows guesses how many rows the path reads, for the order of a join.
func (p *path) rows() float64 {
	switch p.class() {
	case uniqueKey, uniqueKeys:
		return float64(p.shape.Count)
	case equalPrefix:
		return min(float64(p.shape.Count)*(2+8/float64(p.shape.Points+min(p.shape.Bounds, 1))), bigTable/10)
	case keyRange, nullKey:
		rows := bigTable / float64(2+2*p.shape.Bounds)
		if p.shape.Bounds == 2 && p.index.Unique && p.index.Declared == 1 {
			return rows / 10 // each value between the bounds has one row, not ten
		}
		return rows
	}
	return bigTable
}

// pinsRows reports whether each of a path's ranges has one row at most.
func (p *path) pinsRows() bool {
	return !p.joined && (p.class() <= uniqueKeys || p.shape.Points == len(p.index.Parts))
}

// isKeyOrNull reports whether the search is what EXPLAIN calls ref_or_null.
func (p *path) isKeyOrNull() bool {
	if !p.shape.Exactly || !p.shape.Nulls || p.shape.Count != 2 {
		return false
	}
	return !p.fixed || !slices.ContainsFunc(p.ranges[1].Low, value.Value.IsNull)
}

// isLookup reports whether the search is for one key.
func (p *path) isLookup() bool {
	return p.shape.Points > 0 && p.shape.Count == 1 && p.shape.Exactly && !hasGuard(p.search)
}

// hasGuard reports whether a condition that does not depend on the row can widen a search to the whole index.
func hasGuard(p *ranges.Predicate) bool {
	return p != nil && !p.Fixed() && (p.Op == ranges.When || slices.ContainsFunc(p.Terms, hasGuard))
}

// searchKey returns the parts by which an index can be searched. A plain index goes on into the primary key.
func searchKey(ix *schema.Index) ranges.Key {
	if ix.Unique || ix.Table.HiddenKey {
		return ranges.Key{Table: ix.Table, Parts: ix.Parts[:ix.Declared]}
	}
	return ranges.Key{Table: ix.Table, Parts: ix.Parts}
}

// holds reports whether an index has all of a column's value.
func holds(ix *schema.Index, column int) bool {
	return slices.ContainsFunc(ix.Parts, func(p schema.Part) bool { return p.Column == column && p.Prefix == 0 })
}

func (p *path) searchedParts() []schema.Part {
	return p.key.Parts[:min(p.shape.Points+min(p.shape.Bounds, 1), len(p.key.Parts))]
}

func (p *path) searchesBy(column schema.Part) bool {
	return slices.ContainsFunc(p.searchedParts(), func(part schema.Part) bool { return part.Column == column.Column })
}
