// Package schema describes tables, indexes and foreign keys. Everything in it is immutable once built.
package schema

import (
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Catalog is a database's tables at one moment. DDL makes a new Catalog.
type Catalog struct {
	Tables   []*Table // in order of creation
	Others   []Other
	Routines []Routine
	// Temporary are one session's own tables, which hide others of their names. Shared is then the catalog without them.
	Temporary []*Table
	Shared    *Catalog
	// Database is the one in use, and Databases all that were named. Tables of different ones share the catalog,
	// where a table whose name another has taken goes by "database.name".
	Database  string
	Databases []string
	// Untied: tables have been appended whose foreign keys are not yet tied or checked.
	Untied bool
	// Collation is the default of new tables. It is nil for the server's own.
	Collation *value.Collation
	Sum       digest.Sum // equal for catalogs that define the same tables
}

// Other is a thing that has a table's kind of name but no rows in the model.
type Other struct {
	Name string
	Kind string // "view" or "sequence"
	// View is set for a view whose query can stand in its place.
	View *sqlparser.CommonTableExpr
}

// Table is an InnoDB table.
type Table struct {
	ID      int // the least number that was free when it was created; DDL never changes it
	Name    string
	Columns []*Column // a row holds one value for each, then the row id if HiddenKey is set
	// Indexes has the clustered index first and the rest in the order in which an INSERT visits them.
	Indexes      []*Index
	Temporary    bool    // it is a session's own, and InnoDB's locks and versions have no part in it
	HiddenKey    bool    // clustered by a hidden row id, in the index GEN_CLUST_INDEX
	AutoColumn   *Column // nil without AUTO_INCREMENT
	AutoStart    uint64  // the table option AUTO_INCREMENT, at least 1
	ForeignKeys  []*ForeignKey
	ReferencedBy []*ForeignKey // in the order in which InnoDB checks them
	Checks       []Check
	// RefuseUse and RefuseWrite name what is not modelled about any use of the table (another storage
	// engine, partitions) or about writing to it (a CHECK that cannot be evaluated). They are nil for
	// most tables. Compiling a statement applies them.
	RefuseUse, RefuseWrite error

	Definition *Definition
	Sum        digest.Sum // equal for tables that are defined alike
}

// Column is a table's column. Its expressions read the table's row from slot 0.
type Column struct {
	ID        int // its place in Table.Columns and in a row
	Name      string
	Type      value.Type
	NotNull   bool
	Default   expr.Expr // nil without a DEFAULT clause
	OnUpdate  expr.Expr // nil without ON UPDATE CURRENT_TIMESTAMP
	Generated expr.Expr // nil unless the column is generated
	ForNull   expr.Expr // what is stored in place of a written NULL: the time, for some NOT NULL TIMESTAMPs
	Invisible bool      // left out of * and of an INSERT without a list of columns
}

// Check is a CHECK constraint that the engine enforces. It reads the row from slot 0.
type Check struct {
	Name string
	Expr expr.Expr
}

// Index is a B-tree, unless it is Spatial.
type Index struct {
	ID     int // its place in Table.Indexes; 0 is the clustered index
	Name   string
	Table  *Table
	Unique bool
	// Parts is the whole sort key: the Declared parts, then those of the clustered key that they lack.
	// GEN_CLUST_INDEX is unique, with the row id as its one declared part.
	Parts     []Part
	Declared  int
	Invisible bool // kept up to date, but not used for searches
	// Spatial marks an R-tree, taken to have one page. Its one declared part is a shape's bounding rectangle.
	Spatial bool
}

// Part is one field of an index's key.
type Part struct {
	Column     int // a place in the row; len(Table.Columns) is the hidden row id
	Type       *value.Type
	Prefix     int // how much of the value is kept; 0 for all of it
	Descending bool
}

// ForeignKey ties the first Parts parts of two indexes together.
type ForeignKey struct {
	Name               string
	Child, Parent      *Index // Parent is nil if the parent table does not exist
	Parts              int
	OnDelete, OnUpdate Action
}

// Action is what happens to child rows when their parent goes or changes its key.
type Action uint8

// The referential actions. NO ACTION is Restrict.
const (
	Restrict Action = iota
	Cascade
	SetNull
)

// Change is the effect of one DDL statement.
type Change struct {
	Catalog *Catalog
	// Appends is set if Catalog differs only at its end: it has one more table, with the next ID, or else
	// (Named is empty) a new trigger on its last table. Origins is then nil.
	Appends bool
	// Origins says, for each table of Catalog, where its rows come from.
	Origins []Origin
	// Excludes is whom a LOCK clause keeps out for as long as the statement runs.
	Excludes Exclusion
	Method   Method
	// Named are the tables of Catalog whose names are new, and Dropped those of the catalog before that are gone.
	Named, Dropped []*Table
}

// Method is how a server carries out DDL, which decides the metadata locks.
type Method uint8

// The methods. All but the first are those of ALTER TABLE.
const (
	Outright Method = iota // CREATE, DROP, RENAME and TRUNCATE
	Instant                // only the dictionary changes
	InPlace                // others may go on, but for a moment at the start and at the end
	Copy                   // writers wait throughout, and the rows count as affected
)

// Exclusion is the LOCK clause of an ALTER TABLE.
type Exclusion uint8

// The exclusions: LOCK=NONE or no clause, LOCK=SHARED and LOCK=EXCLUSIVE.
const (
	Nobody Exclusion = iota
	Writers
	Everybody
)

// Origin says how a table's rows follow from those of the catalog before.
type Origin struct {
	Table *Table // the table before; nil for one that is new or truncated
	// Convert turns an old row's values into the new columns' values, both without the hidden row id.
	// It is nil if the columns are as they were.
	Convert func(old []value.Value) ([]value.Value, error)
	Rebuilt bool // the server makes the table anew, so older snapshots cannot read it
	// Emptied: it is truncated and keeps its indexes, so older snapshots find no rows in it, where otherwise they fail.
	Emptied bool
	// Indexes has, for each index of an altered table that is not rebuilt, the old one that it carries on, or nil.
	Indexes []*Index
	// Recounts is set by AUTO_INCREMENT = n: the counter restarts at AutoStart, or past the greatest id.
	Recounts bool
}
