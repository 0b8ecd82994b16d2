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
func (w *writer) insertEntry(r *running, t *task) outcome {
	if !w.turn(true) {
		return stopped
	}
	ix := t.table.Indexes[t.index]
	key := keyOf(ix, t.new)
	if unique := key.Values[:ix.Declared]; ix.Unique && !slices.ContainsFunc(unique, value.Value.IsNull) {
		if t.stage == placing && w.hasLive(ix, unique) {
			t.goTo(checkingUnique) // purge has dropped the locks of the check, and another insert got in
		}
		next := w.nextChecked(ix, t, unique)
		if t.stage == checkingUnique && (t.at != nil || compareKey(ix, next.key, unique) == 0) {
			w.note.met(ix, next)
			return w.checkDuplicate(r, t, next, compareKey(ix, next.key, unique) != 0)
		}
	}
	return w.place(r, t, key)
}

// nextChecked returns a check's next record.
func (w *writer) nextChecked(ix *schema.Index, t *task, prefix []value.Value) *record {
	if t.at == nil {
		return w.storage.root(ix).first(ix, prefix, false)
	}
	return w.storage.root(ix).first(ix, t.at.Values, true)
}

func (w *writer) hasLive(ix *schema.Index, prefix []value.Value) bool {
	root := w.storage.root(ix)
	for r := root.first(ix, prefix, false); compareKey(ix, r.key, prefix) == 0; r = root.after(ix, r) {
		w.note.read(ix, r)
		if !r.marked {
			return true
		}
	}
	return false
}

func (w *writer) checkDuplicate(r *running, t *task, met *record, past bool) outcome {
	ix := t.table.Indexes[t.index]
	if ix.ID != 0 {
		w.note.sought(ix, met)
	}
	r.checked = true
	want := w.Profile.DuplicateCheck(ix.ID == 0, r.upserts && !r.x.Request().Write.ChecksShared, past)
	if w.lockRecord(ix, met, request{Lock: want, rule: spec.RuleDuplicateCheck}) == blocked {
		return t.restartAt(checkingParents)
	}
	if next := w.checkSnapshot(ix, met); next != done {
		return next
	}
	switch {
	case past:
		return t.goTo(placing)
	case !met.marked:
		t.at = met.key
		w.emitCheck(Check{Index: ix, Key: met.key.Values[:ix.Declared]}, met.key)
		return r.failRow(w.duplicateError(t, ix))
	case ix.ID == 0:
		return w.place(r, t, keyOf(ix, t.new))
	}
	t.at = met.key
	return done
}

// duplicateError names the key as the server does, since applications look for that in the message.
func (w *writer) duplicateError(t *task, ix *schema.Index) *sqlerr.Error {
	if t.via != nil {
		return sqlerr.New(sqlerr.CascadeDuplicate, "Foreign key constraint would lead to a duplicate entry in table '%s', key '%s'", t.table.Name, ix.Name)
	}
	name := ix.Name
	if w.Profile.Schema.DataDictionary {
		name = t.table.Name + "." + name
	}
	return duplicateEntry(name, keyOf(ix, t.new).Values[:ix.Declared])
}

func duplicateEntry(index string, key []value.Value) *sqlerr.Error {
	parts := make([]string, len(key))
	for i := range parts {
		parts[i] = key[i].String()
	}
	return sqlerr.New(sqlerr.DuplicateKey, "Duplicate entry '%s' for key '%s'", strings.Join(parts, "-"), index)
}

// place reuses a marked record with the whole key, or else inserts one if the gap is free.
func (w *writer) place(r *running, t *task, key *value.Row) outcome {
	ix := t.table.Indexes[t.index]
	next := w.storage.root(ix).first(ix, key.Values, false)
	want := spec.InsertLock()
	reuses := compareKeys(ix, next.key, key) == 0
	if reuses {
		want = spec.WriteLock()
		w.note.met(ix, next)
	} else {
		w.note.enteredGap(ix, key, next)
	}
	if ix.Spatial && !reuses {
		if w.await(w.locks.enterRegion(ix, key.Values[0].Rectangle())) == stopped {
			return t.restartAt(checkingParents)
		}
	} else if w.lockRecord(ix, next, implicitRequestFor(want)) == blocked {
		return t.restartAt(checkingParents)
	}
	w.emitCheck(Check{Index: ix, Key: key.Values[:ix.Declared]}, nil)
	if reuses {
		w.txns.write(ix, w.storage.find(addressOf(ix, key)), key, t.new, false)
		return t.nextIndex()
	}
	w.txns.insert(ix, key, t.new, next, r.originIn(ix, t))
	return t.nextIndex()
}

// fetchDuplicate locks the row behind the entry that an upsert ran into, and already holds.
func (w *writer) fetchDuplicate(r *running, t *task) outcome {
	ix, clustered := t.table.Indexes[t.index], t.table.Indexes[0]
	if w.self().opensView(spec.ExclusiveRead) {
		if next := w.ensureView(); next != done {
			return next
		}
	}
	if v := w.self().view(); v != nil && !v.coversIndex(ix) {
		return w.fail(r, staleViewError(w.Profile.Writes.StaleUpsertError))
	}
	if ix.ID != 0 && !w.turn(true) {
		return stopped
	}
	existing := w.storage.tables[t.table.ID].rowRecord(entryRow(ix, t.at))
	if existing == nil {
		return w.refuse(r, errors.New("internal error: a locked index entry has lost its row"))
	}
	if w.lockRecord(clustered, existing, requestFor(spec.UpsertLock())) == blocked {
		return stopped
	}
	if next := w.checkSnapshot(clustered, existing); next != done {
		return next
	}
	r.tasks = r.tasks[:0]
	r.x.Duplicate(t.new, existing.row, ix)
	return done
}
