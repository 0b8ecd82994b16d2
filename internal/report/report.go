// Package report puts results into text, JSON and JUnit XML. Users' text stays text in all of them.
package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// Style is how text should look. The zero value is 80 columns without colour.
type Style struct {
	Width  int
	Color  bool
	InTest bool // the report is the message of a Go test
}

// Progress returns a line on a running search, short enough not to wrap. Done is the share of it, or 0 if unknown.
func Progress(label string, states int64, done float64, elapsed time.Duration, columns int) string {
	rate := int64(float64(states) / max(elapsed, time.Millisecond).Seconds())
	pace := phrase.Grouped(rate) + " a second"
	if done > 0 && done < 1 {
		left := time.Duration(float64(elapsed) * (1 - done) / done)
		pace = fmt.Sprintf("about %.0f%%, %s left", max(1, 100*done), max(left.Round(time.Second), time.Second))
	}
	line := fmt.Sprintf("%s in %s (%s): %s", phrase.Counted(states, "state"), elapsed.Round(time.Second), pace, Safe(label))
	return clip(line, cmp.Or(columns, defaultWidth)-1)
}

// Listing returns names beside their descriptions.
func Listing(entries [][2]string, style Style) string {
	p := newPage(style)
	var rows [][]cell
	for _, entry := range entries {
		rows = append(rows, []cell{bold.of(entry[0]), plain.of(entry[1])})
	}
	p.table(0, rows)
	return p.String()
}

// title opens a report. Where it needs two lines, the file has the first to itself.
func (p *page) title(t tone, file, words string) {
	if whole := t.of(file + ": " + words); width(whole.text) <= p.width {
		p.text(0, whole)
		return
	}
	p.text(0, t.of(file+":"))
	p.text(margin, t.of(words))
}

// subject writes the line that says on which server a result was found.
func (p *page) subject(s result.Subject, more ...string) {
	if parts := append(Facts(s), more...); len(parts) > 0 {
		p.text(0, faint.of(strings.Join(parts, ", ")))
	}
}

// Facts lists the engine, the level, and each setting that is not the default.
func Facts(s result.Subject) []string {
	parts := slices.DeleteFunc([]string{s.Engine, s.Isolation}, func(part string) bool { return part == "" })
	if s.PlansFrom != "" {
		parts = append(parts, "plans from the database "+s.PlansFrom)
	}
	if len(s.Without) > 0 {
		parts = append(parts, "without "+phrase.Listed(s.Without, "and"))
	}
	if s.OnError != "" && s.OnError != "rollback" {
		parts = append(parts, "on error "+s.OnError)
	}
	if s.LockTimeouts {
		parts = append(parts, "lock timeouts")
	}
	if s.AllPlans {
		parts = append(parts, "all plans")
	}
	return append(parts, s.Set...)
}

func (p *page) stopped(stop *result.Stop) {
	if stop != nil {
		p.gap()
		p.text(0, yellow.of(p.wording.whyStopped(stop)))
	}
}

// WhyStopped says why a search ended early, what it covered, and what would let it finish. It is empty for nil.
func WhyStopped(stop *result.Stop) string { return commandWording.whyStopped(stop) }

func (w wording) whyStopped(stop *result.Stop) string {
	if stop == nil {
		return ""
	}
	why := map[string]string{
		"timeout":    "The search ran out of time",
		"max-states": "The search reached its limit of states",
		"max-memory": "The search reached its limit of memory",
		"max-plans":  "A statement has too many plans to try them all",
		"max-loops":  "A loop reached the limit of 1,000 rounds, and may never end",
		"interrupt":  "The search was interrupted",
		"random":     "Random schedules can find a violation, but never rule one out",
	}[stop.Reason]
	return strings.TrimSpace(phrase.Sentence(why+w.limits[stop.Reason]) + " " + phrase.Sentence(stop.Covered))
}
