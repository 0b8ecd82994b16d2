package report

import (
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// Run returns the report of one schedule. With locks, the lock table follows each step that changes it.
func Run(run *result.Run, style Style, locks bool) string {
	p := newPage(style)
	if played := phrase.Counted(len(run.Steps), "step"); len(run.Violations) > 0 {
		p.title(red, run.File, played+"; this order violates "+phrase.Listed(run.Violations, "and"))
	} else {
		p.title(bold, run.File, played+"; no violation in this order")
	}
	p.subject(run.Subject)
	p.startingRows(run, noStartingRows)
	if len(run.Events) > 0 {
		p.heading("Schedule")
		p.steps(run, locks)
	}
	p.unfinished(run)
	if changed := ChangedTables(run); len(changed) > 0 {
		p.heading("Rows at the end")
		p.finalRows(changed, run.Columns, run.Initial, "at the start")
	} else {
		p.gap()
		p.text(0, plain.of("The committed rows are unchanged."))
	}
	p.plans(plansTitle, run.Plans)
	if len(run.Violations) == 0 && len(run.Sessions) > 1 {
		p.gap()
		p.text(0, faint.of("This is one order of the statements. `explore check` tries them all."))
	}
	for i := range run.Findings {
		p.section(findingTitle(&run.Findings[i]))
		p.text(0, plain.of(phrase.Sentence(run.Findings[i].Summary)))
		p.evidence(&run.Findings[i])
	}
	return p.String()
}

func (p *page) unfinished(run *result.Run) {
	var stuck []string
	for i, step := range run.Steps {
		if step.Done == nil {
			stuck = append(stuck, step.Session+" (step "+stepNumber(i)+")")
		}
	}
	if len(stuck) > 0 {
		p.gap()
		p.text(0, yellow.of("Still waiting at the end: "+strings.Join(stuck, ", ")+"."))
	}
}
