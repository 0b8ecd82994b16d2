// Package plan is the server's SQL layer: a compiled statement, and its execution as plain data
// that asks the storage engine for one row or one write at a time.
package plan

import (
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Kind is what a statement does.
type Kind uint8

// The kinds up to Delete run as an Execution. The engine carries out the others itself.
const (
	Select Kind = iota // with or without INTO
	Assign             // SET @x = ..., DO
	Call               // a CALL, a loop, or the body of a function or a trigger: it only runs other statements
	Insert
	Replace
	Update
	Delete
	Begin
	Commit
	Rollback
	Savepoint
	RollbackTo
	ReleaseSavepoint
	Configure // SET of session settings; with no Settings, a statement without effect such as USE or SET NAMES
	LockTables
	UnlockTables
	FlushReadLock
	Define // DDL
)

// Executes reports whether statements of this kind run as an Execution.
func (k Kind) Executes() bool { return k <= Delete }

// Writes reports whether statements of this kind change rows.
func (k Kind) Writes() bool { return Insert <= k && k <= Delete }

// Statement is a statement compiled against one catalog. It is immutable.
type Statement struct {
	Text source.Text
	Kind Kind

	// Tables lists each table that the statement names, once, in the order in which the server opens them.
	Tables []TableUse
	// Mentions has each place where it names one, which LOCK TABLES tells apart.
	Mentions []Mention
	// Joined are the tables that an UPDATE joins. It opens each before it knows which of them it changes.
	Joined  []*schema.Table
	Scans   []*Scan
	Route   Route
	Writes  []*Write
	Columns []Column // of the result set; nil if there is none
	Doomed  bool     // against this catalog it can only fail
	Counted bool     // the planner has looked at Options.Rows
	Ordered bool     // the result set has an ORDER BY
	Choices Choices

	ReadsVariables    []string // the user variables that it reads
	ReadsRowCount     bool
	ReadsLastInsertID bool
	ReadsCatalog      bool // it describes the tables, which DDL may change although it opens none
	UsesUUID          bool

	Snapshot  bool           // Begin: WITH CONSISTENT SNAPSHOT
	Chain     bool           // Commit, Rollback: AND CHAIN
	Savepoint string         // in lower case
	Settings  []Setting      // Configure; for Begin, NextReadOnly
	Change    *schema.Change // Define
	// Late is set for a Configure that depends on its session, or changes what that can read of itself. It returns the
	// settings, which Settings and MaySet then only foretell.
	Late      func(*expr.Env) ([]Setting, error)
	MaySet    []Setting
	Rejection error // of a Define that is Doomed

	// Nested are the statements that it may run: a Call's own, and the bodies of another's triggers and functions.
	// What those touch is among its Tables, but not among its Scans and Writes.
	Nested []*Nested
	// Prelocked are the tables that it opens for its triggers and functions.
	Prelocked []Mention
	// Opaque: Scans and Writes don't tell all that it does, or that later statements will do because of it.
	Opaque        bool
	CallsWriter   bool // a Nested statement writes
	NamesLocks    bool // it calls GET_LOCK or one of its relatives
	UsesTemporary bool // it reads or writes a temporary table
	// KeepsClaims marks the Define of a CREATE TABLE ... SELECT, whose table is its own until that is filled.
	KeepsClaims bool

	limitedBy []*local
	leaves    func(*schema.Catalog) *schema.Catalog
	code      program
}

// Column is a column of a result set.
type Column struct {
	Name    string
	Type    value.Type
	NotNull bool
	// These are set for a table's column, as the protocol reports it. A derived table has only the alias.
	Alias  string
	Table  *schema.Table
	Origin *schema.Column
}

// Mention is a table under an alias, or under its own name.
type Mention struct {
	TableUse
	Alias string
}

// TableUse is a table that a statement opens.
type TableUse struct {
	Table *schema.Table
	Write bool // changed, read FOR UPDATE, altered, or locked with WRITE
}

// Intent is why a scan reads, which with the isolation level decides how it locks.
type Intent = spec.Intent

// Contention is what a locking read does about a lock that it cannot have at once.
type Contention uint8

// The three answers to contention.
const (
	Wait Contention = iota
	NoWait
	SkipLocked
)

// Scan is one access path: a walk over ranges of one index.
type Scan struct {
	ID         int // its place in Statement.Scans
	Alias      string
	Index      *schema.Index
	Intent     Intent
	Contention Contention
	// Backward takes the ranges from last to first, and walks each downwards unless it is a Forward one.
	Backward bool
	Ordered  bool // it gives the order that the query wants, which saves a sort
	Covering bool // the index holds every column that is read
	// Pushdown is set where index condition pushdown applies: the engine tests the range's end and
	// Execution.Pushed on the entry, before it turns to the clustered row.
	Pushdown       bool
	SemiConsistent bool // the scan of an UPDATE, which may be offered rows through Execution.Offer
	KeyOnly        bool // the condition reads nothing of a row but the index's columns, and has no subquery
	KeepsRejected  bool // the SQL layer never unlocks this scan's rows, as for a SELECT by whole unique key

	// Ranges is set, and Fixed too, if the ranges depend on no variable and no other row.
	Ranges []Range
	Fixed  bool

	// Condition is the search condition in a normal form, equal for the same WHERE on the same table in a
	// SELECT, UPDATE or DELETE whatever its spacing, case, aliases and order of conjuncts. It is readable SQL,
	// and empty for a search of all rows.
	Condition string
	Reads     []int    // the table's columns that the statement reads from this scan's rows
	Access    string   // the access path in words, such as "range on index c"
	Pin       string   // the index directive's entry for the path, if with other rows the planner might take another
	Others    []string // the other usable indexes, and "none" for a table scan, as the index directive takes them

	implies       *ranges.Predicate // what the condition says of the table's columns
	temporary     int               // the register that holds the rows yet to come, if the table is temporary
	slot          int               // where the execution keeps its row
	whole, pushed expr.Expr
	arguments     []expr.Expr
}

// Range is a stretch of an index.
type Range = ranges.Range

// WriteKind is what a Write does to a row.
type WriteKind uint8

// The kinds of write.
const (
	InsertRow WriteKind = iota
	UpdateRow
	DeleteRow
)

// Write is one place in a statement that changes rows of a table.
type Write struct {
	Kind  WriteKind
	Table *schema.Table
	// Scan found the rows that are updated or deleted. It is nil for an insert, and for the update or
	// delete that follows a duplicate.
	Scan *Scan
	// Upsert marks every write of a REPLACE or an ON DUPLICATE KEY UPDATE. Their duplicate checks are
	// exclusive, and an insert's duplicate is answered with Execution.Duplicate.
	Upsert bool
	// ChecksShared marks the insert of a REPLACE that fires DELETE triggers. InnoDB takes it for a plain one.
	ChecksShared bool
	Sets         []int // UpdateRow: the columns that may change
	Blind        bool  // UpdateRow of an UPDATE: it sets a column that the statement does not read
	// Count is how many rows an INSERT ... VALUES has, and 0 for an INSERT ... SELECT.
	Count int
}
