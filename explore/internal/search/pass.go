package search

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/world"
)

// soloStates is how far the first worker goes alone, so that small searches pay nothing for the others.
const soloStates = 500

// ground is what the passes since the last fresh start have covered.
type ground struct {
	visited   visited
	states    atomic.Int64
	ends      atomic.Int64
	journal   journal
	journaled atomic.Int64 // its bytes

	estimatedAt int64 // the states at the last estimate
}

// pass is one search of all states, on one set of assumptions. Its workers hand each other states when one runs out.
type pass struct {
	*ground
	task    *Task
	idle    atomic.Int32 // workers that wait for states
	over    atomic.Bool
	workers sync.WaitGroup

	mu          sync.Mutex // guards the rest
	offered     sync.Cond
	shared      []pending
	started     int
	found       *Found
	scouts      []*footprint.Scout
	abandoned   bool  // an assumption has failed
	surprisedAt int64 // the states at which a scout first had news
	needs       innodb.Precision
	err         error
	panicked    string
}

type pending struct {
	world *world.World // nil if it has to be made again
	trail *trail
}

// run searches on from the ends of some trails. The first state is at the end of the nil one.
func (p *pass) run(ctx context.Context, from []*trail) {
	p.offered.L, p.started = &p.mu, 1
	stepper, start := p.task.Model.NewStepper(p.task.Options)
	p.states.CompareAndSwap(0, 1)
	stack := make([]pending, len(from))
	for i, t := range from {
		stack[i].trail = t
	}
	if p.found.violate(p.task, start.Violated, nil) {
		p.stop(Satisfied)
	} else {
		p.poll(ctx)
	}
	(&worker{pass: p, stepper: stepper, stack: stack}).work(ctx)
	p.workers.Wait()
	p.journal.leave(p.shared)
	if p.estimatedAt > 0 {
		p.task.Estimate(0)
	}
	p.found.States, p.found.Ends = p.states.Load(), p.ends.Load()
}

func (p *pass) note(w *world.World, at *trail) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.found.Left |= w.Left
	if p.found.violate(p.task, w.Violated, at) {
		p.stop(Satisfied)
	}
}

// noteEnd reports whether the state is kept as an outcome.
func (p *pass) noteEnd(end pending, successors world.Successors) bool {
	if successors.Violated == 0 && !p.task.Options.Outcomes {
		return false
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.found.violate(p.task, successors.Violated, end.trail) {
		p.stop(Satisfied)
	}
	return p.task.Options.Outcomes && p.found.end(p.task, end.world, end.trail)
}

// abandon ends a pass at an error, or at a move that needs a finer precision. What that move violates is real.
func (p *pass) abandon(stepper *world.Stepper, from pending, successors world.Successors) {
	for _, next := range successors.Next {
		if stepper.Err == nil {
			p.note(next, &trail{next.Move, from.trail})
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.needs, p.err = max(p.needs, stepper.Needs), cmp.Or(p.err, stepper.Err)
	p.stop("")
}

// cutLosses ends a pass that will have to be followed by another, once it has gone further in search of more news:
// a little, unless the next must start again.
func (p *pass) cutLosses(startsAgain bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	states := p.states.Load()
	p.surprisedAt = cmp.Or(p.surprisedAt, states)
	further := p.surprisedAt/4 + 64
	if startsAgain {
		further = 2 * p.surprisedAt
	}
	if states > p.surprisedAt+further {
		p.abandoned = true
		p.stop("")
	}
}

// stop ends the search. The caller holds the mutex, or is alone.
func (p *pass) stop(reason Stop) {
	if !p.over.Swap(true) {
		p.found.Stopped = reason
	}
	p.offered.Broadcast()
}

// rescue carries a worker's panic to the goroutine that started the search.
func (p *pass) rescue() {
	if cause := recover(); cause != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
		p.stop("")
	}
}

func (p *pass) poll(ctx context.Context) {
	detour := p.review(ctx)
	if detour == nil {
		return
	}
	satisfied, err := detour()
	if satisfied || err != nil {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.err = cmp.Or(p.err, err)
		p.stop(Satisfied)
	}
}

// review looks at the limits, reports progress and starts the workers. It returns the task's detour once that is due.
func (p *pass) review(ctx context.Context) (detour func() (bool, error)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	states := p.states.Load()
	if reason := p.task.poll(ctx, states, p.visited.bytes.Load()); reason != "" {
		p.stop(reason)
	}
	if p.task.Estimate != nil && states > p.estimatedAt+max(estimateEvery, p.estimatedAt/64) {
		p.estimatedAt = states
		p.task.Estimate(p.estimate(rand.New(rand.NewPCG(1, 1))))
	}
	if p.task.Detour != nil && p.task.DetourDue(states) && !p.over.Load() {
		detour, p.task.Detour = p.task.Detour, nil
	}
	for ; states > soloStates && p.started < p.task.Workers; p.started++ {
		p.workers.Go(func() {
			stepper, _ := p.task.Model.NewStepper(p.task.Options)
			(&worker{pass: p, stepper: stepper}).work(ctx)
		})
	}
	return detour
}

// await waits for another worker's states. The search is over when all workers wait.
func (p *pass) await(stack []pending) []pending {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle.Add(1)
	defer p.idle.Add(-1)
	for len(p.shared) == 0 && !p.over.Load() {
		if int(p.idle.Load()) == p.started {
			p.stop("")
		} else {
			p.offered.Wait()
		}
	}
	stack, p.shared = append(stack, p.shared...), p.shared[:0]
	return stack
}

// share gives away the older half of a stack, which has the most beneath it.
func (p *pass) share(stack []pending) []pending {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.shared) > 0 {
		return stack
	}
	half := len(stack) / 2
	p.shared = append(p.shared, stack[:half]...)
	p.offered.Signal()
	return slices.Delete(stack, 0, half)
}
