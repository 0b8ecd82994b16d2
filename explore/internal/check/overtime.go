package check

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/internal/shrink"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Overtime has a context for each kind of work in a check. A limit ends them one after another, so that what the
// searches have found is still reported, and all is over within a second.
type Overtime struct {
	Search context.Context
	Brief  context.Context // for compiling and shrinking
	Last   context.Context // for traces and explanations
}

// NewOvertime returns the contexts that go with that of the searches.
func NewOvertime(ctx context.Context) (Overtime, context.CancelFunc) {
	brief, cancelBrief := limit.Grace(ctx, limit.Brief)
	last, cancelLast := limit.Grace(ctx, limit.Last)
	return Overtime{ctx, brief, last}, func() {
		cancelBrief()
		cancelLast()
	}
}

// Shrink returns the smallest counterexample that there is time to find, ready to be explained.
func (late Overtime) Shrink(traced *world.Model, property monitor.Set) *world.Model {
	return shrink.Trace(late.Search, traced.Within(late.Brief), property).Within(late.Last)
}

// Unstarted is the report on a scenario that a limit kept from being compiled.
func Unstarted(s *scenario.Scenario, reason limit.Reason) *result.Check {
	m := world.Unbuilt(s)
	c := (&Verdicts{Undecided: m.Properties, model: m}).Report()
	c.Stopped = unstarted(reason)
	return c
}

func unstarted(reason limit.Reason) *result.Stop {
	return &result.Stop{Reason: string(reason), Covered: "No state was explored: the set-up was still running, or the statements being compiled."}
}

// Unexplained takes the error of illustrating a violation. If that is a limit, the verdict stands without the rest.
func Unexplained(p *result.Property, err error) error {
	reason, ok := limit.Reached(err)
	if !ok {
		return err
	}
	p.Anomaly, p.Counterexample = p.Name+" violation", p.Trace
	p.Finding = &result.Finding{
		Property: p.Name, Anomaly: p.Anomaly, Summary: "A schedule violates this, but it could not be shrunk and explained: " + reason.Error() + ".",
	}
	return nil
}
