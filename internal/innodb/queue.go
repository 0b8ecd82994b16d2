package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// lockSystem is InnoDB's lock_sys: the records' queues, the table locks and each transaction's lock structs.
// It queues and grants requests. Ending a deadlock is the detector's job.
type lockSystem struct {
	common
	storage *storage

	redirected []int // waiters whose blocker has changed, and so may be on a cycle
}

// heldLocks is a transaction's side of the lock system.
type heldLocks struct {
	structs []lockStruct
	locked  *lockedRecord
}

// lock is one entry of a record's queue.
type lock struct {
	spec.Lock
	owner   int8
	waiting bool
	rule    spec.Rule
	serial  uint32 // of its lockStruct
	stamp   Stamp

	// These are the recorder's.
	gapless  bool // the owner's level locks no gaps
	fleeting bool // it goes in the owner's next step, and is never inherited
}

// lockStruct is InnoDB's lock_t: a table lock, or one kind of lock on any number of an index's records.
// Their count weighs a transaction, and their order is the order of a queue.
type lockStruct struct {
	index   *schema.Index // for a table lock, the clustered index
	region  *lockedRegion // nil unless it is a predicate lock
	lock    spec.Lock
	onTable bool
	waiting bool
	serial  uint32
	stamp   Stamp
}

// lockedRecord lists where a transaction may have locks.
type lockedRecord struct {
	address
	next *lockedRecord
}

// request is a wish for a record lock.
type request struct {
	spec.Lock
	rule     spec.Rule
	implicit bool // a write's check: nothing is listed unless it waits
	try      bool // don't wait
}

func requestFor(d spec.Decision) request { return request{Lock: d.Lock, rule: d.Rule} }

func implicitRequestFor(d spec.Decision) request {
	return request{Lock: d.Lock, rule: d.Rule, implicit: true}
}

// answer is how a request went.
type answer uint8

const (
	granted answer = iota // by a new lock, or implicitly
	held                  // already
	busy                  // a try would have had to wait
	blocked               // the move is over: the session waits, or was a deadlock's victim
)

// lockRecord asks for a lock for the moving session (lock_rec_lock).
func (ls *lockSystem) lockRecord(ix *schema.Index, r *record, want request) answer {
	ls.note.asked(ix, r, want)
	rules := &ls.Profile.Queues
	if r.key == nil && !ls.hasOnlyStruct(ix, want.Lock) {
		want.Lock = want.OnSupremum()
	}
	if rules.OwnRowCoversEntries && ix.ID != 0 && want.Kind == spec.RecordOnly && !want.implicit && ls.ownsRowOf(ix, r) {
		return held
	}
	if r.writer != nobody && !want.implicit {
		if int(r.writer) != ls.me || !rules.OwnImplicitStaysImplicit {
			r = ls.listImplicit(ix, r)
		} else if want.Kind == spec.RecordOnly {
			return held
		}
	}
	if r.key != nil && r.holds(ls.me, spec.Lock{Mode: want.Mode, Kind: spec.RecordOnly}) {
		want.Lock = rules.BeyondRecord(want.Lock)
	}
	if r.holds(ls.me, want.Lock) {
		ls.note.secured(ix, r, want.Lock)
		return held
	}
	if rules.TableLockCoversRecords && ls.self().txn.holdsTable(ix.Table.ID, want.Mode) {
		return held
	}
	blocker, passes := ls.conflict(r, want.Lock)
	switch {
	case blocker != nobody && want.try:
		return busy
	case blocker != nobody:
		ls.enqueue(ix, r, want, blocker)
		return blocked
	case !want.implicit || passes:
		ls.addLock(ix, r, lock{Lock: want.Lock, owner: int8(ls.me), rule: want.rule, stamp: ls.self().run.stamp, fleeting: ls.note.visit == passing})
		ls.note.secured(ix, r, want.Lock)
	}
	return granted
}

// hasOnlyStruct reports whether a gap lock would join the only struct on its page. It then stays a gap lock
// even on the supremum (lock_rec_lock_fast).
func (ls *lockSystem) hasOnlyStruct(ix *schema.Index, want spec.Lock) bool {
	onPage := func(l lockStruct) bool { return !l.onTable && sameIndex(l.index, ix) }
	if want.Kind != spec.Gap || !slices.ContainsFunc(ls.self().txn.structs, func(l lockStruct) bool { return onPage(l) && l.lock == want }) {
		return false
	}
	ls.note.usedStructs(ix, footprint.Survey)
	structs := 0
	for _, s := range ls.sessions {
		for _, l := range s.txn.structs {
			if onPage(l) {
				structs++
			}
		}
	}
	return structs == 1
}

// ownsRowOf reports whether the moving session has written an entry's row, and some open transaction its index.
func (ls *lockSystem) ownsRowOf(ix *schema.Index, entry *record) bool {
	if ls.self().txn.undo == nil {
		return false
	}
	if row := ls.storage.tables[ix.Table.ID].recordBehind(ix, entry); row == nil || int(row.writer) != ls.me {
		return false
	}
	ls.note.usedWriters(ix, footprint.Survey)
	for _, s := range ls.sessions {
		for u := range s.txn.undo.Backward() {
			if sameIndex(u.index, ix) {
				return true
			}
		}
	}
	return false
}

func (r *record) holds(who int, want spec.Lock) bool {
	if r.key == nil && want.Kind == spec.NextKey {
		want.Kind = spec.Gap
	}
	for _, l := range r.locks {
		if int(l.owner) == who && !l.waiting && l.Covers(want) {
			return true
		}
	}
	return false
}

