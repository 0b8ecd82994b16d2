package report

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// findingTitle names the property and the anomaly, in plain words and in Adya's.
func findingTitle(f *result.Finding) cell {
	title := f.Property + ": " + f.Anomaly
	if f.Adya != "" {
		title += " (" + f.Adya + ")"
	}
	return red.of(title)
}

// evidence writes why a schedule is wrong: the cycle edge by edge, the rows that differ, and the notes.
func (p *page) evidence(f *result.Finding) {
	if len(f.Edges) > 0 {
		p.heading("Why")
	}
	for _, edge := range f.Edges {
		p.item(margin, faint.of("-"), plain.of(phrase.Sentence(edge.Why)+edgeSteps(edge)))
	}
	for _, c := range f.Contrasts {
		p.contrast(c)
	}
	for _, note := range f.Notes {
		p.gap()
		p.text(0, plain.of(phrase.Sentence(note)))
	}
}

func edgeSteps(edge result.Edge) string {
	if edge.FromStep < 0 || edge.ToStep < 0 || edge.FromStep == edge.ToStep {
		return ""
	}
	steps := []int{edge.FromStep, edge.ToStep}
	return fmt.Sprintf(" (Steps %s and %s.)", stepNumber(slices.Min(steps)), stepNumber(slices.Max(steps)))
}

const noStartingRows = "There are no rows at the start."

// startingRows writes the tables that have rows when a run starts, or a sentence if none has.
func (p *page) startingRows(run *result.Run, ifNone string) {
	if filled := tablesWhere(run.Initial, func(name string) bool { return len(run.Initial[name]) > 0 }); len(filled) > 0 {
		p.heading("Rows at the start")
		p.tables(filled, run.Columns)
	} else {
		p.gap()
		p.text(0, plain.of(ifNone))
	}
}

// ChangedTables returns the final rows of the tables that a run changed.
func ChangedTables(run *result.Run) result.Tables {
	return tablesWhere(run.Final, func(name string) bool { return !sameRows(run.Initial[name], run.Final[name]) })
}
