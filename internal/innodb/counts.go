package innodb

// Counts are the figures that InnoDB's status prints of a transaction.
type Counts struct{ LockStructs, RowLocks, UndoEntries int }

// Counts returns a session's figures, as on a server where each index has one page.
func (s *State) Counts(who int) Counts {
	txn := &s.sessions[who].txn
	c := Counts{LockStructs: len(txn.structs), UndoEntries: txn.weight() - len(txn.structs)}
	for _, l := range s.Locks(who) {
		if l.Kind == RecordLock {
			c.RowLocks++
		}
	}
	return c
}
