package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Accesses is what some replayed statements have read and written. Statements whose accesses don't conflict do the
// same in either order.
type Accesses struct {
	reads   []stretchRead
	writes  []rowWritten
	defines bool
}

// stretchRead is a part of an index, with both its ends.
type stretchRead struct {
	index     *schema.Index
	low, high []value.Value
}

// rowWritten is a row as it was before a write, or after it.
type rowWritten struct {
	table int
	row   *value.Row
}

// Note makes the replayer add to some accesses from now on, or with nil to none.
func (p *Replayer) Note(a *Accesses) { p.noted, p.m.Searches = a, a != nil }

func (a *Accesses) note(e *Event) {
	switch e.Kind {
	case Searching:
		for _, r := range e.Search.Ranges {
			a.read(e.Search.Index, r.Low, r.High)
		}
	case Checked:
		a.read(e.Check.Index, e.Check.Key, e.Check.Key)
	case Wrote:
		a.wrote(e.Table, e.Old)
		a.wrote(e.Table, e.Row)
	case Finished:
		a.defines = a.defines || e.Plan.Kind == plan.Define || e.Plan.Opaque
	}
}

// noteCounters covers a statement that may need more generated ids than it had. Those depend on every other insert.
func (a *Accesses) noteCounters(rec *Record) {
	for _, w := range rec.Statement.Plan.Writes {
		if w.Kind == plan.InsertRow && w.Table.AutoColumn != nil && (w.Count == 0 || rec.Error != 0) {
			a.read(w.Table.Indexes[0], nil, nil)
		}
	}
}

func (a *Accesses) read(ix *schema.Index, low, high []value.Value) {
	known := slices.ContainsFunc(a.reads, func(r stretchRead) bool { return r.index == ix && sameValues(r.low, low) && sameValues(r.high, high) })
	if !known {
		a.reads = append(a.reads, stretchRead{ix, slices.Clone(low), slices.Clone(high)})
	}
}

func sameValues(a, b []value.Value) bool { return value.NewRow(a).Sum == value.NewRow(b).Sum }

func (a *Accesses) wrote(t *schema.Table, row *value.Row) {
	if row != nil && !slices.ContainsFunc(a.writes, func(w rowWritten) bool { return w.table == t.ID && w.row.Sum == row.Sum }) {
		a.writes = append(a.writes, rowWritten{t.ID, row})
	}
}

// Conflicts reports whether either has written where the other has read. A write always follows a read of its place.
func (a *Accesses) Conflicts(o *Accesses) bool {
	return a.defines || o.defines || a.readsWritesOf(o) || o.readsWritesOf(a)
}

func (a *Accesses) readsWritesOf(o *Accesses) bool {
	for _, r := range a.reads {
		for _, w := range o.writes {
			if w.table != r.index.Table.ID {
				continue
			}
			key := keyOf(r.index, w.row)
			if compareKey(r.index, key, r.low) >= 0 && compareKey(r.index, key, r.high) <= 0 {
				return true
			}
		}
	}
	return false
}
