package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// cell is the head of an immutable list that carries its own fingerprint, so that a buffer of any
// length is copied and hashed in one step. Each member is the rows of some slots. The empty list is nil.
type cell struct {
	rows   []*value.Row
	rest   *cell
	length int64
	sum    digest.Sum
	room   [1]*value.Row // for the rows of most members
}

// push copies the slice of rows.
func (c *cell) push(rows ...*value.Row) *cell {
	var h digest.Hasher
	if c != nil {
		h.Add(c.sum)
	}
	for _, row := range rows {
		hashRow(&h, row)
	}
	head := &cell{rest: c, length: c.len() + 1, sum: h.Sum()}
	head.rows = append(head.room[:0], rows...)
	return head
}

func (c *cell) len() int64 {
	if c == nil {
		return 0
	}
	return c.length
}

func (c *cell) oldestFirst() []*cell {
	cells := make([]*cell, c.len())
	for ; c != nil; c = c.rest {
		cells[c.length-1] = c
	}
	return cells
}

// firstRows returns the first row of each member, the oldest first. The slice must not be changed.
func (c *cell) firstRows() []*value.Row {
	if c == nil {
		return nil
	} else if c.rest == nil {
		return c.rows[:1:1]
	}
	rows := make([]*value.Row, c.length)
	for ; c != nil; c = c.rest {
		rows[c.length-1] = c.rows[0]
	}
	return rows
}

// queue returns a list whose head is the first of cells.
func queue(cells []*cell) (list *cell) {
	for _, c := range slices.Backward(cells) {
		list = list.push(c.rows...)
	}
	return list
}

// key returns the row of computed values, which comes last.
func (c *cell) key() []value.Value { return c.rows[len(c.rows)-1].Values }

// sortKey says how one computed value of a buffer's members compares.
type sortKey struct {
	of         value.Type
	descending bool
}

func compareKeys(keys []sortKey, a, b []value.Value) int {
	for i := range keys {
		if order := keys[i].of.Compare(a[i], b[i]); order != 0 {
			if keys[i].descending {
				return -order
			}
			return order
		}
	}
	return 0
}

// frame is what a buffer keeps of each row: the rows of some slots, and then, unless there are none, computed values.
type frame struct {
	slots []int
	exprs []expr.Expr
}

// capture appends the present rows.
func (f *frame) capture(rows []*value.Row, x *Execution) ([]*value.Row, error) {
	for _, slot := range f.slots {
		rows = append(rows, x.env.Rows[slot])
	}
	if len(f.exprs) == 0 {
		return rows, nil
	}
	computed, err := evaluate(f.exprs, &x.env)
	return append(rows, computed), err
}

// push adds the current row to a buffer.
type push struct {
	register int
	frame    frame
	unlike   []sortKey // if set, only a row whose computed values are new is added
	limit    int64     // with full, the length at which to jump there
	full     *label
	repeats  *label // if set, where to go with a row that is not new
}

func (in *push) run(x *Execution) error {
	var buffer [4]*value.Row
	rows, err := in.frame.capture(buffer[:0], x)
	if err != nil {
		return err
	}
	r := &x.registers[in.register]
	for c := r.list; c != nil && in.unlike != nil; c = c.rest {
		if compareKeys(in.unlike, c.key(), rows[len(rows)-1].Values) == 0 {
			if in.repeats != nil {
				x.jump(in.repeats)
			}
			return nil
		}
	}
	r.list = r.list.push(rows...)
	if in.full != nil && r.list.length >= in.limit {
		x.jump(in.full)
	}
	return nil
}

// arrangement is an order in which to read a buffer.
type arrangement uint8

const (
	asPushed arrangement = iota
	sorted
	gathered // equal keys together, in order of first appearance
	distinct // the first of each key
)

// arrange turns a filled buffer into a queue to pop from. Done again, it turns the queue back into a buffer.
type arrange struct {
	register int
	how      arrangement
	keys     []sortKey
}

func (in *arrange) run(x *Execution) error {
	cells := x.registers[in.register].list.oldestFirst()
	switch in.how {
	case sorted:
		slices.SortStableFunc(cells, func(a, b *cell) int { return compareKeys(in.keys, a.key(), b.key()) })
	case gathered:
		cells = slices.Concat(partition(cells, in.keys)...)
	case distinct:
		groups := partition(cells, in.keys)
		cells = cells[:0]
		for _, group := range groups {
			cells = append(cells, group[0])
		}
	}
	x.registers[in.register].list = queue(cells)
	return nil
}

func partition(cells []*cell, keys []sortKey) (groups [][]*cell) {
	places := map[string]int{}
	var key []byte
	for _, c := range cells {
		key = key[:0]
		for i := range keys {
			key = keys[i].of.AppendKey(key, c.key()[i])
		}
		place, seen := places[string(key)]
		if !seen {
			place, groups = len(groups), append(groups, nil)
			places[string(key)] = place
		}
		groups[place] = append(groups[place], c)
	}
	return groups
}

// rewind starts a reading of a queue that stays as it is.
type rewind struct{ from, to int }

func (in *rewind) run(x *Execution) error {
	x.registers[in.to] = x.registers[in.from]
	return nil
}

// ifEmpty jumps if a buffer has no rows.
type ifEmpty struct {
	register int
	to       *label
}

func (in *ifEmpty) run(x *Execution) error {
	if x.registers[in.register].list == nil {
		x.jump(in.to)
	}
	return nil
}

// pop puts a queue's next rows into slots. At the end it empties them and jumps.
type pop struct {
	register int
	slots    []int
	end      *label
}

func (in *pop) run(x *Execution) error {
	r := &x.registers[in.register]
	if r.list == nil {
		for _, slot := range in.slots {
			x.env.Rows[slot] = nil
		}
		x.jump(in.end)
		return nil
	}
	for i, slot := range in.slots {
		x.env.Rows[slot] = r.list.rows[i]
	}
	r.list = r.list.rest
	return nil
}
