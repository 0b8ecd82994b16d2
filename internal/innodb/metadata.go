package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// ticket is a metadata lock. They are kept only where Features.TableLocks says that one could ever wait.
type ticket struct {
	kind  LockKind      // not one of InnoDB's
	table *schema.Table // the lock is on its name, whatever table has that by now; nil for the whole server
	mode  spec.MetadataMode
	span  span
}

// span is how long a ticket lasts. A statement takes its tickets for itself, so that a failure drops them,
// and lengthens them once it has them all.
type span uint8

const (
	forStatement span = iota
	forTransaction
	untilUnlock       // LOCK TABLES
	untilGlobalUnlock // FLUSH TABLES WITH READ LOCK, which BEGIN doesn't end
)

var (
	writeIntention  = ticket{kind: GlobalLock, mode: spec.GlobalIntention}
	commitIntention = ticket{kind: CommitLock, mode: spec.GlobalIntention}
)

func onTable(t *schema.Table, mode spec.MetadataMode) ticket {
	return ticket{kind: MetadataLock, table: t, mode: mode}
}

func (t ticket) meets(o ticket) bool {
	return t.kind == o.kind && (t.table == nil || o.table == nil || t.table.Name == o.table.Name)
}

func (t ticket) outlastsStatement() bool { return t.span != forStatement }

func (s *session) hasTicket(want ticket) bool {
	return slices.ContainsFunc(s.tickets, func(t ticket) bool { return t.meets(want) && t.mode.Covers(want.mode) })
}

func (s *session) holdsSpan(of span) bool {
	return slices.ContainsFunc(s.tickets, func(t ticket) bool { return t.span == of })
}

// acquire asks for a metadata lock for the moving session.
func (m *Machine) acquire(want ticket) bool {
	s := m.self()
	if !m.Features.TableLocks || s.hasTicket(want) {
		return true
	}
	if len(m.metadataObstacles(m.me, want)) == 0 {
		s.tickets = with(s.tickets, want)
		return true
	}
	if m.Profile.Metadata.NoWaitApplies && slices.ContainsFunc(s.run.plan.Scans, func(scan *plan.Scan) bool { return scan.Contention == plan.NoWait }) {
		m.fail(s.run, timeoutError())
	} else {
		m.beginWait(wait{kind: forMetadata, ticket: want, since: m.tick()})
	}
	return false
}

func (s *State) metadataObstacles(who int, want ticket) (found []Obstacle) {
	for other, session := range s.sessions {
		if other == who {
			continue
		}
		for _, t := range session.tickets {
			if t.meets(want) && want.mode.WaitsFor(t.mode, true) {
				found = append(found, Obstacle{t.listed(other, false), true})
			}
		}
		if w := session.wait; w != nil && w.kind == forMetadata && w.ticket.meets(want) && want.mode.WaitsFor(w.ticket.mode, false) {
			found = append(found, Obstacle{w.ticket.listed(other, true), true})
		}
	}
	return found
}

// lengthen gives a longer span to the tickets that the moving session's statement has taken.
func (m *Machine) lengthen(to span, which func(ticket) bool) {
	s := m.self()
	s.tickets = slices.Clone(s.tickets)
	for i, t := range s.tickets {
		if t.span == forStatement && which(t) {
			s.tickets[i].span = to
		}
	}
}

func (m *Machine) release(who int, drop func(ticket) bool) {
	if slices.ContainsFunc(m.sessions[who].tickets, drop) {
		s := m.edit(who)
		s.tickets = without(s.tickets, drop)
		m.grantMetadata()
	}
}

func (m *Machine) releaseSpan(who int, of span) {
	m.release(who, func(t ticket) bool { return t.span == of })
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

// metadataWait describes a session's wait to the metadata locks' deadlock detector.
func (s *session) metadataWait() spec.MetadataWait {
	want, r := s.wait.ticket, s.run
	opens := r.phase == opening || r.plan.Kind == plan.LockTables && r.stage == openingLocked
	return spec.MetadataWait{
		Mode: want.mode, OnCommits: want.kind == CommitLock, BackedOff: r.backedOff,
		Opening: opens && !slices.ContainsFunc(s.tickets, ticket.outlastsStatement),
	}
}

// backOff ends a deadlock without an error: the victim lets go of what its statement holds, and starts again.
func (m *Machine) backOff(who int) {
	m.cancelWait(who)
	m.releaseSpan(who, forStatement)
	s := m.edit(who)
	s.wokenAt, s.run.backedOff = m.tick(), true // after those that it lets through, or they could give way in turn for ever
	if s.run.plan.Kind == plan.LockTables {
		s.run.stage = claimingLocked
	}
}

// openTables takes a statement's metadata locks.
func (m *Machine) openTables(r *running) bool {
	if !m.Features.TableLocks || m.self().locksTables() {
		return true
	}
	for i, use := range m.opened(r.plan) {
		want := onTable(use.Table, spec.SharedReading)
		if use.Write {
			want.mode = spec.SharedWriting
		}
		if m.Profile.Metadata.TablesBeforeGlobal && !m.acquire(want) {
			return false
		}
		if use.Write && m.self().holdsSpan(untilGlobalUnlock) {
			m.fail(r, readLockError())
			return false
		}
		if use.Write && !m.acquire(writeIntention) || !m.acquire(want) || !m.awaitFlush(use.Table) {
			return false
		}
		if i < len(r.plan.Tables) && m.catalog.Table(use.Table.Name) == nil { // the statement is about to fail
			return true
		}
	}
	m.lengthen(forTransaction, func(t ticket) bool { return t.kind == MetadataLock })
	return true
}
