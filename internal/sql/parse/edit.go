package parse

import (
	"slices"
	"strings"
)

// Span is a stretch of a statement's text, in bytes.
type Span struct{ From, To int }

// Edit puts a text in place of a span.
type Edit struct {
	Span
	Text string
}

// Edited applies edits that do not overlap.
func Edited(sql string, edits []Edit) string {
	var edited strings.Builder
	at := 0
	for _, e := range slices.SortedStableFunc(slices.Values(edits), func(a, b Edit) int { return a.From - b.From }) {
		edited.WriteString(sql[at:e.From])
		edited.WriteString(e.Text)
		at = e.To
	}
	return edited.String() + sql[at:]
}
