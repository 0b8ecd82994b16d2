package check

import (
	"context"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// The budgets of the searches that come before and after the exhaustive one, in states.
const (
	glanceStates   = 500 // a first look, which finds most violations
	tinyStates     = 100 // if that has seen all with so few, an unpruned search gets a try
	unprunedStates = 500
	largeStates    = 250_000 // past this, a search may never finish, so shallow schedules get their turn
	shallowStates  = 30_000
)

// longSearch is long enough for the turn of the shallow schedules to add little to it.
const longSearch = 5 * time.Second

// Verdicts is what the searches of a model have decided.
type Verdicts struct {
	Violated, Undecided monitor.Set
	States              int64 // of the search that ran to its end, or else of the largest

	model    *world.Model
	options  Options
	paths    map[monitor.Set]world.Path
	simplest monitor.Set // the properties whose path needs no better one
	stopped  search.Stop
	missed   []monitor.Goal // those that no path reaches
	left     uint64
	coverage
}

// refute looks for a path that violates each of a model's properties. Each one that falls is left out of the searches that
// follow, which then have less to remember.
func refute(ctx context.Context, m *world.Model, o Options) (*Verdicts, error) {
	v := &Verdicts{Undecided: m.Properties, model: m, options: o, paths: map[monitor.Set]world.Path{}}
	if o.RandomRuns > 0 {
		_, err := v.take(search.Random(ctx, v.task(v.Undecided), o.RandomRuns, o.Seed))
		v.simplest = v.Violated
		return v, err
	}
	if err := v.glance(ctx, glanceStates); err != nil {
		return nil, err
	}
	v.simplest = v.Violated
	if v.typedAll && v.States < tinyStates && !o.Unreduced {
		if err := v.exhaust(ctx, v.unprunedTask); err != nil {
			return nil, err
		}
	}
	looksEndless, probed := endless(ctx), false
	detour := func() (bool, error) {
		before := v.Violated
		probed = true
		err := v.probe(ctx)
		return v.Violated != before, err
	}
	err := v.exhaust(ctx, func() search.Task {
		t := v.task(v.Undecided)
		if !probed {
			t.DetourDue, t.Detour = looksEndless, detour
		}
		return t
	})
	if err != nil {
		return nil, err
	}
	if v.Undecided != 0 && !probed {
		stopped := v.stopped
		err = v.probe(ctx)
		v.stopped = stopped
	}
	return v, err
}

// exhaust runs one exhaustive search after another, until every property is decided or a limit stops one.
func (v *Verdicts) exhaust(ctx context.Context, next func() search.Task) error {
	for v.Undecided != 0 {
		t := next()
		t.StopAt = monitor.Remembering
		found, err := v.take(search.Exhaustive(ctx, t))
		switch {
		case err != nil:
			return err
		case found.Stopped == "":
			v.Undecided, v.States = 0, found.States
		case found.Stopped != search.Satisfied:
			return nil
		}
	}
	return nil
}

// unprunedTask is a short try without the partial-order reduction, which would first have to learn what the sessions do.
func (v *Verdicts) unprunedTask() search.Task {
	t := aside(v.task(v.Undecided), unprunedStates)
	t.Options = t.Options.Unpruned()
	return t
}

// endless returns a test for a search that may not finish: it is large and long, or has used most of its time.
func endless(ctx context.Context) func(states int64) bool {
	deadline, limited := ctx.Deadline()
	reserve := time.Until(deadline) / 5
	start := time.Now()
	return func(states int64) bool {
		return states > largeStates && time.Since(start) > longSearch || limited && time.Until(deadline) < reserve
	}
}

func (v *Verdicts) task(properties monitor.Set) search.Task {
	return v.options.task(v.model, v.model.Options(properties, !v.options.Unreduced))
}

// typable narrows a task to the schedules that a person can type into two terminals.
func typable(t search.Task) search.Task {
	t.Options.Grain, t.Options.Purge = scenario.StatementGrain, false
	return t
}

func (v *Verdicts) take(found *search.Found, err error) (*search.Found, error) {
	if err != nil {
		return nil, err
	}
	for property := range (found.Violated &^ v.Violated).Each() {
		v.paths[property] = found.Paths[property]
	}
	v.Violated, v.Undecided, v.stopped = v.Violated|found.Violated, v.Undecided&^found.Violated, found.Stopped
	v.States, v.ends, v.left = max(v.States, found.States), max(v.ends, found.Ends), v.left|found.Left
	return found, nil
}

// aside returns a short task that reports no progress, since it may run beside the exhaustive search.
func aside(t search.Task, states int64) search.Task {
	t.Progress = nil
	return within(t, states)
}

// glance looks at the schedules of whole statements, those with few switches first.
func (v *Verdicts) glance(ctx context.Context, states int64) error {
	found, err := v.take(search.Shallowest(ctx, aside(typable(v.task(v.Undecided)), states)))
	if err == nil {
		v.typed, v.typedAll = max(v.typed, found.Cleared), v.typedAll || found.Stopped == ""
	}
	return err
}

// probe looks at the schedules with few switches, where most bugs are.
func (v *Verdicts) probe(ctx context.Context) error {
	if v.model.Settings.Grain == scenario.LockGrain && v.Undecided != 0 {
		if err := v.glance(ctx, shallowStates); err != nil {
			return err
		}
	}
	if v.Undecided == 0 {
		return nil
	}
	found, err := v.take(search.Shallowest(ctx, aside(v.task(v.Undecided), shallowStates)))
	if err == nil {
		v.cleared = found.Cleared
	}
	return err
}

// Witness returns the simplest path that it can find to a violation: one that a person can type if there is one,
// then the one with the fewest switches. It doesn't depend on which path the parallel search happened to find.
func (v *Verdicts) Witness(ctx context.Context, property monitor.Set) (world.Path, error) {
	if v.simplest.Has(property) {
		return v.paths[property], nil
	}
	full := v.task(property)
	full.Workers, full.Progress, full.Estimate = 1, nil, nil
	var tried []world.Options
	for _, grain := range []scenario.Grain{scenario.StatementGrain, full.Options.Grain} {
		for _, purge := range []bool{false, full.Options.Purge} {
			t := full
			t.Options.Grain, t.Options.Purge = grain, purge
			if slices.Contains(tried, t.Options) {
				continue
			}
			tried = append(tried, t.Options)
			if path, ok, err := simplestPath(ctx, t, t.Options == full.Options); ok || err != nil {
				return path, err
			}
		}
	}
	return v.paths[property], nil
}

// simplestPath asks the reduced search first, within a budget, since it is the quicker to say that there is none.
func simplestPath(ctx context.Context, t search.Task, last bool) (path world.Path, ok bool, err error) {
	property := t.Options.Properties
	found, err := search.Exhaustive(ctx, within(t, largeStates))
	if err != nil || found.Stopped == "" && found.Violated == 0 {
		return path, false, err
	}
	best, err := search.Shallowest(ctx, within(t, shallowStates))
	switch {
	case err != nil:
		return path, false, err
	case best.Violated != 0:
		found = best
	case found.Violated == 0 && last:
		if found, err = search.Exhaustive(ctx, t); err != nil {
			return path, false, err
		}
	}
	return found.Paths[property], found.Violated != 0, nil
}
