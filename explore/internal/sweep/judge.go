package sweep

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

var (
	properties = []string{monitor.Serializable.Name(), monitor.PhantomFree.Name(), monitor.BinlogConsistent.Name(), monitor.DeadlockFree.Name()}
	// measures are the columns of both tables.
	measures = append(slices.Clip(properties), result.WaitFree)
)

// variant is a server that each program is checked on.
type variant struct{ base *world.Base }

func newVariant(profile string, level spec.Isolation, without ...spec.Rule) (*variant, error) {
	base, err := world.SetUp(context.Background(), program{}.scenario(scenario.Settings{Engine: profile, Isolation: level, Without: without, Properties: properties}))
	if err != nil {
		return nil, err
	}
	return &variant{base.Caching()}, nil
}

// judge reports which of the measures a program breaks, unless a limit stops it first.
func (v *variant) judge(ctx context.Context, p program, o check.Options) (broken []bool, stopped search.Stop, err error) {
	m, err := v.base.Compile(p.scenario(v.base.Settings))
	if err != nil {
		return nil, "", err
	}
	verdicts, err := check.Decide(ctx, m, o)
	if err != nil {
		return nil, "", err
	}
	if verdicts.Undecided != 0 {
		return nil, search.Stop(verdicts.Report().Stopped.Reason), nil
	}
	for _, name := range properties {
		broken = append(broken, verdicts.Violated.Has(monitor.Named(name)))
	}
	waits := verdicts.Violated.Has(monitor.DeadlockFree)
	if !waits {
		waits, err = canWait(m, !o.Unreduced)
	}
	return append(broken, waits), "", err
}

// canWait searches for a state in which a session waits. It prunes no orders of moves, since a wait that ends
// leaves no trace in the states that pruning preserves. Without history and queues, the states are few.
func canWait(m *world.Model, reduce bool) (bool, error) {
	options := m.Options(0, false)
	options.Reduce = reduce
	stepper, start := m.NewStepper(options)
	seen := map[digest.Sum]bool{}
	for stack := []*world.World{start}; len(stack) > 0 && stepper.Err == nil; {
		w := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for who := range m.Scenario.Sessions {
			if w.Server.Status(who) == innodb.Waiting {
				return true, nil
			}
		}
		if key := stepper.Key(w, -1); !seen[key] {
			seen[key] = true
			stack = append(stack, stepper.Expand(w).Next...)
		}
		stepper.Release(w)
	}
	return false, stepper.Err
}

// count adds a program that breaks a measure on this variant.
func (v *variant) count(c *result.ProgramCount, p program, measure string) {
	c.Programs++
	if c.Smallest != nil && c.Smallest.Number < p.number {
		return
	}
	own := v.base.Settings
	settings := scenario.Settings{Engine: own.Engine, Isolation: own.Isolation, Without: own.Without}
	if measure != result.WaitFree {
		settings.Properties = []string{measure}
	}
	c.Smallest = &result.SweepProgram{Number: p.number, Scenario: p.scenario(settings).String()}
	for _, t := range p.transactions {
		c.Smallest.Transactions = append(c.Smallest.Transactions, t.statements())
	}
}
