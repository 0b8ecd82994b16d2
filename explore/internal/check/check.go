// Package check runs the searches that a question needs and puts their answers into words.
package check

import (
	"context"
	"fmt"
	"math/bits"

	"github.com/nextkey-go/nextkey/explore/internal/doubt"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Scenario judges each property of a scenario.
func Scenario(ctx context.Context, s *scenario.Scenario, o Options) (*result.Check, error) {
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	late, release := NewOvertime(ctx)
	defer release()
	m, err := world.Compile(late.Brief, s)
	if reason, ok := limit.Reached(err); ok {
		return Unstarted(s, reason), nil
	}
	if err != nil {
		return nil, err
	}
	v, err := Decide(ctx, m, o)
	if err != nil {
		return nil, err
	}
	c := v.Report()
	admitUntriedPlans(m, c)
	if c.Verdict == result.Holds {
		c.Warnings = append(c.Warnings, doubt.Warnings(m)...)
	}
	chosen, err := v.withChosenPlans(ctx)
	if err != nil {
		return nil, err
	}
	for i := range c.Properties {
		if p := &c.Properties[i]; v.HasSchedule(m.Named(p.Name)) {
			if err := v.illustrateBeside(late, chosen, p); err != nil {
				return nil, err
			}
		}
	}
	return c, nil
}

// Report returns the verdicts, without counterexamples.
func (v *Verdicts) Report() *result.Check {
	m, left := v.model, v.left
	if v.Violated == m.Properties {
		left = 0 // no verdict rests on the rollback, and a saved counterexample has lost its COMMITs
	}
	c := &result.Check{Format: result.Format, Subject: searchSubject(m, left), Verdict: result.Holds, States: v.States, Properties: []result.Property{}}
	if v.Undecided != 0 {
		c.Verdict, c.Stopped = result.Incomplete, &result.Stop{Reason: string(v.stopped), Covered: v.covered()}
	}
	for property := range m.Properties.Each() {
		p := result.Property{Name: m.NameOf(property), Verdict: result.Holds, Expected: expected(m, property)}
		if v.Violated.Has(property) {
			p.Verdict, c.Verdict = result.Violated, result.Violated
			v.explainMissed(&p)
		} else if v.Undecided.Has(property) {
			p.Verdict = result.Incomplete
		}
		c.Properties = append(c.Properties, p)
	}
	if m.Properties.Has(monitor.Reachable) && len(m.Scenario.Sometimes) == 0 {
		c.Warnings = append(c.Warnings, m.Scenario.Name+": there is no `-- sometimes:` to check")
	}
	if m.Properties == monitor.Invariant && !m.Asserts() {
		c.Warnings = append(c.Warnings, m.Scenario.Name+": there is no `-- invariant:` or `-- finally:` to check")
	}
	return c
}

// Disconnects returns a session that, on some path, ends inside a transaction or holding table locks.
func (v *Verdicts) Disconnects() (session string, found bool) {
	if v.left == 0 {
		return "", false
	}
	return v.model.Scenario.Sessions[bits.TrailingZeros64(v.left)], true
}

func expected(m *world.Model, property monitor.Set) (verdict result.Verdict) {
	for _, e := range m.Scenario.Expect {
		if e.Property == m.NameOf(property) && m.Applies(e) {
			verdict = result.Violated
			if e.Holds {
				verdict = result.Holds
			}
		}
	}
	return verdict
}

// illustrate gives a violation its trace, its shrunk counterexample and its explanation.
func (v *Verdicts) illustrate(late Overtime, p *result.Property) error {
	property := v.model.Named(p.Name)
	bound := *v
	bound.model = v.model.Within(late.Search)
	path, err := bound.Witness(late.Search, property)
	if err != nil {
		return err
	}
	m := v.model.Within(late.Last)
	trace, err := m.Trace(path, property)
	if err != nil {
		return Unexplained(p, err)
	}
	p.Trace = trace.String()
	traced, err := m.Compile(trace)
	if err != nil {
		return Unexplained(p, err)
	}
	return Unexplained(p, Illustrate(p, trace, late.Shrink(traced, property), v.options))
}

// Illustrate fills in a violation from its trace and the counterexample that was shrunk from it.
func Illustrate(p *result.Property, trace *scenario.Scenario, small *world.Model, o Options) (err error) {
	if p.Run, err = explain.Run(small, small.Named(p.Name), o.Scenes); err != nil {
		return err
	}
	if len(p.Run.Violations) == 0 {
		return fmt.Errorf("internal error: the schedule that breaks %s does not break it again:\n%s", p.Name, small.Scenario)
	}
	p.Run.Subject = explain.Subject(small)
	p.Trace, p.Counterexample = trace.String(), small.Scenario.String()
	if monitor.Named(p.Name) == 0 {
		notice := scenario.Scenario{Comment: "The property " + p.Name + " is written in Go, so this file alone shows the schedule but cannot judge it."}
		p.Trace, p.Counterexample = notice.String()+p.Trace, notice.String()+p.Counterexample
	}
	if len(p.Run.Findings) > 0 {
		p.Finding = &p.Run.Findings[0]
		p.Anomaly = p.Finding.Anomaly
	}
	return nil
}
