package plan

import (
	"fmt"
	"math"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// body is a compiled function or trigger. It has local variables of its own.
type body struct {
	*Nested
	parameters    []*local // a function's come after its result; a trigger's are its old row, then its new one
	result        *local
	deterministic bool
	counts        bool   // a CALL counts the rows that it affects
	assigned      []bool // of a trigger: the columns of the new row that it may set
}

// bodyOf compiles a function or a trigger, once for each statement. Header takes what comes before its first statement.
func (c *compiler) bodyOf(kind string, program *schema.Program, header func(*script, *body)) *body {
	name, in := kind+" "+program.Name, &c.Inside
	if in.bodies == nil {
		in.bodies = map[string]*body{}
	}
	inner := Inside{
		Statement: in.Statement, Rounds: in.Rounds, callers: append(slices.Clip(in.callers), name),
		inherits: true, reads: c.inheritedReads(), bodies: in.bodies,
	}
	key := fmt.Sprint(name, inner.reads)
	b := in.bodies[key]
	if b == nil {
		s := newScript(program.Text, c.catalog, c.Profile, inner)
		b = &body{counts: c.rules.Programs.CallsAddUp}
		header(s, b)
		s.result = b.result
		s.programBody(program, 1424)
		p, err := s.finish()
		c.check("", err)
		b.Nested = &Nested{Text: program.Text, Quiet: true, Sum: digest.Of(key), Plan: p, Catalog: c.catalog}
		b.Compile = func(*schema.Catalog) (*Statement, error) { return p, nil }
		if !slices.Contains(in.callers, name) {
			in.bodies[key] = b
		}
	}
	if !slices.Contains(c.statement.Nested, b.Nested) {
		c.statement.Nested = append(c.statement.Nested, b.Nested)
	}
	return b
}

// inheritedReads is how the statement's triggers and functions read, where they have no SELECT of their own.
func (c *compiler) inheritedReads() Intent {
	if c.Inside.inherits {
		return c.Inside.reads
	}
	return c.nested
}

// isServed reports whether a call needs the engine: it is of a stored function, or takes or tests a named lock.
func (c *compiler) isServed(call *sqlparser.FuncExpr) bool {
	name := call.Name.Lowered()
	_, locks := lockVerbs[name]
	return locks || c.catalog.Routine(name, true) != nil && (!call.Qualifier.IsEmpty() || !expr.IsBuiltIn(name))
}

// servedCall compiles such a call as a routine, which runs each time that an instruction needs its value.
func (c *compiler) servedCall(call *sqlparser.FuncExpr) expr.Expr {
	if c.calls[call] != nil {
		return c.calls[call]
	}
	r, args := c.newRoutine(), c.compileAll(call.Exprs)
	r.reads = math.MaxUint64
	result := &served{routine: r, reads: expr.ReadsOf(args...)}
	var ask operation
	if verb, locks := lockVerbs[call.Name.Lowered()]; locks {
		ask, result.reads.Varies = c.lockCall(call, verb, args, r), true
	} else {
		b := c.bodyOf("function", &c.catalog.Routine(call.Name.String(), true).Program, (*script).functionHeader)
		if len(args) != len(b.parameters) {
			c.reject(call.Name.String(), 1318, "the function %s takes %d argument(s), not %d", call.Name.String(), len(b.parameters), len(args))
		}
		ask, result.of = &invoke{body: b, args: args, rows: r.rows}, b.result.of
		result.reads.Varies = result.reads.Varies || !b.deterministic
	}
	result.reads.Opaque = true
	c.backlog = append(c.backlog, func() { c.emitRoutine(r, true, func() { c.emit(ask) }) })
	c.calls[call] = result
	return result
}

// served is the value of a call that the engine serves.
type served struct {
	routine *routine
	of      value.Type
	reads   expr.Reads
}

func (s *served) Type() value.Type  { return s.of }
func (s *served) Reads() expr.Reads { return s.reads }

func (s *served) Eval(env *expr.Env) (value.Value, error) {
	if result := env.Rows[s.routine.result]; result != nil {
		return result.Values[0], nil
	}
	return value.Null, s.routine
}

// yield gives a routine's one value to the register that gathers its rows.
func (x *Execution) yield(register int, v value.Value) {
	x.registers[register].list = (*cell)(nil).push(value.NewRow([]value.Value{v}))
}

// invoke calls a stored function.
type invoke struct {
	body *body
	args []expr.Expr
	rows int
}

func (in *invoke) run(x *Execution) error {
	values := make([]value.Value, 1, len(in.args)+1)
	for i, arg := range in.args {
		v, err := arg.Eval(&x.env)
		if err == nil {
			v, err = in.body.parameters[i].stored(v, x.env.Session.Settings)
		}
		if err != nil {
			return err
		}
		values = append(values, v)
	}
	return x.ask(Request{Op: Run, Nested: in.body.Nested, New: value.NewRow(values)})
}

func (in *invoke) returned(x *Execution, result Result, _ *Statement, session expr.Session) {
	if x.resume(in.body, result, session) {
		x.yield(in.rows, in.body.result.in(&session))
	}
}

// resume goes on after a function or a trigger, which leaves no trace in LAST_INSERT_ID() or ROW_COUNT().
// It reports whether that succeeded.
func (x *Execution) resume(b *body, result Result, session expr.Session) bool {
	if b.counts {
		x.within += result.Affected
	}
	own := x.env.Session
	session.Locals, session.LastInsertID, session.RowCount = own.Locals, own.LastInsertID, own.RowCount
	x.env.Session = session
	if result.Err != nil {
		x.fail(result.Err)
	}
	return result.Err == nil
}
