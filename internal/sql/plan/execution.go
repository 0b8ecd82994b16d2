package plan

import (
	"sync"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Execution is a running statement: a place in its program, the current row of each slot, and registers.
type Execution struct {
	code      *program
	env       expr.Env
	registers []register
	totals    []expr.Accumulator // of the groups that are being read
	request   Request
	// firstOutput is kept from one statement to the next, since an invariant mostly gives the answer that it gave before.
	firstOutput *cell
	err         error

	affected, matched int64
	within            int64  // the rows that its triggers and functions have affected, where a CALL counts those
	insertID          uint64 // the first generated id, or until there is one the last id written

	pc            int32
	answers       uint8 // how many results of dependent subqueries are waiting to be forgotten
	generated     bool  // insertID was generated
	retrying      bool  // REPLACE is inserting again, under an id that its first attempt generated
	offered       bool  // the row to be judged came through Offer
	skipsVerdicts bool
}

// register holds a counter or a list.
type register struct {
	n    int64
	list *cell
}

// Start begins s, reusing x's memory.
func (x *Execution) Start(s *Statement, session expr.Session) {
	*x = Execution{
		firstOutput: x.firstOutput,
		totals:      zeroed(x.totals, s.code.totals),
		code:        &s.code,
		env:         expr.Env{Rows: zeroed(x.env.Rows, s.code.slots), Session: session, Strict: s.code.isStrictUnder(session.Settings)},
		registers:   zeroed(x.registers, s.code.registers),
	}
	for _, f := range s.code.failures {
		if f.under(session.Settings) {
			x.fail(f.err)
			return
		}
	}
}

func zeroed[T any](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n)
	}
	clear(s[:n])
	return s[:n]
}

// CopyFrom makes x an independent copy of o, reusing x's memory, in time that does not grow with the rows read.
func (x *Execution) CopyFrom(o *Execution) {
	rows, registers := append(x.env.Rows[:0], o.env.Rows...), append(x.registers[:0], o.registers...)
	totals := append(x.totals[:0], o.totals...)
	*x = *o
	x.env.Rows, x.registers, x.totals = rows, registers, totals
}

// Hash adds all that decides the execution's future, but for the statement itself, in time that does not
// grow with the rows read. It leaves out rows that are no longer needed.
func (x *Execution) Hash(h *digest.Hasher) {
	h.Word(uint64(x.pc)<<8 | digest.Flags(x.generated, x.retrying, x.offered))
	h.Word(uint64(x.affected)<<32 ^ uint64(x.matched))
	h.Word(x.insertID ^ uint64(x.within)<<48)
	for _, row := range x.env.Rows {
		hashRow(h, row)
	}
	for _, r := range x.registers {
		h.Word(uint64(r.n)<<1 | digest.Flags(r.list != nil))
		if r.list != nil {
			h.Add(r.list.sum)
		}
	}
	for _, total := range x.totals {
		total.Hash(h)
	}
	if x.err != nil {
		h.String(x.err.Error())
	}
	x.env.Session.Hash(h)
}

func hashRow(h *digest.Hasher, row *value.Row) {
	if row == nil {
		h.Word(0)
	} else {
		h.Add(row.Sum)
	}
}

// yieldEvery is a number of instructions. A join of buffered rows can run any number without a request.
const yieldEvery = 4096

// Next runs on to the next request. The answer to a Fetch or a Change must be given before it is called again.
func (x *Execution) Next() *Request {
	code := x.code
	x.request.Op = proceed
	for left := yieldEvery; left > 0; left-- {
		at := x.pc
		if at == code.end {
			x.request = Request{Op: Finish}
			return &x.request
		}
		x.pc++
		if code.hasRoutines {
			x.runRestartably(at)
		} else if err := code.steps[at].run(x); err != nil {
			x.fail(err)
		}
		if x.request.Op != proceed {
			return &x.request
		}
	}
	x.request = Request{Op: Yield}
	return &x.request
}

// SkipVerdicts spares a caller that locks nothing the Accept of each row, and its Reject.
func (x *Execution) SkipVerdicts() { x.skipsVerdicts = true }

// Request returns the last request that Next gave.
func (x *Execution) Request() *Request { return &x.request }

// ask ends an instruction with a request.
func (x *Execution) ask(r Request) error {
	x.request = r
	return nil
}

