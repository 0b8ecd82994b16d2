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

// Basis is what the choice of a state's moves rested on. Many states share one.
type Basis struct {
	premises Premises
	places   []StageID
	movers   uint64 // the clients of the stubborn set
	rivals   int32  // of the fixed steps. Futures only grow, so while the count stays the rivals do too
	lessons  int    // of the futures, when that was last found to be so
}

// Basis returns the basis of some premises, with the clients as they are placed, and the bytes that it newly takes.
func (s *Scout) Basis(p *Premises, movers uint64) (b *Basis, bytes int64) {
	hash := movers
	for _, id := range s.places {
		hash = hash*golden + uint64(id)
	}
	for _, steps := range [...][]*Exposure{p.Fixed, p.Final} {
		for _, e := range steps {
			hash = hash*golden + e.hash
		}
	}
	b = s.bases[hash]
	if b != nil && b.movers == movers && slices.Equal(b.places, s.places) && slices.Equal(b.premises.Fixed, p.Fixed) && slices.Equal(b.premises.Final, p.Final) {
		return b, 0
	}
	steps := slices.Concat(p.Fixed, p.Final)
	b = &Basis{Premises{steps[:len(p.Fixed)], steps[len(p.Fixed):]}, slices.Clone(s.places), movers, s.countRivals(p.Fixed), s.lessons}
	s.bases[hash] = b
	return b, int64(basisBytes + 8*(len(steps)+len(s.places)))
}

const basisBytes = 128

func (s *Scout) countRivals(steps []*Exposure) (n int32) {
	for _, e := range steps {
		r := s.RivalsOf(e)
		n += int32(bits.OnesCount64(r.Mutex) + bits.OnesCount64(r.Other))
	}
	return n
}

// Outdated reports whether what the futures have learned, short of sweeping news, undoes a basis. No other scout may be
// at work meanwhile.
func (s *Scout) Outdated(b *Basis) bool {
	if b.lessons == s.lessons {
		return false
	}
	for client, id := range b.places {
		s.Place(client, s.Stage(id))
	}
	escapes := func(e *Exposure) bool { return s.RivalsOf(e).All()&^b.movers != 0 }
	if s.countRivals(b.premises.Fixed) != b.rivals || slices.ContainsFunc(b.premises.Final, escapes) {
		return true
	}
	b.lessons = s.lessons
	return false
}
