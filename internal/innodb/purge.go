package innodb

import (
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// DeleteMarked is a record whose deletion is committed, and which purge has not yet removed.
type DeleteMarked struct {
	Index *schema.Index
	Key   *value.Row
}

func (d DeleteMarked) address() address { return addressOf(d.Index, d.Key) }

func (r *record) awaitsPurge() bool { return r != nil && r.marked && r.writer == nobody }

// DeleteMarked yields the records that await purge.
func (s *State) DeleteMarked() iter.Seq[DeleteMarked] {
	return func(yield func(DeleteMarked) bool) {
		for _, p := range s.purgeList {
			if r := s.find(p); r.awaitsPurge() && !yield(DeleteMarked{p.index, r.key}) {
				return
			}
		}
	}
}

// CanPurge reports whether a record awaits purge, and no read view still needs it.
func (s *State) CanPurge(d DeleteMarked) bool {
	r := s.find(d.address())
	needs := func(v *View) bool { return v != nil && v.at < r.committedAt }
	return r.awaitsPurge() && !slices.ContainsFunc(s.sessions, func(session *session) bool {
		return needs(session.txn.view) || session.run != nil && needs(session.run.view)
	})
}

// Purge removes a record that CanPurge allows.
func (m *Machine) Purge(d DeleteMarked) {
	m.note.dependsOnAll()
	m.purgeList = without(m.purgeList, func(p address) bool { return sameIndex(p.index, d.Index) && compareKeys(d.Index, p.key, d.Key) == 0 })
	m.locks.removeRecord(d.Index, m.find(d.address()))
	m.note.checkForTies()
}

// PurgeAll removes every record that CanPurge allows.
func (m *Machine) PurgeAll() {
	var kept []address
	for _, p := range m.purgeList {
		if m.CanPurge(DeleteMarked{p.index, p.key}) {
			m.locks.removeRecord(p.index, m.find(p))
		} else {
			kept = append(kept, p)
		}
	}
	m.purgeList = kept
}
