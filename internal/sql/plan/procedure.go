package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// parameter is one of a procedure or a function.
type parameter struct {
	name    string
	of      value.Type
	in, out bool
}

func (s *script) parameters() (all []parameter) {
	s.Expect("(")
	for more := !s.Sees(")"); more; more = s.Accept(",") {
		p := parameter{in: !s.Sees("OUT"), out: s.Sees("OUT", "INOUT")}
		s.Accept("IN", "OUT", "INOUT")
		p.name = s.Name("a parameter's name").Text
		p.of = ddl.Type(s.Reader, s.catalog())
		all = append(all, p)
	}
	s.Expect(")")
	return all
}

// characteristics takes what stands between a routine's signature and its body.
func (s *script) characteristics() (deterministic bool) {
	for {
		switch {
		case s.Accept("DETERMINISTIC"):
			deterministic = true
		case s.Accept("COMMENT"):
			s.Value("the comment")
		case !s.Accept("NOT DETERMINISTIC", "LANGUAGE SQL", "CONTAINS SQL", "NO SQL", "READS SQL DATA", "MODIFIES SQL DATA",
			"SQL SECURITY DEFINER", "SQL SECURITY INVOKER"):
			return deterministic
		}
	}
}

func (s *script) functionHeader(b *body) {
	parameters := s.parameters()
	s.Expect("RETURNS")
	b.result = s.hidden(ddl.Type(s.Reader, s.catalog()))
	for _, p := range parameters {
		b.parameters = append(b.parameters, s.declare(p.name, p.of))
	}
	b.deterministic = s.characteristics()
}

// programBody takes the one statement of the program that is last among the callers. A server allows no program to call
// itself, and answers that with an error.
func (s *script) programBody(program *schema.Program, recursionError int) {
	s.ending.keep = max(s.ending.keep, s.ownLocals())
	callers := s.inside.callers
	name, outer := callers[len(callers)-1], callers[:len(callers)-1]
	switch at := slices.Index(outer, name); {
	case len(callers) > maxDepth:
		s.Refuse(s.Peek(), "a chain of more than %d stored programs", maxDepth)
	case at >= 0 && at == len(outer)-1:
		s.code.emit(&raise{err: sqlerr.New(recursionError, "The %s cannot call itself", name)})
		s.Rest()
	case at >= 0:
		s.code.emit(&raise{err: sqlerr.Refuse("the %s, which calls itself by way of another,", name)})
		s.Rest()
	default:
		s.code.emit(&enterModes{program.Modes, s.ending.modes})
		s.statement()
		if s.result != nil {
			s.code.emit(&raise{err: sqlerr.New(1321, "The %s ended without RETURN", name)})
		}
	}
}

// ownLocals is how many variables the caller of a function or a trigger reads when that has ended.
func (s *script) ownLocals() int {
	if strings.HasPrefix(s.inside.callers[len(s.inside.callers)-1], "procedure ") {
		return 0
	}
	return s.inside.size
}

// call takes a CALL after its first word. The procedure's variables come after those of its caller.
func (s *script) call() {
	name := s.TableName()
	routine := s.catalog().Routine(name.Text, false)
	if routine == nil {
		s.Reject(name, 1305, "there is no procedure %s", name.Text)
		return
	}
	statement, definition := s.Reader, parse.NewReader(routine.Text, s.Profile)
	s.Reader = definition
	parameters := s.parameters()
	s.characteristics()
	s.Reader = statement
	s.Fail(name, definition.Err())
	locals, outputs := s.arguments(name, parameters)
	if s.Err() != nil {
		return
	}

	callers := s.inside
	s.Reader, s.inside.locals = definition, nil
	s.inside.callers = append(slices.Clip(callers.callers), "procedure "+routine.Name)
	for i, p := range parameters {
		s.alias(p.name, locals[i])
	}
	s.programBody(&routine.Program, 1456)
	statement.Fail(name, s.Finish())

	s.Reader, s.inside.locals, s.inside.callers = statement, callers.locals, callers.callers
	for i, to := range outputs {
		if to != nil {
			s.set(s.Text, to, locals[i].column(), nil)
		}
	}
}

// arguments takes a CALL's, and emits their assignment to hidden variables. It also returns where each goes in the end.
func (s *script) arguments(name parse.Token, parameters []parameter) (locals []*local, outputs []*sqlparser.Variable) {
	listed := s.Accept("(")
	for i, p := range parameters {
		if !listed || s.Sees(")") || i > 0 && !s.Accept(",") {
			break
		}
		var output *sqlparser.Variable
		if p.out {
			start := *s.Reader
			output = s.variable()
			if output == nil || !s.Sees(",", ")") {
				s.Reject(start.Peek(), 1414, "the parameter %s of %s needs a variable to write to", p.name, name.Text)
				break
			}
			*s.Reader = start
		}
		text, node := s.expression(",")
		l := s.hidden(p.of)
		locals, outputs = append(locals, l), append(outputs, output)
		if p.in {
			s.set(text, l.variable(), node, nil)
		} else {
			s.code.emit(&clearLocal{l})
		}
	}
	if len(locals) != len(parameters) || listed && !s.Accept(")") {
		s.Reject(name, 1318, "the procedure %s takes %d argument(s)", name.Text, len(parameters))
	}
	return locals, outputs
}
