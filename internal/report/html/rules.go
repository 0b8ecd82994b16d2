package html

import "github.com/nextkey-go/nextkey/spec"

// rule is the reason for a lock: its name in flags and reports, and a few words on it.
type rule struct{ Name, Phrase string }

// unlisted stands for a lock that no lock table shows.
var unlisted = rule{"implicit", "an uncommitted write guards its record"}

var rulePhrases = map[string]string{
	spec.RuleNextKey.String():         "a scan locks each record and the gap before it",
	spec.RuleVisited.String():         "what a search visits gets locked",
	spec.RuleUniqueEquality.String():  "a hit on a unique key needs no gap",
	spec.RuleEqualityEnd.String():     "an equality search ends by locking a gap",
	spec.RuleRangeOvershoot.String():  "a range locks one record past its end",
	spec.RuleRangeEnd.String():        "a range ends by locking a gap",
	spec.RuleDescendingStart.String(): "a descending scan locks the gap above its start",
	spec.RuleReadCommitted.String():   "below REPEATABLE READ, searches lock no gaps",
	spec.RuleInsertIntention.String(): "an insert waits while its gap is locked",
	spec.RuleImplicit.String():        "a writer's own lock, listed once someone asks",
	spec.RuleWrite.String():           "a write locks the index entry that it changes",
	spec.RuleDuplicateCheck.String():  "a unique key is checked under lock",
	spec.RuleForeignKey.String():      "a foreign key is checked under lock",
	spec.RuleInherited.String():       "passed on when a record came or went",
	spec.RulePredicate.String():       "a search of a spatial index guards its rectangle",
}

func ruleOf(name string) rule { return rule{name, rulePhrases[name]} }
