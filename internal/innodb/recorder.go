package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// recorder keeps the books of the search's reductions: what a move touched, and what it depended on.
// The other parts only tell it what they do. Nothing that it notes changes what a statement does.
type recorder struct {
	*Config
	*Effects
	table *sessionTable // for transaction.held
	state *State        // only read
}

// read notes a look at a record, or at the gap where it would be.
func (rec *recorder) read(ix *schema.Index, key *value.Row) { rec.touch(ix, key, spec.S) }

// readIndex notes that a step depended on writes anywhere in an index.
func (rec *recorder) readIndex(ix *schema.Index) {
	if rec.Zones != nil {
		rec.Footprint.Shares.add(rec.Zones.reach(ix, wholeIndex, false))
	}
}

// crossedGap notes the gap that a scan crossed to reach a record, which is nil below the first.
func (rec *recorder) crossedGap(w *walk, r *record) {
	if r != nil {
		rec.read(w.index, r.key)
	}
	switch {
	case !w.backward || rec.Zones == nil: // upwards, the gap is in the record's own zone
	case w.stage != atStart:
		rec.read(w.index, w.at)
	default:
		rec.Footprint.Shares.set(rec.Zones.from(w.index, w.span.High, !w.span.HighOpen || len(w.span.High) == 0))
	}
}

// changed notes a step towards an insert, or a write taken back.
func (rec *recorder) changed(ix *schema.Index, key *value.Row) { rec.touch(ix, key, spec.X) }

// unlocked notes a lock dropped before its transaction's end.
func (rec *recorder) unlocked(p address, mode spec.Mode) { rec.touch(p.index, p.key, mode) }

func (rec *recorder) touch(ix *schema.Index, key *value.Row, mode spec.Mode) {
	if rec.Zones != nil {
		rec.Footprint.mark(rec.Zones.of(ix, key), mode)
	}
}

// locked notes a lock that a session asks for or is given. Its transaction's end will touch the record again.
func (rec *recorder) locked(who int, ix *schema.Index, key *value.Row, mode spec.Mode) {
	if rec.Zones == nil {
		return
	}
	zone := rec.Zones.of(ix, key)
	rec.table.edit(who).txn.held.mark(zone, mode)
	if who == rec.table.me {
		rec.Footprint.mark(zone, mode)
	}
}

// wrote notes a new version by the moving session.
func (rec *recorder) wrote(ix *schema.Index, r *record) {
	if rec.Zones == nil {
		return
	}
	held, zone := &rec.table.self().txn.held, rec.Zones.of(ix, r.key)
	rec.Footprint.Writes.set(zone)
	held.Writes.set(zone)
	held.Publishes.set(zone)
	if r.marked && rec.Purges {
		held.Publishes.set(horizon)
	}
}

// usedCounters notes a use of a table's counters or of its AUTO_INC lock.
func (rec *recorder) usedCounters(table int) {
	if rec.Zones != nil {
		rec.Footprint.Writes.set(rec.Zones.tables[table].counters)
	}
}

// lockedTable notes a table lock that can be waited for.
func (rec *recorder) lockedTable(table int) {
	if rec.Zones != nil {
		rec.usedCounters(table)
		rec.table.self().txn.held.Writes.set(rec.Zones.tables[table].counters)
	}
}

func (rec *recorder) openedView() { rec.Footprint.OpensView = true }

// committed notes that the moving session's versions have become the committed ones.
func (rec *recorder) committed() { rec.Footprint.Publishes.add(rec.table.self().txn.held.Publishes) }

// released notes that a transaction has dropped all its locks.
func (rec *recorder) released(who int) {
	txn := &rec.table.edit(who).txn
	rec.Footprint.add(txn.held)
	txn.held = Held{}
}

// changedHeir notes a change in what becomes of the moving session's locks when their record goes.
func (rec *recorder) changedHeir() {
	if rec.Features.EarlyUnlocks {
		held := &rec.table.self().txn.held
		rec.Footprint.Shares.add(held.Shares.Union(held.Writes))
	}
}

// dependsOnAll notes a step that any step of another session could have changed.
func (rec *recorder) dependsOnAll() { rec.Footprint.Everything = true }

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
	rec.needs(WithWaits)
	if rec.Precision == Exact {
		rec.dependsOnAll() // the order of all waits is now part of the state
	}
}

func (rec *recorder) deadlocked() {
	rec.needs(WithWeights)
	rec.dependsOnAll()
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
