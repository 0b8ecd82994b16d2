package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

type savepoint struct {
	name    string
	mark    *chain.List[undo]
	engaged bool
	tickets int // how many of the transaction's metadata locks are older
}

// control runs a statement that is no Execution. One that stops part of the way starts again from the top,
// so each piece is either harmless to repeat or guarded by r.stage.
func (m *Machine) control(r *running) bool {
	done := true
	switch r.plan.Kind {
	case plan.Begin:
		done = m.startTransaction(r)
	case plan.Commit, plan.Rollback:
		done = m.endTransaction(r)
	case plan.Savepoint:
		m.setSavepoint(r.plan.Savepoint)
	case plan.RollbackTo, plan.ReleaseSavepoint:
		done = m.returnToSavepoint(r)
	case plan.Configure:
		done = m.configure(r)
	case plan.LockTables:
		done = m.lockTables(r)
	case plan.UnlockTables:
		done = m.unlockTables()
	case plan.FlushReadLock:
		done = m.lockGlobally(r)
	case plan.Define:
		done = m.define(r)
	}
	if done && r.phase == controlling {
		return m.conclude(r, r.result, m.self().env)
	}
	return done
}

// commitFirst is the implicit commit that some statements begin with.
func (m *Machine) commitFirst(r *running) bool {
	if r.stage == 0 {
		if !m.commit() {
			return false
		}
		r.stage, r.mark = 1, nil
	}
	return true
}

func (m *Machine) startTransaction(r *running) bool {
	s := m.self()
	if !m.commitFirst(r) || (r.plan.Snapshot || s.locksTables()) && !m.turn(true) {
		return false
	}
	m.dropTableLocks()
	for _, setting := range r.plan.Settings {
		s.settings.apply(setting)
	}
	s.begin(false)
	if r.plan.Snapshot {
		m.engage()
		if s.txn.level.KeepsView() {
			s.txn.view = m.openView()
		}
	}
	return true
}

func (m *Machine) endTransaction(r *running) bool {
	s := m.self()
	ended := s.txn
	if r.plan.Kind == plan.Commit {
		if !m.commit() {
			return false
		}
	} else if m.turn(m.noticeable(s)) {
		m.rollback(m.me)
	} else {
		return false
	}
	s.settings.nextIsolation, s.settings.nextReadOnly = s.settings.isolation, s.settings.readOnly
	if r.plan.Chain {
		s.begin(false)
		if ended.open {
			s.txn.level, s.txn.readOnly = ended.level, ended.readOnly
		}
	}
	return true
}

func (m *Machine) setSavepoint(name string) {
	s := m.self()
	if !s.txn.open && !s.settings.autocommit {
		s.begin(false)
	}
	if !s.txn.open {
		return
	}
	older := s.txn.savepoints.Slice()
	s.txn.savepoints = nil
	added := savepoint{name, s.txn.undo, s.txn.engaged, len(s.transactionTickets())}
	for _, p := range append(without(older, func(p savepoint) bool { return p.name == name }), added) {
		s.txn.savepoints = s.txn.savepoints.Push(p, digest.Of(p.name).Tagged(p.mark.Sum(), uint64(p.tickets)<<1|digest.Flags(p.engaged)))
	}
}

func (m *Machine) returnToSavepoint(r *running) bool {
	txn := &m.self().txn
	at := txn.savepoints
	for at != nil && at.Newest.name != r.plan.Savepoint {
		at = at.Older
	}
	switch {
	case at == nil:
		return m.fail(r, sqlerr.New(sqlerr.NoSuchSavepoint, "SAVEPOINT %s does not exist", r.plan.Savepoint))
	case r.plan.Kind == plan.ReleaseSavepoint:
		txn.savepoints = at.Older
		return true
	case !m.turn(true):
		return false
	}
	txn.savepoints = at
	m.undoTo(m.me, at.Newest.mark, at.Newest.engaged)
	if !at.Newest.engaged { // InnoDB never heard of the savepoint, so its whole transaction goes
		m.releaseLocks(m.me)
		txn.view, txn.engaged, txn.wrote = nil, false, false
	}
	if m.Profile.ReleasesAtSavepoint(len(txn.structs) > 0) {
		newer := m.self().transactionTickets()[at.Newest.tickets:]
		m.release(m.me, func(t ticket) bool { return slices.Contains(newer, t) })
	}
	return true
}

func (s *session) transactionTickets() []ticket {
	return without(s.tickets, func(t ticket) bool { return t.span != forTransaction })
}

func (m *Machine) configure(r *running) bool {
	s := m.self()
	for _, setting := range r.plan.Settings {
		switch {
		case (setting.Name == plan.NextIsolation || setting.Name == plan.NextReadOnly) && s.txn.open:
			return m.fail(r, sqlerr.New(sqlerr.TxnInProgress, "Transaction characteristics can't be changed while a transaction is in progress"))
		case setting.Name == plan.Autocommit && setting.On && !s.settings.autocommit && !m.commit():
			return false
		}
	}
	for _, setting := range r.plan.Settings {
		s.settings.apply(setting)
		setting.Mirror(&s.env.Settings)
	}
	return true
}

func (s *settings) apply(to plan.Setting) {
	switch to.Name {
	case plan.SessionIsolation:
		s.isolation, s.nextIsolation = to.Isolation, to.Isolation
	case plan.NextIsolation:
		s.nextIsolation = to.Isolation
	case plan.SessionReadOnly:
		s.readOnly, s.nextReadOnly = to.On, to.On
	case plan.NextReadOnly:
		s.nextReadOnly = to.On
	case plan.Autocommit:
		s.autocommit = to.On
	case plan.ForeignKeyChecks:
		s.foreignKeyChecks = to.On
	case plan.SnapshotIsolation:
		s.snapshotIsolation = to.On
	case plan.ConditionPushdown:
		s.pushdown = to.On
	case plan.KeepZeroID:
		s.keepZeroID = to.On
	}
}
