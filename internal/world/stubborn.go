package world

import (
	"math/bits"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
)

// stubbornSet is the partial-order reduction. It returns clients whose next moves commute with all that the
// others can do until one of them moves. Every ending, and every violation on the way, is then still reached
// if only these move now. That needs a graph without cycles, and programs always end.
func (s *Stepper) stubbornSet() uint64 {
	x := &s.expansion
	live := x.enabled | x.waiting | x.behind
	var written innodb.ZoneSet
	for i := range eachOf(live) {
		s.foresee(i)
		written = written.Union(x.clients[i].future.Writes)
	}
	best := x.enabled
	for seed := range eachOf(x.enabled) {
		if set, ok := s.closure(seed, live, written, bits.OnesCount64(best)); ok {
			if best = set; bits.OnesCount64(best) == 1 {
				break
			}
		}
	}
	return best
}

func (s *Stepper) foresee(i int) {
	x, chosen := &s.expansion, s.question.Properties
	p, c := &x.clients[i], &x.from.clients[i]
	p.future = c.point.future
	p.future.Add(&innodb.Footprint{Held: x.from.Server.Held(int(c.session))})
	p.future.Ordered = chosen.Has(monitor.StrictSerializable|monitor.BinlogConsistent) ||
		chosen.Has(monitor.Asserted) && p.future.Publishes.Meets(s.model.invariantZones)
	if x.waiting&(1<<i) != 0 {
		p.enablers = 0
		for _, o := range x.from.Server.Obstacles(int(c.session)) {
			p.enablers |= 1 << s.clientOf[o.Session]
		}
	}
}

// closure grows a set from one client, and returns its enabled members if they are fewer than the limit.
func (s *Stepper) closure(seed int, live uint64, written innodb.ZoneSet, limit int) (uint64, bool) {
	x := &s.expansion
	set, pending := uint64(1)<<seed, uint64(1)<<seed
	for pending != 0 {
		i := bits.TrailingZeros64(pending)
		pending &= pending - 1
		var needed uint64
		if x.enabled&(1<<i) != 0 {
			step := s.try(i).step
			if step.Everything {
				return 0, false
			}
			// Shared locks commute only where no one writes. Elsewhere their order shapes a queue.
			step.Writes = step.Writes.Union(step.Shares.Within(written))
			for other := range eachOf(live &^ set) {
				if step.Conflicts(&x.clients[other].future) {
					needed |= 1 << other
				}
			}
		}
		needed |= x.clients[i].enablers
		if set, pending = set|needed, pending|needed&^set; bits.OnesCount64(set&x.enabled) >= limit {
			return 0, false
		}
	}
	return set & x.enabled, true
}
