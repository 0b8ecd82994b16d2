package search

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Shallowest visits states in order of how hard their schedules are to follow, on one goroutine, so its paths
// are the simplest and the same every time. A schedule costs 1 for each switch that interrupts a transaction, and 2
// for each that interrupts a statement, each purge and each timeout. Sending a statement with another plan or value
// than its first costs 1.
func Shallowest(ctx context.Context, t Task) (*Found, error) {
	t.Options.Prune, t.Options.Precision = false, innodb.Exact
	stepper, start := t.Model.NewStepper(t.Options)
	s := shallows{task: &t, stepper: stepper, best: map[digest.Sum]int{}, levels: [][]waypoint{{{pending: pending{world: start}}}}}
	s.found.States = 1
	for expanded := int64(0); s.found.Cleared < len(s.levels); expanded++ {
		level := &s.levels[s.found.Cleared]
		if len(*level) == 0 {
			s.found.Cleared++
			if s.found.Cleared < len(s.levels) {
				slices.Reverse(s.levels[s.found.Cleared]) // its first state on top
			}
			continue
		}
		if expanded%pollEvery == 0 {
			s.found.Stopped = t.poll(ctx, s.found.States, 0)
		}
		if t.MaxStates > 0 && s.found.States >= t.MaxStates {
			s.found.Stopped, s.found.States = MaxStates, t.MaxStates
		}
		if s.found.Stopped != "" {
			break
		}
		top := (*level)[len(*level)-1]
		(*level)[len(*level)-1], *level = waypoint{}, (*level)[:len(*level)-1]
		if s.visit(top) {
			s.found.Stopped = Satisfied
			break
		}
		if stepper.Err != nil {
			break
		}
	}
	return s.found.endedBy(stepper.Err)
}

type shallows struct {
	task    *Task
	stepper *world.Stepper
	best    map[digest.Sum]int // the least cost at which each state was reached
	levels  [][]waypoint       // by cost; each a stack, so that a level's ends are reached soon
	found   Found
}

type waypoint struct {
	pending
	key digest.Sum
}

// visit expands a state at the present cost, and reports whether the search is satisfied.
func (s *shallows) visit(at waypoint) bool {
	s.found.Left |= at.world.Left
	if s.found.violate(s.task, at.world.Violated, at.trail) {
		return true
	}
	if s.best[at.key] < s.found.Cleared {
		return false
	}
	successors := s.stepper.Expand(at.world)
	s.pushAll(successors.Next, at)
	if !successors.Ends || !s.task.Options.Outcomes || !s.found.end(s.task, at.world, at.trail) {
		s.stepper.Release(at.world)
	}
	return s.found.violate(s.task, successors.Violated, at.trail)
}

// pushAll keeps the successors' order, so that of equally simple schedules the file's first session goes first.
func (s *shallows) pushAll(successors []*world.World, from waypoint) {
	present := s.found.Cleared
	waiting := len(s.levels[present])
	for _, w := range successors {
		cost := present + costOf(from.world, w.Move)
		if key, ok := s.admit(w, cost); ok {
			for len(s.levels) <= cost {
				s.levels = append(s.levels, nil)
			}
			s.levels[cost] = append(s.levels[cost], waypoint{pending{w, &trail{w.Move, from.trail}}, key})
		}
	}
	slices.Reverse(s.levels[present][waiting:])
}

// admit notes a state, and reports whether it is worth a visit.
func (s *shallows) admit(w *world.World, cost int) (digest.Sum, bool) {
	mover, _ := w.Interrupts()
	key := s.stepper.Key(w, mover)
	known, seen := s.best[key]
	if seen && known <= cost && w.Violated&^s.found.Violated == 0 {
		s.stepper.Release(w)
		return key, false
	}
	if !seen {
		s.found.States++
	}
	if !seen || cost < known {
		s.best[key] = cost
	}
	return key, true
}

func costOf(from *world.World, move world.Move) int {
	mover, what := from.Interrupts()
	switch {
	case move.Kind != world.Step:
		return 2
	case int(move.Client) == mover:
		what = world.Nothing
	}
	return int(what) + min(int(move.Option), 1)
}
