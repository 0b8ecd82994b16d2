package innodb

import "github.com/nextkey-go/nextkey/spec"

// ZoneSet is a set of the stretches into which Zones cuts the indexes.
type ZoneSet [2]uint64

func (z *ZoneSet) set(zone int) { z[zone>>6&1] |= 1 << (zone & 63) }

func (z *ZoneSet) add(o ZoneSet) { z[0], z[1] = z[0]|o[0], z[1]|o[1] }

// Meets reports whether the sets share a zone.
func (z ZoneSet) Meets(o ZoneSet) bool { return z[0]&o[0]|z[1]&o[1] != 0 }

// Union returns the zones in either set.
func (z ZoneSet) Union(o ZoneSet) ZoneSet { return ZoneSet{z[0] | o[0], z[1] | o[1]} }

// Within returns the zones that are also in o.
func (z ZoneSet) Within(o ZoneSet) ZoneSet { return ZoneSet{z[0] & o[0], z[1] & o[1]} }

// Except returns the zones that are not in o.
func (z ZoneSet) Except(o ZoneSet) ZoneSet { return ZoneSet{z[0] &^ o[0], z[1] &^ o[1]} }

// horizon is the zone that stands for the order of read views and committed deletions, which decides what purge may do.
const horizon = 0

// Held is what a transaction's end will touch.
type Held struct {
	Shares    ZoneSet // read or share-locked
	Writes    ZoneSet // changed or locked exclusively
	Publishes ZoneSet // where the committed rows change
}

// Footprint is what steps touch. Steps of different sessions commute if their footprints don't conflict.
type Footprint struct {
	Held
	Sees       ZoneSet // where the committed rows are read
	OpensView  bool    // Sees is whatever the session will read through the view, which the engine doesn't know
	Ordered    bool    // an observer cares about the order of all such steps
	Everything bool
}

func (f *Footprint) add(h Held) {
	f.Shares.add(h.Shares)
	f.Writes.add(h.Writes)
}

// Add widens f by another footprint.
func (f *Footprint) Add(o *Footprint) {
	f.add(o.Held)
	f.Publishes.add(o.Publishes)
	f.Sees.add(o.Sees)
	f.Ordered, f.Everything = f.Ordered || o.Ordered, f.Everything || o.Everything
}

// Conflicts reports whether the order of two sessions' steps can matter.
func (f *Footprint) Conflicts(o *Footprint) bool {
	return f.Everything || o.Everything || f.Ordered && o.Ordered || f.Writes.Meets(o.Writes.Union(o.Shares)) || f.Shares.Meets(o.Writes) ||
		f.Publishes.Meets(o.Sees) || f.Sees.Meets(o.Publishes)
}

// Held returns what the end of a session's transaction will touch.
func (s *State) Held(who int) Held { return s.sessions[who].txn.held }

func (h *Held) mark(zone int, mode spec.Mode) {
	if mode == spec.X {
		h.Writes.set(zone)
	} else {
		h.Shares.set(zone)
	}
}
