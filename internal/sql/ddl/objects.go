package ddl

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// otherObject reads DDL about something other than a table or an index. None of these is modelled, but
// a set-up may define them: the catalog remembers enough to refuse a statement that they would affect.
func (e *editor) otherObject(verb parse.Token) {
	kinds := []string{
		"TRIGGER", "VIEW", "SEQUENCE", "TEMPORARY", "DATABASE", "SCHEMA",
		"PROCEDURE", "FUNCTION", "EVENT", "PACKAGE", "USER", "ROLE", "TABLESPACE", "SERVER",
	}
	if e.Sees("ALGORITHM", "DEFINER", "SQL SECURITY", "AGGREGATE") {
		e.Until(kinds...)
	}
	if !e.Sees(kinds...) {
		e.Expected("TABLE, INDEX or another kind of object")
	}
	kind := strings.ToUpper(e.Next().Text)
	if kind == "TEMPORARY" {
		e.Expect("TABLE", "TABLES")
		kind = "TEMPORARY TABLE"
	}
	e.setupOnly(verb, strings.ToUpper(verb.Text)+" "+kind)
	e.Accept("IF EXISTS", "IF NOT EXISTS")
	switch named := kind == "VIEW" || kind == "SEQUENCE" || kind == "TEMPORARY TABLE"; {
	case kind == "TRIGGER" && verb.Is("CREATE"):
		e.createTrigger(verb)
	case kind == "TRIGGER" && verb.Is("DROP"):
		e.dropTrigger(e.TableName().Text)
	case named && verb.Is("CREATE"):
		e.createOther(e.TableName(), strings.ToLower(kind))
	case named && verb.Is("DROP"):
		for more := true; more; more = e.Accept(",") {
			e.dropOther(e.TableName().Text, strings.ToLower(kind))
		}
	case kind == "DATABASE" || kind == "SCHEMA":
		e.database(verb)
	}
	e.Rest()
}

func (e *editor) createTrigger(verb parse.Token) {
	name := e.TableName().Text
	e.Expect("BEFORE", "AFTER")
	event := e.Peek()
	e.Expect("INSERT", "UPDATE", "DELETE")
	e.Expect("ON")
	e.dropTrigger(name)
	if d := e.take(e.TableName()); d != nil {
		d.Triggers = append(d.Triggers, schema.Trigger{Name: name, Pos: e.Pos(verb), Event: strings.ToUpper(event.Text)})
		e.build(d)
	}
}

func (e *editor) dropTrigger(name string) {
	for _, d := range e.drafts {
		if i := slices.IndexFunc(d.Triggers, func(t schema.Trigger) bool { return t.Name == name }); i >= 0 {
			d.edit()
			d.Triggers = slices.Delete(d.Triggers, i, i+1)
			e.build(d)
		}
	}
}

func (e *editor) createOther(name parse.Token, kind string) {
	if e.named(name.Text) != nil && kind != "temporary table" {
		e.Reject(name, 1050, "the table %s already exists", name.Text)
	}
	e.dropOther(name.Text, kind)
	e.others = append(e.others, schema.Other{Name: name.Text, Kind: kind})
}

func (e *editor) dropOther(name, kind string) bool {
	i := slices.Index(e.others, schema.Other{Name: name, Kind: kind})
	if i >= 0 {
		e.others = slices.Delete(e.others, i, i+1)
	}
	return i >= 0
}

// database follows the one thing about a database that bears on its tables: their default collation.
func (e *editor) database(verb parse.Token) {
	if verb.Is("DROP") {
		if len(e.drafts) > 0 {
			e.Refuse(verb, "DROP DATABASE after tables are defined")
		}
		return
	}
	var options tableOptions
	for !e.Done() {
		if !e.collationOption(&options) {
			e.Next()
		}
	}
	d := &draft{Definition: &schema.Definition{Collation: e.databaseCollation()}}
	e.applyCollation(d, options)
	e.Fail(verb, d.Unmodelled)
	e.collation = d.Collation
}
