package explain

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Subject says on which assumptions a model is played.
func Subject(m *world.Model) result.Subject {
	s := result.Subject{File: m.Scenario.Name, Engine: m.Settings.Engine, Isolation: m.Settings.Isolation.String(), Plans: plans(m)}
	s.PlansFrom = m.Scenario.PlansFrom
	for _, rule := range m.Settings.Without {
		s.Without = append(s.Without, rule.String())
	}
	for _, v := range m.Settings.Set {
		s.Set = append(s.Set, v.Name+"="+v.Value)
	}
	for _, warning := range m.Scenario.Warnings {
		s.Warnings = append(s.Warnings, warning.Error())
	}
	return s
}

func plans(m *world.Model) (plans []result.Plan) {
	type use struct {
		line, scan int
		sql        string
	}
	seen := map[use]bool{}
	for _, options := range m.Statements {
		if options == nil {
			continue
		}
		s := options[0]
		for _, scan := range s.Plan.Scans {
			p := result.Plan{
				Line: s.Text.Pos.Line, SQL: scenario.OneLine(s.Text.SQL), Table: scan.Index.Table.Name, Index: scan.Index.Name,
				Access: scan.Access, Others: scan.Others,
			}
			if scan.Alias != p.Table {
				p.Alias = scan.Alias
			}
			if key := (use{p.Line, scan.ID, p.SQL}); !seen[key] {
				seen[key], plans = true, append(plans, p)
			}
		}
	}
	slices.SortStableFunc(plans, func(a, b result.Plan) int { return a.Line - b.Line })
	return plans
}
