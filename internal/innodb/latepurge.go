package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// met notes that a step came upon a record. If that awaits purge, the step could have gone otherwise.
func (rec *recorder) met(ix *schema.Index, r *record) {
	if rec.Purges && r.awaitsPurge() && !slices.Contains(rec.Met, DeleteMarked{ix, r.key}) {
		rec.Met = append(rec.Met, DeleteMarked{ix, r.key})
	}
}

// enteredGap notes an insert of a new key. It meets the record just below, if purge could pass a lock from there
// into the key's gap.
func (rec *recorder) enteredGap(ix *schema.Index, key *value.Row) {
	if !rec.LatePurge || len(rec.state.purgeList) == 0 {
		return
	}
	root := rec.state.root(ix)
	nearest := root.last(ix, key.Values, true)
	for r := nearest; r.awaitsPurge(); r = root.last(ix, r.key.Values, true) {
		if len(r.locks) > 0 {
			rec.met(ix, nearest)
			return
		}
	}
}

// visited notes a scan's visit to a record.
func (rec *recorder) visited(w *walk, r *record, v spec.Visit) {
	if !rec.Purges || !r.awaitsPurge() {
		return
	}
	rec.dependsOnAll()
	if !w.purgeCanFollow(r, v) {
		rec.met(w.index, r)
	}
}

// purgeCanFollow reports whether visiting a record and purging it afterwards ends as purging it first would. So it
// does if the visit leaves no lock, or one that purge turns into a gap lock which the scan was to take anyway.
// Only the lock structs differ, which matter to no one while nothing deadlocks.
func (w *walk) purgeCanFollow(r *record, v spec.Visit) bool {
	if !w.LatePurge || w.backward || w.scan.Contention != plan.Wait {
		return false
	}
	if !w.reading.Locks() {
		return true
	}
	d := w.Profile.Decide(v)
	if !w.Profile.LocksGaps(v.Level) {
		unlocks, _ := w.Profile.Unlocks(spec.Rejection{Level: v.Level, Clustered: v.Clustered, NewEntryLock: true})
		return len(r.locks) == 0 && (!d.Takes || unlocks || w.Profile.Searches.SkipsCommittedMarks)
	}
	blocker, _ := w.locks.conflict(r, d.Lock)
	return d.Takes && blocker == nobody && (v.Clustered || !v.UniqueSearch) // a live unique entry next would need no gap
}

// CanPurgeLate reports whether purging a record matters only to the steps that meet it. It matters at once if someone
// waits there, or if a lock's fate depends on what its owner is doing.
func (m *Machine) CanPurgeLate(s *State, d DeleteMarked) bool {
	return !slices.ContainsFunc(s.find(d.address()).locks, func(l lock) bool {
		return !m.LatePurge || l.waiting || !m.Profile.LocksGaps(s.sessions[l.owner].txn.level)
	})
}
