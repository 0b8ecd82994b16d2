package innodb

import (
	"cmp"
	"math"
	"slices"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// idSupply is the auto-increment ids that a statement has reserved.
type idSupply struct {
	next, end uint64
	rounds    uint8  // reservations so far
	left      int    // of the rows that InnoDB was last told to expect
	before    uint64 // next, as the present row found it
	collided  bool   // a row with a generated id has met a duplicate
	exclusive bool   // the ids come from the counter, which has moved past them
	first     uint64
	given     *chain.List[uint64] // every id handed out, hidden ones too, if history is kept
	forced    []uint64            // the same from an earlier run, to be handed out again
}

func (w *writer) noteID(r *running, id uint64) {
	if w.History {
		r.ids.given = r.ids.given.Push(id, digest.Sum{Lo: id})
	}
}

func (s *idSupply) takeForced() (id uint64, ok bool) {
	if len(s.forced) == 0 {
		return 0, false
	}
	id, s.forced = s.forced[0], s.forced[1:]
	return id, true
}

func (w *writer) nextRowID(r *running, t *schema.Table) (uint64, outcome) {
	id, forced := r.ids.takeForced()
	if !forced {
		if !w.turn(true) {
			return 0, stopped
		}
		id = w.storage.tables[t.ID].rowID
	}
	c := w.storage.tables[t.ID].counters
	c.rowID = max(c.rowID, id+1)
	w.storage.setCounters(t.ID, c)
	w.noteID(r, id)
	return id, done
}

// originIn says where the key of a row's new entry comes from.
func (r *running) originIn(ix *schema.Index, t *task) origin {
	column, unique := ix.Table.AutoColumn, ix.Parts
	if ix.Unique {
		unique = unique[:ix.Declared]
	}
	switch {
	case t.old != nil:
		return chosenKey
	case ix.Table.HiddenKey && (ix.ID == 0 || !ix.Unique):
		return generatedKey
	case !t.generated || !r.ids.exclusive || exhausted(column, r.ids.end+2):
		return chosenKey
	case slices.ContainsFunc(unique, func(p schema.Part) bool { return p.Column == column.ID }):
		return generatedKey
	}
	return chosenKey
}

func (r *running) generatesID() bool { return len(r.tasks) > 0 && r.tasks[0].stage == numbering }

// number gives an inserted row its id, unless it brings one (handler::update_auto_increment).
func (w *writer) number(r *running, t *task) outcome {
	column, ids := t.table.AutoColumn, &r.ids
	if column == nil {
		return t.goTo(entering)
	}
	ids.before = ids.next
	if v := t.new.Values[column.ID]; !v.IsNull() && (v.IsTrue() || w.self().settings.keepZeroID) {
		ids.skipPast(v.Counter())
		return t.goTo(entering)
	}
	id, forced := ids.takeForced()
	if !forced {
		if ids.next >= ids.end && !exhausted(column, ids.next) {
			if next := w.reserve(r, t.table); next != done {
				return next
			}
		}
		id = ids.next
		ids.next++
	}
	v, ok := column.Type.FromCounter(id)
	switch {
	case id == math.MaxUint64:
		return w.refuse(r, sqlerr.Refuse("an auto-increment counter at the end of 64 bits"))
	case !ok:
		err := sqlerr.New(w.Profile.Writes.ExhaustedIDError, "Out of range value for auto-increment column '%s'", column.Name)
		if err.Number == sqlerr.AutoIncrementRead { // not even IGNORE goes on from this
			return w.fail(r, err)
		}
		ids.next, r.tasks = ids.before, r.tasks[:0]
		r.x.Failed(err)
		return done
	}
	ids.first = cmp.Or(ids.first, id)
	w.noteID(r, id)
	numbered := t.new.Draft()
	numbered.Values[column.ID] = v
	t.new, t.generated = numbered.Seal(), true
	return t.goTo(entering)
}

func (s *idSupply) skipPast(id uint64) {
	if s.next > 0 && id >= s.next {
		s.next = max(id, id+1)
	}
}

func exhausted(column *schema.Column, id uint64) bool {
	_, fits := column.Type.FromCounter(id)
	return !fits
}

// clamped returns an id, or the greatest that a column holds.
func clamped(column *schema.Column, id uint64) uint64 {
	v, _ := column.Type.FromCounter(id)
	return v.Counter()
}

// reserve takes ids for all the rows of a VALUES list, and 1, 2, 4... at a time for a SELECT
// (ha_innobase::get_auto_increment). A statement that an explicit id has carried past its own goes on from there.
func (w *writer) reserve(r *running, t *schema.Table) outcome {
	if next := w.lockAutoInc(r, t); next != done {
		return next
	}
	w.note.usedCounters(t.ID, footprint.Read)
	ids, eager := &r.ids, w.Profile.AutoIncLockMode > 0
	ids.exclusive = eager && ids.left == 0
	if ids.left == 0 || !eager {
		ids.next = max(ids.next, w.storage.tables[t.ID].autoInc)
	}
	if ids.left == 0 {
		ids.left = min(1<<ids.rounds, math.MaxUint16)
		if ids.rounds == 0 {
			ids.left = max(r.x.Request().Write.Count, 1)
		}
	}
	ids.end, ids.rounds = ids.next+min(uint64(ids.left), math.MaxUint64-ids.next), min(ids.rounds+1, 16)
	if eager && !exhausted(t.AutoColumn, ids.next) {
		w.advanceCounter(t, ids.end)
	}
	return done
}

// advanceCounter moves a table's counter up to an id, or as near as it may go.
func (w *writer) advanceCounter(t *schema.Table, to uint64) {
	c := w.storage.tables[t.ID].counters
	if w.Profile.Writes.CounterStopsAtEnd && to < math.MaxUint64-1 && exhausted(t.AutoColumn, to+2) {
		to = clamped(t.AutoColumn, to+1) // innobase_next_autoinc jumps to the end from one short of it
	}
	if to > c.autoInc {
		c.autoInc = to
		w.storage.setCounters(t.ID, c)
	}
}

// lockAutoInc takes a step in which the counter may be changed, after the AUTO_INC lock if that is needed.
func (w *writer) lockAutoInc(r *running, t *schema.Table) outcome {
	holds := w.self().txn.holdsTable(t.ID, spec.AutoInc)
	bulk := !r.insertsValues()
	if !holds && w.Profile.TakesAutoIncLock(bulk, w.locks.autoIncContended(t.ID)) {
		return w.lockTable(t, spec.AutoInc)
	}
	if !w.turn(true) {
		return stopped
	}
	w.note.usedAutoIncLock(t.ID, footprint.Read)
	return done
}

func (r *running) insertsValues() bool {
	return slices.ContainsFunc(r.plan.Writes, func(w *plan.Write) bool { return w.Count > 0 })
}

// count finishes a written row.
func (w *writer) count(r *running, t *task) outcome {
	if t.table.AutoColumn != nil && t.new != nil && t.via == nil {
		if next := w.countWritten(r, t); next != done {
			return next
		}
	}
	r.tasks = r.tasks[:len(r.tasks)-1]
	if len(r.tasks) == 0 {
		r.x.Written(t.new, t.generated)
	}
	return done
}

// countWritten lets a row's id raise the counter (ha_innobase::write_row, update_row).
func (w *writer) countWritten(r *running, t *task) outcome {
	rules, column := &w.Profile.Writes, t.table.AutoColumn.ID
	id := t.new.Values[column].Counter()
	if t.old == nil {
		reserved := id < r.ids.end && w.Profile.AutoIncLockMode > 0
		if !reserved {
			if next := w.raiseCounter(r, t); next != done {
				return next
			}
		}
		r.ids.left = max(r.ids.left-1, 0)
		return done
	}
	moved := rules.UpdateRaisesCounter && t.old.Values[column] != t.new.Values[column]
	upserted := rules.UpsertRaisesCounter && r.plan.Kind == plan.Insert && r.insertsValues() && t.old.Sum != t.new.Sum
	if moved || upserted {
		if next := w.raiseCounter(r, t); next != done {
			return next
		}
	}
	if rules.UpsertSkipsIDs && r.plan.Kind == plan.Insert {
		r.ids.skipPast(id)
	}
	return done
}

// countFailed lets the statement's next row have the id of one that was not inserted.
func (w *writer) countFailed(r *running, t *task) outcome {
	if t.table.AutoColumn == nil || t.old != nil {
		return done
	}
	replaces, ids := r.plan.Kind == plan.Replace, &r.ids
	if t.failure.Number == sqlerr.DuplicateKey && (replaces || !r.insertsValues()) {
		if next := w.raiseCounter(r, t); next != done {
			return next
		}
	}
	ids.left = max(ids.left-1, 0)
	ids.collided = t.generated || ids.collided && w.Profile.Writes.RemembersCollision
	if !replaces && ids.next > 0 {
		ids.next = cmp.Or(ids.before, t.new.Values[t.table.AutoColumn.ID].Counter())
	}
	return done
}

// replacesByID reports whether a REPLACE has met a row by a generated id, which is an error.
func (r *running) replacesByID(t *task) bool {
	return r.plan.Kind == plan.Replace && r.ids.collided && t.table.Indexes[t.index].Parts[0].Column == t.table.AutoColumn.ID
}

func (w *writer) raiseCounter(r *running, t *task) outcome {
	if id := t.new.Values[t.table.AutoColumn.ID].Counter(); id > 0 {
		if next := w.lockAutoInc(r, t.table); next != done {
			return next
		}
		w.note.raised(t, id)
		w.advanceCounter(t.table, max(id, id+1))
	}
	return done
}
