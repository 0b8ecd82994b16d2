package html

import (
	"io"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

type workloadsView struct {
	heading
	Conclusion, Promise string
	Stopped, Warnings   []string
	Engines             []workloadView
}

type workloadView struct {
	Engine  string
	Levels  []levelView
	Weakest []weakestView
	Stories []*story
}

type levelView struct {
	Isolation string
	Sets      []string
	Conflicts []conflictLink
}

type weakestView struct {
	Template, Isolation string
	Conflicts           []conflictLink
}

type conflictLink struct{ Text, Anchor string }

func workloads(w io.Writer, c *result.Comparison) error {
	p := new(page)
	view := workloadsView{
		heading:    heading{Command: "compare", File: c.File, Status: report.WorkloadStatus(c)},
		Conclusion: c.Conclusion, Promise: report.WorkloadPromise(c), Stopped: report.WhyIncomplete(c), Warnings: c.Warnings,
	}
	for _, workload := range c.Workloads {
		view.Engines = append(view.Engines, p.workload(workload))
	}
	return write(w, c.File+": "+view.Status, "workloads", view)
}

func (p *page) workload(w result.Workload) workloadView {
	view := workloadView{Engine: w.Engine}
	anchors := make([]string, len(w.Conflicts))
	for at, conflict := range w.Conflicts {
		if conflict.Violation.Run == nil {
			continue
		}
		_, stories := p.verdicts(&result.Check{Properties: []result.Property{conflict.Violation}})
		stories[0].Side = report.ConflictText(conflict, true)
		anchors[at] = stories[0].Anchor
		view.Stories = append(view.Stories, stories[0])
	}
	for _, level := range w.Levels {
		row := levelView{Isolation: level.Isolation}
		for _, set := range level.SafeSets {
			row.Sets = append(row.Sets, report.SetText(set))
		}
		for _, at := range level.Conflicts {
			row.Conflicts = append(row.Conflicts, conflictLink{report.ConflictText(w.Conflicts[at], false), anchors[at]})
		}
		view.Levels = append(view.Levels, row)
	}
	for _, weakest := range w.Weakest {
		row := weakestView{Template: weakest.Template, Isolation: weakest.Isolation}
		for _, weaker := range weakest.Weaker {
			row.Conflicts = append(row.Conflicts, conflictLink{report.ConflictText(w.Conflicts[weaker.Conflict], true), anchors[weaker.Conflict]})
		}
		view.Weakest = append(view.Weakest, row)
	}
	return view
}
