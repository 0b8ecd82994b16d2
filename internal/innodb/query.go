package innodb

import (
	"context"

	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Query runs a SELECT on the data committed in a state, taking no locks.
func (p *Replayer) Query(s *State, query *Statement, variables expr.Variables) (plan.Result, error) {
	if current, err := query.planFor(s.catalog); err == nil && !current.Opaque {
		if result, ok := p.reader.read(p.m.Context, s, current, variables); ok {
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

// committedReader serves a query straight from the indexes, since an invariant is asked after every commit.
type committedReader struct {
	x      plan.Execution
	scans  []committedScan
	limits limit.Pacer
}

// read gives up on a query that needs a session: to run a stored function, or to fail in.
func (r *committedReader) read(ctx context.Context, s *State, query *plan.Statement, variables expr.Variables) (result plan.Result, ok bool) {
	for len(r.scans) < len(query.Scans) {
		r.scans = append(r.scans, committedScan{})
	}
	r.x.Start(query, expr.Session{Variables: variables, Settings: expr.Settings{Isolation: spec.ReadCommitted}})
	r.x.SkipVerdicts()
	for r.limits.Err(ctx) == nil {
		switch q := r.x.Next(); q.Op {
		case plan.Open:
			r.scans[q.Scan.ID].open(s.tables[q.Scan.Index.Table.ID], q.Scan, q.Ranges)
		case plan.Fetch:
			r.x.Deliver(r.scans[q.Scan.ID].fetch())
		case plan.Reject, plan.Yield:
		default:
			result = r.x.Result()
			return result, q.Op == plan.Finish && result.Err == nil
		}
	}
	return result, false
}

// committedScan walks a version of a table that does not change meanwhile, so it can keep its place in the tree.
type committedScan struct {
	table   *table
	scan    *plan.Scan
	cursor  cursor
	walk    walk
	entries iterator
}

func (c *committedScan) open(t *table, scan *plan.Scan, ranges []plan.Range) {
	c.table, c.scan, c.cursor.ranges = t, scan, ranges
	c.startRange()
}

func (c *committedScan) startRange() {
	c.walk = c.cursor.walk(c.scan)
	if w := &c.walk; w.span != nil {
		bound, open := w.from()
		c.entries.seek(c.table.roots[w.index.ID], w.index, bound, open, w.backward)
	}
}

// fetch returns the next committed row, or nil at the scan's end.
func (c *committedScan) fetch() *value.Row {
	for w := &c.walk; w.span != nil; {
		entry := c.entries.next()
		ends := entry == nil || w.past(entry.key)
		var row *value.Row
		if !ends {
			row = c.table.committedBehind(w.index, entry)
		}
		if ends || row != nil && w.isSingle() {
			w.endRange()
			c.startRange()
		}
		if row != nil {
			return row
		}
	}
	return nil
}

// committedBehind returns the committed row that one of the table's entries stands for, or nil.
func (t *table) committedBehind(ix *schema.Index, entry *record) *value.Row {
	if ix.ID == 0 {
		return entry.committed
	}
	if r := t.recordBehind(ix, entry); r != nil && r.committed != nil && describes(ix, entry.key, r.committed) {
		return r.committed
	}
	return nil
}
