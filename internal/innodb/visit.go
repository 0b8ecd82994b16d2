package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// step reads one record of the range.
func (w *walk) step() outcome {
	if w.reading == spec.SnapshotRead {
		return w.readSnapshot()
	}
	if !w.turn(true) {
		return stopped
	}
	if w.stage == atRow {
		return w.visitRow()
	}
	if w.span.Region != nil {
		return w.gather()
	}
	return w.visit()
}

// describe puts a visit into the terms of the rules.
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
	if w.backward && w.stage == atStart && w.reading.Locks() {
		w.guardDescent()
	}
	r := w.next(w.storage.root(w.index))
	if r == nil {
		w.note.visited(w, nil, spec.Visit{})
		return w.endRange()
	}
	v := w.describe(r)
	w.note.visited(w, r, v)
	if w.stage != redoing {
		w.newEntryLock = false
	}
	w.at, w.stage, w.rowKey, w.row, w.newRowLock = r.key, movingOn, nil, nil, false
	if w.reading.Locks() && !w.index.Spatial { // there, gather has locked it
		next, reads := w.lockEntry(r, v)
		w.note.left()
		if !reads {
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

// guardDescent locks the gap above the start of a descending scan. A lock on a gap never waits.
func (w *walk) guardDescent() {
	unbounded := len(w.span.High) == 0
	if d := w.Profile.DescentLock(w.reading.Mode(), w.self().txn.level, unbounded); d.Takes {
		above := w.storage.seek(w.index, w.span.High, !w.span.HighOpen || unbounded)
		w.lockRecord(w.index, above, requestFor(d))
	}
}

// lockEntry takes the lock that the rules give, and reports whether the record is then to be read.
func (w *walk) lockEntry(r *record, v spec.Visit) (next outcome, reads bool) {
	d := w.Profile.Decide(v)
	if !d.Takes {
		return w.endRange(), false
	}
	if !d.Ends && r.awaitsPurge() && w.Profile.SkipsDeleted(v.Level) {
		return more, true
	}
	semi := w.scan.SemiConsistent && !w.insists && !w.self().settings.snapshotIsolation && w.Profile.ReadsSemiConsistently(v)
	want := requestFor(d)
	want.try = semi || w.scan.Contention != plan.Wait
	switch w.lockRecord(w.index, r, want) {
	case granted:
		w.newEntryLock = true
	case blocked:
		w.stage, w.newEntryLock = redoing, w.deadlocks.passed
		return stopped, false
	case busy:
		if semi {
			return w.readSemiConsistently(r, want), false
		}
		return w.passLocked(), false
	}
	w.insists = false
	if d.Ends {
		return w.endRange(), false
	}
	next = w.checkSnapshot(w.index, r)
	return next, next == done
}

// passLocked is what NOWAIT and SKIP LOCKED do in place of a wait.
func (w *walk) passLocked() outcome {
	if w.scan.Contention == plan.SkipLocked {
		w.emitSkipped()
		return more
	}
	return w.fail(w.run, sqlerr.New(w.Profile.Queues.NoWaitError, "Statement aborted because a lock could not be acquired immediately and NOWAIT is set"))
}

// readSemiConsistently offers the SQL layer the last committed version of a locked row.
func (w *walk) readSemiConsistently(r *record, want request) outcome {
	queues := w.Profile.Searches.SemiConsistentQueues
	if queues {
		w.note.dependsOnWaits() // this may close a cycle
	}
	if queues && w.waiters > 0 {
		want.try, w.stage = false, redoing
		waited := w.deadlocks.probe(w.index, w.storage.find(r.addressIn(w.index)), want)
		if !waited { // a deadlock has ended the wait, one way or the other
			w.newEntryLock = w.deadlocks.passed
			return stopped
		}
		w.stage = movingOn
	}
	switch {
	case r.committed == nil:
		return more
	case w.past(r.key):
		return w.endRange()
	}
	w.offered = true
	w.run.x.Offer(r.committed)
	return done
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
	return more
}

// visitRow handles the clustered record behind a secondary entry.
func (w *walk) visitRow() outcome {
	t := w.storage.tables[w.index.Table.ID]
	clustered, entry := t.def.Indexes[0], entryRow(w.index, w.at)
	r := t.rowRecord(entry)
	w.stage = movingOn
	if r == nil {
		w.note.missed(clustered, keyOf(clustered, entry))
		return more
	}
	if !w.reading.Locks() {
		w.note.read(clustered, r)
	} else {
		want := requestFor(w.reading.RowLock())
		want.try = w.scan.Contention != plan.Wait
		switch w.lockRecord(clustered, r, want) {
		case granted:
			w.rowKey, w.newRowLock = r.key, true
		case blocked:
			w.stage = redoing
			return stopped
		case busy:
			return w.passLocked()
		}
		if next := w.checkSnapshot(clustered, r); next != done {
			return next
		}
	}
	if r.marked || !describes(w.index, w.at, r.row) {
		return w.rejectRow()
	}
	return w.deliver(r.row)
}

// readSnapshot finds a consistent read's next row. It takes no step, since nothing can change what it sees.
// The row's entry is in the index as it was, or in the present one if the reader wrote it.
func (w *walk) readSnapshot() outcome {
	id := w.index.Table.ID
	then, now := w.self().view().tables[id], w.storage.tables[id]
	entry, wrote := w.next(then.roots[w.index.ID]), w.self().txn.undo != nil
	w.note.sawEntry(w, entry)
	if wrote {
		present := w.next(now.roots[w.index.ID])
		if entry == nil || present != nil && (compareKeys(w.index, present.key, entry.key) < 0) != w.backward {
			entry = present
		}
	}
	if entry == nil || w.past(entry.key) {
		return w.endRange()
	}
	w.at, w.stage = entry.key, movingOn
	var row *value.Row
	r := entry
	if wrote || w.index.ID != 0 {
		r = then.recordBehind(w.index, entry)
	}
	if r != nil {
		row = r.committed
		w.note.sawRow(w, r)
	}
	if wrote {
		if r := now.recordBehind(w.index, entry); r != nil && w.reading.Sees(w.txns.age(r)) {
			row = r.live()
		}
	}
	if row == nil || !describes(w.index, entry.key, row) {
		return more
	}
	return w.deliver(row)
}

// deliver hands a row to the SQL layer, whose first test is the range's end.
func (w *walk) deliver(row *value.Row) outcome {
	if w.past(w.at) {
		if !w.backward && !w.scan.KeepsRejected {
			w.rejectRow()
		}
		return w.endRange()
	}
	w.returned, w.row = true, row
	if w.isSingle() {
		w.endRange()
	}
	w.run.x.Deliver(row)
	return done
}
