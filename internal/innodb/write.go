package innodb

import (
	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// task is the writing of one row, index by index. Old is nil for an insert, and new for a delete.
type task struct {
	table    *schema.Table
	old, new *value.Row
	index    int
	stage    taskStage
	key      int                // the foreign key being checked
	at       *value.Row         // the last record that a check has passed, or the duplicate that it found
	via      *schema.ForeignKey // the key that cascades to this row

	// These are for the statement's own row only.
	mark      *chain.List[undo]
	generated bool
	failure   *sqlerr.Error
}

type taskStage uint8

const (
	numbering        taskStage = iota // giving an inserted row its auto-increment id
	entering                          // the table: its intention lock, and a hidden row id
	retiring                          // the old entry is marked, or the row changed in place
	checkingChildren                  // of the old entry
	cascading                         // to the child at task.at
	checkingParents                   // of the new entry
	checkingUnique
	placing
	counting // all indexes are done; an explicit id raises the counter
	failing  // the row is taken back
	fetching // the row that an upsert ran into
)

var exclusiveRecord = spec.Lock{Mode: spec.X, Kind: spec.RecordOnly}

// change serves a request to write a row.
func (m *Machine) change(r *running) bool {
	if len(r.tasks) == 0 {
		q := &r.request
		t := task{table: m.tables[q.Write.Table.ID].def, old: q.Old, new: q.New, mark: m.self().txn.undo}
		if t.old != nil && !m.refresh(&t) {
			r.x.Written(t.new, false)
			return true
		}
		r.tasks = append(r.tasks, t)
	}
	for len(r.tasks) > 0 && r.phase == serving {
		if !m.work(r, &r.tasks[len(r.tasks)-1]) {
			return false
		}
	}
	return true
}

// refresh takes the row as it is now, since a join or a cascade may have reached it before. It reports whether it still exists.
func (m *Machine) refresh(t *task) bool {
	t.old, t.stage = m.tables[t.table.ID].rowRecord(t.old).live(), entering
	if t.old != nil && t.new != nil && len(t.new.Values) < len(t.old.Values) {
		t.new = value.NewRow(with(t.new.Values, t.old.Values[len(t.new.Values)]))
	}
	return t.old != nil
}

func (m *Machine) work(r *running, t *task) bool {
	t.table = m.tables[t.table.ID].def // DDL may have changed the tables that its foreign keys lead to
	switch t.stage {
	case numbering:
		return m.number(r, t)
	case entering:
		return m.enter(r, t)
	case retiring:
		return m.retire(r, t)
	case checkingChildren:
		return m.checkChildren(r, t)
	case cascading:
		return m.cascade(r, t)
	case checkingParents:
		return m.checkParents(r, t)
	case checkingUnique, placing:
		return m.insertEntry(r, t)
	case counting:
		return m.count(r, t)
	case failing:
		return m.takeBack(r, t)
	}
	return m.fetchDuplicate(r, t)
}

func (t *task) goTo(stage taskStage) bool {
	t.stage, t.key, t.at = stage, 0, nil
	return true
}

func (t *task) nextIndex() bool {
	if t.index++; t.index == len(t.table.Indexes) {
		return t.goTo(counting)
	}
	return t.goTo(retiring)
}

func (m *Machine) enter(r *running, t *task) bool {
	if !m.lockTable(t.table, spec.IX) {
		return false
	}
	if t.old == nil && t.table.HiddenKey {
		id, ok := m.nextRowID(r, t.table)
		if !ok {
			return false
		}
		t.new = value.NewRow(with(t.new.Values[:len(t.table.Columns)], value.Uint(id)))
	}
	return t.goTo(retiring)
}

// retire marks the old entry if the key changes. Otherwise only a clustered record has anything to change.
func (m *Machine) retire(r *running, t *task) bool {
	ix := t.table.Indexes[t.index]
	if t.old == nil {
		return t.goTo(checkingParents)
	}
	moves := t.new == nil || keyChanges(ix.Parts, t.old, t.new)
	if ix.ID == 0 {
		return m.rewrite(r, t, moves)
	}
	if !moves {
		return t.nextIndex()
	}
	if !m.turn(true) {
		return false
	}
	entry := m.find(place{ix, keyOf(ix, t.old)})
	if m.lockRecord(ix, entry, request{Lock: exclusiveRecord, rule: spec.RuleWrite, implicit: true}) == blocked {
		return false
	}
	m.write(ix, m.find(place{ix, entry.key}), entry.key, nil, true)
	return t.goTo(checkingChildren)
}

// rewrite changes or marks the clustered record. The writer has it locked, so only a dirty read can notice,
// a foreign key's check, whose lock depends on the mark, or a waiter, whose weight grows if the record is resized.
func (m *Machine) rewrite(r *running, t *task, moves bool) bool {
	if !moves && t.old.Sum == t.new.Sum && !m.Profile.VersionsNoOp(r.request.Write.Blind, r.plan.Kind == plan.Replace) {
		return t.goTo(counting)
	}
	resized := !moves && resizes(t.table, t.old, t.new)
	if !m.turn(m.Features.DirtyReads || resized && m.Precision >= Unordered || moves && len(t.table.ForeignKeys)+len(t.table.ReferencedBy) > 0) {
		return false
	}
	ix, old := t.table.Indexes[0], m.tables[t.table.ID].rowRecord(t.old)
	if moves {
		m.write(ix, old, old.key, t.old, true)
		return t.goTo(checkingChildren)
	}
	if resized {
		m.relocate(ix, old)
	}
	m.write(ix, old, old.key, t.new, false)
	return t.nextIndex()
}

// failRow abandons the statement's row, with all that it cascaded to.
func (r *running) failRow(err *sqlerr.Error) bool {
	r.tasks = r.tasks[:1]
	r.tasks[0].stage, r.tasks[0].failure = failing, err
	return true
}

func (m *Machine) takeBack(r *running, t *task) bool {
	if m.self().txn.undo != t.mark {
		if !m.turn(true) {
			return false
		}
		m.undoTo(m.me, t.mark, true)
	}
	if t.failure.Number == sqlerr.CascadeDuplicate { // not even IGNORE goes on from this
		return m.fail(r, t.failure)
	}
	if !m.countFailed(r, t) {
		return false
	}
	if r.upserts && t.old == nil && t.failure.Number == sqlerr.DuplicateKey && !r.replacesByID(t) {
		t.stage = fetching
		return true
	}
	r.tasks = r.tasks[:0]
	r.x.Failed(t.failure)
	return true
}
