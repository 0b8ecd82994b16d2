package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

func (s *session) locksTables() bool { return s.lockedBy != nil }

// LocksTables reports whether a session holds locks that only UNLOCK TABLES would end.
func (s *State) LocksTables(who int) bool {
	return s.sessions[who].locksTables() || s.sessions[who].holdsSpan(untilGlobalUnlock)
}

func writesAny(p *plan.Statement) bool {
	return p.Kind == plan.Define || slices.ContainsFunc(p.Tables, func(use plan.TableUse) bool { return use.Write })
}

func lockedTablesError() *sqlerr.Error {
	return sqlerr.New(sqlerr.LockedOrInTxn, "Can't execute the given command because you have active locked tables or an active transaction")
}

func notLockedError(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.TableNotLocked, "Table '%s' was not locked with LOCK TABLES", name)
}

func readLockedError(name string) error {
	return sqlerr.New(sqlerr.TableLockedToRead, "Table '%s' was locked with a READ lock and can't be updated", name)
}

// bestLock finds the lock of a LOCK TABLES that serves a mention, one of the same mode if it can; -1 if none does.
func bestLock(locked []plan.Mention, use plan.Mention) int {
	best := -1
	for at, l := range locked {
		if l.Table.Name == use.Table.Name && l.Alias == use.Alias && (best < 0 || l.Write == use.Write) {
			best = at
		}
	}
	return best
}

// The stages of LOCK TABLES, after its implicit commit.
const (
	unlockingOld = 1 + iota
	claimingLocked
	openingLocked
	lockingInInnoDB
)

func (c *controller) lockTables(r *running) outcome {
	s := c.self()
	if next := c.commitFirst(r); next != done {
		return next
	}
	if r.stage < lockingInInnoDB && !c.turn(true) {
		return stopped
	}
	if r.stage == unlockingOld {
		c.dropTableLocks()
		r.stage++
	}
	if err := c.opener.mayUse(r.plan); err != nil {
		return c.fail(r, err)
	}
	if r.stage == claimingLocked {
		if next := c.opener.claim(r, c.lockClaims(r.plan), writesAny(r.plan)); next != done {
			return next
		}
		r.stage++
	}
	if r.stage == openingLocked {
		if next := c.openLocked(r); next != done {
			return next
		}
	}
	r.stage = lockingInInnoDB
	if !s.settings.autocommit {
		if next := c.lockInInnoDB(r); next != done {
			return next
		}
	}
	c.metadata.lengthen(untilUnlock, func(ticket) bool { return true })
	s.lockedBy, s.lockedAs = r.statement, slices.Concat(r.plan.Mentions, r.plan.Prelocked, c.opener.impliedMentions(r.plan))
	return done
}

// lockClaims lists the locks that LOCK TABLES takes before it opens any table.
func (c *controller) lockClaims(p *plan.Statement) (claims []ticket) {
	for _, use := range p.Tables {
		if mode := c.Profile.Metadata.Locking(use.Write, false); mode >= spec.SharedUpgradable {
			claims = append(claims, onTable(use.Table, mode))
		}
	}
	return claims
}

func (c *controller) openLocked(r *running) outcome {
	uses, rules := c.opener.opened(r.plan), &c.Profile.Metadata
	for i, use := range uses {
		if next := c.acquire(onTable(use.Table, rules.Locking(use.Write, i >= len(r.plan.Tables)))); next != done {
			return next
		}
		if next := c.awaitFlush(use.Table); next != done {
			return next
		}
		if _, err := c.storage.catalog.Lookup(use.Table.Name); err != nil && i < len(r.plan.Tables) {
			return c.fail(r, err)
		}
	}
	for _, use := range r.plan.Tables {
		if next := c.acquire(onTable(use.Table, spec.LockedTablesLock())); next != done {
			return next
		}
	}
	return c.replan(r)
}

func (c *controller) lockInInnoDB(r *running) outcome {
	if s := c.self(); !s.txn.open {
		s.begin(false)
		c.txns.engage()
	}
	for _, use := range slices.Concat(r.plan.Mentions, c.opener.impliedMentions(r.plan)) {
		if next := c.lockTable(use.Table, spec.WholeTableLock(use.Write)); next != done {
			return next
		}
	}
	return done
}

func (c *controller) dropTableLocks() {
	c.self().lockedBy, c.self().lockedAs = nil, nil
	c.metadata.releaseSpan(c.me, untilUnlock)
}

func (c *controller) unlockTables() outcome {
	if c.self().locksTables() {
		if next := c.commit(); next != done {
			return next
		}
	}
	if !c.turn(true) {
		return stopped
	}
	c.dropTableLocks()
	c.metadata.releaseSpan(c.me, untilGlobalUnlock)
	return done
}
