package innodb

import (
	"cmp"
	"math"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// A predicate lock is in no record's queue: it is a lock struct with a region. The recorder need not hear of
// these, since a search of a spatial index sets Features.TableLocks.

// gather is the first step of a search of a spatial index. It locks the region and every entry in it, and leaves
// the cursor with a range for each of those. After a wait it starts again.
func (w *walk) gather() outcome {
	region := *w.span.Region
	if d := w.Profile.PredicateLock(w.self().txn.level); d.Takes && w.reading.Locks() {
		w.locks.lockRegion(w.index, region, d)
	}
	var found []plan.Range
	for r := range w.storage.root(w.index).all {
		if r.key != nil && region.Finds(r.key.Values[0].Rectangle()) {
			found = append(found, plan.Range{Low: r.key.Values, High: r.key.Values, Forward: true, Single: true})
		}
	}
	if w.reading.Locks() {
		if next := w.lockFound(found); next != done {
			return next
		}
	}
	w.ranges, w.rangesID = found, rangesFingerprint(found)
	return more
}

// lockFound locks the entry that is read first, which is the last, and then the others from the first on.
func (w *walk) lockFound(found []plan.Range) outcome {
	want := requestFor(spec.SpatialEntryLock(w.reading.Mode()))
	for i := range found {
		key := found[(i+len(found)-1)%len(found)].Low
		if w.lockRecord(w.index, w.storage.seek(w.index, key, false), want) == blocked {
			return stopped
		}
	}
	return done
}

// predicateLock is one with its owner.
type predicateLock struct {
	lockStruct
	owner int
}

// predicateLocks lists those on an index, the oldest first.
func (s *connections) predicateLocks(ix *schema.Index) (all []predicateLock) {
	for who, session := range s.sessions {
		for _, l := range session.txn.structs {
			if l.region != nil && sameIndex(l.index, ix) {
				all = append(all, predicateLock{l, who})
			}
		}
	}
	slices.SortFunc(all, func(a, b predicateLock) int { return cmp.Compare(a.serial, b.serial) })
	return all
}

// lockRegion takes a search's predicate lock, which never waits.
func (ls *lockSystem) lockRegion(ix *schema.Index, region spec.Region, d spec.Decision) {
	all := ls.predicateLocks(ix)
	if slices.ContainsFunc(all, func(l predicateLock) bool {
		return l.owner == ls.me && l.lock == d.Lock && ls.Profile.Excuses(l.region.Region, region, len(all) == 1)
	}) {
		return
	}
	s := ls.self()
	locked := &lockedRegion{region, ls.Profile}
	s.txn.structs = append(s.txn.structs, lockStruct{index: ix, lock: d.Lock, region: locked, serial: ls.nextSerial(), stamp: s.run.stamp})
}

// lockedRegion is a search's region or a new entry's rectangle, with the rules that say what it keeps out.
type lockedRegion struct {
	spec.Region
	profile *spec.Profile
}

func regionFingerprint(r *spec.Region) digest.Sum {
	low := digest.Sum{Hi: math.Float64bits(r.MinX), Lo: math.Float64bits(r.MinY)}
	return low.Tagged(digest.Sum{}, uint64(r.Relation)).Then(digest.Sum{Hi: math.Float64bits(r.MaxX), Lo: math.Float64bits(r.MaxY)})
}

// regionObstacles lists the other sessions' searches that keep out an insert's request.
func (s *connections) regionObstacles(who int, want lockStruct) (found []Obstacle) {
	for _, l := range s.predicateLocks(want.index) {
		if l.owner != who && l.lock != want.lock && l.region.profile.Guards(l.region.Region, want.region.Rectangle) {
			found = append(found, Obstacle{l.listed(l.owner), l.serial < want.serial})
		}
	}
	return found
}

func (s *connections) awaitedRegionObstacles(who int) []Obstacle {
	txn := &s.sessions[who].txn
	return s.regionObstacles(who, txn.structs[txn.waitingStruct()])
}

// enterRegion asks whether the moving session may add an entry to a spatial index. Nothing is listed unless it waits.
func (ls *lockSystem) enterRegion(ix *schema.Index, entry spec.Rectangle) answer {
	s := ls.self()
	want := lockStruct{
		index: ix, lock: spec.SpatialInsertLock().Lock, region: &lockedRegion{spec.Region{Relation: spec.Matching, Rectangle: entry}, ls.Profile},
		waiting: true, stamp: s.run.stamp,
	}
	obstacles := ls.regionObstacles(ls.me, want)
	if len(obstacles) == 0 {
		return granted
	}
	if len(obstacles) > 1 {
		ls.note.dependsOnQueueOrder()
	}
	blocker := obstacles[0].Session
	if ls.Profile.Queues.ByWeight {
		blocker = obstacles[len(obstacles)-1].Session
	}
	want.serial = ls.tick()
	s.txn.structs = append(s.txn.structs, want)
	ls.sleep(wait{kind: forRegion, address: address{index: ix}, since: want.serial, blocker: blocker})
	return blocked
}

// grantRegion lets a waiting insert try again, unless a search is still in its way.
func (ls *lockSystem) grantRegion(who int) {
	obstacles := slices.DeleteFunc(ls.awaitedRegionObstacles(who), func(o Obstacle) bool { return !o.ahead && !ls.Profile.Queues.ByWeight })
	switch blocker := ls.sessions[who].wait.blocker; {
	case len(obstacles) == 0:
		ls.resume(who)
	case !slices.ContainsFunc(obstacles, func(o Obstacle) bool { return o.Session == blocker }):
		ls.note.dependsOnQueueOrder()
		ls.setBlocker(who, obstacles[0].Session)
	}
}
