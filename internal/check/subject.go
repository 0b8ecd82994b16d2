package check

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// subject says on which assumptions a model is played.
func subject(m *world.Model) result.Subject {
	s := result.Subject{File: m.Scenario.Name, Engine: m.Settings.Engine, Isolation: m.Settings.Isolation.String(), Plans: plans(m)}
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

// searchSubject adds what only a search assumes. Left has a bit for each session that disconnects.
func searchSubject(m *world.Model, left uint64) result.Subject {
	s := subject(m)
	s.Grain, s.Purge, s.OnError = string(m.Settings.Grain), string(m.Settings.Purge), string(m.Settings.OnError.Action)
	if s.AllPlans, s.LockTimeouts = m.Settings.AllPlans, m.Settings.LockTimeouts; m.Settings.OnError.Action == scenario.Retry {
		s.OnError += fmt.Sprintf(" %d", m.Settings.OnError.Retries)
	}
	for who, name := range m.Scenario.Sessions {
		if left&(1<<who) != 0 {
			s.Warnings = append(s.Warnings, fmt.Sprintf(
				"%s: session %s ends inside a transaction or holding table locks; it disconnects, which rolls back", m.Scenario.Name, name))
		}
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
