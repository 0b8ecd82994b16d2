package search

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Exhaustive visits every state, depth first. If a move needs a finer precision than the question has, it
// starts again with that.
func Exhaustive(ctx context.Context, t Task) (*Found, error) {
	for {
		c := &crew{task: &t}
		c.run(ctx)
		if c.panicked != "" {
			panic(c.panicked)
		}
		if c.err != nil || c.needs <= t.Question.Precision || c.found.Stopped != "" {
			return c.found.endedBy(c.err)
		}
		t.Question.Precision = c.needs
	}
}

// soloStates is how far the first worker goes alone, so that small searches pay nothing for the others.
const soloStates = 2000

// crew is the workers of one search.
type crew struct {
	task    *Task
	visited visited
	states  atomic.Int64
	hungry  atomic.Int32 // workers that wait for states
	over    atomic.Bool
	workers sync.WaitGroup

	mu       sync.Mutex // guards the rest
	fed      sync.Cond
	shared   []pending
	hired    int
	found    Found
	needs    innodb.Precision
	err      error
	panicked string
}

type pending struct {
	world *world.World
	trail *trail
}

func (c *crew) run(ctx context.Context) {
	c.fed.L, c.hired = &c.mu, 1
	stepper, start := c.task.Model.NewStepper(c.task.Question)
	c.states.Store(1)
	if c.found.violate(c.task, start.Violated, nil) {
		c.stop(Satisfied)
	} else if reason := c.task.poll(ctx, 0, 0); reason != "" {
		c.stop(reason)
	}
	c.work(ctx, stepper, []pending{{start, nil}})
	c.workers.Wait()
	c.found.States = c.states.Load()
}

func (c *crew) work(ctx context.Context, stepper *world.Stepper, stack []pending) {
	defer c.rescue()
	for expanded := 1; !c.over.Load(); expanded++ {
		if len(stack) == 0 {
			if stack = c.beg(stack); len(stack) == 0 {
				return
			}
		}
		top := stack[len(stack)-1]
		stack = c.expand(stepper, top, stack[:len(stack)-1])
		if expanded%pollEvery == 0 {
			c.poll(ctx)
		}
		if len(stack) > 1 && c.hungry.Load() > 0 {
			stack = c.share(stack)
		}
	}
}

func (c *crew) expand(stepper *world.Stepper, from pending, stack []pending) []pending {
	fan := stepper.Expand(from.world)
	if stepper.Err != nil || stepper.Needs > c.task.Question.Precision {
		c.abandon(stepper)
		return stack
	}
	var added int64
	for _, next := range slices.Backward(fan.Next) {
		isNew := c.visited.add(stepper.Key(next, -1))
		if next.Violated != 0 || next.Left != 0 {
			c.note(next, &trail{next.Move, from.trail})
		}
		if isNew {
			stack, added = append(stack, pending{next, &trail{next.Move, from.trail}}), added+1
		} else {
			stepper.Release(next)
		}
	}
	if !fan.Ends || !c.noteEnd(from, fan) {
		stepper.Release(from.world)
	}
	if limit := c.task.MaxStates; added > 0 && c.states.Add(added) > limit && limit > 0 {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.states.Store(limit)
		c.stop(MaxStates)
	}
	return stack
}

func (c *crew) note(w *world.World, at *trail) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.found.Left |= w.Left; c.found.violate(c.task, w.Violated, at) {
		c.stop(Satisfied)
	}
}

// noteEnd reports whether the state is kept as an outcome.
func (c *crew) noteEnd(end pending, fan world.Fan) bool {
	if fan.Violated == 0 && !c.task.Question.Outcomes {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.found.violate(c.task, fan.Violated, end.trail) {
		c.stop(Satisfied)
	}
	return c.task.Question.Outcomes && c.found.end(c.task, end.world, end.trail)
}

func (c *crew) abandon(stepper *world.Stepper) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.needs = max(c.needs, stepper.Needs); c.err == nil {
		c.err = stepper.Err
	}
	c.stop("")
}

// stop ends the search. The caller holds the mutex, or is alone.
func (c *crew) stop(reason Stop) {
	if !c.over.Swap(true) {
		c.found.Stopped = reason
	}
	c.fed.Broadcast()
}

// rescue carries a worker's panic to the goroutine that started the search.
func (c *crew) rescue() {
	if cause := recover(); cause != nil {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
		c.stop("")
	}
}

func (c *crew) poll(ctx context.Context) {
	c.mu.Lock()
	defer c.mu.Unlock()
	states := c.states.Load()
	if reason := c.task.poll(ctx, states, c.visited.bytes.Load()); reason != "" {
		c.stop(reason)
	}
	if pause := c.task.Pause; pause != nil && c.task.PauseDue(states) && !c.over.Load() {
		c.task.Pause = nil
		satisfied, err := pause()
		if c.err = err; satisfied || err != nil {
			c.stop(Satisfied)
		}
	}
	for ; states > soloStates && c.hired < c.task.Workers; c.hired++ {
		c.workers.Go(func() {
			stepper, _ := c.task.Model.NewStepper(c.task.Question)
			c.work(ctx, stepper, nil)
		})
	}
}

// beg waits for another worker's states. The search is over when all workers beg.
func (c *crew) beg(stack []pending) []pending {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.hungry.Add(1)
	defer c.hungry.Add(-1)
	for len(c.shared) == 0 && !c.over.Load() {
		if int(c.hungry.Load()) == c.hired {
			c.stop("")
		} else {
			c.fed.Wait()
		}
	}
	stack, c.shared = append(stack, c.shared...), c.shared[:0]
	return stack
}

// share gives away the older half of a stack, which has the most beneath it.
func (c *crew) share(stack []pending) []pending {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.shared) > 0 {
		return stack
	}
	half := len(stack) / 2
	c.shared = append(c.shared, stack[:half]...)
	c.fed.Signal()
	return slices.Delete(stack, 0, half)
}
