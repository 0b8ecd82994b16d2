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
	// Returning: INSERT, REPLACE and DELETE take a RETURNING clause.
	Returning bool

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
	// UniqueBesidePrimary: a column that is declared both PRIMARY KEY and UNIQUE gets two indexes.
	UniqueBesidePrimary bool
	// IndexNamesForeignKey: FOREIGN KEY b (...) with no CONSTRAINT a before it is called b, like its index.
	IndexNamesForeignKey bool
	// CheckNames starts the name of an unnamed CHECK constraint, with TABLE for its table's name.
	CheckNames string
	// NullTimestampIsNow: NULL written to a NOT NULL TIMESTAMP stores the time.
	NullTimestampIsNow bool
	// InstantColumns: ALTER TABLE adds and drops columns without making the table anew.
	// InstantReorder: it moves columns that way too.
	InstantColumns, InstantReorder bool
	// InstantText: it changes a column's collation that way, and lengthens a VARCHAR of under 128 bytes to any size.
	InstantText bool
	// TruncateKeepsIndexes: TRUNCATE empties a table, where other engines drop it and make a new one.
	TruncateKeepsIndexes bool
	// SQLMode is the default sql_mode, which is the one that is modelled.
	SQLMode string

	// The errors of a row that breaks a CHECK constraint, of a NULL in a column that is made NOT NULL in place,
	// of a foreign key that cannot be made, and of a foreign key's name that is taken.
	CheckError, NullError, ForeignKeyError, ForeignKeyNameError int
}

const mysqlMode = "ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION"

var (
	mysql57Schema = SchemaRules{
		Version: 50729, TruncateKeepsIndexes: true, OptimizerHints: true,
		UniqueBesidePrimary: true, ImplicitTimestamps: true, NullTimestampIsNow: true, SQLMode: mysqlMode,
		NullError: 1138, ForeignKeyError: 1215, ForeignKeyNameError: 1022,
	}
	mysql80Schema = SchemaRules{
		Version: 80040, OptimizerHints: true, IndexHintComments: true, NoWait: true, LockOf: true,
		EnforcesChecks: true, DescendingIndexes: true, InstantColumns: true, SQLMode: mysqlMode,
		UniqueBesidePrimary: true, CheckNames: "TABLE_chk_", CheckError: 3819, NullError: 1138, ForeignKeyError: 1822, ForeignKeyNameError: 1826,
	}
	mariadbSchema = SchemaRules{
		Version: 101119, MariaDBComments: true, NoWait: true, WaitSeconds: true, Returning: true,
		EnforcesChecks: true, DescendingIndexes: true, ColumnReferences: true, LongUniqueKeys: true,
		IndexNamesForeignKey: true, CheckNames: "CONSTRAINT_",
		NullTimestampIsNow: true, InstantColumns: true, InstantReorder: true, InstantText: true,
		SQLMode:    "STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION",
		CheckError: 4025, NullError: 1265, ForeignKeyError: 1005, ForeignKeyNameError: 1005,
	}
)
