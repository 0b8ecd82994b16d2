package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// cursor is a scan's position. It holds keys, since records come and go while it waits.
type cursor struct {
	ranges   []plan.Range // those not yet finished
	rangeSum digest.Sum
	reading  spec.Reading
	stage    cursorStage
	at       *value.Row // the key of the record last visited
	rowKey   *value.Row // the key of the clustered record behind it, once locked
	row      *value.Row // the row that the SQL layer is judging

	returned, metEnd         bool // in this range
	newEntryLock, newRowLock bool // in this visit
	unlocking                bool // the row was rejected, and its locks are still to go
	offered, insists         bool // the two halves of a semi-consistent read
}

type cursorStage uint8

const (
	atStart  cursorStage = iota
	movingOn             // to the record after at
	redoing              // at, after a wait; its neighbour if it is gone
	atRow                // to the clustered record behind at
)

// walk is a cursor with all that a step needs around it.
type walk struct {
	*Machine
	*cursor
	run      *running
	scan     *plan.Scan
	index    *schema.Index
	span     *plan.Range
	backward bool
}

// outcome is how one visit ends.
type outcome uint8

const (
	goOn outcome = iota
	answered
	stopped
)

func (m *Machine) openScan(r *running, scan *plan.Scan, ranges []plan.Range) bool {
	reading := m.readingOf(scan)
	if (reading == spec.SnapshotRead || m.self().locksWithView()) && !m.ensureView(r) {
		return false
	}
	if v := m.viewOf(r); v != nil && !v.coversIndex(scan.Index) {
		return m.fail(r, staleViewError(sqlerr.DefinitionChanged))
	}
	c := &r.cursors[scan.ID]
	*c = cursor{ranges: ranges, reading: reading}
	if !scan.Fixed {
		c.rangeSum = sumRanges(ranges)
	}
	if m.Searches {
		m.emitSearch(Searching, r, scan)
	}
	return true
}

func (m *Machine) walk(r *running, scan *plan.Scan) walk {
	w := walk{Machine: m, cursor: &r.cursors[scan.ID], run: r, scan: scan, index: scan.Index}
	if len(w.ranges) > 0 {
		w.span = &w.ranges[0]
		if scan.Backward {
			w.span = &w.ranges[len(w.ranges)-1]
		}
		w.backward = scan.Backward && !w.span.Forward
	}
	return w
}

// fetch walks on to a scan's next row, one record a step.
func (m *Machine) fetch(r *running, scan *plan.Scan) bool {
	c := &r.cursors[scan.ID]
	if c.reading.Locks() && !m.lockTable(scan.Index.Table, c.reading.Mode().Intention()) {
		return false
	}
	for {
		w := m.walk(r, scan)
		if c.unlocking && !w.unlock() {
			return false
		}
		var next outcome
		switch {
		case w.span == nil:
			if m.Searches {
				m.emitSearch(Exhausted, r, scan)
			}
			*c = cursor{reading: c.reading}
			r.x.Deliver(nil)
			return true
		case c.reading == spec.SnapshotRead:
			next = w.readSnapshot()
		case !m.turn(true):
			return false
		case c.stage == atRow:
			next = w.visitRow()
		default:
			next = w.visit()
		}
		if next != goOn {
			return next == answered
		}
	}
}

// next returns the record to visit in a tree; nil below the first.
func (w *walk) next(root *node) *record {
	bound, open := w.span.Low, w.span.LowOpen
	if w.backward {
		bound, open = w.span.High, w.span.HighOpen
	}
	if w.stage != atStart {
		bound, open = w.at.Values, w.stage == movingOn
	}
	if open = open && len(bound) > 0; w.backward {
		return root.last(w.index, bound, open)
	}
	return root.first(w.index, bound, open)
}

// past reports whether a key lies beyond the range's end.
func (w *walk) past(key *value.Row) bool {
	if key == nil {
		return true
	}
	if w.backward {
		order := compareKey(w.index, key, w.span.Low)
		return order < 0 || order == 0 && w.span.LowOpen && len(w.span.Low) > 0
	}
	order := compareKey(w.index, key, w.span.High)
	return order > 0 || order == 0 && w.span.HighOpen && len(w.span.High) > 0
}

