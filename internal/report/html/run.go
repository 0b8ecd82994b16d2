package html

import (
	"io"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

type runView struct {
	heading
	Story   *story
	Assumed assumptions
}

// Run writes the page of one schedule.
func Run(w io.Writer, run *result.Run) error {
	view := runView{
		heading: heading{
			Command: "run", File: run.File, Tone: good, Status: "no violation in this order",
			Facts: append(report.Facts(run.Subject), phrase.Counted(len(run.Steps), "step")),
		},
		Story:   new(page).played(run),
		Assumed: assumptions{Plans: planTables("", run.Plans), Warnings: run.Warnings},
	}
	if len(run.Violations) > 0 {
		view.Tone, view.Status = bad, "this order violates "+phrase.Listed(run.Violations, "and")
	}
	return write(w, run.File+": "+view.Status, "run", view)
}
