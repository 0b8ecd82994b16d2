package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

func readLockError() *sqlerr.Error {
	return sqlerr.New(sqlerr.HoldsReadLock, "Can't execute the query because you have a conflicting read lock")
}

// lockGlobally is FLUSH TABLES WITH READ LOCK: it stops new writes, closes the tables, then stops commits.
func (m *Machine) lockGlobally(r *running) bool {
	if !m.commitFirst(r) {
		return false
	}
	if m.self().locksTables() {
		return m.fail(r, lockedTablesError())
	}
	if !m.turn(true) || !m.acquire(ticket{kind: GlobalLock, mode: spec.GlobalShared}) {
		return false
	}
	if r.stage == 1 && m.Profile.Metadata.FlushWaitsForReaders {
		for who := range m.sessions {
			m.flush(who)
		}
	}
	if r.stage = 2; !m.awaitFlush(nil) || !m.acquire(ticket{kind: CommitLock, mode: spec.GlobalShared}) {
		return false
	}
	m.lengthen(untilGlobalUnlock, func(ticket) bool { return true })
	return true
}

// flush gives a session a ticket for each table that it has open. No one can open the table until that goes.
func (m *Machine) flush(who int) {
	s := m.sessions[who]
	for _, t := range s.tickets {
		open := t.span == untilUnlock
		if t.kind == MetadataLock && !open && s.run != nil {
			uses := slices.ContainsFunc(s.run.plan.Tables, func(use plan.TableUse) bool { return use.Table.Name == t.table.Name })
			opened := s.run.phase != opening || t.span == forStatement && (s.wait == nil || s.wait.kind != forFlush || s.wait.ticket.table != t.table)
			open, t.span = uses && opened, forStatement
		}
		if stale := (ticket{OpenTable, t.table, spec.GlobalIntention, t.span}); t.kind == MetadataLock && open && !m.sessions[who].hasTicket(stale) {
			m.edit(who).tickets = with(m.sessions[who].tickets, stale)
		}
	}
}

// awaitFlush waits until the others have closed a flushed table, or all of them if it is nil.
func (m *Machine) awaitFlush(t *schema.Table) bool {
	want := ticket{kind: OpenTable, table: t, mode: spec.GlobalShared}
	opened := t != nil && slices.ContainsFunc(m.self().tickets, want.meets)
	if opened || len(m.metadataObstacles(m.me, want)) == 0 {
		return true
	}
	m.beginWait(wait{kind: forFlush, ticket: want, since: m.tick()})
	return false
}
