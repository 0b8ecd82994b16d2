package innodb

import (
	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// undo is how to take back one change to one index record.
type undo struct {
	place
	before *record // nil if the change made the record
}

func (s *session) begin(single bool) {
	s.txn = transaction{open: true, single: single, level: s.settings.nextIsolation, readOnly: s.settings.nextReadOnly}
}

// write gives a record a new version by the moving session. A new key may differ from the old in letter case.
func (m *Machine) write(ix *schema.Index, old *record, key, row *value.Row, marked bool) {
	updated := *old
	if key != old.key {
		updated.key, updated.id = key, newRecord(ix, key).id
	}
	updated.version = m.newVersion(ix, row, marked)
	m.store(ix, old, &updated)
	m.log(ix, old, &updated)
}

func (m *Machine) newVersion(ix *schema.Index, row *value.Row, marked bool) version {
	v := version{stamp: m.self().run.stamp, writer: int8(m.me), marked: marked}
	if ix.ID == 0 {
		v.row = row
	}
	return v
}

func (m *Machine) log(ix *schema.Index, before, after *record) {
	txn := &m.self().txn
	txn.undo = txn.undo.Push(undo{place{ix, after.key}, before}, after.id.Tagged(before.sum(), 0))
	m.holdWrite(ix, after)
	if m.Searches && ix.ID == 0 {
		m.emit(Event{Kind: Wrote, Session: m.me, Table: ix.Table, Old: before.live(), Row: after.live()})
	}
}

// live returns the newest version of a clustered record, or nil if that is a deletion.
func (r *record) live() *value.Row {
	if r == nil || r.marked {
		return nil
	}
	return r.row
}

// undoTo takes back a transaction's changes until mark is its newest. Locks stay.
func (m *Machine) undoTo(who int, mark *chain.List[undo], partial bool) {
	txn := &m.edit(who).txn
	for ; txn.undo != mark; txn.undo = txn.undo.Older {
		u := txn.undo.Newest
		r := m.find(u.place)
		m.touch(u.index, u.key, spec.X)
		if m.Searches && u.index.ID == 0 {
			m.emit(Event{Kind: Undid, Session: who, Table: u.index.Table, Old: r.live(), Row: u.before.live()})
		}
		if inserted := u.before == nil || u.before.marked; inserted && partial && m.Profile.ListsUndoneInserts(txn.level) {
			r = m.listImplicit(u.index, r)
		}
		if u.before != nil {
			if u.before.live() != nil && r.live() != nil && resizes(u.index.Table, r.row, u.before.row) {
				m.relocate(u.index, r)
			}
			restored := *u.before
			restored.locks = r.locks
			m.store(u.index, r, &restored)
			continue
		}
		m.removeRecord(u.index, r)
	}
}

// commit ends the moving session's transaction, if it has one.
func (m *Machine) commit() bool {
	txn := &m.self().txn
	if !txn.open {
		return true
	}
	if txn.wrote && !txn.single && !m.acquire(commitIntention) {
		return false
	}
	if !m.turn(m.noticeable(m.self())) {
		return false
	}
	wrote := txn.undo != nil
	m.publish(txn)
	m.end(m.me)
	m.emit(Event{Kind: Committed, Session: m.me, Changed: wrote})
	return true
}

// noticeable reports whether anyone could tell that a transaction has ended.
func (m *Machine) noticeable(s *session) bool {
	return len(s.txn.structs) > 0 || len(s.tickets) > 0 || m.Features.RealTime
}

// publish makes a transaction's versions the committed ones. Where no one waits, it drops its locks on them in the
// same stroke, to copy each record once.
func (m *Machine) publish(txn *transaction) {
	now, mine := m.tick(), func(l lock) bool { return int(l.owner) == m.me }
	var missed digest.Sum
	garbage := m.garbage[:len(m.garbage):len(m.garbage)]
	for u := range txn.undo.Backward() {
		old := m.find(u.place)
		if old.writer == nobody {
			continue
		}
		r := *old
		if r.writer, r.committedAt = nobody, now; !old.hasWaiter() {
			r.locks = without(old.locks, mine)
		}
		if u.index.ID == 0 {
			r.committed, r.committedStamp = r.live(), r.stamp
			m.editTable(u.index.Table.ID).publish(old.committed, r.committed)
		}
		if r.marked && !r.listed {
			r.listed, garbage = true, append(garbage, u.place)
		}
		if r.marked && m.Purges || u.index.ID == 0 && m.Features.SnapshotIsolation {
			missed = missed.Plus(r.id)
		}
		m.store(u.index, old, &r)
	}
	m.garbage = garbage
	m.Footprint.Publishes.add(txn.held.Publishes)
	if missed != (digest.Sum{}) {
		m.missedByViews(missed)
	}
}

func (m *Machine) rollback(who int) {
	if !m.sessions[who].txn.open {
		return
	}
	m.undoTo(who, nil, false)
	m.end(who)
	m.emit(Event{Kind: RolledBack, Session: who})
}

func (m *Machine) end(who int) {
	m.releaseLocks(who)
	s := m.edit(who)
	s.txn = transaction{}
	s.settings.nextIsolation, s.settings.nextReadOnly = s.settings.isolation, s.settings.readOnly
	m.release(who, func(t ticket) bool { return t.span == forTransaction || t == commitIntention })
}

// abort fails a session's statement and rolls back its whole transaction.
func (m *Machine) abort(who int, err *sqlerr.Error) {
	m.rollback(who)
	r := m.edit(who).run
	r.result = plan.Result{Err: err}
	m.finish(who, r)
}
