package html

import (
	"io"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

const (
	maxIntervals = 24 // of one statement's locks of one kind
	maxTurns     = 16 // in an outcome's heading
)

type comparisonView struct {
	heading
	Conclusion string
	Stopped    []string
	Sides      []side
	Risks      []risk
	Properties [][]verdict // each property on each side
	Statements []statementLocks
	Outcomes   []outcomeGroup
	Assumed    assumptions
}

type side struct {
	Label    string
	Outcomes int
	Partial  bool // there may be more outcomes
	Stories  []*story
}

type statementLocks struct {
	Session session
	Line    int
	SQL     string
	Same    bool
	Sides   [][]lockSet
}

// lockSet is the locks that differ only in what they cover.
type lockSet struct {
	shape
	Kind, Target string
	Rule         rule
	Intervals    []string
}

// outcomeGroup is the outcomes that the same sides have.
type outcomeGroup struct {
	Title    string
	Outcomes []outcome
	More     int
}

type outcome struct {
	*story
	Number    int
	Turns     []session // who sends each statement
	MoreTurns int
}

// Comparison writes the page of a comparison.
func Comparison(w io.Writer, c *result.Comparison) error {
	if c.Workloads != nil {
		return workloads(w, c)
	}
	p := new(page)
	view := comparisonView{
		heading:    heading{Command: "compare", File: c.File, Facts: report.Facts(report.SharedSubject(c))},
		Conclusion: c.Conclusion,
		Stopped:    report.WhyIncomplete(c),
		Properties: make([][]verdict, len(c.Variants[0].Check.Properties)),
		Assumed:    assumptions{Warnings: c.Warnings}.withPrograms(report.SharedSubject(c)),
	}
	for _, s := range c.Statements {
		view.Statements = append(view.Statements, p.statementLocks(s))
	}
	var labels []string
	for _, v := range c.Variants {
		verdicts, stories := p.verdicts(v.Check)
		for i, verdict := range verdicts {
			view.Properties[i] = append(view.Properties[i], verdict)
		}
		for _, s := range stories {
			s.Side = v.Label
		}
		view.Risks = append(view.Risks, p.risks(v.Check, v.Label)...)
		labels = append(labels, v.Label)
		view.Sides = append(view.Sides, side{v.Label, v.Outcomes, v.Stopped != nil, stories})
		view.Assumed.Plans = append(view.Assumed.Plans, planTables(v.Label, v.Check.Plans)...)
		if view.Assumed.Coverage == "" {
			view.Assumed.Coverage = coverage(v.Check)
		}
	}
	if report.SamePlans(c) {
		view.Assumed.Plans = planTables("", c.Variants[0].Check.Plans)
	}
	for _, group := range report.GroupDifferences(c.Differences) {
		view.Outcomes = append(view.Outcomes, p.outcomeGroup(group))
	}
	view.Status = strings.Join(labels, " against ")
	return write(w, c.File+": "+view.Status, "comparison", view)
}

func (p *page) statementLocks(s result.StatementLocks) statementLocks {
	view := statementLocks{Session: p.session(s.Session), Line: s.Line, SQL: oneLine(s.SQL), Same: report.SameLocks(s)}
	for _, locks := range s.Locks {
		var sets []lockSet
		for _, g := range report.GroupLocks(locks) {
			sets = append(sets, lockSet{shapeOf(g.Lock), g.Kind(), g.Target(), ruleOf(g.Rule), phrase.AtMost(maxIntervals, g.Intervals)})
		}
		view.Sides = append(view.Sides, sets)
	}
	return view
}

func (p *page) outcomeGroup(group report.Differences) outcomeGroup {
	view := outcomeGroup{Title: group.Title}
	for _, d := range group.Outcomes {
		if d.Run == nil {
			view.More++
			continue
		}
		s := outcome{story: p.played(d.Run), Number: len(view.Outcomes) + 1}
		s.Side = d.Possible[0]
		for _, step := range d.Run.Steps[:min(len(d.Run.Steps), maxTurns)] {
			s.Turns = append(s.Turns, p.session(step.Session))
		}
		s.MoreTurns = len(d.Run.Steps) - len(s.Turns)
		s.attach("outcome", d.Schedule)
		view.Outcomes = append(view.Outcomes, s)
	}
	return view
}

// Anomalies names what an outcome shows, each once.
func (s outcome) Anomalies() string {
	var names []string
	for _, f := range s.Findings {
		if !slices.Contains(names, f.Anomaly) {
			names = append(names, f.Anomaly)
		}
	}
	return strings.Join(names, ", ")
}
