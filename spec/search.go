package spec

// Place is where a record stands in a search.
type Place uint8

// The places.
const (
	Inside       Place = iota
	AtStart            // inside, and equal to the whole key k of an ascending `>= k`
	PastEquality       // the first record that differs from the key of an equality
	PastRange          // beyond the range's end
	Supremum           // the pseudo-record that ends the index
)

// Visit is a locking search meeting one index record.
type Visit struct {
	Mode         Mode
	Level        Isolation
	Place        Place
	Clustered    bool
	UniqueIndex  bool
	UniqueSearch bool // an equality on all columns of a unique index, none NULL
	Backward     bool
	Marked       bool // deleted, and not yet purged
	MetEnd       bool // the search has already met a record equal to the whole key k of its `<= k`
}

// Decision is what a search does at a record.
type Decision struct {
	Takes bool // it requests Lock
	Lock  Lock
	Rule  Rule
	Ends  bool // the range is over, and the record is not read
}

// Decide gives the lock for a visit (row_search_mvcc): principle 1, unless a narrower rule applies.
func (p *Profile) Decide(v Visit) Decision {
	if !p.LocksGaps(v.Level) {
		return recordsOnly(v, RuleReadCommitted)
	}
	if !p.Follows(RuleNextKey) {
		return recordsOnly(v, RuleVisited)
	}
	switch v.Place {
	case Supremum:
		return v.take(NextKey, RuleNextKey).ending()
	case PastEquality:
		return p.equalityEnd(v)
	case PastRange:
		return p.rangeEnd(v)
	}
	return p.uniqueEquality(v)
}

// uniqueEquality is optimization 1. No second record can have this key, so the gap needs no guard.
// A marked secondary entry proves nothing, since a live one with the same key may follow it.
func (p *Profile) uniqueEquality(v Visit) Decision {
	clusteredHit := v.Clustered && (v.UniqueSearch || v.Place == AtStart)
	secondaryHit := v.UniqueSearch && !v.Marked && !p.Searches.UniqueSecondaryLocksGap
	if p.Follows(RuleUniqueEquality) && (clusteredHit || secondaryHit) {
		return v.take(RecordOnly, RuleUniqueEquality)
	}
	return v.take(NextKey, RuleNextKey)
}

// equalityEnd is optimization 2. A new match could only go into the gap, so the record stays free.
func (p *Profile) equalityEnd(v Visit) Decision {
	if p.Follows(RuleEqualityEnd) {
		return v.take(Gap, RuleEqualityEnd).ending()
	}
	return v.take(NextKey, RuleNextKey).ending()
}

// rangeEnd is the bug. InnoDB locks a record before the SQL layer sees that it is out of range. The fix
// (row_compare_row_to_range) covers only ascending scans of the clustered index.
func (p *Profile) rangeEnd(v Visit) Decision {
	fixed := !p.Follows(RuleRangeOvershoot) && v.Clustered && !v.Backward
	switch {
	case fixed && v.MetEnd:
		return Decision{Ends: true}
	case fixed:
		return v.take(Gap, RuleRangeEnd).ending()
	case v.UniqueIndex && !v.Backward:
		return v.take(NextKey, RuleRangeOvershoot)
	}
	return v.take(NextKey, RuleNextKey)
}

func recordsOnly(v Visit, rule Rule) Decision {
	if v.Place == Supremum || v.Place == PastEquality {
		return Decision{Ends: true}
	}
	return v.take(RecordOnly, rule)
}

func (v Visit) take(kind Kind, rule Rule) Decision { return take(v.Mode, kind, rule) }

func take(mode Mode, kind Kind, rule Rule) Decision {
	return Decision{Takes: true, Lock: Lock{mode, kind}, Rule: rule}
}

func (d Decision) ending() Decision {
	d.Ends = true
	return d
}

// GuardsDescent reports whether a descending scan first locks the gap above its start.
func (p *Profile) GuardsDescent(level Isolation) bool {
	return p.LocksGaps(level) && p.Follows(RuleNextKey)
}

