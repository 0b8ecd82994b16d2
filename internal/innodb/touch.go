package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// holdings is what the recorder remembers of a transaction's locks.
type holdings struct {
	guards   footprint.Guards
	acquired footprint.Object // the last row that it asked for as a mutex
}

// origin says whether a record is an open transaction's insert, and where its key came from.
type origin uint8

const (
	settled origin = iota
	chosenKey
	generatedKey // no other insert can collide with it
)

// visitKind is how a scan comes to a record.
type visitKind uint8

const (
	ordinary visitKind = iota
	lookUp             // by the whole primary key
	passing            // the record awaits purge, and the scan neither waits for it nor keeps a lock on it
)

func (r *record) object() footprint.Object { return footprint.Object(r.id.Lo) }

// Guards returns some of the records that a session has locked exclusively.
func (s *State) Guards(who int) footprint.Guards { return s.sessions[who].txn.guards }

// AwaitedGap returns the record at which a session waits to insert, if it does.
func (s *State) AwaitedGap(who int) (footprint.Object, bool) {
	w := s.sessions[who].wait
	if w == nil || w.kind != forRecord || s.Awaited(who).Lock.Kind != spec.InsertIntention {
		return 0, false
	}
	return s.find(w.address).object(), true
}

// touch notes a session's use of a record. That of its own insert is nobody else's business, until they come to it.
func (rec *recorder) touch(who int, ix *schema.Index, r *record, mode footprint.Mode) {
	switch {
	case r.awaitsPurge():
		rec.touchDead(ix, r)
	case r.origin == settled:
		rec.access(r.object(), mode)
	case int(r.writer) == who:
		rec.access(r.object(), footprint.Own)
	default:
		rec.access(r.object(), footprint.Intrude)
	}
}

// read notes a look at a record without a lock.
func (rec *recorder) read(ix *schema.Index, r *record) {
	if rec.Footprints != nil {
		rec.touch(rec.table.me, ix, r, footprint.Read)
	}
}

// visited notes that a scan has come to a record, or with nil that it has gone below the first.
func (rec *recorder) visited(w *walk, r *record, v spec.Visit) {
	rec.visit = ordinary
	hit := r != nil && v.UniqueSearch && v.Clustered && !w.past(r.key)
	passes := r.awaitsPurge() && w.passes(v)
	switch {
	case !w.reading.Locks():
	case passes:
		rec.visit = passing
	case hit && !r.marked && w.scan.Contention == plan.Wait:
		rec.visit = lookUp
	}
	if r.awaitsPurge() && !w.purgeCanFollow(r, v) {
		rec.met(w.index, r)
	}
	if rec.Footprints == nil {
		return
	}
	if !hit {
		rec.crossed(rec.state.tables[w.index.Table.ID], w, r, rec.surveyed)
	}
	if passes {
		rec.access(r.object(), footprint.Pass)
	} else if r.awaitsPurge() || r != nil && !w.reading.Locks() {
		rec.read(w.index, r)
	}
}

// left notes that a scan is done with locking the record that it visited.
func (rec *recorder) left() { rec.visit = ordinary }

var exclusiveRecord = spec.Lock{Mode: spec.X, Kind: spec.RecordOnly}

func modeOf(l spec.Lock) footprint.Mode {
	if l.Mode == spec.X && l.OnRecord() {
		return footprint.Write
	}
	return footprint.Read
}

// asked notes a request for a record lock, other than an insert's check of its gap.
func (rec *recorder) asked(ix *schema.Index, r *record, want request) {
	me := rec.table.me
	if rec.Footprints == nil {
		return
	}
	asMutex := rec.visit == lookUp && want.Lock == exclusiveRecord && !want.try && r.origin == settled
	rec.summariseLock(ix, r, asMutex)
	if rec.visit == passing || want.Kind == spec.InsertIntention || !r.awaitsPurge() && r.holds(me, want.Lock) {
		return
	}
	mode := modeOf(want.Lock)
	switch {
	case r.key == nil:
		mode = footprint.Read
	case asMutex:
		held := &rec.table.self().txn.holdings
		mode = footprint.Acquire
		rec.Acquired, rec.After, held.acquired = r.object(), held.acquired, r.object()
	}
	rec.touch(me, ix, r, mode)
	if want.OnGap() || r.key == nil {
		rec.fenceBelow(ix, r)
	}
}

// queuedInsert notes that an insert has left its intention in the queue of the record above it.
func (rec *recorder) queuedInsert(ix *schema.Index, above *record) {
	if rec.Footprints != nil {
		rec.touch(rec.table.me, ix, above, footprint.Write)
		rec.gapBelow(rec.state.tables[ix.Table.ID], ix, above, rec.surveyed)
	}
}

// secured notes that the moving session holds an explicit lock which it asked for.
func (rec *recorder) secured(ix *schema.Index, r *record, l spec.Lock) {
	if rec.Footprints != nil && ix.ID == 0 && modeOf(l) == footprint.Write && r.key != nil && r.origin == settled && !r.marked {
		rec.table.self().txn.guards.Add(r.object())
	}
}

