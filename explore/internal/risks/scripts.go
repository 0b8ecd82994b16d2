package risks

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// scripts is the subject whose sessions are those of a scenario file.
type scripts struct{ *neighbourhood }

func (s scripts) examine(v variant, work func(*world.Model)) error {
	m, err := s.compile(v)
	if err == nil {
		work(m)
	}
	return err
}

func (s scripts) compile(v variant) (*world.Model, error) {
	if len(v) == 0 {
		return s.model, nil
	}
	base, setup, err := s.load(v)
	if err != nil {
		return nil, err
	}
	file := *s.model.Scenario
	file.Setup = setup
	if base != s.model.Base {
		file.Timeline = s.model.Pinned() // or else a row could be blamed for a change of plan
	}
	plans := map[int][]world.OtherPlan{}
	for _, c := range v {
		for at, others := range c.plans {
			plans[at] = append(plans[at], others...)
		}
		if c.joiner != "" {
			file.Timeline = slices.Concat(file.Timeline, c.joins)
			file.Sessions = append(slices.Clip(file.Sessions), c.joiner)
		}
	}
	return base.CompileWith(&file, plans)
}

// simplerStates bounds each search for a simpler schedule than the one that was hit.
const simplerStates = 2_000

func (s scripts) counterexample(late check.Overtime, h hit) (*result.Property, error) {
	m := h.model.Within(late.Last)
	o := check.Options{MaxStates: simplerStates, Workers: 1, Unreduced: s.options.Unreduced, Scenes: s.options.Scenes}
	path, err := check.Simplest(late.Search, m.Within(late.Search), h.property, h.path, o)
	if err != nil {
		return nil, err
	}
	trace, err := m.Trace(path, h.property)
	if err != nil {
		return nil, err
	}
	s.startWith(trace, h.variant.recent())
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
func (s scripts) startWith(trace *scenario.Scenario, statements []string) {
	if statements == nil {
		return
	}
	name := freshName(s.model.Scenario, "earlier")
	trace.Sessions = slices.Concat([]string{name}, trace.Sessions)
	for _, sql := range slices.Backward(statements) {
		trace.Timeline = slices.Insert(trace.Timeline, 0, scenario.Entry{Session: name, Text: s.text(sql)})
	}
}
