package world

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// script is a session's part of a scenario file, as a program. A location's At is one of its lines.
type script struct {
	lines    []line
	onError  scenario.OnError
	rollback *Point
}

// line is a statement, an IF, an ELSE, an END IF or a choice.
type line struct {
	kind  scenario.EntryKind
	point *Point // nil for ELSE and END IF
	entry scenario.Entry
	// For an IF, other is its ELSE or else its END IF. For an IF and an ELSE, end is the END IF.
	other, end int32
	depth      int // of the IFs around it
}

func newScript(m *Model, session string, options [][]scenario.Entry) *script {
	s := &script{onError: m.Settings.OnError}
	var open []int32
	statements := 0
	for i, entry := range m.Scenario.Timeline {
		if entry.Session != session || !entry.Kind.InProgram() || m.isUnreadNumber(entry) {
			continue
		}
		l, at := line{kind: entry.Kind, entry: entry, depth: len(open)}, int32(len(s.lines))
		if m.Statements[i] != nil {
			l.point = &Point{Options: m.Statements[i], Entries: options[i], position: -1}
		}
		switch entry.Kind {
		case scenario.Statement:
			l.point.position = statements
			statements++
		case scenario.If:
			open = append(open, at)
		case scenario.Else:
			s.lines[open[len(open)-1]].other = at
		case scenario.EndIf:
			start := &s.lines[open[len(open)-1]]
			open, start.end = open[:len(open)-1], at
			if start.other == 0 {
				start.other = at
			} else {
				s.lines[start.other].end = at
			}
		}
		s.lines = append(s.lines, l)
	}
	rollback := *m.rollback
	s.rollback = &rollback
	return s
}

// isUnreadNumber reports whether an entry gives a copy of a session its @session, which nothing then reads.
// Leaving it out makes the copies equal.
func (m *Model) isUnreadNumber(entry scenario.Entry) bool {
	if entry.Kind != scenario.Choose || !slices.Equal(entry.Variables, []string{"session"}) || len(entry.Values) > 1 || m.keepsVariables {
		return false
	}
	for i, other := range m.Scenario.Timeline {
		if other.Session == entry.Session && m.Statements[i] != nil && slices.Contains(m.Statements[i][0].Plan.ReadsVariables, entry.Variables[0]) {
			return false
		}
	}
	return true
}

// settle moves on to the first line, from at, that sends something.
func (s *script) settle(at int32) int32 {
	for ; int(at) < len(s.lines) && s.lines[at].point == nil; at++ {
		if s.lines[at].kind == scenario.Else {
			at = s.lines[at].end
		}
	}
	return at
}

func (s *script) Point(p Location) *Point {
	switch {
	case p.Undoing:
		return s.rollback
	case int(p.At) == len(s.lines):
		return nil
	}
	return s.lines[p.At].point
}

func (s *script) After(p Location, a Answer) (Location, error) {
	if p.Undoing {
		return s.afterRollback(p), nil
	}
	l := &s.lines[p.At]
	if s.onError.Action == scenario.Retry && (!a.Inside || a.Plan.Kind == plan.Begin) && p.Begin != p.At {
		p.Begin, p.Tries = p.At, 0
	}
	switch failed := a.Result.Err != nil; {
	case failed && s.onError.Action != scenario.Continue && (a.Inside || a.Manual):
		p.Undoing = true
	case failed && int(p.Tries) < s.onError.Retries:
		p.Tries++
	case l.kind == scenario.If:
		p.At = s.settle(s.branch(p.At, a.Result) + 1)
	default:
		p.At = s.settle(p.At + 1)
	}
	return p, nil
}

// branch returns the line after which an IF goes on. One that fails takes neither branch.
func (s *script) branch(at int32, condition *plan.Result) int32 {
	switch {
	case condition.Err != nil:
		return s.lines[at].end
	case isTrue(condition):
		return at
	}
	return s.lines[at].other
}

func isTrue(condition *plan.Result) bool {
	return len(condition.Rows) > 0 && condition.Rows[0].Values[0].IsTrue()
}

func (s *script) afterRollback(p Location) Location {
	if int(p.Tries) < s.onError.Retries {
		return Location{At: p.Begin, Begin: p.Begin, Tries: p.Tries + 1}
	}
	if s.ends(p.At) {
		return Location{At: s.settle(p.At + 1)}
	}
	from := p.At + 1
	if s.lines[p.At].kind == scenario.If {
		from = p.At
	}
	at, _ := s.transactionEnd(from, int32(len(s.lines)))
	return Location{At: s.settle(at)}
}

func (s *script) statementKind(at int32) (plan.Kind, bool) {
	if l := &s.lines[at]; l.kind == scenario.Statement {
		return l.point.Options[0].Plan.Kind, true
	}
	return 0, false
}

func (s *script) ends(at int32) bool {
	kind, ok := s.statementKind(at)
	return ok && (kind == plan.Commit || kind == plan.Rollback)
}

// endsAlways reports whether a line ends the transaction whichever branches are taken.
func (s *script) endsAlways(at int) bool { return s.lines[at].depth == 0 && s.ends(int32(at)) }

// transactionEnd returns the line after the end of the transaction that is open at a line, and whether there is
// one before the limit. An IF counts as the end only if both its branches have one.
func (s *script) transactionEnd(at, limit int32) (int32, bool) {
	for ; at < limit; at++ {
		l := &s.lines[at]
		if kind, ok := s.statementKind(at); ok && kind == plan.Begin {
			return at, true
		}
		switch {
		case s.ends(at):
			return at + 1, true
		case l.kind == scenario.If:
			_, then := s.transactionEnd(at+1, l.other)
			if _, otherwise := s.transactionEnd(l.other+1, l.end); then && otherwise {
				return l.end + 1, true
			}
			at = l.end
		case l.kind == scenario.Else:
			at = l.end
		}
	}
	return limit, false
}

// Statements returns the text of a client's own statements, in program order.
func (c Client) Statements() []string {
	return c.Program.(interface{ Statements() []string }).Statements()
}

// Statements is Client.Statements. Any program whose outcomes are listed has it.
func (s *script) Statements() (texts []string) {
	for _, l := range s.lines {
		if l.kind == scenario.Statement {
			texts = append(texts, scenario.OneLine(l.entry.Text.SQL))
		}
	}
	return texts
}
