package compile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

func (c *compiler) query(text source.Text) (*plan.Statement, error) {
	inside := c.inside
	inside.CreatesOnly = false
	s, err := inside.Statement(text, c.catalog, inside)
	if err == nil && len(s.Columns) == 0 {
		err = &source.Error{Pos: text.Pos, Err: sqlerr.Refuse("a table made from a query that gives no columns")}
	}
	return s, err
}

// columnsOf returns the columns of a table that is made from a query.
func columnsOf(query *plan.Statement, pos source.Pos, rules *dialect.ValueRules) (columns []schema.ColumnDefinition) {
	for _, from := range query.Columns {
		column := schema.ColumnDefinition{Name: from.Name, Pos: pos, Type: from.Type.ForColumn(rules), NotNull: from.NotNull}
		if from.Origin != nil {
			own := from.Table.Definition.Columns[from.Origin.ID]
			column.Type, column.Default = own.Type, own.Default
			if own.Auto {
				column.Default = sqlparser.NewIntLiteral("0")
			}
		}
		if column.Type.Kind == value.Dynamic {
			column.Type.Kind, column.Type.Length = value.VarChar, math.MaxUint16
			column.Type.Collation = value.DefaultCollation(rules)
		}
		columns = append(columns, column)
	}
	return columns
}

// filling is a CREATE TABLE ... SELECT.
type filling struct {
	name                parse.Token
	temporary, optional bool
	query               source.Text
}

func (c *compiler) filling() (f filling, ok bool) {
	r := *c.Reader
	f.temporary = r.Sees("CREATE TEMPORARY")
	if !r.Accept("CREATE TABLE", "CREATE TEMPORARY TABLE") {
		return f, false
	}
	f.optional = r.Accept("IF NOT EXISTS")
	f.name = r.TableName()
	for !r.Done() && (!r.Sees(ddl.QueryStarts...) || r.Sees("WITH SYSTEM")) {
		if r.Sees("(") {
			r.Group()
		} else {
			r.Next()
		}
	}
	r.Accept("AS")
	f.query = r.Source(r.Rest())
	return f, f.query.SQL != ""
}

func (c *compiler) fill(f filling) *plan.Statement {
	query, err := c.query(f.query)
	if err != nil {
		return c.whole(nil, err)
	}
	name := f.name.Text
	switch exists := c.catalog.TemporaryTable(name) != nil || !f.temporary && c.catalog.Table(name) != nil; {
	case exists && f.optional && f.temporary:
		return c.whole(noEffect(), nil)
	case exists && f.optional:
		return c.whole(&plan.Statement{Kind: plan.Commit}, nil)
	case f.temporary && slices.ContainsFunc(query.Tables, func(use plan.TableUse) bool { return use.Table.Name == name }),
		!f.temporary && (c.catalog.TemporaryTable(name) != nil || c.catalog.HasNamesakes()):
		c.Refuse(f.name, "CREATE TABLE ... SELECT where another table has the same name")
		return nil
	case exists:
		c.inside.CreatesOnly = true // which fails
		return c.defineAny()
	}
	names := make([]string, len(query.Columns))
	for i, column := range query.Columns {
		names[i] = parse.Quote(column.Name)
	}
	insert := source.Text{SQL: fmt.Sprintf("INSERT INTO %s (%s) %s", parse.Quote(name), strings.Join(names, ", "), f.query.SQL), Pos: c.Text.Pos}
	return c.whole(plan.CompileFilling(plan.Filling{Text: c.Text, Table: name, Temporary: f.temporary, Insert: insert}, c.catalog, c.Profile, c.inside))
}