// DescentLock gives the lock that a descending scan takes on the record above its start, before it visits any.
// A scan with no upper bound starts on the supremum itself.
func (p *Profile) DescentLock(mode Mode, level Isolation, unbounded bool) Decision {
	switch {
	case !p.GuardsDescent(level):
		return Decision{}
	case unbounded:
		return take(mode, NextKey, RuleDescendingStart)
	}
	return take(mode, Gap, RuleDescendingStart)
}

// SkipsDeleted reports whether a search passes a record whose deletion is committed without the lock that Decide gives.
func (p *Profile) SkipsDeleted(level Isolation) bool {
	return p.Searches.SkipsCommittedMarks && !p.LocksGaps(level)
}

// RowLock gives the lock that a locking read takes on the clustered record behind a secondary entry (principle 2).
func (r Reading) RowLock() Decision { return take(r.Mode(), RecordOnly, RuleVisited) }

// ReadsRow reports whether a search of a secondary index goes on to the clustered record.
// An exclusive search does even if the index has all it needs.
func (r Reading) ReadsRow(covering bool) bool { return r == ExclusiveRead || !covering }

// Rejection is a row that a locking search visited and does not return.
type Rejection struct {
	Level     Isolation
	Clustered bool // the search walks the clustered index
	// NewEntryLock and NewRowLock are set where this visit made the lock without waiting: on the record of
	// the searched index, and on the clustered record behind a secondary entry.
	NewEntryLock, NewRowLock bool
}

// Unlocks says which of a rejected row's locks go at once (row_unlock_for_mysql). By principle 2 none do
// at REPEATABLE READ.
func (p *Profile) Unlocks(r Rejection) (entry, row bool) {
	switch {
	case p.LocksGaps(r.Level):
		off := !p.Follows(RuleVisited)
		return off && r.NewEntryLock, off && r.NewRowLock
	case r.Clustered:
		return r.NewEntryLock, false
	case p.Searches.Unlocking == UnlockEachNew:
		return r.NewEntryLock, r.NewRowLock
	case p.Searches.Unlocking == UnlockBothWithRow:
		return r.NewRowLock, r.NewRowLock
	}
	return false, false
}

// ReadsSemiConsistently reports whether an UPDATE that meets a locked row first tests its last committed
// version, and passes it without waiting if that doesn't match.
func (p *Profile) ReadsSemiConsistently(v Visit) bool {
	return !p.LocksGaps(v.Level) && v.Clustered && !v.UniqueSearch
}

// Unlocking is what becomes of a rejected row's locks in a secondary index's search below REPEATABLE READ.
type Unlocking uint8

// The engines' ways.
const (
	UnlockBothWithRow Unlocking = iota // both go if the row's lock is new
	UnlockEachNew                      // each goes if it is new
	UnlockNeither
)

// SearchRules are the ways in which the engines' searches differ.
type SearchRules struct {
	// UniqueSecondaryLocksGap: optimization 1 applies to the clustered index only.
	UniqueSecondaryLocksGap bool
	Unlocking               Unlocking
	// SkipsCommittedMarks: below REPEATABLE READ, a record whose deletion is committed is not locked.
	SkipsCommittedMarks bool
	// SemiConsistentQueues: a semi-consistent read queues, and so can deadlock, before it backs out.
	SemiConsistentQueues bool
	// AllRectanglesMeet: predicate locks take any two rectangles to meet. So the lock of a search for those that meet
	// its own keeps out every insert, and that of a search for those apart keeps out none.
	AllRectanglesMeet bool
}

var (
	mysql57Searches = SearchRules{Unlocking: UnlockBothWithRow, SemiConsistentQueues: true, AllRectanglesMeet: true}
	mysql80Searches = SearchRules{Unlocking: UnlockEachNew}
	mariadbSearches = SearchRules{Unlocking: UnlockNeither, UniqueSecondaryLocksGap: true, SkipsCommittedMarks: true, AllRectanglesMeet: true}
)
