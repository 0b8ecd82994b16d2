package spec

// A spatial index has no order, and so no gaps. A locking search guards its rectangle with a predicate lock, which is
// always shared and never waits. It also locks each entry that it finds, without a gap, and all of them at once.

// Rectangle is a shape's minimum bounding rectangle, with its edges.
type Rectangle struct{ MinX, MinY, MaxX, MaxY float64 }

// Covers reports whether no point of other lies outside r.
func (r Rectangle) Covers(other Rectangle) bool {
	return r.MinX <= other.MinX && other.MaxX <= r.MaxX && r.MinY <= other.MinY && other.MaxY <= r.MaxY
}

// Meets reports whether the two have a point in common.
func (r Rectangle) Meets(other Rectangle) bool {
	return r.MinX <= other.MaxX && other.MinX <= r.MaxX && r.MinY <= other.MaxY && other.MinY <= r.MaxY
}

// Relation is how the entries that a spatial search wants lie to its rectangle.
type Relation uint8

// The relations.
const (
	Within Relation = iota
	Around
	Meeting
	Matching
	Apart
)

func (r Relation) String() string {
	return [...]string{"inside", "around", "meeting", "matching", "apart from"}[r]
}

// Region is what a spatial search looks for.
type Region struct {
	Relation Relation
	Rectangle
}

// Finds reports whether the search comes to an entry.
func (r Region) Finds(entry Rectangle) bool {
	switch r.Relation {
	case Within:
		return r.Covers(entry)
	case Around:
		return entry.Covers(r.Rectangle)
	case Meeting:
		return r.Meets(entry)
	case Matching:
		return r.Rectangle == entry
	}
	return !r.Meets(entry)
}

// PredicateLock is the lock of a locking search on its region. Like a gap lock, it is not taken at READ COMMITTED.
func (p *Profile) PredicateLock(level Isolation) Decision {
	if !p.LocksGaps(level) {
		return Decision{}
	}
	return take(S, Predicate, RulePredicate)
}

// SpatialEntryLock is the lock on each entry that such a search finds. It stays even if the row is rejected.
func SpatialEntryLock(mode Mode) Decision { return take(mode, RecordOnly, RuleVisited) }

// SpatialInsertLock is what a new entry waits with, in an insert or in an update that moves a shape.
func SpatialInsertLock() Decision { return take(X, Predicate, RuleInsertIntention) }

// Guards reports whether a predicate lock on a region keeps out a new entry (lock_prdt_consistent).
func (p *Profile) Guards(held Region, entry Rectangle) bool {
	if p.Searches.AllRectanglesMeet && (held.Relation == Meeting || held.Relation == Apart) {
		return held.Relation == Meeting
	}
	return held.Finds(entry)
}

// Excuses reports whether a transaction's predicate lock spares its next search a new one (lock_prdt_lock). Sole is
// set if the index has no other. InnoDB tests the new rectangle as if it were an entry, so a search that only meets an
// earlier one is left partly unguarded.
func (p *Profile) Excuses(held, want Region, sole bool) bool {
	return (sole || held.Relation == want.Relation) && p.Guards(held, want.Rectangle)
}
