package innodb

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// LockKind is what a Lock is on.
type LockKind uint8

// The kinds of lock. The first three are InnoDB's.
const (
	RecordLock LockKind = iota
	PredicateLock
	TableLock
	MetadataLock
	GlobalLock
	CommitLock
	NamedLock // GET_LOCK's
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
	Region   spec.Region // of a predicate lock, which also has Index and Rule
	Name     string      // of a named lock

	serial uint32
}

func (l lock) listed(p address) Lock {
	return Lock{
		Session: int(l.owner), Waiting: l.waiting, Stamp: l.stamp, Table: p.index.Table, Index: p.index, Key: p.key,
		Lock: l.Lock, Rule: l.rule, serial: l.serial,
	}
}

func (l lockStruct) listed(owner int) Lock {
	listed := Lock{Session: owner, Kind: TableLock, Waiting: l.waiting, Stamp: l.stamp, Table: l.index.Table, Lock: l.lock, serial: l.serial}
	if l.region != nil {
		listed.Kind, listed.Index, listed.Region, listed.Rule = PredicateLock, l.index, l.region.Region, spec.RulePredicate
	}
	if inserts := spec.SpatialInsertLock(); l.lock == inserts.Lock {
		listed.Rule = inserts.Rule
	}
	return listed
}

func (t ticket) listed(owner int, waiting bool) Lock {
	return Lock{Session: owner, Kind: t.kind, Waiting: waiting, Table: t.table, Metadata: t.mode, Name: t.name}
}

// Locks lists a session's explicit InnoDB locks: on tables and regions first, then by index and key.
func (s *State) Locks(who int) (locks []Lock) {
	txn := &s.sessions[who].txn
	for _, l := range txn.structs {
		if l.onTable || l.region != nil {
			locks = append(locks, l.listed(who))
		}
	}
	var places []address
	for at := txn.locked; at != nil; at = at.next {
		places = append(places, at.address)
	}
	order := func(a, b address) int {
		if byIndex := cmp.Compare(indexTag(a.index), indexTag(b.index)); byIndex != 0 {
			return byIndex
		}
		return compareKeys(a.index, a.key, b.key)
	}
	slices.SortFunc(places, order)
	for _, p := range slices.CompactFunc(places, func(a, b address) bool { return order(a, b) == 0 }) {
		if r := s.find(p); r != nil {
			for _, l := range r.locks {
				if int(l.owner) == who {
					locks = append(locks, l.listed(r.addressIn(p.index)))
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
		locks := s.find(w.address).locks
		return locks[slices.IndexFunc(locks, func(l lock) bool { return l.serial == w.since })].listed(w.address)
	case forRegion, forTable:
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
	if ix.Spatial && part == 0 {
		return value.RectangleText(v.Rectangle())
	}
	if ix.Parts[part].Column == len(ix.Table.Columns) {
		return "#" + v.LockData()
	}
	return v.LockData()
}
