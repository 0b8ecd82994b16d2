package plan

import (
	"math"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// raise fails with an error that is known beforehand.
type raise struct {
	err   error
	guard guard
}

func (in *raise) run(x *Execution) error { return in.guard.throw(x, in.err) }

// signal is a SIGNAL or a RESIGNAL.
type signal struct {
	state           string   // empty to keep that of the current error
	current         *handler // of a RESIGNAL
	number, message *local   // nil unless they are given
	guard           guard
}

func (s *script) signal(at parse.Token) {
	in := &signal{guard: s.guard(nil)}
	if at.Is("RESIGNAL") {
		in.current = s.handling
		if in.current == nil {
			s.Refuse(at, "RESIGNAL outside its handler's own statement")
		}
	}
	if at.Is("SIGNAL") || !s.Done() && !s.Sees(";", "SET") {
		in.state = s.condition().state
		if in.state == "" {
			s.Reject(at, 1646, "%s needs a condition with a SQLSTATE", strings.ToUpper(at.Text))
		}
	}
	for more := s.Accept("SET"); more; more = s.Accept(",") {
		item := s.Next()
		s.Expect("=")
		text, node := s.expression(",")
		l := s.hidden(anyType)
		s.set(text, l.variable(), node, nil)
		if item.Is("MYSQL_ERRNO") {
			in.number = l
		} else if item.Is("MESSAGE_TEXT") {
			in.message = l
		}
	}
	s.code.emit(in)
}

func (in *signal) run(x *Execution) error {
	session := &x.env.Session
	err := &sqlerr.Error{Number: 1644, Message: "Unhandled user-defined exception condition", Signalled: in.state}
	warning := strings.HasPrefix(in.state, "01")
	switch {
	case warning:
		err.Number, err.Message = 1642, "Unhandled user-defined warning condition"
	case strings.HasPrefix(in.state, "02"):
		err.Number, err.Message = 1643, "Unhandled user-defined not found condition"
	}
	if h := in.current; h != nil {
		err.Message = h.message.in(session).String()
		if in.state == "" {
			err.Number, err.Signalled = int(h.number.in(session).Int64()), h.state.in(session).String()
		}
	}
	if in.number != nil {
		err.Number = int(in.number.in(session).Int64())
	}
	if in.message != nil {
		err.Message = in.message.in(session).String()
	}
	if in.message != nil && in.message.in(session).IsNull() || err.Number < 1 || err.Number > math.MaxUint16 {
		return in.guard.throw(x, sqlerr.New(1231, "A condition's item can't be set to that value"))
	}
	if in.guard.catch(x, err, warning) || warning {
		return nil
	}
	return err
}

// diagnostics takes a GET DIAGNOSTICS.
func (s *script) diagnostics(at parse.Token) {
	items := map[string]sqlparser.Expr{"ROW_COUNT": &sqlparser.FuncExpr{Name: sqlparser.NewIdentifierCI("row_count")}}
	if s.Accept("CONDITION") {
		h := s.handling
		if h == nil || s.Next().Text != "1" {
			s.Refuse(at, "GET DIAGNOSTICS of anything but a handler's first condition")
			return
		}
		items = map[string]sqlparser.Expr{
			"MYSQL_ERRNO": h.number.column(), "RETURNED_SQLSTATE": h.state.column(), "MESSAGE_TEXT": h.message.column(),
		}
	}
	for more := true; more; more = s.Accept(",") {
		to := s.variable()
		if to == nil {
			s.Expected("a variable")
		}
		s.Expect("=")
		item := s.Next()
		node := items[strings.ToUpper(item.Text)]
		if node == nil {
			s.Refuse(item, "%s in GET DIAGNOSTICS", item.Text)
		}
		s.set(source.Text{SQL: "GET DIAGNOSTICS " + item.Text, Pos: s.Pos(item)}, to, node, nil)
	}
}