// unlocked notes a lock that the moving session drops before its transaction's end.
func (rec *recorder) unlocked(ix *schema.Index, r *record, l lock) {
	if rec.Footprints == nil {
		return
	}
	rec.table.self().txn.guards.Drop(r.object())
	if l.fleeting {
		rec.access(r.object(), footprint.Pass)
		return
	}
	rec.touch(rec.table.me, ix, r, modeOf(l.Lock))
	if l.OnGap() {
		rec.fenceBelow(ix, r)
	}
}

// releasing notes that a session's locks on a record are about to go.
func (rec *recorder) releasing(who int, ix *schema.Index, r *record) {
	if rec.Footprints == nil {
		return
	}
	for _, l := range r.locks {
		if int(l.owner) != who {
			continue
		}
		mode := modeOf(l.Lock)
		if r.key == nil {
			mode = footprint.Read
		} else if l.Lock == exclusiveRecord {
			mode = footprint.Release
		}
		rec.touch(who, ix, r, mode)
		if l.OnGap() {
			rec.fenceBelow(ix, r)
		}
	}
}

// released notes that a transaction drops all its locks, and its read view with them.
func (rec *recorder) released(txn *transaction) {
	rec.Enables, txn.holdings = true, holdings{}
	for _, l := range txn.structs {
		if isAutoInc(l) {
			rec.usedAutoIncLock(l.index.Table.ID, footprint.Write)
		} else if !l.onTable {
			rec.usedStructs(l.index, footprint.Alter)
		}
	}
}

// usedStructs notes a change in an index's lock structs, or a look at them. Only weights can tell of either.
func (rec *recorder) usedStructs(ix *schema.Index, mode footprint.Mode) {
	if rec.Footprints != nil && rec.Precision >= WithWeights {
		rec.access(structsOf.object(indexTag(ix)), mode)
	}
}

// usedWriters notes a change in the open transactions that have written an index, or a look at them.
func (rec *recorder) usedWriters(ix *schema.Index, mode footprint.Mode) {
	if rec.Footprints != nil && rec.Features.OwnRowEntries && ix.ID != 0 {
		rec.access(writersOf.object(indexTag(ix)), mode)
	}
}

// inserted notes a new record of the moving session's.
func (rec *recorder) inserted(ix *schema.Index, r *record) {
	if rec.Footprints == nil {
		return
	}
	r.added, rec.Inserted = true, true
	if ix.Unique && r.origin == chosenKey {
		rec.access(chosenKeysIn.object(indexTag(ix)), footprint.Alter)
	}
	rec.access(r.object(), footprint.Own)
	rec.access(rec.zoneOf(ix, r), footprint.Alter)
	rec.usedWriters(ix, footprint.Alter)
}

// rewrote notes that a session has given a record another version, or taken one back. A row that only changes its
// values does so behind the writer's lock, where just a dirty read can see it, or a waiter whose weight it changes.
func (rec *recorder) rewrote(who int, ix *schema.Index, old, updated *record) {
	if rec.Footprints == nil {
		return
	}
	updated.added = updated.added || old.id != updated.id
	rec.usedWriters(ix, footprint.Alter)
	inPlace := ix.ID == 0 && !old.marked && !updated.marked && old.id == updated.id
	rec.summariseWrite(updated, inPlace)
	if inPlace && !rec.Features.DirtyReads && (rec.Precision < WithWeights || !resizes(ix.Table, old.row, updated.row)) {
		return
	}
	rec.touch(who, ix, old, footprint.Write)
	if old.id != updated.id || updated.awaitsPurge() {
		rec.touch(who, ix, updated, footprint.Write)
	}
}

// undidInsert notes that a record is about to go with the insert that made it.
func (rec *recorder) undidInsert(ix *schema.Index, r *record) {
	if rec.Footprints == nil {
		return
	}
	rec.access(r.object(), footprint.Own)
	switch { // an insert that follows would have collided with it, and its record may have another id
	case !ix.Unique:
	case r.origin == chosenKey:
		rec.gapsAround(ix, r, rec.surveyed)
	default:
		rec.access(chosenKeysIn.object(indexTag(ix)), footprint.Survey)
	}
	rec.access(rec.zoneOf(ix, r), footprint.Alter)
	rec.usedWriters(ix, footprint.Alter)
	rec.mayMerge(ix, r, len(r.locks) > 0)
}

// changedHeir notes a change in what becomes of the moving session's locks when their record goes.
// Only under a gap lock can another session take the record away.
func (rec *recorder) changedHeir() {
	txn := &rec.table.self().txn
	isGap := func(l lockStruct) bool { return !l.onTable && l.lock.Kind == spec.Gap }
	if rec.Footprints == nil || rec.Profile.LocksGaps(txn.level) || !slices.ContainsFunc(txn.structs, isGap) {
		return
	}
	for at := txn.locked; at != nil; at = at.next {
		r := rec.state.find(at.address)
		if r != nil && slices.ContainsFunc(r.locks, func(l lock) bool { return int(l.owner) == rec.table.me && l.Kind == spec.Gap }) {
			rec.read(at.index, r)
		}
	}
}
