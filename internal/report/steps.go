package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

const (
	maxSQLWidth       = 600
	maxSessionWidth   = 16
	maxPlaceWidth     = 20
	stagger           = 4 // how much further right each session stands than the one before
	maxStaggered      = 4
	minStaggeredWidth = 60
)

var sessionTones = []tone{"1;36", "1;35", "1;34", "1;32", "1;33"}

// timeline writes a run's events in order, each session at an indent of its own.
type timeline struct {
	*page
	run      *result.Run
	sessions []string // those that take part
	starts   []int    // the columns of a step's number, its line and the first session
}

// steps writes a run's schedule, and the lock table after each step if asked to.
func (p *page) steps(run *result.Run, withLocks bool) {
	t := newTimeline(p, run)
	var shown []result.Lock
	sent := -1
	settle := func() {
		if withLocks && sent >= 0 && !slices.Equal(shown, run.Steps[sent].Locks) {
			p.lockTable(t.starts[2], run.Steps[sent].Locks, shown)
			shown = run.Steps[sent].Locks
		}
	}
	previous := -1
	for _, e := range run.Events {
		if e.Step > sent {
			settle()
			sent = e.Step
		}
		t.event(e, e.Step == previous)
		previous = e.Step
	}
	settle()
}

func newTimeline(p *page, run *result.Run) timeline {
	t := timeline{page: p, run: run}
	for _, name := range run.Sessions {
		if slices.ContainsFunc(run.Events, func(e result.Event) bool { return e.Session == name }) {
			t.sessions = append(t.sessions, name)
		}
	}
	header := []cell{faint.of("step"), {}, {}}
	rows := [][]cell{header}
	for i, step := range run.Steps {
		rows = append(rows, []cell{plain.of(stepNumber(i)), plain.of(Place(step))})
		if step.Line > 0 {
			header[1] = faint.of("line")
		}
	}
	t.starts = columnStarts(margin, columnWidths(rows))
	if header[1].text == "" {
		t.starts[2] = t.starts[1]
	}
	p.line(t.starts, header)
	return t
}

// stepNumber counts from 1, as people do.
func stepNumber(index int) string { return strconv.Itoa(index + 1) }

// Place is a step's line, with its file if that is not the scenario's.
func Place(step result.Step) string { return place(step.File, step.Line) }

func place(file string, line int) string {
	switch {
	case line == 0:
		return ""
	case file != "":
		return fmt.Sprintf("%s:%d", clip(filepath.Base(file), maxPlaceWidth), line)
	}
	return strconv.Itoa(line)
}

func sessionName(name string) string { return clip(Safe(name), maxSessionWidth) }

func oneLine(sql string) string { return clip(scenario.OneLine(sql), maxSQLWidth) }

// event writes one event. One that directly follows another of its step needs no introduction.
func (t timeline) event(e result.Event, follows bool) {
	if e.Step < 0 {
		if !t.isIdleChoice(e) {
			t.say(e.Session, "", "", faint.of(Aside(e)))
		}
		return
	}
	step := t.run.Steps[e.Step]
	switch {
	case !e.Resumed:
		t.say(e.Session, stepNumber(e.Step), Place(step), plain.of(oneLine(step.SQL)))
	case !follows:
		t.say(e.Session, "", "", faint.of(fmt.Sprintf("(step %s goes on)", stepNumber(e.Step))))
	}
	_, _, indent := t.label(e.Session)
	switch e.Kind {
	case result.Finishes:
		t.answer(indent, step, e.Resumed)
		if e.Text != "" {
			t.text(indent+len("-> "), faint.of(e.Text))
		}
	case result.Waits:
		t.arrow(indent, yellow.of(Waiting(e)))
	default:
		t.arrow(indent, faint.of(Aside(e)))
	}
}

