package innodb

import (
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Gaps come and go with records, so accesses name zones in their place. A zone is all the keys from just above one
// of the initial state's records up to the next, whether or not those are still there.

func zoneEndingAt(r *record) footprint.Object { return footprint.Object(r.id.Hi) }

// cutAbove returns the initial record that ends a key's zone.
func (rec *recorder) cutAbove(ix *schema.Index, key []value.Value) *record {
	return rec.Footprints.Initial.root(ix).first(ix, key, false)
}

func (rec *recorder) zoneOf(ix *schema.Index, r *record) footprint.Object {
	if r.added {
		r = rec.cutAbove(ix, r.key.Values)
	}
	return zoneEndingAt(r)
}

// hasAllCuts reports whether a version of a table has all of its initial records, so that no gap spans two zones.
func (rec *recorder) hasAllCuts(t *table, ix *schema.Index) bool {
	return t.purged == rec.Footprints.Initial.tables[ix.Table.ID].purged
}

// between notes the zones from just above one record, or from the index's start if that is nil, up to another.
func (rec *recorder) between(ix *schema.Index, low, high *record, note func(zone footprint.Object)) {
	root, last := rec.Footprints.Initial.root(ix), rec.zoneOf(ix, high)
	for at, zone := low, footprint.Object(0); zone != last; {
		at = root.after(ix, at)
		zone = zoneEndingAt(at)
		note(zone)
	}
}

// gapBelow notes the zones of the gap below a record of some version of a table.
func (rec *recorder) gapBelow(t *table, ix *schema.Index, r *record, note func(zone footprint.Object)) {
	if rec.hasAllCuts(t, ix) {
		note(rec.zoneOf(ix, r))
		return
	}
	rec.between(ix, t.roots[ix.ID].before(ix, r), r, note)
}

// gapsAround notes the zones of the gaps on both sides of a record.
func (rec *recorder) gapsAround(ix *schema.Index, r *record, note func(zone footprint.Object)) {
	t := rec.state.tables[ix.Table.ID]
	rec.gapBelow(t, ix, r, note)
	rec.gapBelow(t, ix, t.roots[ix.ID].after(ix, r), note)
}

// crossed notes the zones that a walk went over to reach a record, or with nil to go below the first.
func (rec *recorder) crossed(t *table, w *walk, r *record, note func(zone footprint.Object)) {
	if w.backward {
		r = t.roots[w.index.ID].after(w.index, r)
	}
	rec.gapBelow(t, w.index, r, note)
}

func (rec *recorder) surveyed(zone footprint.Object) { rec.access(zone, footprint.Survey) }
func (rec *recorder) fenced(zone footprint.Object)   { rec.access(zone, footprint.Fence) }
func (rec *recorder) entered(zone footprint.Object)  { rec.access(zone, footprint.Enter) }

// sought notes that a check has come up to a record, and found no other on the way.
func (rec *recorder) sought(ix *schema.Index, r *record) {
	if rec.Footprints != nil {
		rec.gapBelow(rec.state.tables[ix.Table.ID], ix, r, rec.surveyed)
	}
}

// checked notes that a foreign key's check has come to a record. A row that it finds by its whole key is the only one.
func (rec *recorder) checked(ix *schema.Index, r *record, key []value.Value) {
	rec.met(ix, r)
	if ix.ID != 0 || len(key) < len(ix.Parts) || compareKey(ix, r.key, key) != 0 {
		rec.sought(ix, r)
	}
}

// missed notes that a key was not in an index.
func (rec *recorder) missed(ix *schema.Index, key *value.Row) {
	if rec.Footprints != nil {
		rec.surveyed(zoneEndingAt(rec.cutAbove(ix, key.Values)))
	}
}

// fenceBelow notes a lock on the gap below a record, or its end.
func (rec *recorder) fenceBelow(ix *schema.Index, r *record) {
	rec.access(gapsLockedIn.object(indexTag(ix)), footprint.Fact)
	rec.gapBelow(rec.state.tables[ix.Table.ID], ix, r, rec.fenced)
}

// mayMerge notes that a record goes, or may go from now on, which lets a lock on either of its gaps cover both.
// Where no gap is ever locked, an insert has no reason to care.
func (rec *recorder) mayMerge(ix *schema.Index, r *record, locked bool) {
	gapsLocked := gapsLockedIn.object(indexTag(ix))
	if locked {
		rec.access(gapsLocked, footprint.Fact)
	} else if !rec.Footprints.Known.Knows(gapsLocked) {
		return
	}
	rec.gapsAround(ix, r, rec.fenced)
}
