package check

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/result"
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
	if err != nil {
		return nil, err
	}
	m.Properties = v.Violated
	return Decide(ctx, m, v.options)
}

// illustrateBeside shows a violation under the chosen plans if it can, and says so if it needs another.
func (v *Verdicts) illustrateBeside(ctx context.Context, chosen *Verdicts, p *result.Property) error {
	property := v.model.Named(p.Name)
	if chosen.Violated.Has(property) {
		return chosen.illustrate(ctx, p)
	}
	if err := v.illustrate(ctx, p); err != nil {
		return err
	}
	if p.NeedsOtherPlan = !chosen.Undecided.Has(property); p.NeedsOtherPlan && p.Finding != nil {
		p.Finding.Notes = append([]string{"This needs another plan than the one assumed, with which " + p.Name + " holds."}, p.Finding.Notes...)
	}
	return nil
}
