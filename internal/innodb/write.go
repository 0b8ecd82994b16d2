package innodb

import (
	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// writer serves the SQL layer's writes.
type writer struct{ *handler }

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

// change serves a request to write a row.
func (w *writer) change(r *running) outcome {
	if len(r.tasks) == 0 {
		t := w.newTask(r.x.Request())
		if r.x.Request().Old != nil && t.old == nil {
			r.x.Written(t.new, false)
			return done
		}
		r.tasks = append(r.tasks, t)
	}
	for len(r.tasks) > 0 {
		if next := w.work(r, &r.tasks[len(r.tasks)-1]); next == failed || next == stopped {
			return next
		}
	}
	return done
}

// newTask takes the old row as it is now, since a join or a cascade may have changed or deleted it before.
func (w *writer) newTask(q *plan.Request) task {
	stored := w.storage.tables[q.Write.Table.ID]
	t := task{table: stored.def, new: q.New, mark: w.self().txn.undo}
	if q.Old == nil {
		return t
	}
	t.old, t.stage = stored.rowRecord(q.Old).live(), entering
	if t.old != nil && t.new != nil && len(t.new.Values) < len(t.old.Values) {
		t.new = value.NewRow(with(t.new.Values, t.old.Values[len(t.new.Values)]))
	}
	return t
}

func (w *writer) work(r *running, t *task) outcome {
	t.table = w.storage.tables[t.table.ID].def // DDL may have changed the tables that its foreign keys lead to
	switch t.stage {
	case numbering:
		return w.number(r, t)
	case entering:
		return w.enter(r, t)
	case retiring:
		return w.retire(r, t)
	case checkingChildren:
		return w.checkChildren(r, t)
	case cascading:
		return w.cascade(r, t)
	case checkingParents:
		return w.checkParents(r, t)
	case checkingUnique, placing:
		return w.insertEntry(r, t)
	case counting:
		return w.count(r, t)
	case failing:
		return w.takeBack(r, t)
	}
	return w.fetchDuplicate(r, t)
}

func (t *task) goTo(stage taskStage) outcome {
	t.stage, t.key, t.at = stage, 0, nil
	return done
}

// restartAt stops the move for a wait, after which the task goes back to a stage.
func (t *task) restartAt(stage taskStage) outcome {
	t.goTo(stage)
	return stopped
}

func (t *task) nextIndex() outcome {
	t.index++
	if t.index == len(t.table.Indexes) {
		return t.goTo(counting)
	}
	return t.goTo(retiring)
}

func (w *writer) enter(r *running, t *task) outcome {
	if next := w.lockTable(t.table, spec.WriteTableLock()); next != done {
		return next
	}
	if t.old == nil && t.table.HiddenKey {
		id, next := w.nextRowID(r, t.table)
		if next != done {
			return next
		}
		t.new = value.NewRow(with(t.new.Values[:len(t.table.Columns)], value.Uint(id)))
	}
	return t.goTo(retiring)
}

// retire marks the old entry if the key changes. Otherwise only a clustered record has anything to change.
func (w *writer) retire(r *running, t *task) outcome {
	ix := t.table.Indexes[t.index]
	if t.old == nil {
		return t.goTo(checkingParents)
	}
	moves := t.new == nil || keyChanges(ix.Parts, t.old, t.new)
	if ix.ID == 0 {
		return w.rewrite(r, t, moves)
	}
	if !moves || ix.Spatial && t.new != nil && describes(ix, keyOf(ix, t.old), t.new) {
		return t.nextIndex()
	}
	if !w.turn(true) {
		return stopped
	}
	entry := w.storage.find(addressOf(ix, keyOf(ix, t.old)))
	if w.lockRecord(ix, entry, implicitRequestFor(spec.WriteLock())) == blocked {
		return stopped
	}
	w.txns.write(ix, w.storage.find(entry.addressIn(ix)), entry.key, nil, true)
	return t.goTo(checkingChildren)
}

// rewrite changes or marks the clustered record. The writer has it locked, so only a dirty read can notice,
// a foreign key's check, whose lock depends on the mark, or a waiter, whose weight grows if the record is resized.
func (w *writer) rewrite(r *running, t *task, moves bool) outcome {
	if !moves && t.old.Sum == t.new.Sum && !w.Profile.VersionsNoOp(r.x.Request().Write.Blind, r.plan.Kind == plan.Replace) {
		return t.goTo(counting)
	}
	resized := !moves && resizes(t.table, t.old, t.new)
	if !w.turn(w.Features.DirtyReads || resized && w.Precision >= WithWeights || moves && len(t.table.ForeignKeys)+len(t.table.ReferencedBy) > 0) {
		return stopped
	}
	ix, old := t.table.Indexes[0], w.storage.tables[t.table.ID].rowRecord(t.old)
	if moves {
		w.txns.write(ix, old, old.key, t.old, true)
		return t.goTo(checkingChildren)
	}
	if resized {
		w.locks.relocate(ix, old)
	}
	w.txns.write(ix, old, old.key, t.new, false)
	return t.nextIndex()
}

// failRow abandons the statement's row, with all that it cascaded to.
func (r *running) failRow(err *sqlerr.Error) outcome {
	r.tasks = r.tasks[:1]
	r.tasks[0].stage, r.tasks[0].failure = failing, err
	return done
}

func (w *writer) takeBack(r *running, t *task) outcome {
	if w.self().txn.undo != t.mark {
		if !w.turn(true) {
			return stopped
		}
		w.txns.undoTo(w.me, t.mark, true)
	}
	if t.failure.Number == sqlerr.CascadeDuplicate { // not even IGNORE goes on from this
		return w.fail(r, t.failure)
	}
	if next := w.countFailed(r, t); next != done {
		return next
	}
	if r.upserts && t.old == nil && t.failure.Number == sqlerr.DuplicateKey && !r.replacesByID(t) {
		t.stage = fetching
		return done
	}
	r.tasks = r.tasks[:0]
	r.x.Failed(t.failure)
	return done
}
