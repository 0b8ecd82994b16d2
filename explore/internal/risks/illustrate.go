package risks

import (
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/source"
)

// illustrate turns a hit into a risk. It returns nil unless the counterexample plays from scratch.
func (n *neighbourhood) illustrate(late check.Overtime, h hit) *result.Risk {
	p, err := n.subject.counterexample(late, h)
	if err != nil {
		return nil
	}
	var whats, whens []string
	for _, c := range h.variant {
		whats = append(whats, c.what)
		whens = append(whens, c.when)
	}
	if h.kind == errorKind {
		whats[0] = n.place(lastFailure(p.Run)) + " races with another session"
		whens[0] = "it can whenever they overlap"
	}
	condition := "if " + strings.Join(whats, " and ")
	return &result.Risk{
		Property: p.Name, Kind: h.kind.String(), Summary: outcome(h.property, p) + " " + condition,
		Condition:  condition + ", as " + whens[0],
		Likelihood: [...]string{likely: "likely", possible: "possible", unlikely: "unlikely"}[h.variant.odds()],
		Anomaly:    p.Anomaly, Counterexample: p.Counterexample, Finding: p.Finding, Run: p.Run,
	}
}

func lastFailure(run *result.Run) (pos source.Pos) {
	for _, step := range run.Steps {
		if step.Error != 0 {
			pos = source.Pos{File: step.File, Line: step.Line}
		}
	}
	return pos
}

// outcome says what the scenario does, as a verb.
func outcome(property monitor.Set, p *result.Property) string {
	switch property {
	case monitor.DeadlockFree:
		return "deadlocks"
	case monitor.ErrorFree:
		return "fails with " + p.Anomaly
	case monitor.Invariant:
		return "breaks an invariant"
	case monitor.PhantomFree:
		return "meets a phantom"
	case monitor.Completes:
		return "gives up a transaction"
	case monitor.Serializable, monitor.StrictSerializable:
		return "is not serializable (" + p.Anomaly + ")"
	}
	return "breaks " + p.Name
}
