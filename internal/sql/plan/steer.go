package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The instructions of a stored program, but for those of handlers and cursors.

// run asks the engine to run a statement of the program.
type run struct {
	nested *Nested
	guard  guard
	cursor int  // the register of the cursor that the statement opens, or none
	inside bool // the program is a trigger or a function, or is called by one
	adds   bool // its affected rows add to those so far, and do not replace them
}

func (in *run) run(x *Execution) error {
	nested, err := in.nested.withLimits(&x.env.Session)
	if err != nil {
		return err
	}
	return x.ask(Request{Op: Run, Nested: nested})
}

func (in *run) returned(x *Execution, result Result, p *Statement, session expr.Session) {
	x.env.Session = session
	switch {
	case result.Err != nil:
		if !in.guard.catch(x, result.Err, false) {
			x.fail(result.Err)
		}
		return
	case in.cursor != none:
		x.registers[in.cursor] = register{1, queue(cellsOf(result.Rows))}
		return
	case in.nested.Quiet:
		return
	case in.adds && in.nested.Plan.Kind == Select && in.inside: // no client hears of its row
	case in.adds:
		x.affected += result.Affected + result.within
	default:
		x.affected = result.Affected
	}
	if p.Kind == Select && p.Columns == nil && result.Affected == 0 {
		in.guard.catch(x, noData(), true)
	}
	if p.Columns != nil {
		result.Of = p
	}
	output := &x.registers[x.code.output]
	if result.Further || result.Of != nil && output.n != 0 {
		x.registers[x.code.further].n = 1
	}
	if result.Of != nil && output.n == 0 {
		x.keepResult(output, result)
	}
}

func cellsOf(rows []*value.Row) []*cell {
	cells := make([]*cell, len(rows))
	for i, row := range rows {
		cells[i] = &cell{rows: []*value.Row{row}}
	}
	return cells
}

// keepResult makes a result set the program's own.
func (x *Execution) keepResult(output *register, result Result) {
	at := slices.IndexFunc(x.code.selects, func(p *Statement) bool { return p.Text == result.Of.Text && len(p.Columns) == len(result.Of.Columns) })
	if at < 0 {
		x.fail(sqlerr.Refuse("a procedure's result whose columns DDL has changed meanwhile"))
		return
	}
	output.n = int64(at) + 1
	for _, row := range result.Rows {
		output.list = output.list.push(row)
	}
}

// branchOn jumps unless a variable is true, and forgets its value.
type branchOn struct {
	truth     *local
	otherwise *label
}

func (in *branchOn) run(x *Execution) error {
	if !in.truth.in(&x.env.Session).IsTrue() {
		x.jump(in.otherwise)
	}
	in.truth.put(&x.env.Session, value.Null)
	return nil
}

type clearLocal struct{ local *local }

func (in *clearLocal) run(x *Execution) error {
	in.local.put(&x.env.Session, value.Null)
	return nil
}

// goRound counts a loop's return to its start. The count is a part of the state, so no state can come twice.
type goRound struct {
	register int
	most     int64
}

func (in *goRound) run(x *Execution) error {
	if x.registers[in.register].n++; x.registers[in.register].n > in.most {
		return limit.Loops
	}
	return nil
}

// enterModes switches to the sql_mode that a program was defined in.
type enterModes struct {
	modes    expr.Modes
	register int // one more than the session's own
}

func (in *enterModes) run(x *Execution) error {
	settings := &x.env.Session.Settings
	x.registers[in.register].n, settings.Switched = int64(settings.Switched)+1, in.modes
	return nil
}

// endScript ends a program, also after an error.
type endScript struct {
	keep  int // how many local variables outlast it
	modes int // the register of enterModes
}

func (in *endScript) run(x *Execution) error {
	session := &x.env.Session
	if own := x.registers[in.modes].n; own > 0 {
		session.Settings.Switched = expr.Modes(own - 1)
	}
	if in.keep == 0 {
		session.Locals = nil
	} else if session.Locals != nil && len(session.Locals.Values) > in.keep {
		session.Locals = value.NewRow(session.Locals.Values[:in.keep])
	}
	session.RowCount, x.matched = x.affected, x.affected
	return nil
}

// OpensCursor reports whether the statement that a Run asks for is a cursor's query.
func (x *Execution) OpensCursor() bool {
	in, ok := x.asked().(*run)
	return ok && in.cursor != none
}
