package plan

import (
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The instructions that work out a group's aggregates.

// accumulate adds the current row to the open group. Rows come group by group: at one of another, it jumps.
type accumulate struct {
	register   int   // has the group's first row
	totals     int   // the first of its accumulators
	frame      frame // its computed values are the keys
	keys       []sortKey
	aggregates []*expr.Aggregate
	closed     *label
}

func (in *accumulate) totalsIn(x *Execution) []expr.Accumulator {
	return x.totals[in.totals:][:len(in.aggregates)]
}

func (in *accumulate) run(x *Execution) error {
	group, totals := x.registers[in.register].list, in.totalsIn(x)
	if group == nil || len(in.keys) > 0 {
		rows, err := in.frame.capture(x)
		switch {
		case err != nil:
			return err
		case group == nil:
			group = group.push(rows)
			clear(totals)
		case compareKeys(in.keys, group.key(), rows[len(rows)-1].Values) != 0:
			x.jump(in.closed)
			return nil
		}
	}
	var buffer [2]expr.Accumulator
	added := buffer[:0]
	for i, aggregate := range in.aggregates {
		total, err := aggregate.Add(totals[i], &x.env)
		if err != nil {
			return err
		}
		added = append(added, total)
	}
	for i, total := range added {
		totals[i] = total
	}
	x.registers[in.register].list = group
	return nil
}

// total closes the group, which may have no rows: its first row goes back into the slots, and its aggregates' values
// into a slot of their own.
type total struct {
	of   *accumulate
	slot int
}

func (in *total) run(x *Execution) error {
	group, totals := x.registers[in.of.register].list, in.of.totalsIn(x)
	for i, slot := range in.of.frame.slots {
		x.env.Rows[slot] = nil
		if group != nil {
			x.env.Rows[slot] = group.rows[i]
		}
	}
	if group == nil {
		clear(totals)
	}
	row := value.BlankRow(len(totals))
	for i, aggregate := range in.of.aggregates {
		row.Values[i] = aggregate.Result(totals[i])
	}
	clear(totals)
	x.registers[in.of.register].list, x.env.Rows[in.slot] = nil, row.Seal()
	return nil
}
