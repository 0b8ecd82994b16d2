package engine

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// LockKind is what a Lock is on.
type LockKind uint8

// The kinds of lock. The first two are InnoDB's.
const (
	RecordLock LockKind = iota
	TableLock
	MetadataLock
	GlobalLock
	CommitLock
	OpenTable // no lock, but a running statement or a LOCK TABLES that a flush waits for
)

// Lock describes a lock for a report.
type Lock struct {
	Session int
	Kind    LockKind
	Waiting bool
	Stamp   Stamp // the statement that it stems from; 0 for a metadata lock

	Table    *schema.Table // nil for the global and commit locks
	Index    *schema.Index // for a record lock, as are Key, Lock.Kind and Rule
	Key      *value.Row    // nil for the supremum
	Lock     spec.Lock
	Rule     spec.Rule
	Metadata spec.MetadataMode

	serial uint32
}

func (l lock) listed(p place) Lock {
	return Lock{
		Session: int(l.owner), Waiting: l.waiting, Stamp: l.stamp, Table: p.index.Table, Index: p.index, Key: p.key,
		Lock: l.Lock, Rule: l.rule, serial: l.serial,
	}
}

func (l lockStruct) listed(owner int) Lock {
	return Lock{Session: owner, Kind: TableLock, Waiting: l.waiting, Stamp: l.stamp, Table: l.index.Table, Lock: l.lock, serial: l.serial}
}

func (t ticket) listed(owner int, waiting bool) Lock {
	return Lock{Session: owner, Kind: t.kind, Waiting: waiting, Table: t.table, Metadata: t.mode}
}

// Locks lists a session's explicit InnoDB locks: on tables first, then by index and key.
func (s *State) Locks(who int) (locks []Lock) {
	txn := &s.sessions[who].txn
	for _, l := range txn.structs {
		if l.onTable {
			locks = append(locks, l.listed(who))
		}
	}
	var places []place
	for at := txn.locked; at != nil; at = at.next {
		places = append(places, at.place)
	}
	order := func(a, b place) int {
		if byIndex := cmp.Compare(indexTag(a.index), indexTag(b.index)); byIndex != 0 {
			return byIndex
		}
		return compareKeys(a.index, a.key, b.key)
	}
	slices.SortFunc(places, order)
	for _, p := range slices.CompactFunc(places, func(a, b place) bool { return order(a, b) == 0 }) {
		if r := s.find(p); r != nil {
			for _, l := range r.locks {
				if int(l.owner) == who {
					locks = append(locks, l.listed(place{p.index, r.key}))
				}
			}
		}
	}
	return locks
}

// ServerLocks lists a session's metadata and global locks, the awaited one last. They are kept only where one could wait.
func (s *State) ServerLocks(who int) (locks []Lock) {
	session := s.sessions[who]
	for _, t := range session.tickets {
		if t.kind != OpenTable {
			locks = append(locks, t.listed(who, false))
		}
	}
	if w := session.wait; w != nil && w.kind == forMetadata {
		locks = append(locks, w.ticket.listed(who, true))
	}
	return locks
}

// Awaited returns the request that a waiting session waits on.
func (s *State) Awaited(who int) Lock {
	session := s.sessions[who]
	switch w := session.wait; w.kind {
	case forRecord:
		locks := s.find(w.place).locks
		return locks[slices.IndexFunc(locks, func(l lock) bool { return l.serial == w.since })].listed(w.place)
	case forTable:
		return session.txn.structs[session.txn.waitingStruct()].listed(who)
	case forMetadata:
		return w.ticket.listed(who, true)
	}
	return Lock{Session: who, Kind: OpenTable, Waiting: true}
}

// Obstacles lists what a session waits for; nothing if it doesn't wait.
func (s *State) Obstacles(who int) []Obstacle {
	if s.sessions[who].wait == nil {
		return nil
	}
	return s.obstacles(who)
}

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

// TableSum fingerprints a table's committed rows, with their order.
func (s *State) TableSum(t *schema.Table) digest.Sum { return s.tables[t.ID].committed }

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

// Activity is what an unfinished statement has just done, or does next.
type Activity uint8

// The activities. Those from Visited on are at a record.
const (
	Preparing  Activity = iota // it has not come to a row
	Concluding                 // it has only to commit or to be undone
	Writing                    // it is at no index of the row that it writes
	Visited                    // the record
	Following                  // the secondary entry, to its row
	Retiring                   // next it changes or marks the record
	Checking                   // next it checks a foreign key of the record
	Inserting                  // next it adds the record
)

// Position is where an unfinished statement stands.
type Position struct {
	Activity Activity
	Index    *schema.Index
	Key      *value.Row
}

// Position returns where a session's statement, which it must have, stands.
func (s *State) Position(who int) Position {
	r := s.sessions[who].run
	switch {
	case r.phase >= undoing:
		return Position{Activity: Concluding}
	case len(r.tasks) > 0:
		return r.tasks[len(r.tasks)-1].position()
	case !r.executing() || r.request.Scan == nil:
		return Position{Activity: Preparing}
	}
	ix, c := r.request.Scan.Index, r.cursors[r.request.Scan.ID]
	switch {
	case c.at == nil:
		return Position{Activity: Preparing, Index: ix}
	case c.stage == atRow:
		return Position{Following, ix, c.at}
	case c.rowKey != nil:
		return Position{Visited, ix.Table.Indexes[0], c.rowKey}
	}
	return Position{Visited, ix, c.at}
}

func (t task) position() Position {
	activity, row := Inserting, t.new
	switch t.stage {
	case retiring:
		activity, row = Retiring, t.old
	case checkingChildren, cascading:
		activity, row = Checking, t.old
	case checkingParents:
		activity = Checking
	case checkingUnique, placing:
	default:
		return Position{Activity: Writing}
	}
	ix := t.table.Indexes[t.index]
	return Position{activity, ix, keyOf(ix, row)}
}

// Level returns the isolation level of a session's open transaction.
func (s *State) Level(who int) spec.Isolation { return s.sessions[who].txn.level }

// View returns a session's open read view, or nil.
func (s *State) View(who int) *View {
	if r := s.sessions[who].run; r != nil && r.view != nil {
		return r.view
	}
	return s.sessions[who].txn.view
}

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

// LockData prints a key as performance_schema.data_locks does, but for a hidden row id, which is #3.
func LockData(ix *schema.Index, key *value.Row) string {
	if key == nil {
		return "supremum pseudo-record"
	}
	parts := make([]string, len(key.Values))
	for i, v := range key.Values {
		parts[i] = KeyPart(ix, i, v)
	}
	return strings.Join(parts, ", ")
}

// KeyPart prints one part of a key, as LockData does.
func KeyPart(ix *schema.Index, part int, v value.Value) string {
	if ix.Parts[part].Column == len(ix.Table.Columns) {
		return "#" + v.LockData()
	}
	return v.LockData()
}
