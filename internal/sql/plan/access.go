package plan

import (
	"cmp"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// access is the planner's choice for one base table.
type access struct {
	path
	merge        []mergedPath // if set, these find the keys, and path is the clustered index
	intersection []path       // likewise
	impossible   bool
	implies      *ranges.Predicate // see Scan.implies
	pin          string            // names the choice as the index directive would, if the table's rows decided it
	end          bool              // it reads one end of a range, for MIN or MAX
	others       []Alternative
	farfetched   bool  // only the directive would choose it
	sorts        []int // the columns of the order wanted; none for a term that is no column
}

// rows guesses how many rows the access reads.
func (a *access) rows() (n float64) {
	if a.intersection != nil {
		return a.intersection[0].rows()
	}
	if a.merge == nil {
		return a.path.rows()
	}
	for _, p := range a.merge {
		n += p.rows()
	}
	return n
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
	conditions       []sqlparser.Expr
	known            tableSet // the tables that are read earlier
}

func (ch *chooser) choose() access {
	h := ch.table.hints
	var paths []path
	impossible := false
	for _, ix := range visibleIndexes(ch.table.base) {
		p := ch.pathOn(ix, slices.Contains(h.search, ix))
		impossible = impossible || p.findsNothing()
		if ch.useful(&p) && !p.findsNothing() {
			paths = append(paths, p)
		}
	}
	chosen := access{path: ch.unordered()}
	if h.directed && len(h.search) == 2 {
		chosen = ch.directedPair()
	} else if len(paths) > 0 {
		chosen = ch.cheapest(paths)
	}
	// A SELECT looks up a whole unique key before it analyses any range.
	lookup := slices.ContainsFunc(paths, func(p path) bool { return p.class() == uniqueKey && !p.joined }) && !ch.query.direct
	chosen.impossible = impossible && !lookup || ch.contradictory()
	if chosen.impossible {
		chosen.pin = ""
	}
	for _, o := range ch.order {
		col, isColumn := ch.columnOf(o.node)
		if !isColumn {
			col.place = none
		}
		chosen.sorts = append(chosen.sorts, col.place)
	}
	chosen.implies = cmp.Or(ch.joined, ch.constant)
	ch.listOthers(&chosen)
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
	case p.index.Spatial:
		return p.region != nil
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
		width += ch.table.base.Indexes[0].Declared
	}
	return p.covering && p.index.ID > 0 && slices.Contains(h.search, p.index) && (h.forced || width < len(ch.table.base.Columns))
}

// pathOn returns the best way to read an index. Values of outer rows serve equalities, and ranges only for want of better.
func (ch *chooser) pathOn(ix *schema.Index, searchable bool) path {
	p := path{index: ix, key: searchKey(ix), fixed: true, ranges: []Range{{}}, shape: ranges.Shape{Count: 1, Exactly: true}}
	switch {
	case ix.Spatial && searchable:
		return ch.spatialPath(p)
	case ix.Spatial:
		return p
	case searchable:
		p = ch.searchBy(p, ch.constant)
	}
	if searchable && ch.joined != nil && !p.findsNothing() && p.class() != uniqueKey {
		lookup := ch.searchBy(p, ch.joined.Keep(isEquality))
		if lookup.shape.Points <= p.shape.Points && !p.shape.Narrows() {
			lookup = ch.searchBy(p, ch.joined)
		}
		narrower := lookup.shape.Points == p.shape.Points && lookup.shape.Points > 0 && lookup.shape.Count < p.shape.Count
		if lookup.shape.Points > p.shape.Points || narrower || lookup.shape.Narrows() && !p.shape.Narrows() {
			p, p.joined = lookup, true
		}
	}
	p.covering = ix.ID == 0 || !ch.table.changed && !slices.ContainsFunc(ch.reads, func(place int) bool { return !holds(ix, place) })
	p.orNull = !ch.query.direct && p.isKeyOrNull()
	if ch.order != nil && !p.orNull && slices.Contains(ch.table.hints.order, ix) {
		p.ordered, p.backward = ch.gives(&p)
	}
	return p
}

func isEquality(test *ranges.Predicate) bool {
	return test.Op == ranges.Equal || test.Op == ranges.Same || test.Op == ranges.IsNull || test.Op == ranges.When
}

func (ch *chooser) searchBy(p path, search *ranges.Predicate) path {
	p.search = search.On(p.key)
	p.fixed = p.search.Fixed()
	if p.fixed {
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

// gives reports whether a path yields the order wanted, and in which direction.
func (ch *chooser) gives(p *path) (ordered, backward bool) {
	parts, fixed := p.index.Parts, equated(ch.constant)
	outer := ch.rules.OuterValuesFixOrder
	if p.isLookup() && !ch.query.direct && (outer || !p.joined) { // the server sorts if the order names a part that it looks up
		parts = parts[p.shape.Points:]
	}
	if ch.joined != nil && outer {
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
	used, isRange := p.index.Parts[:len(p.index.Parts)-len(parts)], p.shape.Narrows() && (!p.isLookup() || ch.query.direct)
	mixed := slices.ContainsFunc(used, func(part schema.Part) bool { return part.Descending != used[0].Descending })
	if backward && mixed && isRange && ch.rules.SortsMixedRanges {
		return false, false
	}
	return true, backward
}
