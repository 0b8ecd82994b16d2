package footprint

// StageID names a point in the program of a class of clients. Clients of one class have the same program.
type StageID uint64

const classBits = 6

// NewStageID names a stage by a hash that tells it from the class's others. It is never 0, the stage of a client
// that has ended.
func NewStageID(class int, hash uint64) StageID {
	return StageID((hash<<1|1)<<classBits | uint64(class))
}

func (id StageID) class() int { return int(id & (1<<classBits - 1)) }

// Stage is a StageID with what is known of it.
type Stage struct {
	ID    StageID
	known *stage // nil if no search has been there
}

type stage struct {
	id    StageID
	index int
	next  []*stage
	reach []uint64 // a bit for the index of each stage that may follow, and for its own

	opening    use      // of a read view
	publishers []use    // the commits that change what is read through that view
	openers    []*stage // the stages whose views read what this one commits
}

// use sums up the accesses to an object in one mode at one stage.
type use struct {
	stage   int // its index
	class   int
	mode    Mode
	columns Columns
	guards  Guards // held at all of them
}

type object struct {
	modes modeSet
	uses  []use // in order of stage and mode
}

func (o *object) find(stage int, mode Mode) (at int, found bool) {
	low, high := 0, len(o.uses)
	for low < high {
		middle := (low + high) / 2
		if u := &o.uses[middle]; u.stage < stage || u.stage == stage && u.mode < mode {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low, low < len(o.uses) && o.uses[low].stage == stage && o.uses[low].mode == mode
}

// conflicting returns the modes that conflict with a step's.
func (o *object) conflicting(m Mode) modeSet {
	if m == Pass && o.modes.has(Dead) {
		return setOf(Dead, Pass) // someone may wait for the lock that a passer has for a moment
	}
	return conflicts[m]
}

func (o *object) isMutex() bool { return o.modes&^ofMutex == 0 }

// Futures is what the searches of one question have learned. Goroutines may share it while no one calls Learn.
type Futures struct {
	members []uint64 // for each class, a bit for each of its clients
	objects map[Object]*object
	stages  map[StageID]*stage
	inOrder []*stage // by index
	order   lockOrder
	lessons int // calls of Learn
}

// NewFutures returns empty futures for clients of the given classes.
func NewFutures(classes []int) *Futures {
	f := &Futures{members: make([]uint64, len(classes)), objects: map[Object]*object{}, stages: map[StageID]*stage{}}
	for client, class := range classes {
		f.members[class] |= 1 << client
	}
	return f
}

// Knows reports whether some step has shown a Fact.
func (f *Futures) Knows(fact Object) bool { return f.objects[fact] != nil }

// IsMutex reports whether a row has only ever been locked by Acquire. To queue for it and be served is then the same
// as to ask at the moment of being served.
func (f *Futures) IsMutex(row Object) bool {
	o := f.objects[row]
	return o == nil || o.isMutex()
}

// IsOrdered reports whether all transactions acquire a row in one order with the others, so that it is in no deadlock.
func (f *Futures) IsOrdered(row Object) bool { return len(f.order.cyclic) == 0 || !f.order.cyclic[row] }

// Stage looks a stage up.
func (f *Futures) Stage(id StageID) Stage { return Stage{id, f.stages[id]} }

// Again looks a stage up again, if no search had been there.
func (f *Futures) Again(s Stage) Stage {
	if s.known != nil || s.ID == 0 {
		return s
	}
	return f.Stage(s.ID)
}

func (f *Futures) stage(id StageID) *stage {
	s := f.stages[id]
	if s == nil {
		s = &stage{id: id, index: len(f.stages)}
		s.opening = use{stage: s.index, class: id.class()}
		f.stages[id], f.inOrder = s, append(f.inOrder, s)
	}
	return s
}

func (u *use) covers(columns Columns, guards *Guards) bool {
	return columns&^u.columns == 0 && (u.mode == SeeLater || u.guards.within(guards))
}

// differ reports whether two classes have two different clients.
func (f *Futures) differ(a, b int) bool { return a != b || f.members[a]&(f.members[a]-1) != 0 }

func (f *Futures) findReach() {
	words := (len(f.stages) + 63) / 64
	bits, seen := make([]uint64, words*len(f.stages)), make([]bool, len(f.stages))
	var lastFirst []*stage
	var visit func(*stage)
	visit = func(s *stage) {
		if seen[s.index] {
			return
		}
		seen[s.index] = true
		s.reach = bits[s.index*words:][:words]
		s.reach[s.index>>6] |= 1 << (s.index & 63)
		for _, next := range s.next {
			visit(next)
		}
		lastFirst = append(lastFirst, s)
	}
	for _, s := range f.inOrder {
		visit(s)
	}
	for spreading := true; spreading; { // more than once only for a program with loops
		spreading = false
		for _, s := range lastFirst {
			spreading = s.inherit() || spreading
		}
	}
}

// inherit lets a stage reach all that the next ones do, and reports whether that is more.
func (s *stage) inherit() (grew bool) {
	for _, next := range s.next {
		for at, word := range next.reach {
			grew = grew || word&^s.reach[at] != 0
			s.reach[at] |= word
		}
	}
	return grew
}
