package spec

// Mode is a lock's strength. Records are locked in S or X; tables in any mode.
type Mode uint8

// The lock modes.
const (
	IS Mode = iota
	IX
	S
	X
	AutoInc
)

func (m Mode) String() string { return [...]string{"IS", "IX", "S", "X", "AUTO_INC"}[m] }

// Intention returns the table lock that must precede a record lock in mode m.
func (m Mode) Intention() Mode {
	if m == X {
		return IX
	}
	return IS
}

const yes, no = true, false

// From the manual's "InnoDB Locking".
var conflicts = [5][5]bool{
	//        IS  IX   S    X    AUTO_INC
	IS:      {no, no, no, yes, no},
	IX:      {no, no, yes, yes, no},
	S:       {no, yes, no, yes, yes},
	X:       {yes, yes, yes, yes, yes},
	AutoInc: {no, no, yes, yes, yes},
}

// Conflicts reports whether two transactions cannot hold the modes together.
func (m Mode) Conflicts(other Mode) bool { return conflicts[m][other] }

// Covers reports whether holding m makes a request for want needless.
func (m Mode) Covers(want Mode) bool {
	return m == want || m == X || want == IS && m != AutoInc
}

// Kind is the part of an index that a record lock covers.
type Kind uint8

// The kinds of record lock. For the records 5 and 10, a lock on 10 covers:
const (
	NextKey         Kind = iota // (5, 10]
	RecordOnly                  // 10
	Gap                         // (5, 10)
	InsertIntention             // one point in (5, 10), which an insert waits for
	Predicate                   // no record, but a Region of a spatial index
)

// Lock is a record lock.
type Lock struct {
	Mode Mode
	Kind Kind
}

// OnRecord reports whether the lock covers the record itself.
func (l Lock) OnRecord() bool { return l.Kind == NextKey || l.Kind == RecordOnly }

// OnGap reports whether the lock keeps inserts out of the gap before the record.
func (l Lock) OnGap() bool { return l.Kind == NextKey || l.Kind == Gap }

// OnSupremum returns the lock as the supremum holds it. There is only a gap there, so InnoDB drops the marks that
// tell gap from record, and what is left reads as a next-key lock.
func (l Lock) OnSupremum() Lock {
	if l.Kind != InsertIntention {
		l.Kind = NextKey
	}
	return l
}

// MustWait reports whether a request waits for another transaction's lock on the same record, granted or
// waiting (lock_rec_has_to_wait). The supremum has no record to fight over, only the gap below it.
//
//	want \ ahead        record only   gap     next-key   insert intention
//	record, next-key    waits         -       waits      -
//	gap                 -             -       -          -
//	insert intention    -             waits   waits      -
func MustWait(want, ahead Lock, supremum bool) bool {
	switch {
	case !want.Mode.Conflicts(ahead.Mode):
		return false
	case want.Kind == InsertIntention:
		return ahead.OnGap()
	}
	return !supremum && want.OnRecord() && ahead.OnRecord()
}

// Covers reports whether holding l makes a request needless (lock_rec_has_expl).
// An insert intention excuses nothing, and nothing excuses one.
func (l Lock) Covers(want Lock) bool {
	return l.Kind != InsertIntention && want.Kind != InsertIntention &&
		l.Mode.Covers(want.Mode) && (l.Kind == NextKey || l.Kind == want.Kind)
}

// Listed returns the lock's mode in the words of performance_schema.data_locks.
func (l Lock) Listed(supremum bool) string {
	if supremum && l.Kind == InsertIntention {
		return "X,INSERT_INTENTION"
	}
	if l == SpatialInsertLock().Lock {
		return "X,INSERT_INTENTION,PREDICATE"
	}
	return l.Mode.String() + [...]string{"", ",REC_NOT_GAP", ",GAP", ",GAP,INSERT_INTENTION", ",PREDICATE"}[l.Kind]
}
