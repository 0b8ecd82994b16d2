package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// The instructions that write rows.

// change asks the engine to write the rows in two slots.
type change struct {
	write    *Write
	old, new int // slots, or none
	// What a write adds to the affected rows, if it changes the row and if it does not.
	changed, unchanged int64
	ignore             bool
	spent              []int // the slots to empty afterwards
	done               *label
	returning          *returning
	after              *afterwards // nil unless the write fires triggers

	// For the insert of an upsert:
	existing  int // the slot for the row that it meets
	conflict  *label
	lastIndex *schema.Index // REPLACE: a conflict in this index goes to overwrite instead
	overwrite *label
}

func (x *Execution) row(slot int) *value.Row {
	if slot == none {
		return nil
	}
	return x.env.Rows[slot]
}

func (in *change) run(x *Execution) error {
	if in.write.Table.Temporary {
		return in.writeTemporary(x)
	}
	return x.ask(Request{Op: Change, Write: in.write, Old: x.row(in.old), New: x.row(in.new)})
}

func (in *change) written(x *Execution, stored *value.Row, generated bool) {
	kind, affected := in.write.Kind, in.changed
	if kind == UpdateRow && x.row(in.old).Sum == x.row(in.new).Sum {
		affected = in.unchanged
	}
	x.affected += affected
	if in.write.Upsert {
		x.matched += max(affected, 1)
	}
	inserts := kind == InsertRow || kind == UpdateRow && in.write.Upsert
	if auto := in.write.Table.AutoColumn; inserts && auto != nil && affected > 0 && !x.generated {
		x.insertID, x.generated = stored.Values[auto.ID].Counter(), generated || x.retrying
	}
	if inserts {
		x.retrying = false
	}
	if in.returning != nil {
		x.env.Rows[in.returning.slot] = stored
		if kind == DeleteRow {
			x.env.Rows[in.returning.slot] = x.row(in.old)
		}
	}
	old := x.row(in.old)
	in.leave(x)
	if in.after != nil {
		in.after.begin(x, old, stored)
	}
}

func (in *change) leave(x *Execution) {
	for _, slot := range in.spent {
		x.env.Rows[slot] = nil
	}
	x.jump(in.done)
}

func (in *change) duplicate(x *Execution, attempt, existing *value.Row, index *schema.Index) {
	table := in.write.Table
	if auto := table.AutoColumn; auto != nil && in.overwrite != nil {
		x.retrying = x.retrying || attempt.Values[auto.ID] != x.row(in.new).Values[auto.ID]
	}
	values := slices.Clip(attempt.Values[:len(table.Columns)])
	if index == in.lastIndex {
		values = append(values, existing.Values[len(values):]...) // the hidden row id stays
		x.jump(in.overwrite)
	} else {
		x.jump(in.conflict)
	}
	x.env.Rows[in.new], x.env.Rows[in.existing] = value.NewRow(values), existing
}

func (in *change) failed(x *Execution, err *sqlerr.Error) {
	if !in.ignore {
		x.fail(err)
		return
	}
	in.leave(x)
}

// apart refuses to go on if two buffers of changes to one table have a row in common.
type apart struct{ a, b int }

func (in *apart) run(x *Execution) error {
	seen := map[digest.Sum]bool{}
	for c := x.registers[in.a].list; c != nil; c = c.rest {
		seen[c.rows[0].Sum] = true
	}
	for c := x.registers[in.b].list; c != nil; c = c.rest {
		if seen[c.rows[0].Sum] {
			return sqlerr.Refuse("a change to one row under two aliases")
		}
	}
	return nil
}
