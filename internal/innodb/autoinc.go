package innodb

import (
	"cmp"
	"math"
	"slices"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// idSupply is the auto-increment ids that a statement has reserved.
type idSupply struct {
	next, end uint64
	rounds    uint8  // reservations so far
	left      int    // of the rows that InnoDB was last told to expect
	before    uint64 // next, as the present row found it
	collided  bool   // a row with a generated id has met a duplicate
	first     uint64
	given     *chain.List[uint64] // every id handed out, hidden ones too, if history is kept
	forced    []uint64            // the same from an earlier run, to be handed out again
}

func (m *Machine) noteID(r *running, id uint64) {
	if m.History {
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

func (m *Machine) nextRowID(r *running, t *schema.Table) (uint64, bool) {
	id, forced := r.ids.takeForced()
	if !forced {
		if !m.turn(true) {
			return 0, false
		}
		id = m.tables[t.ID].rowID
	}
	c := m.tables[t.ID].counters
	c.rowID = max(c.rowID, id+1)
	m.touchCounters(t.ID)
	m.setCounters(t.ID, c)
	m.noteID(r, id)
	return id, true
}

func (r *running) generatesID() bool { return len(r.tasks) > 0 && r.tasks[0].stage == numbering }

// number gives an inserted row its id, unless it brings one (handler::update_auto_increment).
func (m *Machine) number(r *running, t *task) bool {
	column, ids := t.table.AutoColumn, &r.ids
	if column == nil {
		return t.goTo(entering)
	}
	ids.before = ids.next
	if v := t.new.Values[column.ID]; !v.IsNull() && (v.IsTrue() || m.self().settings.keepZeroID) {
		ids.skipPast(v.Counter())
		return t.goTo(entering)
	}
	id, forced := ids.takeForced()
	if !forced {
		if ids.next >= ids.end && !exhausted(column, ids.next) && !m.reserve(r, t.table) {
			return false
		}
		id = ids.next
		ids.next++
	}
	v, ok := column.Type.FromCounter(id)
	switch {
	case id == math.MaxUint64:
		return m.refuse(r, sqlerr.Refuse("an auto-increment counter at the end of 64 bits"))
	case !ok:
		err := sqlerr.New(m.Profile.Writes.ExhaustedIDError, "Out of range value for auto-increment column '%s'", column.Name)
		if err.Number == sqlerr.AutoIncrementRead { // not even IGNORE goes on from this
			return m.fail(r, err)
		}
		ids.next, r.tasks = ids.before, r.tasks[:0]
		r.x.Failed(err)
		return true
	}
	ids.first = cmp.Or(ids.first, id)
	m.noteID(r, id)
	values := slices.Clone(t.new.Values)
	values[column.ID] = v
	t.new, t.generated = value.NewRow(values), true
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
func (m *Machine) reserve(r *running, t *schema.Table) bool {
	if !m.lockAutoInc(r, t) {
		return false
	}
	ids, eager := &r.ids, m.Profile.AutoIncLockMode > 0
	if ids.left == 0 || !eager {
		ids.next = max(ids.next, m.tables[t.ID].autoInc)
	}
	if ids.left == 0 {
		if ids.left = min(1<<ids.rounds, math.MaxUint16); ids.rounds == 0 {
			ids.left = max(r.request.Write.Count, 1)
		}
	}
	ids.end, ids.rounds = ids.next+min(uint64(ids.left), math.MaxUint64-ids.next), min(ids.rounds+1, 16)
	if eager && !exhausted(t.AutoColumn, ids.next) {
		m.advanceCounter(t, ids.end)
	}
	return true
}

// advanceCounter moves a table's counter up to an id, or as near as it may go.
func (m *Machine) advanceCounter(t *schema.Table, to uint64) {
	c := m.tables[t.ID].counters
	if m.Profile.Writes.CounterStopsAtEnd && to < math.MaxUint64-1 && exhausted(t.AutoColumn, to+2) {
		to = clamped(t.AutoColumn, to+1) // innobase_next_autoinc jumps to the end from one short of it
	}
	if to > c.autoInc {
		c.autoInc = to
		m.setCounters(t.ID, c)
	}
}

// lockAutoInc takes a step in which the counter may be changed, after the AUTO_INC lock if that is needed.
func (m *Machine) lockAutoInc(r *running, t *schema.Table) bool {
	m.touchCounters(t.ID)
	holds := m.self().txn.holdsTable(t.ID, spec.AutoInc)
	bulk := !r.insertsValues()
	if !holds && m.Profile.TakesAutoIncLock(bulk, m.autoIncContended(t.ID)) {
		return m.lockTable(t, spec.AutoInc)
	}
	return m.turn(true)
}

func (r *running) insertsValues() bool {
	return slices.ContainsFunc(r.plan.Writes, func(w *plan.Write) bool { return w.Count > 0 })
}

func isAutoInc(l lockStruct) bool { return l.onTable && l.lock.Mode == spec.AutoInc }

func (s *State) autoIncContended(id int) bool {
	return slices.ContainsFunc(s.sessions, func(other *session) bool {
		return slices.ContainsFunc(other.txn.structs, func(l lockStruct) bool { return isAutoInc(l) && l.index.Table.ID == id })
	})
}

func (m *Machine) unlockAutoInc() {
	txn := &m.self().txn
	if at := slices.IndexFunc(txn.structs, isAutoInc); at >= 0 {
		m.touchCounters(txn.structs[at].index.Table.ID)
		txn.structs = without(txn.structs, isAutoInc)
		m.grantTables()
	}
}

// count finishes a written row.
func (m *Machine) count(r *running, t *task) bool {
	if t.table.AutoColumn != nil && t.new != nil && t.via == nil && !m.countWritten(r, t) {
		return false
	}
	if r.tasks = r.tasks[:len(r.tasks)-1]; len(r.tasks) == 0 {
		r.x.Written(t.new, t.generated)
	}
	return true
}

// countWritten lets a row's id raise the counter (ha_innobase::write_row, update_row).
func (m *Machine) countWritten(r *running, t *task) bool {
	rules, column := &m.Profile.Writes, t.table.AutoColumn.ID
	id := t.new.Values[column].Counter()
	if t.old == nil {
		reserved := id < r.ids.end && m.Profile.AutoIncLockMode > 0
		if !reserved && !m.raiseCounter(r, t) {
			return false
		}
		r.ids.left = max(r.ids.left-1, 0)
		return true
	}
	moved := rules.UpdateRaisesCounter && t.old.Values[column] != t.new.Values[column]
	upserted := rules.UpsertRaisesCounter && r.plan.Kind == plan.Insert && r.insertsValues() && t.old.Sum != t.new.Sum
	if (moved || upserted) && !m.raiseCounter(r, t) {
		return false
	}
	if rules.UpsertSkipsIDs && r.plan.Kind == plan.Insert {
		r.ids.skipPast(id)
	}
	return true
}

// countFailed lets the statement's next row have the id of one that was not inserted.
func (m *Machine) countFailed(r *running, t *task) bool {
	if t.table.AutoColumn == nil || t.old != nil {
		return true
	}
	replaces, ids := r.plan.Kind == plan.Replace, &r.ids
	if t.failure.Number == sqlerr.DuplicateKey && (replaces || !r.insertsValues()) && !m.raiseCounter(r, t) {
		return false
	}
	ids.left = max(ids.left-1, 0)
	ids.collided = t.generated || ids.collided && m.Profile.Writes.RemembersCollision
	if !replaces && ids.next > 0 {
		ids.next = cmp.Or(ids.before, t.new.Values[t.table.AutoColumn.ID].Counter())
	}
	return true
}

// replacesByID reports whether a REPLACE has met a row by a generated id, which is an error.
func (r *running) replacesByID(t *task) bool {
	return r.plan.Kind == plan.Replace && r.ids.collided && t.table.Indexes[t.index].Parts[0].Column == t.table.AutoColumn.ID
}

func (m *Machine) raiseCounter(r *running, t *task) bool {
	if id := t.new.Values[t.table.AutoColumn.ID].Counter(); id > 0 {
		if !m.lockAutoInc(r, t.table) {
			return false
		}
		m.advanceCounter(t.table, max(id, id+1))
	}
	return true
}
