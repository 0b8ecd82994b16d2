package engine

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// ticket is a metadata lock. They are kept only where Features.TableLocks says that one could ever wait.
type ticket struct {
	object int // a table's ID, or one of the two below
	mode   spec.MetadataMode
	span   span
}

const (
	globalObject = -1 - iota
	commitObject
)

type span uint8

const (
	forStatement span = iota
	forTransaction
	untilUnlock       // LOCK TABLES
	untilGlobalUnlock // FLUSH TABLES WITH READ LOCK, which BEGIN doesn't end
)

// acquire asks for a metadata lock for the moving session.
func (m *Machine) acquire(want ticket) bool {
	s := m.self()
	if !m.Features.TableLocks || slices.ContainsFunc(s.tickets, func(t ticket) bool { return t.object == want.object && t.mode.Covers(want.mode) }) {
		return true
	}
	if len(m.metadataObstacles(m.me, want)) > 0 {
		m.beginWait(wait{kind: forMetadata, ticket: want, since: m.tick()})
		return false
	}
	s.tickets = with(s.tickets, want)
	return true
}

func (s *State) metadataObstacles(who int, want ticket) (found []Obstacle) {
	for other, session := range s.sessions {
		if other == who {
			continue
		}
		for _, t := range session.tickets {
			if t.object == want.object && want.mode.WaitsFor(t.mode, true) {
				found = append(found, Obstacle{s.listTicket(other, t, false), true})
			}
		}
		if w := session.wait; w != nil && w.kind == forMetadata && w.ticket.object == want.object && want.mode.WaitsFor(w.ticket.mode, false) {
			found = append(found, Obstacle{s.listTicket(other, w.ticket, true), true})
		}
	}
	return found
}

// flushObstacles lists the running statements that a flush waits for: those that use one table, or any.
func (s *State) flushObstacles(who, object int) (found []Obstacle) {
	for other, session := range s.sessions {
		if other == who || session.run == nil || !session.run.flushed {
			continue
		}
		for _, use := range session.run.plan.Tables {
			if object == globalObject || object == use.Table.ID {
				found = append(found, Obstacle{Lock{Session: other, Kind: OpenTable, Table: use.Table, Stamp: session.run.stamp}, true})
			}
		}
	}
	return found
}

func (m *Machine) awaitFlush(object int) bool {
	if len(m.flushObstacles(m.me, object)) == 0 {
		return true
	}
	m.beginWait(wait{kind: forFlush, ticket: ticket{object: object}, since: m.tick()})
	return false
}

func (m *Machine) release(who int, drop func(ticket) bool) {
	if slices.ContainsFunc(m.sessions[who].tickets, drop) {
		s := m.edit(who)
		s.tickets = without(s.tickets, drop)
		m.grantMetadata()
	}
}

func (m *Machine) grantMetadata() {
	for _, who := range m.waitersInOrder() {
		if w := m.sessions[who].wait; !w.inInnoDB() && len(m.obstacles(who)) == 0 {
			if s := m.edit(who); w.kind == forMetadata {
				s.tickets = with(s.tickets, w.ticket)
			}
			m.wake(who)
		}
	}
}

func (s *session) holdsSpan(of span) bool {
	return slices.ContainsFunc(s.tickets, func(t ticket) bool { return t.span == of })
}

func (s *session) locksTables() bool { return s.holdsSpan(untilUnlock) }

// LocksTables reports whether a session holds locks that only UNLOCK TABLES would end.
func (s *State) LocksTables(who int) bool {
	return s.sessions[who].locksTables() || s.sessions[who].holdsSpan(untilGlobalUnlock)
}

func writesAny(p *plan.Statement) bool {
	return slices.ContainsFunc(p.Tables, func(use plan.TableUse) bool { return use.Write })
}

// mayUse returns the error of a statement that its session's own locks or settings forbid.
func (s *session) mayUse(p *plan.Statement) error {
	switch {
	case s.txn.readOnly && writesAny(p):
		return sqlerr.New(sqlerr.ReadOnlyTxn, "Cannot execute statement in a READ ONLY transaction")
	case s.holdsSpan(untilGlobalUnlock) && writesAny(p):
		return sqlerr.New(sqlerr.HoldsReadLock, "Can't execute the query because you have a conflicting read lock")
	case !s.locksTables():
		return nil
	}
	for _, use := range p.Tables {
		at := slices.IndexFunc(s.tickets, func(t ticket) bool { return t.object == use.Table.ID && t.span == untilUnlock })
		if at < 0 {
			return sqlerr.New(sqlerr.TableNotLocked, "Table '%s' was not locked with LOCK TABLES", use.Table.Name)
		}
		if use.Write && s.tickets[at].mode == spec.SharedReadOnly {
			return sqlerr.New(sqlerr.TableLockedToRead, "Table '%s' was locked with a READ lock and can't be updated", use.Table.Name)
		}
	}
	return nil
}

