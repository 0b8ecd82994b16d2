package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

const maxCascadeDepth = 15

// referenced returns a row's values for a foreign key, from either side's index; nil if one is NULL.
func referenced(ix *schema.Index, fk *schema.ForeignKey, row *value.Row) []value.Value {
	values := appendKey(nil, ix, row)[:fk.Parts]
	if slices.ContainsFunc(values, value.Value.IsNull) {
		return nil
	}
	return values
}

func (t *task) nextKey() outcome {
	t.key, t.at = t.key+1, nil
	return done
}

// checkParents looks for the parent row of each foreign key that uses the index about to be written.
func (w *writer) checkParents(r *running, t *task) outcome {
	if t.key == len(t.table.ForeignKeys) || !w.self().settings.foreignKeyChecks {
		return t.goTo(checkingUnique)
	}
	fk := t.table.ForeignKeys[t.key]
	if fk.Child.ID != t.index || t.via != nil && fk.Name == t.via.Name {
		return t.nextKey()
	}
	values := referenced(fk.Child, fk, t.new)
	if values == nil {
		return t.nextKey()
	}
	found, next := false, done
	if fk.Parent != nil {
		found, next = w.checkRecord(r, t, fk.Parent, values)
	}
	switch {
	case next != done:
		return next
	case found:
		return t.nextKey()
	}
	return r.failRow(sqlerr.New(sqlerr.NoReferencedRow, "Cannot add or update a child row: a foreign key constraint fails (%s, %s)", t.table.Name, fk.Name))
}

// checkChildren looks for the child rows of each foreign key that refers to the entry just marked.
func (w *writer) checkChildren(r *running, t *task) outcome {
	if t.key == len(t.table.ReferencedBy) || !w.self().settings.foreignKeyChecks {
		if t.new == nil {
			return t.nextIndex()
		}
		return t.goTo(checkingParents)
	}
	fk := t.table.ReferencedBy[t.key]
	if fk.Parent.ID != t.index || t.new != nil && !keyChanges(fk.Parent.Parts[:fk.Parts], t.old, t.new) {
		return t.nextKey()
	}
	values := referenced(fk.Parent, fk, t.old)
	if values == nil {
		return t.nextKey()
	}
	found, next := w.checkRecord(r, t, fk.Child, values)
	switch {
	case next != done:
		return next
	case !found:
		return t.nextKey()
	case t.action(fk) == schema.Restrict || (t.new != nil || fk.OnDelete == schema.SetNull) && r.updates(fk.Child.Table):
		return r.failRow(stillReferenced(fk))
	case len(r.tasks) >= maxCascadeDepth:
		return r.failRow(sqlerr.New(sqlerr.CascadeTooDeep, "Foreign key cascade delete/update exceeds max depth of %d", maxCascadeDepth))
	}
	t.stage = cascading
	return done
}

func stillReferenced(fk *schema.ForeignKey) *sqlerr.Error {
	return sqlerr.New(sqlerr.RowIsReferenced, "Cannot delete or update a parent row: a foreign key constraint fails (%s, %s)", fk.Child.Table.Name, fk.Name)
}

func (t *task) action(fk *schema.ForeignKey) schema.Action {
	if t.new == nil {
		return fk.OnDelete
	}
	return fk.OnUpdate
}

// updates reports whether a cascade has come through an update of a table, which it must not update again.
func (r *running) updates(table *schema.Table) bool {
	return slices.ContainsFunc(r.tasks, func(t task) bool { return t.table.ID == table.ID && t.new != nil })
}

// checkRecord takes one step of a check in the other table. It is done at a live match or past the last.
func (w *writer) checkRecord(r *running, t *task, ix *schema.Index, values []value.Value) (found bool, next outcome) {
	if next := w.lockTable(ix.Table, spec.ForeignKeyTableLock()); next != done {
		return false, next
	}
	if !w.turn(true) {
		return false, stopped
	}
	met := w.nextChecked(ix, t, values)
	w.note.checked(ix, met, values)
	d := spec.ForeignKeyCheck(w.self().txn.level, compareKey(ix, met.key, values) == 0, met.marked)
	if met.key == nil {
		d.Lock = d.Lock.OnSupremum()
	}
	if d.Takes {
		r.checked = true
		if w.lockRecord(ix, met, requestFor(d)) == blocked {
			return false, t.restartAt(t.stage)
		}
	}
	if d.Ends {
		w.emitCheck(Check{ix, values, true}, nil)
		return false, done
	}
	if next := w.checkSnapshot(ix, met); next != done {
		return false, next
	}
	t.at = met.key
	if met.marked {
		return false, more
	}
	w.emitCheck(Check{ix, values, true}, met.key)
	return true, done
}

// cascade locks a child row and starts the task that changes it.
func (w *writer) cascade(r *running, t *task) outcome {
	fk := t.table.ReferencedBy[t.key]
	child := w.storage.tables[fk.Child.Table.ID]
	if next := w.lockTable(child.def, spec.WriteTableLock()); next != done {
		return next
	}
	if !w.turn(true) {
		return stopped
	}
	row := child.rowRecord(entryRow(fk.Child, t.at))
	if w.lockRecord(child.def.Indexes[0], row, requestFor(spec.CascadeLock())) == blocked {
		return t.restartAt(checkingChildren)
	}
	if next := w.checkSnapshot(child.def.Indexes[0], row); next != done {
		return next
	}
	t.stage = checkingChildren
	if row.marked {
		return done
	}
	next := task{table: child.def, old: row.row, stage: retiring, via: fk}
	if t.new != nil || fk.OnDelete == schema.SetNull {
		values := slices.Clone(row.row.Values)
		for i, part := range fk.Child.Parts[:fk.Parts] {
			v := value.Null
			if t.action(fk) == schema.Cascade {
				v = t.new.Values[fk.Parent.Parts[i].Column]
			}
			if v.IsNull() && child.def.Columns[part.Column].NotNull || !part.Type.Fits(v) {
				return r.failRow(stillReferenced(fk))
			}
			values[part.Column] = v
		}
		next.new = value.NewRow(values)
	}
	r.tasks = append(r.tasks, next)
	return done
}
