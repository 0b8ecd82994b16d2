package innodb

import (
	"slices"
	"sort"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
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
