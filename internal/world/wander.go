package world

import (
	"math/bits"
	"math/rand/v2"
)

// Wander takes random strides to an end, so that the scout sees what the clients do. It returns how many, and
// how many of those were long, as in a scan.
func (s *Stepper) Wander(rng *rand.Rand) (strides, long int) {
	w := s.Start()
	patience := 1 << rng.IntN(4) // some things happen only after many switches, others only after a long run without
	fashion := rng.Uint64()
	for ; s.Err == nil; strides++ {
		next := s.anyMove(w, rng, rng.IntN(patience) > 0, fashion)
		s.Release(w)
		if next == nil {
			break
		}
		if next.Move.Steps >= longStride {
			long++
		}
		w = next
	}
	return strides, long
}

// anyMove returns a random successor, or nil at an end.
func (s *Stepper) anyMove(w *World, rng *rand.Rand, sameClient bool, fashion uint64) *World {
	x := &s.expansion
	s.survey(w)
	for left := x.enabled; left != 0; {
		i := int(w.Move.Client)
		if !sameClient || left&(1<<i) == 0 {
			i = nth(left, rng.IntN(bits.OnesCount64(left)))
		}
		left &^= 1 << i
		option := 0
		if c := &w.clients[i]; !c.busy {
			option = c.anyOption(rng, fashion)
		}
		p := &x.clients[i]
		p.reset()
		s.tryOption(p, i, option)
		if len(p.met) > 0 && rng.IntN(2) == 0 && w.Server.CanPurge(p.met[0]) {
			s.free = append(s.free, p.worlds...)
			return s.Apply(w, Move{Kind: Purge, Record: p.met[0]})
		}
		if len(p.worlds) > 0 {
			return p.worlds[rng.IntN(len(p.worlds))]
		}
	}
	if s.guessesVictims {
		s.addSacrifices()
	}
	if len(x.next) == 0 {
		return nil
	}
	return x.next[rng.IntN(len(x.next))]
}

// anyOption mostly follows a walk's fashion, since clients that choose alike meet in the most ways.
func (c *client) anyOption(rng *rand.Rand, fashion uint64) int {
	if rng.IntN(3) == 0 {
		return rng.IntN(len(c.point.Options))
	}
	return int(bits.RotateLeft64(fashion, 7*int(c.location.At)) % uint64(len(c.point.Options)))
}

func nth(set uint64, n int) int {
	for range n {
		set &= set - 1
	}
	return bits.TrailingZeros64(set)
}
