package plan

import (
	"cmp"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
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
		return bigTable / float64(2+2*p.shape.Bounds)
	}
	return bigTable
}

func (a *access) rows() (n float64) {
	if a.merge == nil {
		return a.path.rows()
	}
	for _, p := range a.merge {
		n += p.rows()
	}
	return n
}

// access is the planner's choice for one base table.
type access struct {
	path
	merge      []mergedPath // if set, these find the keys, and path is the clustered index
	impossible bool
	end        bool // it reads one end of a range, for MIN or MAX
	others     []string
	sorts      []int // the columns of the order wanted; none for a term that is no column
}

// chooser picks the access path of one table at its place in a join.
type chooser struct {
	*compiler
	query *query
	table *table
	// What the conditions imply, given the constant tables alone and given all that are read earlier.
	constant, joined *ranges.Predicate
	order            []ordering // wanted of this table; nil if none is
	reads            []int      // its columns that the query reads
}

func (ch *chooser) choose() access {
	h := ch.table.hints
	var chosen access
	var paths []path
	for _, ix := range visibleIndexes(ch.table.base) {
		p := ch.pathOn(ix, slices.Contains(h.search, ix))
		chosen.impossible = chosen.impossible || p.fixed && len(p.ranges) == 0
		if ch.useful(&p) && (!p.fixed || len(p.ranges) > 0) {
			paths = append(paths, p)
		}
	}
	chosen.path = ch.unordered()
	if len(paths) > 0 {
		chosen.path = slices.MinFunc(paths, ch.rank)
	}
	// A SELECT looks up a whole unique key before it analyses any range.
	lookup := slices.ContainsFunc(paths, func(p path) bool { return p.class() == uniqueKey && !p.joined }) && !ch.query.direct
	chosen.impossible = chosen.impossible && !lookup || ch.contradictory()
	for _, o := range ch.order {
		col, isColumn := ch.columnOf(o.node)
		if !isColumn {
			col.place = none
		}
		chosen.sorts = append(chosen.sorts, col.place)
	}
	chosen.others = ch.others(&chosen.path)
	return chosen
}

// unordered returns the table scan, which is not taken to give any order.
func (ch *chooser) unordered() path {
	p := ch.pathOn(ch.table.base.Indexes[0], false)
	p.ordered, p.backward = false, false
	return p
}

// useful reports whether a path is better than a table scan.
func (ch *chooser) useful(p *path) bool {
	h, q := ch.table.hints, ch.query
	switch {
	case h.directed:
		return slices.Contains(h.search, p.index)
	case p.shape.Narrows():
		return true
	case q.direct:
		return p.ordered && q.limit != unlimited
	case p.ordered:
		return p.covering || h.forced || q.limit != unlimited || len(q.groupBy) > 0
	}
	// An index that has all the table's columns is no shorter than the table.
	width := p.index.Declared
	if ch.rules.PrefersShortKeys && !ch.table.base.HiddenKey {
		width = len(p.index.Parts)
	}
	return p.covering && p.index.ID > 0 && slices.Contains(h.search, p.index) && (h.forced || width < len(ch.table.base.Columns))
}

// others names the indexes that a server with other statistics might use.
func (ch *chooser) others(chosen *path) (names []string) {
	for _, ix := range ch.table.hints.usable {
		p := ch.pathOn(ix, true)
		taken := ix == chosen.index && (chosen.shape.Narrows() || ix.ID > 0)
		if !taken && (p.shape.Narrows() || ix.ID > 0 && (p.ordered || p.covering)) {
			names = append(names, ix.Name)
		}
	}
	if chosen.shape.Narrows() || chosen.index.ID > 0 {
		names = append(names, tableScan)
	}
	return names
}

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
	return cmp.Or(
		cmp.Compare(b.shape.Points, a.shape.Points),
		first(a.ordered && limited, b.ordered && limited),
		cmp.Compare(b.shape.Bounds, a.shape.Bounds),
		first(a.ordered, b.ordered),
		first(a.joined, b.joined),
		cmp.Compare(a.shape.Count, b.shape.Count),
		first(a.covering, b.covering),
		first(a.covering && a.index.ID > 0, b.covering && b.index.ID > 0),
		ch.shorter(a.index, b.index),
		cmp.Compare(a.index.ID, b.index.ID),
	)
}

// pinsRows reports whether each of a path's ranges has one row at most.
func (p *path) pinsRows() bool {
	return !p.joined && (p.class() <= uniqueKeys || p.shape.Points == len(p.index.Parts))
}

// lookupCost is what MariaDB reckons one row to cost, in bytes of key. The formula for the primary key was fitted to EXPLAIN.
func lookupCost(ix *schema.Index) int {
	if ix.ID == 0 {
		return 61 + 3*keyBytes(ix)/2
	}
	return keyBytes(ix)
}

