package footprint

import "slices"

// Rivals are the clients that may yet take a step which doesn't commute with a given one.
type Rivals struct {
	Mutex uint64 // they want a mutex that the step acquired
	Other uint64
}

// All returns both kinds.
func (r Rivals) All() uint64 { return r.Mutex | r.Other }

// Step is what one client did between two points at which others could come in.
type Step struct {
	Client   int
	Stage    Stage
	Guards   Guards // as it began
	Accesses []Access
}

// Exposure is a step with the stages whose uses don't commute with it.
type Exposure struct {
	step         Step
	hash         uint64
	mutex, other stageSet
	lessons      int // of the futures, when those were worked out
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

// RivalsOf returns the rivals of a step, from where the other clients stand.
func (s *Scout) RivalsOf(e *Exposure) Rivals {
	if e.lessons != s.lessons {
		s.expose(e)
	}
	return Rivals{Mutex: s.reaching(e.mutex, e.step.Client), Other: s.reaching(e.other, e.step.Client)}
}

// Awaiting returns a write of an object that a client waits on. Its rivals are those who may touch the object.
func (s *Scout) Awaiting(client int, awaited Object) *Exposure {
	e, _ := s.exposures.of(&Step{Client: client, Accesses: []Access{{Object: awaited, Mode: Write, Columns: AllColumns}}})
	return e
}

// Judge notes a step, and returns its exposure.
func (s *Scout) Judge(step *Step) *Exposure {
	e, isNew := s.exposures.of(step)
	for i := 0; isNew && i < len(step.Accesses); i++ {
		s.note(step, &step.Accesses[i])
	}
	return e
}

func (s *Scout) expose(e *Exposure) {
	e.mutex, e.other, e.lessons = e.mutex[:0], e.other[:0], s.lessons
	held, opens, publishes := &e.step.Guards, false, false
	for i := range e.step.Accesses {
		a := &e.step.Accesses[i]
		opens, publishes = opens || a.Mode == Open, publishes || a.Mode == Publish
		switch o := s.objects[a.Object]; {
		case o == nil:
		case !s.Mutexes || a.Mode != Acquire && a.Mode != Release || !o.isMutex():
			e.other.addConflicting(o, a, held)
		case a.Mode == Acquire:
			e.mutex.addConflicting(o, a, held)
		}
	}
	at := s.Futures.stages[e.step.Stage.ID]
	if at != nil && opens {
		for i := range at.publishers {
			e.other.addUnguarded(&at.publishers[i], held)
		}
	}
	if at != nil && publishes {
		for _, opener := range at.openers {
			e.other.addUnguarded(&opener.opening, held)
		}
	}
}
