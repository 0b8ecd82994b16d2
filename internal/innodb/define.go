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

// define runs DDL. The table changes all at once, at the end, under the exclusive lock.
func (m *Machine) define(r *running) bool {
	if !m.commitFirst(r) || !m.turn(true) {
		return false
	}
	done := false
	switch r.stage {
	case claiming:
		done = m.claimForDDL(r) && m.replan(r)
	case preparing:
		done = m.prepareDDL(r)
	case building:
		done = m.replan(r) && m.tryDDL(r)
	case finishing:
		return m.finishDDL(r) || r.phase == undoing
	}
	if !done {
		return r.phase == undoing
	}
	r.stage++
	return m.define(r)
}

func changedTables(p *plan.Statement) (tables []*schema.Table) {
	for _, use := range p.Tables {
		if use.Write {
			tables = append(tables, use.Table)
		}
	}
	return tables
}

func (m *Machine) claimForDDL(r *running) bool {
	change, mode := r.plan.Change, spec.SharedUpgradable
	if err := m.mayDefine(r.plan); err != nil {
		m.fail(r, err)
		return false
	}
	if change.Method == schema.Outright {
		mode = spec.Exclusive
	}
	var claims []ticket
	for _, t := range slices.Concat(changedTables(r.plan), change.Named) {
		claims = append(claims, onTable(t, mode))
	}
	if !m.claim(r, claims, true) {
		return false
	}
	if m.Profile.Metadata.DDLLocksRelatives && change.Method != schema.Outright {
		for _, t := range changedTables(r.plan) {
			if !m.acquireAll(slices.Concat(parents(t), children(t)), spec.SharedUpgradable) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(r.plan.Tables, func(use plan.TableUse) bool { return !m.acquire(onTable(use.Table, spec.SharedReading)) })
}

// mayDefine is mayUse for DDL, which finds a locked table whatever its alias.
func (m *Machine) mayDefine(p *plan.Statement) error {
	s := m.self()
	if err := m.mayUse(p); err != nil || !s.locksTables() {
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

func (m *Machine) acquireAll(tables []*schema.Table, mode spec.MetadataMode) bool {
	return !slices.ContainsFunc(tables, func(t *schema.Table) bool { return !m.acquire(onTable(t, mode)) })
}

// prepareDDL leaves the statement with the lock that it works under.
func (m *Machine) prepareDDL(r *running) bool {
	change, tables := r.plan.Change, changedTables(r.plan)
	alone := change.Method <= schema.Instant || change.Excludes == schema.Everybody
	if (alone || change.Method == schema.InPlace) && !m.acquireAll(tables, spec.Exclusive) {
		return false
	}
	if change.Method == schema.Copy && !m.acquireAll(tables, spec.SharedNoWrite) || !m.stopCascades(r.plan) {
		return false
	}
	if alone {
		return true
	}
	if change.Method == schema.InPlace && change.Excludes == schema.Writers {
		for _, t := range tables {
			m.self().tickets = with(m.self().tickets, onTable(t, spec.SharedNoWrite))
		}
	}
	m.release(m.me, func(t ticket) bool { return t.mode == spec.Exclusive })
	return true
}

// stopCascades keeps writers out of the tables from which a cascade could reach one being altered.
func (m *Machine) stopCascades(p *plan.Statement) bool {
	if !m.Profile.Metadata.AlterStopsCascades || p.Change.Method == schema.Outright {
		return true
	}
	return !slices.ContainsFunc(changedTables(p), func(t *schema.Table) bool { return !m.acquireAll(cascadeSources(nil, t), spec.SharedReadOnly) })
}

func (m *Machine) tryDDL(r *running) bool {
	_, err := m.buildTables(r.plan.Change)
	if err != nil {
		m.fail(r, err)
	}
	return err == nil
}

func (m *Machine) finishDDL(r *running) bool {
	if !m.acquireAll(changedTables(r.plan), spec.Exclusive) || !m.replan(r) {
		return false
	}
	if m.Profile.Metadata.DDLLocksRelatives && !m.acquireAll(rewired(r.plan), spec.Exclusive) || !m.awaitInnoDB(r) {
		return false
	}
	m.rollback(m.me)
	tables, err := m.buildTables(r.plan.Change)
	if err != nil {
		return m.fail(r, err)
	}
	if r.plan.Change.Method == schema.Copy {
		for _, t := range changedTables(r.plan) {
			r.result.Affected += int64(len(tables[t.ID].committedRows()))
		}
	}
	m.adopt(r.plan.Change, tables)
	return true
}

// awaitInnoDB waits for the transactions that have locks in a table but no metadata lock on it, as a foreign
// key's check leaves them.
func (m *Machine) awaitInnoDB(r *running) bool {
	s, method := m.self(), r.plan.Change.Method
	var tables []*schema.Table
	for _, t := range changedTables(r.plan) {
		if m.Profile.Metadata.DDLAwaitsChildren {
			tables = append(tables, children(t)...)
		}
		tables = append(tables, t)
	}
	busy := slices.IndexFunc(tables, func(t *schema.Table) bool {
		return !s.txn.holdsTable(t.ID, spec.X) && len(m.tableObstacles(m.me, t.ID, spec.X, m.clock+1)) > 0
	})
	if busy < 0 {
		return true
	}
	if method != schema.Instant && method != schema.InPlace {
		return m.refuse(r, sqlerr.Refuse("copying, renaming or dropping a table while a transaction has row locks in %s but no metadata lock on that table",
			tables[busy].Name))
	}
	if !s.txn.open {
		s.begin(true)
	}
	return !slices.ContainsFunc(tables, func(t *schema.Table) bool { return !m.lockTable(t, spec.X) })
}
