package footprint

import "slices"

// Rivals are the clients that may yet take a step which doesn't commute with a given one.
type Rivals struct {
	Mutex uint64 // they want a mutex that the step acquired
	Other uint64
}

// Exposure is the stages with a use that doesn't commute with a step. It holds until the futures learn more.
type Exposure struct {
	mutex, other stageSet
	judged       sketch
}

// stageSet has the words of a set of stages' indexes that are not zero.
type stageSet []stageWord

type stageWord struct {
	at   int
	bits uint64
}

func (set *stageSet) add(index int) {
	at := slices.IndexFunc(*set, func(w stageWord) bool { return w.at == index>>6 })
	if at < 0 {
		at, *set = len(*set), append(*set, stageWord{at: index >> 6})
	}
	(*set)[at].bits |= 1 << (index & 63)
}

// addUnguarded adds a use's stage, unless a lock that the step holds keeps others from it.
func (set *stageSet) addUnguarded(u *use, held *Guards) {
	if !u.guards.meets(held) {
		set.add(u.stage)
	}
}

// addConflicting adds the stages whose use of an object conflicts with an access.
func (set *stageSet) addConflicting(o *object, a *Access, held *Guards) {
	modes := o.conflicting(a.Mode) & o.modes
	if modes == 0 {
		return
	}
	for at := range o.uses {
		if u := &o.uses[at]; modes.has(u.mode) && u.columns&a.Columns != 0 {
			set.addUnguarded(u, held)
		}
	}
}

// reaching returns the clients but one that can still come to any of some stages.
func (s *Scout) reaching(set stageSet, except int) (clients uint64) {
	for _, w := range set {
		for client, at := range s.stages {
			if at != nil && at.reach[w.at]&w.bits != 0 {
				clients |= 1 << client
			}
		}
	}
	return clients &^ (1 << except)
}

// RivalsOf returns the rivals of a client's step, from where the others stand.
func (s *Scout) RivalsOf(client int, e *Exposure) Rivals {
	s.judged.merge(&e.judged)
	return Rivals{Mutex: s.reaching(e.mutex, client), Other: s.reaching(e.other, client)}
}

// Waylay returns the clients that may touch an object which a client waits on, as if that one were to write it now.
func (s *Scout) Waylay(client int, awaited Object) uint64 {
	s.judged.stages = anyStage
	s.judged.add(awaited)
	var set stageSet
	if o := s.objects[awaited]; o != nil {
		set.addConflicting(o, &Access{Mode: Write, Columns: AllColumns}, &Guards{})
	}
	return s.reaching(set, client)
}

// Judge notes a step, and returns its exposure.
func (s *Scout) Judge(step *Step) *Exposure {
	hash := step.hash()
	if known := s.exposures.steps[hash]; known != nil && known.step.equals(step) {
		return &known.Exposure
	}
	judged := &judgedStep{step: Step{step.Stage, step.Guards, slices.Clone(step.Accesses)}}
	s.expose(step, &judged.Exposure)
	s.exposures.keep(hash, judged)
	return &judged.Exposure
}

func (s *Scout) expose(step *Step, e *Exposure) {
	opens, publishes := false, false
	e.judged.stages = step.Stage.ID.bit()
	for i := range step.Accesses {
		a := &step.Accesses[i]
		o := s.objects[a.Object]
		s.note(step, a, o)
		e.judged.add(a.Object)
		opens, publishes = opens || a.Mode == Open, publishes || a.Mode == Publish
		switch {
		case o == nil:
		case !s.Mutexes || a.Mode != Acquire && a.Mode != Release || !o.isMutex():
			e.other.addConflicting(o, a, &step.Guards)
		case a.Mode == Acquire:
			e.mutex.addConflicting(o, a, &step.Guards)
		}
	}
	if opens || publishes {
		e.judged.add(Object(step.Stage.ID))
	}
	at := step.Stage.known
	if at != nil && opens {
		for i := range at.publishers {
			e.other.addUnguarded(&at.publishers[i], &step.Guards)
		}
	}
	if at != nil && publishes {
		for _, opener := range at.openers {
			e.other.addUnguarded(&opener.opening, &step.Guards)
		}
	}
}

// exposures remembers the steps that have been judged, since a search takes the same ones again and again.
type exposures struct {
	steps    map[uint64]*judgedStep
	accesses int
}

type judgedStep struct {
	Exposure
	step Step
}

// keptAccesses bounds the memory of that.
const keptAccesses = 1 << 17

func (e *exposures) keep(hash uint64, judged *judgedStep) {
	if e.steps == nil || e.accesses > keptAccesses {
		*e = exposures{steps: map[uint64]*judgedStep{}}
	}
	e.steps[hash] = judged
	e.accesses += len(judged.step.Accesses) + 4
}

func (s *Step) hash() uint64 {
	hash := uint64(s.Stage.ID)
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
	return s.Stage == o.Stage && s.Guards == o.Guards && slices.Equal(s.Accesses, o.Accesses)
}
