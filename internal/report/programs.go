package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

const (
	maxEndings     = 4
	maxOutputLines = 6
)

// commands writes each command with its exit statuses and its last output.
func (p *page) commands(title string, commands []result.Command) {
	if len(commands) == 0 {
		return
	}
	p.heading(title)
	for _, c := range commands {
		p.item(margin, bold.of(c.Session), plain.of(c.Command))
		for _, ending := range c.Endings[:min(len(c.Endings), maxEndings)] {
			p.exit(ending)
		}
		if more := len(c.Endings) - maxEndings; more > 0 {
			p.text(2*margin, faint.of("and "+phrase.Counted(more, "other ending")))
		}
	}
}

func (p *page) exit(e result.Ending) {
	status, lines := faint, strings.Split(e.Output, "\n")
	if e.Status != 0 {
		status = yellow
	}
	if len(lines) == 1 && e.Output != "" {
		p.item(2*margin, status.of(fmt.Sprintf("exit status %d:", e.Status)), plain.of(e.Output))
		return
	}
	p.text(2*margin, status.of(fmt.Sprint("exit status ", e.Status)))
	for _, line := range lines[max(len(lines)-maxOutputLines, 0):] {
		if line != "" {
			p.item(3*margin, faint.of("|"), plain.of(line))
		}
	}
}

// VolatileTitle heads the list of volatile values.
const VolatileTitle = "Values that differ on each run (only these were explored)"

// VolatileValue words a volatile value.
func VolatileValue(v result.Volatile) string {
	if v.Clock == "" {
		return v.Value
	}
	return v.Value + ", taken for " + v.Clock
}

// volatile writes the volatile values, those that are alike on one line.
func (p *page) volatile(values []result.Volatile) {
	var words []string
	places := map[string][]string{}
	for _, v := range values {
		value, at := VolatileValue(v), place(v.File, v.Line)
		if places[value] == nil {
			words = append(words, value)
		}
		if !slices.Contains(places[value], at) {
			places[value] = append(places[value], at)
		}
	}
	if len(words) == 0 {
		return
	}
	var rows [][]cell
	for _, value := range words {
		rows = append(rows, []cell{faint.of(strings.Join(phrase.AtMost(maxPlanLines, places[value]), ", ")), plain.of(value)})
	}
	p.heading(VolatileTitle)
	p.table(margin, rows)
}

// programs writes what a report assumes of sessions that are programs.
func (p *page) programs(s result.Subject) {
	p.commands("Commands, and the ways in which they end", s.Commands)
	p.volatile(s.Volatile)
}
