package plan

import (
	"cmp"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// rank orders paths, the best first.
func (ch *chooser) rank(a, b path) int {
	if ch.rules.PrefersShortKeys && a.pinsRows() && b.pinsRows() && a.shape.Count == b.shape.Count &&
		(ch.query.direct || a.class() != uniqueKey && b.class() != uniqueKey) {
		return cmp.Or(cmp.Compare(lookupCost(a.index), lookupCost(b.index)), cmp.Compare(a.index.ID, b.index.ID))
	}
	if order := cmp.Compare(a.class(), b.class()); order != 0 {
		return order
	}
	switch a.class() {
	case uniqueKey:
		return cmp.Or(first(!a.joined, !b.joined), cmp.Compare(a.index.ID, b.index.ID))
	case uniqueKeys:
		return cmp.Or(cmp.Compare(a.shape.Count, b.shape.Count), cmp.Compare(a.index.ID, b.index.ID))
	case wholeIndex:
		return cmp.Or(first(a.ordered, b.ordered), first(a.covering, b.covering), cmp.Compare(keyBytes(a.index), keyBytes(b.index)))
	}
	limited := ch.query.limit != unlimited
	if ch.query.direct { // it picks its index before it looks at ORDER BY
		a.ordered, b.ordered = false, false
	}
	return cmp.Or(
		cmp.Compare(b.shape.Points, a.shape.Points),
		first(a.ordered && limited, b.ordered && limited),
		cmp.Compare(b.shape.Bounds, a.shape.Bounds),
		first(a.ordered, b.ordered),
		first(a.joined, b.joined),
		cmp.Compare(a.shape.Count, b.shape.Count),
		first(a.covering, b.covering),
		first(a.covering && a.index.ID > 0, b.covering && b.index.ID > 0),
		ch.shorter(a, b),
		cmp.Compare(a.index.ID, b.index.ID),
	)
}

// lookupCost is what MariaDB reckons one row to cost, in half bytes of an index entry. For the primary key it goes by
// how many of the table's shortest rows a page could hold (estimate_rows_upper_bound).
func lookupCost(ix *schema.Index) int {
	if ix.ID == 0 {
		return 5 * shortestRow(ix.Table)
	}
	return 2 * (keyBytes(ix) + keyBytes(ix.Table.Indexes[0]))
}

// shortestRow returns the bytes of a clustered record whose strings are all empty.
func shortestRow(t *schema.Table) int {
	const header, versionFields = 5, 13
	bytes, nullable := header+versionFields, 0
	for _, col := range t.Columns {
		bytes += col.Type.LeastStoredBytes()
		if !col.NotNull {
			nullable++
		}
	}
	return bytes + (nullable+7)/8
}

// shorter breaks a tie between secondary indexes, where the server goes by the bytes of the entries that it would read.
func (ch *chooser) shorter(a, b path) int {
	byLength := a.covering && b.covering
	if ch.rules.PrefersShortKeys { // but so slightly that a query's look-ups count as equal
		byLength = ch.query.direct || !a.isLookup()
	}
	if !byLength || a.index.ID == 0 || b.index.ID == 0 {
		return 0
	}
	return cmp.Compare(keyBytes(a.index), keyBytes(b.index))
}

// first orders what is true before what is not.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// keyBytes returns the length of an index's key as EXPLAIN gives it.
func keyBytes(ix *schema.Index) (n int) {
	for _, part := range ix.Parts[:ix.Declared] {
		n += part.Type.KeyBytes(part.Prefix)
		if part.Type.Kind == value.VarChar || part.Type.Kind == value.Text {
			n += 2
		}
		if part.Column < len(ix.Table.Columns) && !ix.Table.Columns[part.Column].NotNull {
			n++
		}
	}
	return n
}
