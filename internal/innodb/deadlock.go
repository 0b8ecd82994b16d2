package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// detector finds deadlocks, and ends them at a victim's cost.
type detector struct {
	common
	state    *State // only read, for the graph of waits
	locks    *lockSystem
	metadata *metadataLocks
	txns     *transactions

	passed  bool   // the last victim had only a request in the way, so the requester never had to wait
	probing bool   // a request is queued only to look for a deadlock
	doomed  []doom // the victims of that
}

// checkWait follows each new wait of the moving session.
func (d *detector) checkWait() {
	d.note.waited()
	if !d.probing {
		d.events.emit(Event{Kind: Waits, Session: d.me})
	}
	d.note.checkForTies()
	d.passed = false
	d.breakDeadlocks(d.me)
}

// breakDeadlocks rolls back victims until the requester is on no cycle that its detector can see.
// InnoDB and the metadata locks have a detector each, so neither sees a cycle through both.
func (d *detector) breakDeadlocks(requester int) {
	for d.waiters > 1 && d.sessions[requester].wait != nil {
		inInnoDB := d.sessions[requester].wait.inInnoDB()
		cycle := cycleThrough(requester, func(who int) []int { return d.edges(who, inInnoDB) })
		if cycle == nil {
			return
		}
		if inInnoDB && d.Profile.Deadlocks.NewestWaiterRequests {
			cycle = d.fromNewestWaiter(cycle)
		}
		d.sacrifice(cycle, inInnoDB)
	}
}

// recheckRedirected looks for the cycles that close when a waiter gets another blocker.
func (d *detector) recheckRedirected() {
	for i := 0; i < len(d.locks.redirected) && !d.Profile.Deadlocks.FollowsEveryEdge; i++ {
		if w := d.sessions[d.locks.redirected[i]].wait; w != nil && d.sessions[w.blocker].wait.inInnoDB() {
			d.note.dependsOnQueueOrder()
			d.breakDeadlocks(w.blocker)
		}
	}
	d.locks.redirected = d.locks.redirected[:0]
}

func (d *detector) edges(who int, inInnoDB bool) (next []int) {
	w := d.sessions[who].wait
	switch {
	case w == nil || w.inInnoDB() != inInnoDB:
		return nil
	case inInnoDB && !d.Profile.Deadlocks.FollowsEveryEdge:
		return []int{w.blocker}
	}
	for _, o := range d.state.obstacles(who) {
		if o.ahead {
			next = append(next, o.Session)
		}
	}
	return next
}

// cycleThrough returns the first cycle, depth first, that starts and ends at a session.
func cycleThrough(start int, edges func(who int) []int) []int {
	var seen uint64
	var extend func(path []int) []int
	extend = func(path []int) []int {
		for _, next := range edges(path[len(path)-1]) {
			if next == start {
				return path
			}
			if seen&(1<<next) == 0 {
				seen |= 1 << next
				if cycle := extend(append(path, next)); cycle != nil {
					return cycle
				}
			}
		}
		return nil
	}
	return extend([]int{start})
}

func (s *connections) fromNewestWaiter(cycle []int) []int {
	newest := 0
	for i, who := range cycle {
		if s.sessions[who].wait.since > s.sessions[cycle[newest]].wait.since {
			newest = i
		}
	}
	return slices.Concat(cycle[newest:], cycle[:newest])
}

// sacrifice rolls back a cycle's victim.
func (d *detector) sacrifice(cycle []int, inInnoDB bool) {
	weights, rules := make([]int, len(cycle)), spec.DeadlockRules{}
	for i, who := range cycle {
		if s := d.sessions[who]; inInnoDB {
			weights[i], rules = s.txn.weight(), d.Profile.Deadlocks
		} else {
			weights[i] = d.Profile.Metadata.DeadlockWeight(s.metadataWait())
		}
	}
	victim := cycle[rules.Victim(weights)]
	if chosen := d.note.deadlocked(len(cycle)); chosen {
		victim = cycle[d.Victim]
	}
	if !inInnoDB && d.Profile.Metadata.BacksOff(d.sessions[victim].metadataWait()) {
		d.backOff(victim)
		return
	}
	d.events.emit(Event{Kind: Deadlock, Session: victim, Cycle: cycle, Weights: weights})
	if d.sessions[victim].wait.ticket.isNamed() {
		d.failNamedWait(victim)
		return
	}
	err := d.failedWait(victim, deadlockError())
	d.cancelWait(victim)
	d.passed = rules.FollowsEveryEdge && victim != d.me && d.self().wait == nil
	if d.probing && victim != d.me {
		d.doomed = append(d.doomed, doom{victim, err})
		return
	}
	d.txns.abort(victim, err)
}

func deadlockError() *sqlerr.Error {
	return sqlerr.New(sqlerr.Deadlock, "Deadlock found when trying to get lock; try restarting transaction")
}

// doom is a victim that is yet to be rolled back.
type doom struct {
	victim int
	err    *sqlerr.Error
}

// probe queues a request only to look for a deadlock, and backs out before any other victim has rolled back.
// It reports whether the request was left waiting.
func (d *detector) probe(ix *schema.Index, r *record, want request) (waited bool) {
	d.probing = true
	if d.locks.lockRecord(ix, r, want) == blocked {
		d.checkWait()
	}
	d.probing = false
	waited = d.self().wait != nil
	if waited {
		d.cancelWait(d.me)
	}
	for _, doomed := range d.doomed {
		d.txns.abort(doomed.victim, doomed.err)
	}
	d.doomed = nil
	return waited
}

// cancelWait withdraws a session's request, which may let those behind it go on.
func (d *detector) cancelWait(who int) {
	w := d.sessions[who].wait
	d.stopWaiting(who)
	if w.inInnoDB() {
		d.locks.withdraw(who, w)
	} else {
		d.metadata.grant()
	}
}

// backOff ends a deadlock without an error: the victim lets go of what its statement holds, and starts again.
func (d *detector) backOff(who int) {
	d.cancelWait(who)
	d.metadata.releaseSpan(who, forStatement)
	s := d.edit(who)
	s.wokenAt = d.tick() // after those that it lets through, or they could give way in turn for ever
	s.run.backedOff = true
	if s.run.plan.Kind == plan.LockTables {
		s.run.stage = claimingLocked
	}
}

// failedWait returns what the client sees of the error that ended its wait.
func (d *detector) failedWait(who int, err *sqlerr.Error) *sqlerr.Error {
	if d.Profile.Deadlocks.IDReadFails && d.sessions[who].run.generatesID() {
		return sqlerr.New(sqlerr.AutoIncrementRead, "Failed to read auto-increment value from storage engine")
	}
	return err
}

func (t *transaction) weight() int {
	weight := len(t.structs)
	for u := range t.undo.Backward() {
		if u.index.ID == 0 {
			weight++
		}
	}
	return weight
}

// Cycle returns sessions that each wait for the next, whether or not a detector sees them; nil if there are none.
func (s *State) Cycle() []int {
	edges := func(who int) (edges []int) {
		for _, o := range s.Obstacles(who) {
			edges = append(edges, o.Session)
		}
		return edges
	}
	for _, who := range s.waitersInOrder() {
		if cycle := cycleThrough(who, edges); cycle != nil {
			return cycle
		}
	}
	return nil
}
