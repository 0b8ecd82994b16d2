package blackbox

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// witness gives a violation its trace, counterexample and explanation, and the report its schedule.
func (e *Explorer) witness(late check.Overtime, m *world.Model, v *check.Verdicts, p *result.Property, r *Report) error {
	property := m.Named(p.Name)
	path, err := v.Witness(late.Search, property)
	if err != nil {
		return err
	}
	traced, err := e.trace(m, path, property)
	if err != nil {
		return err
	}
	small, endings := traced, e.endings()
	if property.Has(monitor.Asserted) {
		if small, err = e.withoutBystanders(late, traced, property); err != nil {
			return err
		}
	}
	if err := e.illustrate(late, p, traced, small); err != nil {
		return err
	}
	p.Run.Commands = endings
	r.Schedules[p.Name] = encode(m, path, property)
	r.Sent = cmp.Or(r.Sent, traced.Scenario)
	return nil
}

// trace returns a model whose timeline is a path, with the values that the programs sent on it.
func (e *Explorer) trace(m *world.Model, path world.Path, property monitor.Set) (*world.Model, error) {
	for _, t := range e.trees {
		t.last = nil
	}
	e.tracing = true
	trace, err := m.Trace(path, property)
	e.tracing = false
	if err != nil {
		return nil, err
	}
	return e.compileTrace(trace)
}

func (e *Explorer) compileTrace(trace *scenario.Scenario) (*world.Model, error) {
	traced, err := e.Base.Compile(trace)
	if err == nil {
		e.assert(traced)
	}
	return traced, err
}

// illustrate shrinks a trace as far as is sound, and explains it. The values in a trace were computed by the programs from what
// was read before, so with a statement or a row less an invariant might break where the programs would keep it.
// The other properties are about the statements alone.
func (e *Explorer) illustrate(late check.Overtime, p *result.Property, traced, small *world.Model) (err error) {
	property := traced.Named(p.Name)
	if property == monitor.DeadlockFree {
		explained, err := e.explainSelfWait(p, traced)
		if explained || err != nil {
			return err
		}
	}
	if property.Has(monitor.Asserted) {
		small, err = e.upToBreach(small, property)
		if err != nil {
			return err
		}
	} else {
		small = late.Shrink(withoutConditions(small), property)
	}
	e.breach = nil
	if err := check.Illustrate(p, traced.Scenario, small, e.options); err != nil {
		return err
	}
	if b := e.breach; b != nil && property == monitor.Invariant {
		b.explain(p)
	}
	return nil
}

func withoutConditions(traced *world.Model) *world.Model {
	bare := *traced
	bare.Invariants = bare.Invariants[:len(bare.Scenario.Invariants)]
	bare.Finally = bare.Finally[:len(bare.Scenario.Finally)]
	return &bare
}

// explain puts the condition's own words into a finding, and warns the reader of the files.
func (b *breach) explain(p *result.Property) {
	failure := fmt.Sprintf("%s (%s) returns: %v", b.Text.SQL, lineOf(b.Text.Pos), b.err)
	if p.Finding != nil {
		p.Finding.Summary = failure
	}
	notice := scenario.Scenario{Comment: failure + "\nThat condition is written in Go, so this file shows the schedule and its rows but cannot judge them."}
	p.Trace = notice.String() + p.Trace
	p.Counterexample = notice.String() + p.Counterexample
}

// firstBreach plays a trace. It returns the first invariant that breaks before the end, if any does,
// and how many entries had been played by then.
func firstBreach(traced *world.Model, property monitor.Set) (broken *monitor.Assertion, entries int, err error) {
	played, settled := 0, false
	err = traced.NewPlayer(property, world.Listener{
		Evidence: func(found monitor.Evidence) {
			if broken == nil && slices.Contains(traced.Invariants, found.Assertion) {
				broken = found.Assertion
			}
		},
		Settled: func() {
			played++
			if broken != nil && !settled {
				entries, settled = played, true
			}
		},
	}).Play()
	return broken, entries, err
}

