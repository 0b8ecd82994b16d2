package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// The stages of DDL, after its implicit commit.
const (
	claiming  = 1 + iota // its tables, against other DDL
	preparing            // briefly alone, or keeping writers out of a copy
	building             // rows that don't fit show here
	finishing            // alone again
)

// definer runs DDL. The table changes all at once, at the end, under the exclusive lock.
type definer struct {
	*handler
	opener opener
}

func (d *definer) define(r *running) outcome {
	if next := d.commitFirst(r); next != done {
		return next
	}
	if r.plan.Change.Appends { // only a set-up does, which runs alone
		d.storage.appendTable(r.plan.Change)
		return done
	}
	for {
		if !d.turn(true) {
			return stopped
		}
		if next := d.doStage(r); next != done || r.stage == finishing {
			return next
		}
		r.stage++
	}
}

func (d *definer) doStage(r *running) outcome {
	switch r.stage {
	case claiming:
		return d.claimForDDL(r)
	case preparing:
		return d.prepareDDL(r)
	case building:
		return d.tryDDL(r)
	}
	return d.finishDDL(r)
}

func changedTables(p *plan.Statement) (tables []*schema.Table) {
	for _, use := range p.Tables {
		if use.Write {
			tables = append(tables, use.Table)
		}
	}
	return tables
}

func ddlLocks(p *plan.Statement) spec.DDLLocks {
	method, excludes := p.Change.Method, p.Change.Excludes
	return spec.DDL{
		Outright: method == schema.Outright, Instant: method == schema.Instant, Copies: method == schema.Copy,
		StopsWriters: excludes == schema.Writers, StopsReaders: excludes == schema.Everybody,
	}.Locks()
}

func onTablesIn(mode spec.MetadataMode) func(ticket) bool {
	return func(t ticket) bool { return t.kind == MetadataLock && t.mode == mode }
}

func (d *definer) claimForDDL(r *running) outcome {
	change, locks := r.plan.Change, ddlLocks(r.plan)
	if err := d.mayDefine(r.plan); err != nil {
		return d.fail(r, err)
	}
	var claims []ticket
	for _, t := range slices.Concat(changedTables(r.plan), change.Named) {
		claims = append(claims, onTable(t, locks.Claim))
	}
	if next := d.opener.claim(r, claims, true); next != done {
		return next
	}
	if d.Profile.Metadata.DDLLocksRelatives && change.Method != schema.Outright {
		for _, t := range changedTables(r.plan) {
			if next := d.acquireAll(slices.Concat(parents(t), children(t)), locks.Relatives); next != done {
				return next
			}
		}
	}
	for _, use := range r.plan.Tables {
		if next := d.acquire(onTable(use.Table, spec.StatementLock(false))); next != done {
			return next
		}
	}
	return d.replanDDL(r)
}

// replanDDL is replan for DDL, which the server may reject once it has seen the tables.
func (d *definer) replanDDL(r *running) outcome {
	if next := d.replan(r); next != done || r.plan.Rejection == nil {
		return next
	}
	return d.fail(r, r.plan.Rejection)
}

// mayDefine is mayUse for DDL, which finds a locked table whatever its alias.
func (d *definer) mayDefine(p *plan.Statement) error {
	s := d.self()
	if err := d.opener.mayUse(p); err != nil || !s.locksTables() {
		return err
	}
	renames := p.Change.Method == schema.Outright && !slices.ContainsFunc(p.Change.Origins, func(o schema.Origin) bool { return o.Rebuilt })
	if renames || len(p.Change.Named) > 0 || len(p.Change.Dropped) > 0 {
		return sqlerr.Refuse("creating, renaming or dropping a table under LOCK TABLES")
	}
	for _, t := range changedTables(p) {
		if !slices.ContainsFunc(s.lockedAs, func(l plan.Mention) bool { return l.Table.Name == t.Name }) {
			return notLockedError(t.Name)
		}
		if !slices.ContainsFunc(s.lockedBy.Plan.Tables, func(use plan.TableUse) bool { return use.Table.Name == t.Name && use.Write }) {
			return readLockedError(t.Name)
		}
	}
	return nil
}

