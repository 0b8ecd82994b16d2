package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// A named lock is a metadata lock on a name of the user's choice. Each taking of it is a ticket of its own.

func onName(name string) ticket {
	return ticket{kind: NamedLock, name: name, mode: spec.Exclusive, span: untilReleased}
}

func (t ticket) isNamed() bool { return t.kind == NamedLock }

// HoldsNamedLocks reports whether a session has any.
func (s *State) HoldsNamedLocks(who int) bool { return s.sessions[who].holdsSpan(untilReleased) }

// awaitingName is the stage of an Execution whose GET_LOCK has had to wait.
const awaitingName = 1

// serveNamed answers GET_LOCK or one of its relatives. The answer depends on other sessions, so a statement that is run
// again by itself is given the one that it had, as with generated ids.
func (e *executor) serveNamed(r *running, call *plan.NamedLock) outcome {
	recorded, forced := r.ids.takeForced()
	answer := value.Null
	switch {
	case forced && recorded > 0:
		answer = value.Int(int64(recorded - 1))
	case forced:
	case r.stage == awaitingName:
		answer, r.stage = value.Bool(e.self().hasTicket(onName(call.Name))), 0
	case !e.turn(true):
		return stopped
	case call.Verb == plan.GetLock && call.Waits && e.metadata.holderOf(call.Name) == another:
		r.stage = awaitingName
		return e.await(e.metadata.request(onName(call.Name), false))
	default:
		answer = e.metadata.useNamed(call)
	}
	if e.History {
		code := answer.Counter() + digest.Flags(!answer.IsNull())
		r.ids.given = r.ids.given.Push(code, digest.Sum{Hi: 1, Lo: code})
	}
	r.x.Locked(answer)
	return done
}

// holder is who has a named lock, as the moving session sees it.
type holder uint8

const (
	noOne holder = iota
	itself
	another
)

func (ml *metadataLocks) holderOf(name string) holder {
	switch want := onName(name); {
	case ml.self().hasTicket(want):
		return itself
	case len(ml.metadataObstacles(ml.me, want)) > 0:
		return another
	}
	return noOne
}

// useNamed does all but wait.
func (ml *metadataLocks) useNamed(call *plan.NamedLock) value.Value {
	s, held := ml.self(), ml.holderOf(call.Name)
	switch call.Verb {
	case plan.GetLock:
		if held != another {
			ml.give(ml.me, onName(call.Name))
		}
		return value.Bool(held != another)
	case plan.ReleaseAllLocks:
		before := len(s.tickets)
		ml.release(ml.me, ticket.isNamed)
		return value.Int(int64(before - len(s.tickets)))
	case plan.IsFreeLock:
		return value.Bool(held == noOne)
	}
	switch {
	case held == noOne:
		return value.Null
	case call.Verb == plan.ReleaseLock && held == itself:
		at := slices.Index(s.tickets, onName(call.Name))
		s.tickets = slices.Concat(s.tickets[:at], s.tickets[at+1:])
		ml.grant()
	}
	return value.Bool(held == itself)
}

// failNamedWait ends a deadlock among named locks. Only the victim's statement fails: its transaction and its locks stay.
func (d *detector) failNamedWait(victim int) {
	d.cancelWait(victim)
	s := d.edit(victim)
	s.wokenAt = d.tick()
	err := sqlerr.New(d.Profile.Planner.Programs.NamedDeadlockError, "Deadlock found when trying to get user-level lock")
	s.run.phase, s.run.result, s.run.upserts = undoing, plan.Result{Err: err}, false
}
