package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

type savepoint struct {
	name      string
	mark      *chain.List[undo]
	engaged   bool
	temporary expr.Tables
	tickets   int // how many of the transaction's metadata locks are older
}

// controller runs the statements that steer a session: those of transactions, savepoints, settings and table locks.
type controller struct {
	*handler
	opener opener
}

func (c *controller) control(r *running) outcome {
	switch r.plan.Kind {
	case plan.Begin:
		return c.startTransaction(r)
	case plan.Commit, plan.Rollback:
		return c.endTransaction(r)
	case plan.Savepoint:
		c.setSavepoint(r.plan.Savepoint)
	case plan.RollbackTo, plan.ReleaseSavepoint:
		return c.returnToSavepoint(r)
	case plan.Configure:
		return c.configure(r)
	case plan.LockTables:
		return c.lockTables(r)
	case plan.UnlockTables:
		return c.unlockTables()
	case plan.FlushReadLock:
		return c.lockGlobally(r)
	}
	return done
}

func (c *controller) startTransaction(r *running) outcome {
	s := c.self()
	if next := c.commitFirst(r); next != done {
		return next
	}
	if (r.plan.Snapshot || s.locksTables()) && !c.turn(true) {
		return stopped
	}
	c.dropTableLocks()
	for _, setting := range r.plan.Settings {
		s.settings.apply(setting)
	}
	s.begin(false)
	if r.plan.Snapshot {
		c.txns.engage()
		if s.txn.level.KeepsView() {
			c.txns.openView()
		}
	}
	return done
}

func (c *controller) endTransaction(r *running) outcome {
	s := c.self()
	ended := s.txn
	if next := c.endWith(r.plan.Kind == plan.Commit); next != done {
		return next
	}
	s.settings.nextIsolation, s.settings.nextReadOnly = s.settings.isolation, s.settings.readOnly
	if r.plan.Chain {
		s.begin(false)
		if ended.open {
			s.txn.level, s.txn.readOnly = ended.level, ended.readOnly
		}
	}
	return done
}

func (c *controller) setSavepoint(name string) {
	s := c.self()
	if !s.txn.open && !s.settings.autocommit {
		s.begin(false)
	}
	if !s.txn.open {
		return
	}
	older := s.txn.savepoints.Slice()
	s.txn.savepoints = nil
	added := savepoint{name, s.txn.undo, s.txn.engaged, s.env.Temporary, len(s.transactionTickets())}
	for _, p := range append(without(older, func(p savepoint) bool { return p.name == name }), added) {
		s.txn.savepoints = s.txn.savepoints.Push(p, p.fingerprint())
	}
}

func (p savepoint) fingerprint() digest.Sum {
	sum := digest.Of(p.name).Tagged(p.mark.Sum(), uint64(p.tickets)<<1|digest.Flags(p.engaged))
	if p.temporary != nil {
		sum = sum.Then(p.temporary.Fingerprint())
	}
	return sum
}

func (c *controller) returnToSavepoint(r *running) outcome {
	txn := &c.self().txn
	at := txn.savepoints
	for at != nil && at.Newest.name != r.plan.Savepoint {
		at = at.Older
	}
	switch {
	case at == nil:
		return c.fail(r, sqlerr.New(sqlerr.NoSuchSavepoint, "SAVEPOINT %s does not exist", r.plan.Savepoint))
	case r.plan.Kind == plan.ReleaseSavepoint:
		txn.savepoints = at.Older
		return done
	}
	if !c.turn(true) {
		return stopped
	}
	txn.savepoints = at
	plan.ReturnTo(&c.self().env, at.Newest.temporary)
	c.txns.undoTo(c.me, at.Newest.mark, at.Newest.engaged)
	if !at.Newest.engaged { // InnoDB never heard of the savepoint, so its whole transaction goes
		c.locks.releaseLocks(c.me)
		txn.view, txn.engaged, txn.wrote = nil, false, false
	}
	if c.Profile.ReleasesAtSavepoint(len(txn.structs) > 0) {
		newer := c.self().transactionTickets()[at.Newest.tickets:]
		c.metadata.release(c.me, func(t ticket) bool { return slices.Contains(newer, t) })
	}
	return done
}

func (s *session) transactionTickets() []ticket {
	return without(s.tickets, func(t ticket) bool { return t.span != forTransaction })
}

func (c *controller) configure(r *running) outcome {
	s := c.self()
	settings, env, err := r.plan.Configure(s.env)
	if err != nil {
		return c.fail(r, err)
	}
	for _, setting := range settings {
		switch {
		case (setting.Name == plan.NextIsolation || setting.Name == plan.NextReadOnly) && s.txn.open:
			return c.fail(r, sqlerr.New(sqlerr.TxnInProgress, "Transaction characteristics can't be changed while a transaction is in progress"))
		case setting.Name == plan.Autocommit && setting.On && !s.settings.autocommit:
			if next := c.commit(); next != done {
				return next
			}
		}
	}
	s.env = env
	for _, setting := range settings {
		s.settings.apply(setting)
		setting.Mirror(&s.env.Settings)
	}
	return done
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
