package innodb

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Precision is how finely fingerprints tell states apart. States themselves are always exact.
//
// Much of a state matters only in rare events. A search starts coarse, and starts again finer if a step
// reports, in Effects.Needs, that it met such an event.
type Precision uint8

// The precisions, the coarsest first.
const (
	// LocksOnly is enough while no one waits but for a mutex.
	LocksOnly Precision = iota
	// SomeWaits leaves out the queues of mutexes, which matter only to deadlocks and to the order of other grants.
	SomeWaits
	// WithWaits leaves out lock structs, which matter only to the choice of a deadlock's victim.
	WithWaits
	// WithWeights leaves out the order of granted locks, and of waits on different records.
	WithWeights
	// Exact leaves out nothing that could matter.
	Exact
)

// No fingerprint holds a session's number: whatever ties a record to a session is counted on the session's side.
// So sessions with equal programs can be swapped, and the sum of all fingerprints stays the same.

// SharedFingerprint fingerprints what belongs to no session.
func (s *State) SharedFingerprint() digest.Sum { return s.records.Plus(s.catalog.Sum) }

func rowFingerprint(row *value.Row) digest.Sum {
	if row == nil {
		return digest.Sum{}
	}
	return row.Sum
}

func (r *record) fingerprint() digest.Sum {
	if r == nil {
		return digest.Sum{}
	}
	if r.marked { // no one can read a deleted row's values but through a view, which has its own fingerprint
		return r.id.Tagged(digest.Sum{}, 1)
	}
	return r.id.Tagged(rowFingerprint(r.row), 0)
}

func (c counters) fingerprint(table int) digest.Sum {
	return digest.Sum{Hi: c.autoInc, Lo: c.rowID}.Tagged(digest.Sum{}, uint64(table))
}

func (t *table) fingerprint(id int) digest.Sum {
	sum := t.counters.fingerprint(id)
	for _, root := range t.roots {
		for r := range root.all {
			sum = sum.Plus(r.fingerprint())
		}
	}
	return sum
}

// account moves the fingerprints from one form of a record to the next.
func (st *storage) account(old, updated *record) {
	both := old != nil && updated != nil && old.id == updated.id
	if !both || old.row != updated.row || old.marked != updated.marked {
		st.records = st.records.Minus(old.fingerprint()).Plus(updated.fingerprint())
	}
	if both && len(old.locks) == len(updated.locks) && (len(old.locks) == 0 || &old.locks[0] == &updated.locks[0]) {
		return
	}
	var change [2]queueReader
	for i, r := range [...]*record{old, updated} {
		if r != nil {
			change[i] = queueReader{locks: r.locks, exact: st.Precision == Exact}
		}
	}
	for both && len(change[0].locks) > 0 && len(change[1].locks) > 0 && change[0].locks[0] == change[1].locks[0] {
		change[0].next()
		change[1].next()
	}
	for len(change[0].locks) > 0 {
		owner, tag := change[0].next()
		s := st.edit(owner)
		s.locks = s.locks.Minus(old.id.Tagged(digest.Sum{}, tag))
	}
	for len(change[1].locks) > 0 {
		owner, tag := change[1].next()
		s := st.edit(owner)
		s.locks = s.locks.Plus(updated.id.Tagged(digest.Sum{}, tag))
	}
}

// queueReader describes each lock of a queue by its kind and its position.
type queueReader struct {
	locks    []lock
	exact    bool
	position uint64 // counts all locks if exact, and otherwise only waiting ones
}

func (q *queueReader) next() (owner int, tag uint64) {
	l := q.locks[0]
	q.locks = q.locks[1:]
	tag = 1<<32 | q.position<<8 | uint64(l.Mode)<<4 | uint64(l.Kind)<<1 | digest.Flags(l.waiting)
	if q.exact || l.waiting {
		q.position++
	}
	return int(l.owner), tag
}

// Changed reports whether a session's SessionFingerprint may have changed since Load.
func (m *Machine) Changed(who int) bool { return m.table.owned&(1<<who) != 0 }

