package plan

import (
	"slices"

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
	group := x.registers[in.register].list
	if group == nil || len(in.keys) > 0 {
		var err error
		group, err = in.groupOf(x, group)
		if err != nil {
			return err
		}
	}
	if group == nil {
		x.jump(in.closed)
		return nil
	}
	totals := in.totalsIn(x)
	var before []expr.Accumulator
	if x.code.hasRoutines { // a later aggregate may have to wait for a subquery
		before = slices.Clone(totals[:max(len(totals)-1, 0)])
	}
	for i, aggregate := range in.aggregates {
		if err := aggregate.Add(&totals[i], &x.env); err != nil {
			copy(totals, before)
			return err
		}
	}
	x.registers[in.register].list = group
	return nil
}

// bareGroup is any group of which nothing but aggregates is read.
var bareGroup = (*cell)(nil).push()

// groupOf returns the open group if the current row is of it, and nil if not. With none open, it opens one.
func (in *accumulate) groupOf(x *Execution, open *cell) (*cell, error) {
	var buffer [4]*value.Row
	rows, err := in.frame.capture(buffer[:0], x)
	switch {
	case err != nil || open != nil && compareKeys(in.keys, open.key(), rows[len(rows)-1].Values) != 0:
		return nil, err
	case open != nil:
		return open, nil
	}
	clear(in.totalsIn(x))
	if len(rows) == 0 {
		return bareGroup, nil
	}
	return open.push(rows...), nil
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