func (w *walk) isWholeBound(key *value.Row, bound []value.Value) bool {
	return len(bound) == len(w.index.Parts) && compareKey(w.index, key, bound) == 0
}

func isUniqueSearch(ix *schema.Index, span *plan.Range) bool {
	return span.Equal && ix.Unique && len(span.Low) == ix.Declared && !slices.ContainsFunc(span.Low, value.Value.IsNull)
}

func (w *walk) describe(r *record) spec.Visit {
	v := spec.Visit{
		Mode: w.reading.Mode(), Level: w.self().txn.level, Clustered: w.index.ID == 0, UniqueIndex: w.index.Unique,
		UniqueSearch: isUniqueSearch(w.index, w.span), Backward: w.backward, Marked: r.marked, MetEnd: w.metEnd,
	}
	switch past := w.past(r.key); {
	case r.key == nil:
		v.Place = spec.Supremum
	case past && w.span.Equal && (!w.backward || !w.returned): // backwards, only the first call matches exactly
		v.Place = spec.PastEquality
	case past:
		v.Place = spec.PastRange
	case !w.backward && w.isWholeBound(r.key, w.span.Low):
		v.Place = spec.AtStart
	}
	return v
}

// visit handles one record of the searched index.
func (w *walk) visit() outcome {
	if w.backward && w.stage == atStart && w.reading.Locks() && w.Profile.GuardsDescent(w.self().txn.level) {
		above := w.seek(w.index, w.span.High, !w.span.HighOpen || len(w.span.High) == 0)
		guard := spec.Lock{Mode: w.reading.Mode(), Kind: spec.Gap}
		if len(w.span.High) == 0 { // it starts on the supremum itself
			guard.Kind = spec.NextKey
		}
		w.lockRecord(w.index, above, request{Lock: guard, rule: spec.RuleDescendingStart})
	}
	r := w.next(w.root(w.index))
	w.touchStretch(r)
	if r == nil {
		return w.endRange()
	}
	v := w.describe(r)
	if w.Purges && r.isGarbage() {
		if w.Footprint.Everything = true; !w.passesGarbage(r, v) {
			w.meet(w.index, r)
		}
	}
	if w.stage != redoing {
		w.newEntryLock = false
	}
	w.at, w.stage, w.rowKey, w.row, w.newRowLock = r.key, movingOn, nil, nil, false
	if w.reading.Locks() {
		if next, locked := w.lockEntry(r, v); !locked {
			return next
		}
	} else if w.past(r.key) {
		return w.endRange()
	}
	w.metEnd = !w.backward && w.isWholeBound(r.key, w.span.High)
	switch {
	case r.marked && v.UniqueSearch && v.Clustered:
		w.rejectRow()
		return w.endRange()
	case r.marked:
		return w.rejectRow()
	case v.Clustered:
		return w.deliver(r.row)
	}
	return w.visitEntry(r)
}

// lockEntry takes the lock that the rules give, and reports whether the record is then to be read.
func (w *walk) lockEntry(r *record, v spec.Visit) (next outcome, locked bool) {
	s, d := w.self(), w.Profile.Decide(v)
	if !d.Takes {
		return w.endRange(), false
	}
	if !d.Ends && r.marked && r.writer == nobody && w.Profile.Searches.SkipsCommittedMarks && !w.Profile.LocksGaps(v.Level) {
		return goOn, true
	}
	semi := w.scan.SemiConsistent && !w.insists && !s.settings.snapshotIsolation && w.Profile.ReadsSemiConsistently(v)
	want := request{Lock: d.Lock, rule: d.Rule, try: semi || w.scan.Contention != plan.Wait}
	switch w.lockRecord(w.index, r, want) {
	case granted:
		w.newEntryLock = true
	case blocked:
		w.stage, w.newEntryLock = redoing, w.passed
		return stopped, false
	case busy:
		if semi {
			return w.readSemiConsistently(r, want), false
		}
		return w.passLocked(), false
	}
	if w.insists = false; d.Ends {
		return w.endRange(), false
	}
	if v.Clustered && w.conflictsWithView(w.index, r) {
		return stopped, false
	}
	return goOn, true
}

