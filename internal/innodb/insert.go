package innodb

import (
	"errors"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// insertEntry takes one step of the duplicate check, or else places the entry. Where no record has the
// unique key, both happen in one step, as they do under one latch.
func (m *Machine) insertEntry(r *running, t *task) bool {
	if !m.turn(true) {
		return false
	}
	ix := t.table.Indexes[t.index]
	key := keyOf(ix, t.new)
	m.touch(ix, key, spec.X)
	if unique := key.Values[:ix.Declared]; ix.Unique && !slices.ContainsFunc(unique, value.Value.IsNull) {
		if t.stage == placing && m.hasLive(ix, unique) {
			t.goTo(checkingUnique) // purge has dropped the locks of the check, and another insert got in
		}
		next := m.resume(ix, t, unique)
		if t.stage == checkingUnique && (t.at != nil || compareKey(ix, next.key, unique) == 0) {
			return m.checkDuplicate(r, t, next, compareKey(ix, next.key, unique) != 0)
		}
	}
	return m.place(t, key)
}

// resume returns a check's next record.
func (m *Machine) resume(ix *schema.Index, t *task, prefix []value.Value) *record {
	if t.at == nil {
		return m.seek(ix, prefix, false)
	}
	return m.seek(ix, t.at.Values, true)
}

func (m *Machine) hasLive(ix *schema.Index, prefix []value.Value) bool {
	for r := m.seek(ix, prefix, false); compareKey(ix, r.key, prefix) == 0; r = m.seek(ix, r.key.Values, true) {
		if !r.marked {
			return true
		}
	}
	return false
}

func (m *Machine) checkDuplicate(r *running, t *task, met *record, past bool) bool {
	ix := t.table.Indexes[t.index]
	r.checked = true
	want := m.Profile.DuplicateCheck(ix.ID == 0, r.upserts, past)
	if m.lockRecord(ix, met, request{Lock: want, rule: spec.RuleDuplicateCheck}) == blocked {
		return !t.goTo(checkingParents) // a wait restarts the index
	}
	switch {
	case ix.ID == 0 && m.conflictsWithView(ix, met):
		return false
	case past:
		return t.goTo(placing)
	case !met.marked:
		t.at = met.key
		m.emitCheck(Check{Index: ix, Key: met.key.Values[:ix.Declared]}, met.key)
		return r.failRow(duplicateError(t, ix, met.key))
	case ix.ID == 0:
		return m.place(t, keyOf(ix, t.new))
	}
	t.at = met.key
	return true
}

func duplicateError(t *task, ix *schema.Index, key *value.Row) *sqlerr.Error {
	if t.via != nil {
		return sqlerr.New(sqlerr.CascadeDuplicate, "Foreign key constraint would lead to a duplicate entry in table '%s', key '%s'", t.table.Name, ix.Name)
	}
	parts := make([]string, ix.Declared)
	for i := range parts {
		parts[i] = key.Values[i].String()
	}
	return sqlerr.New(sqlerr.DuplicateKey, "Duplicate entry '%s' for key '%s'", strings.Join(parts, "-"), ix.Name)
}

// place reuses a marked record with the whole key, or else inserts one if the gap is free.
func (m *Machine) place(t *task, key *value.Row) bool {
	ix := t.table.Indexes[t.index]
	next := m.seek(ix, key.Values, false)
	want := request{Lock: spec.Lock{Mode: spec.X, Kind: spec.InsertIntention}, rule: spec.RuleInsertIntention, implicit: true}
	reuses := compareKeys(ix, next.key, key) == 0
	if reuses {
		want.Lock, want.rule = exclusiveRecord, spec.RuleWrite
	} else {
		m.meetBelow(ix, key)
	}
	if m.lockRecord(ix, next, want) == blocked {
		return !t.goTo(checkingParents)
	}
	m.emitCheck(Check{Index: ix, Key: key.Values[:ix.Declared]}, nil)
	if reuses {
		m.write(ix, m.find(place{ix, key}), key, t.new, false)
		return t.nextIndex()
	}
	entry := newRecord(ix, key)
	entry.version = m.newVersion(ix, t.new, false)
	m.insertRecord(ix, entry, next)
	m.log(ix, nil, entry)
	return t.nextIndex()
}

// fetchDuplicate locks the row behind the entry that an upsert ran into, and already holds.
func (m *Machine) fetchDuplicate(r *running, t *task) bool {
	ix, clustered := t.table.Indexes[t.index], t.table.Indexes[0]
	if m.self().locksWithView() && !m.ensureView(r) {
		return false
	}
	if v := m.viewOf(r); v != nil && !v.coversIndex(ix) {
		return m.fail(r, staleViewError(m.Profile.Writes.StaleUpsertError))
	}
	if ix.ID != 0 && !m.turn(true) {
		return false
	}
	existing := m.tables[t.table.ID].rowRecord(entryRow(ix, t.at))
	if existing == nil {
		return m.refuse(r, errors.New("internal error: a locked index entry has lost its row"))
	}
	if m.lockRecord(clustered, existing, request{Lock: exclusiveRecord, rule: spec.RuleDuplicateCheck}) == blocked ||
		m.conflictsWithView(clustered, existing) {
		return false
	}
	r.tasks = r.tasks[:0]
	r.x.Duplicate(t.new, existing.row, ix)
	return true
}
