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

// transactions is InnoDB's trx_sys: it makes and takes back versions, opens read views, and ends transactions.
type transactions struct {
	common
	storage  *storage
	locks    *lockSystem
	metadata *metadataLocks
}

type transaction struct {
	open       bool
	single     bool // an autocommit statement's own
	readOnly   bool
	engaged    bool // it has reached InnoDB
	wrote      bool // a write has succeeded, so the global read lock stops its commit; kept with Features.TableLocks
	level      spec.Isolation
	view       *View
	undo       *chain.List[undo]
	savepoints *chain.List[savepoint]
	heldLocks
	holdings // the recorder's
}

// undo is how to take back one change to one index record.
type undo struct {
	address
	before *record // nil if the change made the record
}

func (s *session) begin(single bool) {
	s.txn = transaction{open: true, single: single, level: s.settings.nextIsolation, readOnly: s.settings.nextReadOnly}
}

// engage notes that the moving session's transaction has reached InnoDB.
func (ts *transactions) engage() {
	if txn := &ts.self().txn; !txn.engaged {
		txn.engaged = true
		ts.events.emit(Event{Kind: Began, Session: ts.me})
	}
}

// insert makes a new record below its successor, for the moving session.
func (ts *transactions) insert(ix *schema.Index, key, row *value.Row, successor *record, from origin) {
	entry := newRecord(ix, key)
	entry.version, entry.origin = ts.newVersion(ix, row, false), from
	ts.note.inserted(ix, entry)
	ts.locks.insertRecord(ix, entry, successor)
	ts.log(ix, nil, entry)
}

// write gives a record a new version by the moving session. A new key may differ from the old in letter case.
func (ts *transactions) write(ix *schema.Index, old *record, key, row *value.Row, marked bool) {
	updated := *old
	if key != old.key {
		updated.key, updated.id = key, newRecord(ix, key).id
	}
	updated.version = ts.newVersion(ix, row, marked)
	ts.note.rewrote(ts.me, ix, old, &updated)
	ts.storage.store(ix, old, &updated)
	ts.log(ix, old, &updated)
}

func (ts *transactions) newVersion(ix *schema.Index, row *value.Row, marked bool) version {
	v := version{stamp: ts.self().run.stamp, writer: int8(ts.me), marked: marked}
	if ix.ID == 0 {
		v.row = row
	}
	return v
}

