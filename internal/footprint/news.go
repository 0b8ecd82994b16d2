package footprint

import "slices"

// Basis is what the choice of one state's moves rested on: where the clients stood, and what the steps touched.
type Basis struct {
	places []StageID
	judged sketch
}

// sketch is a set of accesses that may seem to have more than it has: a Bloom filter of objects, and one of stages.
type sketch struct {
	stages  uint64
	objects [4]uint64
}

const golden = 0x9e3779b97f4a7c15 // spreads a number over the high bits

func (id StageID) bit() uint64 { return 1 << (uint64(id) * golden >> 58) }

// bit returns the object's bit in one of a sketch's words.
func (o Object) bit(word int) uint64 { return 1 << (uint64(o) * golden >> (58 - 6*word) & 63) }

func (s *sketch) add(o Object) {
	for word := range s.objects {
		s.objects[word] |= o.bit(word)
	}
}

func (s *sketch) merge(o *sketch) {
	s.stages |= o.stages
	for word, bits := range o.objects {
		s.objects[word] |= bits
	}
}

func (s *sketch) mayHave(o Object) bool {
	for word, bits := range s.objects {
		if bits&o.bit(word) == 0 {
			return false
		}
	}
	return true
}

// Basis returns the basis of all judgements since the clients were placed.
func (s *Scout) Basis() Basis { return Basis{slices.Clone(s.places), s.judged} }

// News is what the futures have gained, as far as that can change a search.
type News struct {
	// Sweeping is set if it can change which steps there are, and not only which of them commute.
	Sweeping bool

	futures   *Futures
	conflicts map[gain]uint64 // the stages of the steps that may not commute with a gain, as in a sketch
}

// gain says that a stage has a new use of an object.
type gain struct {
	stage  *stage
	object Object
}

const (
	anyObject Object = 0
	anyStage         = ^uint64(0)
)

func (n *News) conflict(o Object, a, b *stage) {
	n.conflicts[gain{a, o}] |= b.id.bit()
	n.conflicts[gain{b, o}] |= a.id.bit()
}

// sightline notes a conflict between the opening of a view and a commit, which is filed under their stages.
func (n *News) sightline(opener, commit *stage) {
	n.conflicts[gain{opener, Object(commit.id)}] = anyStage
	n.conflicts[gain{commit, Object(opener.id)}] = anyStage
}

// Any reports whether there is news.
func (n *News) Any() bool { return n.Sweeping || len(n.conflicts) > 0 }

// threat is the steps that a gain may conflict with.
type threat struct {
	object Object
	stages uint64
}

func (t threat) concerns(s *sketch) bool {
	return t.stages&s.stages != 0 && (t.object == anyObject || s.mayHave(t.object))
}

// Outdated returns a test for whether news that isn't sweeping can change the choice of a state's moves.
func (n *News) Outdated() func(*Basis) bool {
	threats := map[StageID][]threat{} // by the place of the client that they come from
	for g, stages := range n.conflicts {
		for _, place := range n.futures.inOrder {
			if place.reaches(g.stage.index) {
				threats[place.id] = append(threats[place.id], threat{g.object, stages})
			}
		}
	}
	return func(b *Basis) bool {
		return slices.ContainsFunc(b.places, func(place StageID) bool {
			return slices.ContainsFunc(threats[place], func(t threat) bool { return t.concerns(&b.judged) })
		})
	}
}
