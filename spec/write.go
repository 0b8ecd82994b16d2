package spec

// WriteLock gives the lock that a write must be able to get on an index entry that it marks, or on a marked one that
// it reuses. The lock is listed only if the write waits; otherwise the entry's new version stands for it.
func WriteLock() Decision { return take(X, RecordOnly, RuleWrite) }

// InsertLock gives the lock that an insert must be able to get on the record above its key
// (lock_rec_insert_check_and_lock). It too is listed only if the insert waits.
func InsertLock() Decision { return take(X, InsertIntention, RuleInsertIntention) }

// ImplicitLock gives the lock that an uncommitted version stands for. It is listed for the writer when someone asks
// for the record (lock_rec_convert_impl_to_expl).
func ImplicitLock() Decision { return take(X, RecordOnly, RuleImplicit) }

// DuplicateCheck gives the lock that a unique key's check takes on a record, at every isolation level
// (row_ins_duplicate_error_in_clust, row_ins_scan_sec_index_for_duplicate). An upsert is a REPLACE or an
// ON DUPLICATE KEY UPDATE. Past is set for the first greater entry, met when all equal ones are marked.
func (p *Profile) DuplicateCheck(clustered, upsert, past bool) Lock {
	lock := Lock{S, NextKey}
	switch {
	case clustered:
		lock.Kind = RecordOnly
	case past && !upsert && p.Writes.DuplicateCheckEndsInGap:
		lock.Kind = Gap
	}
	if upsert {
		lock.Mode = X
	}
	return lock
}

// UpsertLock gives the lock that an upsert takes on the row behind the duplicate that it has met.
func UpsertLock() Decision { return take(X, RecordOnly, RuleDuplicateCheck) }

// ForeignKeyCheck gives the lock that a foreign key's check takes on a record of the other table
// (row_ins_check_foreign_constraint). The check ends at the first record that doesn't match.
func ForeignKeyCheck(level Isolation, matches, marked bool) Decision {
	gaps := level >= RepeatableRead
	switch {
	case !matches && gaps:
		return take(S, Gap, RuleForeignKey).ending()
	case !matches:
		return Decision{Ends: true}
	case marked && gaps:
		return take(S, NextKey, RuleForeignKey)
	}
	return take(S, RecordOnly, RuleForeignKey)
}

// CascadeLock gives the lock that a cascade takes on a child row before it changes it.
func CascadeLock() Decision { return take(X, RecordOnly, RuleForeignKey) }

// InheritedLock gives the lock that a record gets from one of a neighbour's: a new record from each lock on the gap
// that it splits, and a removed record's successor from each lock that [Profile.Inherits] keeps.
func InheritedLock(from Lock, supremum bool) Decision {
	d := take(from.Mode, Gap, RuleInherited)
	if supremum {
		d.Lock = d.Lock.OnSupremum()
	}
	return d
}

// Heir is the owner of a lock on a record that is being removed.
type Heir struct {
	Level     Isolation
	Upserting bool // its running statement is an upsert
	Checking  bool // its running statement has taken a lock for a unique or foreign key's check
}

// Inherits reports whether a lock on a removed record lives on as a gap lock on the next one
// (lock_rec_inherit_to_gap). Below REPEATABLE READ only the locks that guard a constraint should.
func (p *Profile) Inherits(l Lock, owner Heir) bool {
	switch {
	case l.Kind == InsertIntention:
		return false
	case p.LocksGaps(owner.Level):
		return true
	case p.Writes.InheritsWhileChecking:
		return owner.Checking
	}
	return owner.Upserting == (l.Mode == X)
}

// ListsUndoneInserts reports whether a partial rollback first makes the lock on each entry that it removes
// explicit, so that each leaves a gap lock behind (row_convert_impl_to_expl_if_needed).
func (p *Profile) ListsUndoneInserts(level Isolation) bool {
	return p.Writes.PartialRollbackLocks && level >= RepeatableRead
}

// VersionsNoOp reports whether a write that changes nothing still makes a version, which its transaction then
// sees. A blind UPDATE sets a column that it does not read; a row binary log makes it read them all.
func (p *Profile) VersionsNoOp(blindUpdate, replace bool) bool {
	return p.Writes.WritesUnchangedRows && (replace || blindUpdate && !p.LogBin)
}

// TakesAutoIncLock reports whether an insert takes the table's AUTO_INC lock, to its statement's end
// (ha_innobase::innobase_lock_autoinc). A bulk insert doesn't know its number of rows.
func (p *Profile) TakesAutoIncLock(bulk, contended bool) bool {
	return p.AutoIncLockMode == 0 || p.AutoIncLockMode == 1 && (bulk || contended)
}

// WriteRules are the ways in which the engines' writes differ.
type WriteRules struct {
	DuplicateCheckEndsInGap bool // see DuplicateCheck
	InheritsWhileChecking   bool // see Inherits
	PartialRollbackLocks    bool // see ListsUndoneInserts
	WritesUnchangedRows     bool // see VersionsNoOp
	// UpdateRaisesCounter: an UPDATE of the auto-increment column can raise the counter, as an insert does.
	UpdateRaisesCounter bool
	// UpsertRaisesCounter: so can any update by INSERT ... VALUES ... ON DUPLICATE KEY UPDATE.
	UpsertRaisesCounter bool
	// UpsertSkipsIDs: the ids that a statement generates after such an update lie above the updated row's.
	UpsertSkipsIDs bool
	// RemembersCollision: once a row with a generated id has met a duplicate, REPLACE takes every later id of
	// the statement for a generated one, and so will not replace a row by it.
	RemembersCollision bool
	// CounterStopsAtEnd: the counter stays at its type's greatest value, so the next insert is a duplicate.
	CounterStopsAtEnd bool
	// ExhaustedIDError is the error of an id beyond that value.
	ExhaustedIDError int
	// StaleUpsertError is the error of an upsert that meets a duplicate in an index newer than its read view.
	StaleUpsertError int
}

var (
	mysql57Writes = WriteRules{
		PartialRollbackLocks: true, WritesUnchangedRows: true,
		UpsertRaisesCounter: true, CounterStopsAtEnd: true, ExhaustedIDError: 1467, StaleUpsertError: 1412,
	}
	mysql80Writes = WriteRules{
		DuplicateCheckEndsInGap: true, InheritsWhileChecking: true, PartialRollbackLocks: true,
		WritesUnchangedRows: true, UpdateRaisesCounter: true,
		UpsertRaisesCounter: true, CounterStopsAtEnd: true, ExhaustedIDError: 1467, StaleUpsertError: 1412,
	}
	mariadbWrites = WriteRules{
		UpdateRaisesCounter: true, UpsertSkipsIDs: true, RemembersCollision: true, ExhaustedIDError: 167, StaleUpsertError: 159,
	}
)
