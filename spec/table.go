package spec

// InnoDB's table locks last to the transaction's end. Most are intentions: they announce record locks, and keep out
// only a lock on the whole table. For the one that lasts a statement, see [Profile.TakesAutoIncLock].

// TableLock gives the lock that a locking read takes on its table, before it visits a record.
func (r Reading) TableLock() Mode { return r.Mode().Intention() }

// WriteTableLock gives the lock that a write or a cascade takes on the table that it changes.
func WriteTableLock() Mode { return IX }

// ForeignKeyTableLock gives the lock that a foreign key's check takes on the other table.
func ForeignKeyTableLock() Mode { return IS }

// WholeTableLock gives the lock of LOCK TABLES with autocommit off. DDL that has to wait in InnoDB asks as a writer.
func WholeTableLock(write bool) Mode {
	if write {
		return X
	}
	return S
}

// Above InnoDB, each statement takes a metadata lock on its tables.

// StatementLock gives the metadata lock that an ordinary statement takes on a table, to its transaction's end.
func StatementLock(write bool) MetadataMode {
	if write {
		return SharedWriting
	}
	return SharedReading
}

// LockedTablesLock gives the least metadata lock that LOCK TABLES ends with on a table that it names. For the one that
// it begins with, see [MetadataRules.Locking].
func LockedTablesLock() MetadataMode { return SharedReadOnly }

// DDL is a statement that defines a table. The zero value is an ALTER TABLE that works in place.
type DDL struct {
	Outright        bool // CREATE, DROP, RENAME or TRUNCATE
	Instant, Copies bool // the ALGORITHM of an ALTER TABLE
	StopsWriters    bool // LOCK=SHARED
	StopsReaders    bool // LOCK=EXCLUSIVE
}

// DDLLocks are the metadata locks of DDL.
type DDLLocks struct {
	// On its own tables it takes these in turn. It keeps the first, and trades the second for the third.
	Claim, Start, Work, End MetadataMode
	// It takes these where [MetadataRules] say so: on the parents and children, and on the sources of cascades.
	Relatives, CascadeSources MetadataMode
}

// Locks gives the locks of DDL. Even an ALTER TABLE that lets others write needs its table to itself for a moment at
// each end. So one open transaction holds it up, and it holds up everyone who comes later.
func (d DDL) Locks() DDLLocks {
	locks := DDLLocks{
		Claim: SharedUpgradable, Start: Exclusive, Work: SharedUpgradable, End: Exclusive,
		Relatives: SharedUpgradable, CascadeSources: SharedReadOnly,
	}
	switch {
	case d.Outright:
		locks.Claim, locks.Work = Exclusive, Exclusive
	case d.Instant, d.StopsReaders:
		locks.Work = Exclusive
	case d.Copies:
		locks.Start, locks.Work = SharedNoWrite, SharedNoWrite
	case d.StopsWriters:
		locks.Work = SharedNoWrite
	}
	return locks
}
