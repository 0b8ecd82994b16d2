package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// The most that a report lists of a transaction's locks, a guess's alternatives and a log's other deadlocks. JSON has all.
const (
	maxAlternatives = 4
	maxHeld         = 6
	maxOthers       = 10
)

// DiagnosisStatus sums up a diagnosis in a few words.
func DiagnosisStatus(d *result.Diagnosis) string {
	deadlock := "a deadlock of " + phrase.Counted(len(d.Transactions), "transaction")
	if len(d.Explanations) == 0 {
		return deadlock + ", decoded but not reproduced"
	}
	return deadlock + ", reproduced"
}

// DiagnosisFacts lists the engine, the time and the size of the search.
func DiagnosisFacts(d *result.Diagnosis) []string {
	facts := []string{d.Engine}
	if d.Time != "" {
		facts = append(facts, d.Time)
	}
	if d.States > 0 {
		facts = append(facts, phrase.Counted(d.States, "state"))
	}
	return facts
}

// Logged returns a line for each thing that a log shows of one of its transactions, counted from 0.
func Logged(d *result.Diagnosis, i int) []string {
	t := d.Transactions[i]
	var lines []string
	for _, lock := range t.Holds {
		if lock.Waiting {
			lines = append(lines, "is first in the queue for "+lock.Text)
		} else {
			lines = append(lines, "holds "+lock.Text)
		}
	}
	lines = append(phrase.AtMost(maxHeld, lines), "waits for "+t.Waits.Text)
	if t.UndoEntries > 0 {
		lines = append(lines, "has made "+phrase.Counted(t.UndoEntries, "row change"))
	}
	if d.Victim == i+1 {
		lines = append(lines, "was rolled back")
	}
	return lines
}

// Needs asks for the missing tables of a diagnosis.
const Needs = "To decode the keys for certain and reproduce the deadlock, run this and give its output as --schema FILE:"

// Collision says which of the application's transactions an explanation is made of; "" if none.
func Collision(d *result.Diagnosis, e result.Explanation) string {
	var parts []string
	for i, name := range e.Collide {
		if name == "" {
			name = "none of them"
		}
		parts = append(parts, d.Transactions[i].Session+" is "+name)
	}
	if parts == nil {
		return ""
	}
	return "Of the application's transactions, " + phrase.Listed(parts, "and") + "."
}

// InsteadOf is the heading over the alternatives to one of an explanation's guessed statements.
func InsteadOf(e result.Explanation, a result.Alternatives) string {
	sibling := func(other result.Alternatives) bool { return other.Session == a.Session && other.Guessed != a.Guessed }
	if slices.ContainsFunc(e.Alternatives, sibling) {
		return fmt.Sprintf("In place of %s, %s could as well have run", Excerpt(a.Guessed), a.Session)
	}
	return a.Session + " could as well have run"
}

// Occurrences says how often and where a log has another deadlock.
func Occurrences(o result.OtherDeadlock) string {
	where := strings.TrimSuffix(fmt.Sprintf("line %d, %s", o.Line, o.Time), ", ")
	if o.Count == 1 {
		return "Once, at " + where
	}
	return phrase.Counted(o.Count, "time") + ", last at " + where
}

// Diagnosis returns the report on a deadlock log. Saved is the first explanation's file as a shell's word, or empty.
func Diagnosis(d *result.Diagnosis, style Style, saved string) string {
	p := newPage(style)
	tone := bold
	if len(d.Explanations) == 0 {
		tone = yellow
	}
	p.title(tone, d.File, DiagnosisStatus(d))
	p.text(0, faint.of(strings.Join(DiagnosisFacts(d), ", ")))
	p.heading("The log shows")
	for i, t := range d.Transactions {
		p.item(margin, bold.of(t.Session+":"), plain.of(Excerpt(t.SQL)))
		for _, line := range Logged(d, i) {
			p.item(margin+len(t.Session)+2, faint.of("-"), plain.of(line))
		}
	}
	for _, note := range d.Notes {
		p.gap()
		p.text(0, plain.of(note))
	}
	p.stopped(d.Stopped)
	if len(d.Needs) > 0 {
		p.gap()
		p.text(0, plain.of(Needs))
	}
	for _, statement := range d.Needs {
		p.verbatim(plain.of(statement))
	}
	if len(d.Explanations) > 0 {
		p.explanations(d, saved)
	}
	p.otherDeadlocks(d.Others)
	return p.String()
}

// Excerpt puts a logged statement on one line, and leaves out the middle of a long one.
func Excerpt(sql string) string {
	const head, tail = 300, 80
	runes := []rune(strings.Join(strings.Fields(sql), " "))
	switch {
	case len(runes) == 0:
		return "(the log has no statement)"
	case len(runes) > head+2*tail:
		return string(runes[:head]) + " [...] " + string(runes[len(runes)-tail:])
	}
	return string(runes)
}

// Excerpts returns the Excerpt of each statement.
func Excerpts(statements []string) (excerpts []string) {
	for _, sql := range statements {
		excerpts = append(excerpts, Excerpt(sql))
	}
	return excerpts
}

func (p *page) explanations(d *result.Diagnosis, saved string) {
	first := d.Explanations[0]
	p.section(bold.of("the likeliest explanation"))
	if collision := Collision(d, first); collision != "" {
		p.text(0, plain.of(collision))
	}
	p.list("Guesses, which the log does not show", first.Guesses)
	for _, a := range first.Alternatives {
		p.list(InsteadOf(first, a), Excerpts(a.SQL[:min(len(a.SQL), maxAlternatives)]))
	}
	p.list("Where it differs from the log", first.Differences)
	p.startingRows(first.Run, noRowsNeeded)
	p.heading("Schedule")
	p.steps(first.Run, false)
	for i := range first.Run.Findings {
		p.evidence(&first.Run.Findings[i])
	}
	p.plans(plansTitle, first.Run.Plans)
	p.gap()
	if saved == "" {
		p.text(0, plain.of("To play, replay or fix this, add `--save DIR` and give the file to `explore run`, `replay` or `fix`."))
	} else {
		p.text(0, plain.of("Saved as a scenario, for `explore run`, `replay` and `fix`:"))
		p.verbatim(plain.of("explore fix " + saved))
	}
	if len(d.Explanations) > 1 {
		p.section(bold.of("other explanations"))
	}
	for i, e := range d.Explanations[1:] {
		guesses := slices.DeleteFunc(slices.Clone(e.Guesses), func(guess string) bool { return slices.Contains(first.Guesses, guess) })
		p.list(fmt.Sprintf("Explanation %d guesses instead", i+2), guesses)
	}
}

func (p *page) list(title string, sentences []string) {
	if len(sentences) > 0 {
		p.heading(title)
	}
	for _, sentence := range sentences {
		p.item(margin, faint.of("-"), plain.of(sentence))
	}
}

func (p *page) otherDeadlocks(others []result.OtherDeadlock) {
	if len(others) > 0 {
		p.section(bold.of("other deadlocks in this log"))
	}
	for _, other := range others[:min(len(others), maxOthers)] {
		p.gap()
		p.text(0, plain.of(Occurrences(other)+":"))
		for _, sql := range other.SQL {
			p.item(margin, faint.of("-"), plain.of(Excerpt(sql)))
		}
	}
	if len(others) > maxOthers {
		p.gap()
		p.text(0, plain.of(fmt.Sprintf("And %s more, which --format json lists.", phrase.Grouped(len(others)-maxOthers))))
	}
}
