package html

import (
	"fmt"
	"io"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

type diagnosisView struct {
	heading
	Logged       []loggedView
	Notes        []string
	Ask          string // for the Needs
	Needs        []string
	Explanations []explanationView
	Others       []statementsView
}

type loggedView struct {
	Session session
	SQL     string
	Lines   []string
}

type explanationView struct {
	Title, Collision     string
	Guesses, Differences []string
	Alternatives         []statementsView
	Story                *story
}

type statementsView struct {
	Title string
	SQL   []string
}

// Diagnosis writes the page of a deadlock log.
func Diagnosis(w io.Writer, d *result.Diagnosis) error {
	p := new(page)
	view := diagnosisView{
		heading: heading{Command: "diagnose", File: d.File, Tone: unknown, Status: report.DiagnosisStatus(d), Facts: report.DiagnosisFacts(d)},
		Notes:   d.Notes, Ask: report.Needs, Needs: d.Needs,
	}
	if d.Stopped != nil {
		view.Notes = append([]string{report.WhyStopped(d.Stopped)}, d.Notes...)
	}
	for i, t := range d.Transactions {
		view.Logged = append(view.Logged, loggedView{p.session(t.Session), report.Excerpt(t.SQL), report.Logged(d, i)})
	}
	for i, e := range d.Explanations {
		shown := explanationView{
			Title: fmt.Sprint("Explanation ", i+1), Collision: report.Collision(d, e), Guesses: e.Guesses, Differences: e.Differences, Story: p.played(e.Run),
		}
		for _, a := range e.Alternatives {
			shown.Alternatives = append(shown.Alternatives, statementsView{report.InsteadOf(e, a), report.Excerpts(a.SQL)})
		}
		if i == 0 {
			view.Tone, shown.Title = bad, "The likeliest explanation"
		}
		shown.Story.attach(fmt.Sprint("explanation-", i+1), e.Scenario)
		view.Explanations = append(view.Explanations, shown)
	}
	for _, other := range d.Others {
		view.Others = append(view.Others, statementsView{report.Occurrences(other), report.Excerpts(other.SQL)})
	}
	return write(w, d.File+": "+view.Status, "diagnose", view)
}