// isIdleChoice reports whether an event only numbers a copy of a session, in a run that makes no use of the number.
func (t timeline) isIdleChoice(e result.Event) bool {
	mentions := func(text string) bool { return strings.Contains(strings.ToLower(text), "@session") }
	return e.Kind == result.Chooses && mentions(e.Text) &&
		!slices.ContainsFunc(t.run.Steps, func(s result.Step) bool { return mentions(s.SQL) }) &&
		!slices.ContainsFunc(t.run.Events, func(e result.Event) bool { return e.Kind == result.Tests && mentions(e.Text) })
}

// say writes a session's line.
func (t timeline) say(session, number, place string, words cell) {
	label, left, indent := t.label(session)
	t.row([]int{t.starts[0], t.starts[1], left, indent}, faint.of(number), faint.of(place), label, words)
}

// label returns a session's label, the column where that starts, and the column of the words after it.
func (t timeline) label(session string) (label cell, left, indent int) {
	left = t.starts[2]
	if n := slices.Index(t.sessions, session); n >= 0 {
		if len(t.sessions) <= maxStaggered && t.width-left >= minStaggeredWidth {
			left += n * stagger
		}
		label = sessionTones[n%len(sessionTones)].of(sessionName(session) + ":")
	}
	if label.text == "" {
		return label, left, left
	}
	return label, left, left + width(label.text) + 1
}

func (p *page) arrow(indent int, c cell) { p.item(indent, faint.of("->"), c) }

// Aside is the text of an event that is neither a result nor a wait.
func Aside(e result.Event) string {
	if e.Text == "" {
		return string(e.Kind)
	}
	return e.Text
}

// Waiting says what an event waits for.
func Waiting(e result.Event) string {
	if e.Text == "" {
		return "waits for " + phrase.Listed(e.WaitsFor, "and")
	}
	return e.Text
}

func (p *page) answer(indent int, step result.Step, waited bool) {
	tone := green
	if step.Error != 0 {
		tone = red
	}
	if words := Answer(step, waited); words != "" {
		p.arrow(indent, tone.of(words))
	}
	if len(step.Rows) > 1 && len(step.Assigned) == 0 {
		p.rows(indent+len("-> "), step.Columns, step.Rows)
	}
}

// Answer says what a statement returned. Where there is nothing to tell, it says so only if that is news.
func Answer(step result.Step, waited bool) string {
	switch {
	case step.Error != 0:
		return strings.TrimSuffix(fmt.Sprintf("ERROR %d: %s", step.Error, step.Message), ": ")
	case len(step.Assigned) > 0:
		return strings.Join(step.Assigned, ", ")
	case len(step.Rows) == 1:
		return record(step.Columns, step.Rows[0])
	case len(step.Rows) > 1:
		return phrase.Counted(len(step.Rows), "row")
	}
	if words := brief(step.SQL, &step.Result); words != done || waited {
		return words
	}
	return ""
}

// done is the result of a statement that has nothing to tell, such as COMMIT.
const done = "done"

// errorNames has the errors that come of a race, for where there is no room for a message.
var errorNames = map[int]string{
	sqlerr.Deadlock: " (deadlock)", sqlerr.LockWaitTimeout: " (lock wait timeout)", sqlerr.DuplicateKey: " (duplicate key)",
}

// brief puts a statement's result on one line.
func brief(sql string, r *result.Result) string {
	switch {
	case r == nil:
		return "not run"
	case r.Error != 0:
		return fmt.Sprint("ERROR ", r.Error) + errorNames[r.Error]
	case r.Rows != nil:
		return tuples(r.Rows)
	case r.Affected == nil:
		return "never finishes"
	}
	first, _, _ := strings.Cut(strings.ToUpper(oneLine(sql)), " ")
	switch {
	case first == "SELECT" && *r.Affected == 0:
		return "no rows"
	case first == "SELECT":
		return "finds a row"
	case *r.Affected > 0 || slices.Contains([]string{"INSERT", "REPLACE", "UPDATE", "DELETE"}, first):
		return phrase.Counted(*r.Affected, "row") + " affected"
	}
	return done
}
