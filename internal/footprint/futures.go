package footprint

import (
	"cmp"
	"slices"
)

// StageID names a point in the program of a class of clients. Clients of one class have the same program.
type StageID uint64

const classBits = 6

// NewStageID names a stage by a hash that tells it from the class's others.
func NewStageID(class int, hash uint64) StageID { return StageID(hash<<classBits | uint64(class)) }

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

	opens      *Guards // held whenever it opens a read view; nil if it opens none
	publishers []*use  // the commits that change what is read through that view
}

func (s *stage) reaches(index int) bool { return s.reach[index>>6]&(1<<(index&63)) != 0 }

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
	order   lockOrder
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

// LocksInOrder reports whether all transactions acquire their rows in one order, and so cannot deadlock on them.
func (f *Futures) LocksInOrder() bool { return !f.order.cyclic }

// Stage looks a stage up.
func (f *Futures) Stage(id StageID) Stage { return Stage{id, f.stages[id]} }

// Learn adds what scouts have noted, and empties their notes. It reports whether that could have changed a search.
func (f *Futures) Learn(scouts ...*Scout) (outdated bool) {
	grown, changed := false, false
	for _, s := range scouts {
		for e := range s.edges {
			grown = f.addEdge(e) || grown
		}
		for key, n := range s.uses {
			outdated = f.addUse(key, n) || outdated
			changed = true
		}
		outdated = f.order.add(s.nestings) || outdated
		s.forget()
	}
	if grown || changed {
		f.findReach()
		f.findPublishers()
	}
	return outdated || grown
}

func (f *Futures) stage(id StageID) *stage {
	s := f.stages[id]
	if s == nil {
		s = &stage{id: id, index: len(f.stages)}
		f.stages[id] = s
	}
	return s
}

func (f *Futures) addEdge(e edge) (isNew bool) {
	from, to := f.stage(e.from), f.stage(e.to)
	if slices.Contains(from.next, to) {
		return false
	}
	from.next = append(from.next, to)
	return true
}

// addUse reports whether the use is news to another client.
func (f *Futures) addUse(key useKey, n note) bool {
	s, o := f.stage(key.stage), f.objects[key.object]
	if o == nil {
		o = &object{}
		f.objects[key.object] = o
	}
	at, found := o.find(s.index, key.mode)
	if !found {
		o.uses = slices.Insert(o.uses, at, use{stage: s.index, class: key.stage.class(), mode: key.mode, guards: n.guards})
	}
	u := &o.uses[at]
	if found && u.covers(n.columns, &n.guards) {
		return false
	}
	matters := f.concerns(key)
	u.columns |= n.columns
	u.guards.narrow(&n.guards)
	o.modes |= 1 << key.mode
	if key.mode == Open {
		s.opens = new(u.guards)
	}
	return matters || f.concerns(key)
}

func (u *use) covers(columns Columns, guards *Guards) bool {
	return columns&^u.columns == 0 && (u.mode == SeeLater || u.guards.within(guards))
}

// concerns reports whether a use can bear on the steps of another client.
func (f *Futures) concerns(key useKey) bool {
	o := f.objects[key.object]
	switch {
	case key.mode == Fact:
		return o == nil || o.modes == 0
	case key.mode == Open:
		return true
	case o == nil:
		return false
	}
	class := key.stage.class()
	alone := f.members[class]&(f.members[class]-1) == 0
	return slices.ContainsFunc(o.uses, func(u use) bool {
		clashes := o.conflicting(u.mode).has(key.mode) || o.conflicting(key.mode).has(u.mode) || key.mode == Dead && u.mode == Pass
		return clashes && (u.class != class || !alone)
	})
}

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
	for _, s := range f.stages {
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

// findPublishers ties each read through a view to the step that opened it.
func (f *Futures) findPublishers() {
	byIndex := make([]*stage, len(f.stages))
	for _, s := range f.stages {
		byIndex[s.index], s.publishers = s, s.publishers[:0]
	}
	for _, o := range f.objects {
		if !o.modes.has(SeeLater) || !o.modes.has(Publish) {
			continue
		}
		for at := range o.uses {
			if read := &o.uses[at]; read.mode == SeeLater {
				byIndex[read.stage].readThrough(o, read)
			}
		}
	}
	for _, s := range byIndex {
		slices.SortFunc(s.publishers, func(a, b *use) int { return cmp.Compare(a.stage, b.stage) })
		s.publishers = slices.CompactFunc(s.publishers, func(a, b *use) bool { return a.stage == b.stage && a.guards == b.guards })
	}
}

func (s *stage) readThrough(o *object, read *use) {
	read.guards = Guards{}
	if s.opens != nil {
		read.guards = *s.opens
	}
	for at := range o.uses {
		if u := &o.uses[at]; u.mode == Publish && u.columns&read.columns != 0 {
			s.publishers = append(s.publishers, u)
		}
	}
}