// passLocked is what NOWAIT and SKIP LOCKED do in place of a wait.
func (w *walk) passLocked() outcome {
	if w.scan.Contention == plan.SkipLocked {
		w.emitSkipped()
		return goOn
	}
	w.fail(w.run, sqlerr.New(w.Profile.Queues.NoWaitError, "Statement aborted because a lock could not be acquired immediately and NOWAIT is set"))
	return answered
}

// readSemiConsistently offers the SQL layer the last committed version of a locked row.
func (w *walk) readSemiConsistently(r *record, want request) outcome {
	if w.Profile.Searches.SemiConsistentQueues && w.waiters > 0 {
		want.try, w.stage, w.Footprint.Everything = false, redoing, true
		if !w.probe(w.index, w.find(place{w.index, r.key}), want) { // a deadlock has ended the wait, one way or the other
			w.newEntryLock = w.passed
			return stopped
		}
		w.stage = movingOn
	} else if w.Profile.Searches.SemiConsistentQueues {
		w.Footprint.Everything = true // had the holder begun to wait first, this could have closed a cycle
	}
	switch {
	case r.committed == nil:
		return goOn
	case w.past(r.key):
		return w.endRange()
	}
	w.offered = true
	w.run.x.Offer(r.committed)
	return answered
}

// visitEntry goes on from a live secondary entry.
func (w *walk) visitEntry(r *record) outcome {
	if w.scan.Pushdown && w.self().settings.pushdown {
		if w.past(r.key) {
			w.rejectRow()
			return w.endRange()
		}
		if !w.run.x.Pushed(w.scan, entryRow(w.index, r.key)) {
			return w.rejectRow()
		}
	}
	if !w.reading.ReadsRow(w.scan.Covering) {
		return w.deliver(entryRow(w.index, r.key))
	}
	w.stage = atRow
	return goOn
}

// visitRow handles the clustered record behind a secondary entry.
func (w *walk) visitRow() outcome {
	t := w.tables[w.index.Table.ID]
	clustered, entry := t.def.Indexes[0], entryRow(w.index, w.at)
	r := t.rowRecord(entry)
	if w.stage = movingOn; r == nil {
		w.touch(clustered, keyOf(clustered, entry), spec.S)
		return goOn
	}
	w.touch(clustered, r.key, spec.S)
	if w.reading.Locks() {
		want := spec.Lock{Mode: w.reading.Mode(), Kind: spec.RecordOnly}
		switch w.lockRecord(clustered, r, request{Lock: want, rule: spec.RuleVisited, try: w.scan.Contention != plan.Wait}) {
		case granted:
			w.rowKey, w.newRowLock = r.key, true
		case blocked:
			w.stage = redoing
			return stopped
		case busy:
			return w.passLocked()
		}
		if w.conflictsWithView(clustered, r) {
			return stopped
		}
	}
	if r.marked || !describes(w.index, w.at, r.row) {
		return w.rejectRow()
	}
	return w.deliver(r.row)
}

// deliver hands a row to the SQL layer, whose first test is the range's end.
func (w *walk) deliver(row *value.Row) outcome {
	if w.past(w.at) {
		if !w.backward && !w.scan.KeepsRejected {
			w.rejectRow()
		}
		return w.endRange()
	}
	if w.returned, w.row = true, row; w.span.Single || isUniqueSearch(w.index, w.span) {
		w.endRange()
	}
	w.run.x.Deliver(row)
	return answered
}

func (w *walk) endRange() outcome {
	if w.scan.Backward {
		w.ranges = w.ranges[:len(w.ranges)-1]
	} else {
		w.ranges = w.ranges[1:]
	}
	w.stage, w.returned, w.metEnd = atStart, false, false
	return goOn
}
