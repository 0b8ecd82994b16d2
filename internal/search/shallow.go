package search

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Shallowest visits states in order of how hard their schedules are to follow, on one goroutine, so its paths
// are the simplest and the same every time. A schedule costs 1 for each switch that interrupts a transaction, and 2
// for each that interrupts a statement, each purge and each timeout. Sending a statement with another plan or value
// than its first costs 1.
func Shallowest(ctx context.Context, t Task) (*Found, error) {
	t.Question.Prune, t.Question.Precision = false, engine.Exact
	stepper, start := t.Model.NewStepper(t.Question)
	s := shallows{task: &t, stepper: stepper, best: map[digest.Sum]int{}, levels: [][]waypoint{{{pending: pending{world: start}}}}}
	s.found.States = 1
	for expanded := int64(0); s.found.Cleared < len(s.levels); expanded++ {
		level := &s.levels[s.found.Cleared]
		if len(*level) == 0 {
			s.found.Cleared++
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
	return &s.found, stepper.Err
}

type shallows struct {
	task    *Task
	stepper *world.Stepper
	best    map[digest.Sum]int // the least cost at which each state was reached
	levels  [][]waypoint       // by cost; each a stack, so that a level's ends are reached soon
	fresh   []waypoint         // a buffer of pushAll
	found   Found
}

type waypoint struct {
	pending
	key  digest.Sum
	cost int
}

// visit expands a state at the present cost, and reports whether the search is satisfied.
func (s *shallows) visit(at waypoint) bool {
	if s.found.Left |= at.world.Left; s.found.violate(s.task, at.world.Violated, at.trail) {
		return true
	}
	if s.best[at.key] < at.cost {
		return false
	}
	fan := s.stepper.Expand(at.world)
	s.pushAll(fan.Next, at)
	if !fan.Ends || !s.task.Question.Outcomes || !s.found.end(s.task, at.world, at.trail) {
		s.stepper.Release(at.world)
	}
	return s.found.violate(s.task, fan.Violated, at.trail)
}

// pushAll favours the file's first session twice over: of symmetric states its own is kept, and it is visited first.
func (s *shallows) pushAll(successors []*world.World, from waypoint) {
	s.fresh = s.fresh[:0]
	for _, w := range successors {
		cost := s.found.Cleared + costOf(from.world, w.Move)
		if key, ok := s.admit(w, cost); ok {
			s.fresh = append(s.fresh, waypoint{pending{w, &trail{w.Move, from.trail}}, key, cost})
		}
	}
	for _, next := range slices.Backward(s.fresh) {
		for len(s.levels) <= next.cost {
			s.levels = append(s.levels, nil)
		}
		s.levels[next.cost] = append(s.levels[next.cost], next)
	}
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
