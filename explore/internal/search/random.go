package search

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Random walks some schedules to their ends. The same seed gives the same walks. States counts each step.
func Random(ctx context.Context, t Task, walks int64, seed uint64) (*Found, error) {
	t.Options.Prune, t.Options.Precision = false, innodb.Exact
	stepper, start := t.Model.NewStepper(t.Options)
	found, rng := &Found{}, rand.New(rand.NewPCG(seed, 0))
	if found.violate(&t, start.Violated, nil) {
		found.Stopped = Satisfied
	}
	for ; walks > 0 && found.Stopped == "" && stepper.Err == nil; walks-- {
		// Some bugs need many switches and others a long run without one, so each walk has its own temper.
		patience := 1 << rng.IntN(5)
		for at := (pending{world: start}); at.world != nil && found.Stopped == "" && stepper.Err == nil; found.States++ {
			if found.States%pollEvery == 0 {
				found.Stopped = t.poll(ctx, found.States, 0)
			}
			if found.States+1 == t.MaxStates {
				found.Stopped = MaxStates
			}
			at = found.wander(&t, stepper, at, func(next []*world.World) int {
				same := slices.IndexFunc(next, func(w *world.World) bool { return w.Move == at.world.Move })
				if same >= 0 && rng.IntN(patience) > 0 {
					return same
				}
				return rng.IntN(len(next))
			})
		}
	}
	if found.Stopped == "" {
		found.Stopped = Sampled
	}
	return found.endedBy(stepper.Err)
}

// wander takes one step of a walk. At an end it returns no state.
func (f *Found) wander(t *Task, stepper *world.Stepper, from pending, pick func([]*world.World) int) (to pending) {
	successors := stepper.Expand(from.world)
	if successors.Ends {
		if t.Options.Outcomes {
			f.end(t, from.world, from.trail)
		}
		if f.violate(t, successors.Violated, from.trail) {
			f.Stopped = Satisfied
		}
		return to
	}
	chosen := pick(successors.Next)
	for i, next := range successors.Next {
		if i != chosen {
			stepper.Release(next)
		}
	}
	to = pending{successors.Next[chosen], &trail{successors.Next[chosen].Move, from.trail}}
	f.Left |= to.world.Left
	if f.violate(t, to.world.Violated, to.trail) {
		f.Stopped = Satisfied
	}
	return to
}
