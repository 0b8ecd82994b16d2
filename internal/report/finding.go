package report

import (
	"fmt"
	"regexp"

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
	first, last := min(edge.FromStep, edge.ToStep), max(edge.FromStep, edge.ToStep)
	return fmt.Sprintf(" (Steps %s and %s.)", stepNumber(first), stepNumber(last))
}

var stepMention = regexp.MustCompile(` \(step \d+\)`)

// withoutSteps makes a sentence of a finding's words, for a report that doesn't show its schedule.
func withoutSteps(words string) string {
	return phrase.Sentence(stepMention.ReplaceAllString(words, ""))
}