// SessionFingerprint fingerprints a session by itself. Of its read view, only the tables that it may still read count.
func (m *Machine) SessionFingerprint(who int, reads uint64) digest.Sum {
	return m.fingerprintOf(m.sessions[who], reads)
}

// FingerprintWithoutRows leaves out which records a session has locked and written, and their old versions.
func (m *Machine) FingerprintWithoutRows(who int) digest.Sum {
	s := *m.sessions[who]
	s.locks, s.txn.undo = digest.Sum{}, nil
	return m.fingerprintOf(&s, AllTables)
}

func (m *Machine) fingerprintOf(s *session, reads uint64) digest.Sum {
	var h digest.Hasher
	set, txn := &s.settings, &s.txn
	h.Word(uint64(set.isolation)<<48 | uint64(set.nextIsolation)<<40 | uint64(txn.level)<<32 | digest.Flags(
		set.readOnly, set.nextReadOnly, set.autocommit, set.foreignKeyChecks, set.snapshotIsolation, set.pushdown, set.keepZeroID,
		txn.open, txn.single, txn.readOnly, txn.engaged, txn.wrote, txn.view != nil, s.run != nil, s.wait != nil, txn.savepoints != nil))
	env := s.env
	if !m.Features.UUID {
		env.UUIDSeries = 0
	}
	env.Hash(&h)
	h.Add(s.locks.Plus(txn.undo.Sum()).Plus(m.structsFingerprint(txn)))
	if txn.savepoints != nil {
		h.Add(txn.savepoints.Sum())
	}
	txn.view.hash(&h, reads)
	for _, t := range s.tickets {
		h.Word(t.word())
	}
	if s.lockedBy != nil {
		h.Add(s.lockedBy.Sum)
	}
	if s.wait != nil {
		h.Word(s.wait.ticket.word()<<8 | uint64(s.wait.kind))
	}
	if s.run != nil {
		s.run.hash(&h)
	}
	return h.Sum()
}

func (t ticket) word() uint64 {
	word := uint64(t.kind)<<16 | uint64(t.mode)<<8 | uint64(t.span)
	if t.table != nil {
		word |= digest.Of(t.table.Name).Lo << 20
	} else if t.isNamed() {
		word |= digest.Of(t.name).Lo << 20
	}
	return word
}

func (l lockStruct) word() uint64 {
	return indexTag(l.index)<<16 | uint64(l.lock.Mode)<<8 | uint64(l.lock.Kind)<<2 | digest.Flags(l.onTable, l.waiting)
}

func (m *Machine) structsFingerprint(txn *transaction) (sum digest.Sum) {
	for i, l := range txn.structs {
		if l.region != nil {
			sum = sum.Plus(regionFingerprint(&l.region.Region).Tagged(digest.Sum{}, l.word()))
			continue
		}
		if m.Precision < WithWeights && !isAutoInc(l) {
			continue
		}
		var older digest.Sum // the order of release, within an index
		if m.Precision == Exact && m.Profile.Queues.ByWeight && !l.onTable {
			for _, o := range txn.structs[:i] {
				if !o.onTable && sameIndex(o.index, l.index) {
					older.Lo++
				}
			}
		}
		sum = sum.Plus(older.Tagged(digest.Sum{}, l.word()))
	}
	return sum
}

// viewsRemember reports whether it can matter that a record was committed after a view was opened: it then holds
// back purge, or gives error 1020.
func (c *Config) viewsRemember(ix *schema.Index, r *record) bool {
	return r.marked && c.Purges || ix.ID == 0 && c.Features.SnapshotIsolation
}

func (v *View) hash(h *digest.Hasher, reads uint64) {
	if v == nil {
		return
	}
	h.Add(v.missed)
	h.Word(uint64(v.opener))
	for id, t := range v.tables {
		if t != nil && reads&TableBit(id) != 0 {
			h.Add(t.committed)
		}
	}
}

