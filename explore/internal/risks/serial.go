package risks

import (
	"maps"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/world"
)

// race changes nothing: the scenario's own interleavings may give errors that no property looks at.
var race = change{odds: likely}

// failure is one error of one statement.
type failure struct {
	pos    source.Pos
	number int
}

type failures map[failure]bool

func failureOf(e *innodb.Event) failure {
	return failure{e.Statement.Text.Pos, innodb.ErrorNumber(e.Result.Err)}
}

// tolerating returns a model in which some failures leave error-free alone. Unless the user checks that property,
// so do the errors that are about locks: a deadlock has a property of its own, and the others were asked for.
func (n *neighbourhood) tolerating(m *world.Model, usual failures) *world.Model {
	checked := n.model.Properties.Has(monitor.ErrorFree)
	return withTolerance(m, func(e *innodb.Event) bool {
		f := failureOf(e)
		aboutLocks := f.number == sqlerr.Deadlock || f.number == sqlerr.LockWaitTimeout || f.number == sqlerr.LockNoWait
		return usual[f] || aboutLocks && !checked
	})
}

// withTolerance returns a model that tolerates some more failures.
func withTolerance(m *world.Model, tolerates func(*innodb.Event) bool) *world.Model {
	model, base := *m, *m.Base
	model.Base = &base
	base.Tolerates = func(e *innodb.Event) bool { return m.Tolerates != nil && m.Tolerates(e) || tolerates(e) }
	return &model
}

// serialRuns is what goes wrong when the sessions run one after another, in any order and with any choices.
type serialRuns struct {
	failures failures
	violated monitor.Set
}

// turn is a state of a serial run, and the client that is running.
type turn struct {
	world  *world.World
	client int
}

// takeTurns adds what a model's serial runs show to some failures, and reports whether it has seen them all.
func (n *neighbourhood) takeTurns(m *world.Model, known failures) (runs serialRuns, all bool) {
	runs.failures = failures{}
	maps.Copy(runs.failures, known)
	noting := false
	m = withTolerance(m, func(e *innodb.Event) bool {
		if noting {
			runs.failures[failureOf(e)] = true
		}
		return runs.failures[failureOf(e)]
	})
	options := m.Options(m.Properties&monitor.Asserted|monitor.ErrorFree, false)
	options.Grain, options.Purge = scenario.StatementGrain, false
	stepper, start := m.NewStepper(options)
	runs.violated = start.Violated
	seen, allowed := map[digest.Sum]bool{}, n.budget/4
	stack := []turn{{start, -1}}
	for len(stack) > 0 && int64(len(seen)) < allowed && stepper.Err == nil && m.Stopped() == nil {
		at := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		moves := stepper.Expand(at.world)
		runs.violated |= moves.Violated
		for _, next := range serialMoves(moves.Next, at.client) {
			if next.Violated.Has(monitor.ErrorFree) { // Expand has also made moves that are not serial, so only now is it noted
				noting = true
				stepper.Apply(at.world, next.Move)
				noting = false
			}
			runs.violated |= next.Violated &^ monitor.ErrorFree
			client := int(next.Move.Client)
			if key := stepper.Key(next, client); !seen[key] {
				seen[key] = true
				stack = append(stack, turn{next, client})
			}
		}
	}
	n.count(int64(len(seen)))
	return runs, len(stack) == 0 && stepper.Err == nil
}

// serialMoves returns the steps of the running client, or everyone's once it is done.
func serialMoves(all []*world.World, client int) (own []*world.World) {
	for _, next := range all {
		if next.Move.Kind == world.Step && int(next.Move.Client) == client {
			own = append(own, next)
		}
	}
	if own == nil {
		return all
	}
	return own
}
