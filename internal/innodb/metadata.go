package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// metadataLocks is the server's MDL system, above InnoDB. Its locks are the sessions' tickets, which are kept only
// where Features.TableLocks says that one could ever wait.
type metadataLocks struct{ common }

// ticket is a metadata lock.
type ticket struct {
	kind  LockKind      // not one of InnoDB's
	table *schema.Table // the lock is on its name, whatever table has that by now; nil for the whole server
	name  string        // of a named lock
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
	untilReleased     // GET_LOCK
	untilFilled       // CREATE TABLE ... SELECT
)

var (
	writeIntention  = ticket{kind: GlobalLock, mode: spec.GlobalIntention}
	commitIntention = ticket{kind: CommitLock, mode: spec.GlobalIntention}
)

func onTable(t *schema.Table, mode spec.MetadataMode) ticket {
	return ticket{kind: MetadataLock, table: t, mode: mode}
}

func (t ticket) meets(o ticket) bool {
	return t.kind == o.kind && t.name == o.name && (t.table == nil || o.table == nil || t.table.Name == o.table.Name)
}

func (t ticket) outlastsStatement() bool { return t.span != forStatement && !t.isNamed() }

func (s *session) hasTicket(want ticket) bool {
	return slices.ContainsFunc(s.tickets, func(t ticket) bool { return t.meets(want) && t.mode.Covers(want.mode) })
}

func (s *session) holdsSpan(of span) bool {
	return slices.ContainsFunc(s.tickets, func(t ticket) bool { return t.span == of })
}

// request asks for a metadata lock for the moving session. A try doesn't wait.
func (ml *metadataLocks) request(want ticket, try bool) answer {
	switch {
	case ml.self().hasTicket(want):
		return held
	case len(ml.metadataObstacles(ml.me, want)) == 0:
		ml.give(ml.me, want)
		return granted
	case try:
		return busy
	}
	ml.sleep(wait{kind: forMetadata, ticket: want, since: ml.tick()})
	return blocked
}

func (ml *metadataLocks) give(who int, t ticket) {
	s := ml.edit(who)
	s.tickets = with(s.tickets, t)
}

func (s *connections) metadataObstacles(who int, want ticket) (found []Obstacle) {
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
func (ml *metadataLocks) lengthen(to span, which func(ticket) bool) {
	s := ml.self()
	s.tickets = slices.Clone(s.tickets)
	for i, t := range s.tickets {
		if t.span == forStatement && which(t) {
			s.tickets[i].span = to
		}
	}
}

func (ml *metadataLocks) release(who int, drop func(ticket) bool) {
	if slices.ContainsFunc(ml.sessions[who].tickets, drop) {
		s := ml.edit(who)
		s.tickets = without(s.tickets, drop)
		ml.grant()
	}
}

func (ml *metadataLocks) releaseSpan(who int, of span) {
	ml.release(who, func(t ticket) bool { return t.span == of })
}

func (ml *metadataLocks) grant() {
	for _, who := range ml.waitersInOrder() {
		if w := ml.sessions[who].wait; !w.inInnoDB() && len(ml.metadataObstacles(who, w.ticket)) == 0 {
			if w.kind == forMetadata {
				ml.give(who, w.ticket)
			}
			ml.wake(who)
		}
	}
}

// metadataWait describes a session's wait to the metadata locks' deadlock detector.
func (s *session) metadataWait() spec.MetadataWait {
	want, r := s.wait.ticket, s.run
	opens := r.phase == opening || r.plan.Kind == plan.LockTables && r.stage == openingLocked
	return spec.MetadataWait{
		Named: want.isNamed(), Mode: want.mode, OnCommits: want.kind == CommitLock, BackedOff: r.backedOff,
		Opening: opens && !slices.ContainsFunc(s.tickets, ticket.outlastsStatement),
	}
}

// flush gives a session a ticket for each table that it has open. No one can open the table until that goes.
func (ml *metadataLocks) flush(who int) {
	s := ml.sessions[who]
	for _, t := range s.tickets {
		open := t.span == untilUnlock
		if t.kind == MetadataLock && !open && s.run != nil {
			uses := slices.ContainsFunc(s.run.plan.Tables, func(use plan.TableUse) bool { return use.Table.Name == t.table.Name })
			opened := s.run.phase != opening || t.span == forStatement && (s.wait == nil || s.wait.kind != forFlush || s.wait.ticket.table != t.table)
			open, t.span = uses && opened, forStatement
		}
		if stale := (ticket{kind: OpenTable, table: t.table, mode: spec.GlobalIntention, span: t.span}); t.kind == MetadataLock && open && !ml.sessions[who].hasTicket(stale) {
			ml.give(who, stale)
		}
	}
}

// requestFlushed waits until the others have closed a flushed table, or all of them if it is nil.
func (ml *metadataLocks) requestFlushed(t *schema.Table) answer {
	want := ticket{kind: OpenTable, table: t, mode: spec.GlobalShared}
	opened := t != nil && slices.ContainsFunc(ml.self().tickets, want.meets)
	if opened || len(ml.metadataObstacles(ml.me, want)) == 0 {
		return granted
	}
	ml.sleep(wait{kind: forFlush, ticket: want, since: ml.tick()})
	return blocked
}
