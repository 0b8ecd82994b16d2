package engine

import (
	"slices"
	"sort"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Zones cuts each index at records that no statement can delete. A zone is one such record with all that
// lies between it and the one before. Whatever comes and goes, a lock on a record and its gap then stays in one
// zone, and so do an insert, a purge and the locks that they pass on.
//
// Zones are numbered beyond the size of a ZoneSet and wrap around in it, which only adds conflicts.
type Zones struct {
	tables   []tableZones
	features Features
	purges   bool
}

type tableZones struct {
	def      *schema.Table
	counters int // the zone that stands for the table's counters and its AUTO_INC lock
	indexes  []indexZones
}

type indexZones struct {
	first int
	cuts  []*value.Row
}

// NewZones cuts the indexes of a state around the ranges and the rows of all the statements that will run on it.
func NewZones(s *State, statements []*plan.Statement, features Features, purges bool) *Zones {
	z := &Zones{features: features, purges: purges}
	next := horizon + 1
	for _, t := range s.tables {
		zones := tableZones{def: t.def, counters: next}
		for _, ix := range t.def.Indexes {
			cuts := cutsOf(t.roots[ix.ID], ix, statements)
			zones.indexes = append(zones.indexes, indexZones{next + 1, cuts})
			next += len(cuts) + 1
		}
		z.tables, next = append(z.tables, zones), next+1
	}
	return z
}

func cutsOf(root *node, ix *schema.Index, statements []*plan.Statement) (cuts []*value.Row) {
	var wanted, doomed []plan.Range
	for _, s := range statements {
		for _, scan := range s.Scans {
			if sameIndex(scan.Index, ix) {
				wanted = append(wanted, scan.Ranges...)
			}
		}
		for _, w := range s.Writes {
			if w.Table.ID == ix.Table.ID {
				wanted = append(wanted, insertedKeys(w, ix)...)
			}
			doomed = append(doomed, markedBy(w, ix)...)
		}
	}
	for _, span := range wanted {
		for _, r := range [...]*record{
			root.last(ix, span.Low, true), root.first(ix, span.Low, false), root.last(ix, span.High, false), root.first(ix, span.High, true),
		} {
			if r != nil && r.key != nil && !slices.ContainsFunc(doomed, func(d plan.Range) bool {
				return compareKey(ix, r.key, d.Low) >= 0 && compareKey(ix, r.key, d.High) <= 0
			}) {
				cuts = append(cuts, r.key)
			}
		}
	}
	slices.SortFunc(cuts, func(a, b *value.Row) int { return compareKeys(ix, a, b) })
	return slices.Compact(cuts)
}

var wholeIndex = []plan.Range{{}}

// movesEntries reports whether a write of the index's table can mark its entries.
func movesEntries(w *plan.Write, ix *schema.Index) bool {
	return w.Kind == plan.DeleteRow ||
		w.Kind == plan.UpdateRow && slices.ContainsFunc(ix.Parts, func(p schema.Part) bool { return slices.Contains(w.Sets, p.Column) })
}

// markedBy returns ranges that hold every entry of an index that a write can mark.
func markedBy(w *plan.Write, ix *schema.Index) []plan.Range {
	switch {
	case slices.Contains(cascadesOf(w), ix.Table.ID):
		return wholeIndex
	case w.Table.ID != ix.Table.ID || !movesEntries(w, ix):
		return nil
	case w.Scan != nil && w.Scan.Fixed && sameIndex(w.Scan.Index, ix):
		return w.Scan.Ranges
	}
	return wholeIndex
}

// cascadesOf lists the tables that a write can change through foreign keys.
func cascadesOf(w *plan.Write) (ids []int) {
	var follow func(*schema.ForeignKey)
	follow = func(fk *schema.ForeignKey) {
		if child := fk.Child.Table; (fk.OnDelete != schema.Restrict || fk.OnUpdate != schema.Restrict) && !slices.Contains(ids, child.ID) {
			ids = append(ids, child.ID)
			for _, next := range child.ReferencedBy {
				follow(next)
			}
		}
	}
	for _, fk := range w.Table.ReferencedBy {
		if movesEntries(w, fk.Parent) {
			follow(fk)
		}
	}
	return ids
}

// insertedKeys returns ranges that hold every entry that an insert can make or check in an index.
func insertedKeys(w *plan.Write, ix *schema.Index) (spans []plan.Range) {
	if w.Kind != plan.InsertRow {
		return nil
	}
	if w.Rows == nil {
		return wholeIndex
	}
	for _, row := range w.Rows {
		var key []value.Value
		for _, part := range ix.Parts[:ix.Declared] {
			auto := ix.Table.AutoColumn
			if part.Column == len(ix.Table.Columns) || auto != nil && part.Column == auto.ID && !row.Values[auto.ID].IsTrue() {
				break
			}
			key = append(key, partOf(part, row))
		}
		spans = append(spans, plan.Range{Low: key, High: key})
	}
	return spans
}

func (z *Zones) index(ix *schema.Index) *indexZones { return &z.tables[ix.Table.ID].indexes[ix.ID] }

// of returns the zone of a key, or of the supremum.
func (z *Zones) of(ix *schema.Index, key *value.Row) int {
	if key == nil {
		return z.from(ix, nil, true)
	}
	return z.from(ix, key.Values, false)
}

// from returns the zone of the first cut at or after a prefix, or only after it if open.
func (z *Zones) from(ix *schema.Index, prefix []value.Value, open bool) int {
	zones := z.index(ix)
	return zones.first + sort.Search(len(zones.cuts), func(i int) bool {
		order := compareKey(ix, zones.cuts[i], prefix)
		return order > 0 || order == 0 && !open
	})
}

// pinned returns the zone of the one permanent record that a unique search finds, if it does.
func (z *Zones) pinned(ix *schema.Index, span *plan.Range) (zone int, ok bool) {
	zones := z.index(ix)
	zone = z.from(ix, span.Low, false)
	at := zone - zones.first
	return zone, isUniqueSearch(ix, span) && at < len(zones.cuts) && compareKey(ix, zones.cuts[at], span.Low) == 0
}

// reach returns the zones that a walk over ranges can touch, the records beyond their ends included.
func (z *Zones) reach(ix *schema.Index, spans []plan.Range, backward bool) (set ZoneSet) {
	for i := range spans {
		low, hit := z.pinned(ix, &spans[i])
		high := z.from(ix, spans[i].High, true)
		if backward && !spans[i].Forward {
			low = max(low-1, z.index(ix).first)
		} else if hit && ix.ID == 0 {
			high = low
		}
		for zone := low; zone <= high; zone++ {
			set.set(zone)
		}
	}
	return set
}

// Table returns the zones of a table's rows.
func (z *Zones) Table(t *schema.Table) ZoneSet { return z.reach(t.Indexes[0], wholeIndex, false) }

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

// Latch is a permanent row that a statement locks exclusively by its primary key, before it does anything else.
type Latch struct {
	Row  Row
	Zone ZoneSet
	// Alone is set if the statement touches nothing else: no other index, table or counter.
	Alone bool
}

// Row names a permanent row. Equal rows are the same.
type Row struct{ place }

// Latch returns a statement's latch, if it has one and searches nothing else.
func (z *Zones) Latch(s *plan.Statement) (Latch, bool) {
	if len(s.Scans) != 1 || s.Kind == plan.Insert || s.Kind == plan.Replace || z.features.SnapshotIsolation {
		return Latch{}, false
	}
	scan := s.Scans[0]
	if scan.Index.ID != 0 || !scan.Fixed || len(scan.Ranges) != 1 || scan.Intent != spec.UpdateRead ||
		scan.Contention != plan.Wait || scan.Filtered && z.features.EarlyUnlocks {
		return Latch{}, false
	}
	zone, ok := z.pinned(scan.Index, &scan.Ranges[0])
	if !ok || slices.ContainsFunc(s.Writes, func(w *plan.Write) bool { return w.Scan != scan || len(cascadesOf(w)) > 0 }) {
		return Latch{}, false
	}
	zones := z.index(scan.Index)
	latch := Latch{Row: Row{place{scan.Index, zones.cuts[zone-zones.first]}}}
	latch.Zone.set(zone)
	f := z.Footprint(s)
	latch.Alone = f.Writes == latch.Zone && f.Shares == ZoneSet{}
	return latch, true
}

// Holder returns the session that has a latch's row locked, if one other than who does.
func (s *State) Holder(l *Latch, who int) (holder int, taken bool) {
	if locks := s.find(l.Row.place).locks; len(locks) > 0 && int(locks[0].owner) != who {
		return int(locks[0].owner), true
	}
	return 0, false
}
