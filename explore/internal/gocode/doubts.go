package gocode

import (
	"errors"
	"fmt"

	"github.com/nextkey-go/nextkey/explore/internal/doubt"
	"github.com/nextkey-go/nextkey/internal/world"
)

// vacuous refuses a "holds" that may mean only that a function never got to its work.
func (e *explorer) vacuous() error {
	if e.finally != nil {
		return nil // it is the judge of what the functions did
	}
	idle := true
	for _, t := range e.trees {
		if !t.succeeds && t.failure != nil {
			return fmt.Errorf("session %s (%s) returns an error in every interleaving, so the test shows little: %w\n\n"+
				"If that is meant, return nil for that error, or judge it in Finally", t.name, lineOf(t.pos), t.failure)
		}
		idle = idle && t.nodes[0].act.returns
	}
	if idle {
		return errors.New("no session sends a statement, so the test shows nothing. Each must use the *sql.DB that it is given")
	}
	return nil
}

// doubts warns of what makes a "holds" say less than it seems to.
func (e *explorer) doubts(m *world.Model) (warnings []string) {
	warnings = e.runner.warnings
	if len(e.trees) == 1 {
		warnings = append(warnings, "there is only one session, so nothing interleaves; give the function two names to race it against itself")
	}
	if !doubt.MissesSplitUpdates(m) {
		return warnings
	}
	for _, t := range e.trees {
		if read, write := t.splitUpdate(); read != nil {
			return append(warnings, fmt.Sprintf("%s: %s at %s; put both in one transaction, or say what must be true in Invariant or Finally",
				lineOf(read.act.text.Pos), doubt.SplitUpdate, lineOf(write.act.text.Pos)))
		}
	}
	return warnings
}

// splitUpdate returns a read outside a transaction and a later write to its table, or nils.
func (t *tree) splitUpdate() (read, write *node) {
	for _, write := range t.nodes {
		for read := write.parent; read != nil && write.point != nil; read = read.parent {
			if read.readsAlone && doubt.Overwrites(write.point.Options[0].Plan, read.point.Options[0].Plan) {
				return read, write
			}
		}
	}
	return nil, nil
}
