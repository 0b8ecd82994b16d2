package plan

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// cursor is a declared cursor. A server reads all its rows when it opens.
type cursor struct {
	query    *Nested
	register int // has the rows not yet fetched, and counts 1 while the cursor is open
}

func (s *script) declareCursor() {
	name := s.Name("a cursor's name")
	s.Expect("CURSOR FOR")
	c := &cursor{s.nestSQL(s.Source(s.Until(";"))), s.code.lastingRegister()}
	if c.query != nil && (c.query.Plan.Kind != Select || c.query.Plan.Columns == nil) {
		s.Reject(name, 1322, "the cursor %s needs a SELECT without INTO", name.Text)
	}
	s.code.emit(&reset{c.register})
	s.cursors = withEntry(s.cursors, name.Text, c)
}

// useCursor takes an OPEN, a FETCH or a CLOSE after its verb.
func (s *script) useCursor(verb parse.Token) {
	name := s.Name("a cursor's name")
	c := s.cursors[strings.ToLower(name.Text)]
	if c == nil {
		s.Reject(name, 1324, "there is no cursor %s", name.Text)
	}
	if s.Err() != nil {
		return
	}
	next := new(label)
	s.code.emit(&expectCursor{c.register, !verb.Is("OPEN"), s.guard(next)})
	switch {
	case verb.Is("OPEN"):
		s.run(c.query, nil).cursor = c.register
	case verb.Is("CLOSE"):
		s.code.emit(&reset{c.register})
	default:
		s.fetchInto(name, c)
	}
	s.code.place(next)
}

func (s *script) fetchInto(name parse.Token, c *cursor) {
	in := &fetchCursor{register: c.register, guard: s.guard(nil)}
	s.Expect("INTO")
	for more := true; more; more = s.Accept(",") {
		variable := s.Name("a variable")
		l := s.inside.named(variable.Text)
		if l == nil {
			s.Reject(variable, 1327, "Undeclared variable: %s", variable.Text)
		}
		in.targets = append(in.targets, target{local: l})
	}
	if len(in.targets) != len(c.query.Plan.Columns) && !c.query.Plan.Doomed {
		s.Reject(name, 1328, "the cursor %s has %d column(s)", name.Text, len(c.query.Plan.Columns))
	}
	s.code.emit(in)
}

// expectCursor fails unless a cursor is open, or unless it is closed.
type expectCursor struct {
	register int
	open     bool
	guard    guard
}

func (in *expectCursor) run(x *Execution) error {
	switch open := x.registers[in.register].n > 0; {
	case open && !in.open:
		return in.guard.throw(x, sqlerr.New(1325, "Cursor is already open"))
	case !open && in.open:
		return in.guard.throw(x, sqlerr.New(1326, "Cursor is not open"))
	}
	return nil
}

type fetchCursor struct {
	register int
	targets  []target
	guard    guard
}

func noData() error { return sqlerr.New(1329, "No data - zero rows fetched, selected, or processed") }

func (in *fetchCursor) run(x *Execution) error {
	r := &x.registers[in.register]
	if r.list == nil {
		return in.guard.throw(x, noData())
	}
	row := r.list.rows[0]
	r.list = r.list.rest
	if len(row.Values) < len(in.targets) {
		return in.guard.throw(x, sqlerr.New(1328, "Incorrect number of FETCH variables"))
	}
	for i, to := range in.targets {
		if err := to.assign(&x.env.Session, row.Values[i]); err != nil {
			return in.guard.throw(x, err)
		}
	}
	return nil
}
