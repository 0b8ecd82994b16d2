package check

import (
	"cmp"
	"context"
	"fmt"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/world"
)

// withChosenPlans decides the violated properties again with only the planner's own choices, to tell which
// violations need another plan. It returns the same verdicts if no other was tried.
func (v *Verdicts) withChosenPlans(ctx context.Context) (*Verdicts, error) {
	if !v.model.Settings.AllPlans || v.Violated == 0 {
		return v, nil
	}
	base := *v.model.Base
	base.Settings.AllPlans = false
	m, err := base.Compile(v.model.Scenario)
	if _, stopped := limit.Reached(err); stopped {
		return v, nil
	}
	if err != nil {
		return nil, err
	}
	m.Properties = v.Violated
	return Decide(ctx, m, v.options)
}

// illustrateBeside shows a violation under the chosen plans if it can, and says so if it needs another.
func (v *Verdicts) illustrateBeside(late Overtime, chosen *Verdicts, p *result.Property) error {
	property := v.model.Named(p.Name)
	if chosen.Violated.Has(property) {
		return chosen.illustrate(late, p)
	}
	if err := v.illustrate(late, p); err != nil {
		return err
	}
	p.NeedsOtherPlan = !chosen.Undecided.Has(property)
	if p.NeedsOtherPlan && p.Finding != nil {
		p.Finding.Notes = append([]string{"This needs another plan than the one assumed, with which " + p.Name + " holds."}, p.Finding.Notes...)
	}
	return nil
}

// untriedPlans says why a search of all plans has left some out. It is nil if none was.
func untriedPlans(m *world.Model) *result.Stop {
	if len(m.TooManyPlans) == 0 {
		return nil
	}
	return &result.Stop{Reason: "max-plans", Covered: fmt.Sprintf(
		"Of the plans of line %d, the %d nearest to the assumed one were tried. An index directive gives a statement one plan.",
		m.TooManyPlans[0].Line, world.MaxPlans)}
}

// admitUntriedPlans takes back each "holds" that would claim plans which were not tried.
func admitUntriedPlans(m *world.Model, c *result.Check) {
	stop := untriedPlans(m)
	for i, p := range c.Properties {
		if stop == nil || p.Verdict != result.Holds {
			continue
		}
		c.Properties[i].Verdict = result.Incomplete
		c.Stopped = cmp.Or(c.Stopped, stop)
		if c.Verdict == result.Holds {
			c.Verdict = result.Incomplete
		}
	}
}
