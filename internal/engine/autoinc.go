package engine

import (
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
	rounds    uint8 // reservations so far
	rows      int   // rows since the first of them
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
	column := t.table.AutoColumn
	if column == nil {
		return t.goTo(entering)
	}
	if v := t.new.Values[column.ID]; !v.IsNull() && (v.IsTrue() || m.self().settings.keepZeroID) {
		if r.ids.next > 0 {
			r.ids.next, r.ids.rows = max(r.ids.next, v.Counter()+1), r.ids.rows+1
		}
		return t.goTo(entering)
	}
	id, forced := r.ids.takeForced()
	if !forced {
		if r.ids.next >= r.ids.end && !m.reserve(r, t.table) {
			return false
		}
		id = r.ids.next
		r.ids.next, r.ids.rows = id+1, r.ids.rows+1
	}
	v, ok := column.Type.FromCounter(id)
	if !ok {
		return m.refuse(r, sqlerr.Refuse("an auto-increment counter past the end of column %s's type", column.Name))
	}
	if r.ids.first == 0 {
		r.ids.first = id
	}
	m.noteID(r, id)
	values := slices.Clone(t.new.Values)
	values[column.ID] = v
	t.new, t.generated = value.NewRow(values), true
	return t.goTo(entering)
}

// reserve takes ids for all the rows of a VALUES list, and 1, 2, 4... at a time for a SELECT.
func (m *Machine) reserve(r *running, t *schema.Table) bool {
	if !m.lockAutoInc(r, t) {
		return false
	}
	count := uint64(max(r.request.Write.Count-r.ids.rows, 1))
	if m.Profile.AutoIncLockMode == 0 {
		count = 1
	} else if r.request.Write.Count == 0 {
		count = 1 << min(r.ids.rounds, 16)
	}
	c := m.tables[t.ID].counters
	r.ids.next = max(r.ids.next, c.autoInc)
	r.ids.end, r.ids.rounds = r.ids.next+min(count, math.MaxUint64-r.ids.next), min(r.ids.rounds+1, 16)
	c.autoInc = r.ids.end
	m.setCounters(t.ID, c)
	return true
}

// lockAutoInc takes a step in which the counter may be changed, after the AUTO_INC lock if that is needed.
func (m *Machine) lockAutoInc(r *running, t *schema.Table) bool {
	m.touchCounters(t.ID)
	holds := m.self().txn.holdsTable(t.ID, spec.AutoInc)
	bulk := r.request.Write.Count == 0 && r.request.Write.Kind == plan.InsertRow
	if !holds && m.Profile.TakesAutoIncLock(bulk, m.autoIncContended(t.ID)) {
		return m.lockTable(t, spec.AutoInc)
	}
	return m.turn(true)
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
	if column := t.table.AutoColumn; column != nil && t.new != nil && !t.generated && t.via == nil {
		changed := t.old == nil || t.old.Values[column.ID] != t.new.Values[column.ID]
		if changed && (t.old == nil || r.upserts || m.Profile.Writes.UpdateRaisesCounter) && !m.raiseCounter(r, t) {
			return false
		}
	}
	if r.tasks = r.tasks[:len(r.tasks)-1]; len(r.tasks) == 0 {
		r.x.Written(t.new, t.generated)
	}
	return true
}

// countFailed lets the statement's next row have the id of one that was not inserted.
func (m *Machine) countFailed(r *running, t *task) bool {
	switch column := t.table.AutoColumn; {
	case column == nil || t.old != nil:
	case t.generated && r.plan.Kind != plan.Replace && r.ids.next > 0:
		r.ids.next = t.new.Values[column.ID].Counter()
	case !t.generated && t.failure.Number == sqlerr.DuplicateKey && (r.plan.Kind == plan.Replace || r.request.Write.Count == 0):
		return m.raiseCounter(r, t)
	}
	return true
}

func (m *Machine) raiseCounter(r *running, t *task) bool {
	id := t.new.Values[t.table.AutoColumn.ID].Counter()
	if id > 0 && (t.old == nil || r.upserts) {
		if !m.lockAutoInc(r, t.table) {
			return false
		}
	} else if m.touchCounters(t.table.ID); !m.turn(true) {
		return false
	}
	if c := m.tables[t.table.ID].counters; id >= c.autoInc {
		c.autoInc = max(id, id+1)
		m.setCounters(t.table.ID, c)
	}
	return true
}
