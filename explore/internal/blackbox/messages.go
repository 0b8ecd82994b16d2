package blackbox

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const (
	maxShownSteps = 12
	maxShownRows  = 3
	maxShownSQL   = 400
)

// blame words a fault of a session's program, with the answers that led it there. It passes nil through.
func (t *tree) blame(n *node, fault error) error {
	if fault == nil {
		return nil
	}
	var story strings.Builder
	steps := n.path()[1:]
	if len(steps) > 0 {
		story.WriteString("\n\nIts statements up to there, and their answers:")
	}
	if skipped := len(steps) - maxShownSteps; skipped > 0 {
		fmt.Fprintf(&story, "\n  ... %d more", skipped)
		steps = steps[skipped:]
	}
	for _, step := range steps {
		fmt.Fprintf(&story, "\n  %s -> %s", step.parent.act.told(t), describe(step.answer))
	}
	return fmt.Errorf("%s: %w%s", &t.Session, fault, story.String())
}

func (t *tree) differs(n *node, again Act) error {
	advice := "and memory that outlives the call, such as a counter or a cache. Pass in fixed values, and build what holds state inside the function"
	if t.Command != "" {
		advice = "threads, and state that outlives a run, such as a file or a cache. Random tokens and times do no harm"
	}
	return t.blame(n, fmt.Errorf("it is not deterministic. Given the same answers, two runs went different ways:\n\n  %s\n  %s\n\n"+
		"The usual causes are a random choice, the order of a map, %s", n.act.told(t), again.told(t), advice))
}

// told words an act of a tree's program.
func (a Act) told(t *tree) string {
	switch {
	case a.Ends && t.Command != "":
		status, _ := errors.AsType[ExitStatus](a.Err)
		return fmt.Sprintf("exits with status %d%s", int(status), Quote(a.Output))
	case a.Ends && a.Err == nil:
		return "returns nil"
	case a.Ends:
		return fmt.Sprintf("returns the error %q", a.Err)
	case a.Connection > 0:
		return fmt.Sprintf("%s: %s (on connection %d)", lineOf(a.Text.Pos), brief(a.Text.SQL), a.Connection+1)
	}
	return lineOf(a.Text.Pos) + ": " + brief(a.Text.SQL)
}

// Quote ends a sentence about a process with its last output, if it has any.
func Quote(output string) string {
	if output == "" {
		return ""
	}
	return ". Its last output:\n    " + strings.ReplaceAll(output, "\n", "\n    ")
}

// shortDuration writes a duration without the units that are zero at its end.
func shortDuration(d time.Duration) string {
	const day = 24 * time.Hour
	text := d.String()
	switch {
	case d%day == 0:
		return fmt.Sprintf("%dd", d/day)
	case d%time.Hour == 0:
		return strings.TrimSuffix(text, "0m0s")
	case d%time.Minute == 0:
		return strings.TrimSuffix(text, "0s")
	}
	return text
}

func describe(a *Answer) string {
	switch {
	case a.Err != nil:
		return a.Err.Error()
	case a.Columns == nil && a.Affected == 0:
		return "ok"
	case a.Columns == nil:
		return fmt.Sprintf("%d affected", a.Affected)
	case len(a.Rows) == 0:
		return "no rows"
	case len(a.Rows) > maxShownRows:
		return fmt.Sprintf("%d rows", len(a.Rows))
	}
	rows := make([]string, len(a.Rows))
	for i, row := range a.Rows {
		rows[i] = tuple(row.Values[:len(a.Columns)])
	}
	return brief(strings.Join(rows, " "))
}

func tuple(values []value.Value) string {
	literals := make([]string, len(values))
	for i, v := range values {
		literals[i] = v.Literal()
	}
	return "(" + strings.Join(literals, ", ") + ")"
}

func brief(sql string) string {
	if line := []rune(scenario.OneLine(sql)); len(line) > maxShownSQL {
		return string(line[:maxShownSQL]) + "..."
	}
	return scenario.OneLine(sql)
}

func lineOf(pos source.Pos) string {
	if pos.Line == 0 {
		return pos.File
	}
	return fmt.Sprintf("%s:%d", pos.File, pos.Line)
}

// AtLine places an error at a program's line. A place within the SQL would mean nothing there, so it is dropped.
func AtLine(pos source.Pos, err error) error {
	if placed, ok := errors.AsType[*source.Error](err); ok {
		err = placed.Err
	}
	if pos.Line == 0 {
		return err
	}
	return fmt.Errorf("%s: %w", lineOf(pos), err)
}
