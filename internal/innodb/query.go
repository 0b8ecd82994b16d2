package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Query runs a SELECT on the data committed in a state, taking no locks.
func (p *Replayer) Query(s *State, query *Statement, variables expr.Variables) (plan.Result, error) {
	if current, err := query.planFor(s.catalog); err == nil && !current.Opaque {
		if result, ok := p.readCommitted(s, current, variables); ok {
			return result, nil
		}
	}
	m := p.m
	m.Load(s)
	m.Connect(1, spec.ReadCommitted)
	m.executor.reader.snapshotsOnly = true
	defer func() { m.executor.reader.snapshotsOnly = false }()
	m.table.edit(0).env.Variables = variables
	m.Send(0, query)
	m.Advance(0, Unlimited)
	return p.result, m.Err
}

// readCommitted serves a query straight from the indexes, since an invariant is asked after every commit. It gives up
// on one that needs a session: to run a stored function, or to fail in.
func (p *Replayer) readCommitted(s *State, query *plan.Statement, variables expr.Variables) (result plan.Result, ok bool) {
	r := &p.reading
	r.cursors = append(r.cursors[:0], make([]cursor, len(query.Scans))...)
	r.x.Start(query, expr.Session{Variables: variables, Settings: expr.Settings{Isolation: spec.ReadCommitted}})
	for p.m.executor.limits.Err(p.m.Context) == nil {
		switch q := r.x.Next(); q.Op {
		case plan.Open:
			r.cursors[q.Scan.ID] = cursor{ranges: q.Ranges}
		case plan.Fetch:
			r.x.Deliver(s.nextCommitted(r, q.Scan))
		case plan.Accept, plan.Reject, plan.Yield:
		default:
			result = r.x.Result()
			return result, q.Op == plan.Finish && result.Err == nil
		}
	}
	return result, false
}

// nextCommitted returns a scan's next committed row, or nil at its end.
func (d *database) nextCommitted(r *running, scan *plan.Scan) *value.Row {
	t, ix := d.tables[scan.Index.Table.ID], scan.Index
	for {
		w := r.walk(scan)
		if w.span == nil {
			return nil
		}
		entry := w.next(t.roots[ix.ID])
		if entry == nil || w.past(entry.key) {
			w.endRange()
			continue
		}
		w.at, w.stage = entry.key, movingOn
		if behind := t.recordBehindOwn(ix, entry); behind.isCommittedAs(ix, entry) {
			w.endIfSingle()
			return behind.committed
		}
	}
}

// recordBehindOwn is recordBehind for an entry of this very version of the table.
func (t *table) recordBehindOwn(ix *schema.Index, entry *record) *record {
	if ix.ID == 0 {
		return entry
	}
	return t.recordBehind(ix, entry)
}

// isCommittedAs reports whether an entry is the one of a clustered record's committed row.
func (r *record) isCommittedAs(ix *schema.Index, entry *record) bool {
	return r != nil && r.committed != nil && (r == entry || describes(ix, entry.key, r.committed))
}
