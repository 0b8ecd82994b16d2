package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/props"
)

// brokenSetUp is the one anomaly in which no schedule plays a part.
const brokenSetUp = "broken set-up"

// Promise says in a few words what a property means when it holds.
func Promise(property string) string {
	p, _ := props.Named(property)
	return p.Promise()
}

// Rerun says how to play a violation again: a few words, and lines to be copied as they are.
type Rerun func(result.Property) (words, verbatim string)

// Check returns the whole report of a check: the verdicts, each violation explained, and the assumptions.
// Without a Rerun, each violation ends with its counterexample's file.
func Check(c *result.Check, style Style, rerun Rerun) string {
	p := newPage(style)
	p.headline(c)
	p.subject(c.Subject, phrase.Counted(c.States, "state"))
	p.gap()
	p.verdicts(c)
	for _, surprise := range p.wording.surprises(c) {
		p.gap()
		p.text(0, red.of(surprise))
	}
	p.risks(c)
	p.stopped(c.Stopped)
	p.smallerSearch(c)
	for i, property := range c.Properties {
		if property.Verdict == result.Violated {
			p.violation(property, c.Properties[:i], rerun)
		}
	}
	if explainsRisks(c) {
		p.explainRisks(c.Risks, rerun)
	}
	p.assumptions(c)
	return p.String()
}

// smallerSearch says what may let a search that met a limit finish.
func (p *page) smallerSearch(c *result.Check) {
	if c.Stopped == nil || c.Stopped.Reason == "random" || c.Stopped.Reason == "max-plans" || c.Stopped.Reason == "max-loops" {
		return
	}
	advice := "Fewer sessions, or fewer rows under the scans, make the search smaller."
	if c.Grain == "lock" {
		advice += " So does " + p.wording.coarser + ", which leaves out races inside a statement."
	}
	p.gap()
	p.text(0, plain.of(advice))
}

// Headline returns the first line of a check's report alone.
func Headline(c *result.Check, style Style) string {
	p := newPage(style)
	p.headline(c)
	return p.String()
}

func (p *page) headline(c *result.Check) {
	standing := StandingOf(c)
	if explainsRisks(c) {
		standing = max(standing, Undecided)
	}
	p.title(standing.tone(), c.File, Status(c))
}

// Status sums up a check in a few words.
func Status(c *result.Check) string {
	var violated []string
	for _, property := range c.Properties {
		if anomaly := cmp.Or(property.Anomaly, property.Name); property.Verdict == result.Violated && !slices.Contains(violated, anomaly) {
			violated = append(violated, anomaly)
		}
	}
	standing, words := StandingOf(c), "holds"
	switch {
	case len(Surprises(c)) > 0:
		words = "NOT AS EXPECTED"
	case standing == Failed:
		words = "VIOLATED: " + strings.Join(violated, ", ")
	case standing == Undecided:
		words = "INCOMPLETE"
	case len(violated) > 0:
		words = "violated, as expected: " + strings.Join(violated, ", ")
	case len(c.Risks) > 0:
		words = "holds as written, but " + c.Risks[0].Summary
	}
	return words
}

func (p *page) verdicts(c *result.Check) {
	var rows [][]cell
	for _, property := range c.Properties {
		detail := faint.of(Promise(property.Name))
		switch {
		case property.Verdict == result.Incomplete:
			detail = faint.of("no violation found so far")
		case property.Verdict == result.Violated && property.Expected == result.Violated:
			detail = plain.of(property.Anomaly + ", as " + p.wording.expecter + " expects")
		case property.Verdict == result.Violated:
			detail = plain.of(property.Anomaly)
		}
		rows = append(rows, []cell{plain.of(property.Name), verdictCell(property.Verdict), detail})
	}
	p.table(margin, rows)
}

func verdictCell(v result.Verdict) cell {
	switch v {
	case result.Holds:
		return green.of("holds")
	case result.Violated:
		return red.of("VIOLATED")
	}
	return yellow.of(string(v))
}

