package introspect

import (
	"fmt"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// create writes a table as SHOW CREATE TABLE does, without its comments and its counter.
func (d describer) create(t *schema.Table) string {
	var lines []string
	for _, c := range d.columnsOf(t) {
		lines = append(lines, c.declaration())
	}
	for _, key := range t.Definition.Keys {
		lines = append(lines, declareKey(t, key))
	}
	for _, r := range t.Definition.References {
		line := fmt.Sprintf("CONSTRAINT %s FOREIGN KEY %s REFERENCES %s %s", parse.Quote(r.Name), list(r.Columns), parse.Quote(r.Parent), list(r.ParentColumns))
		lines = append(lines, line+clause(r.OnDelete != schema.Restrict, "ON DELETE "+actions[r.OnDelete])+
			clause(r.OnUpdate != schema.Restrict, "ON UPDATE "+actions[r.OnUpdate]))
	}
	for _, check := range t.Definition.Checks {
		line := fmt.Sprintf("CONSTRAINT %s CHECK (%s)", parse.Quote(check.Name), sqlparser.String(check.Expr))
		lines = append(lines, line+clause(check.Unenforced, "/*!80016 NOT ENFORCED */"))
	}
	collation := t.Definition.Collation
	return fmt.Sprintf("CREATE TABLE %s (\n  %s\n) ENGINE=InnoDB DEFAULT CHARSET=%s COLLATE=%s",
		parse.Quote(d.nameOf(t)), strings.Join(lines, ",\n  "), collation.Charset(), collation.Name())
}

func clause(applies bool, words string) string {
	if applies {
		return " " + words
	}
	return ""
}

func list(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = parse.Quote(name)
	}
	return "(" + strings.Join(quoted, ", ") + ")"
}

func (c column) declaration() string {
	line := parse.Quote(c.Name) + " " + c.typeName()
	if c.isText() && c.Type.Collation != c.table.Definition.Collation {
		line += " CHARACTER SET " + c.Type.Collation.Charset() + " COLLATE " + c.Type.Collation.Name()
	}
	if c.Generated != nil {
		line += " GENERATED ALWAYS AS (" + sqlparser.String(c.Generated) + ")" + clause(c.Stored, "STORED") + clause(!c.Stored, "VIRTUAL")
	}
	line += clause(c.NotNull, "NOT NULL") + clause(!c.NotNull && c.Type.Kind == value.Timestamp, "NULL")
	switch spelt, constant := c.defaultOf(); {
	case constant:
		line += " DEFAULT " + quoted(spelt)
	case spelt == c.clock() || spelt != "" && c.Type.Kind == value.Bit:
		line += " DEFAULT " + spelt
	case spelt != "":
		line += " DEFAULT (" + spelt + ")"
	case !c.NotNull && c.Generated == nil && c.Type.Kind != value.Text:
		line += " DEFAULT NULL"
	}
	return line + clause(c.OnUpdate != nil, "ON UPDATE "+c.clock()) + clause(c.Auto, "AUTO_INCREMENT") + clause(c.Invisible, "INVISIBLE")
}

var keyWords = [...]string{schema.UniqueKey: "UNIQUE KEY", schema.PlainKey: "KEY", schema.SpatialKey: "SPATIAL KEY", schema.FullTextKey: "FULLTEXT KEY"}

func declareKey(t *schema.Table, key schema.Key) string {
	parts := make([]string, len(key.Parts))
	for i, part := range key.Parts {
		parts[i] = parse.Quote(part.Column)
		if expression, computed := expressionOf(t, part); computed {
			parts[i] = "(" + expression + ")"
		}
		if part.Prefix > 0 {
			parts[i] += fmt.Sprintf("(%d)", part.Prefix)
		}
		parts[i] += clause(part.Descending, "DESC")
	}
	head := "PRIMARY KEY"
	if key.Kind != schema.PrimaryKey {
		head = keyWords[key.Kind] + " " + parse.Quote(key.Name)
	}
	return head + " (" + strings.Join(parts, ",") + ")" + clause(key.Invisible, "/*!80000 INVISIBLE */")
}
