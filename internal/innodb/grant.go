package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// releaseLocks drops all of a transaction's InnoDB locks, and serves their waiters in order of arrival.
func (m *Machine) releaseLocks(who int) {
	txn := &m.edit(who).txn
	mine := func(l lock) bool { return int(l.owner) == who }
	for at := txn.locked; at != nil; at = at.next {
		if r := m.find(at.place); r != nil && slices.ContainsFunc(r.locks, mine) {
			if m.waiters > 1 && m.Profile.Queues.ByWeight {
				r = m.releaseNewer(at.index, r, who)
			}
			m.storeLocks(at.index, r, without(r.locks, mine))
		}
	}
	m.Footprint.add(txn.held)
	txn.structs, txn.locked, txn.held = nil, nil, Held{}
	if m.waiters == 0 {
		return
	}
	for _, waiter := range m.waitersInOrder() {
		if w := m.sessions[waiter].wait; w != nil && w.kind == forRecord {
			m.grantWaiters(w.index, m.find(w.place), who)
		}
	}
	m.grantTables()
}

// releaseNewer drops all but the oldest of a transaction's locks on a record, the newest first, and serves the queue after
// each. So where X goes before S, a reader gets in ahead of a writer that has waited longer.
func (m *Machine) releaseNewer(ix *schema.Index, r *record, who int) *record {
	own := without(r.locks, func(l lock) bool { return int(l.owner) != who })
	if len(own) < 2 || len(without(r.locks, func(l lock) bool { return !l.waiting })) < 2 {
		return r
	}
	m.need(Exact)
	txn := &m.sessions[who].txn
	slices.SortFunc(own, func(a, b lock) int { return txn.structOf(b) - txn.structOf(a) })
	for _, gone := range own[:len(own)-1] {
		m.grantWaiters(ix, m.storeLocks(ix, r, without(r.locks, func(l lock) bool { return l == gone })), who)
		r = m.find(place{ix, r.key})
	}
	return r
}

// grantWaiters serves a record's queue after the releaser has left it.
func (m *Machine) grantWaiters(ix *schema.Index, r *record, releaser int) {
	switch {
	case !r.hasWaiter():
	case m.Profile.Queues.ByWeight:
		m.grantByWeight(ix, r, releaser)
	default:
		m.grantInOrder(ix, r)
	}
}

// grantInOrder grants each waiter that conflicts with nothing ahead of it.
func (m *Machine) grantInOrder(ix *schema.Index, r *record) {
	for at, l := range r.locks {
		if !l.waiting {
			continue
		}
		if ahead := slices.IndexFunc(r.locks[:at], func(o lock) bool { return r.blocks(o, int(l.owner), l.Lock) }); ahead >= 0 {
			m.setBlocker(int(l.owner), int(r.locks[ahead].owner))
			continue
		}
		locks := slices.Clone(r.locks)
		locks[at].waiting = false
		r = m.storeLocks(ix, r, locks)
		m.wake(int(l.owner))
	}
}

// grantByWeight looks at the releaser's own waiters, the heaviest first, and at granted locks only.
func (m *Machine) grantByWeight(ix *schema.Index, r *record, releaser int) {
	candidates := without(r.locks, func(l lock) bool { return !l.waiting || m.sessions[l.owner].wait.blocker != releaser })
	if len(candidates) > 1 {
		m.Footprint.Everything = true // a wait anywhere could have changed the weights
		slices.SortStableFunc(candidates, func(a, b lock) int {
			return m.schedulingWeight(int(b.owner), len(m.sessions)) - m.schedulingWeight(int(a.owner), len(m.sessions))
		})
	}
	for _, l := range candidates {
		oldest := nobody
		for _, o := range r.locks {
			if !o.waiting && r.blocks(o, int(l.owner), l.Lock) {
				oldest = int(o.owner)
			}
		}
		if oldest != nobody {
			m.setBlocker(int(l.owner), oldest)
			continue
		}
		rest := without(r.locks, func(o lock) bool { return o == l })
		m.wake(int(l.owner)) // which makes the owner's structs ours to change
		txn := &m.sessions[l.owner].txn
		granted := &txn.structs[txn.structOf(l)]
		granted.serial = m.nextSerial() // it moves to the front
		l.waiting, l.serial = false, granted.serial
		r = m.storeLocks(ix, r, append([]lock{l}, rest...))
	}
}

// schedulingWeight counts a waiter and all that it holds up. A server does that in the background, so an edge that this
// very release has moved doesn't count yet. The depth guards against a cycle not yet broken.
func (m *Machine) schedulingWeight(who, depth int) int {
	weight := 1
	for other, session := range m.sessions {
		if depth > 0 && session.wait.inInnoDB() && session.wait.blocker == who && !slices.Contains(m.redirected, other) {
			weight += m.schedulingWeight(other, depth-1)
		}
	}
	return weight
}

func (m *Machine) setBlocker(who, blocker int) {
	if w := *m.sessions[who].wait; w.blocker != blocker {
		w.blocker = blocker
		m.edit(who).wait = &w
		m.redirected = append(m.redirected, who)
	}
}
