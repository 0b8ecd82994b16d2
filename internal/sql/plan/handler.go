package plan

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// condition is what a handler takes: an error's number, a SQLSTATE, or a class of those.
type condition struct {
	number int
	state  string
	class  conditionClass
}

type conditionClass uint8

const (
	anyException conditionClass = 1 + iota
	anyWarning
	notFound
)

// fit says how closely a condition names an error, and is 0 if it does not.
func (c condition) fit(number int, state string, warning bool) int {
	class := anyException
	switch state[:2] {
	case "01":
		class = anyWarning
	case "02":
		class = notFound
	}
	switch {
	case c.number == number:
		return 4
	case c.state == state:
		return 3
	case c.class == class:
		return 2
	case c.class == anyWarning && warning, c.class == anyException && !warning && class == anyWarning:
		return 1
	}
	return 0
}

// handler is a DECLARE ... HANDLER.
type handler struct {
	conditions []condition
	entry      label
	exit       *label // nil for one that continues
	resume     int    // register: where that one goes on
	// The error that it handles.
	number, state, message *local
}

func (s *script) newHandler(conditions []condition, exit *label) *handler {
	return &handler{
		conditions: conditions, exit: exit, resume: s.code.lastingRegister(),
		number: s.hidden(anyType), state: s.hidden(anyType), message: s.hidden(anyType),
	}
}

// handler takes a declaration of one, in the block that ends at a label.
func (s *script) handler(end *label) *handler {
	if s.Accept("CONTINUE") {
		end = nil
	} else {
		s.Expect("EXIT")
	}
	s.Expect("HANDLER FOR")
	var conditions []condition
	for more := true; more; more = s.Accept(",") {
		conditions = append(conditions, s.condition())
	}
	h := s.newHandler(conditions, end)
	s.handlerBody(h, s.statement)
	return h
}

func (s *script) handlerBody(h *handler, body func()) {
	outer, past := s.block, new(label)
	s.labels, s.handling = nil, h
	s.code.emit(&jump{past})
	s.code.place(&h.entry)
	body()
	s.code.emit(&leaveHandler{h})
	s.code.place(past)
	s.block = outer
}

func (s *script) condition() condition {
	switch {
	case s.Accept("SQLEXCEPTION"):
		return condition{class: anyException}
	case s.Accept("SQLWARNING"):
		return condition{class: anyWarning}
	case s.Accept("NOT FOUND"):
		return condition{class: notFound}
	case s.Peek().Kind == parse.Number:
		return condition{number: int(s.Uint(16))}
	case s.Accept("SQLSTATE VALUE", "SQLSTATE"):
		state := s.Value("a SQLSTATE")
		if len(state.Text) != len("45000") || strings.HasPrefix(state.Text, "00") {
			s.Reject(state, 1407, "%q is no SQLSTATE of an error", state.Text)
		}
		return condition{state: state.Text}
	}
	name := s.Name("a condition")
	c, declared := s.conditions[strings.ToLower(name.Text)]
	if !declared {
		s.Reject(name, 1319, "there is no condition %s", name.Text)
	}
	return c
}

func (s *script) declareCondition() {
	name := s.Name("a condition's name")
	s.Expect("CONDITION FOR")
	s.conditions = withEntry(s.conditions, name.Text, s.condition())
}

// withEntry leaves the map of the block around as it is.
func withEntry[T any](outer map[string]T, name string, entry T) map[string]T {
	inner := map[string]T{}
	maps.Copy(inner, outer)
	inner[strings.ToLower(name)] = entry
	return inner
}

// guardWarnings refuses IGNORE where a handler could take the warnings that it leaves, since those are not kept.
func (s *script) guardWarnings(tokens []parse.Token) {
	takesWarnings := slices.ContainsFunc(slices.Concat(s.handlers...), func(h *handler) bool {
		return slices.ContainsFunc(h.conditions, func(c condition) bool { return c.class != anyException && c.class != notFound && c.state != "02000" })
	})
	if len(tokens) > 1 && tokens[1].Is("IGNORE") && takesWarnings {
		s.Refuse(tokens[1], "IGNORE under a handler that could take its warning")
	}
}

// guard is the handlers around an instruction.
type guard struct {
	handlers [][]*handler
	resume   *label
	profile  *spec.Profile
}

func (s *script) guard(resume *label) guard { return guard{s.handlers, resume, s.Profile} }

// catch goes to the handler of an error or a warning, and reports whether there is one.
func (g *guard) catch(x *Execution, err error, warning bool) bool {
	failure, ok := errors.AsType[*sqlerr.Error](err)
	if !ok || len(g.handlers) == 0 {
		return false
	}
	state := failure.SQLState(&g.profile.Values)
	for _, declared := range slices.Backward(g.handlers) {
		var best *handler
		closest := 0
		for _, h := range declared {
			for _, c := range h.conditions {
				if fit := c.fit(failure.Number, state, warning); fit > closest {
					best, closest = h, fit
				}
			}
		}
		if best == nil {
			continue
		}
		if !warning && !g.profile.Planner.Programs.CallsAddUp {
			x.affected = 0
		}
		best.enter(x, failure, state, g)
		return true
	}
	return false
}

func (h *handler) enter(x *Execution, failure *sqlerr.Error, state string, g *guard) {
	session, collation := &x.env.Session, value.DefaultCollation(&g.profile.Values)
	h.number.put(session, value.Int(int64(failure.Number)))
	h.state.put(session, value.Str(state, collation))
	h.message.put(session, value.Str(failure.Message, collation))
	x.registers[h.resume].n = int64(x.pc)
	if g.resume != nil {
		x.registers[h.resume].n = int64(g.resume.pc)
	}
	x.jump(&h.entry)
}

// throw returns an error unless a handler takes it.
func (g *guard) throw(x *Execution, err error) error {
	if g.catch(x, err, false) {
		return nil
	}
	return err
}

type leaveHandler struct{ handler *handler }

func (in *leaveHandler) run(x *Execution) error {
	resume := &x.registers[in.handler.resume]
	x.pc, resume.n = int32(resume.n), 0
	if in.handler.exit != nil {
		x.jump(in.handler.exit)
	}
	return nil
}
