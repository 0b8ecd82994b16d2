package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// met notes that a step came upon a record. If that awaits purge, the step could have gone otherwise.
func (rec *recorder) met(ix *schema.Index, r *record) {
	if !rec.Purges || !r.awaitsPurge() || slices.Contains(rec.Met, DeleteMarked{ix, r.key}) {
		return
	}
	rec.Met = append(rec.Met, DeleteMarked{ix, r.key})
	if rec.Footprints != nil {
		rec.touchDead(ix, r)
		rec.awaitViews(r, r.committedAt)
	}
}

// touchDead notes a use of a record that awaits purge, with all that purging it would touch.
func (rec *recorder) touchDead(ix *schema.Index, r *record) {
	rec.access(r.object(), footprint.Dead)
	if rec.Purges {
		rec.access(rec.zoneOf(ix, r), footprint.Alter)
		rec.mayMerge(ix, r, true)
	}
}

// doomed notes a deletion that is being committed. If others have locks on the record, purge may matter at once.
func (rec *recorder) doomed(ix *schema.Index, r *record, locked bool) {
	rec.mayMerge(ix, r, locked)
	if locked {
		rec.access(r.object(), footprint.Dead)
		rec.awaitViews(r, rec.state.clock)
	}
}

// awaitViews notes the read views that keep purge from a record. Opened after its deletion, they would not.
func (rec *recorder) awaitViews(r *record, deletedAt uint32) {
	for who, s := range rec.state.sessions {
		if v := s.view(); v != nil && v.at < deletedAt {
			rec.HeldBack |= 1 << who
			rec.sawVersion(v, r)
		}
	}
}

// enteredGap notes an insert of a new key below a record. Purge matters to it if that could pass a lock into its gap.
func (rec *recorder) enteredGap(ix *schema.Index, key *value.Row, above *record) {
	t := rec.state.tables[ix.Table.ID]
	if !rec.Purges || len(rec.state.purgeList) == 0 {
		if rec.Footprints != nil {
			rec.gapBelow(t, ix, above, rec.entered)
		}
		return
	}
	root := t.roots[ix.ID]
	below := root.last(ix, key.Values, true)
	low, high, lockedBelow, lockedAbove := below, above, false, false
	for ; low.awaitsPurge(); low = root.before(ix, low) {
		lockedBelow = lockedBelow || low.hasLastingLock()
	}
	for ; high.awaitsPurge(); high = root.after(ix, high) {
		lockedAbove = lockedAbove || high.hasLastingLock()
	}
	if rec.LatePurge && lockedBelow {
		rec.met(ix, below)
	}
	if !rec.LatePurge || lockedAbove || slices.ContainsFunc(high.locks, func(l lock) bool { return l.OnGap() }) {
		rec.met(ix, above)
	}
	if rec.Footprints != nil {
		rec.between(ix, low, high, rec.entered)
	}
}

func (r *record) hasLastingLock() bool {
	return slices.ContainsFunc(r.locks, func(l lock) bool { return !l.fleeting })
}

// passes reports whether a visit to a record that awaits purge cannot wait, and leaves no lock that could outlast it.
// A lock that it takes for a moment still makes a struct, so weights must not count.
func (w *walk) passes(v spec.Visit) bool {
	if w.Precision > WithWaits || w.Purges && !w.LatePurge {
		return false
	}
	if !w.reading.Locks() {
		return true
	}
	d := w.Profile.Decide(v)
	switch {
	case !d.Takes: // nor may the supremum take one, which comes in its place if purge is first
		v.Place = spec.Supremum
		return !w.Profile.Decide(v).Takes
	case !d.Ends && w.Profile.SkipsDeleted(v.Level):
		return true
	case d.Ends || w.scan.Contention != plan.SkipLocked || w.Profile.Inherits(d.Lock, w.self().heir()):
		return false
	}
	unlocks, _ := w.Profile.Unlocks(spec.Rejection{Level: v.Level, Clustered: v.Clustered, NewEntryLock: true})
	return unlocks
}

// purgeCanFollow reports whether visiting a record and purging it afterwards ends as purging it first would. So it
// does if the visit leaves no lock, or one that purge turns into a gap lock which the scan was to take anyway.
// Only the lock structs differ, which matter to no one while weights don't.
func (w *walk) purgeCanFollow(r *record, v spec.Visit) bool {
	switch {
	case !w.LatePurge || w.backward:
		return false
	case w.passes(v):
		return true
	case w.scan.Contention != plan.Wait:
		return false
	}
	d := w.Profile.Decide(v)
	if !w.Profile.LocksGaps(v.Level) {
		unlocks, _ := w.Profile.Unlocks(spec.Rejection{Level: v.Level, Clustered: v.Clustered, NewEntryLock: true})
		return len(r.locks) == 0 && (unlocks || w.Profile.Searches.SkipsCommittedMarks)
	}
	blocker, _ := w.locks.conflict(r, d.Lock)
	return d.Takes && blocker == nobody && (v.Clustered || !v.UniqueSearch) // a live unique entry next would need no gap
}

// presses reports whether purging a record matters at once, and not only to the steps that meet it. It does if
// someone waits there, or if a lock's fate depends on what its owner is doing.
func (c *Config) presses(r *record) bool {
	return r.awaitsPurge() && slices.ContainsFunc(r.locks, func(l lock) bool {
		return !c.LatePurge || l.waiting || l.gapless && !l.fleeting
	})
}

// notePressure keeps the list of pressing records as one of them changes.
func (st *storage) notePressure(ix *schema.Index, old, updated *record) {
	switch was, is := st.presses(old), st.presses(updated); {
	case is && !was:
		st.pressing = with(st.pressing, DeleteMarked{ix, updated.key})
	case was && !is:
		st.pressing = without(st.pressing, func(d DeleteMarked) bool { return d.Key == old.key && sameIndex(d.Index, ix) })
	}
}

// Pressing returns the records whose purge matters at once, and not only to the steps that meet them.
func (s *State) Pressing() []DeleteMarked { return s.pressing }
