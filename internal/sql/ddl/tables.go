package ddl

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

func (e *editor) create(verb parse.Token) {
	replace := e.Accept("OR REPLACE")
	if replace && e.Sees("TABLE", "INDEX", "UNIQUE") {
		e.Needs(verb, dialect.ReplacingTables)
	}
	switch {
	case e.Accept("TABLE"):
		e.createTable(replace)
	case e.Sees("INDEX", "UNIQUE", "FULLTEXT", "SPATIAL"):
		e.createIndex(replace)
	default:
		e.otherObject(verb)
	}
}

func (e *editor) drop(verb parse.Token) {
	switch {
	case e.Accept("TABLE", "TABLES"):
		e.dropTables()
	case e.Accept("INDEX"):
		e.dropIndex()
	default:
		e.otherObject(verb)
	}
}

func (e *editor) createTable(replace bool) {
	optional := e.Accept("IF NOT EXISTS")
	name := e.TableName()
	if replace && e.named(name.Text) != nil {
		e.dropTable(name)
		e.refuseOrphans("replacing")
	}
	if e.taken(name.Text) {
		if !optional {
			e.Reject(name, 1050, "the table %s already exists", name.Text)
		}
		e.Rest()
		return
	}
	d := e.newTable(name)
	used := make(map[int]bool, len(e.drafts))
	for _, other := range e.drafts {
		used[other.id] = true
	}
	for used[d.id] {
		d.id++
	}
	e.drafts = append(e.drafts, d)
}

// newTable takes what follows a new table's name.
func (e *editor) newTable(name parse.Token) *draft {
	d := &draft{origin: schema.Origin{Rebuilt: true}, Definition: &schema.Definition{
		Name: name.Text, Database: e.namedIn, AutoStart: 1, Collation: e.databaseCollation(),
	}}
	if e.Sees("LIKE", "( LIKE") {
		e.copyDefinition(d)
	} else {
		e.tableBody(d)
	}
	e.build(d)
	return d
}

func (e *editor) databaseCollation() *value.Collation {
	if e.collation != nil {
		return e.collation
	}
	return value.DefaultCollation(&e.Profile.Values)
}

func (e *editor) copyDefinition(d *draft) {
	wrapped := e.Accept("(")
	e.Expect("LIKE")
	model := e.existing(e.TableName())
	if wrapped {
		e.Expect(")")
	}
	if model == nil {
		return
	}
	e.result.Read = append(e.result.Read, model.table)
	name, database := d.Name, d.Database
	d.Definition = model.Definition
	d.edit()
	d.Name, d.Database, d.AutoStart, d.References, d.Triggers = name, database, 1, nil, nil
	if e.rules.ChecksBelongToSchema {
		for i := range d.Checks {
			d.Checks[i].Name = e.checkPrefix(name) + strconv.Itoa(i+1)
		}
	}
}

func (e *editor) tableBody(d *draft) {
	var body declarations
	if !e.Sees("( SELECT") && e.Accept("(") {
		for more := true; more; more = e.Accept(",") {
			if !e.constraint(&body) {
				body.columns = append(body.columns, e.column(&body))
			}
		}
		if !e.Accept(")") {
			e.Expected("a comma or )")
		}
	}
	var options tableOptions
	for e.tableOption(d, &options) {
		e.Accept(",")
	}
	var selected []schema.ColumnDefinition
	switch {
	case e.Sees("IGNORE", "REPLACE"), e.Sees(QueryStarts...) && e.options.Selected == nil:
		e.Refuse(e.Peek(), "this form of CREATE TABLE ... SELECT")
	case e.Sees(QueryStarts...):
		selected = e.options.Selected(e.Reader)
	case len(body.columns) == 0:
		e.Expected("( and the table's columns")
	}
	e.applyCollation(d, options)
	for _, column := range body.columns {
		d.Columns = append(d.Columns, e.settle(d, column, d.Columns))
	}
	for _, column := range selected { // they come last, and a declaration of one goes before the query's
		if at := columnNamed(d.Columns, column.Name); at >= 0 {
			column = d.Columns[at]
			d.Columns = slices.Delete(d.Columns, at, at+1)
		}
		d.Columns = append(d.Columns, column)
	}
	e.declare(d, body)
}

