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
