package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// maxShown is how many nested statements of one step a report shows.
const maxShown = 12

// nesting ties the statements of triggers, stored programs and loops to the one that was sent, whose entry they share.
type nesting struct {
	caller *statement   // nil for one that was sent
	inside bool         // it is a part of another, as in a trigger or a function
	parts  []*statement // of one that was sent: all that it has run, however deep
	shown  int          // how many of those have had an event
}

// sent returns the statement that the client sent.
func (st *statement) sent() *statement {
	for st.caller != nil {
		st = st.caller
	}
	return st
}

// whole returns the statement that succeeds or fails as one with this.
func (st *statement) whole() *statement {
	for st.inside {
		st = st.caller
	}
	return st
}

// running returns the statement that a session is in the middle of, or has last sent.
func (s *session) running() *statement { return cmp.Or(s.nested, s.last()) }

// acting is running, but for a nested statement that the user would not know.
func (s *session) acting() *statement {
	st := s.running()
	for st.caller != nil && !st.isWorthShowing() {
		st = st.caller
	}
	return st
}

// partThatTook narrows a lock's taker down to a nested statement, if no other can have taken it.
func (st *statement) partThatTook(l innodb.Lock) *statement {
	var found *statement
	for _, part := range append([]*statement{st}, st.parts...) {
		switch {
		case !part.mayTake(l):
		case found != nil && found.prepared != part.prepared:
			return st
		case part.isWorthShowing():
			found = part
		default:
			return st
		}
	}
	return cmp.Or(found, st)
}

func (st *statement) mayTake(l innodb.Lock) bool {
	scans := slices.ContainsFunc(st.plan.Scans, func(s *plan.Scan) bool {
		onlyReads := st.plan.Kind == plan.Select && s.Intent == spec.PlainRead && !st.inside
		return s.Index.Table.ID == l.Table.ID && (!onlyReads || l.Lock.Mode != spec.X)
	})
	return scans || slices.ContainsFunc(st.plan.Writes, func(w *plan.Write) bool {
		return w.Table.ID == l.Table.ID || len(w.Table.ForeignKeys)+len(w.Table.ReferencedBy) > 0 && l.Rule == spec.RuleForeignKey
	})
}

// entered tells of a nested statement, if it touches a table or ends a transaction.
func (n *narrator) entered(s *session, e *innodb.Event) {
	sent, caller := s.last(), s.running()
	inner := &statement{who: sent.who, entry: sent.entry, prepared: e.Statement, plan: e.Plan, step: sent.step, order: sent.order}
	inner.caller, inner.inside = caller, caller.inside || caller.plan.Kind != plan.Call
	s.nested = inner
	sent.parts = append(sent.parts, inner)
	if !inner.isWorthShowing() {
		return
	}
	sent.shown++
	switch {
	case sent.shown <= maxShown:
		text := fmt.Sprintf("%s, line %d: %s", cmp.Or(e.Statement.Within, "loop"), e.Statement.Text.Pos.Line, scenario.OneLine(e.Statement.Text.SQL))
		n.tell(sent, result.Event{Kind: result.Runs, Text: text})
	case sent.shown == maxShown+1:
		n.tell(sent, result.Event{Kind: result.Runs, Text: "and so on"})
	}
}

func (st *statement) isWorthShowing() bool {
	p := st.plan
	if st.prepared.Text.Pos == st.entry.Text.Pos { // a part of what the user wrote as one statement
		return false
	}
	return p.Kind != plan.Call && (len(p.Tables) > 0 || p.Opaque || !p.Kind.Executes() && p.Kind != plan.Configure)
}

// unwind forgets the statements that a deadlock has cut off, up to the one that an event is of.
func (s *session) unwind(e *innodb.Event) {
	for s.nested != nil && s.nested.prepared != e.Statement {
		s.nested = s.nested.caller
	}
}

// left notes a nested statement's result, and tells of an error that the client may never see.
func (n *narrator) left(s *session, e *innodb.Event) {
	inner, sent := s.nested, s.last()
	inner.result, s.nested = *e.Result, inner.caller
	if e.Result.Err != nil && !inner.inside && inner.isWorthShowing() && sent.shown <= maxShown {
		text := fmt.Sprintf("that fails with error %d %s", innodb.ErrorNumber(e.Result.Err), n.aftermath(s, e))
		n.tell(sent, result.Event{Kind: result.Runs, Text: strings.TrimSpace(text)})
		s.victim = false
	}
}
