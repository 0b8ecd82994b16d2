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

func (t *task) nextKey() bool {
	t.key, t.at = t.key+1, nil
	return true
}

// checkParents looks for the parent row of each foreign key that uses the index about to be written.
func (m *Machine) checkParents(r *running, t *task) bool {
	if t.key == len(t.table.ForeignKeys) || !m.self().settings.foreignKeyChecks {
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
	found, next := false, answered
	if fk.Parent != nil {
		found, next = m.checkRecord(r, t, fk.Parent, values)
	}
	switch {
	case next != answered:
		return next == goOn
	case found:
		return t.nextKey()
	}
	return r.failRow(sqlerr.New(sqlerr.NoReferencedRow, "Cannot add or update a child row: a foreign key constraint fails (%s, %s)", t.table.Name, fk.Name))
}

// checkChildren looks for the child rows of each foreign key that refers to the entry just marked.
func (m *Machine) checkChildren(r *running, t *task) bool {
	if t.key == len(t.table.ReferencedBy) || !m.self().settings.foreignKeyChecks {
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
	found, next := m.checkRecord(r, t, fk.Child, values)
	switch {
	case next != answered:
		return next == goOn
	case !found:
		return t.nextKey()
	case t.action(fk) == schema.Restrict || (t.new != nil || fk.OnDelete == schema.SetNull) && r.updates(fk.Child.Table):
		return r.failRow(stillReferenced(fk))
	case len(r.tasks) >= maxCascadeDepth:
		return r.failRow(sqlerr.New(sqlerr.CascadeTooDeep, "Foreign key cascade delete/update exceeds max depth of %d", maxCascadeDepth))
	}
	t.stage = cascading
	return true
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

// checkRecord takes one step of a check in the other table. It is answered at a live match or past the last.
func (m *Machine) checkRecord(r *running, t *task, ix *schema.Index, values []value.Value) (found bool, next outcome) {
	if !m.lockTable(ix.Table, spec.IS) || !m.turn(true) {
		return false, stopped
	}
	met := m.resume(ix, t, values)
	m.touch(ix, met.key, spec.S)
	d := spec.ForeignKeyCheck(m.self().txn.level, compareKey(ix, met.key, values) == 0, met.marked)
	if r.checked = r.checked || d.Takes; met.key == nil {
		d.Lock.Kind = spec.NextKey
	}
	if d.Takes && m.lockRecord(ix, met, request{Lock: d.Lock, rule: d.Rule}) == blocked {
		t.key, t.at = 0, nil
		return false, stopped
	}
	if d.Ends {
		m.emitCheck(Check{ix, values, true}, nil)
		return false, answered
	}
	if ix.ID == 0 && m.conflictsWithView(ix, met) {
		return false, stopped
	}
	if t.at = met.key; met.marked {
		return false, goOn
	}
	m.emitCheck(Check{ix, values, true}, met.key)
	return true, answered
}

// cascade locks a child row and starts the task that changes it.
func (m *Machine) cascade(r *running, t *task) bool {
	fk := t.table.ReferencedBy[t.key]
	child := m.tables[fk.Child.Table.ID]
	if !m.lockTable(child.def, spec.IX) || !m.turn(true) {
		return false
	}
	row := child.rowRecord(entryRow(fk.Child, t.at))
	if m.lockRecord(child.def.Indexes[0], row, request{Lock: exclusiveRecord, rule: spec.RuleForeignKey}) == blocked {
		return !t.goTo(checkingChildren)
	}
	if m.conflictsWithView(child.def.Indexes[0], row) {
		return false
	}
	if t.stage = checkingChildren; row.marked {
		return true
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
	return true
}
