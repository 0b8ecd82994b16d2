package dialect

import "strings"

// SchemaRules are the ways in which the engines differ in what SQL they accept and what DDL means.
type SchemaRules struct {
	// DataDictionary: the schema is described as by MySQL 8, where information_schema has views and integers have no width.
	DataDictionary bool
	// QuotesDefaults: information_schema gives a default as SQL, in quotes.
	QuotesDefaults bool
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
	// Reserved are words that need backticks as names, besides those that every engine reserves.
	Reserved []string
	// MissingSyntax is another engine's syntax, which is an error on this one.
	MissingSyntax []Syntax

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
	// ImpliesAscendingKey: a foreign key gets an index of its own even beside a DESC one on its columns.
	ImpliesAscendingKey bool
	// CheckNames starts the name of an unnamed CHECK constraint, with TABLE for its table's name.
	CheckNames string
	// ChecksBelongToSchema: no two CHECK constraints have one name, so those of a renamed or copied table get new ones.
	ChecksBelongToSchema bool
	// PureExpressions: a generated column or a CHECK cannot read the clock or an AUTO_INCREMENT column, and a CHECK
	// cannot read a column that a foreign key's action changes.
	PureExpressions bool
	// PlainDefaults: outside parentheses, a default is a literal or a CURRENT_TIMESTAMP with its column's digits.
	// TEXT, BLOB and JSON take no literal.
	PlainDefaults bool
	// NullInPrimaryKeyFails: a primary key cannot hold a column that is declared NULL. Otherwise it makes it NOT NULL.
	NullInPrimaryKeyFails bool
	// UniqueParents is restrict_fk_on_non_standard_key: a new foreign key refers to the whole of a unique key.
	// One that 8.0 made lives on in 8.4, so a set-up may still declare it.
	UniqueParents bool
	// NullTimestampIsNow: NULL written to a NOT NULL TIMESTAMP stores the time.
	NullTimestampIsNow bool
	// InstantColumns: ALTER TABLE adds and drops columns without making the table anew.
	// InstantReorder: it moves columns that way too.
	InstantColumns, InstantReorder bool
	// InstantText: it changes a column's collation that way, and lengthens a VARCHAR of under 128 bytes to any size.
	InstantText bool
	// InstantOnlyForColumns: table options, an index's name or visibility, the dropping of a foreign key and a
	// string's length are changed in place, not instantly.
	InstantOnlyForColumns bool
	// RecollatesInPlace: a column outside every index needs no copy for a collation in which its bytes are valid.
	RecollatesInPlace bool
	// CopiesForDefaults: adding a column whose default is an expression copies the table, and so does dropping
	// AUTO_INCREMENT.
	CopiesForDefaults bool
	// FullTextHindersDDL: a table with a FULLTEXT key is copied where another is rebuilt or gets a column instantly.
	// Writers wait while such a key is added.
	FullTextHindersDDL bool
	// TruncateKeepsIndexes: TRUNCATE empties a table, where other engines drop it and make a new one.
	TruncateKeepsIndexes bool
	// SQLMode is the default sql_mode, which is the one that is modelled.
	SQLMode string

	// The errors of a row that breaks a CHECK constraint, of a NULL in a column that is made NOT NULL in place,
	// and of ALGORITHM=INSTANT for a change that INPLACE can make.
	CheckError, NullError, NotInstantError int
	ForeignKeyErrors                       ForeignKeyErrors
}

// ForeignKeyErrors are the errors of a foreign key that cannot be made or kept.
type ForeignKeyErrors struct {
	NameTaken, NoParentColumn, NoParentIndex, OtherType, NotNullable, ColumnDropped int
}

// Syntax is a form that only some engines have, as an error message names it.
type Syntax string

// The forms.
const (
	SortedGroups    Syntax = "ASC in a GROUP BY"
	FetchFirst      Syntax = "OFFSET ... FETCH (it has LIMIT)"
	CastToInt       Syntax = "CAST to INT (it has SIGNED)"
	QueryCache      Syntax = "SQL_CACHE"
	ShareModeNoWait Syntax = "NOWAIT or SKIP LOCKED after LOCK IN SHARE MODE (it has them after FOR SHARE)"
	BareUnionLock   Syntax = "locking clause before UNION, unless its SELECT is in parentheses"
	OptionalClauses Syntax = "IF EXISTS or IF NOT EXISTS in ALTER TABLE or for an index"
	ReplacingTables Syntax = "CREATE OR REPLACE for a table or an index"
	NoCopy          Syntax = "ALGORITHM=NOCOPY"
	AutoCreateUser  Syntax = "NO_AUTO_CREATE_USER in sql_mode"
)