// runRestartably carries out an instruction. If that lacks a subquery's result, the subquery runs and the instruction
// starts again, so none of its effects may remain.
func (x *Execution) runRestartably(at int32) {
	before := x.env.Session
	err := x.code.steps[at].run(x)
	if err == nil {
		x.forgetAnswers(at)
	} else if r := wanted(err); r != nil {
		x.env.Session = before
		x.call(r, at)
	} else {
		x.fail(err)
	}
}

func (x *Execution) fail(err error) {
	x.err = err
	x.pc = x.code.end - 1 // the instruction that ends every program
}

func (x *Execution) jump(to *label) { x.pc = to.pc }

// asked returns the instruction whose request is being answered.
func (x *Execution) asked() operation { return x.code.steps[x.pc-1] }

// Deliver answers a Fetch with a row inside the ranges, or with nil at the scan's end. For a covering scan
// only the index's columns are meaningful.
func (x *Execution) Deliver(row *value.Row) {
	in := x.asked().(*fetch)
	x.env.Rows[in.scan.slot] = row
	if row == nil {
		x.jump(in.end)
	}
}

// Offer answers a Fetch with the last committed version of a locked row. The execution only judges it, with
// Accept or Reject, and then fetches again.
func (x *Execution) Offer(row *value.Row) {
	x.Deliver(row)
	x.offered = true
}

// Written answers a Change with the row as stored, and says whether its auto-increment id was generated.
func (x *Execution) Written(row *value.Row, generated bool) {
	x.asked().(*change).written(x, row, generated)
}

// Duplicate answers the insert of an upsert: attempt, with its generated id, met existing in index.
// The engine has undone the attempt and locked the existing row.
func (x *Execution) Duplicate(attempt, existing *value.Row, index *schema.Index) {
	x.asked().(*change).duplicate(x, attempt, existing, index)
}

// Failed answers a Change that broke a key or a foreign key and was undone. IGNORE goes on from there.
func (x *Execution) Failed(err *sqlerr.Error) { x.asked().(*change).failed(x, err) }

// Pushed reports whether an index entry passes the part of the condition that is pushed down.
func (x *Execution) Pushed(s *Scan, entry *value.Row) bool {
	before := x.env.Rows[s.slot]
	x.env.Rows[s.slot] = entry
	holds, err := expr.Holds(s.pushed, &x.env)
	x.env.Rows[s.slot] = before
	return holds || err != nil // the error comes again when the row is judged
}

var spareEnvs = sync.Pool{New: func() any { return new(expr.Env) }}

// Matches reports whether any row of the scan's table meets the whole condition, ranges included, given the
// present variables and outer rows. It changes nothing, and is false where only a subquery not yet run could tell.
func (x *Execution) Matches(s *Scan, row *value.Row) bool {
	if s.whole == nil {
		return true
	}
	env := spareEnvs.Get().(*expr.Env)
	defer spareEnvs.Put(env)
	*env = expr.Env{Rows: append(env.Rows[:0], x.env.Rows...), Session: x.env.Session}
	env.Rows[s.slot] = row
	for _, r := range x.code.dependent {
		if r.reads&(1<<s.slot) != 0 {
			env.Rows[r.result] = nil
		}
	}
	holds, _ := expr.Holds(s.whole, env)
	return holds
}

// Arguments fingerprints the present values of the variables and outer columns in the scan's Condition.
func (x *Execution) Arguments(s *Scan) digest.Sum {
	if len(s.arguments) == 0 {
		return digest.Sum{}
	}
	var h digest.Hasher
	for _, argument := range s.arguments {
		v, _ := argument.Eval(&x.env) // a column or a variable cannot fail
		v.Hash(&h)
	}
	return h.Sum()
}

// Result is valid after Finish.
func (x *Execution) Result() Result {
	if x.err != nil {
		return Result{Err: x.err}
	}
	result := Result{Affected: x.affected, Matched: x.matched, within: x.within, InsertID: x.insertID}
	if x.code.output != none {
		result.Rows = x.registers[x.code.output].list.firstRows()
		if n := x.registers[x.code.output].n; n > 0 && x.code.selects != nil {
			result.Of, result.Further = x.code.selects[n-1], x.registers[x.code.further].n > 0
		}
	}
	return result
}

// Session returns the session's state as the statement has left it so far; after Finish, with ROW_COUNT() set.
func (x *Execution) Session() expr.Session { return x.env.Session }
