package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

// A stored program's declarations and assignments.

// localAhead returns the local variable whose name comes next, and how many tokens that has.
func (s *script) localAhead() (*local, int) {
	switch first := s.Peek(); {
	case !first.IsName():
		return nil, 0
	case s.Ahead(1).Is("."):
		return s.inside.named(first.Text + "." + s.Ahead(2).Text), 3
	}
	return s.inside.named(s.Peek().Text), 1
}

// variable takes the name of a local variable or of a user variable. It returns nil, and takes nothing, if none comes next.
func (s *script) variable() *sqlparser.Variable {
	if s.Peek().Kind == parse.Variable {
		return &sqlparser.Variable{Scope: sqlparser.VariableScope, Name: sqlparser.NewIdentifierCI(s.Next().Text)}
	}
	l, tokens := s.localAhead()
	if l == nil {
		return nil
	}
	for range tokens {
		s.Next()
	}
	return l.variable()
}

// assignments takes a SET. In a program each of its assignments sees those before it.
func (s *script) assignments() {
	s.Expect("SET")
	for more := true; more; more = s.Accept(",") {
		start := *s.Reader
		text := start.Source(start.UntilWord(","))
		text.SQL = "SET " + text.SQL
		text.Pos.Column = max(text.Pos.Column-len("SET "), 1)
		if l, _ := s.localAhead(); l == nil {
			*s.Reader = start
			s.run(s.nestSQL(text), nil)
			continue
		}
		to := s.variable()
		s.Expect("=", ":=")
		_, node := s.expression(",")
		s.set(text, to, node, nil)
	}
}

// declarations takes those at the start of a block.
func (s *script) declarations(end *label) {
	var handlers []*handler
	for s.Accept("DECLARE") {
		switch {
		case s.Ahead(1).Is("HANDLER"):
			handlers = append(handlers, s.handler(end))
		case s.Ahead(1).Is("CURSOR"):
			s.declareCursor()
		case s.Ahead(1).Is("CONDITION"):
			s.declareCondition()
		default:
			s.declareVariables()
		}
		s.Expect(";")
	}
	s.handlers = append(slices.Clip(s.handlers), handlers)
}

func (s *script) declareVariables() {
	var names []string
	for more := true; more; more = s.Accept(",") {
		names = append(names, s.Name("a variable's name").Text)
	}
	of := ddl.Type(s.Reader, s.catalog())
	var text source.Text
	var initial sqlparser.Expr
	if s.Accept("DEFAULT") {
		text, initial = s.expression()
	}
	var declared []*local
	for range names {
		l := s.hidden(of)
		declared = append(declared, l)
		if initial == nil {
			s.code.emit(&clearLocal{l})
			continue
		}
		s.set(text, l.variable(), initial, nil)
		initial = l.column()
	}
	for i, l := range declared {
		s.alias(names[i], l)
	}
}

// alias lets the user's statements name a hidden variable from here on.
func (s *script) alias(name string, l *local) {
	named := *l
	named.name = strings.ToLower(name)
	s.inside.locals = append(slices.Clip(s.inside.locals), &named)
}
