package engine

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// The stages of DDL, after its implicit commit.
const (
	claiming  = 1 + iota // the table, against other DDL
	preparing            // briefly alone, or keeping writers out of a copy
	finishing            // alone again
)

// define runs DDL. The table changes all at once, at the end, under the exclusive lock.
func (m *Machine) define(r *running) bool {
	if !m.commitFirst(r) || !m.turn(true) {
		return false
	}
	if err := m.self().mayUse(r.plan); err != nil {
		return m.fail(r, err)
	}
	if !m.acquire(ticket{globalObject, spec.GlobalIntention, forStatement}) {
		return false
	}
	mode := [...]spec.MetadataMode{claiming: spec.SharedUpgradable, preparing: spec.Exclusive, finishing: spec.Exclusive}[r.stage]
	if r.stage == preparing && slices.ContainsFunc(r.plan.Change.Origins, func(o schema.Origin) bool { return o.Copied }) {
		mode = spec.SharedNoWrite
	}
	for _, use := range inLockOrder(r.plan.Tables) {
		if !use.Write && !m.acquire(ticket{use.Table.ID, spec.SharedReading, forStatement}) ||
			use.Write && !m.acquire(ticket{use.Table.ID, mode, forStatement}) {
			return false
		}
	}
	current, err := r.statement.planFor(m.catalog)
	if err != nil {
		return m.fail(r, err)
	}
	if r.plan = current; r.stage < finishing {
		r.stage++
		m.release(m.me, func(t ticket) bool { return t.mode == spec.Exclusive })
		return m.define(r)
	}
	if err := m.redefine(r, current.Change); err != nil {
		return m.fail(r, err)
	}
	return true
}

// redefine moves to a new catalog, building each changed table anew from its committed rows.
func (m *Machine) redefine(r *running, change *schema.Change) error {
	tables := make([]*table, len(change.Origins))
	var changed []int
	for id, origin := range change.Origins {
		def := change.Catalog.Tables[id]
		if origin.Table != nil && origin.Table.ID != id && len(m.sessions) > 1 {
			return sqlerr.Refuse("DROP TABLE beside other sessions")
		}
		if origin.Table != nil && origin.Table.ID == id && origin.Convert == nil && !origin.Rebuilt && !origin.Recounts && sameKeys(origin.Table, def) {
			kept := *m.tables[id]
			kept.def, kept.autoInc = def, max(kept.autoInc, def.AutoStart)
			tables[id] = &kept
			continue
		}
		if m.lockedThroughForeignKey(id) {
			return sqlerr.Refuse("DDL on a table that an open transaction has reached through a foreign key")
		}
		var err error
		if tables[id], err = rebuild(def, origin, m.tables); err != nil {
			return err
		}
		if changed = append(changed, id); origin.Copied {
			r.result.Affected += int64(len(tables[id].committedRows()))
		}
	}
	if len(tables) < len(m.tables) && len(m.sessions) > 1 {
		return sqlerr.Refuse("DROP TABLE beside other sessions")
	}
	m.editViews(func(v *View) { v.redefine(change, changed) })
	m.garbage = without(m.garbage, func(p place) bool {
		return p.index.Table.ID >= len(tables) || slices.Contains(changed, p.index.Table.ID)
	})
	m.adopt(change.Catalog, tables)
	return nil
}

func (m *Machine) adopt(catalog *schema.Catalog, tables []*table) {
	for id := range max(len(tables), len(m.tables)) {
		if id < len(tables) && id < len(m.tables) && tables[id].roots[0] == m.tables[id].roots[0] {
			m.records = m.records.Minus(m.tables[id].counters.sum(id)).Plus(tables[id].counters.sum(id))
			continue
		}
		if id < len(m.tables) {
			m.records = m.records.Minus(m.tables[id].sum(id))
		}
		if id < len(tables) {
			m.records = m.records.Plus(tables[id].sum(id))
		}
	}
	m.catalog, m.tables, m.ownedTables = catalog, tables, m.ownedTables[:0]
}

func (s *State) lockedThroughForeignKey(id int) bool {
	return slices.ContainsFunc(s.sessions, func(other *session) bool {
		return slices.ContainsFunc(other.txn.structs, func(l lockStruct) bool { return l.index.Table.ID == id })
	})
}

func sameKeys(a, b *schema.Table) bool {
	return slices.EqualFunc(a.Indexes, b.Indexes, func(x, y *schema.Index) bool {
		return x.Unique == y.Unique && x.Declared == y.Declared && slices.EqualFunc(x.Parts, y.Parts, func(p, q schema.Part) bool {
			return p.Column == q.Column && p.Prefix == q.Prefix && p.Descending == q.Descending
		})
	})
}

// redefine lets an older view read the changed tables in their new shape, unless the server made them anew.
func (v *View) redefine(change *schema.Change, changed []int) {
	old := v.tables
	v.tables = slices.Clone(old)
	for _, id := range changed {
		if origin := change.Origins[id]; v.covers(id) {
			v.tables[id] = nil
			if origin.Table != nil && !origin.Rebuilt {
				v.tables[id], _ = rebuild(change.Catalog.Tables[id], origin, old) // old rows that break a new key leave it unreadable
			}
		}
	}
	v.shown = v.shown.Then(change.Catalog.Sum)
	v.missed = v.missed.Plus(digest.Sum{Lo: 1})
}

func rebuild(def *schema.Table, origin schema.Origin, from []*table) (*table, error) {
	t := newTable(def)
	if origin.Table == nil {
		return t, nil
	}
	old, now := from[origin.Table.ID], epoch(0).next()
	if !origin.Recounts {
		t.autoInc = max(t.autoInc, old.autoInc)
	}
	for _, row := range old.committedRows() {
		values := row.Values[:len(old.def.Columns)]
		if origin.Convert != nil {
			var err error
			if values, err = origin.Convert(values); err != nil {
				return nil, err
			}
		}
		if err := t.load(slices.Clone(values), now); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// load adds a committed row to a table that no one uses yet.
func (t *table) load(values []value.Value, now epoch) error {
	if column := t.def.AutoColumn; column != nil {
		if !values[column.ID].IsTrue() {
			values[column.ID], _ = column.Type.FromCounter(t.autoInc)
		}
		t.autoInc = max(t.autoInc, values[column.ID].Counter()+1)
	}
	if t.def.HiddenKey {
		values = append(values, value.Uint(t.rowID))
		t.rowID++
	}
	row := value.NewRow(values)
	for _, ix := range t.def.Indexes {
		r := newRecord(ix, keyOf(ix, row))
		unique := r.key.Values[:ix.Declared]
		if ix.Unique && !slices.ContainsFunc(unique, value.Value.IsNull) && compareKey(ix, t.roots[ix.ID].first(ix, unique, false).key, unique) == 0 {
			return duplicateError(&task{}, ix, r.key)
		}
		if ix.ID == 0 {
			r.row, r.committed = row, row
		}
		t.roots[ix.ID] = t.roots[ix.ID].put(ix, r, now)
	}
	t.publish(nil, row)
	return nil
}

func (t *table) committedRows() (rows []*value.Row) {
	for r := range t.roots[0].all {
		if r.committed != nil {
			rows = append(rows, r.committed)
		}
	}
	return rows
}
