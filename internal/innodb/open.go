package innodb

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// opener decides whether a statement may use its tables, and takes its metadata locks on them.
type opener struct{ *handler }

// openTables takes an ordinary statement's metadata locks.
func (o *opener) openTables(r *running) outcome {
	if !o.Features.TableLocks || o.self().locksTables() {
		return done
	}
	for i, use := range o.opened(r.plan) {
		if next := o.openTable(r, use); next != done {
			return next
		}
		if i < len(r.plan.Tables) && o.storage.catalog.Table(use.Table.Name) == nil { // the statement is about to fail
			return done
		}
	}
	o.metadata.lengthen(forTransaction, func(t ticket) bool { return t.kind == MetadataLock })
	return done
}

func (o *opener) openTable(r *running, use plan.TableUse) outcome {
	want := onTable(use.Table, spec.StatementLock(use.Write))
	if o.Profile.Metadata.TablesBeforeGlobal {
		if next := o.acquire(want); next != done {
			return next
		}
	}
	if use.Write {
		if o.self().holdsSpan(untilGlobalUnlock) {
			return o.fail(r, readLockError())
		}
		if next := o.acquire(writeIntention); next != done {
			return next
		}
	}
	if next := o.acquire(want); next != done {
		return next
	}
	return o.awaitFlush(use.Table)
}

// claim takes the locks that DDL and LOCK TABLES begin with: on the right to write, and on the tables in
// order of name, so that two such statements cannot deadlock.
func (o *opener) claim(r *running, claims []ticket, writes bool) outcome {
	s := o.self()
	if writes && s.holdsSpan(untilGlobalUnlock) {
		return o.fail(r, readLockError())
	}
	if r.claimsAgain {
		r.claimsAgain = false
		o.metadata.releaseSpan(o.me, forStatement)
	}
	if writes && !o.Profile.Metadata.TablesBeforeGlobal {
		if next := o.acquire(writeIntention); next != done {
			return next
		}
	}
	for _, t := range slices.SortedFunc(slices.Values(claims), func(a, b ticket) int { return cmp.Compare(a.table.Name, b.table.Name) }) {
		if next := o.acquire(t); next != done {
			return next
		}
	}
	if !writes || s.hasTicket(writeIntention) {
		return done
	}
	if len(o.metadataObstacles(o.me, writeIntention)) > 0 {
		r.claimsAgain = true
		o.metadata.releaseSpan(o.me, forStatement)
	}
	return o.acquire(writeIntention)
}

// mayUse returns the error of a statement that the moving session's settings or LOCK TABLES forbid.
func (o *opener) mayUse(p *plan.Statement) error {
	s := o.self()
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
	for _, use := range o.impliedMentions(p) {
		if bestLock(s.lockedAs, use) < 0 {
			return notLockedError(use.Alias)
		}
	}
	return cmp.Or(o.mayReach(p), readOnly)
}

// mayReach returns the error of a statement whose foreign keys lead to a table that LOCK TABLES has not locked enough.
func (o *opener) mayReach(p *plan.Statement) error {
	if o.Profile.Metadata.RelativesCountAsNamed {
		return nil
	}
	for _, use := range o.opened(p)[len(p.Tables):] {
		switch {
		case o.self().hasTicket(onTable(use.Table, o.Profile.Metadata.Locking(use.Write, true))):
		case use.Write:
			return readLockedError(use.Table.Name)
		default:
			return notLockedError(use.Table.Name)
		}
	}
	return nil
}

// impliedMentions lists the tables that foreign keys add to a statement, where LOCK TABLES counts them as named.
func (o *opener) impliedMentions(p *plan.Statement) (implied []plan.Mention) {
	if o.Profile.Metadata.RelativesCountAsNamed {
		for _, use := range o.opened(p)[len(p.Tables):] {
			implied = append(implied, plan.Mention{TableUse: use, Alias: use.Table.Name})
		}
	}
	return implied
}
