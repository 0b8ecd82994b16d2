package innodb

import (
	"cmp"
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

// mayUse returns the error of a statement that the moving session's settings or LOCK TABLES forbid.
func (m *Machine) mayUse(p *plan.Statement) error {
	s := m.self()
	if (s.txn.readOnly || !s.txn.open && s.settings.readOnly) && writesAny(p) {
		return sqlerr.New(sqlerr.ReadOnlyTxn, "Cannot execute statement in a READ ONLY transaction")
	}
	if !s.locksTables() || p.Kind == plan.Define {
		return nil
	}
	var readOnly error
	free := slices.Clone(s.lockedAs)
	for _, use := range p.Mentions { // each needs one of its own
		at := bestLock(free, use)
		if at < 0 {
			return notLockedError(use.Alias)
		}
		if use.Write && !free[at].Write {
			readOnly = cmp.Or(readOnly, readLockedError(use.Alias))
		}
		free = slices.Delete(free, at, at+1)
	}
	for _, use := range m.impliedMentions(p) {
		if bestLock(s.lockedAs, use) < 0 {
			return notLockedError(use.Alias)
		}
	}
	return cmp.Or(m.mayReach(p), readOnly)
}

// mayReach returns the error of a statement whose foreign keys lead to a table that LOCK TABLES has not locked enough.
func (m *Machine) mayReach(p *plan.Statement) error {
	if m.Profile.Metadata.RelativesCountAsNamed {
		return nil
	}
	for _, use := range m.opened(p)[len(p.Tables):] {
		switch {
		case m.self().hasTicket(onTable(use.Table, m.Profile.Metadata.Locking(use.Write, true))):
		case use.Write:
			return readLockedError(use.Table.Name)
		default:
			return notLockedError(use.Table.Name)
		}
	}
	return nil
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

// impliedMentions lists the tables that foreign keys add to a statement, where LOCK TABLES counts them as named.
func (m *Machine) impliedMentions(p *plan.Statement) (implied []plan.Mention) {
	if m.Profile.Metadata.RelativesCountAsNamed {
		for _, use := range m.opened(p)[len(p.Tables):] {
			implied = append(implied, plan.Mention{TableUse: use, Alias: use.Table.Name})
		}
	}
	return implied
}

// The stages of LOCK TABLES, after its implicit commit.
const (
	unlockingOld = 1 + iota
	claimingLocked
	openingLocked
	lockingInInnoDB
)

func (m *Machine) lockTables(r *running) bool {
	s := m.self()
	if !m.commitFirst(r) || r.stage < lockingInInnoDB && !m.turn(true) {
		return false
	}
	if r.stage == unlockingOld {
		m.dropTableLocks()
		r.stage++
	}
	if err := m.mayUse(r.plan); err != nil {
		return m.fail(r, err)
	}
	if r.stage == claimingLocked {
		if !m.claim(r, m.lockClaims(r.plan), writesAny(r.plan)) {
			return r.phase == undoing
		}
		r.stage++
	}
	if r.stage == openingLocked && !m.openLocked(r) {
		return r.phase == undoing
	}
	if r.stage = lockingInInnoDB; !s.settings.autocommit && !m.lockInInnoDB(r) {
		return false
	}
	m.lengthen(untilUnlock, func(ticket) bool { return true })
	s.lockedBy, s.lockedAs = r.statement, slices.Concat(r.plan.Mentions, m.impliedMentions(r.plan))
	return true
}

// lockClaims lists the locks that LOCK TABLES takes before it opens any table.
func (m *Machine) lockClaims(p *plan.Statement) (claims []ticket) {
	for _, use := range p.Tables {
		if mode := m.Profile.Metadata.Locking(use.Write, false); mode >= spec.SharedUpgradable {
			claims = append(claims, onTable(use.Table, mode))
		}
	}
	return claims
}

func (m *Machine) openLocked(r *running) bool {
	uses, rules := m.opened(r.plan), &m.Profile.Metadata
	for i, use := range uses {
		if !m.acquire(onTable(use.Table, rules.Locking(use.Write, i >= len(r.plan.Tables)))) || !m.awaitFlush(use.Table) {
			return false
		}
		if _, err := m.catalog.Lookup(use.Table.Name); err != nil && i < len(r.plan.Tables) {
			m.fail(r, err)
			return false
		}
	}
	for _, use := range r.plan.Tables {
		if !m.acquire(onTable(use.Table, spec.SharedReadOnly)) {
			return false
		}
	}
	return m.replan(r)
}

// claim takes the locks that DDL and LOCK TABLES begin with: on the right to write, and on the tables in
// order of name, so that two such statements cannot deadlock.
func (m *Machine) claim(r *running, claims []ticket, writes bool) bool {
	s, tablesFirst := m.self(), m.Profile.Metadata.TablesBeforeGlobal
	if writes && s.holdsSpan(untilGlobalUnlock) {
		m.fail(r, readLockError())
		return false
	}
	if r.claimsAgain {
		r.claimsAgain = false
		m.releaseSpan(m.me, forStatement)
	}
	if writes && !tablesFirst && !m.acquire(writeIntention) {
		return false
	}
	for _, t := range slices.SortedFunc(slices.Values(claims), func(a, b ticket) int { return cmp.Compare(a.table.Name, b.table.Name) }) {
		if !m.acquire(t) {
			return false
		}
	}
	if !writes || s.hasTicket(writeIntention) {
		return true
	}
	if len(m.metadataObstacles(m.me, writeIntention)) > 0 {
		r.claimsAgain = true
		m.releaseSpan(m.me, forStatement)
	}
	return m.acquire(writeIntention)
}

func (m *Machine) lockInInnoDB(r *running) bool {
	if s := m.self(); !s.txn.open {
		s.begin(false)
		m.engage()
	}
	for _, use := range slices.Concat(r.plan.Mentions, m.impliedMentions(r.plan)) {
		mode := spec.S
		if use.Write {
			mode = spec.X
		}
		if !m.lockTable(use.Table, mode) {
			return false
		}
	}
	return true
}

func (m *Machine) dropTableLocks() {
	m.self().lockedBy, m.self().lockedAs = nil, nil
	m.releaseSpan(m.me, untilUnlock)
}

func (m *Machine) unlockTables() bool {
	if m.self().locksTables() && !m.commit() || !m.turn(true) {
		return false
	}
	m.dropTableLocks()
	m.releaseSpan(m.me, untilGlobalUnlock)
	return true
}
