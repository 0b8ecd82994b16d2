package risks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// simplerStates bounds each search for a simpler schedule than the one that was hit.
const simplerStates = 2_000

// illustrate turns a hit into a risk. It returns nil unless the counterexample plays from scratch.
func (n *neighbourhood) illustrate(late check.Overtime, h hit) *result.Risk {
	p, err := n.counterexample(late, h)
	if err != nil {
		return nil
	}
	var whats, whens []string
	for _, c := range h.variant {
		whats = append(whats, c.what)
		whens = append(whens, c.when)
	}
	if h.kind == errorKind {
		whats[0] = fmt.Sprintf("line %d races with another session", failingLine(p.Run))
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

func (n *neighbourhood) counterexample(late check.Overtime, h hit) (*result.Property, error) {
	m := h.model.Within(late.Last)
	o := check.Options{MaxStates: simplerStates, Workers: 1, Unreduced: n.options.Unreduced, Scenes: n.options.Scenes}
	path, err := check.Simplest(late.Search, m.Within(late.Search), h.property, h.path, o)
	if err != nil {
		return nil, err
	}
	trace, err := m.Trace(path, h.property)
	if err != nil {
		return nil, err
	}
	n.startWith(trace, h.variant.recent())
	traced, err := compileAnew(m.Base, trace, h.kind == rowsKind)
	if err != nil {
		return nil, err
	}
	p := &result.Property{Name: m.NameOf(h.property)}
	return p, check.Illustrate(p, trace, late.Shrink(traced, h.property), o)
}

// compileAnew compiles a trace as its file will be, from its own set-up if that was edited.
func compileAnew(base *world.Base, trace *scenario.Scenario, edited bool) (m *world.Model, err error) {
	if edited {
		base, err = base.WithSetUp(trace.Setup)
	}
	if err != nil {
		return nil, err
	}
	return base.Compile(trace)
}

// startWith has a session of its own send some statements first. A set-up cannot, since purge follows it.
func (n *neighbourhood) startWith(trace *scenario.Scenario, statements []string) {
	if statements == nil {
		return
	}
	name := freshName(n.model.Scenario, "earlier")
	trace.Sessions = slices.Concat([]string{name}, trace.Sessions)
	for _, sql := range slices.Backward(statements) {
		trace.Timeline = slices.Insert(trace.Timeline, 0, scenario.Entry{Session: name, Text: n.text(sql)})
	}
}

func failingLine(run *result.Run) (line int) {
	for _, step := range run.Steps {
		if step.Error != 0 {
			line = step.Line
		}
	}
	return line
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
