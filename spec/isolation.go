package spec

import "strings"

// Isolation is a transaction isolation level. The zero value is no level.
type Isolation uint8

// The levels, weakest first.
const (
	ReadUncommitted Isolation = iota + 1
	ReadCommitted
	RepeatableRead
	Serializable
)

var isolationNames = [...]struct{ short, sql string }{
	ReadUncommitted: {"ru", "READ UNCOMMITTED"},
	ReadCommitted:   {"rc", "READ COMMITTED"},
	RepeatableRead:  {"rr", "REPEATABLE READ"},
	Serializable:    {"serializable", "SERIALIZABLE"},
}

// String returns the level's SQL name.
func (i Isolation) String() string { return isolationNames[i].sql }

// Short returns the name that flags and directives use.
func (i Isolation) Short() string { return isolationNames[i].short }

// ParseIsolation reads a short or an SQL name, in any case, with spaces, hyphens or underscores.
func ParseIsolation(name string) (Isolation, bool) {
	name = strings.Join(strings.Fields(strings.NewReplacer("-", " ", "_", " ").Replace(name)), " ")
	for level := ReadUncommitted; level <= Serializable; level++ {
		if strings.EqualFold(name, level.Short()) || strings.EqualFold(name, level.String()) {
			return level, true
		}
	}
	return 0, false
}

// Intent is why a statement reads a table.
type Intent uint8

// The intents.
const (
	// PlainRead is a SELECT without a locking clause.
	PlainRead Intent = iota
	// SourceRead feeds a write: the SELECT of an INSERT, or a subquery of an UPDATE.
	SourceRead
	// ShareRead is FOR SHARE, and the sources that lock at every level, such as a subquery of a DELETE.
	ShareRead
	// UpdateRead is FOR UPDATE, and the search of an UPDATE or a DELETE.
	UpdateRead
)

// Reading is how a search reads rows.
type Reading uint8

// The ways of reading.
const (
	// SnapshotRead sees what a read view sees, and locks nothing.
	SnapshotRead Reading = iota
	// DirtyRead sees the newest version, committed or not, and locks nothing.
	DirtyRead
	// SharedRead locks the newest version in mode S.
	SharedRead
	// ExclusiveRead locks the newest version in mode X.
	ExclusiveRead
)

// Locks reports whether the reading takes record locks.
func (r Reading) Locks() bool { return r >= SharedRead }

// Mode returns the mode of a locking read's record locks.
func (r Reading) Mode() Mode {
	if r == ExclusiveRead {
		return X
	}
	return S
}

// LocksGaps reports whether searches at a level lock gaps and keep the rows that they reject.
func (p *Profile) LocksGaps(level Isolation) bool {
	return level >= RepeatableRead && !p.UnsafeForBinlog
}

// Reads says how a search reads (ha_innobase::store_lock). Autocommit is set for a statement that is a
// transaction of its own.
func (p *Profile) Reads(intent Intent, level Isolation, autocommit bool) Reading {
	switch {
	case intent == UpdateRead:
		return ExclusiveRead
	case intent == ShareRead,
		intent == SourceRead && (p.LocksGaps(level) || level == Serializable),
		level == Serializable && !autocommit:
		return SharedRead
	case level == ReadUncommitted:
		return DirtyRead
	}
	return SnapshotRead
}

// ReadsWrittenTable is how a trigger or a function reads a table that it also writes. The server has opened that for
// writing, so all is read FOR UPDATE, but by a SELECT that would lock nothing (ha_innobase::start_stmt).
func ReadsWrittenTable(otherwise Reading, isSelect bool) Reading {
	if isSelect && !otherwise.Locks() {
		return otherwise
	}
	return ExclusiveRead
}

// ReadsLockedTable is Reads under LOCK TABLES, whose own mode stands for all but a plain read (ha_innobase::start_stmt).
func ReadsLockedTable(intent Intent, level Isolation, write bool) Reading {
	switch plain := intent == PlainRead && level != Serializable; {
	case plain && level == ReadUncommitted:
		return DirtyRead
	case plain:
		return SnapshotRead
	case write:
		return ExclusiveRead
	}
	return SharedRead
}
