package footprint

import "math/bits"

// Scout judges one goroutine's steps by the futures, and notes what those lack.
type Scout struct {
	*Futures
	// Mutexes says that no one queues for a mutex: a client asks for it only once it is free.
	Mutexes bool
	// Surprised is set once a note has shown that the futures are too small for a search to rest on.
	Surprised bool

	stages []*stage // of each client; nil for one that has ended, or whose stage is new
	places []StageID
	judged sketch

	uses     map[useKey]note
	edges    map[edge]bool
	nestings map[nesting]bool
}

type useKey struct {
	object Object
	stage  StageID
	mode   Mode
}

type note struct {
	columns Columns
	guards  Guards
}

type edge struct{ from, to StageID }

// NewScout returns a scout with no notes.
func (f *Futures) NewScout() *Scout {
	return &Scout{
		Futures: f, stages: make([]*stage, len(f.members)), places: make([]StageID, len(f.members)),
		uses: map[useKey]note{}, edges: map[edge]bool{}, nestings: map[nesting]bool{},
	}
}

func (s *Scout) forget() {
	clear(s.uses)
	clear(s.edges)
	clear(s.nestings)
	s.Surprised = false
}

// Place says where a client stands. The zero Stage is for one that has ended.
func (s *Scout) Place(client int, at Stage) {
	s.stages[client], s.places[client], s.judged = at.known, at.ID, sketch{}
}

// Follow notes that one stage has led to another.
func (s *Scout) Follow(from Stage, to StageID) Stage {
	if from.known != nil {
		for _, next := range from.known.next {
			if next.id == to {
				return Stage{to, next}
			}
		}
	}
	s.edges[edge{from.ID, to}], s.Surprised = true, true
	return s.Stage(to)
}

// Nest notes that a transaction has asked to acquire a row, after another.
func (s *Scout) Nest(held, wanted Object) {
	if n := (nesting{held, wanted}); !s.order.nestings[n] {
		s.nestings[n] = true
	}
}

// Step is what one client did between two points at which others could come in.
type Step struct {
	Client   int
	Stage    Stage
	Guards   Guards // as it began
	Accesses []Access
}

// Rivals are the clients that may yet take a step which doesn't commute with a given one.
type Rivals struct {
	Mutex uint64 // they want a mutex that the step acquired
	Other uint64
}

// Judge notes a step, and returns its rivals.
func (s *Scout) Judge(step *Step) (r Rivals) {
	opens, publishes := false, false
	s.judged.stages |= step.Stage.ID.bit()
	for i := range step.Accesses {
		a := &step.Accesses[i]
		o := s.objects[a.Object]
		s.note(step, a, o)
		s.judged.add(a.Object)
		opens, publishes = opens || a.Mode == Open, publishes || a.Mode == Publish
		switch {
		case o == nil:
		case !s.Mutexes || a.Mode != Acquire && a.Mode != Release || !o.isMutex():
			r.Other = s.rivalsFor(o, a, step, r.Other)
		case a.Mode == Acquire:
			r.Mutex = s.rivalsFor(o, a, step, r.Mutex)
		}
	}
	if opens || publishes {
		s.judged.add(Object(step.Stage.ID))
	}
	at := step.Stage.known
	if at != nil && opens {
		for i := range at.publishers {
			r.Other |= s.mayUse(&at.publishers[i], step, r.Other)
		}
	}
	if at != nil && publishes {
		for _, opener := range at.openers {
			r.Other |= s.mayUse(&opener.opening, step, r.Other)
		}
	}
	return r
}

// Waylay returns the clients that may touch an object which a client waits on, as if that one were to write it now.
func (s *Scout) Waylay(client int, awaited Object) uint64 {
	s.judged.stages = anyStage
	s.judged.add(awaited)
	if o := s.objects[awaited]; o != nil {
		return s.rivalsFor(o, &Access{Mode: Write, Columns: AllColumns}, &Step{Client: client}, 0)
	}
	return 0
}

// rivalsFor adds an access's rivals to those already found.
func (s *Scout) rivalsFor(o *object, a *Access, step *Step, found uint64) uint64 {
	modes := o.conflicting(a.Mode) & o.modes
	if modes == 0 {
		return found
	}
	for at := range o.uses {
		if u := &o.uses[at]; modes.has(u.mode) && u.columns&a.Columns != 0 {
			found |= s.mayUse(u, step, found)
		}
	}
	return found
}

// mayUse returns the other clients that can come to a use while the one that takes a step stands still.
func (s *Scout) mayUse(u *use, step *Step, except uint64) (clients uint64) {
	for rest := s.members[u.class] &^ except &^ (1 << step.Client); rest != 0; rest &= rest - 1 {
		client := bits.TrailingZeros64(rest)
		if at := s.stages[client]; at != nil && at.reaches(u.stage) {
			clients |= 1 << client
		}
	}
	if clients == 0 || u.guards.meets(&step.Guards) {
		return 0
	}
	return clients
}

// note remembers an access, unless the futures have it.
func (s *Scout) note(step *Step, a *Access, o *object) {
	at := step.Stage
	if a.Mode == SeeLater && a.Opener != at.ID {
		at = s.Stage(a.Opener)
	}
	if o != nil && a.Mode == Fact {
		return
	}
	if o != nil && at.known != nil {
		if i, found := o.find(at.known.index, a.Mode); found && o.uses[i].covers(a.Columns, &step.Guards) {
			return
		}
	}
	key := useKey{a.Object, at.ID, a.Mode}
	n, noted := s.uses[key]
	if !noted {
		n.guards = step.Guards
		s.Surprised = s.Surprised || s.isNews(key, &note{a.Columns, step.Guards})
	}
	n.columns |= a.Columns
	n.guards.narrow(&step.Guards)
	s.uses[key] = n
}
