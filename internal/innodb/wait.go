package innodb

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// wait is what a session waits for. It is immutable.
type wait struct {
	kind    waitKind
	address        // forRecord; forRegion and forTable have only an index
	ticket  ticket // forMetadata and forFlush
	since   uint32 // also the serial of an InnoDB request's struct
	blocker int    // the one edge that some deadlock detectors follow
}

type waitKind uint8

const (
	forRecord waitKind = iota
	forRegion
	forTable
	forMetadata
	forFlush
)

func (w *wait) inInnoDB() bool { return w != nil && w.kind <= forTable }

// sleep makes the moving session wait.
func (t *sessionTable) sleep(w wait) {
	t.self().wait = &w
	t.waiters++
}

// wake ends a session's wait, which has been served.
func (t *sessionTable) wake(who int) {
	t.stopWaiting(who)
	t.edit(who).wokenAt = t.tick()
}

func (t *sessionTable) stopWaiting(who int) {
	t.edit(who).wait = nil
	t.waiters--
}

func timeoutError() *sqlerr.Error {
	return sqlerr.New(sqlerr.LockWaitTimeout, "Lock wait timeout exceeded; try restarting transaction")
}

// waitersInOrder lists the waiting sessions by arrival.
func (s *connections) waitersInOrder() []int {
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
		r := s.find(w.address)
		mine := slices.IndexFunc(r.locks, func(l lock) bool { return l.serial == w.since })
		for at, l := range r.locks {
			if (at < mine || !l.waiting) && r.blocks(l, who, r.locks[mine].Lock) {
				found = append(found, Obstacle{l.listed(w.address), at < mine})
			}
		}
		return found
	case forRegion:
		return s.awaitedRegionObstacles(who)
	case forTable:
		return s.awaitedTableObstacles(who)
	default:
		return s.metadataObstacles(who, w.ticket)
	}
}
