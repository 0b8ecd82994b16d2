package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// The statements of a stored program that decide what runs next: blocks, loops, IF, CASE, LEAVE and RETURN.

// statements takes statements up to one of the words that end a list of them.
func (s *script) statements() {
	for !s.Done() && !s.Sees("END", "ELSE", "ELSEIF", "WHEN", "UNTIL") {
		s.statement()
		s.Expect(";")
	}
}

func (s *script) statement() {
	name := ""
	if s.Ahead(1).Is(":") {
		name = strings.ToLower(s.Name("a label").Text)
		s.Next()
	}
	switch at := s.Peek(); {
	case len(s.inside.callers) == 0 && s.Sees("BEGIN ;", "BEGIN WORK"): // in a session's loop it is no block
		s.run(s.nestSQL(s.Source(s.Until(";"))), nil)
	case s.Sees("BEGIN", "LOOP", "WHILE", "REPEAT"):
		s.labelled(name)
	case name != "":
		s.Expected("BEGIN, LOOP, WHILE or REPEAT after a label")
	case s.Accept("IF"):
		s.ifStatement()
	case s.Accept("CASE"):
		s.caseStatement()
	case s.Accept("LEAVE", "ITERATE"):
		s.leave(at.Is("ITERATE"))
	case s.Accept("RETURN"):
		s.returnStatement(at)
	case s.Sees("SET") && !s.Ahead(1).Is("TRANSACTION") && !s.Ahead(2).Is("TRANSACTION"):
		s.assignments()
	case s.Accept("OPEN", "FETCH NEXT FROM", "FETCH FROM", "FETCH", "CLOSE"):
		s.useCursor(at)
	case s.Accept("SIGNAL", "RESIGNAL"):
		s.signal(at)
	case s.Accept("GET DIAGNOSTICS", "GET CURRENT DIAGNOSTICS", "GET STACKED DIAGNOSTICS"):
		s.diagnostics(at)
	case s.Sees("FOR"):
		s.Refuse(at, "a FOR loop")
	default:
		tokens := s.Until(";")
		if len(tokens) == 0 {
			s.Expected("a statement")
		}
		s.guardWarnings(tokens)
		s.run(s.nestSQL(s.Source(tokens)), nil)
	}
}

// labelled takes a block or a loop.
func (s *script) labelled(name string) {
	outer, locals, end := s.block, s.inside.locals, new(label)
	kind := s.Next()
	own := blockLabel{name: name, end: end}
	if !kind.Is("BEGIN") {
		own.start = new(label)
	}
	s.labels = append(slices.Clip(s.labels), own)
	if kind.Is("BEGIN") {
		s.Accept("NOT ATOMIC")
		s.declarations(end)
		s.statements()
		s.Expect("END")
	} else {
		s.loop(kind, own)
	}
	if name != "" && strings.EqualFold(s.Peek().Text, name) {
		s.Next()
	}
	s.code.place(end)
	s.block, s.inside.locals = outer, locals
}

func (s *script) loop(kind parse.Token, own blockLabel) {
	first := new(label)
	s.code.emit(&jump{first})
	s.code.place(own.start)
	s.code.emit(&goRound{s.rounds, s.inside.Rounds})
	s.code.place(first)
	if kind.Is("WHILE") {
		text, condition := s.expression("DO")
		s.Expect("DO")
		s.unless(text, condition, own.end, own.end)
	}
	s.statements()
	if kind.Is("REPEAT") {
		s.Expect("UNTIL")
		text, condition := s.expression()
		s.unless(text, condition, own.start, own.end)
	} else {
		s.code.emit(&jump{own.start})
	}
	s.Expect("END " + strings.ToUpper(kind.Text))
}

func (s *script) leave(iterates bool) {
	name := s.Name("a label")
	for _, l := range slices.Backward(s.labels) {
		if !strings.EqualFold(l.name, name.Text) || iterates && l.start == nil {
			continue
		}
		if iterates {
			s.code.emit(&jump{l.start})
		} else {
			s.code.emit(&jump{l.end})
		}
		return
	}
	s.Reject(name, 1308, "there is no label %s around here", name.Text)
}

// choice takes a condition, THEN and the statements that follow. Subject, if not nil, is compared with the condition.
func (s *script) choice(subject *local, end *label) {
	next := new(label)
	text, condition := s.expression("THEN")
	s.Expect("THEN")
	if subject != nil {
		condition = equality(subject.column(), condition)
	}
	s.unless(text, condition, next, end)
	s.statements()
	s.code.emit(&jump{end})
	s.code.place(next)
}

func (s *script) ifStatement() {
	end := new(label)
	for more := true; more; more = s.Accept("ELSEIF") {
		s.choice(nil, end)
	}
	if s.Accept("ELSE") {
		s.statements()
	}
	s.Expect("END IF")
	s.code.place(end)
}

func (s *script) caseStatement() {
	end := new(label)
	var subject *local
	if !s.Sees("WHEN") {
		text, node := s.expression("WHEN")
		subject = s.hidden(anyType)
		s.set(text, subject.variable(), node, end)
	}
	for s.Accept("WHEN") {
		s.choice(subject, end)
	}
	if s.Accept("ELSE") {
		s.statements()
	} else {
		s.code.emit(&raise{sqlerr.New(1339, "Case not found for CASE statement"), s.guard(nil)})
	}
	s.Expect("END CASE")
	s.code.place(end)
}

func (s *script) returnStatement(at parse.Token) {
	if s.result == nil {
		s.Reject(at, 1313, "only a function can RETURN")
		return
	}
	next := new(label)
	text, node := s.expression()
	s.set(text, s.result.variable(), node, next)
	s.code.emit(&jump{s.end})
	s.code.place(next)
}

// unless emits a jump that is taken unless a condition is true.
func (s *script) unless(text source.Text, condition sqlparser.Expr, to, resume *label) {
	outer := s.inside
	truth := s.hidden(anyType)
	s.set(text, truth.variable(), &sqlparser.IsExpr{Left: condition, Right: sqlparser.IsTrueOp}, resume)
	s.code.emit(&branchOn{truth, to})
	s.inside = outer
}
