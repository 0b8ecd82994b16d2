package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The instructions that read rows and steer the program.

// open starts a scan, unless its ranges turn out to be empty.
type open struct {
	scan     *Scan
	key      ranges.Key
	search   *ranges.Predicate // nil if the scan's ranges are fixed
	region   *regionSearch
	style    rangeStyle
	nullLast bool // of a key and NULL, search for the key first
	empty    *label
}

func (in *open) ranges(env *expr.Env) ([]Range, error) {
	switch {
	case in.scan.Fixed:
		return in.scan.Ranges, nil
	case in.region != nil:
		return in.region.ranges(env)
	}
	found, err := in.key.Ranges(in.search, env)
	in.style.apply(found)
	return found, err
}

func (in *open) run(x *Execution) error {
	found, err := in.ranges(&x.env)
	if err != nil {
		return err
	}
	if len(found) == 0 {
		x.jump(in.empty)
		return nil
	}
	if in.nullLast && len(found) == 2 {
		found = []Range{found[1], found[0]}
	}
	if in.scan.isTemporary() {
		x.openTemporary(in.scan, found)
		return nil
	}
	return x.ask(Request{Op: Open, Scan: in.scan, Ranges: found})
}

// rangeStyle is how the server goes about the equalities among a scan's ranges. Lengths count key parts.
type rangeStyle struct {
	loose   bool // it searches for them as for any other range
	forward int  // but for those of this length, which it walks upwards
	single  int  // it takes one row from those of this length
}

func (s rangeStyle) apply(found []Range) {
	for i := range found {
		if r := &found[i]; r.Equal {
			r.Forward, r.Single = len(r.Low) == s.forward, len(r.Low) == s.single
			r.Equal = r.Forward || !s.loose
		}
	}
}

// fetch asks for a scan's next row.
type fetch struct {
	scan *Scan
	end  *label
}

func (in *fetch) run(x *Execution) error {
	x.env.Rows[in.scan.slot] = nil
	if in.scan.isTemporary() {
		return (&pop{in.scan.temporary, []int{in.scan.slot}, in.end}).run(x)
	}
	return x.ask(Request{Op: Fetch, Scan: in.scan})
}

// judge tells the engine whether the row just fetched meets the condition.
type judge struct {
	scan            *Scan
	condition       expr.Expr
	rejected, again *label
	putOff          int // a register in which to note a rejection for rejectLast, or none
	// A join goes on with an offered row that meets the condition, only to drop what it finds.
	// This is the register in which to note such a row, or none.
	offered int
}

func (in *judge) run(x *Execution) error {
	holds, err := expr.Holds(in.condition, &x.env)
	if err != nil {
		return err
	}
	verdict := Accept
	if !holds {
		verdict = Reject
		x.jump(in.rejected)
	}
	if !holds && in.putOff != none {
		x.registers[in.putOff].n, verdict = 1, proceed
	}
	if in.offered != none {
		x.registers[in.offered].n = 0
	}
	if x.offered && in.scan.SemiConsistent {
		x.offered = false
		if holds && in.offered != none {
			x.registers[in.offered].n = 1
		} else {
			x.jump(in.again)
		}
	}
	if x.skipsVerdicts || in.scan.isTemporary() {
		return nil
	}
	return x.ask(Request{Op: verdict, Scan: in.scan})
}

// rejectLast rejects the row that a join's last look-up by unique key found in vain. The server keeps that row in
// case the next key is the same, so the statement's last one is never unlocked (join_read_key_unlock_row).
type rejectLast struct {
	scan     *Scan
	register int
}

func (in *rejectLast) run(x *Execution) error {
	if x.registers[in.register].n == 0 || in.scan.isTemporary() {
		return nil
	}
	x.registers[in.register].n = 0
	return x.ask(Request{Op: Reject, Scan: in.scan})
}

type jump struct{ to *label }

func (in *jump) run(x *Execution) error {
	x.jump(in.to)
	return nil
}

// threadJumps lets a jump to another jump go straight on, as at the end of nested loops.
func (p *program) threadJumps() {
	for _, step := range slices.Backward(p.steps) {
		if first, ok := step.(*jump); ok && int(first.to.pc) < len(p.steps) {
			if second, ok := p.steps[first.to.pc].(*jump); ok {
				first.to = second.to
			}
		}
	}
}

// test jumps unless a condition holds.
type test struct {
	condition expr.Expr
	otherwise *label
}

func (in *test) run(x *Execution) error {
	holds, err := expr.Holds(in.condition, &x.env)
	if err == nil && !holds {
		x.jump(in.otherwise)
	}
	return err
}

// ifAbsent jumps if a slot has no row.
type ifAbsent struct {
	slot int
	to   *label
}

func (in *ifAbsent) run(x *Execution) error {
	if x.env.Rows[in.slot] == nil {
		x.jump(in.to)
	}
	return nil
}

// ifCounted jumps if a counter is above zero.
type ifCounted struct {
	register int
	to       *label
}

func (in *ifCounted) run(x *Execution) error {
	if x.registers[in.register].n > 0 {
		x.jump(in.to)
	}
	return nil
}

// vacate empties a slot.
type vacate struct{ slot int }

func (in *vacate) run(x *Execution) error {
	x.env.Rows[in.slot] = nil
	return nil
}

// reset empties a register.
type reset struct{ register int }

func (in *reset) run(x *Execution) error {
	x.registers[in.register] = register{}
	return nil
}

// count adds one to a counter that is below a limit, and goes on at under. At the limit it goes on at reached.
// A nil label is the next instruction.
type count struct {
	register       int
	limit          int64
	under, reached *label
}

func (in *count) run(x *Execution) error {
	n, to := &x.registers[in.register].n, in.reached
	if *n < in.limit {
		*n, to = *n+1, in.under
	}
	if to != nil {
		x.jump(to)
	}
	return nil
}

// compute puts a row of expressions' values into a slot.
type compute struct {
	slot  int
	exprs []expr.Expr
}

func (in *compute) run(x *Execution) error {
	row, err := evaluate(in.exprs, &x.env)
	if err == nil {
		x.env.Rows[in.slot] = row
	}
	return err
}

func evaluate(exprs []expr.Expr, env *expr.Env) (*value.Row, error) {
	row := value.BlankRow(len(exprs))
	for i, e := range exprs {
		v, err := e.Eval(env)
		if err != nil {
			return nil, err
		}
		row.Values[i] = v
	}
	return row.Seal(), nil
}

// setVariables evaluates all its expressions, and then assigns those that have a target.
type setVariables struct {
	targets []target
	exprs   []expr.Expr
	into    int // SELECT ... INTO: the register for the one row; otherwise none
}

func (in *setVariables) run(x *Execution) error {
	row, err := evaluate(in.exprs, &x.env)
	if err != nil {
		return err
	}
	if in.into != none {
		if x.affected > 0 {
			return sqlerr.New(1172, "Result consisted of more than one row")
		}
		x.affected++
		x.registers[in.into].list = (*cell)(nil).push(row)
	}
	for i, to := range in.targets {
		if err := to.assign(&x.env.Session, row.Values[i]); err != nil {
			return err
		}
	}
	return nil
}
