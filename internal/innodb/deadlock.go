package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// breakDeadlocks rolls back victims until the requester is on no cycle that its detector can see.
// InnoDB and the metadata locks have a detector each, so neither sees a cycle through both.
func (m *Machine) breakDeadlocks(requester int) {
	for m.waiters > 1 && m.sessions[requester].wait != nil {
		inInnoDB := m.sessions[requester].wait.inInnoDB()
		cycle := m.cycleThrough(requester, func(who int) []int { return m.detectorEdges(who, inInnoDB) })
		if cycle == nil {
			return
		}
		m.need(Unordered)
		m.Footprint.Everything = true
		if inInnoDB && m.Profile.Deadlocks.NewestWaiterRequests {
			cycle = m.fromNewestWaiter(cycle)
		}
		m.sacrifice(cycle, inInnoDB)
	}
}

// recheckRedirected looks for the cycles that close when a waiter gets another blocker.
func (m *Machine) recheckRedirected() {
	for i := 0; i < len(m.redirected) && !m.Profile.Deadlocks.FollowsEveryEdge; i++ {
		if w := m.sessions[m.redirected[i]].wait; w != nil && m.sessions[w.blocker].wait.inInnoDB() {
			m.need(Exact)
			m.breakDeadlocks(w.blocker)
		}
	}
	m.redirected = m.redirected[:0]
}

func (m *Machine) detectorEdges(who int, inInnoDB bool) (edges []int) {
	w := m.sessions[who].wait
	switch {
	case w == nil || w.inInnoDB() != inInnoDB:
		return nil
	case inInnoDB && !m.Profile.Deadlocks.FollowsEveryEdge:
		return []int{w.blocker}
	}
	for _, o := range m.obstacles(who) {
		if o.ahead {
			edges = append(edges, o.Session)
		}
	}
	return edges
}

// cycleThrough returns the first cycle, depth first, that starts and ends at a session.
func (s *State) cycleThrough(start int, edges func(who int) []int) []int {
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

func (s *State) fromNewestWaiter(cycle []int) []int {
	newest := 0
	for i, who := range cycle {
		if s.sessions[who].wait.since > s.sessions[cycle[newest]].wait.since {
			newest = i
		}
	}
	return slices.Concat(cycle[newest:], cycle[:newest])
}

// sacrifice rolls back a cycle's victim.
func (m *Machine) sacrifice(cycle []int, inInnoDB bool) {
	weights, rules := make([]int, len(cycle)), spec.DeadlockRules{}
	for i, who := range cycle {
		if s := m.sessions[who]; inInnoDB {
			weights[i], rules = s.txn.weight(), m.Profile.Deadlocks
		} else {
			weights[i] = m.Profile.Metadata.DeadlockWeight(s.metadataWait())
		}
	}
	victim := cycle[rules.Victim(weights)]
	if !inInnoDB && m.Profile.Metadata.BacksOff(m.sessions[victim].metadataWait()) {
		m.backOff(victim)
		return
	}
	m.emit(Event{Kind: Deadlock, Session: victim, Cycle: cycle, Weights: weights})
	err := sqlerr.New(sqlerr.Deadlock, "Deadlock found when trying to get lock; try restarting transaction")
	err = m.failedWait(victim, err)
	m.cancelWait(victim)
	m.passed = rules.FollowsEveryEdge && victim != m.me && m.self().wait == nil
	if m.probing && victim != m.me {
		m.doomed = append(m.doomed, doom{victim, err})
		return
	}
	m.abort(victim, err)
}

// doom is a victim that is yet to be rolled back.
type doom struct {
	victim int
	err    *sqlerr.Error
}

// probe queues a request only to look for a deadlock, and backs out before any other victim has rolled back.
// It reports whether the request was left waiting.
func (m *Machine) probe(ix *schema.Index, r *record, want request) bool {
	m.probing = true
	m.lockRecord(ix, r, want)
	m.probing = false
	waits := m.self().wait != nil
	if waits {
		m.cancelWait(m.me)
	}
	for _, d := range m.doomed {
		m.abort(d.victim, d.err)
	}
	m.doomed = nil
	return waits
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
		if cycle := s.cycleThrough(who, edges); cycle != nil {
			return cycle
		}
	}
	return nil
}
