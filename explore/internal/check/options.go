package check

import (
	"cmp"
	"runtime"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Options are explore.Options.
type Options struct {
	MaxStates  int64
	MaxMemory  int64
	Workers    int
	Unreduced  bool
	RandomRuns int64
	Seed       uint64
	Risks      bool
	Scenes     bool
	Progress   func(states int64)
	Estimate   func(done float64)
}

const progressEvery = 200 * time.Millisecond

// task returns the full search with some options.
func (o *Options) task(m *world.Model, opts world.Options) search.Task {
	t := search.Task{
		Model: m, Options: opts, MaxStates: o.MaxStates, Estimate: o.Estimate,
		MaxMemory: cmp.Or(o.MaxMemory, limit.DefaultMemory()), Workers: cmp.Or(o.Workers, runtime.GOMAXPROCS(0)),
	}
	if o.Progress != nil {
		last := time.Now()
		t.Progress = func(states int64) {
			if time.Since(last) >= progressEvery {
				last = time.Now()
				o.Progress(states)
			}
		}
	}
	return t
}

// within returns a task that stops at a number of states, or at its own limit if that is lower.
func within(t search.Task, states int64) search.Task {
	t.MaxStates = min(cmp.Or(t.MaxStates, states), states)
	return t
}
