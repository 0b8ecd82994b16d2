package world

import (
	"math"
	"math/bits"

	"github.com/nextkey-go/nextkey/internal/footprint"
)

// stubbornSet is the partial-order reduction. It returns clients whose next moves commute with all that the
// others can do until one of them moves. Every ending, and every violation on the way, is then still reached
// if only these move now. That needs a graph without cycles, and programs always end.
func (s *Stepper) stubbornSet() uint64 {
	x := &s.expansion
	best, fewest := everyone, math.MaxInt
	last := x.enabled & (1 << x.from.Move.Client) // it often stands behind its own locks, where no one can come
	for _, seeds := range [...]uint64{last, x.enabled &^ last} {
		for seed := range eachOf(seeds) {
			if set, moves, ok := s.closure(seed, fewest); ok {
				best, fewest = set, moves
			}
			if fewest <= 1 || best&x.enabled == 1<<seed {
				return best
			}
		}
	}
	return best
}

// Basis returns what the last Expand of a pruned search rested on; nil if no client could move.
func (s *Stepper) Basis() (basis *footprint.Basis, newBytes int64) {
	x := &s.expansion
	if x.enabled == 0 {
		return nil, 0
	}
	x.premises.Clear()
	for i := range eachOf(x.tried & (x.movers | x.waiting)) {
		x.premises.Add(&x.clients[i].premises)
	}
	return s.scout.Basis(&x.premises, x.movers)
}

// closure grows a set from one client, and returns it if it has fewer moves than the limit.
func (s *Stepper) closure(seed, limit int) (members uint64, moves int, ok bool) {
	set, pending := uint64(1)<<seed, uint64(1)<<seed
	for pending != 0 {
		i := bits.TrailingZeros64(pending)
		p := s.try(i)
		moves += len(p.worlds)
		if p.everything || moves >= limit {
			return 0, 0, false
		}
		set, pending = set|p.rivals, pending&^(1<<i)|p.rivals&^set
	}
	return set, moves, true
}

// enablers returns the clients of which one must move before a waiting client can.
func (s *Stepper) enablers(i int) uint64 {
	server := &s.expansion.from.Server
	who := int(s.expansion.from.clients[i].session)
	clients := s.obstaclesOf(server, who)
	if above, inserts := server.AwaitedGap(who); inserts { // the record may go, which ends the wait as well
		write, premises := s.scout.Awaiting(i, above), &s.expansion.clients[i].premises
		clients |= s.scout.RivalsOf(write).Other
		premises.Fixed = append(premises.Fixed, write)
	}
	return clients
}

// waitingBehind returns the clients that wait, and will go on waiting until a given one lets go of something.
func (s *Stepper) waitingBehind(i int) (behind uint64) {
	for grown := true; grown; {
		grown = false
		for j := range eachOf(s.expansion.waiting &^ behind) {
			if s.try(j).rivals&^(behind|1<<i) == 0 {
				behind, grown = behind|1<<j, true
			}
		}
	}
	return behind
}

// deadlocked returns those of some clients that each want a mutex which the next one holds, all the way round.
func (s *Stepper) deadlocked(among uint64) (cycles uint64) {
	for i := range eachOf(among) {
		next := i
		for range bits.OnesCount64(among) {
			blockers := s.try(next).blockers & among
			if blockers == 0 {
				break
			}
			next = bits.TrailingZeros64(blockers)
			if next == i {
				cycles |= 1 << i
			}
		}
	}
	return cycles
}

// twin returns an earlier client that is in just the same state as another, so that its moves stand for both.
func (s *Stepper) twin(i int) (earlier int, found bool) {
	w := s.expansion.from
	if !s.symmetric || w.stale != 0 || s.machine.Entangles(&w.Server) {
		return 0, false
	}
	for j := s.model.Clients[i].class; j < i; j++ {
		if w.clients[j].sum == w.clients[i].sum {
			return j, true
		}
	}
	return 0, false
}
