package spec

// Rule is the reason for a lock. The first five can be switched off.
type Rule uint8

// The five rules, then the other reasons.
const (
	// RuleNextKey is principle 1: the unit of locking is the next-key lock, open on the left and closed on the right.
	RuleNextKey Rule = iota
	// RuleVisited is principle 2: what a search visits is what gets locked.
	RuleVisited
	// RuleUniqueEquality is optimization 1: equality on a unique index shrinks to a record lock.
	RuleUniqueEquality
	// RuleEqualityEnd is optimization 2: the first record past an equality shrinks to a gap lock.
	RuleEqualityEnd
	// RuleRangeOvershoot is the bug: a range on a unique index goes on to the first record past its end.
	RuleRangeOvershoot

	RuleRangeEnd        // the gap that closes a range, where the bug is fixed
	RuleDescendingStart // the gap above the start of a descending scan
	RuleReadCommitted   // a search below REPEATABLE READ locks records only
	RuleInsertIntention // an insert waits for a locked gap
	RuleImplicit        // a writer's implicit lock, listed because someone asked for the record
	RuleWrite           // a write waited to mark or reuse an index entry
	RuleDuplicateCheck  // a unique key's check
	RuleForeignKey      // a foreign key's check or cascade
	RuleInherited       // a gap lock passed on when a record came or went
	RulePredicate       // a search of a spatial index guards its region
)

var ruleNames = [...]string{
	"next-key", "visited", "unique-equality", "equality-end", "range-overshoot",
	"range-end", "descending-start", "read-committed", "insert-intention", "implicit", "write",
	"duplicate-check", "foreign-key", "inherited", "predicate",
}

// String returns the rule's name in flags and reports.
func (r Rule) String() string { return ruleNames[r] }

// FiveRules lists the rules that can be switched off.
func FiveRules() []Rule {
	return []Rule{RuleNextKey, RuleVisited, RuleUniqueEquality, RuleEqualityEnd, RuleRangeOvershoot}
}

// SwitchOff takes one of the five rules out of the profile.
func (p *Profile) SwitchOff(r Rule) { p.off |= 1 << r }

// Follows reports whether one of the five rules is in force.
func (p *Profile) Follows(r Rule) bool { return p.off&(1<<r) == 0 }
