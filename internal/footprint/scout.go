package footprint

// Scout judges one goroutine's steps by the futures, and notes what those lack.
type Scout struct {
	*Futures
	// Mutexes says that no one queues for a mutex: a client asks for it only once it is free.
	Mutexes bool
	// Surprised is set once a note has shown that the futures are too small for a search to rest on.
	Surprised bool

	stages []*stage // of each client; nil for one that has ended, or whose stage is new
	places []StageID

	exposures exposures
	bases     map[uint64]*Basis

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
		uses: map[useKey]note{}, edges: map[edge]bool{}, nestings: map[nesting]bool{}, bases: map[uint64]*Basis{},
	}
}

func (s *Scout) forget() {
	clear(s.uses)
	clear(s.edges)
	clear(s.nestings)
	clear(s.bases)
	s.Surprised = false
}

// Place says where a client stands. The zero Stage is for one that has ended.
func (s *Scout) Place(client int, at Stage) {
	s.stages[client], s.places[client] = at.known, at.ID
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

// note remembers an access, unless the futures have it.
func (s *Scout) note(step *Step, a *Access) {
	at, o := step.Stage, s.objects[a.Object]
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
