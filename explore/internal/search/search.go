// Package search walks the states of a model: all of them in parallel, the shallow ones first, or at random.
// All three take their moves from world.Stepper.Expand.
package search

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Stop is why a search ended before it had seen every state.
type Stop string

// The reasons, by the names that reports use.
const (
	MaxStates Stop = "max-states"
	MaxMemory Stop = "max-memory"
	Timeout   Stop = "timeout"
	Interrupt Stop = "interrupt"
	Sampled   Stop = "random"
	// Satisfied: it found what it was to stop at.
	Satisfied Stop = "satisfied"
)

// Task is one search.
type Task struct {
	Model   *world.Model
	Options world.Options
	// StopAt are the properties whose violation ends the search. So does a violation of all that it judges.
	StopAt    monitor.Set
	MaxStates int64 // 0 for no limit
	MaxMemory int64 // in bytes; 0 for no limit
	Workers   int
	// Progress, if set, is called every so many states, from one goroutine at a time.
	Progress func(states int64)
	// Estimate, if set, is called like Progress with a guess at the share of an exhaustive search that is done.
	Estimate func(done float64)
	// Detour, if set, is called once, when DetourDue first says so of an exhaustive search, whose other workers go on
	// meanwhile. It can declare the search satisfied.
	Detour    func() (satisfied bool, err error)
	DetourDue func(states int64) bool
}

// Found is what a search has found.
type Found struct {
	States   int64
	Ends     int64 // of those, the ones in which a schedule ends; only Exhaustive counts them
	Stopped  Stop  // empty if every state was seen
	Violated monitor.Set
	Paths    map[monitor.Set]world.Path // one for each violated property
	Outcomes map[digest.Sum]Outcome     // if the options ask for them
	Left     uint64                     // the sessions that disconnect on some path; see world.World.Left
	// Cleared is set by Shallowest: no schedule that costs less was left out.
	Cleared int
}

// Outcome is an end, with a path to it.
type Outcome struct {
	World *world.World
	Path  world.Path
}

// trail is a path, shared with the paths that branch from it.
type trail struct {
	move world.Move
	back *trail
}

func (t *trail) path(opts world.Options) world.Path {
	var moves []world.Move
	for ; t != nil; t = t.back {
		for range t.move.Steps - 1 { // a path has single steps, which need no futures to be taken again
			moves = append(moves, world.Move{Client: t.move.Client})
		}
		first := t.move
		first.Steps = 0
		moves = append(moves, first)
	}
	slices.Reverse(moves)
	opts.Futures = nil
	return world.Path{Options: opts, Moves: moves}
}

// violate notes violations, and reports whether the search is satisfied.
func (f *Found) violate(t *Task, violated monitor.Set, at *trail) bool {
	for property := range (violated &^ f.Violated).Each() {
		if f.Paths == nil {
			f.Paths = map[monitor.Set]world.Path{}
		}
		f.Paths[property] = at.path(t.Options)
	}
	f.Violated |= violated
	return f.Violated.Has(t.StopAt) || f.Violated != 0 && t.Options.Properties&^f.Violated == 0
}

// end notes an outcome, and reports whether it keeps the state.
func (f *Found) end(t *Task, w *world.World, at *trail) bool {
	sum := w.OutcomeSum()
	if _, known := f.Outcomes[sum]; known {
		return false
	}
	if f.Outcomes == nil {
		f.Outcomes = map[digest.Sum]Outcome{}
	}
	f.Outcomes[sum] = Outcome{w, at.path(t.Options)}
	return true
}

// pollEvery is how many states go by between looks at the clock and the memory.
const pollEvery = 256

// poll reports progress, and returns the reason to stop if there is one. Tables is the size of the visited set.
func (t *Task) poll(ctx context.Context, states, tables int64) Stop {
	if t.Progress != nil {
		t.Progress(states)
	}
	if reason, ok := limit.Reached(limit.Err(ctx)); ok {
		return Stop(reason)
	}
	if t.MaxMemory > 0 && tables/2*3 > t.MaxMemory { // the collector needs room to work in
		return MaxMemory
	}
	return ""
}

// endedBy returns what a search has found, given a stepper's error. A limit that cut a move short is no failure.
func (f *Found) endedBy(err error) (*Found, error) {
	if reason, ok := limit.Reached(err); ok {
		f.Stopped, err = Stop(reason), nil
	}
	return f, err
}
