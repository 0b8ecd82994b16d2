package search

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/internal/world"
)

// worker is one goroutine of a pass.
type worker struct {
	*pass
	stepper *world.Stepper
	stack   []pending
	notes   journal
	lost    rebuilder

	// Its states and ends that the pass has yet to count.
	newStates, newEnds int64
}

// countEvery is how many states a worker finds before it tells the others, unless their number is limited.
const countEvery = 16

func (w *worker) work(ctx context.Context) {
	defer w.rescue()
	defer w.debrief()
	for expanded := 1; !w.over.Load(); expanded++ {
		if len(w.stack) == 0 {
			w.stack = w.await(w.stack)
			if len(w.stack) == 0 {
				return
			}
		}
		top := w.stack[len(w.stack)-1]
		w.stack = w.stack[:len(w.stack)-1]
		if top.world == nil {
			top.world = w.lost.build(w.stepper, top.trail)
		}
		w.expand(top)
		if w.newStates >= countEvery || w.task.MaxStates > 0 {
			w.count()
		}
		if w.stepper.Scout() != nil {
			w.record(top.trail)
		}
		if expanded%pollEvery == 0 {
			w.poll(ctx)
		}
		if len(w.stack) > 1 && w.idle.Load() > 0 {
			w.stack = w.share(w.stack)
		}
	}
}

func (w *worker) expand(from pending) {
	var successors world.Successors
	stepper := w.stepper
	if stepper.Err == nil {
		successors = stepper.Expand(from.world)
	}
	if stepper.Err != nil || stepper.Needs > w.task.Options.Precision {
		w.abandon(stepper, from, successors)
		return
	}
	for _, next := range slices.Backward(successors.Next) {
		isNew := w.visited.add(stepper.Key(next, -1))
		if next.Violated != 0 || next.Left != 0 {
			w.note(next, &trail{next.Move, from.trail})
		}
		if isNew {
			w.stack = append(w.stack, pending{next, &trail{next.Move, from.trail}})
			w.newStates++
		} else {
			stepper.Release(next)
		}
	}
	kept := false
	if successors.Ends {
		w.newEnds++
		kept = w.noteEnd(from, successors)
	}
	if !kept {
		stepper.Release(from.world)
	}
}

// count adds the worker's new states to the pass's, and ends that at its limit.
func (w *worker) count() {
	w.ends.Add(w.newEnds)
	states, limit := w.states.Add(w.newStates), w.task.MaxStates
	w.newStates, w.newEnds = 0, 0
	if limit > 0 && states > limit {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.states.Store(limit)
		w.stop(MaxStates)
	}
}

// record notes in the journal that a state has been expanded.
func (w *worker) record(at *trail) {
	if w.notes.full || w.states.Load() >= journalStates || w.journaled.Load() >= w.task.journalLimit() {
		w.notes = journal{full: true}
	} else if basis, bytes := w.stepper.Basis(); basis != nil {
		w.notes.note(entry{at, basis})
		w.journaled.Add(entryBytes + bytes)
	}
	if w.stepper.Scout().Surprised {
		w.cutLosses(w.notes.full)
	}
}

// debrief hands in the worker's notes as it ends.
func (w *worker) debrief() {
	w.count()
	w.mu.Lock()
	defer w.mu.Unlock()
	if scout := w.stepper.Scout(); scout != nil {
		w.notes.leave(w.stack)
		w.journal.add(&w.notes)
		w.scouts = append(w.scouts, scout)
	}
}
