package blackbox

import (
	"errors"
	"fmt"

	"github.com/nextkey-go/nextkey/explore/internal/doubt"
	"github.com/nextkey-go/nextkey/internal/world"
)

// vacuous refuses a "holds" that may mean only that a program never got to its work.
func (e *Explorer) vacuous() error {
	if e.finally != nil {
		return nil // it is the judge of what the functions did
	}
	idle := true
	for _, t := range e.trees {
		failure := t.ending(true)
		switch {
		case failure != nil && t.ending(false) == nil && t.Command != "":
			return t.blame(failure, fmt.Errorf("it fails in every schedule, so the check shows little: it %s\n\n"+
				"If that is meant, end the command with `|| true`", failure.act.told(t)))
		case failure != nil && t.ending(false) == nil:
			return fmt.Errorf("%s returns an error in every interleaving, so the test shows little: %w\n\n"+
				"If that is meant, return nil for that error, or judge it in Finally", &t.Session, failure.act.Err)
		case t.nodes[0].act.Ends && t.Command != "":
			return t.blame(t.nodes[0], fmt.Errorf("it connects but uses no table, so the check shows nothing of it: it %s", t.nodes[0].act.told(t)))
		}
		idle = idle && t.nodes[0].act.Ends
	}
	if idle {
		return errors.New("no session sends a statement, so the test shows nothing. Each must use the *sql.DB that it is given")
	}
	return nil
}

// ending returns the first node at which the program ends with an error, or without; nil if there is none.
func (t *tree) ending(failed bool) *node {
	for _, n := range t.nodes {
		if n.act.Ends && (n.act.Err != nil) == failed {
			return n
		}
	}
	return nil
}

// doubts warns of what makes a "holds" say less than it seems to.
func (e *Explorer) doubts(m *world.Model) (warnings []string) {
	race, assert := "give the function two names", "Invariant or Finally"
	if e.Sessions[0].Command != "" {
		race, assert = "give the command twice", "`-- invariant:` or `-- finally:`"
	}
	if len(m.Clients) == 1 {
		warnings = append(warnings, "there is only one session, so nothing interleaves; "+race+" to race it against itself")
	}
	for _, t := range e.trees {
		if failure := t.ending(true); failure != nil && t.Command != "" {
			warnings = append(warnings, fmt.Sprintf("%s ends with %v in some schedules, which violates no property", &t.Session, failure.act.Err))
		}
	}
	if !doubt.MissesSplitUpdates(m) {
		return warnings
	}
	for _, t := range e.trees {
		if read, write := t.splitUpdate(); read != nil {
			return append(warnings, fmt.Sprintf("%s: %s at %s; put both in one transaction, or say what must be true in %s",
				lineOf(read.act.Text.Pos), doubt.SplitUpdate, lineOf(write.act.Text.Pos), assert))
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
