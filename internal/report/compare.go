package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

const maxComparedIntervals = 10

// Comparison returns the report of a comparison: the verdicts, what differs, and the conclusion last.
func Comparison(c *result.Comparison, style Style) string {
	p := newPage(style)
	if c.Workloads != nil {
		p.workloads(c)
		return p.String()
	}
	var labels []string
	for _, v := range c.Variants {
		labels = append(labels, v.Label)
	}
	p.title(bold, c.File, strings.Join(labels, " against "))
	p.subject(SharedSubject(c))
	p.gap()
	p.verdictGrid(c)
	for _, why := range WhyIncomplete(c) {
		p.gap()
		p.text(0, yellow.of(why))
	}
	p.summaries(c)
	p.comparedRisks(c)
	p.differences(c.Differences)
	p.statementLocks(c.Statements, labels)
	p.volatile(SharedSubject(c).Volatile)
	p.comparedPlans(c)
	p.section(bold.of("conclusion"))
	p.text(0, bold.of(c.Conclusion))
	return p.String()
}

// WhyIncomplete has a few sentences for each reason that stopped one of a comparison's searches.
func WhyIncomplete(c *result.Comparison) (reasons []string) {
	for _, v := range c.Variants {
		if stop := cmp.Or(v.Check.Stopped, v.Stopped); stop != nil {
			why := WhyStopped(&result.Stop{Reason: stop.Reason, Covered: "There may be more violations and outcomes than are shown"})
			if !slices.Contains(reasons, why) {
				reasons = append(reasons, why)
			}
		}
	}
	return reasons
}

// SharedSubject is the first variant's subject, without what sets the variants apart.
func SharedSubject(c *result.Comparison) result.Subject {
	s := c.Variants[0].Check.Subject
	for _, v := range c.Variants {
		if v.Check.Engine != s.Engine {
			s.Engine = ""
		}
		if v.Check.Isolation != s.Isolation {
			s.Isolation = ""
		}
	}
	return s
}

// verdictGrid has a column for each variant, or a table for each where that is too wide.
func (p *page) verdictGrid(c *result.Comparison) {
	grid := [][]cell{{{}}}
	for _, property := range c.Variants[0].Check.Properties {
		grid = append(grid, []cell{plain.of(property.Name)})
	}
	last := len(grid)
	grid = append(grid, []cell{plain.of("outcomes")})
	for _, v := range c.Variants {
		grid[0] = append(grid[0], bold.of(v.Label))
		for i, property := range v.Check.Properties {
			verdict := verdictCell(property.Verdict)
			if property.Anomaly != "" {
				verdict = red.of(verdict.text + ": " + property.Anomaly)
			}
			grid[1+i] = append(grid[1+i], verdict)
		}
		count := plain.of(phrase.Grouped(v.Outcomes))
		if v.Stopped != nil {
			count = yellow.of(count.text + " so far")
		}
		grid[last] = append(grid[last], count)
	}
	if p.fits(margin, grid) || len(c.Variants) <= 3 {
		p.table(margin, grid)
		return
	}
	for i, v := range c.Variants {
		var rows [][]cell
		for _, row := range grid[1:] {
			rows = append(rows, []cell{row[0], row[1+i]})
		}
		p.heading(v.Label)
		p.table(margin, rows)
	}
}

// summaries says in a sentence what each violation is, once for the variants that agree on it.
func (p *page) summaries(c *result.Comparison) {
	var sentences labelled
	for _, v := range c.Variants {
		for _, property := range v.Check.Properties {
			if property.Finding != nil {
				sentences.add(withoutSteps(property.Finding.Summary), v.Label)
			}
		}
	}
	p.gap()
	for _, text := range sentences.texts {
		p.item(margin, faint.of("-"), plain.of(sidesOf(c, sentences.labels[text])+": "+text))
	}
}

// sidesOf opens a sentence about the variants with some labels.
func sidesOf(c *result.Comparison, labels []string) string {
	if len(labels) == len(c.Variants) {
		return "On each side"
	}
	return "With " + phrase.Listed(labels, "or")
}

// Differences is the outcomes that the same variants have.
type Differences struct {
	Title    string
	Outcomes []result.Difference
}