// upToBreach ends a trace where an invariant breaks. The start of a schedule is a schedule, so this invents nothing.
func (e *Explorer) upToBreach(traced *world.Model, property monitor.Set) (*world.Model, error) {
	broken, entries, err := firstBreach(traced, property)
	if err != nil || broken == nil || entries >= len(traced.Scenario.Timeline) {
		return traced, err
	}
	short, err := e.compileTrace(opening(traced.Scenario, max(entries, 1)))
	if err != nil {
		return nil, err
	}
	short.Finally = nil
	if again, _, err := firstBreach(short, property); err != nil || again == nil {
		return traced, err
	}
	return short, nil
}

// opening returns a trace's first entries, with the sessions that they have.
func opening(trace *scenario.Scenario, entries int) *scenario.Scenario {
	cut := *trace
	cut.Timeline, cut.Finally = cut.Timeline[:entries], nil
	cut.Sessions = slices.DeleteFunc(slices.Clone(cut.Sessions), func(name string) bool {
		return !slices.ContainsFunc(cut.Timeline, func(entry scenario.Entry) bool { return entry.Session == name })
	})
	return &cut
}

// bystanderStates bounds each search for a smaller cast.
const bystanderStates = 20_000

// withoutBystanders looks for a breach of the same invariant among fewer of the programs. That too is the start
// of a real schedule: one in which the others have not begun.
func (e *Explorer) withoutBystanders(late check.Overtime, traced *world.Model, property monitor.Set) (*world.Model, error) {
	broken, _, err := firstBreach(traced, property)
	if err != nil || broken == nil || e.features.UUID { // a session's UUIDs depend on its place among the others
		return traced, err
	}
	cast := e.trees
	for _, t := range slices.Backward(e.trees) {
		fewer := slices.DeleteFunc(slices.Clone(cast), func(other *tree) bool { return other == t })
		if len(fewer) == 0 {
			break
		}
		smaller, err := e.breachAmong(late, fewer, broken)
		if err != nil {
			return nil, err
		}
		if smaller != nil {
			cast, traced = fewer, smaller
		}
	}
	return traced, nil
}

// breachAmong returns a trace in which some functions break one of the invariants, or nil.
func (e *Explorer) breachAmong(late check.Overtime, trees []*tree, invariant *monitor.Assertion) (*world.Model, error) {
	m, err := e.model(trees)
	if err != nil {
		return nil, err
	}
	m.Properties, m.Finally = invariant.Property, nil
	m.Invariants = slices.DeleteFunc(m.Invariants, func(a *monitor.Assertion) bool { return a.Text != invariant.Text })
	limits := e.options
	limits.MaxStates, limits.Progress = bystanderStates, nil
	v, err := check.Decide(late.Search, m, limits)
	if err != nil || v.Violated == 0 {
		return nil, err
	}
	path, err := v.Witness(late.Search, invariant.Property)
	if err != nil {
		return nil, err
	}
	traced, err := e.trace(m, path, invariant.Property)
	if err == nil {
		traced.Finally = nil
	}
	return traced, err
}

// replay plays one schedule, and reports on it if it breaks its property.
func (e *Explorer) replay(late check.Overtime, word string) (*Report, error) {
	s := e.schedule
	m, err := e.model(e.trees)
	if err != nil {
		return nil, err
	}
	path, err := s.follow(m)
	if err != nil {
		return nil, err
	}
	traced, err := e.trace(m, path, s.property)
	if err != nil {
		return nil, err
	}
	player := traced.NewPlayer(s.property, world.Listener{})
	if err := player.Play(); err != nil {
		return nil, err
	}
	if player.Observer.Violated == 0 && (s.property != monitor.DeadlockFree || !someoneWaits(player, traced.Scenario)) {
		return nil, nil
	}
	p := result.Property{Name: m.NameOf(s.property), Verdict: result.Violated}
	if err := e.illustrate(late, &p, traced, traced); err != nil {
		return nil, err
	}
	c := &result.Check{Format: result.Format, Subject: p.Run.Subject, Verdict: result.Violated, States: int64(len(path.Moves)) + 1, Properties: []result.Property{p}}
	return &Report{Check: c, Schedules: map[string]string{p.Name: word}}, nil
}
