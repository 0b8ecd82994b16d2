package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// releaseLocks drops all of a transaction's InnoDB locks, and serves their waiters in order of arrival.
func (ls *lockSystem) releaseLocks(who int) {
	txn := &ls.edit(who).txn
	mine := func(l lock) bool { return int(l.owner) == who }
	for at := txn.locked; at != nil; at = at.next {
		if r := ls.storage.find(at.address); r != nil && slices.ContainsFunc(r.locks, mine) {
			ls.note.releasing(who, at.index, r)
			if ls.waiters > 1 && ls.Profile.Queues.ByWeight {
				r = ls.releaseNewer(at.index, r, who)
			}
			ls.storage.storeLocks(at.index, r, without(r.locks, mine))
		}
	}
	ls.note.released(txn)
	txn.heldLocks = heldLocks{}
	if ls.waiters == 0 {
		return
	}
	for _, waiter := range ls.waitersInOrder() {
		switch w := ls.sessions[waiter].wait; {
		case w == nil:
		case w.kind == forRecord:
			ls.grantWaiters(w.index, ls.storage.find(w.address), who)
		case w.kind == forRegion:
			ls.grantRegion(waiter)
		}
	}
	ls.grantTables()
}

// releaseNewer drops all but the oldest of a transaction's locks on a record, the newest first, and serves the queue after
// each. So where X goes before S, a reader gets in ahead of a writer that has waited longer.
func (ls *lockSystem) releaseNewer(ix *schema.Index, r *record, who int) *record {
	own := without(r.locks, func(l lock) bool { return int(l.owner) != who })
	if len(own) < 2 || len(without(r.locks, func(l lock) bool { return !l.waiting })) < 2 {
		return r
	}
	ls.note.dependsOnQueueOrder()
	txn := &ls.sessions[who].txn
	slices.SortFunc(own, func(a, b lock) int { return txn.structOf(b) - txn.structOf(a) })
	for _, gone := range own[:len(own)-1] {
		ls.grantWaiters(ix, ls.storage.storeLocks(ix, r, without(r.locks, func(l lock) bool { return l == gone })), who)
		r = ls.storage.find(r.addressIn(ix))
	}
	return r
}

// grantWaiters serves a record's queue after the releaser has left it.
func (ls *lockSystem) grantWaiters(ix *schema.Index, r *record, releaser int) {
	switch {
	case !r.hasWaiter():
	case ls.Profile.Queues.ByWeight:
		ls.grantByWeight(ix, r, releaser)
	default:
		ls.grantInOrder(ix, r)
	}
}

// grantInOrder grants each waiter that conflicts with nothing ahead of it.
func (ls *lockSystem) grantInOrder(ix *schema.Index, r *record) {
	for at, l := range r.locks {
		if !l.waiting {
			continue
		}
		if ahead := slices.IndexFunc(r.locks[:at], func(o lock) bool { return r.blocks(o, int(l.owner), l.Lock) }); ahead >= 0 {
			ls.setBlocker(int(l.owner), int(r.locks[ahead].owner))
			continue
		}
		locks := slices.Clone(r.locks)
		locks[at].waiting = false
		r = ls.storage.storeLocks(ix, r, locks)
		ls.resume(int(l.owner))
	}
}

// grantByWeight looks at the releaser's own waiters, the heaviest first, and at granted locks only.
func (ls *lockSystem) grantByWeight(ix *schema.Index, r *record, releaser int) {
	candidates := without(r.locks, func(l lock) bool { return !l.waiting || ls.sessions[l.owner].wait.blocker != releaser })
	if len(candidates) > 1 {
		ls.note.weighedWaiters(r, candidates)
		slices.SortStableFunc(candidates, func(a, b lock) int {
			return ls.schedulingWeight(int(b.owner), len(ls.sessions)) - ls.schedulingWeight(int(a.owner), len(ls.sessions))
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
			ls.setBlocker(int(l.owner), oldest)
			continue
		}
		rest := without(r.locks, func(o lock) bool { return o == l })
		ls.resume(int(l.owner)) // which makes the owner's structs ours to change
		txn := &ls.sessions[l.owner].txn
		granted := &txn.structs[txn.structOf(l)]
		granted.serial = ls.nextSerial() // it moves to the front
		l.waiting, l.serial = false, granted.serial
		r = ls.storage.storeLocks(ix, r, append([]lock{l}, rest...))
	}
}

// schedulingWeight counts a waiter and all that it holds up. A server does that in the background, so an edge that this
// very release has moved doesn't count yet. The depth guards against a cycle not yet broken.
func (ls *lockSystem) schedulingWeight(who, depth int) int {
	weight := 1
	for other, session := range ls.sessions {
		if depth > 0 && session.wait.inInnoDB() && session.wait.blocker == who && !slices.Contains(ls.redirected, other) {
			weight += ls.schedulingWeight(other, depth-1)
		}
	}
	return weight
}

func (ls *lockSystem) setBlocker(who, blocker int) {
	if w := *ls.sessions[who].wait; w.blocker != blocker {
		w.blocker = blocker
		ls.edit(who).wait = &w
		ls.redirected = append(ls.redirected, who)
	}
}

// resume ends a session's wait in InnoDB. Its request, if still listed, has been granted.
func (ls *lockSystem) resume(who int) {
	txn := &ls.edit(who).txn
	if at := txn.waitingStruct(); at >= 0 {
		txn.structs = slices.Clone(txn.structs)
		txn.structs[at].waiting = false
	}
	ls.wake(who)
	ls.note.woke()
}

// withdraw takes a request that is no longer awaited out of its queue, which may let those behind it go on.
func (ls *lockSystem) withdraw(who int, w *wait) {
	txn := &ls.edit(who).txn
	txn.structs = without(txn.structs, func(l lockStruct) bool { return l.waiting })
	if w.kind != forRecord {
		ls.grantTables()
		return
	}
	r := ls.storage.find(w.address)
	ls.note.releasing(who, w.index, r)
	r = ls.storage.storeLocks(w.index, r, without(r.locks, func(l lock) bool { return l.serial == w.since }))
	ls.grantWaiters(w.index, r, who)
}

func (t *heldLocks) waitingStruct() int {
	return slices.IndexFunc(t.structs, func(s lockStruct) bool { return s.waiting })
}

func (t *heldLocks) structOf(l lock) int {
	return slices.IndexFunc(t.structs, func(s lockStruct) bool { return s.serial == l.serial })
}
