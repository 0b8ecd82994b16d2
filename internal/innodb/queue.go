package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// lock is one entry of a record's queue.
type lock struct {
	spec.Lock
	owner   int8
	waiting bool
	rule    spec.Rule
	serial  uint32 // of its lockStruct
	stamp   Stamp
}

// lockStruct is InnoDB's lock_t: a table lock, or one kind of lock on any number of an index's records.
// Their count weighs a transaction, and their order is the order of a queue.
type lockStruct struct {
	index   *schema.Index // for a table lock, the clustered index
	lock    spec.Lock
	onTable bool
	waiting bool
	serial  uint32
	stamp   Stamp
}

// lockedRecord lists where a transaction may have locks.
type lockedRecord struct {
	place
	next *lockedRecord
}

// request is a wish for a record lock.
type request struct {
	spec.Lock
	rule     spec.Rule
	implicit bool // a write's check: nothing is listed unless it waits
	try      bool // don't wait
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
func (m *Machine) lockRecord(ix *schema.Index, r *record, want request) answer {
	m.hold(m.me, ix, r.key, want.Mode)
	rules := &m.Profile.Queues
	if r.key == nil && want.Kind != spec.InsertIntention && !m.hasOnlyStruct(ix, want.Lock) {
		want.Kind = spec.NextKey
	}
	if rules.OwnRowCoversEntries && ix.ID != 0 && want.Kind == spec.RecordOnly && !want.implicit && m.ownsRowOf(ix, r) {
		return held
	}
	if r.writer != nobody && !want.implicit {
		if int(r.writer) != m.me || !rules.OwnImplicitStaysImplicit {
			r = m.listImplicit(ix, r)
		} else if want.Kind == spec.RecordOnly {
			return held
		}
	}
	if rules.SplitsNextKey && want.Kind == spec.NextKey && r.key != nil &&
		r.holds(m.me, spec.Lock{Mode: want.Mode, Kind: spec.RecordOnly}) {
		want.Kind = spec.Gap
	}
	if r.holds(m.me, want.Lock) || rules.TableLockCoversRecords && m.self().txn.holdsTable(ix.Table.ID, want.Mode) {
		return held
	}
	blocker, passes := m.conflict(r, want.Lock)
	switch {
	case blocker != nobody && want.try:
		return busy
	case blocker != nobody:
		m.passed = false
		m.enqueue(ix, r, want, blocker)
		return blocked
	case !want.implicit || passes:
		m.addLock(ix, r, lock{Lock: want.Lock, owner: int8(m.me), rule: want.rule, stamp: m.self().run.stamp})
	}
	return granted
}

// hasOnlyStruct reports whether a gap lock would join the only struct on its page. It then stays a gap lock
// even on the supremum (lock_rec_lock_fast).
func (m *Machine) hasOnlyStruct(ix *schema.Index, want spec.Lock) bool {
	onPage := func(l lockStruct) bool { return !l.onTable && sameIndex(l.index, ix) }
	if want.Kind != spec.Gap || !slices.ContainsFunc(m.self().txn.structs, func(l lockStruct) bool { return onPage(l) && l.lock == want }) {
		return false
	}
	structs := 0
	for _, s := range m.sessions {
		for _, l := range s.txn.structs {
			if onPage(l) {
				structs++
			}
		}
	}
	return structs == 1
}

// ownsRowOf reports whether the moving session has written an entry's row, and some open transaction its index.
func (m *Machine) ownsRowOf(ix *schema.Index, entry *record) bool {
	if m.self().txn.undo == nil {
		return false
	}
	if row := m.tables[ix.Table.ID].recordBehind(ix, entry); row == nil || int(row.writer) != m.me {
		return false
	}
	if m.Zones != nil {
		m.Footprint.Shares.add(m.Zones.reach(ix, wholeIndex, false))
	}
	for _, s := range m.sessions {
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
func (m *Machine) conflict(r *record, want spec.Lock) (blocker int, passes bool) {
	for _, l := range r.locks {
		if !r.blocks(l, m.me, want) {
			continue
		}
		if !l.waiting || !m.Profile.Queues.Passes(want, l.Lock) || !r.holds(m.me, spec.Lock{Mode: spec.S, Kind: spec.RecordOnly}) {
			return int(l.owner), false
		}
		passes = true
	}
	return nobody, passes
}

// listImplicit makes the writer's implicit lock explicit (lock_rec_convert_impl_to_expl).
func (m *Machine) listImplicit(ix *schema.Index, r *record) *record {
	exclusive := spec.Lock{Mode: spec.X, Kind: spec.RecordOnly}
	if r.holds(int(r.writer), exclusive) {
		return r
	}
	return m.addLock(ix, r, lock{Lock: exclusive, owner: r.writer, rule: spec.RuleImplicit, stamp: r.stamp})
}

// addLock grants a lock, in a struct that its owner already has if it can (lock_rec_add_to_queue).
func (m *Machine) addLock(ix *schema.Index, r *record, l lock) *record {
	txn := &m.edit(int(l.owner)).txn
	rules, similar := &m.Profile.Queues, -1
	if rules.SharesStructPastWaiter || !r.hasWaiter() {
		for i, s := range txn.structs {
			if s.lock == l.Lock && !s.onTable && !s.waiting && sameIndex(s.index, ix) && (similar < 0 || m.ahead(s.serial, txn.structs[similar].serial)) {
				similar = i
			}
		}
	}
	if similar < 0 {
		l.serial = m.nextSerial()
		txn.structs = with(txn.structs, lockStruct{index: ix, lock: l.Lock, serial: l.serial})
	} else if l.serial = txn.structs[similar].serial; slices.ContainsFunc(r.locks, func(o lock) bool { return o.serial == l.serial }) {
		return r
	}
	at := 0
	for at < len(r.locks) && m.ahead(r.locks[at].serial, l.serial) && (!rules.ByWeight || !r.locks[at].waiting) {
		at++
	}
	return m.insertLock(ix, r, at, l)
}

// ahead reports whether one granted struct stands before another in the queues that they share.
func (m *Machine) ahead(a, b uint32) bool { return (a < b) != m.Profile.Queues.ByWeight }

// nextSerial places a granted struct among the others.
func (m *Machine) nextSerial() uint32 {
	m.Footprint.Everything = m.Footprint.Everything || m.ranksStructs()
	return m.tick()
}

func (m *Machine) insertLock(ix *schema.Index, r *record, at int, l lock) *record {
	if !slices.ContainsFunc(r.locks, func(o lock) bool { return o.owner == l.owner }) {
		txn := &m.edit(int(l.owner)).txn
		txn.locked = &lockedRecord{place{ix, r.key}, txn.locked}
	}
	m.hold(int(l.owner), ix, r.key, l.Mode)
	locks := make([]lock, len(r.locks)+1)
	copy(locks, r.locks[:at])
	locks[at] = l
	copy(locks[at+1:], r.locks[at:])
	return m.storeLocks(ix, r, locks)
}

func (r *record) hasWaiter() bool {
	return slices.ContainsFunc(r.locks, func(l lock) bool { return l.waiting })
}

// enqueue makes the moving session wait on a record.
func (m *Machine) enqueue(ix *schema.Index, r *record, want request, blocker int) {
	s := m.self()
	l := lock{Lock: want.Lock, owner: int8(m.me), waiting: true, rule: want.rule, serial: m.tick(), stamp: s.run.stamp}
	s.txn.structs = with(s.txn.structs, lockStruct{index: ix, lock: l.Lock, waiting: true, serial: l.serial})
	m.insertLock(ix, r, len(r.locks), l)
	m.beginWait(wait{kind: forRecord, place: place{ix, r.key}, since: l.serial, blocker: blocker})
}

// unlockRecord drops the moving session's first lock of a mode on a record, before its transaction ends.
func (m *Machine) unlockRecord(p place, mode spec.Mode) {
	r := m.find(p)
	if r == nil {
		return
	}
	m.touch(p.index, p.key, mode)
	anyKind := m.Profile.Queues.UnlocksAnyKind && !m.Profile.LocksGaps(m.self().txn.level)
	at := slices.IndexFunc(r.locks, func(l lock) bool { return int(l.owner) == m.me && l.Mode == mode && (anyKind || l.OnRecord()) })
	if at >= 0 {
		m.grantWaiters(p.index, m.storeLocks(p.index, r, slices.Delete(slices.Clone(r.locks), at, at+1)), m.me)
	}
}

// insertRecord adds a record below its successor, whose gap locks then guard both halves of the gap.
func (m *Machine) insertRecord(ix *schema.Index, r, successor *record) {
	m.store(ix, nil, r)
	for _, l := range successor.locks {
		if l.OnGap() {
			r = m.addLock(ix, r, l.inherited(r))
		}
	}
}

// removeRecord takes a record out. Its locks pass to the gap that it leaves, and its waiters try again.
func (m *Machine) removeRecord(ix *schema.Index, r *record) {
	m.store(ix, r, nil)
	if len(r.locks) == 0 {
		return
	}
	successor := m.seek(ix, r.key.Values, true)
	for _, l := range r.locks {
		if m.Profile.Inherits(l.Lock, m.sessions[l.owner].heir()) {
			successor = m.addLock(ix, successor, l.inherited(successor))
		}
	}
	for _, l := range r.locks {
		if l.waiting {
			m.wake(int(l.owner))
		}
	}
}

func (l lock) inherited(heir *record) lock {
	l.Kind, l.waiting, l.rule = spec.Gap, false, spec.RuleInherited
	if heir.key == nil {
		l.Kind = spec.NextKey
	}
	return l
}

func (s *session) heir() spec.Heir {
	h := spec.Heir{Level: s.txn.level}
	if s.run != nil {
		h.Upserting, h.Checking = s.run.upserts, s.run.checked
	}
	return h
}
