package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// Latch is a permanent row that a statement locks exclusively by its primary key, before it does anything else.
type Latch struct {
	Row  Row
	Zone ZoneSet
	// Alone is set if the statement touches nothing else: no other index, table or counter.
	Alone bool
}

// Row names a permanent row. Equal rows are the same.
type Row struct{ address }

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
	latch := Latch{Row: Row{address{scan.Index, zones.cuts[zone-zones.first]}}}
	latch.Zone.set(zone)
	f := z.Footprint(s)
	latch.Alone = f.Writes == latch.Zone && f.Shares == ZoneSet{}
	return latch, true
}

// Holder returns the session that has a latch's row locked, if one other than who does.
func (s *State) Holder(l *Latch, who int) (holder int, taken bool) {
	if locks := s.find(l.Row.address).locks; len(locks) > 0 && int(locks[0].owner) != who {
		return int(locks[0].owner), true
	}
	return 0, false
}
