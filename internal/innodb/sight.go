package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// A read through a view commutes with everything. It is the view's opening that doesn't commute with a commit,
// if something that the commit changes is read through it later.

func (rec *recorder) openedView(v *View) {
	if rec.Footprints != nil {
		v.opener = rec.Footprints.Stage
		rec.access(anyView.object(0), footprint.Open)
	}
}

func (rec *recorder) seeThrough(v *View, o footprint.Object, columns footprint.Columns) {
	rec.Accesses = append(rec.Accesses, footprint.Access{Object: o, Mode: footprint.SeeLater, Columns: columns, Opener: v.opener})
}

// sawEntry notes that a consistent read has come to an entry of its view's index, or with nil below the first.
func (rec *recorder) sawEntry(w *walk, entry *record) {
	if rec.Footprints == nil {
		return
	}
	v := w.self().view()
	if entry == nil || w.index.ID != 0 || !isUniqueSearch(w.index, w.span) || w.past(entry.key) || entry.committed == nil {
		rec.crossed(v.tables[w.index.Table.ID], w, entry, func(zone footprint.Object) { rec.seeThrough(v, zone, footprint.AllColumns) })
	}
}

// sawRow notes a consistent read of a clustered record.
func (rec *recorder) sawRow(w *walk, r *record) {
	if rec.Footprints == nil {
		return
	}
	columns := footprint.AllColumns
	if w.run.plan.Kind == plan.Select {
		columns = 0
		for _, id := range w.scan.Reads {
			columns |= footprint.Column(id)
		}
		for _, part := range w.index.Parts {
			columns |= footprint.Column(part.Column)
		}
	}
	rec.seeThrough(w.self().view(), r.object(), columns)
}

// sawVersion notes a test of whether a view can see a record's newest version.
func (rec *recorder) sawVersion(v *View, r *record) {
	if rec.Footprints != nil {
		rec.seeThrough(v, r.object(), footprint.AllColumns)
	}
}

// Watch returns the committed data that a search starts from, for an observer to keep, and fingerprints as much of it
// as can decide which rows meet the condition. For a search by nothing but a primary key that is whether the key is
// there, and otherwise the whole table.
func (m *Machine) Watch(search *Search) (v *View, shown digest.Sum) {
	v, ix := search.View, search.Index
	if v == nil {
		v = m.txns.now()
	}
	t := v.tables[ix.Table.ID]
	if !m.hangsOnKey(search) {
		m.note.watched(search.View, rowsOf.object(uint64(ix.Table.ID)), footprint.AllColumns)
		return v, t.committed
	}
	key := search.Ranges[0].Low
	r := t.roots[0].first(ix, key, false)
	if r.committed != nil && compareKey(ix, r.key, key) == 0 {
		name := newRecord(ix, keyOf(ix, r.committed)) // an open transaction may have changed the letter case of r's
		m.note.watched(search.View, name.object(), footprint.Column(ix.Parts[0].Column))
		return v, name.id
	}
	if m.Footprints != nil {
		m.note.watched(search.View, zoneEndingAt(m.note.cutAbove(ix, key)), footprint.AllColumns)
	}
	return v, digest.Sum{}
}

// hangsOnKey reports whether a search finds a row just if one primary key is there. It does not find one that its own
// transaction has deleted.
func (m *Machine) hangsOnKey(search *Search) bool {
	ix := search.Index
	if ix.ID != 0 || !search.KeyOnly || len(search.Ranges) != 1 || !isUniqueSearch(ix, &search.Ranges[0]) {
		return false
	}
	r := m.root(ix).first(ix, search.Ranges[0].Low, false)
	return !r.marked || int(r.writer) != m.table.me
}

// watched notes that an observer keeps something committed: as a view shows it, or with nil as it is.
func (rec *recorder) watched(v *View, o footprint.Object, columns footprint.Columns) {
	switch {
	case rec.Footprints == nil:
	case v == nil:
		rec.Accesses = append(rec.Accesses, footprint.Access{Object: o, Mode: footprint.See, Columns: columns})
	default:
		rec.seeThrough(v, o, columns)
	}
}

// publishing notes that the moving session's version of a record is about to become the committed one.
func (rec *recorder) publishing(ix *schema.Index, r *record) {
	if rec.Footprints == nil {
		return
	}
	me, id := rec.table.me, ix.Table.ID
	rec.usedWriters(ix, footprint.Alter)
	if rec.Published&TableBit(id) == 0 || len(rec.state.tables) > 64 {
		rec.Published |= TableBit(id)
		rec.access(rowsOf.object(uint64(id)), footprint.Publish)
	}
	if ix.ID == 0 && r.committed != nil && !r.marked && r.holds(me, exclusiveRecord) && !keyChanges(ix.Parts, r.committed, r.row) {
		rec.Accesses = append(rec.Accesses, footprint.Access{Object: r.object(), Mode: footprint.Publish, Columns: changedColumns(r.committed, r.row)})
		return
	}
	if r.origin == settled {
		rec.access(r.object(), footprint.Write)
	} else {
		rec.access(r.object(), footprint.Settle)
	}
	rec.access(r.object(), footprint.Publish)
	if r.committed != nil && keyChanges(ix.Parts, r.committed, r.row) { // in letter case, so older views know it by another name
		rec.access(newRecord(ix, keyOf(ix, r.committed)).object(), footprint.Publish)
	}
	if !r.marked {
		rec.access(rec.zoneOf(ix, r), footprint.Publish)
	} else if rec.Purges {
		rec.doomed(ix, r, slices.ContainsFunc(r.locks, func(l lock) bool { return int(l.owner) != me }))
	}
}

func changedColumns(old, updated *value.Row) footprint.Columns {
	columns := footprint.Version
	for id := range old.Values {
		if old.Values[id] != updated.Values[id] {
			columns |= footprint.Column(id)
		}
	}
	return columns
}
