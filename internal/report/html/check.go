package html

import (
	"io"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

// Checks gathers checks into one page. The zero value is ready to use.
type Checks struct {
	page  page
	files []checkView
	tally report.Tally
}

type checksView struct {
	Tally string
	Files []checkView
}

type checkView struct {
	heading
	Anchor    string
	Problem   string // why the file could not be checked
	Verdicts  []verdict
	Surprises []string
	Stopped   string
	Stories   []*story
	Risks     []risk
	Assumed   assumptions
}

// verdict is one property's line or cell in a table of verdicts.
type verdict struct {
	Property, Promise string
	Tone              tone
	Verdict           result.Verdict
	Anomaly           string
	Expected          bool   // a violation that the file pins
	Anchor            string // of the story that explains it
}

// assumptions is what verdicts rest on.
type assumptions struct {
	Plans    []planTable
	Commands *commandTable
	Volatile volatileTable
	Coverage string
	Warnings []string
}

type planTable struct {
	Label string
	Plans []plan
}

type plan struct {
	Line      int
	SQL, Path string
}

var verdictTones = map[result.Verdict]tone{result.Holds: good, result.Violated: bad, result.Incomplete: unknown}

// Add takes a file's check.
func (c *Checks) Add(check *result.Check) {
	view := checkView{
		heading: heading{
			Command: "check", File: check.File, Tone: standingTones[report.StandingOf(check)], Status: report.Status(check),
			Facts: append(report.Facts(check.Subject), phrase.Counted(check.States, "state")),
		},
		Anchor:    c.page.anchor("file"),
		Surprises: report.Surprises(check),
		Stopped:   report.WhyStopped(check.Stopped),
		Assumed:   assumptions{Plans: planTables("", check.Plans), Coverage: coverage(check), Warnings: check.Warnings}.withPrograms(check.Subject),
	}
	view.Verdicts, view.Stories = c.page.verdicts(check)
	view.Risks = c.page.risks(check, "")
	if view.Tone == good && len(view.Stories) > 0 {
		view.Tone = pinned
	} else if view.Tone == good && len(view.Risks) > 0 {
		view.Tone = unknown
	}
	c.files = append(c.files, view)
	c.tally.Checked[report.StandingOf(check)]++
}

// AddError takes a file that could not be checked.
func (c *Checks) AddError(file string, err error) {
	c.tally.Refused++
	c.files = append(c.files, checkView{
		heading: heading{Command: "check", File: file, Tone: unknown, Status: "not checked"},
		Anchor:  c.page.anchor("file"), Problem: err.Error(),
	})
}

// Write writes the page. With several files, it opens with a list of them.
func (c *Checks) Write(w io.Writer) error {
	if len(c.files) == 1 {
		return write(w, c.files[0].File+": "+c.files[0].Status, "check", c.files[0])
	}
	view := checksView{strings.TrimSpace(c.tally.Text(report.Style{})), c.files}
	return write(w, view.Tally, "checks", view)
}

// verdicts also explains the violations. Those that one schedule shows share a story.
func (p *page) verdicts(check *result.Check) (verdicts []verdict, stories []*story) {
	bySchedule := map[string]*story{}
	for _, property := range check.Properties {
		v := verdict{
			Property: property.Name, Promise: report.Promise(property.Name), Tone: verdictTones[property.Verdict],
			Verdict: property.Verdict, Anomaly: property.Anomaly, Expected: property.Expected == result.Violated,
		}
		if property.Verdict == result.Violated {
			schedule := property.Name
			if property.Run != nil {
				schedule = report.ScheduleText(property.Run)
			}
			s := bySchedule[schedule]
			if s == nil {
				s = p.story(property.Run)
				bySchedule[schedule] = s
				stories = append(stories, s)
			}
			s.Findings = append(s.Findings, p.finding(report.FindingOf(property), s))
			s.attach(property.Name, property.Counterexample)
			v.Anchor = s.Anchor
		}
		verdicts = append(verdicts, v)
	}
	return verdicts, stories
}

// coverage says how far a "holds" reaches, if there is one.
func coverage(check *result.Check) string {
	for _, property := range check.Properties {
		if property.Verdict == result.Holds {
			return strings.TrimSpace(report.Coverage(check.Subject) + " " + report.RiskCoverage(check))
		}
	}
	return ""
}

// planTables returns one table, or none if there are no plans.
func planTables(label string, plans []result.Plan) []planTable {
	if len(plans) == 0 {
		return nil
	}
	table := planTable{Label: label}
	for _, p := range plans {
		table.Plans = append(table.Plans, plan{p.Line, oneLine(p.SQL), report.AccessPath(p)})
	}
	return []planTable{table}
}