// GroupDifferences keeps the order in which the groups first appear.
func GroupDifferences(all []result.Difference) (groups []Differences) {
	for _, d := range all {
		sides := "with " + phrase.Listed(d.Possible, "or") + ", never with " + phrase.Listed(d.Impossible, "or")
		at := slices.IndexFunc(groups, func(g Differences) bool { return g.Title == sides })
		if at < 0 {
			at = len(groups)
			groups = append(groups, Differences{Title: sides})
		}
		groups[at].Outcomes = append(groups[at].Outcomes, d)
	}
	for i, g := range groups {
		groups[i].Title = phrase.Counted(len(g.Outcomes), "outcome") + " " + g.Title
	}
	return groups
}

// differences writes the outcomes that have a Run, under the variants that have them, and counts the rest.
func (p *page) differences(all []result.Difference) {
	if len(all) > 0 && all[0].Run != nil {
		p.startingRows(all[0].Run, noStartingRows)
	}
	for _, group := range GroupDifferences(all) {
		p.section(bold.of(group.Title))
		for i, d := range group.Outcomes {
			if d.Run == nil {
				p.gap()
				p.text(0, faint.of(fmt.Sprintf("And %s more: --format json has each with its schedule.", phrase.Grouped(len(group.Outcomes)-i))))
				break
			}
			p.oneSidedOutcome(d, i+1)
		}
	}
}

func (p *page) oneSidedOutcome(d result.Difference, number int) {
	title := fmt.Sprint("Outcome ", number)
	var anomalies []string
	for _, f := range d.Run.Findings {
		if !slices.Contains(anomalies, f.Anomaly) {
			anomalies = append(anomalies, f.Anomaly)
		}
	}
	if len(anomalies) > 0 {
		title += ": " + strings.Join(anomalies, ", ")
	}
	p.heading(title)
	p.steps(d.Run, false)
	p.gap()
	p.finalRows(ChangedTables(d.Run), d.Run.Columns, d.Run.Initial, "at the start")
}

func (p *page) statementLocks(statements []result.StatementLocks, labels []string) {
	if len(statements) == 0 {
		return
	}
	p.section(bold.of("locks that each statement adds, with its session running alone"))
	for _, s := range statements {
		p.gap()
		p.item(0, bold.of(fmt.Sprintf("%s, line %d:", sessionName(s.Session), s.Line)), plain.of(oneLine(s.SQL)))
		if SameLocks(s) {
			p.table(margin, lockRows("the same on each", s.Locks[0]))
			continue
		}
		var rows [][]cell
		for i, locks := range s.Locks {
			rows = append(rows, lockRows(labels[i], locks)...)
		}
		p.table(margin, rows)
	}
}

// SameLocks reports whether a statement takes the same locks in every variant.
func SameLocks(s result.StatementLocks) bool {
	return !slices.ContainsFunc(s.Locks, func(locks []result.Lock) bool { return !slices.EqualFunc(locks, s.Locks[0], sameLock) })
}

func sameLock(a, b result.Lock) bool {
	return a.Table == b.Table && a.Index == b.Index && a.Mode == b.Mode && a.Data == b.Data
}

func lockRows(label string, locks []result.Lock) (rows [][]cell) {
	if len(locks) == 0 {
		return [][]cell{{faint.of(label), plain.of("none")}}
	}
	unruled := slices.Clone(locks)
	for i := range unruled {
		unruled[i].Rule = ""
	}
	for _, g := range GroupLocks(unruled) {
		rows = append(rows, []cell{faint.of(label), plain.of(g.words(maxComparedIntervals))})
		label = ""
	}
	return rows
}

// SamePlans reports whether all variants assume the same plans.
func SamePlans(c *result.Comparison) bool {
	samePlan := func(a, b result.Plan) bool { return a.Line == b.Line && AccessPath(a) == AccessPath(b) }
	first := c.Variants[0].Check.Plans
	return !slices.ContainsFunc(c.Variants, func(v result.Variant) bool { return !slices.EqualFunc(v.Check.Plans, first, samePlan) })
}

// comparedPlans writes the plans once, or for each variant if they differ.
func (p *page) comparedPlans(c *result.Comparison) {
	if SamePlans(c) {
		p.plans(plansTitle, c.Variants[0].Check.Plans)
		return
	}
	for _, v := range c.Variants {
		p.plans("Plans assumed with "+v.Label, v.Check.Plans)
	}
}
