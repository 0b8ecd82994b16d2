package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// Footprint returns all that a statement can touch, in any state, up to its transaction's end.
func (z *Zones) Footprint(s *plan.Statement) (f Footprint) {
	if s.Snapshot && z.purges {
		f.Sees.set(horizon)
	}
	for _, scan := range s.Scans {
		z.addScan(&f, scan)
	}
	for _, w := range s.Writes {
		z.addWrite(&f, w)
	}
	if len(s.Writes) > 0 {
		f.Publishes.add(f.Writes)
	}
	return f
}

// Rows returns the zones of the rows that a scan can return.
func (z *Zones) Rows(scan *plan.Scan) ZoneSet {
	if scan.Fixed && scan.Index.ID == 0 {
		return z.reach(scan.Index, scan.Ranges, scan.Backward)
	}
	return z.Table(scan.Index.Table)
}

func (z *Zones) addScan(f *Footprint, scan *plan.Scan) {
	spans := wholeIndex
	if scan.Fixed {
		spans = scan.Ranges
	}
	rows := z.Rows(scan)
	all := rows.Union(z.reach(scan.Index, spans, scan.Backward))
	if scan.Intent <= spec.SourceRead || z.features.SnapshotIsolation {
		if f.Sees.add(rows); z.purges {
			f.Sees.set(horizon)
		}
	}
	if z.features.OwnRowEntries && scan.Index.ID != 0 && scan.Intent != spec.PlainRead {
		f.Shares.add(z.reach(scan.Index, wholeIndex, false))
	}
	switch {
	case scan.Intent == spec.UpdateRead:
		f.Writes.add(all)
	case scan.Intent != spec.PlainRead || z.features.LockingReads || z.features.DirtyReads:
		f.Shares.add(all)
	}
}

func (z *Zones) addWrite(f *Footprint, w *plan.Write) {
	t := w.Table
	if t.HiddenKey && w.Kind == plan.InsertRow || t.AutoColumn != nil && (w.Kind == plan.InsertRow || slices.Contains(w.Sets, t.AutoColumn.ID)) {
		f.Writes.set(z.tables[t.ID].counters)
	}
	if w.Kind != plan.InsertRow && w.Scan == nil {
		f.Writes.add(z.Table(t))
	}
	for _, ix := range t.Indexes {
		f.Writes.add(z.reach(ix, insertedKeys(w, ix), false))
		if movesEntries(w, ix) && z.purges {
			f.Publishes.set(horizon)
		}
		if movesEntries(w, ix) && (w.Kind == plan.UpdateRow || ix.ID != 0) {
			f.Writes.add(z.reach(ix, wholeIndex, false))
		}
	}
	z.addChecks(f, t, func(ix *schema.Index) bool { return w.Kind == plan.InsertRow || movesEntries(w, ix) })
	for _, id := range cascadesOf(w) {
		child := z.tables[id].def
		for _, ix := range child.Indexes {
			f.Writes.add(z.reach(ix, wholeIndex, false))
		}
		z.addChecks(f, child, func(*schema.Index) bool { return true })
	}
	if z.features.SnapshotIsolation {
		f.Sees.add(f.Writes.Union(f.Shares))
	}
}

// addChecks adds the other tables' indexes that foreign keys consult when the given indexes of t are written.
func (z *Zones) addChecks(f *Footprint, t *schema.Table, written func(*schema.Index) bool) {
	for _, fk := range t.ForeignKeys {
		if fk.Parent != nil && written(fk.Child) {
			f.Shares.add(z.reach(fk.Parent, wholeIndex, false))
		}
	}
	for _, fk := range t.ReferencedBy {
		if written(fk.Parent) {
			f.Shares.add(z.reach(fk.Child, wholeIndex, false))
		}
	}
}
