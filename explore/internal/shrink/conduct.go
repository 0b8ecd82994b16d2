package shrink

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// conduct is what playing a draft shows.
type conduct struct {
	failed    bool
	evidence  evidence   // of the first violation
	asserted  digest.Sum // the tables that a false assertion read
	roles     []role     // by an entry's id
	overtaken int        // entries that were sent after a later one
}

// role is what an entry meant and did.
type role struct {
	kind  plan.Kind
	sent  bool
	early bool // sent before the failure

	transaction int  // the id of its transaction's first entry
	member      bool // it matters which transaction it is in
	continues   bool // it came inside a transaction or under table locks, and began no other
	frames      bool // it begins or ends transactions
	prepares    bool // it sets up the next transaction

	// sense fingerprints what it takes from other statements: settings, variables and its tables' definitions.
	sense   digest.Sum
	refused bool // it failed, and not as a deadlock's victim
	fate    fate
	failure int // its error's number
	nulls   int // in the variables that it set, and in the rows that it returned or wrote
}

// fate is what became of a write.
type fate uint8

const (
	wroteNothing fate = iota
	uncommitted
	committed
)

// faithfulTo reports whether each statement means what it did in a larger trial.
func (t *trial) faithfulTo(original *trial) bool {
	was, is := map[int]int{}, map[int]int{} // transactions, in both directions
	for _, e := range t.timeline {
		now, then := t.roles[e.id], original.roles[e.id]
		switch {
		case !now.sent:
		case !then.sent, now.sense != then.sense, now.refused && !then.refused, now.fate == committed && then.fate == uncommitted:
			return false
		case now.nulls > then.nulls: // a reader would take the NULL for the bug
			return false
		case now.member:
			joined := !agrees(was, now.transaction, then.transaction)
			split := !agrees(is, then.transaction, now.transaction)
			if joined || split {
				return false
			}
		}
	}
	return true
}

// agrees notes a key's value, and reports whether it never had another.
func agrees(known map[int]int, key, value int) bool {
	earlier, ok := known[key]
	known[key] = value
	return !ok || earlier == value
}
