package check

import (
	"context"
	"fmt"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Decide gives a verdict on each of a model's properties. A goal is reached by a path that violates its opposite,
// so the same searches decide both kinds.
func Decide(ctx context.Context, m *world.Model, o Options) (*Verdicts, error) {
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	var goals []monitor.Goal
	searched := m.Within(ctx)
	searched.Properties &^= monitor.Reachable
	for _, g := range m.Goals {
		if m.Properties.Has(g.Property) {
			goals = append(goals, g)
			searched.Properties = searched.Properties&^g.Property | g.Opposite.Property
		}
	}
	v, err := refute(ctx, searched, o)
	if err != nil {
		return nil, err
	}
	for _, g := range goals {
		switch {
		case v.Undecided.Has(g.Opposite.Property):
			v.Undecided |= g.Property
		case !v.Violated.Has(g.Opposite.Property):
			v.Violated, v.missed = v.Violated|g.Property, append(v.missed, g)
		}
	}
	v.model = m
	v.Violated &= m.Properties
	v.Undecided &= m.Properties &^ v.Violated
	return v, nil
}

// HasSchedule reports whether a property is violated by a schedule, which Witness gives. A missed goal has none.
func (v *Verdicts) HasSchedule(property monitor.Set) bool {
	_, found := v.paths[property]
	return found
}

// explainMissed gives a property its finding, if it is violated because no schedule reaches a goal.
func (v *Verdicts) explainMissed(p *result.Property) {
	for _, g := range v.missed {
		if g.Property != v.model.Named(p.Name) {
			continue
		}
		sentence := fmt.Sprintf("No schedule ends with `%s` true.", scenario.OneLine(g.Opposite.Text.SQL))
		if p.Finding != nil {
			p.Finding.Notes = append(p.Finding.Notes, sentence)
			continue
		}
		p.Anomaly = "unreachable outcome"
		p.Finding = &result.Finding{Property: p.Name, Anomaly: p.Anomaly, Summary: sentence}
	}
}