func (r *running) hash(h *digest.Hasher) {
	h.Add(r.statement.Sum)
	if r.caller != nil {
		h.Add(r.caller.sum)
	}
	h.Word(uint64(r.mark.Len())<<32 | uint64(r.stage)<<16 | uint64(r.phase)<<8 | digest.Flags(r.checked, r.claimsAgain, r.backedOff, r.view != nil))
	if !r.executing() {
		h.Add(ResultFingerprint(&r.result, true))
		h.Word(r.result.InsertID)
		if r.before != nil {
			before := *r.before
			before.UUIDSeries = 0
			before.Hash(h)
		}
		h.Word(uint64(r.result.Matched))
		return
	}
	r.x.Hash(h)
	r.view.hash(h, AllTables)
	if r.ids.next > 0 || r.ids.given != nil {
		h.Add(digest.Sum{Hi: r.ids.next, Lo: r.ids.end}.Tagged(r.ids.given.Sum(), uint64(r.ids.left)<<8|uint64(r.ids.rounds)<<2|digest.Flags(r.ids.collided, r.ids.exclusive)))
		h.Word(r.ids.before)
	}
	for i := range r.cursors {
		c := &r.cursors[i]
		h.Word(uint64(len(c.ranges))<<16 | uint64(c.stage)<<8 |
			digest.Flags(c.returned, c.metEnd, c.newEntryLock, c.newRowLock, c.unlocking, c.offered, c.insists))
		h.Add(c.rangesID.Plus(rowFingerprint(c.at)))
	}
	for i := range r.tasks {
		t := &r.tasks[i]
		h.Word(uint64(t.mark.Len())<<32 | uint64(t.key)<<24 | uint64(t.index)<<16 | uint64(t.stage)<<8 | digest.Flags(t.generated))
		h.Add(rowFingerprint(t.old).Tagged(rowFingerprint(t.new), uint64(t.table.ID)))
		h.Add(rowFingerprint(t.at))
		if t.failure != nil {
			h.Int(t.failure.Number)
		}
	}
}

// Entangles reports whether RankFingerprint is needed, beside SessionFingerprint, to tell a state from others.
func (c *Config) Entangles(s *State) bool { return s.waiters > 1 || c.ranksStructs() }

func (c *Config) ranksStructs() bool { return c.Precision == Exact }

// RankFingerprint fingerprints where a session stands among the others, given a fingerprint of each.
func (m *Machine) RankFingerprint(who int, fingerprintOf func(who int) digest.Sum) digest.Sum {
	var h digest.Hasher
	s := m.sessions[who]
	if w := s.wait; w != nil && m.waiters > 1 {
		rank := 0
		for _, other := range m.sessions {
			if o := other.wait; o != nil && o.since < w.since && (m.Precision == Exact || w.kind != forRecord && o.kind == w.kind) {
				rank++
			}
		}
		h.Int(rank)
		if w.inInnoDB() && !m.Profile.Deadlocks.FollowsEveryEdge {
			h.Add(fingerprintOf(w.blocker))
		}
	}
	if m.ranksStructs() {
		var ranks digest.Sum
		for _, l := range s.txn.structs {
			ranks = ranks.Plus(digest.Sum{Lo: m.structRank(who, l)}.Tagged(digest.Sum{}, l.word()))
		}
		h.Add(ranks)
	}
	return h.Sum()
}

// structRank counts the other sessions' older structs that can share a queue with l and conflict with the same request.
func (m *Machine) structRank(who int, l lockStruct) (rank uint64) {
	if l.onTable && !m.Features.TableLocks {
		return 0
	}
	for other, s := range m.sessions {
		for _, o := range s.txn.structs {
			if other != who && o.serial < l.serial && o.onTable == l.onTable && sameIndex(o.index, l.index) {
				rank++
			}
		}
	}
	return rank
}

func rangesFingerprint(ranges []plan.Range) digest.Sum {
	var h digest.Hasher
	for _, r := range ranges {
		h.Add(value.Digest(r.Low).Tagged(value.Digest(r.High), digest.Flags(r.LowOpen, r.HighOpen, r.Equal, r.Forward, r.Single)))
		if r.Region != nil {
			h.Add(regionFingerprint(r.Region))
		}
	}
	return h.Sum()
}
