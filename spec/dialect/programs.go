package dialect

// ProgramRules are the ways in which the engines differ in stored programs, named locks and temporary tables.
type ProgramRules struct {
	// AssignmentsLock: the subqueries of a procedure's SET, IF and WHILE take shared locks, and so do those of a
	// function that a SET or a DO calls. Otherwise they read a snapshot.
	AssignmentsLock bool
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
	mysql57Programs = ProgramRules{LockNamesAreChecked: true, NamedDeadlockError: 3058}
	mysql80Programs = ProgramRules{AssignmentsLock: true, LockNamesAreChecked: true, NamedDeadlockError: 3058}
	mariadbPrograms = ProgramRules{AssignmentsLock: true, CallsAddUp: true, NamedDeadlockError: 1213, ReopensTemporary: true, KeepsFirstRows: true}
)
