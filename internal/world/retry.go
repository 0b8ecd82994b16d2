package world

import (
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// givesUp reports whether a program that has gone from one location to another will not try its failed statement again.
func givesUp(p Program, before, after Location, a Answer) bool {
	s, ok := p.(*script)
	if !ok || a.Result.Err == nil {
		return false
	}
	if after.Undoing {
		return int(after.Tries) >= s.onError.Retries
	}
	return after.At != before.At
}

// attempts counts a session's retries in a timeline, where each is written out as script.After would send it.
type attempts struct {
	retries int
	undoing bool // a ROLLBACK comes next
	again   bool // and then the transaction's first statement
}

// givesUp takes the answer to each statement, and reports whether it is a failure with no retry left.
func (t *attempts) givesUp(onError scenario.OnError, a Answer) bool {
	if t.undoing && a.Plan.Kind == plan.Rollback {
		t.undoing = false
		return false
	}
	if !t.again && (!a.Inside || a.Plan.Kind == plan.Begin) {
		t.retries = 0
	}
	failed := a.Result.Err != nil
	t.undoing, t.again = failed && (a.Inside || a.Manual), failed && t.retries < onError.Retries
	if t.again {
		t.retries++
	}
	return failed && !t.again
}
