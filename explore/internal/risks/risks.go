// Package risks searches the neighbourhood of a scenario for what breaks the properties that hold as written.
//
// Production differs from a scenario in its plans, its rows and its number of clients. Each small difference is a
// change, and a variant of the scenario has one or two. The variants are searched nearest first, on one goroutine
// and within a budget of states, so the answer is always the same. A risk is shown only once its counterexample has
// played from scratch.
//
// Read search.go for the order of the variants. plans.go, rows.go and sessions.go list the changes, and scripts.go
// and programs.go make a variant's model for sessions in SQL and for code.
package risks

import (
	"cmp"
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// The budgets, in states. Whoever has a violation to mend needs only a glance at what comes after it.
const (
	fullBudget     = 30_000
	violatedBudget = 1_500
)

// warnedShare divides the budget once a deadlock is among the risks. The further ones tell a user less, and
// nearly all are found early or never.
const warnedShare = 5

// shown is how many risks a report has, unless more properties are at risk.
const shown = 3

// Check judges a scenario's properties, and then looks for risks if the options ask for that.
func Check(ctx context.Context, s *scenario.Scenario, o check.Options) (*result.Check, error) {
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	c, err := check.Scenario(ctx, s, o)
	if err != nil {
		return nil, err
	}
	return c, Add(ctx, s, c, o)
}

// Add gives a scenario's check its risks, if the options ask for them and every verdict is known.
func Add(ctx context.Context, s *scenario.Scenario, c *result.Check, o check.Options) error {
	return ofScripts(ctx, o).add(s, c)
}

func ofScripts(ctx context.Context, o check.Options) *neighbourhood {
	n := &neighbourhood{ctx: ctx, options: o}
	n.subject = scripts{n}
	return n
}

func (n *neighbourhood) add(s *scenario.Scenario, c *result.Check) error {
	if !n.options.Risks || c.Stopped != nil {
		return nil
	}
	budget := int64(fullBudget)
	if c.Verdict == result.Violated {
		budget = violatedBudget
	}
	if err := n.explore(s, c, min(budget, cmp.Or(n.options.MaxStates, budget))); err != nil {
		return err
	}
	late, release := check.NewOvertime(n.ctx) // what was found before a limit was reached is still shown
	defer release()
	c.Risks = n.show(late)
	c.RiskSearch = n.coverage()
	return nil
}

// Weigh sums up the risks that so many states show for a scenario and its check. It is 0 for none, and more for
// likelier ones. It makes no counterexamples, so it is the quick way to rank scenarios.
func Weigh(ctx context.Context, s *scenario.Scenario, c *result.Check, states int64) (weight int, err error) {
	n := ofScripts(ctx, check.Options{})
	if err := n.explore(s, c, states); err != nil {
		return 0, err
	}
	for _, h := range n.hits {
		weight += 1 << (unlikely - h.variant.odds())
	}
	return weight, nil
}

func (n *neighbourhood) explore(s *scenario.Scenario, c *result.Check, budget int64) error {
	n.before = c.States
	file := *s
	file.Settings.AllPlans = false
	base, err := world.SetUp(n.ctx, &file)
	if err == nil {
		n.model, err = base.Caching().Compile(&file)
	}
	if reason, reached := limit.Reached(err); reached {
		n.stopped = string(reason)
		return nil
	}
	if err != nil {
		return err
	}
	n.budget = budget / (1 + int64(rowsOf(n.model))/rowsPerState)
	n.search(n.kinds(holding(n.model, c), s.Settings.AllPlans))
	return nil
}

// rowsPerState is the number of rows that about doubles what a state costs.
const rowsPerState = 200

func rowsOf(m *world.Model) (rows int) {
	for _, t := range m.Data.Catalog().Tables {
		rows += len(m.Data.Rows(t))
	}
	return rows
}

// holding returns the properties that hold, and that one schedule could break.
func holding(m *world.Model, c *result.Check) (properties monitor.Set) {
	for _, p := range c.Properties {
		if p.Verdict == result.Holds {
			properties |= m.Named(p.Name)
		}
	}
	for _, g := range m.Goals {
		properties &^= g.Property
	}
	return properties &^ monitor.Reachable
}

// kinds returns what there is to search.
func (n *neighbourhood) kinds(properties monitor.Set, allPlansTried bool) (kinds []*kind) {
	var serial serialRuns
	var known bool
	err := n.subject.examine(nil, func(m *world.Model) { serial, known = n.takeTurns(m, nil) })
	n.usual, n.brokenAnyway = serial.failures, serial.violated
	withErrors := properties
	// A program that retries has seen to its errors, and where error-free is checked it has its verdict.
	if err == nil && known && !n.model.Properties.Has(monitor.ErrorFree) && n.model.Settings.OnError.Action != scenario.Retry {
		withErrors |= monitor.ErrorFree
		kinds = append(kinds, newKind(errorKind, monitor.ErrorFree, []change{race}))
	}
	if !allPlansTried {
		kinds = append(kinds, n.planSearch(withErrors))
	}
	return append(kinds, newKind(sessionsKind, withErrors, sessionChanges(n.model)), newKind(rowsKind, withErrors, rowChanges(n.model, n.opaque)))
}

// show explains the likeliest hits. Each property that is at risk has its turn before any has a second.
func (n *neighbourhood) show(late check.Overtime) []result.Risk {
	hits := slices.Clone(n.hits)
	slices.SortStableFunc(hits, func(a, b hit) int {
		return cmp.Or(cmp.Compare(a.variant.odds(), b.variant.odds()), cmp.Compare(a.kind, b.kind), cmp.Compare(a.property, b.property))
	})
	risks, count := make([]*result.Risk, len(hits)), 0
	var atRisk monitor.Set
	for _, seconds := range []bool{false, true} {
		for i, h := range hits {
			if h.model == nil || atRisk.Has(h.property) != seconds || seconds && count >= shown {
				continue
			}
			risks[i] = n.illustrate(late, h)
			hits[i].model = nil // it has had its turn
			if risks[i] != nil {
				atRisk |= h.property
				count++
			}
		}
	}
	list := []result.Risk{}
	for _, r := range risks {
		if r != nil {
			list = append(list, *r)
		}
	}
	return list
}
