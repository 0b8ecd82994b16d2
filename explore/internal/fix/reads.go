package fix

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// lockReads makes plain reads lock, and shared locks exclusive.
func (c *cycle) lockReads() []edit {
	exclusive := rule{rewrite: func(s *statement) []splice { return s.lockWith("FOR UPDATE") }, edit: edit{Edit: result.Edit{
		Kind:    "lock-read",
		Summary: "Read with FOR UPDATE at %s.",
		Why:     "The read takes an exclusive lock and sees the newest rows, so a second transaction waits there until the first has ended.",
		Cost:    "Transactions that read the same rows this way take turns.",
	}}}
	obvious := exclusive
	obvious.obvious = true
	const clause = "LOCK IN SHARE MODE" // every engine has this spelling
	shared := rule{edit: edit{Edit: result.Edit{
		Kind:    "lock-read",
		Summary: "Read with " + clause + " at %s.",
		Why:     "The read sees the newest rows, and nobody can change them until its transaction ends.",
		Cost:    "Writers of those rows wait for the reader, and it for them.",
	}}}
	shared.rewrite = func(s *statement) []splice {
		if s.lockingClause() != nil || !s.is(plan.Select) {
			return nil
		}
		return s.lockWith(clause)
	}
	return slices.Concat(c.apply(obvious, c.members), c.apply(shared, c.members), c.apply(exclusive, c.neighbours()))
}

// lockingClause returns FOR UPDATE, FOR SHARE or LOCK IN SHARE MODE, without any options, or nil.
func (s *statement) lockingClause() tokens {
	at := s.tokens.find("FOR", "LOCK")
	switch next := s.tokens.at(at + 1); {
	case next.Is("UPDATE", "SHARE"):
		return s.tokens[at : at+2]
	case next.Is("IN"):
		return s.tokens[at:min(at+4, len(s.tokens))]
	}
	return nil
}

// lockWith gives a query a locking clause, in a transaction that keeps the lock.
func (s *statement) lockWith(clause string) []splice {
	var locked splice
	switch old, in := s.lockingClause(), s.insertion(); {
	case old != nil && old[1].Is("UPDATE"):
		return nil
	case old != nil:
		locked = s.replace(old, clause)
	case s.is(plan.Select), in != nil && in.query != nil && !in.query.has("DUPLICATE"):
		locked = s.follow(s.tokens, " "+clause)
	default:
		return nil
	}
	if len(s.txn.work()) == 1 {
		return []splice{locked}
	}
	return append([]splice{locked}, s.txn.wrap()...)
}

// otherReads makes locking reads lock less.
func (c *cycle) otherReads() []edit {
	plain := rule{edit: edit{size: broad, Edit: result.Edit{
		Kind:    "plain-read",
		Summary: "Read without a lock at %s.",
		Why:     "The read holds no lock that the other transaction could run into.",
		Cost:    "Nothing keeps what it read true. Only the keys and the later writes guard it.",
	}}}
	plain.rewrite = func(s *statement) []splice {
		if s.lockingClause() == nil {
			return nil
		}
		return []splice{s.cut(s.tokens.clause("FOR", "LOCK"))}
	}
	skip := rule{edit: edit{size: broad, Edit: result.Edit{
		Kind:    "skip-locked",
		Summary: "Pass over locked rows with SKIP LOCKED at %s.",
		Why:     "The read never waits, so it cannot close a circle of waits.",
		Cost:    "It may miss a row that is only locked for a moment.",
	}}}
	skip.rewrite = func(s *statement) []splice {
		if s.lockingClause() == nil || !s.tokens.has("LIMIT") || s.tokens.has("SKIP", "NOWAIT") {
			return nil
		}
		return []splice{s.follow(s.lockingClause(), " SKIP LOCKED")}
	}
	return slices.Concat(c.apply(plain, c.members), c.apply(skip, c.members))
}
