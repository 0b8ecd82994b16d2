package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// connections is the part of a state that belongs to the sessions.
type connections struct {
	sessions []*session
	waiters  int // sessions that wait

	// The clocks order events and name statements. No fingerprint holds their values.
	clock uint32
	sent  Stamp
}

// sessionTable hands out the sessions, and copies each before its first change in a move.
type sessionTable struct {
	*connections
	me    int      // the session that moves
	owned uint64   // the sessions copied since Load, which may be changed in place
	spare *running // the memory of a statement that has ended
}

// session is a connection. Its slices are shared between states, so they are replaced and never changed.
type session struct {
	settings settings
	env      expr.Session
	txn      transaction
	run      *running       // nil while idle
	wait     *wait          // nil unless waiting
	tickets  []ticket       // granted metadata locks
	lockedBy *Statement     // the LOCK TABLES in force
	lockedAs []plan.Mention // and its tables
	wokenAt  uint32
	locks    digest.Sum // of its places in record queues
}

type settings struct {
	isolation, nextIsolation spec.Isolation
	readOnly, nextReadOnly   bool
	autocommit               bool
	foreignKeyChecks         bool
	snapshotIsolation        bool
	pushdown                 bool
	keepZeroID               bool
}

func newSession(i int, level spec.Isolation, p *spec.Profile) *session {
	return &session{
		settings: settings{
			isolation: level, nextIsolation: level, autocommit: true, foreignKeyChecks: true,
			snapshotIsolation: p.SnapshotIsolation, pushdown: true,
		},
		env: expr.Session{Settings: expr.Settings{Isolation: level}, UUIDSeries: uint32(i)},
	}
}

// edit returns a session that may be changed, with its running statement.
func (t *sessionTable) edit(who int) *session {
	if t.owned&(1<<who) == 0 {
		t.owned |= 1 << who
		s := *t.sessions[who]
		s.txn.structs = slices.Clip(s.txn.structs) // so that the first append copies them
		if s.run != nil {
			s.run = t.copyRunning(s.run)
		}
		t.sessions[who] = &s
	}
	return t.sessions[who]
}

// self returns the moving session, which may be changed.
func (t *sessionTable) self() *session { return t.sessions[t.me] }

func (t *sessionTable) tick() uint32 {
	t.clock++
	return t.clock
}

func (t *sessionTable) newRunning() *running {
	r := t.spare
	if r == nil {
		return &running{}
	}
	t.spare = nil
	r.progress, r.nesting, r.cursors, r.tasks = progress{}, nesting{}, r.cursors[:0], r.tasks[:0]
	return r
}

func (t *sessionTable) copyRunning(o *running) *running {
	r := t.newRunning()
	r.progress, r.nesting, r.cursors, r.tasks = o.progress, o.nesting, append(r.cursors, o.cursors...), append(r.tasks, o.tasks...)
	if o.executing() {
		r.x.CopyFrom(&o.x)
	}
	return r
}

func (t *sessionTable) recycle(r *running) { t.spare = r }

// with returns a new slice, since other states may share the old one.
func with[T any](shared []T, item T) []T {
	grown := make([]T, len(shared)+1)
	grown[copy(grown, shared)] = item
	return grown
}

func without[T any](shared []T, drop func(T) bool) []T {
	if !slices.ContainsFunc(shared, func(item T) bool { return !drop(item) }) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(shared), drop)
}

// Status is what a session is doing.
type Status uint8

// The statuses.
const (
	Idle     Status = iota
	Runnable        // in the middle of a statement
	Waiting
)

// Status says what a session is doing.
func (s *State) Status(who int) Status {
	switch session := s.sessions[who]; {
	case session.wait != nil:
		return Waiting
	case session.run != nil:
		return Runnable
	}
	return Idle
}

// InTransaction reports whether a session has a transaction that outlasts its statement.
func (s *State) InTransaction(who int) bool {
	txn := &s.sessions[who].txn
	return txn.open && !txn.single
}

// Autocommits reports whether a session's statements commit by themselves outside BEGIN.
func (s *State) Autocommits(who int) bool { return s.sessions[who].settings.autocommit }

// WokenAt orders the sessions by when their last wait ended.
func (s *State) WokenAt(who int) uint32 { return s.sessions[who].wokenAt }

// Variables returns a session's user variables.
func (s *State) Variables(who int) expr.Variables { return s.sessions[who].env.UserVariables() }

// Forget drops what an idle session would only need for more statements.
func (m *Machine) Forget(who int) { m.table.edit(who).env = expr.Session{} }

// SetUUIDSeries gives a session its own sequence of UUIDs.
func (m *Machine) SetUUIDSeries(who int, series uint32) { m.table.edit(who).env.UUIDSeries = series }

// Engaged reports whether a session's transaction has reached InnoDB.
func (s *State) Engaged(who int) bool { return s.sessions[who].txn.engaged }
