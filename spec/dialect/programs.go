package dialect

// ProgramRules are the ways in which the engines differ in stored programs, named locks and temporary tables.
type ProgramRules struct {
	// SourcesIgnoreCaller: in a trigger or a function, INSERT ... SELECT locks no more than it would outside.
	SourcesIgnoreCaller bool
	// LocksForTriggers: LOCK TABLES ... WRITE locks the tables of a table's triggers as if it named them.
	// Otherwise it locks them as it does those that foreign keys lead to.
	LocksForTriggers bool
	// CallsAddUp: a CALL has affected the rows of all its statements. Otherwise those of its last.
	CallsAddUp bool

	// LockNamesAreChecked: a named lock's name that is NULL or empty is error 3057, and letter case does not count.
	// Otherwise such a name gives NULL, and so does a timeout that is NULL or negative.
	LockNamesAreChecked bool
	// NamedDeadlockError is the error of a GET_LOCK that would close a cycle. It undoes only its statement.
	NamedDeadlockError int

	// ReopensTemporary: a statement may name a temporary table twice, without error 1137.
	ReopensTemporary bool
	// KeepsFirstRows: ROLLBACK leaves the rows that CREATE TEMPORARY TABLE ... SELECT has made.
	KeepsFirstRows bool
}

var (
	mysql57Programs = ProgramRules{LocksForTriggers: true, LockNamesAreChecked: true, NamedDeadlockError: 3058}
	mysql80Programs = ProgramRules{SourcesIgnoreCaller: true, LocksForTriggers: true, LockNamesAreChecked: true, NamedDeadlockError: 3058}
	mariadbPrograms = ProgramRules{CallsAddUp: true, NamedDeadlockError: 1213, ReopensTemporary: true, KeepsFirstRows: true}
)
