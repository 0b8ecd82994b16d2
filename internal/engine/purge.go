package engine

import (
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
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
	if m.Purges && r.isGarbage() && len(r.locks) == 0 && !slices.Contains(m.Met, Garbage{ix, r.key}) {
		m.Met = append(m.Met, Garbage{ix, r.key})
	}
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
