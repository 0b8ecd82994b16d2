package world

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// MaxPlans is the most plans that are tried for one statement. Their number is exponential in its tables.
const MaxPlans = 128

// OtherPlan is a plan that a server may pick in place of the planner's.
type OtherPlan struct {
	Directive string
	Changes   []plan.Alternative
	Plan      *plan.Statement
}

// Odds returns how readily a server picks the plan. Each change after the first makes that less likely.
func (p OtherPlan) Odds() (odds plan.Odds) {
	for _, change := range p.Changes {
		odds = max(odds, change.Odds)
	}
	return min(odds+plan.Odds(len(p.Changes)-1), plan.Unlikely)
}

// withCountedIndexes adds to an index directive the indexes that were chosen by the set-up's rows, so that a
// trace keeps them when it loses rows.
func withCountedIndexes(directive string, p *plan.Statement) string {
	for _, scan := range p.Scans {
		if scan.Pin != "" {
			directive = strings.TrimPrefix(directive+","+scan.Pin, ",")
		}
	}
	return directive
}

// Pinned returns the model's timeline, with directives that keep its plans whatever the rows.
func (m *Model) Pinned() []scenario.Entry {
	timeline := slices.Clone(m.Scenario.Timeline)
	for at, entry := range timeline {
		if entry.Kind == scenario.Statement && m.Statements[at] != nil {
			timeline[at].Index = withCountedIndexes(entry.Index, m.Statements[at][0].Plan)
		}
	}
	return timeline
}

// OtherPlans returns up to so many other plans of an entry of the timeline, the nearest first, and whether that is all.
func (m *Model) OtherPlans(at, limit int) (others []OtherPlan, all bool) {
	c := &timelineCompiler{Model: new(*m), catalogs: []*schema.Catalog{m.Data.Catalog()}}
	if m.Scenario.Timeline[at].Kind != scenario.Statement || m.Statements[at] == nil {
		return nil, true
	}
	return c.otherPlans(at, m.Statements[at][0].Plan, limit)
}

// AddPlan lets the statement of a point also run under an index directive, unless no server would plan it so.
func (b *Base) AddPlan(p *Point, directive string) {
	text := p.Options[0].Text
	s, err := b.prepare(text, b.Data.Catalog(), compile.Statement, compile.Options{Index: directive})
	if err == nil && !s.Plan.Choices.Farfetched {
		p.Options, p.Entries = append(p.Options, s), append(p.Entries, scenario.Entry{Text: text, Index: directive})
	}
}

// otherOptions returns a statement's entry once for each other plan that the search is to try.
func (c *timelineCompiler) otherOptions(at int, chosen *plan.Statement) (options []scenario.Entry) {
	entry, others := c.Scenario.Timeline[at], c.given[at]
	if c.Settings.AllPlans {
		var all bool
		others, all = c.otherPlans(at, chosen, MaxPlans-1)
		if !all && !slices.Contains(c.TooManyPlans, entry.Text.Pos) {
			c.TooManyPlans = append(c.TooManyPlans, entry.Text.Pos)
		}
	}
	for _, other := range others {
		entry.Index = other.Directive
		options = append(options, entry)
	}
	return options
}

// otherPlans changes one decision at a time, breadth first. A changed plan is compiled to learn its own alternatives,
// since the paths that a table has depend on the tables that are read before it.
func (c *timelineCompiler) otherPlans(at int, chosen *plan.Statement, limit int) (others []OtherPlan, all bool) {
	entry := c.Scenario.Timeline[at]
	quoting, err := c.quotingAt(at)
	if entry.Index != "" || err != nil {
		return nil, true
	}
	tried, known := map[string]bool{}, map[string]bool{outline(chosen): true}
	for queue := []OtherPlan{{Plan: chosen}}; len(queue) > 0; queue = queue[1:] {
		for _, next := range queue[0].neighbours() {
			if tried[next.Directive] {
				continue
			}
			tried[next.Directive], entry.Index = true, next.Directive
			s, err := c.compileOption(entry, quoting)
			if c.Stopped() != nil {
				return others, false
			}
			if err != nil || s.Plan.Choices.Farfetched || known[outline(s.Plan)] {
				continue
			}
			if len(others) == limit {
				return others, false
			}
			next.Plan, known[outline(s.Plan)] = s.Plan, true
			others, queue = append(others, next), append(queue, next)
		}
	}
	return others, true
}

// neighbours returns the plans with one more change. The order of the tables is settled before their paths.
func (p OtherPlan) neighbours() (next []OtherPlan) {
	settled := slices.ContainsFunc(p.Changes, func(a plan.Alternative) bool { return !a.Kind.Reorders() })
	for _, a := range p.Plan.Choices.Alternatives {
		decided := slices.ContainsFunc(p.Changes, func(made plan.Alternative) bool { return made.Subject == a.Subject })
		if decided || settled && a.Kind.Reorders() {
			continue
		}
		changes := append(slices.Clip(p.Changes), a)
		var entries []string
		for _, change := range changes {
			entries = append(entries, change.Entry)
		}
		if !a.Kind.Reorders() {
			entries = append(entries, p.Plan.Choices.Orders...)
		}
		slices.Sort(entries)
		next = append(next, OtherPlan{Directive: strings.Join(slices.Compact(entries), ", "), Changes: changes})
	}
	return next
}

// outline is equal for plans of one statement that read the same way.
func outline(p *plan.Statement) string {
	var text strings.Builder
	for _, scan := range p.Scans {
		fmt.Fprintln(&text, scan.Alias, scan.Index.Name, scan.Access, scan.Condition, scan.Ordered)
	}
	return text.String()
}
