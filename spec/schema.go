package spec

// SchemaRules are the ways in which the engines differ in what SQL they accept and what DDL means.
type SchemaRules struct {
	// Version decides which version comments, such as /*!50503 ... */, are read as SQL.
	Version int
	// MariaDBComments: /*M! ... */ is a version comment too, and those for MySQL 5.7 and later are skipped.
	MariaDBComments bool
	// OptimizerHints: /*+ ... */ steers the optimizer. IndexHintComments: it can name indexes.
	OptimizerHints, IndexHintComments bool
	// NoWait: a locking read takes NOWAIT or SKIP LOCKED. WaitSeconds: WAIT n. LockOf: OF and a list of tables.
	NoWait, WaitSeconds, LockOf bool

	// EnforcesChecks: CHECK constraints are more than a comment.
	EnforcesChecks bool
	// DescendingIndexes: DESC in a key is more than a comment.
	DescendingIndexes bool
	// ColumnReferences: REFERENCES in a column's definition makes a foreign key.
	ColumnReferences bool
	// ImplicitTimestamps is explicit_defaults_for_timestamp=OFF: a TIMESTAMP is NOT NULL unless it says
	// otherwise, and a table's first one follows the clock.
	ImplicitTimestamps bool
	// LongUniqueKeys: a unique key that is too long for a B-tree is kept as a hash.
	LongUniqueKeys bool
	// ForeignKeyNamesIndex: of CONSTRAINT a FOREIGN KEY b, the index is called b and not a.
	ForeignKeyNamesIndex bool
	// InstantColumns: ALTER TABLE adds and drops columns without making the table anew.
	InstantColumns bool
	// InstantReorder: it moves columns that way too.
	InstantReorder bool
	// CheckError is the error of a row that breaks a CHECK constraint which ALTER TABLE adds.
	CheckError int
}

var (
	mysql57Schema = SchemaRules{Version: 50729, OptimizerHints: true, ImplicitTimestamps: true}
	mysql80Schema = SchemaRules{
		Version: 80040, OptimizerHints: true, IndexHintComments: true, NoWait: true, LockOf: true,
		EnforcesChecks: true, DescendingIndexes: true, InstantColumns: true, CheckError: 3819,
	}
	mariadbSchema = SchemaRules{
		Version: 101119, MariaDBComments: true, NoWait: true, WaitSeconds: true,
		EnforcesChecks: true, DescendingIndexes: true, ColumnReferences: true, LongUniqueKeys: true,
		InstantColumns: true, InstantReorder: true, CheckError: 4025,
	}
)
