package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

const (
	maxEndings     = 3 // for each exit status
	maxOutputLines = 6
)

// The titles of what a report says of programs.
const (
	CommandsTitle = "Commands, and the ways in which they end"
	EndingsTitle  = "How the commands end, when this schedule is played out"
	VolatileTitle = "Values that differ on each run (only these were explored)"
)

// Endings picks a few of a command's endings for each exit status, and counts the rest.
// It keeps the last lines of their output: only one after a success, if there are several endings.
func Endings(c result.Command) (shown []result.Ending, more int) {
	counts := map[int]int{}
	var seen []result.Ending
	for _, e := range c.Endings {
		lines, kept := strings.Split(e.Output, "\n"), maxOutputLines
		if e.Status == 0 && len(c.Endings) > 1 {
			kept = 1
		}
		e.Output = strings.Join(lines[max(len(lines)-kept, 0):], "\n")
		if slices.Contains(seen, e) {
			continue
		}
		seen = append(seen, e)
		counts[e.Status]++
		if counts[e.Status] <= maxEndings {
			shown = append(shown, e)
		}
	}
	return shown, len(seen) - len(shown)
}

// commands writes each command with its exit statuses and its last output.
func (p *page) commands(title string, commands []result.Command) {
	if len(commands) == 0 {
		return
	}
	p.heading(title)
	for _, c := range commands {
		p.item(margin, bold.of(c.Session), plain.of(c.Command))
		endings, more := Endings(c)
		for _, ending := range endings {
			p.exit(ending)
		}
		if more > 0 {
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
	for _, line := range lines {
		if line != "" {
			p.item(3*margin, faint.of("|"), plain.of(line))
		}
	}
}

// VolatileValue words a volatile value.
func VolatileValue(v result.Volatile) string {
	if v.Clock == "" {
		return v.Value
	}
	return v.Value + ", taken for " + v.Clock
}

// volatile writes the volatile values, those that are alike on one line.
func (p *page) volatile(values []result.Volatile) {
	if len(values) == 0 {
		return
	}
	var words labelled
	for _, v := range values {
		words.add(VolatileValue(v), place(v.File, v.Line))
	}
	var rows [][]cell
	for _, value := range words.texts {
		rows = append(rows, []cell{faint.of(strings.Join(phrase.AtMost(maxPlanLines, words.labels[value]), ", ")), plain.of(value)})
	}
	p.heading(VolatileTitle)
	p.table(margin, rows)
}

// programs writes what a report assumes of sessions that are programs.
func (p *page) programs(s result.Subject) {
	p.commands(CommandsTitle, s.Commands)
	p.volatile(s.Volatile)
}
