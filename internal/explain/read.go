package explain

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// read is a predicate read in Adya's sense: one search, or one check of a constraint. It depends on the rows
// that it passed over as much as on those that it found.
type read struct {
	by         *statement
	table      *tableHistory
	reading    spec.Reading
	view       uint32 // it sees what was committed before the engine's clock showed this
	start, end moment

	scan      *plan.Scan // nil for a check
	execution plan.Execution
	check     innodb.Check
	columns   []int // those that matter in a row that it finds

	found     map[digest.Sum]moment // by clustered key
	last      *value.Row            // the last row found
	skipped   *value.Row            // the first matching row that SKIP LOCKED passed over
	exhausted bool
}

// columnsOf lists the columns of a scan's rows that can affect its statement. Those that it sets decide
// whether a row counts as changed.
func columnsOf(p *plan.Statement, scan *plan.Scan) []int {
	return columnsWhere(scan.Index.Table, func(column int) bool {
		return slices.Contains(scan.Reads, column) ||
			slices.ContainsFunc(p.Writes, func(w *plan.Write) bool { return w.Scan == scan && slices.Contains(w.Sets, column) })
	})
}

// follow takes a Found or an Exhausted event.
func (r *read) follow(e *innodb.Event, now moment) {
	if r.last == nil { // by now the condition's subqueries have their answers
		r.execution.CopyFrom(e.Search.Execution)
	}
	if e.Kind == innodb.Exhausted {
		r.exhausted, r.end = true, now
	} else {
		r.found[clusteredKey(e.Table, e.Row)], r.last = now, e.Row
	}
}

// stop ends a search that was not read to its end.
func (r *read) stop(now moment) { r.end = cmp.Or(r.end, now) }

func (r *read) skip(e *innodb.Event, server *innodb.State) {
	entry, _ := server.EntryOf(e.Table, e.Row)
	for _, row := range []*value.Row{entry.Committed.Row, entry.Newest.Row} {
		if r.skipped == nil && row != nil && r.execution.Matches(r.scan, row) {
			r.skipped = row
		}
	}
}

func (r *read) index() *schema.Index {
	if r.scan != nil {
		return r.scan.Index
	}
	return r.check.Index
}

// matches reports whether the read would find a version. One that stopped early, as under LIMIT,
// would find none beyond its last.
func (r *read) matches(row *value.Row) bool {
	if row == nil {
		return false
	}
	if r.last != nil && !r.exhausted {
		order := innodb.CompareRows(r.index(), row, r.last)
		backward := r.scan != nil && r.scan.Backward
		if order > 0 && !backward || order < 0 && backward {
			return false
		}
	}
	if r.scan == nil {
		return innodb.HasKey(r.check.Index, row, r.check.Key)
	}
	return r.execution.Matches(r.scan, row)
}

// shownAt returns the version of a row that the read would have got at a moment.
func (r *read) shownAt(row *rowHistory, at moment, dirty bool) *version {
	for _, v := range slices.Backward(row.versions[1:]) {
		if v.at > at || v.undone != 0 && v.undone <= at {
			continue
		}
		if t := v.by.txn; dirty || t == r.by.txn || t.committed != 0 && t.committed <= at && t.clock < r.view {
			return v
		}
	}
	return row.versions[0]
}

// sighting is what one read made of one row.
type sighting struct {
	*read
	row     *rowHistory
	version *version
	at      moment
	hit     bool // it found the row
	blind   bool // its condition cannot be evaluated afterwards, so every version counts as a match
}

// sight finds the version that a read judged a row by. For a row that it did not find, that is the first
// which was there while it ran and does not match. It is not ok if they all match.
func (r *read) sight(row *rowHistory) (s sighting, ok bool) {
	dirty := r.reading == spec.DirtyRead
	if at, hit := r.found[row.key]; hit {
		v := r.shownAt(row, at, dirty)
		return sighting{r, row, v, at, true, !r.matches(v.row)}, true
	}
	moments := []moment{r.start}
	for _, v := range row.versions[1:] {
		moments = append(moments, v.at, v.undone, v.by.txn.committed)
	}
	slices.Sort(moments)
	for _, at := range moments {
		if at < r.start || at > r.end {
			continue
		}
		if v := r.shownAt(row, at, dirty); !r.matches(v.row) {
			return sighting{read: r, row: row, version: v, at: at}, true
		}
	}
	// A dirty read misses a new version whose entry its writer has yet to add to the index.
	committed := r.shownAt(row, r.start, false)
	return sighting{read: r, row: row, version: committed, at: r.start}, !r.matches(committed.row)
}

func (s sighting) finds(v *version) bool { return v.row != nil && (s.blind || s.matches(v.row)) }

// tells reports whether the read could tell two versions apart.
func (s sighting) tells(a, b *version) bool {
	if s.finds(a) != s.finds(b) {
		return true
	}
	return s.finds(a) && len(s.differences(a, b)) > 0
}

func (s sighting) differences(a, b *version) []int {
	return slices.DeleteFunc(slices.Clone(s.columns), func(column int) bool { return a.row.Values[column] == b.row.Values[column] })
}

// uncommitted reports whether the version's writer was still at work when it was read.
func (s sighting) uncommitted(v *version) bool {
	return v.by != nil && (v.by.txn.committed == 0 || v.by.txn.committed > s.at)
}

func (r *read) skipsLocked() bool { return r.scan != nil && r.scan.Contention == plan.SkipLocked }