// shorter breaks a write's tie between secondary indexes.
func (ch *chooser) shorter(a, b *schema.Index) int {
	if !ch.rules.PrefersShortKeys || !ch.query.direct || a.ID == 0 || b.ID == 0 {
		return 0
	}
	return cmp.Compare(keyBytes(a), keyBytes(b))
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

// searchKey returns the parts by which an index can be searched. A plain index goes on into the primary key.
func searchKey(ix *schema.Index) ranges.Key {
	if ix.Unique || ix.Table.HiddenKey {
		return ranges.Key{Table: ix.Table, Parts: ix.Parts[:ix.Declared]}
	}
	return ranges.Key{Table: ix.Table, Parts: ix.Parts}
}

// pathOn returns the best way to read an index. Values of outer rows serve equalities, and ranges only for want of better.
func (ch *chooser) pathOn(ix *schema.Index, searchable bool) path {
	p := path{index: ix, key: searchKey(ix), fixed: true, ranges: []Range{{}}, shape: ranges.Shape{Count: 1, Exactly: true}}
	if searchable {
		p = ch.searchBy(p, ch.constant)
	}
	if searchable && ch.joined != nil && len(p.ranges) > 0 == p.fixed && p.class() != uniqueKey {
		lookup := ch.searchBy(p, ch.joined.Keep(isEquality))
		if lookup.shape.Points <= p.shape.Points && !p.shape.Narrows() {
			lookup = ch.searchBy(p, ch.joined)
		}
		if lookup.shape.Points > p.shape.Points || lookup.shape.Narrows() && !p.shape.Narrows() {
			p, p.joined = lookup, true
		}
	}
	p.covering = ix.ID == 0 || !ch.table.changed && !slices.ContainsFunc(ch.reads, func(place int) bool { return !holds(ix, place) })
	p.orNull = !ch.query.direct && p.isKeyOrNull()
	if ch.order != nil && !p.orNull && slices.Contains(ch.table.hints.order, ix) {
		p.ordered, p.backward = ch.gives(ix)
	}
	return p
}

func (p *path) isKeyOrNull() bool {
	if !p.shape.Exactly || !p.shape.Nulls || p.shape.Count != 2 || !p.fixed {
		return p.shape.Exactly && p.shape.Nulls && p.shape.Count == 2
	}
	return !slices.ContainsFunc(p.ranges[1].Low, value.Value.IsNull)
}

func isEquality(test *ranges.Predicate) bool {
	return test.Op == ranges.Equal || test.Op == ranges.Same || test.Op == ranges.IsNull || test.Op == ranges.When
}

// holds reports whether an index has all of a column's value.
func holds(ix *schema.Index, column int) bool {
	return slices.ContainsFunc(ix.Parts, func(p schema.Part) bool { return p.Column == column && p.Prefix == 0 })
}

func (ch *chooser) searchBy(p path, search *ranges.Predicate) path {
	p.search = search.On(p.key)
	if p.fixed = p.search.Fixed(); p.fixed {
		found, err := p.key.Ranges(p.search, &expr.Env{})
		if err == nil {
			p.ranges, p.shape = found, p.key.Measure(found)
			return p
		}
	}
	p.fixed, p.ranges, p.shape = false, nil, p.key.Foresee(p.search)
	if !p.shape.Narrows() {
		p.search, p.fixed, p.ranges = nil, true, []Range{{}}
	}
	return p
}

// contradictory reports whether the condition is false of the one value that it allows some column, indexed or not.
func (ch *chooser) contradictory() bool {
	base := ch.table.base
	known := ch.constant.Keep(func(test *ranges.Predicate) bool {
		return test.Fixed() && !slices.ContainsFunc(test.Values, isNullConstant)
	})
	return slices.ContainsFunc(equated(known), func(place int) bool {
		key := ranges.Key{Table: base, Parts: []schema.Part{{Column: place, Type: &base.Columns[place].Type}}}
		if base.Columns[place].NotNull && slices.Contains(equated(known.Keep(isNullTest)), place) {
			return true
		}
		tests := 0
		on := known.On(key).Keep(func(*ranges.Predicate) bool { tests++; return true })
		found, err := key.Ranges(on, &expr.Env{})
		return tests > 1 && err == nil && len(found) == 0 && slices.Contains(equated(on.Keep(isPlainEquality)), place)
	})
}

func isNullTest(test *ranges.Predicate) bool      { return test.Op == ranges.IsNull }
func isPlainEquality(test *ranges.Predicate) bool { return test.Op == ranges.Equal }

func isNullConstant(e expr.Expr) bool {
	constant, ok := e.(*expr.Constant)
	return ok && constant.Value.IsNull()
}

// gives reports whether a walk of an index yields the order wanted, and in which direction.
func (ch *chooser) gives(ix *schema.Index) (ordered, backward bool) {
	parts, fixed := ix.Parts, equated(ch.constant)
	if ch.joined != nil {
		fixed = equated(ch.joined)
	}
	if ch.query.direct {
		fixed = equated(ch.constant.Keep(isPlainEquality)) // a write overlooks that IS NULL fixes a column too
	}
	for i, o := range ch.order {
		col, _ := ch.columnOf(o.node)
		for len(parts) > 0 && parts[0].Column != col.place && parts[0].Prefix == 0 && slices.Contains(fixed, parts[0].Column) {
			parts = parts[1:]
		}
		if col.table != ch.table || len(parts) == 0 || parts[0].Column != col.place || parts[0].Prefix > 0 {
			return false, false
		}
		reverse := o.descending != parts[0].Descending
		if i > 0 && reverse != backward {
			return false, false
		}
		backward, parts = reverse, parts[1:]
	}
	return true, backward
}

// onIndex returns what a condition says of an index's own columns, or nil.
func (c *compiler) onIndex(t *table, ix *schema.Index, node sqlparser.Expr) sqlparser.Expr {
	switch n := node.(type) {
	case *sqlparser.AndExpr:
		left, right := c.onIndex(t, ix, n.Left), c.onIndex(t, ix, n.Right)
		if left == nil {
			return right
		} else if right == nil {
			return left
		}
		return &sqlparser.AndExpr{Left: left, Right: right}
	case *sqlparser.OrExpr:
		if left, right := c.onIndex(t, ix, n.Left), c.onIndex(t, ix, n.Right); left != nil && right != nil {
			return &sqlparser.OrExpr{Left: left, Right: right}
		}
		return nil
	}
	if c.hasSubquery(node) || !c.stable(node) || slices.ContainsFunc(c.placesOf(t, node), func(place int) bool { return !holds(ix, place) }) {
		return nil
	}
	return node
}