// blocks reports whether l stands in the way of another session's request on r.
func (r *record) blocks(l lock, who int, want spec.Lock) bool {
	return int(l.owner) != who && spec.MustWait(want, l.Lock, r.key == nil)
}

// conflict returns the owner of the first lock that the moving session must wait for, and whether it passes a waiter.
func (ls *lockSystem) conflict(r *record, want spec.Lock) (blocker int, passes bool) {
	for _, l := range r.locks {
		if !r.blocks(l, ls.me, want) {
			continue
		}
		if !l.waiting || !ls.Profile.Queues.Passes(want, l.Lock) || !r.holds(ls.me, spec.Lock{Mode: spec.S, Kind: spec.RecordOnly}) {
			return int(l.owner), false
		}
		passes = true
	}
	return nobody, passes
}

// listImplicit makes the writer's implicit lock explicit (lock_rec_convert_impl_to_expl).
func (ls *lockSystem) listImplicit(ix *schema.Index, r *record) *record {
	d := spec.ImplicitLock()
	if r.holds(int(r.writer), d.Lock) {
		return r
	}
	return ls.addLock(ix, r, lock{Lock: d.Lock, owner: r.writer, rule: d.Rule, stamp: r.stamp})
}

// addLock grants a lock, in a struct that its owner already has if it can (lock_rec_add_to_queue).
func (ls *lockSystem) addLock(ix *schema.Index, r *record, l lock) *record {
	txn := &ls.edit(int(l.owner)).txn
	rules, similar := &ls.Profile.Queues, -1
	if rules.SharesStructPastWaiter || !r.hasWaiter() {
		for i, s := range txn.structs {
			if s.lock == l.Lock && !s.onTable && !s.waiting && sameIndex(s.index, ix) && (similar < 0 || ls.ahead(s.serial, txn.structs[similar].serial)) {
				similar = i
			}
		}
	}
	if similar < 0 {
		l.serial = ls.nextSerial()
		ls.note.usedStructs(ix, footprint.Alter)
		txn.structs = append(txn.structs, lockStruct{index: ix, lock: l.Lock, serial: l.serial})
	} else {
		l.serial = txn.structs[similar].serial
		if slices.ContainsFunc(r.locks, func(o lock) bool { return o.serial == l.serial }) {
			return r
		}
	}
	at := 0
	for at < len(r.locks) && ls.ahead(r.locks[at].serial, l.serial) && (!rules.ByWeight || !r.locks[at].waiting) {
		at++
	}
	return ls.insertLock(ix, r, at, l)
}

// ahead reports whether one granted struct stands before another in the queues that they share.
func (ls *lockSystem) ahead(a, b uint32) bool { return (a < b) != ls.Profile.Queues.ByWeight }

// nextSerial places a granted struct among the others.
func (ls *lockSystem) nextSerial() uint32 {
	ls.note.placedStruct()
	return ls.tick()
}

func (ls *lockSystem) insertLock(ix *schema.Index, r *record, at int, l lock) *record {
	if !slices.ContainsFunc(r.locks, func(o lock) bool { return o.owner == l.owner }) {
		txn := &ls.edit(int(l.owner)).txn
		txn.locked = &lockedRecord{r.addressIn(ix), txn.locked}
	}
	if l.Kind == spec.InsertIntention {
		ls.note.queuedInsert(ix, r)
	}
	l.gapless = !ls.Profile.LocksGaps(ls.sessions[l.owner].txn.level)
	locks := make([]lock, len(r.locks)+1)
	copy(locks, r.locks[:at])
	locks[at] = l
	copy(locks[at+1:], r.locks[at:])
	return ls.storage.storeLocks(ix, r, locks)
}

func (r *record) hasWaiter() bool {
	return slices.ContainsFunc(r.locks, func(l lock) bool { return l.waiting })
}

// enqueue makes the moving session wait on a record.
func (ls *lockSystem) enqueue(ix *schema.Index, r *record, want request, blocker int) {
	s := ls.self()
	l := lock{Lock: want.Lock, owner: int8(ls.me), waiting: true, rule: want.rule, serial: ls.tick(), stamp: s.run.stamp}
	s.txn.structs = append(s.txn.structs, lockStruct{index: ix, lock: l.Lock, waiting: true, serial: l.serial})
	ls.note.usedStructs(ix, footprint.Alter)
	ls.insertLock(ix, r, len(r.locks), l)
	ls.sleep(wait{kind: forRecord, address: r.addressIn(ix), since: l.serial, blocker: blocker})
}

// unlockRecord drops the moving session's first lock of a mode on a record, before its transaction ends.
func (ls *lockSystem) unlockRecord(p address, mode spec.Mode) {
	r := ls.storage.find(p)
	if r == nil {
		return
	}
	anyKind := ls.Profile.Queues.UnlocksAnyKind && !ls.Profile.LocksGaps(ls.self().txn.level)
	at := slices.IndexFunc(r.locks, func(l lock) bool { return int(l.owner) == ls.me && l.Mode == mode && (anyKind || l.OnRecord()) })
	if at >= 0 {
		ls.note.unlocked(p.index, r, r.locks[at])
		ls.grantWaiters(p.index, ls.storage.storeLocks(p.index, r, slices.Delete(slices.Clone(r.locks), at, at+1)), ls.me)
	}
}
