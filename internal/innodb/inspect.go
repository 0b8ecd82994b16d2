package innodb

import (
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Catalog returns the tables' present definitions.
func (s *State) Catalog() *schema.Catalog { return s.catalog }

// Running returns the stamp of a session's running statement, which it must have.
func (s *State) Running(who int) Stamp { return s.sessions[who].run.stamp }

// Rows returns a table's committed rows in key order, each followed by its hidden row id if it has one.
func (s *State) Rows(t *schema.Table) []*value.Row { return s.tables[t.ID].committedRows() }

// Contents fingerprints the committed rows of all tables, as a user sees them.
func (s *State) Contents() (sum digest.Sum) {
	for id, t := range s.tables {
		sum = sum.Plus(t.contents.Tagged(digest.Sum{}, uint64(id)))
	}
	return sum
}

// TableFingerprint fingerprints a table's committed rows, with their order.
func (s *State) TableFingerprint(t *schema.Table) digest.Sum { return s.tables[t.ID].committed }

// Entry describes an index record for a report.
type Entry struct {
	Key       *value.Row // nil for the supremum
	Marked    bool
	Locked    bool
	Writer    int     // the session whose open transaction wrote it, or -1
	Newest    Version // in the clustered index; a marked record keeps its row here
	Committed Version // in the clustered index
}

func (r *record) entry() Entry {
	return Entry{r.key, r.marked, len(r.locks) > 0, int(r.writer), Version{r.row, r.stamp}, Version{r.committed, r.committedStamp}}
}

// Entries yields an index's records in order.
func (s *State) Entries(ix *schema.Index) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		s.root(ix).all(func(r *record) bool { return yield(r.entry()) })
	}
}

// EntryOf returns the clustered record with a row's key.
func (s *State) EntryOf(t *schema.Table, row *value.Row) (Entry, bool) {
	if r := s.tables[t.ID].rowRecord(row); r != nil {
		return r.entry(), true
	}
	return Entry{Writer: nobody}, false
}

// KeyOf returns a row's key in an index.
func KeyOf(ix *schema.Index, row *value.Row) *value.Row { return keyOf(ix, row) }

// Before returns the key before a key, or before the supremum; nil at the index's start.
func (s *State) Before(ix *schema.Index, key *value.Row) *value.Row {
	var prefix []value.Value
	if key != nil {
		prefix = key.Values
	}
	if r := s.root(ix).last(ix, prefix, key != nil); r != nil {
		return r.key
	}
	return nil
}

// Level returns the isolation level of a session's open transaction.
func (s *State) Level(who int) spec.Isolation { return s.sessions[who].txn.level }

// View returns a session's open read view, or nil.
func (s *State) View(who int) *View { return s.sessions[who].view() }

// Opened returns the statement that opened the view, and the clock at that moment.
func (v *View) Opened() (Stamp, uint32) { return v.stamp, v.at }

// Clock returns a number that grows with each commit and each new view.
func (s *State) Clock() uint32 { return s.clock }

// Snapshot returns what a session's open view shows of a table, with the session's own changes.
// It is not ok if DDL has made the table anew since the view was opened.
func (s *State) Snapshot(who int, t *schema.Table) (rows []*value.Row, ok bool) {
	v, clustered := s.View(who), t.Indexes[0]
	if !v.covers(t.ID) {
		return nil, false
	}
	rows = slices.DeleteFunc(v.tables[t.ID].committedRows(), func(row *value.Row) bool {
		r := s.tables[t.ID].rowRecord(row)
		return r != nil && int(r.writer) == who
	})
	s.root(clustered).all(func(r *record) bool {
		if int(r.writer) == who && !r.marked {
			rows = append(rows, r.row)
		}
		return true
	})
	slices.SortFunc(rows, func(a, b *value.Row) int { return CompareRows(clustered, a, b) })
	return rows, true
}

// CompareRows orders two rows as an index does.
func CompareRows(ix *schema.Index, a, b *value.Row) int {
	return compareKeys(ix, keyOf(ix, a), keyOf(ix, b))
}

// HasKey reports whether a row's key in an index starts with some values.
func HasKey(ix *schema.Index, row *value.Row, prefix []value.Value) bool {
	return compareKey(ix, keyOf(ix, row), prefix) == 0
}

// CatalogOf returns the tables as a session sees them, with its temporary ones.
func (s *State) CatalogOf(who int) *schema.Catalog {
	return plan.CatalogOf(&s.sessions[who].env, s.catalog)
}
