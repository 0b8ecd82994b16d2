// Package ddl turns a statement that defines tables into the catalog that follows it.
//
// A statement edits copies of the tables' definitions. Each edited table is then built anew, and
// the foreign keys of the whole catalog are tied again: each is resolved, by name, to its two indexes.
package ddl

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Result is what a statement does.
type Result struct {
	Change *schema.Change
	// Changed are the existing tables that it must have to itself, and Read those that it only looks at.
	Changed, Read []*schema.Table
	Triggers      bool // it adds one
}

// Options are what a statement is read for.
type Options struct {
	// Setup: it is read as a dump needs, with foreign keys unchecked, and passing over what has no bearing on tables.
	Setup bool
	// Modes is the sql_mode that a stored program keeps.
	Modes expr.Modes
	// Selected takes the query of a CREATE TABLE ... SELECT, and returns its columns.
	Selected func(*parse.Reader) []schema.ColumnDefinition
}

// Read takes a CREATE, ALTER, DROP, RENAME or TRUNCATE statement, or a set-up's USE.
func Read(r *parse.Reader, catalog *schema.Catalog, o Options) (Result, error) {
	e := newEditor(r, catalog, o.Setup)
	e.options = o
	e.draftTables()
	switch verb := e.Next(); {
	case verb.Is("CREATE"):
		e.create(verb)
	case verb.Is("DROP"):
		e.drop(verb)
	case verb.Is("USE"):
		e.inUse = e.nameDatabase(e.Name("a database's name").Text)
	case verb.Is("TRUNCATE"):
		e.truncate()
	case verb.Is("RENAME") && e.Accept("TABLE", "TABLES"):
		e.renameTables()
	case verb.Is("ALTER") && e.Sees("IGNORE"):
		e.Refuse(verb, "ALTER IGNORE TABLE")
	case verb.Is("ALTER") && e.Accept("TABLE", "ONLINE TABLE"):
		e.alterTable()
	default:
		e.otherObject(verb)
	}
	if e.Finish() == nil {
		e.result.Change = e.change()
	}
	return e.result, e.Err()
}

// editor is the catalog while one statement changes it.
type editor struct {
	*parse.Reader
	rules   *dialect.SchemaRules
	setup   bool
	options Options
	before  *schema.Catalog

	drafts     []*draft
	others     []schema.Other
	routines   []schema.Routine
	collation  *value.Collation
	inUse      string
	databases  []string
	namedIn    string // the database of the table last named
	excludes   schema.Exclusion
	carriedOut schema.Method
	result     Result
}

func newEditor(r *parse.Reader, catalog *schema.Catalog, setup bool) *editor {
	return &editor{
		Reader: r, rules: &r.Profile.Schema, setup: setup, before: catalog,
		others: slices.Clone(catalog.Others), collation: catalog.Collation, inUse: catalog.Database, databases: catalog.Databases,
		routines: catalog.Routines,
	}
}

func (e *editor) draftTables() {
	e.drafts = make([]*draft, len(e.before.Tables))
	for i, table := range e.before.Tables {
		e.drafts[i] = &draft{Definition: table.Definition, table: table, id: table.ID, origin: schema.Origin{Table: table}}
	}
}

// TableName takes a table's name, and returns it as the catalog has it.
func (e *editor) TableName() parse.Token {
	database, name := e.QualifiedName()
	if e.setup && database != "" {
		e.nameDatabase(database)
	}
	known := *e.before
	known.Databases = e.databases
	e.namedIn, name.Text = cmp.Or(database, e.inUse), known.Resolve(database, name.Text)
	return name
}

func (e *editor) nameDatabase(name string) string {
	if !slices.Contains(e.databases, name) {
		e.databases = append(slices.Clip(e.databases), name)
	}
	return name
}

// draft is a table of the coming catalog.
type draft struct {
	*schema.Definition
	table  *schema.Table // built from the definition; its foreign keys are not yet tied
	id     int
	origin schema.Origin
}

// edit gives the draft a definition of its own to change.
func (d *draft) edit() {
	own := *d.Definition
	own.Columns, own.Keys = slices.Clone(own.Columns), slices.Clone(own.Keys)
	own.References, own.Checks = slices.Clone(own.References), slices.Clone(own.Checks)
	own.Triggers = slices.Clone(own.Triggers)
	d.Definition = &own
}

// named finds the draft with exactly this name, or returns nil.
func (e *editor) named(name string) *draft {
	if i := slices.IndexFunc(e.drafts, func(d *draft) bool { return d.Name == name }); i >= 0 {
		return e.drafts[i]
	}
	return nil
}

// existing finds the table that a statement names. It fails and returns nil if there is none.
func (e *editor) existing(name parse.Token) *draft {
	if e.Err() != nil {
		return nil
	}
	if d := e.named(name.Text); d != nil {
		return d
	}
	table, err := e.before.Lookup(name.Text)
	if err == nil {
		if d := e.named(table.Name); d != nil {
			return d
		}
		err = sqlerr.New(1146, "there is no table %s any more", name.Text)
	}
	e.Fail(name, err)
	return nil
}

// take is existing for a table that the statement changes.
func (e *editor) take(name parse.Token) *draft {
	d := e.existing(name)
	if d == nil {
		return nil
	}
	if table := d.origin.Table; table != nil && !slices.Contains(e.result.Changed, table) {
		e.result.Changed = append(e.result.Changed, table)
	}
	d.edit()
	return d
}

func (e *editor) taken(name string) bool {
	return e.named(name) != nil || slices.ContainsFunc(e.others, func(o schema.Other) bool { return o.Name == name })
}

// declaredHere reports whether a place is in this statement, and not in an earlier one.
func (e *editor) declaredHere(pos source.Pos) bool {
	start, end := e.Text.Pos, e.Text.At(len(e.Text.SQL))
	return pos.File == start.File && pos.Line <= end.Line && (pos.Line > start.Line || pos.Line == start.Line && pos.Column > start.Column)
}

// failAt fails at the place of a declaration, or at the statement if an earlier one declared it.
func (e *editor) failAt(pos source.Pos, err error) {
	if !e.declaredHere(pos) && !e.before.Untied {
		pos = e.Text.Pos
	}
	e.Fail(parse.Token{}, &source.Error{Pos: pos, Err: err})
}

func (e *editor) rejectAt(pos source.Pos, number int, format string, args ...any) {
	e.failAt(pos, sqlerr.New(number, format, args...))
}

// refusal makes an error to keep, for a statement that would be affected by what is declared at pos.
func refusal(pos source.Pos, format string, args ...any) error {
	return &source.Error{Pos: pos, Err: sqlerr.Refuse(format, args...)}
}

// optional takes the IF EXISTS or IF NOT EXISTS of a part of a table, if it comes next.
func (e *editor) optional(phrase string) bool {
	if e.Sees(phrase) {
		e.Needs(e.Peek(), dialect.OptionalClauses)
	}
	return e.Accept(phrase)
}

// setupOnly refuses in a session what only a set-up may do.
func (e *editor) setupOnly(at parse.Token, what string) {
	if !e.setup {
		e.Refuse(at, "%s in a session", what)
	}
}
