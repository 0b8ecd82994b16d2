package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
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
	opener footprint.StageID // the recorder's
	missed digest.Sum        // of the records committed since, where that holds back purge or gives error 1020
}

// now returns a view of the present.
func (ts *transactions) now() *View {
	ts.storage.freezeTables()
	return &View{tables: slices.Clone(ts.storage.tables), at: ts.tick()}
}

// openView gives the moving session a view, for its transaction or only for its statement.
func (ts *transactions) openView() {
	s, v := ts.self(), ts.now()
	v.stamp = s.run.stamp
	ts.note.openedView(v)
	if s.txn.level.KeepsView() {
		s.txn.view = v
	} else {
		s.run.view = v
	}
}

// view returns the session's open read view, or nil.
func (s *session) view() *View {
	if s.run != nil && s.run.view != nil {
		return s.run.view
	}
	return s.txn.view
}

func (s *session) opensView(reading spec.Reading) bool {
	return reading.OpensView(s.txn.level, s.settings.snapshotIsolation)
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
func (ts *transactions) editViews(change func(*View)) {
	edited := func(v *View) *View {
		changed := *v
		change(&changed)
		return &changed
	}
	for who, s := range ts.sessions {
		if who != ts.me && s.txn.view != nil {
			ts.edit(who).txn.view = edited(s.txn.view)
		}
		if who != ts.me && s.run != nil && s.run.view != nil {
			ts.edit(who).run.view = edited(s.run.view)
		}
	}
}

func (ts *transactions) missedByViews(records digest.Sum) {
	ts.editViews(func(v *View) { v.missed = v.missed.Plus(records) })
}

// age places a record's newest version relative to the moving session and its view.
func (ts *transactions) age(r *record) spec.Version {
	switch {
	case int(r.writer) == ts.me:
		return spec.OwnWrite
	case r.writer != nobody:
		return spec.Uncommitted
	case r.committedAt > ts.self().view().at:
		return spec.CommittedAfterView
	}
	return spec.CommittedBeforeView
}

// conflictsWithView is innodb_snapshot_isolation: the moving session may not lock a row that its view cannot see.
func (ts *transactions) conflictsWithView(r *record) bool {
	s := ts.self()
	if !s.settings.snapshotIsolation || s.txn.view == nil {
		return false
	}
	ts.note.sawVersion(s.txn.view, r)
	return spec.ConflictsWithView(ts.age(r))
}

// Version is a version of a row, with the statement that wrote it.
type Version struct {
	Row   *value.Row // nil if the row did not exist
	Stamp Stamp
}

// Committed returns the version that the view shows of the row with a row's key.
func (v *View) Committed(t *schema.Table, row *value.Row) Version {
	if v.covers(t.ID) {
		if r := v.tables[t.ID].rowRecord(row); r != nil {
			return Version{r.committed, r.committedStamp}
		}
	}
	return Version{}
}