// violation explains one property's counterexample. A schedule that an earlier one has shown is not shown again.
func (p *page) violation(property result.Property, earlier []result.Property, rerun Rerun) {
	p.section(findingTitle(FindingOf(property)))
	p.explanation(property, earlier, rerun)
}

func (p *page) explanation(property result.Property, earlier []result.Property, rerun Rerun) {
	finding := FindingOf(property)
	p.text(0, plain.of(phrase.Sentence(finding.Summary)))
	if run := property.Run; run != nil && finding.Anomaly != brokenSetUp {
		schedule := ScheduleText(run)
		twin := slices.IndexFunc(earlier, func(e result.Property) bool { return e.Run != nil && ScheduleText(e.Run) == schedule })
		if twin >= 0 {
			p.gap()
			p.text(0, plain.of("The schedule is the one shown for "+earlier[twin].Name+"."))
		} else {
			p.schedule(run, property.Counterexample != property.Trace)
		}
	}
	p.evidence(finding)
	if property.Run != nil {
		p.commands(EndingsTitle, property.Run.Commands)
	}
	if property.Counterexample == "" {
		return // no one schedule shows it
	}
	words, verbatim := "As a scenario file, for `explore run`:", property.Counterexample
	if rerun != nil {
		words, verbatim = rerun(property)
	}
	if words != "" {
		p.gap()
		p.text(0, plain.of(words))
	}
	for line := range strings.Lines(SafeLines(verbatim)) {
		p.verbatim(plain.of(strings.TrimSuffix(line, "\n")))
	}
}

// FindingOf returns a violation's finding, or what is known without one.
func FindingOf(property result.Property) *result.Finding {
	return cmp.Or(property.Finding, &result.Finding{Property: property.Name, Anomaly: property.Anomaly})
}

func (p *page) schedule(run *result.Run, shrunk bool) {
	p.startingRows(run, noRowsNeeded)
	if shrunk {
		p.heading("Schedule, cut down to what matters")
	} else {
		p.heading("Schedule")
	}
	p.steps(run, false)
}

// ScheduleText returns a run's rows and steps. It is equal for runs that show the same.
func ScheduleText(run *result.Run) string {
	p := newPage(Style{})
	p.schedule(run, false)
	return p.String()
}

// assumptions says what the verdicts rest on, and how far a "holds" reaches.
func (p *page) assumptions(c *result.Check) {
	has := func(v result.Verdict) bool {
		return slices.ContainsFunc(c.Properties, func(p result.Property) bool { return p.Verdict == v })
	}
	if explainsRisks(c) || has(result.Violated) && (len(c.Plans) > 0 || has(result.Holds)) {
		p.section(bold.of("assumptions"))
	}
	p.programs(c.Subject)
	p.plans(plansTitle, c.Plans)
	if has(result.Holds) {
		p.gap()
		p.text(0, faint.of(p.wording.coverage(c.Subject)))
	}
	if covered := RiskCoverage(c); covered != "" && (has(result.Holds) || len(c.Risks) > 0) {
		p.gap()
		p.text(0, faint.of(covered))
	}
}

// Coverage says how far a "holds" reaches.
func Coverage(s result.Subject) string { return commandWording.coverage(s) }

func (w wording) coverage(s result.Subject) string {
	switches, purge := "between any two lock requests", "may run at any moment"
	if s.Grain == "statement" {
		switches = "only where a statement ends or waits"
	}
	if s.Purge == "never" {
		purge = "never runs"
	}
	text := `"Holds" covers every interleaving of these statements on these rows: sessions switch ` + switches +
		", and purge " + purge + "."
	if s.LockTimeouts {
		text += " Any wait may time out."
	}
	if len(s.Commands) > 0 {
		return text + " No time passes. It says nothing of other rows, arguments or plans, or of what the commands share outside the database."
	}
	if s.AllPlans {
		return text + " The other indexes, scans and join orders that an optimizer picks were tried. It says nothing of other rows or statements."
	}
	return text + " It says nothing of other rows, statements or plans" + w.morePlans + "."
}
