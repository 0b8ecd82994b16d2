package fix

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/risks"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
)

// proven is a draft that holds, and its description.
type proven struct {
	*draft
	result.Fix
	check    *result.Check
	risk     int  // see risks.Weigh
	riskless bool // it has been weighed, and has none
}

// The bounds on the search for the risks that fixes leave. It is a glance, where `explore check` takes a full look.
const (
	weighedFixes = 6
	riskStates   = 3_000
)

// best ranks the fixes, and returns the first of each kind.
func (f *fixer) best() (shown []proven) {
	slices.SortStableFunc(f.found, better)
	if f.options.Risks {
		f.weigh(f.found[:min(len(f.found), weighedFixes)])
	}
	for _, fix := range f.found {
		if len(shown) < mostFixes && !slices.ContainsFunc(shown, func(other proven) bool { return fix.covers(other.draft) }) {
			shown = append(shown, fix)
		}
	}
	if shown == nil {
		return nil
	}
	before := f.original.concurrency()
	for i := range shown {
		shown[i].ConcurrencyBefore, shown[i].Risks = before, f.risksOf(shown[i])
	}
	return shown
}

// weigh ranks the fixes of one size anew. A variant that cannot be modelled takes nothing from a fix, so errors are ignored.
func (f *fixer) weigh(fixes []proven) {
	for i, fix := range fixes {
		if rivals := filter(fixes, func(other proven) bool { return other.size() == fix.size() }); len(rivals) > 1 {
			fixes[i].risk, _ = risks.Weigh(f.ctx, fix.model.Scenario, fix.check, riskStates)
			fixes[i].riskless = fixes[i].risk == 0
		}
	}
	slices.SortStableFunc(fixes, better)
}

func (f *fixer) risksOf(fix proven) (summaries []string) {
	if !f.options.Risks || fix.riskless {
		return nil
	}
	if err := risks.Add(f.ctx, fix.model.Scenario, fix.check, f.within(riskStates)); err != nil {
		return nil
	}
	for _, risk := range fix.check.Risks {
		summaries = append(summaries, risk.Summary)
	}
	return summaries
}

// better orders fixes by their size, the risks that they leave, the concurrency that they keep, and their lines.
func better(a, b proven) int {
	return cmp.Or(
		cmp.Compare(a.size(), b.size()),
		cmp.Compare(a.risk, b.risk),
		cmp.Compare(b.Concurrency, a.Concurrency),
		cmp.Compare(strings.Count(a.Diff, "\n+"), strings.Count(b.Diff, "\n+")),
	)
}

// kinds is equal for fixes that are variations of each other.
func (d *draft) kinds() string {
	var kinds []string
	for _, e := range d.edits {
		kinds = lists.AppendNew(kinds, e.Kind)
	}
	slices.Sort(kinds)
	return strings.Join(kinds, " ")
}

// covers reports whether a draft has all the kinds of edit that another has, and so adds nothing to it.
func (d *draft) covers(other *draft) bool {
	return !slices.ContainsFunc(other.edits, func(e edit) bool { return !d.has(e.Kind) })
}

func (d *draft) has(kind string) bool {
	return slices.ContainsFunc(d.edits, func(e edit) bool { return e.Kind == kind })
}
