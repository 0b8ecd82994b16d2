package ddl

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// Append is a shortcut for dumps of many tables, where making the catalog anew for each statement would take
// quadratic time. It takes a set-up's statement that creates a table, adds a trigger to that table, or does nothing.
// It copies no other table, so foreign keys and the names of constraints are left for Tie to resolve and check.
// For any other statement it returns nil, and takes nothing.
func Append(r *parse.Reader, catalog *schema.Catalog) *schema.Change {
	trial := *r
	e := newEditor(&trial, catalog, true)
	change := &schema.Change{Catalog: catalog}
	switch {
	case e.Accept("DROP TABLE IF EXISTS"):
		if !e.isFree(e.TableName().Text) {
			return nil
		}
	case e.Accept("ALTER TABLE"):
		if catalog.Table(e.TableName().Text) == nil || !e.Accept("DISABLE KEYS", "ENABLE KEYS") {
			return nil
		}
	case e.Accept("CREATE TABLE IF NOT EXISTS", "CREATE TABLE"):
		name := e.TableName()
		if !e.isFree(name.Text) || slices.ContainsFunc(catalog.Tables, func(t *schema.Table) bool { return t.ID >= len(catalog.Tables) }) {
			return nil
		}
		if d := e.newTable(name); d.table != nil {
			change = e.appended(d.table)
		}
	case e.triggersLastTable():
		change = e.amendLastTable()
	default:
		return nil
	}
	if e.Finish() != nil { // Read says what is wrong
		return nil
	}
	*r = trial
	return change
}

func (e *editor) isFree(name string) bool { return e.before.Table(name) == nil && !e.taken(name) }

func (e *editor) appended(table *schema.Table) *schema.Change {
	catalog := *e.before
	table.ID = len(catalog.Tables)
	catalog.Tables, catalog.Databases = append(slices.Clip(catalog.Tables), table), e.databases
	catalog.Sum, catalog.Untied = catalog.Sum.Then(table.Sum), true
	return &schema.Change{Catalog: &catalog, Appends: true, Named: []*schema.Table{table}}
}

// triggersLastTable reports whether the statement gives a trigger with a new name to the table that was last appended.
func (e *editor) triggersLastTable() bool {
	o, tables := parse.ObjectOf(e.Text, e.Profile), e.before.Tables
	hasIt := func(t *schema.Table) bool { return triggerNamed(t.Definition.Triggers, o.Name) >= 0 }
	return e.before.Untied && len(e.before.Databases) <= 1 && o.Table == tables[len(tables)-1].Name &&
		!e.Sees("CREATE OR REPLACE") && !slices.ContainsFunc(tables, hasIt)
}

func (e *editor) amendLastTable() *schema.Change {
	catalog, at := *e.before, len(e.before.Tables)-1
	old := catalog.Tables[at]
	d := &draft{Definition: old.Definition, table: old, id: old.ID, origin: schema.Origin{Table: old}}
	e.drafts = []*draft{d}
	e.otherObject(e.Next())
	catalog.Tables = append(slices.Clone(catalog.Tables[:at]), untied(d.table, old.ID))
	catalog.Sum = catalog.Sum.Then(d.table.Sum)
	return &schema.Change{Catalog: &catalog, Appends: true}
}

// Tie does for an Untied catalog what Append has put off.
func Tie(catalog *schema.Catalog, profile *spec.Profile) (*schema.Change, error) {
	e := newEditor(parse.NewReader(source.Text{}, profile), catalog, true)
	e.draftTables()
	return e.change(), e.Err()
}

// CheckParents fails for a foreign key whose parent table was never defined, unless it is excused.
func CheckParents(catalog *schema.Catalog, excused func(child *schema.Table, r schema.Reference) bool) error {
	for _, child := range catalog.Tables {
		if !slices.ContainsFunc(child.ForeignKeys, func(key *schema.ForeignKey) bool { return key.Parent == nil }) {
			continue
		}
		for _, r := range child.Definition.References {
			if catalog.Table(r.Parent) == nil && !excused(child, r) {
				return &source.Error{Pos: r.Pos, Err: sqlerr.New(1824, "the foreign key %s refers to %s, and there is no such table%s",
					r.Name, r.Parent, cmp.Or(schema.DidYouMean(r.Parent, catalog.Names()), "; define it, or SET foreign_key_checks = 0 first"))}
			}
		}
	}
	return nil
}
