package plan

import (
	"errors"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// program is a statement's code: the statement itself, and after its end a routine for each subquery and
// derived table. Expressions read rows from slots, and all other state is in registers.
type program struct {
	steps            []operation
	end              int32
	slots, registers int
	totals           int // accumulators
	hasRoutines      bool
	output           int // the register that gathers the result, or none
	dependent        []*routine
	strict           bool
	failures         []failure
	further          int          // of a Call: the register that is 1 once a second result set has been left out
	selects          []*Statement // of a Call: the output register counts, from 1, which of them it has the rows of
}

// isStrictUnder reports whether a value that does not fit is an error in a session with these settings.
func (p *program) isStrictUnder(s expr.Settings) bool {
	return p.strict && !s.Switches(expr.StrictMode)
}

// none stands for no slot or no register.
const none = -1

// An operation is an instruction. It evaluates all its expressions before it changes anything or asks the storage
// engine, because any of them may have to wait for a subquery.
type operation interface {
	run(x *Execution) error
}

// proceed is the Op of an execution that has nothing to ask yet.
const proceed = Yield + 1

// label is a place in a program.
type label struct{ pc int32 }

// routine is code that runs on demand. None calls itself, so one register can hold where it returns to.
type routine struct {
	entry  label
	caller int // register: one more than the place to return to
	result int // slot: not nil once the routine has run
	rows   int // register: gathers the rows
	// reads has a bit for each slot of an outer query that the result depends on. Such a result
	// lasts only until the instruction that asked for it is done.
	reads uint64

	slots, registers []int // cleared on return
}

// Error makes a routine the error by which an expression asks for it to be run.
func (r *routine) Error() string { return "the subquery has not run" }

func wanted(err error) *routine {
	r, _ := errors.AsType[*routine](err)
	return r
}

func (x *Execution) call(r *routine, from int32) {
	x.registers[r.caller].n = int64(from) + 1
	x.jump(&r.entry)
}

func (x *Execution) forgetAnswers(at int32) {
	if x.answers == 0 {
		return
	}
	for _, r := range x.code.dependent {
		if caller := &x.registers[r.caller]; caller.n == int64(at)+1 {
			caller.n, x.env.Rows[r.result] = 0, nil
			x.answers--
		}
	}
}

// leave ends a routine. A subquery's rows go into its result slot end to end, where expressions can reach them.
type leave struct {
	*routine
	pack bool
}

func (in *leave) run(x *Execution) error {
	var packed []value.Value
	if rows := &x.registers[in.rows]; in.pack {
		for _, row := range rows.list.firstRows() {
			packed = append(packed, row.Values...)
		}
		rows.list = nil
	}
	for _, slot := range in.slots {
		x.env.Rows[slot] = nil
	}
	for _, r := range in.registers {
		x.registers[r] = register{}
	}
	x.env.Rows[in.result] = value.NewRow(packed)
	caller := &x.registers[in.caller]
	x.pc = int32(caller.n - 1)
	if in.reads == 0 {
		caller.n = 0
	} else {
		x.answers++
	}
	return nil
}

// require runs a routine unless it has run.
type require struct{ routine *routine }

func (in *require) run(x *Execution) error {
	if x.env.Rows[in.routine.result] == nil {
		return in.routine
	}
	return nil
}

// subqueryRows lets an expression read a subquery's result.
type subqueryRows struct {
	routine *routine
	types   []value.Type
}

func (s *subqueryRows) Types() []value.Type { return s.types }

func (s *subqueryRows) Row(env *expr.Env, i int) ([]value.Value, error) {
	packed, width := env.Rows[s.routine.result], len(s.types)
	switch {
	case packed == nil:
		return nil, s.routine
	case i*width >= len(packed.Values):
		return nil, nil
	}
	return packed.Values[i*width : (i+1)*width], nil
}

// finish ends the statement, also after an error.
type finish struct {
	selects      bool
	found        *routine // has the rows that SQL_CALC_FOUND_ROWS counts
	returnsRows  bool
	setsInsertID bool // the statement calls LAST_INSERT_ID(x)
}

func (in *finish) run(x *Execution) error {
	session := &x.env.Session
	switch {
	case x.generated:
		session.LastInsertID = x.insertID
	case in.setsInsertID:
		x.insertID = session.LastInsertID
	}
	session.RowCount = x.affected
	if in.returnsRows || x.err != nil {
		session.RowCount = -1
	}
	if in.found != nil && x.err == nil {
		session.SetFoundRows(x.registers[in.found.rows].list.len())
	} else if in.selects {
		session.ForgetFoundRows()
	}
	x.answers = 0
	return nil
}
