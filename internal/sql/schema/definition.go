package schema

import (
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Definition is a table as it was declared, with names for references. ALTER TABLE edits a copy, and
// the Table is built from that.
type Definition struct {
	Name       string
	Database   string // empty if none was named
	Collation  *value.Collation
	Columns    []ColumnDefinition
	Keys       []Key // in the order of SHOW CREATE TABLE
	References []Reference
	Checks     []CheckDefinition
	Triggers   []Trigger
	AutoStart  uint64
	// These refuse another storage engine, partitions, and whatever else rules out any use of the table.
	Engine, Partitions, Unmodelled error
}

// ColumnDefinition is a declared column.
type ColumnDefinition struct {
	Name                         string
	Pos                          source.Pos
	Type                         value.Type
	NotNull, Auto, Invisible     bool
	Default, OnUpdate, Generated sqlparser.Expr
	Stored                       bool // of a generated column
	Functional                   bool // it is hidden, and holds an expression of a key
}

// KeyKind is the sort of a declared key.
type KeyKind uint8

// The kinds of key.
const (
	PrimaryKey KeyKind = iota
	UniqueKey
	PlainKey
	SpatialKey
	FullTextKey
)

// Key is a declared index.
type Key struct {
	Name      string
	Pos       source.Pos
	Kind      KeyKind
	Parts     []KeyPart
	Invisible bool
	Hashed    bool // USING HASH
	Implied   bool // made for a foreign key, and dropped once another key can serve that
}

// KeyPart is a column of a Key.
type KeyPart struct {
	Column     string
	Expr       sqlparser.Expr // until a hidden column is made for it
	Prefix     int
	Descending bool
}

// Reference is a declared foreign key.
type Reference struct {
	Name, Parent           string
	Pos                    source.Pos
	Columns, ParentColumns []string
	OnDelete, OnUpdate     Action
}

// CheckDefinition is a declared CHECK constraint.
type CheckDefinition struct {
	Name       string
	Pos        source.Pos
	Expr       sqlparser.Expr
	Unenforced bool
}

// Program is a stored program's definition. It is compiled for each statement that runs it.
type Program struct {
	Name string
	// Text is a trigger's body. For a procedure or a function it starts at the parameters.
	Text  source.Text
	Modes expr.Modes // the sql_mode that it was defined in
}

// Trigger is a program that runs for each row that a statement writes.
type Trigger struct {
	Program
	Event  string // INSERT, UPDATE or DELETE
	Before bool
}

// Routine is a stored procedure or function.
type Routine struct {
	Program
	Function bool
}
