package gocode

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const (
	maxShownSteps = 12
	maxShownRows  = 3
	maxShownSQL   = 400
)

// blame words a fault of a session's function, with the answers that led it there. It passes nil through.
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
		fmt.Fprintf(&story, "\n  %s -> %s", step.parent.act, describe(step.answer))
	}
	return fmt.Errorf("session %s (%s): %w%s", t.name, lineOf(t.pos), fault, story.String())
}

func (t *tree) wavers(n *node, again act) error {
	if again.meetsClosedDB() || n.act.meetsClosedDB() {
		return t.blame(n, errKeepsDB)
	}
	return t.blame(n, fmt.Errorf("it is not deterministic. Given the same answers, two calls went different ways:\n\n  %s\n  %s\n\n"+
		"The usual causes are a random id, a time computed from time.Now, the order of a map, and memory that outlives "+
		"the call, such as a counter or a cache. Pass in fixed values, and build what holds state inside the function", n.act, again))
}

func describe(a *sqldriver.Answer) string {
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

// atLine places an error at a line of Go. A place within the SQL would mean nothing there, so it is dropped.
func atLine(pos source.Pos, err error) error {
	if placed, ok := errors.AsType[*source.Error](err); ok {
		err = placed.Err
	}
	if pos.Line == 0 {
		return err
	}
	return fmt.Errorf("%s: %w", lineOf(pos), err)
}
