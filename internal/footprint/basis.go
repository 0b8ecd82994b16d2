package footprint

import (
	"math/bits"
	"slices"
)

// Premises are the steps whose rivals the choice of some moves rests on.
type Premises struct {
	Fixed []*Exposure // with any other rival, the moves might be others
	Final []*Exposure // each ends a move, and may have any rival that moves as well
}

// Add adds other premises.
func (p *Premises) Add(o *Premises) {
	p.Fixed = append(p.Fixed, o.Fixed...)
	p.Final = append(p.Final, o.Final...)
}

// Clear empties the premises, and keeps their memory.
func (p *Premises) Clear() { p.Fixed, p.Final = p.Fixed[:0], p.Final[:0] }

// Basis is what the choice of one state's moves rested on, in little memory.
type Basis struct {
	places []StageID
	steps  []*Exposure // the fixed ones first
	fixed  int32
	rivals int32  // of those. Futures only grow, so while the count stays the rivals do too
	movers uint64 // the clients of the stubborn set
}

// Basis sums up some premises, with the clients as they are placed.
func (s *Scout) Basis(p *Premises, movers uint64) Basis {
	return Basis{slices.Clone(s.places), slices.Concat(p.Fixed, p.Final), int32(len(p.Fixed)), s.countRivals(p.Fixed), movers}
}

func (s *Scout) countRivals(steps []*Exposure) (n int32) {
	for _, e := range steps {
		r := s.RivalsOf(e)
		n += int32(bits.OnesCount64(r.Mutex) + bits.OnesCount64(r.Other))
	}
	return n
}

// Bytes is about the memory that a basis points to.
func (b *Basis) Bytes() int64 { return int64(8 * (len(b.places) + len(b.steps))) }

// Outdated reports whether what the futures have learned, short of sweeping news, undoes a basis. No other scout may be
// at work meanwhile.
func (s *Scout) Outdated(b *Basis) bool {
	for client, id := range b.places {
		s.Place(client, s.Stage(id))
	}
	return s.countRivals(b.steps[:b.fixed]) != b.rivals ||
		slices.ContainsFunc(b.steps[b.fixed:], func(e *Exposure) bool { return s.RivalsOf(e).All()&^b.movers != 0 })
}
