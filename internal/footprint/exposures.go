package footprint

import "slices"

// exposures remembers the steps that have been judged, since a search takes the same ones again and again.
type exposures struct {
	steps    map[uint64]*Exposure
	accesses int
}

const (
	// keptAccesses bounds their memory. To forget them only costs time.
	keptAccesses = 1 << 19
	// stepAccesses is what a step takes beside its accesses, in their size.
	stepAccesses = 8
	golden       = 0x9e3779b97f4a7c15
)

// of returns a step's exposure, which for a new one is yet to be worked out.
func (known *exposures) of(step *Step) (e *Exposure, isNew bool) {
	hash := step.hash()
	if e := known.steps[hash]; e != nil && e.step.equals(step) {
		return e, false
	}
	if known.steps == nil || known.accesses > keptAccesses {
		*known = exposures{steps: map[uint64]*Exposure{}}
	}
	e = &Exposure{step: *step, hash: hash, lessons: -1}
	e.step.Accesses = slices.Clone(step.Accesses)
	known.steps[hash] = e
	known.accesses += len(step.Accesses) + stepAccesses
	return e, true
}

func (s *Step) hash() uint64 {
	hash := uint64(s.Stage.ID)*golden + uint64(s.Client)
	for _, guard := range s.Guards {
		hash = hash*golden + uint64(guard)
	}
	for i := range s.Accesses {
		a := &s.Accesses[i]
		hash = hash*golden + uint64(a.Object) + uint64(a.Opener) + uint64(a.Columns)<<8 + uint64(a.Mode)
	}
	return hash
}

func (s *Step) equals(o *Step) bool {
	return s.Client == o.Client && s.Stage.ID == o.Stage.ID && s.Guards == o.Guards && slices.Equal(s.Accesses, o.Accesses)
}
