package ddl

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// otherObject reads DDL about something other than a table or an index. A set-up may define these:
// the catalog remembers enough to read a view or run a stored program, and to refuse a statement that the others would affect.
func (e *editor) otherObject(verb parse.Token) {
	kinds := []string{
		"TRIGGER", "VIEW", "SEQUENCE", "DATABASE", "SCHEMA",
		"PROCEDURE", "FUNCTION", "EVENT", "PACKAGE", "USER", "ROLE", "TABLESPACE", "SERVER",
	}
	kept := e.Sees("ALGORITHM = TEMPTABLE")
	if e.Sees("ALGORITHM", "DEFINER", "SQL SECURITY", "AGGREGATE") {
		e.Until(kinds...)
	}
	if !e.Sees(kinds...) {
		e.Expected("TABLE, INDEX or another kind of object")
	}
	kind := strings.ToUpper(e.Next().Text)
	if kind != "TRIGGER" {
		e.setupOnly(verb, strings.ToUpper(verb.Text)+" "+kind)
	}
	optional := e.Accept("IF EXISTS", "IF NOT EXISTS")
	switch named := kind == "VIEW" || kind == "SEQUENCE"; {
	case kind == "TRIGGER" && verb.Is("CREATE"):
		e.createTrigger(optional)
	case kind == "TRIGGER" && verb.Is("DROP"):
		name := e.Reader.TableName()
		found := e.dropTrigger(name.Text)
		if !found && !optional {
			e.Reject(name, 1360, "there is no trigger %s", name.Text)
		}
	case (kind == "PROCEDURE" || kind == "FUNCTION") && !verb.Is("ALTER"):
		e.defineRoutine(verb, kind == "FUNCTION", optional)
	case named && verb.Is("CREATE"):
		other := schema.Other{Kind: strings.ToLower(kind)}
		name := e.TableName()
		other.Name = name.Text
		if kind == "VIEW" && !kept {
			other.View = e.viewQuery()
		}
		e.createOther(name, other)
	case kind == "VIEW" && verb.Is("ALTER"):
		name := e.TableName()
		e.createOther(name, schema.Other{Name: name.Text, Kind: "view", View: e.viewQuery()})
	case named && verb.Is("DROP"):
		for more := true; more; more = e.Accept(",") {
			e.dropOther(e.TableName().Text, strings.ToLower(kind))
		}
	case kind == "DATABASE" || kind == "SCHEMA":
		e.database(verb)
	}
	e.Rest()
}

// viewQuery returns nil for a query that cannot be read, which matters only once the view is used.
func (e *editor) viewQuery() *sqlparser.CommonTableExpr {
	view, trial := &sqlparser.CommonTableExpr{}, *e.Reader
	for more := trial.Accept("("); more; more = trial.Accept(",") {
		view.Columns = append(view.Columns, sqlparser.NewIdentifierCI(trial.Name("a column's name").Text))
	}
	trial.Accept(")")
	trial.Expect("AS")
	view.Subquery, _ = trial.Query().AST.(sqlparser.TableStatement)
	if trial.Finish() != nil || view.Subquery == nil {
		return nil
	}
	return view
}

func (e *editor) createOther(name parse.Token, other schema.Other) {
	if e.named(name.Text) != nil {
		e.Reject(name, 1050, "the table %s already exists", name.Text)
	}
	e.dropOther(other.Name, other.Kind)
	e.others = append(e.others, other)
}

func (e *editor) dropOther(name, kind string) bool {
	i := slices.IndexFunc(e.others, func(o schema.Other) bool { return o.Name == name && o.Kind == kind })
	if i >= 0 {
		e.others = slices.Delete(e.others, i, i+1)
	}
	return i >= 0
}

// database follows the one thing about a database that bears on its tables: their default collation.
func (e *editor) database(verb parse.Token) {
	name := e.optionalName().Text
	if verb.Is("CREATE") {
		e.nameDatabase(name)
	}
	if verb.Is("DROP") {
		if slices.ContainsFunc(e.drafts, func(d *draft) bool { return d.Database == "" || d.Database == name }) {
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
