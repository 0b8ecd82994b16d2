package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// Features says what the sessions' statements can make use of. The machine doesn't keep what no one can read,
// and doesn't stop between steps that no one can tell apart.
type Features struct {
	// TableLocks: LOCK TABLES, the global read lock, DDL, named locks or predicate locks, of which the recorder hears nothing.
	TableLocks bool
	// Opaque: a statement does more than its Scans and Writes tell, as by a trigger. So only what steps report is known.
	Opaque            bool
	DirtyReads        bool // READ UNCOMMITTED
	EarlyUnlocks      bool // a search may unlock the rows that it rejects
	OwnRowEntries     bool // a search's locks may depend on writes anywhere in its index
	LockingReads      bool // SERIALIZABLE
	SnapshotIsolation bool
	RowCount          bool
	LastInsertID      bool
	UUID              bool
	RealTime          bool // an observer cares when transactions begin and end
	Logged            bool // one cares for the order of commits, even of those that hold no lock
}

// AllFeatures is for sessions that may send anything.
func AllFeatures(p *spec.Profile) Features {
	f := Features{TableLocks: true, SnapshotIsolation: true, RowCount: true, LastInsertID: true, UUID: true}
	for _, level := range []spec.Isolation{spec.ReadUncommitted, spec.Serializable} {
		f.NoteLevel(p, level)
	}
	return f
}

// NoteLevel adds what running at an isolation level makes use of.
func (f *Features) NoteLevel(p *spec.Profile, level spec.Isolation) {
	f.DirtyReads = f.DirtyReads || level == spec.ReadUncommitted
	f.EarlyUnlocks = f.EarlyUnlocks || !p.LocksGaps(level) || !p.Follows(spec.RuleVisited)
	f.OwnRowEntries = f.EarlyUnlocks && p.Queues.OwnRowCoversEntries
	f.LockingReads = f.LockingReads || level == spec.Serializable
	f.SnapshotIsolation = f.SnapshotIsolation || p.SnapshotIsolation
}

// Note adds what a statement makes use of.
func (f *Features) Note(p *spec.Profile, s *plan.Statement) {
	f.Opaque = f.Opaque || s.Opaque
	if s.Opaque && s.Kind == plan.Define { // a new trigger may read anything
		f.RowCount, f.LastInsertID, f.UUID = true, true, true
	}
	f.TableLocks = f.TableLocks || locksUnreported(s)
	for n := range s.AllNested() {
		f.TableLocks = f.TableLocks || locksUnreported(n.Plan)
	}
	f.RowCount = f.RowCount || s.ReadsRowCount
	f.LastInsertID = f.LastInsertID || s.ReadsLastInsertID
	f.UUID = f.UUID || s.UsesUUID
	for _, setting := range slices.Concat(s.Settings, s.MaySet) {
		switch setting.Name {
		case plan.SessionIsolation, plan.NextIsolation:
			f.NoteLevel(p, setting.Isolation)
		case plan.SnapshotIsolation:
			f.SnapshotIsolation = f.SnapshotIsolation || setting.On
		}
	}
}

func locksUnreported(s *plan.Statement) bool {
	return s.Kind == plan.LockTables || s.Kind == plan.FlushReadLock || s.Kind == plan.Define || s.NamesLocks ||
		slices.ContainsFunc(s.Scans, func(scan *plan.Scan) bool { return scan.Index.Spatial })
}
