package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// View is a read view. Since indexes are immutable it simply keeps them as they were, and needs no chain of
// old versions: what it sees of a record is the version that was committed then.
type View struct {
	tables []*table // nil for one that DDL has made anew since
	at     uint32
	stamp  Stamp
	shown  digest.Sum // of the committed rows
	missed digest.Sum // of the records committed since, where that holds back purge or gives error 1020
}

// Now returns a view of the present.
func (m *Machine) Now() *View {
	m.freezeTables()
	v := &View{tables: slices.Clone(m.tables), at: m.tick()}
	for id, t := range v.tables {
		v.shown = v.shown.Plus(t.committed.Tagged(digest.Sum{}, uint64(id)))
	}
	return v
}

func (m *Machine) openView() *View {
	m.Footprint.OpensView = true
	v := m.Now()
	v.stamp = m.self().run.stamp
	return v
}

func (m *Machine) viewOf(r *running) *View {
	if r.view != nil {
		return r.view
	}
	return m.self().txn.view
}

// locksWithView reports whether even a locking read opens the session's view.
func (s *session) locksWithView() bool {
	return s.settings.snapshotIsolation && s.txn.level == spec.Serializable
}

func (m *Machine) ensureView(r *running) bool {
	if m.viewOf(r) != nil {
		return true
	}
	if !m.turn(true) {
		return false
	}
	if txn := &m.self().txn; txn.level.KeepsView() {
		txn.view = m.openView()
	} else {
		r.view = m.openView()
	}
	return true
}

func (v *View) covers(id int) bool {
	return id < len(v.tables) && v.tables[id] != nil && v.tables[id] != dropped
}

// coversIndex reports whether an index is older than the view. A newer one serves it no search, not even a locking one.
func (v *View) coversIndex(ix *schema.Index) bool {
	return v.covers(ix.Table.ID) && v.tables[ix.Table.ID].roots[ix.ID] != nil
}

func staleViewError(number int) *sqlerr.Error {
	return sqlerr.New(number, "Table definition has changed, please retry transaction")
}

// editViews replaces each open view but the moving session's with a changed copy.
func (m *Machine) editViews(change func(*View)) {
	edited := func(v *View) *View {
		changed := *v
		change(&changed)
		return &changed
	}
	for who, s := range m.sessions {
		if who != m.me && s.txn.view != nil {
			m.edit(who).txn.view = edited(s.txn.view)
		}
		if who != m.me && s.run != nil && s.run.view != nil {
			m.edit(who).run.view = edited(s.run.view)
		}
	}
}

func (m *Machine) missedByViews(records digest.Sum) {
	m.editViews(func(v *View) { v.missed = v.missed.Plus(records) })
}

// readSnapshot finds a consistent read's next row. It takes no step, since nothing can change what it sees.
// The row's entry is in the index as it was, or in the present one if the reader wrote it.
func (w *walk) readSnapshot() outcome {
	id := w.index.Table.ID
	then, now := w.viewOf(w.run).tables[id], w.tables[id]
	entry, wrote := w.next(then.roots[w.index.ID]), w.self().txn.undo != nil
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
	if r := then.recordBehind(w.index, entry); r != nil {
		row = r.committed
	}
	if wrote {
		if r := now.recordBehind(w.index, entry); r != nil && w.reading.Sees(w.age(r)) {
			row = r.live()
		}
	}
	if row == nil || !describes(w.index, entry.key, row) {
		return goOn
	}
	return w.deliver(row)
}

// age places a record's newest version relative to the moving session and its view.
func (m *Machine) age(r *record) spec.Version {
	switch {
	case int(r.writer) == m.me:
		return spec.OwnWrite
	case r.writer != nobody:
		return spec.Uncommitted
	case r.committedAt > m.viewOf(m.self().run).at:
		return spec.CommittedAfterView
	}
	return spec.CommittedBeforeView
}

// conflictsWithView is innodb_snapshot_isolation: who locks a row that its view cannot see is rolled back.
func (m *Machine) conflictsWithView(clustered *schema.Index, r *record) bool {
	if s := m.self(); !s.settings.snapshotIsolation || s.txn.view == nil || spec.SnapshotRead.Sees(m.age(r)) {
		return false
	}
	m.abort(m.me, sqlerr.New(sqlerr.RecordChanged, "Record has changed since last read in table '%s'", clustered.Table.Name))
	return true
}

// Version is a version of a row, with the statement that wrote it.
type Version struct {
	Row   *value.Row // nil if the row did not exist
	Stamp Stamp
}

// TableSum fingerprints what the view shows of a table that it covers.
func (v *View) TableSum(t *schema.Table) digest.Sum { return v.tables[t.ID].committed }

// Committed returns the version that the view shows of the row with a row's key.
func (v *View) Committed(t *schema.Table, row *value.Row) Version {
	if v.covers(t.ID) {
		if r := v.tables[t.ID].rowRecord(row); r != nil {
			return Version{r.committed, r.committedStamp}
		}
	}
	return Version{}
}
