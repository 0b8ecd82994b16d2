package innodb

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// wait is what a session waits for. It is immutable.
type wait struct {
	kind    waitKind
	place          // forRecord; for forTable, the clustered index
	ticket  ticket // forMetadata and forFlush
	since   uint32 // also the serial of an InnoDB request's struct
	blocker int    // the one edge that some deadlock detectors follow
}

type waitKind uint8

const (
	forRecord waitKind = iota
	forTable
	forMetadata
	forFlush
)

func (w *wait) inInnoDB() bool { return w != nil && w.kind <= forTable }

// beginWait puts the moving session to sleep, and ends any deadlock that this makes.
func (m *Machine) beginWait(w wait) {
	m.self().wait = &w
	m.waiters++
	m.need(Unweighed)
	if m.Precision == Exact {
		m.Footprint.Everything = true // the order of all waits is now part of the state
	}
	m.emit(Event{Kind: Waits, Session: m.me})
	m.noteAmbiguity()
	m.breakDeadlocks(m.me)
}

// wake ends a session's wait. Its request, if still listed, has been granted.
func (m *Machine) wake(who int) {
	s := m.edit(who)
	if at := s.txn.waitingStruct(); at >= 0 {
		s.txn.structs = slices.Clone(s.txn.structs)
		s.txn.structs[at].waiting = false
	}
	s.wait, s.wokenAt = nil, m.tick()
	m.waiters--
}

func (t *transaction) waitingStruct() int {
	return slices.IndexFunc(t.structs, func(s lockStruct) bool { return s.waiting })
}

func (t *transaction) structOf(l lock) int {
	return slices.IndexFunc(t.structs, func(s lockStruct) bool { return s.serial == l.serial })
}

// cancelWait withdraws a session's request, which may let those behind it go on.
func (m *Machine) cancelWait(who int) {
	s := m.edit(who)
	w := s.wait
	s.txn.structs = without(s.txn.structs, func(l lockStruct) bool { return l.waiting })
	s.wait = nil
	m.waiters--
	switch w.kind {
	case forRecord:
		r := m.find(w.place)
		r = m.storeLocks(w.index, r, without(r.locks, func(l lock) bool { return l.serial == w.since }))
		m.grantWaiters(w.index, r, who)
	case forTable:
		m.grantTables()
	default:
		m.grantMetadata()
	}
}

// TimeOut ends a session's wait in error 1205, which undoes only its statement, unless that is a commit.
func (m *Machine) TimeOut(who int) {
	m.me, m.Footprint.Everything = who, true
	commits := m.sessions[who].wait.ticket == commitIntention
	if m.cancelWait(who); commits {
		m.rollback(who)
	}
	m.fail(m.self().run, m.failedWait(who, timeoutError()))
	m.Advance(who, Unlimited)
}

// failedWait returns what the client sees of the error that ended its wait.
func (m *Machine) failedWait(who int, err *sqlerr.Error) *sqlerr.Error {
	if m.Profile.Deadlocks.IDReadFails && m.sessions[who].run.generatesID() {
		return sqlerr.New(sqlerr.AutoIncrementRead, "Failed to read auto-increment value from storage engine")
	}
	return err
}

func timeoutError() *sqlerr.Error {
	return sqlerr.New(sqlerr.LockWaitTimeout, "Lock wait timeout exceeded; try restarting transaction")
}

// waitersInOrder lists the waiting sessions by arrival.
func (s *State) waitersInOrder() []int {
	var waiters []int
	for who, session := range s.sessions {
		if session.wait != nil {
			waiters = append(waiters, who)
		}
	}
	slices.SortFunc(waiters, func(a, b int) int { return cmp.Compare(s.sessions[a].wait.since, s.sessions[b].wait.since) })
	return waiters
}

// Obstacle is another session's lock, granted or waiting, that a session waits for.
type Obstacle struct {
	Lock
	ahead bool // in the queue; only then is it an edge for a detector that follows them all
}

// obstacles lists what stands in a waiter's way, in the queue's order.
func (s *State) obstacles(who int) (found []Obstacle) {
	switch w := s.sessions[who].wait; w.kind {
	case forRecord:
		r := s.find(w.place)
		mine := slices.IndexFunc(r.locks, func(l lock) bool { return l.serial == w.since })
		for at, l := range r.locks {
			if (at < mine || !l.waiting) && r.blocks(l, who, r.locks[mine].Lock) {
				found = append(found, Obstacle{l.listed(w.place), at < mine})
			}
		}
		return found
	case forTable:
		txn := &s.sessions[who].txn
		return s.tableObstacles(who, w.index.Table.ID, txn.structs[txn.waitingStruct()].lock.Mode, w.since)
	default:
		return s.metadataObstacles(who, w.ticket)
	}
}

// noteAmbiguity asks for Exact precision once the order of granted locks can decide who is served or rolled back.
// That takes two waiters, one of them behind two holders.
func (m *Machine) noteAmbiguity() {
	if m.waiters < 2 || m.Needs == Exact || m.Precision == Exact {
		return
	}
	for who, s := range m.sessions {
		if s.wait == nil {
			continue
		}
		holder := nobody
		for _, o := range m.obstacles(who) {
			if !o.Waiting && holder != nobody && o.Session != holder {
				m.need(Exact)
			} else if !o.Waiting {
				holder = o.Session
			}
		}
	}
}