// prepareDDL leaves the statement with the lock that it works under.
func (d *definer) prepareDDL(r *running) outcome {
	locks, tables := ddlLocks(r.plan), changedTables(r.plan)
	if next := d.acquireAll(tables, locks.Start); next != done {
		return next
	}
	if next := d.stopCascades(r.plan); next != done || locks.Work == locks.Start {
		return next
	}
	if locks.Work != locks.Claim {
		for _, t := range tables {
			d.metadata.give(d.me, onTable(t, locks.Work))
		}
	}
	d.metadata.release(d.me, onTablesIn(locks.Start))
	return done
}

// stopCascades keeps writers out of the tables from which a cascade could reach one being altered.
func (d *definer) stopCascades(p *plan.Statement) outcome {
	if !d.Profile.Metadata.AlterStopsCascades || p.Change.Method == schema.Outright {
		return done
	}
	for _, t := range changedTables(p) {
		if next := d.acquireAll(cascadeSources(nil, t), ddlLocks(p).CascadeSources); next != done {
			return next
		}
	}
	return done
}

func (d *definer) tryDDL(r *running) outcome {
	if next := d.replanDDL(r); next != done {
		return next
	}
	if _, err := d.storage.buildTables(r.plan.Change); err != nil {
		return d.fail(r, err)
	}
	return done
}

func (d *definer) finishDDL(r *running) outcome {
	end := ddlLocks(r.plan).End
	if next := d.acquireAll(changedTables(r.plan), end); next != done {
		return next
	}
	if next := d.replanDDL(r); next != done {
		return next
	}
	if d.Profile.Metadata.DDLLocksRelatives {
		if next := d.acquireAll(rewired(r.plan), end); next != done {
			return next
		}
	}
	if next := d.awaitInnoDB(r); next != done {
		return next
	}
	d.txns.rollback(d.me)
	tables, err := d.storage.buildTables(r.plan.Change)
	if err != nil {
		return d.fail(r, err)
	}
	if r.plan.Change.Method == schema.Copy {
		for _, t := range changedTables(r.plan) {
			r.result.Affected += int64(len(tables[t.ID].committedRows()))
		}
	}
	d.storage.adopt(r.plan.Change, tables)
	if r.plan.KeepsClaims {
		d.metadata.lengthen(untilFilled, onTablesIn(end))
	}
	d.txns.editViews(func(v *View) { v.redefine(r.plan.Change) })
	return done
}

// awaitInnoDB waits for the transactions that have locks in a table but no metadata lock on it, as a foreign
// key's check leaves them.
func (d *definer) awaitInnoDB(r *running) outcome {
	s, method, mode := d.self(), r.plan.Change.Method, spec.WholeTableLock(true)
	var tables []*schema.Table
	for _, t := range changedTables(r.plan) {
		if d.Profile.Metadata.DDLAwaitsChildren {
			tables = append(tables, children(t)...)
		}
		tables = append(tables, t)
	}
	busy := slices.IndexFunc(tables, func(t *schema.Table) bool {
		return !s.txn.holdsTable(t.ID, mode) && len(d.tableObstacles(d.me, t.ID, mode, d.clock+1)) > 0
	})
	if busy < 0 {
		return done
	}
	if method != schema.Instant && method != schema.InPlace {
		return d.refuse(r, sqlerr.Refuse("copying, renaming or dropping a table while a transaction has row locks in %s but no metadata lock on that table",
			tables[busy].Name))
	}
	if !s.txn.open {
		s.begin(true)
	}
	for _, t := range tables {
		if next := d.lockTable(t, mode); next != done {
			return next
		}
	}
	return done
}
