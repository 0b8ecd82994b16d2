// Package introspect answers questions about the schema: SHOW statements and the tables of information_schema.
// It turns each into a query of constant rows, which the planner takes like any other.
package introspect

import (
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// describer describes some of a catalog's tables.
type describer struct {
	catalog *schema.Catalog
	profile *spec.Profile
	only    string // a table's name, in any letter case; empty for all
}

// row has a constant for each column.
type row = []sqlparser.Expr

var null sqlparser.Expr = &sqlparser.NullVal{}

func text(s string) sqlparser.Expr { return sqlparser.NewStrLiteral(s) }
func number(n int) sqlparser.Expr  { return sqlparser.NewIntLiteral(strconv.Itoa(n)) }

// when returns a constant that is NULL unless it applies.
func when(applies bool, e sqlparser.Expr) sqlparser.Expr {
	if applies {
		return e
	}
	return null
}

func either(first bool, a, b string) sqlparser.Expr {
	if first {
		return text(a)
	}
	return text(b)
}

var dual = []sqlparser.TableExpr{&sqlparser.AliasedTableExpr{Expr: sqlparser.NewTableName("dual")}}

// derived returns a derived table of some rows.
func derived(columns []string, rows []row) *sqlparser.DerivedTable {
	selecting := func(r row) *sqlparser.Select {
		items := make([]sqlparser.SelectExpr, len(columns))
		for i, name := range columns {
			items[i] = &sqlparser.AliasedExpr{Expr: r[i], As: sqlparser.NewIdentifierCI(name)}
		}
		return &sqlparser.Select{SelectExprs: &sqlparser.SelectExprs{Exprs: items}, From: dual}
	}
	if len(rows) == 0 {
		none := selecting(slices.Repeat(row{text("")}, len(columns)))
		none.Limit = &sqlparser.Limit{Rowcount: number(0)}
		return &sqlparser.DerivedTable{Select: none}
	}
	var all sqlparser.TableStatement = selecting(rows[0])
	for _, r := range rows[1:] {
		all = &sqlparser.Union{Left: all, Right: selecting(r)}
	}
	return &sqlparser.DerivedTable{Select: all}
}

const systemSchema = "information_schema"

// maxRows keeps a query of a huge schema from taking minutes to plan.
const maxRows = 5000

// Expand puts a derived table in the place of each table of information_schema that a statement reads.
// It reports whether there was one. Its error is a *sqlerr.Refusal.
func Expand(sql string, ast sqlparser.Statement, catalog *schema.Catalog, profile *spec.Profile) (found bool, err error) {
	if !strings.Contains(strings.ToLower(sql), systemSchema) {
		return false, nil
	}
	for _, query := range parse.Nodes[*sqlparser.Select](ast) {
		for _, source := range parse.TablesOf(query.From...) {
			name, _ := source.Expr.(sqlparser.TableName)
			if !strings.EqualFold(name.Qualifier.String(), systemSchema) {
				continue
			}
			if source.As.IsEmpty() {
				source.As = name.Name
			}
			d := describer{catalog, profile, onlyTable(query, source)}
			if err := d.expand(query, source, strings.ToUpper(name.Name.String())); err != nil {
				return true, err
			}
			found = true
		}
	}
	return found, nil
}

func (d describer) expand(query *sqlparser.Select, source *sqlparser.AliasedTableExpr, name string) error {
	table, known := systemTables[name]
	if !known {
		return sqlerr.Refuse("the table %s.%s", systemSchema, name)
	}
	columns, rows := strings.Fields(table.columns), table.rows(d)
	if len(rows) > maxRows {
		return sqlerr.Refuse("reading more than %d rows of %s.%s, with no TABLE_NAME = '...',", maxRows, systemSchema, name)
	}
	source.Expr, source.Hints = derived(columns, rows), nil
	if !d.profile.Schema.DataDictionary {
		return nil
	}
	for _, item := range query.GetColumns() { // these tables are views, whose columns keep their own spelling
		aliased, ok := item.(*sqlparser.AliasedExpr)
		if !ok || !aliased.As.IsEmpty() {
			continue
		}
		if column, ok := aliased.Expr.(*sqlparser.ColName); ok && slices.Contains(columns, strings.ToUpper(column.Name.String())) {
			column.Name = sqlparser.NewIdentifierCI(strings.ToUpper(column.Name.String()))
		}
	}
	return nil
}

// onlyTable returns the name that a query's WHERE requires of a source's TABLE_NAME, or else nothing.
func onlyTable(query *sqlparser.Select, source *sqlparser.AliasedTableExpr) string {
	if query.Where == nil {
		return ""
	}
	alone := len(parse.TablesOf(query.From...)) == 1
	for _, conjunct := range sqlparser.SplitAndExpression(nil, query.Where.Expr) {
		equality, ok := conjunct.(*sqlparser.ComparisonExpr)
		if !ok || equality.Operator != sqlparser.EqualOp {
			continue
		}
		column, isColumn := equality.Left.(*sqlparser.ColName)
		name, isLiteral := equality.Right.(*sqlparser.Literal)
		if isColumn && isLiteral && name.Type == sqlparser.StrVal && column.Name.EqualString("table_name") &&
			(alone && column.Qualifier.IsEmpty() || column.Qualifier.Name == source.As) {
			return name.Val
		}
	}
	return ""
}

// tables lists the tables that are described, by name.
func (d describer) tables() []*schema.Table {
	tables := slices.DeleteFunc(slices.Clone(d.catalog.Tables), func(t *schema.Table) bool { return !d.wants(d.nameOf(t)) })
	slices.SortFunc(tables, func(a, b *schema.Table) int { return strings.Compare(a.Name, b.Name) })
	return tables
}

func (d describer) wants(name string) bool { return d.only == "" || strings.EqualFold(d.only, name) }

func (d describer) databaseOf(t *schema.Table) string {
	if t.Definition.Database != "" {
		return t.Definition.Database
	}
	return d.catalog.DatabaseName()
}

func (d describer) nameOf(t *schema.Table) string {
	return strings.TrimPrefix(t.Name, t.Definition.Database+".")
}