func (ts *transactions) log(ix *schema.Index, before, after *record) {
	txn := &ts.self().txn
	txn.undo = txn.undo.Push(undo{after.addressIn(ix), before}, after.id.Tagged(before.fingerprint(), 0))
	if ts.Searches && ix.ID == 0 {
		ts.events.emit(Event{Kind: Wrote, Session: ts.me, Table: ix.Table, Old: before.live(), Row: after.live()})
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
func (ts *transactions) undoTo(who int, mark *chain.List[undo], partial bool) {
	txn := &ts.edit(who).txn
	for ; txn.undo != mark; txn.undo = txn.undo.Older {
		u := txn.undo.Newest
		r := ts.storage.find(u.address)
		if ts.Searches && u.index.ID == 0 {
			ts.events.emit(Event{Kind: Undid, Session: who, Table: u.index.Table, Old: r.live(), Row: u.before.live()})
		}
		if inserted := u.before == nil || u.before.marked; inserted && partial && ts.Profile.ListsUndoneInserts(txn.level) {
			r = ts.locks.listImplicit(u.index, r)
		}
		if u.before != nil {
			if u.before.live() != nil && r.live() != nil && resizes(u.index.Table, r.row, u.before.row) {
				ts.locks.relocate(u.index, r)
			}
			restored := *u.before
			restored.locks = r.locks
			ts.note.rewrote(who, u.index, r, &restored)
			ts.storage.store(u.index, r, &restored)
			continue
		}
		ts.note.undidInsert(u.index, r)
		ts.locks.removeRecord(u.index, r)
	}
}

// commit ends the moving session's open transaction.
func (ts *transactions) commit() {
	txn := &ts.self().txn
	wrote := txn.undo != nil
	ts.publish(txn)
	plan.EndTransaction(&ts.self().env, true)
	ts.end(ts.me)
	ts.events.emit(Event{Kind: Committed, Session: ts.me, Changed: wrote})
}

// endIsVisible reports whether anyone could tell that the moving session's transaction has ended.
func (ts *transactions) endIsVisible() bool {
	s := ts.self()
	return len(s.txn.structs) > 0 || len(s.tickets) > 0 || ts.Features.RealTime || ts.Features.Logged
}

// publish makes a transaction's versions the committed ones. Where no one waits, it drops its locks on them in the
// same stroke, to copy each record once.
func (ts *transactions) publish(txn *transaction) {
	p := publication{at: ts.tick()}
	mine := func(l lock) bool { return int(l.owner) == ts.me }
	for u := range txn.undo.Backward() {
		old := ts.storage.find(u.address)
		if old.writer == nobody {
			continue
		}
		ts.note.publishing(u.index, old)
		r := *old
		if !old.hasWaiter() {
			ts.note.releasing(ts.me, u.index, old)
			r.locks = without(old.locks, mine)
		}
		ts.settle(&p, u.address, old, &r)
	}
	ts.announce(&p)
}

// publication is what a commit has to tell purge and the read views.
type publication struct {
	at      uint32
	missed  digest.Sum
	deleted []address
}

// settle replaces a record with one whose newest version is committed.
func (ts *transactions) settle(p *publication, at address, old, r *record) {
	r.writer, r.committedAt, r.origin = nobody, p.at, settled
	if at.index.ID == 0 {
		r.committed, r.committedStamp = r.live(), r.stamp
		ts.storage.editTable(at.index.Table.ID).publish(old.committed, r.committed)
	}
	if r.marked && !r.listed {
		r.listed, p.deleted = true, append(p.deleted, at)
	}
	if ts.viewsRemember(at.index, r) {
		p.missed = p.missed.Plus(r.id)
	}
	ts.storage.store(at.index, old, r)
}

func (ts *transactions) announce(p *publication) {
	ts.storage.listForPurge(p.deleted)
	if p.missed != (digest.Sum{}) {
		ts.missedByViews(p.missed)
	}
}

func (ts *transactions) rollback(who int) {
	if !ts.sessions[who].txn.open {
		return
	}
	ts.undoTo(who, nil, false)
	plan.EndTransaction(&ts.edit(who).env, false)
	ts.end(who)
	ts.events.emit(Event{Kind: RolledBack, Session: who})
}

func (ts *transactions) end(who int) {
	ts.locks.releaseLocks(who)
	s := ts.edit(who)
	s.txn = transaction{}
	s.settings.nextIsolation, s.settings.nextReadOnly = s.settings.isolation, s.settings.readOnly
	ts.metadata.release(who, func(t ticket) bool { return t.span == forTransaction || t == commitIntention })
}

// abort fails a session's statement and rolls back its whole transaction.
func (ts *transactions) abort(who int, err *sqlerr.Error) {
	ts.rollback(who)
	s := ts.edit(who)
	r := ts.unwind(s)
	r.result = plan.Result{Err: err}
	if r.caller == nil {
		ts.endStatement(who)
		return
	}
	// Its procedure goes on, since a handler may take the error.
	r.phase, r.view, r.upserts, r.checked, s.wokenAt = closing, nil, false, false, ts.tick()
}

// endStatement answers a session's client.
func (ts *transactions) endStatement(who int) {
	s := ts.sessions[who]
	r := s.run
	ts.settleSession(s, r)
	s.run = nil
	ts.metadata.release(who, func(t ticket) bool { return t.span == forStatement || t.span == untilFilled })
	ts.events.emit(Event{Kind: Finished, Session: who, Statement: r.statement, Plan: r.answeredPlan(), Result: &r.result})
	ts.recycle(r)
}

// settleSession leaves a session with what later statements can read of one that has ended.
func (ts *transactions) settleSession(s *session, r *running) {
	switch {
	case !ts.Features.RowCount:
		s.env.RowCount = 0
	case r.result.Err != nil:
		s.env.RowCount = -1
	case !r.plan.Kind.Executes():
		s.env.RowCount = r.result.Affected
	}
	if !ts.Features.LastInsertID {
		s.env.LastInsertID = 0
	}
}