// mysql80Reserved leaves out the words that only 8.4 reserves, since they are names on 8.0.
var mysql80Reserved = strings.Fields(`
	ACCESSIBLE ASENSITIVE CUBE CUME_DIST DATABASE DAY_HOUR DAY_MICROSECOND DAY_MINUTE DAY_SECOND DENSE_RANK
	DETERMINISTIC EMPTY ENCLOSED ESCAPED EXCEPT FIRST_VALUE FLOAT4 FLOAT8 FUNCTION GENERATED GET GROUPING GROUPS
	HOUR_MICROSECOND HOUR_MINUTE HOUR_SECOND INOUT INSENSITIVE INT1 INT2 INT3 INT4 INT8 INTERSECT IO_AFTER_GTIDS
	IO_BEFORE_GTIDS ITERATE JSON_TABLE LAG LAST_VALUE LATERAL LEAD LINEAR MAXVALUE MIDDLEINT MINUTE_MICROSECOND
	MINUTE_SECOND MODIFIES NO_WRITE_TO_BINLOG NTH_VALUE NTILE OF OPTIMIZER_COSTS OPTION OPTIONALLY OVER
	PERCENT_RANK RANK READS READ_WRITE RECURSIVE RESIGNAL ROW ROWS ROW_NUMBER SCHEMA SCHEMAS SECOND_MICROSECOND
	SENSITIVE SIGNAL SPECIFIC SQLEXCEPTION SQLSTATE SQLWARNING SQL_BIG_RESULT SQL_CALC_FOUND_ROWS SQL_SMALL_RESULT SSL
	STARTING STORED SYSTEM TERMINATED UNDO VARCHARACTER VIRTUAL WINDOW YEAR_MONTH`)

const mysqlMode = "ONLY_FULL_GROUP_BY,STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION"

var (
	mysql57Schema = SchemaRules{
		Version: 50729, TruncateKeepsIndexes: true, OptimizerHints: true,
		UniqueBesidePrimary: true, ImplicitTimestamps: true, NullTimestampIsNow: true, SQLMode: mysqlMode,
		NullError: 1138,
		ForeignKeyErrors: ForeignKeyErrors{
			NameTaken: 1022, NoParentColumn: 1215, NoParentIndex: 1215, OtherType: 1215, NotNullable: 1215, ColumnDropped: 1553,
		},
	}
	mysql80Schema = SchemaRules{
		DataDictionary: true,
		Version:        80402, OptimizerHints: true, IndexHintComments: true, NoWait: true, LockOf: true,
		Reserved: mysql80Reserved,
		MissingSyntax: []Syntax{
			SortedGroups, FetchFirst, CastToInt, QueryCache, ShareModeNoWait, BareUnionLock,
			OptionalClauses, ReplacingTables, NoCopy, AutoCreateUser,
		},
		EnforcesChecks: true, CheckNames: "TABLE_chk_", ChecksBelongToSchema: true, PureExpressions: true,
		DescendingIndexes: true, ImpliesAscendingKey: true,
		UniqueBesidePrimary: true, PlainDefaults: true, NullInPrimaryKeyFails: true, UniqueParents: true,
		InstantColumns: true, InstantOnlyForColumns: true, RecollatesInPlace: true, CopiesForDefaults: true, FullTextHindersDDL: true,
		SQLMode: mysqlMode, CheckError: 3819, NullError: 1138, NotInstantError: 1845,
		ForeignKeyErrors: ForeignKeyErrors{
			NameTaken: 1826, NoParentColumn: 3734, NoParentIndex: 6125, OtherType: 3780, NotNullable: 1830, ColumnDropped: 1828,
		},
	}
	mariadbSchema = SchemaRules{
		QuotesDefaults: true,
		Version:        101119, MariaDBComments: true, NoWait: true, WaitSeconds: true, Returning: true,
		EnforcesChecks: true, DescendingIndexes: true, ColumnReferences: true, LongUniqueKeys: true,
		IndexNamesForeignKey: true, CheckNames: "CONSTRAINT_",
		NullTimestampIsNow: true, InstantColumns: true, InstantReorder: true, InstantText: true,
		SQLMode:    "STRICT_TRANS_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION",
		CheckError: 4025, NullError: 1265, NotInstantError: 1846,
		ForeignKeyErrors: ForeignKeyErrors{
			NameTaken: 1005, NoParentColumn: 1005, NoParentIndex: 1005, OtherType: 1005, NotNullable: 1005, ColumnDropped: 1553,
		},
	}
)
