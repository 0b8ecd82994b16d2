package explain

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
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
	s.Warnings = append(s.Warnings, unvariedPlans(m)...)
	return s
}

// nestedStatements returns those of the stored programs and loops that the sessions may run.
func nestedStatements(m *world.Model) (all []*plan.Nested) {
	for _, options := range m.Statements {
		if options != nil {
			all = slices.AppendSeq(all, options[0].Plan.AllNested())
		}
	}
	return all
}

// unvariedPlans warns that --plans all leaves out what the index directive cannot name.
func unvariedPlans(m *world.Model) (warnings []string) {
	for _, n := range nestedStatements(m) {
		if m.Settings.AllPlans && len(n.Plan.Choices.Alternatives) > 0 {
			warning := source.Errorf(n.Text.Pos, "only the plan assumed is tried for this statement, since it is in a stored program or a loop")
			warnings = lists.AppendNew(warnings, warning.Error())
		}
	}
	return warnings
}

func plans(m *world.Model) (plans []result.Plan) {
	type use struct {
		line, scan int
		sql        string
	}
	seen := map[use]bool{}
	add := func(text source.Text, scan *plan.Scan, others []string) {
		p := result.Plan{
			Line: text.Pos.Line, SQL: scenario.OneLine(text.SQL), Table: scan.Index.Table.Name, Index: scan.Index.Name,
			Access: scan.Access, Others: others,
		}
		if scan.Alias != p.Table {
			p.Alias = scan.Alias
		}
		if key := (use{p.Line, scan.ID, p.SQL}); !seen[key] {
			seen[key] = true
			plans = append(plans, p)
		}
	}
	for _, options := range m.Statements {
		if options == nil {
			continue
		}
		for _, scan := range options[0].Plan.Scans {
			add(options[0].Text, scan, scan.Others)
		}
	}
	for _, n := range nestedStatements(m) {
		for _, scan := range n.Plan.Scans {
			add(n.Text, scan, nil) // no directive can ask for another
		}
	}
	slices.SortStableFunc(plans, func(a, b result.Plan) int { return a.Line - b.Line })
	return plans
}