// openTables takes a statement's metadata locks.
func (m *Machine) openTables(r *running) bool {
	if !m.Features.TableLocks || m.self().locksTables() {
		return true
	}
	for _, use := range r.plan.Tables {
		want := ticket{use.Table.ID, spec.SharedReading, forTransaction}
		if use.Write {
			if want.mode = spec.SharedWriting; !m.acquire(ticket{globalObject, spec.GlobalIntention, forStatement}) {
				return false
			}
		}
		if !m.acquire(want) || !m.awaitFlush(use.Table.ID) {
			return false
		}
	}
	return true
}

func (m *Machine) lockTables(r *running) bool {
	s := m.self()
	if !m.commitFirst(r) || r.stage < 3 && !m.turn(true) {
		return false
	}
	if r.stage == 1 {
		m.release(m.me, func(t ticket) bool { return t.span == untilUnlock })
		if err := s.mayUse(r.plan); err != nil {
			return m.fail(r, err)
		}
		r.stage++
	}
	// The locks last only for the statement until all are granted, so that a failure drops them.
	if r.stage == 2 && writesAny(r.plan) && !m.acquire(ticket{globalObject, spec.GlobalIntention, forStatement}) {
		return false
	}
	for _, use := range inLockOrder(r.plan.Tables) {
		want := ticket{use.Table.ID, spec.SharedReadOnly, forStatement}
		if use.Write {
			want.mode = spec.SharedNoAccess
		}
		if !m.acquire(want) {
			return false
		}
	}
	if r.stage = 3; !s.settings.autocommit && !m.lockInInnoDB(r) {
		return false
	}
	s.tickets = slices.Clone(s.tickets)
	for i, t := range s.tickets {
		if t.span == forStatement {
			s.tickets[i].span = untilUnlock
		}
	}
	return true
}

// inLockOrder puts the tables to be written first, by name, as the server does to avoid deadlocks.
func inLockOrder(uses []plan.TableUse) []plan.TableUse {
	written := without(uses, func(use plan.TableUse) bool { return !use.Write })
	slices.SortFunc(written, func(a, b plan.TableUse) int { return cmp.Compare(a.Table.Name, b.Table.Name) })
	return append(written, without(uses, func(use plan.TableUse) bool { return use.Write })...)
}

func (m *Machine) lockInInnoDB(r *running) bool {
	if s := m.self(); !s.txn.open {
		s.begin(false)
		m.engage()
	}
	for _, use := range r.plan.Tables {
		mode := spec.S
		if use.Write {
			mode = spec.X
		}
		if !m.lockTable(use.Table, mode) {
			return false
		}
	}
	return true
}

func (m *Machine) unlockTables() bool {
	if m.self().locksTables() && !m.commit() || !m.turn(true) {
		return false
	}
	m.release(m.me, func(t ticket) bool { return t.span >= untilUnlock })
	return true
}

// lockGlobally is FLUSH TABLES WITH READ LOCK: it stops new writes, closes the tables, then stops commits.
func (m *Machine) lockGlobally(r *running) bool {
	if m.self().locksTables() {
		return m.fail(r, sqlerr.New(sqlerr.LockedOrInTxn, "Can't execute the given command because you have active locked tables or an active transaction"))
	}
	if !m.commitFirst(r) || !m.turn(true) || !m.acquire(ticket{globalObject, spec.GlobalShared, untilGlobalUnlock}) {
		return false
	}
	if r.stage == 1 && m.Profile.Metadata.FlushWaitsForReaders {
		for who, s := range m.sessions {
			if s.run != nil && s.run.executing() {
				m.edit(who).run.flushed = true
			}
		}
	}
	r.stage = 2
	return m.awaitFlush(globalObject) && m.acquire(ticket{commitObject, spec.GlobalShared, untilGlobalUnlock})
}
