package innodb

import (
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Garbage is a record whose deletion is committed, and which purge has not yet removed.
type Garbage struct {
	Index *schema.Index
	Key   *value.Row
}

func (r *record) isGarbage() bool { return r != nil && r.marked && r.writer == nobody }

// seek returns the first record at or after a prefix, and notes if purge could have made it another.
func (m *Machine) seek(ix *schema.Index, prefix []value.Value, open bool) *record {
	r := m.root(ix).first(ix, prefix, open)
	m.meet(ix, r)
	return r
}

func (m *Machine) meet(ix *schema.Index, r *record) {
	if m.Purges && r.isGarbage() && !slices.Contains(m.Met, Garbage{ix, r.key}) {
		m.Met = append(m.Met, Garbage{ix, r.key})
	}
}

// meetBelow notes the garbage just below a new key, if purge could pass a lock from there into the key's gap.
func (m *Machine) meetBelow(ix *schema.Index, key *value.Row) {
	if !m.LatePurge || len(m.garbage) == 0 {
		return
	}
	nearest := m.root(ix).last(ix, key.Values, true)
	for r := nearest; r.isGarbage(); r = m.root(ix).last(ix, r.key.Values, true) {
		if len(r.locks) > 0 {
			m.meet(ix, nearest)
			return
		}
	}
}

// passesGarbage reports whether visiting garbage and purging it afterwards ends as purging it first would. So it
// does if the visit leaves no lock, or one that purge turns into a gap lock which the scan was to take anyway.
// Only the lock structs differ, which matter to no one while nothing deadlocks.
func (w *walk) passesGarbage(r *record, v spec.Visit) bool {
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
	blocker, _ := w.conflict(r, d.Lock)
	return d.Takes && blocker == nobody && (v.Clustered || !v.UniqueSearch) // a live unique entry next would need no gap
}

// CanPurgeLate reports whether purging garbage matters only to the steps that meet it. It matters at once if someone
// waits there, or if a lock's fate depends on what its owner is doing.
func (m *Machine) CanPurgeLate(s *State, g Garbage) bool {
	return !slices.ContainsFunc(s.find(place{g.Index, g.Key}).locks, func(l lock) bool {
		return !m.LatePurge || l.waiting || !m.Profile.LocksGaps(s.sessions[l.owner].txn.level)
	})
}

// Garbage yields the garbage, and whether each record has locks.
func (s *State) Garbage() iter.Seq2[Garbage, bool] {
	return func(yield func(Garbage, bool) bool) {
		for _, p := range s.garbage {
			if r := s.find(p); r.isGarbage() && !yield(Garbage{p.index, r.key}, len(r.locks) > 0) {
				return
			}
		}
	}
}

// CanPurge reports whether a record is garbage that no read view still needs.
func (s *State) CanPurge(g Garbage) bool {
	r := s.find(place{g.Index, g.Key})
	needs := func(v *View) bool { return v != nil && v.at < r.committedAt }
	return r.isGarbage() && !slices.ContainsFunc(s.sessions, func(session *session) bool {
		return needs(session.txn.view) || session.run != nil && needs(session.run.view)
	})
}

// Purge removes a record that CanPurge allows.
func (m *Machine) Purge(g Garbage) {
	m.Footprint.Everything = true
	m.garbage = without(m.garbage, func(p place) bool { return sameIndex(p.index, g.Index) && compareKeys(g.Index, p.key, g.Key) == 0 })
	m.removeRecord(g.Index, m.find(place{g.Index, g.Key}))
	m.noteAmbiguity()
}

// PurgeAll removes every record that CanPurge allows.
func (m *Machine) PurgeAll() {
	var kept []place
	for _, p := range m.garbage {
		if m.CanPurge(Garbage{p.index, p.key}) {
			m.removeRecord(p.index, m.find(p))
		} else {
			kept = append(kept, p)
		}
	}
	m.garbage = kept
}
