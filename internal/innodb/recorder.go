package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// recorder keeps the books of the search's reductions: what a move touched, and what it depended on.
// The other parts only tell it what they do. Nothing that it notes changes what a statement does.
//
// This file has what a step needs of the search. Records are in touch.go, gaps in zones.go, snapshots in sight.go,
// purge in latepurge.go, and the steps that need not be taken again in summary.go.
type recorder struct {
	*Config
	*Effects
	table *sessionTable
	state *State // only read

	visit visitKind                // of the record that a scan is about to lock
	rows  digest.Cache[*value.Row] // one copy of each that summaries have written
}

// Footprints is what a machine needs in order to report its steps' accesses.
type Footprints struct {
	Initial *State // its records cut the indexes into zones
	Known   *footprint.Futures
	// Stage is where the moving session's client stands. The caller sets it before each step.
	Stage footprint.StageID
}

// Effects is what a move did besides changing the state.
type Effects struct {
	Met   []DeleteMarked // the records that a step ran into, and so would have gone differently without
	Needs Precision      // the least precision that tells apart all that the steps depended on
	Err   error          // a statement ran into something that is not modelled, or into a limit
	// Victims is how many sessions were on a deadlock's cycle, where Config.Victim chose among them.
	Victims int

	Trail
}

// Trail is what steps have touched, if the machine has Footprints. The caller may clear it between steps.
type Trail struct {
	Accesses   []footprint.Access
	Everything bool   // any step of another session could have changed these
	Enables    bool   // another session may now do what it couldn't
	Inserted   bool   // there is a new record
	Published  uint64 // a bit for each table with newly committed rows; see TableBit
	HeldBack   uint64 // the sessions whose read views keep purge from a record that was met

	// Acquired is the last row that was asked for as a mutex, and After the one before it in its transaction.
	Acquired, After footprint.Object

	summary   Summary
	intricate bool // the summary does not tell all
}

// Clear empties the trail.
func (t *Trail) Clear() { *t = Trail{Accesses: t.Accesses[:0]} }

// AllTables is the set of all tables.
const AllTables = ^uint64(0)

// TableBit returns a table's bit in a set of tables. Tables that share one are taken for each other.
func TableBit(id int) uint64 { return 1 << (id & 63) }

func (rec *recorder) access(o footprint.Object, mode footprint.Mode) {
	rec.Accesses = append(rec.Accesses, footprint.Access{Object: o, Mode: mode, Columns: footprint.AllColumns})
}

// objectKind tells apart the objects that are no record and no gap.
type objectKind uint64

const (
	counterOf     objectKind = 1 + iota // a table
	autoIncLockOf                       // a table
	rowsOf                              // a table: all its committed rows
	structsOf                           // an index: the lock structs on its page
	writersOf                           // an index: the open transactions that have written it
	chosenKeysIn                        // a unique index: the records with keys that were not generated
	gapsLockedIn                        // an index: a fact
	anyView
	observer // that cares about the order of the steps which write it
)

func (k objectKind) object(id uint64) footprint.Object { return footprint.Object(uint64(k)<<56 | id) }

// Ordered notes that an observer cares about the order of this step among all such steps.
func (m *Machine) Ordered() {
	if m.Footprints != nil {
		m.note.access(observer.object(0), footprint.Write)
	}
}

// usedCounters notes a use of a table's counters.
func (rec *recorder) usedCounters(table int, mode footprint.Mode) {
	if rec.Footprints != nil {
		rec.access(counterOf.object(uint64(table)), mode)
	}
}

// raised notes that a row's id has been held against its table's counter. Where every write of an id raises the
// counter, one that a row already had can never be above it.
func (rec *recorder) raised(t *task, id uint64) {
	kept := t.old != nil && t.old.Values[t.table.AutoColumn.ID].Counter() == id
	if !kept || !rec.Profile.Writes.UpdateRaisesCounter {
		rec.usedCounters(t.table.ID, footprint.Read)
	}
}

func (rec *recorder) usedAutoIncLock(table int, mode footprint.Mode) {
	if rec.Footprints != nil {
		rec.access(autoIncLockOf.object(uint64(table)), mode)
	}
}

// dependsOnAll notes a step that any step of another session could have changed.
func (rec *recorder) dependsOnAll() { rec.Everything = true }

// dependsOnWaits notes a step that a wait anywhere could have changed, even one for a mutex.
func (rec *recorder) dependsOnWaits() {
	rec.needs(WithWaits)
	rec.dependsOnAll()
}

// dependsOnQueueOrder notes a step that went by the order of granted locks, or of waits on different records.
func (rec *recorder) dependsOnQueueOrder() { rec.needs(Exact) }

func (rec *recorder) needs(p Precision) { rec.Needs = max(rec.Needs, p) }

// placedStruct notes that a lock struct has taken its place among the others.
func (rec *recorder) placedStruct() {
	if rec.ranksStructs() {
		rec.dependsOnAll()
	}
}

// waited notes that the moving session has begun to wait.
func (rec *recorder) waited() {
	rec.needs(SomeWaits)
	if rec.Precision == Exact {
		rec.dependsOnAll() // the order of all waits is now part of the state
	}
}

func (rec *recorder) woke() { rec.Enables = true }

// weighedWaiters notes a choice among the waiters for a record. It matters if they exclude each other.
func (rec *recorder) weighedWaiters(r *record, waiters []lock) {
	for _, l := range waiters {
		if slices.ContainsFunc(waiters, func(o lock) bool { return r.blocks(o, int(l.owner), l.Lock) }) {
			rec.dependsOnWaits()
		}
	}
}

// deadlocked notes a cycle of sessions. It reports whether the search chooses the victim, in place of their weights.
func (rec *recorder) deadlocked(members int) (chosen bool) {
	rec.dependsOnAll()
	if !rec.AnyVictim || rec.Victims > 0 {
		rec.needs(WithWeights)
		return false
	}
	rec.needs(WithWaits)
	rec.Victims = members
	return true
}

// checkForTies notes when the order of granted locks can decide who is served or rolled back.
// That takes two waiters, one of them behind two holders.
func (rec *recorder) checkForTies() {
	if rec.state.waiters < 2 || rec.Needs == Exact || rec.Precision == Exact {
		return
	}
	for who := range rec.state.sessions {
		holder := nobody
		for _, o := range rec.state.Obstacles(who) {
			if !o.Waiting && holder != nobody && o.Session != holder {
				rec.dependsOnQueueOrder()
			} else if !o.Waiting {
				holder = o.Session
			}
		}
	}
}