func (e *editor) dropTables() {
	optional := e.Accept("IF EXISTS")
	for more := true; more; more = e.Accept(",") {
		switch name := e.TableName(); {
		case e.dropOther(name.Text, "sequence"):
		case optional && e.named(name.Text) == nil:
		case e.before.Table(name.Text) == nil:
			e.Reject(name, 1051, "there is no table %s to drop", name.Text)
		default:
			e.dropTable(name)
		}
	}
	e.Accept("RESTRICT", "CASCADE")
	e.refuseOrphans("dropping")
}

func (e *editor) dropTable(name parse.Token) {
	dropped := e.take(name)
	e.drafts = slices.DeleteFunc(e.drafts, func(d *draft) bool { return d == dropped })
}

// refuseOrphans refuses to take a parent's rows away, which a server allows only while foreign_key_checks is off.
func (e *editor) refuseOrphans(doing string) {
	for _, table := range e.result.Changed {
		for _, key := range table.ReferencedBy {
			if !slices.Contains(e.result.Changed, key.Child.Table) {
				e.setupOnly(parse.Token{}, doing+" a table that a foreign key refers to")
			}
		}
	}
}

func (e *editor) truncate() {
	e.Accept("TABLE")
	if d := e.take(e.TableName()); d != nil {
		e.refuseOrphans("truncating")
		d.AutoStart, d.origin = 1, schema.Origin{Rebuilt: true, Emptied: e.rules.TruncateKeepsIndexes}
		e.build(d)
	}
}

func (e *editor) renameTables() {
	for more := true; more; more = e.Accept(",") {
		d := e.take(e.TableName())
		e.Expect("TO")
		name := e.TableName()
		if e.Err() == nil {
			e.rename(d, name)
			e.build(d)
		}
	}
	// A server takes its metadata locks in order of name.
	slices.SortFunc(e.result.Changed, func(a, b *schema.Table) int { return strings.Compare(a.Name, b.Name) })
}

// rename renames a table. Foreign keys follow it, and so do the names made from its own.
func (e *editor) rename(d *draft, name parse.Token) {
	if e.taken(name.Text) {
		e.Reject(name, 1050, "the table %s already exists", name.Text)
	}
	for i, reference := range d.References {
		if number, made := strings.CutPrefix(reference.Name, d.Name+foreignKeyInfix); made {
			d.References[i].Name = name.Text + foreignKeyInfix + number
		}
	}
	for i, check := range d.Checks {
		if number, made := strings.CutPrefix(check.Name, e.checkPrefix(d.Name)); made && e.rules.ChecksBelongToSchema {
			d.Checks[i].Name = e.checkPrefix(name.Text) + number
		}
	}
	e.editReferencesTo(d, func(reference *schema.Reference) { reference.Parent = name.Text })
	d.Name, d.Database = name.Text, e.namedIn
}

// editReferencesTo changes each foreign key whose parent is the table. The caller builds that table itself.
func (e *editor) editReferencesTo(parent *draft, edit func(*schema.Reference)) {
	refers := func(r schema.Reference) bool {
		return r.Parent == parent.Name || e.named(r.Parent) == nil && strings.EqualFold(r.Parent, parent.Name)
	}
	for _, child := range e.drafts {
		if !slices.ContainsFunc(child.References, refers) {
			continue
		}
		child.edit()
		for i, reference := range child.References {
			if refers(reference) {
				edit(&child.References[i])
			}
		}
		if child != parent {
			e.build(child)
		}
	}
}

// QueryStarts are what the query of a CREATE TABLE ... SELECT can start with.
var QueryStarts = []string{"AS", "SELECT", "( SELECT", "WITH"}

// Temporary takes a temporary table's name and definition. It returns nil after a failure.
func Temporary(r *parse.Reader, catalog *schema.Catalog, o Options) *schema.Table {
	e := newEditor(r, catalog, false)
	e.options = o
	e.draftTables()
	for _, own := range catalog.Temporary { // for LIKE
		e.drafts = slices.Insert(e.drafts, 0, &draft{Definition: own.Definition, table: own})
	}
	d := e.newTable(e.Reader.TableName())
	if len(d.References) > 0 {
		e.Refuse(parse.Token{}, "a foreign key of a temporary table")
	}
	if e.Finish() != nil {
		return nil
	}
	d.table.ID, d.table.Temporary = math.MaxInt32, true
	return d.table
}
