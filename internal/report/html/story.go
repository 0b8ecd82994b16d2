package html

import (
	"encoding/base64"
	"html/template"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

// story is one schedule, with what is wrong with it.
type story struct {
	Anchor    string
	Side      string // in a comparison, the side on which it was played
	Findings  []finding
	Stepper   *stepper
	Changes   []contrast // each table at the start, and at the end if that differs
	ShowsRows bool       // the changes are unfolded from the start
	Endings   *commandTable
	Files     []scenarioFile
}

type finding struct {
	Property, Anomaly, Adya, Summary string
	Cycle                            *cycle
	Reasons                          []reason
	Contrasts                        []contrast
	Notes                            []string
}

// reason is an edge in words.
type reason struct {
	From, To session
	Why      string
	Steps    []stepLink
}

type stepLink struct {
	Number int
	Anchor string
}

// scenarioFile is a file to copy or save. Its Text is for reading, and its Link has the exact bytes.
type scenarioFile struct {
	Name, Text string
	Link       template.URL
}

// story starts one without findings. The run may be nil.
func (p *page) story(run *result.Run) *story {
	s := &story{Anchor: p.anchor("schedule")}
	if run != nil {
		p.introduce(run.Sessions)
		s.Stepper, s.Changes = p.stepper(run, s.Anchor), changes(run)
		s.Endings = commandsOf(report.EndingsTitle, run.Commands)
	}
	return s
}

// played is the story of a run with its own findings.
func (p *page) played(run *result.Run) *story {
	s := p.story(run)
	s.ShowsRows = true
	for i := range run.Findings {
		s.Findings = append(s.Findings, p.finding(&run.Findings[i], s))
	}
	return s
}

func (s *story) attach(name, text string) {
	if text != "" {
		link := "data:application/sql;base64," + base64.StdEncoding.EncodeToString([]byte(text))
		s.Files = append(s.Files, scenarioFile{name + ".sql", report.SafeLines(text), template.URL(link)})
	}
}

func (p *page) finding(f *result.Finding, s *story) finding {
	view := finding{Property: f.Property, Anomaly: f.Anomaly, Adya: f.Adya, Summary: f.Summary, Cycle: p.cycle(f.Edges), Notes: f.Notes}
	for _, edge := range f.Edges {
		r := reason{From: p.session(edge.From), To: p.session(edge.To), Why: edge.Why}
		first, last := min(edge.FromStep, edge.ToStep), max(edge.FromStep, edge.ToStep)
		r.Steps = s.Stepper.links(first)
		if last != first {
			r.Steps = append(r.Steps, s.Stepper.links(last)...)
		}
		view.Reasons = append(view.Reasons, r)
	}
	for _, c := range f.Contrasts {
		view.Contrasts = append(view.Contrasts, contrastOf(c))
	}
	return view
}
