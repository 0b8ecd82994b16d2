package introspect

import (
	"cmp"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// showReader reads a SHOW statement.
type showReader struct {
	describer
	*parse.Reader
}

// Show reads a SHOW or a DESCRIBE, and returns the query that answers it. That is nil only after a failure.
func Show(r *parse.Reader, catalog *schema.Catalog) *sqlparser.Select {
	s, first := showReader{describer{catalog: catalog, profile: r.Profile}, r}, r.Next()
	if !first.Is("SHOW") {
		if !s.Peek().IsName() || s.Sees("FORMAT =", "EXTENDED", "PARTITIONS", "ANALYZE") {
			s.Refuse(first, "the statement %s, for anything but a table,", strings.ToUpper(first.Text))
		}
		return s.showColumns(false)
	}
	full := s.Accept("FULL")
	switch {
	case s.Accept("COLUMNS", "FIELDS"):
		s.Expect("FROM", "IN")
		return s.showColumns(full)
	case s.Accept("TABLES"):
		return s.showTables(full)
	case s.Accept("INDEX", "INDEXES", "KEYS"):
		s.Expect("FROM", "IN")
		return s.showIndex()
	case s.Accept("CREATE TABLE"):
		if t := s.table(); t != nil {
			return s.filtered([]string{"Table", "Create Table"}, []row{{text(s.nameOf(t)), text(s.create(t))}})
		}
	case s.Accept("TABLE STATUS"):
		return s.showStatus()
	case s.Accept("VARIABLES", "SESSION VARIABLES", "LOCAL VARIABLES"):
		return s.showVariables(sqlparser.SessionScope)
	case s.Accept("GLOBAL VARIABLES"):
		return s.showVariables(sqlparser.GlobalScope)
	case s.Accept("DATABASES", "SCHEMAS"):
		return s.filtered([]string{"Database"}, pick(s.schemata(), 1))
	case s.Accept("ENGINES", "STORAGE ENGINES"):
		return s.filtered(strings.Fields("Engine Support Comment Transactions XA Savepoints"), systemTables["ENGINES"].rows(s.describer))
	case s.Accept("WARNINGS", "ERRORS"): // the model keeps none
		if s.Accept("LIMIT") {
			s.Rest()
		}
		return s.filtered([]string{"Level", "Code", "Message"}, nil)
	default:
		s.Refuse(first, "the statement SHOW %s", strings.ToUpper(s.Peek().Text))
	}
	return nil
}

// pick returns some columns of rows.
func pick(rows []row, columns ...int) []row {
	picked := make([]row, len(rows))
	for i, r := range rows {
		for _, column := range columns {
			picked[i] = append(picked[i], r[column])
		}
	}
	return picked
}

// filtered reads the LIKE or WHERE that may end the statement.
func (s showReader) filtered(columns []string, rows []row) *sqlparser.Select {
	query := &sqlparser.Select{
		SelectExprs: &sqlparser.SelectExprs{Exprs: []sqlparser.SelectExpr{&sqlparser.StarExpr{}}},
		From:        []sqlparser.TableExpr{&sqlparser.AliasedTableExpr{Expr: derived(columns, rows), As: sqlparser.NewIdentifierCS("shown")}},
	}
	if s.Accept("LIKE") {
		like := &sqlparser.ComparisonExpr{Operator: sqlparser.LikeOp, Left: sqlparser.NewColName(columns[0]), Right: text(s.Value("a pattern").Text)}
		query.Where = sqlparser.NewWhere(sqlparser.WhereClause, like)
	} else if s.Accept("WHERE") {
		query.Where = sqlparser.NewWhere(sqlparser.WhereClause, s.Expr(s.Rest()))
	}
	return query
}

func (s showReader) database() string {
	if s.Accept("FROM", "IN") {
		return s.Name("a database's name").Text
	}
	return ""
}

func (s showReader) table() *schema.Table {
	database, name := s.QualifiedName()
	t, err := s.catalog.Lookup(s.catalog.Named(cmp.Or(s.database(), database), name.Text))
	s.Fail(name, err)
	return t
}

func (s showReader) showColumns(full bool) *sqlparser.Select {
	t := s.table()
	if t == nil {
		return nil
	}
	var rows []row
	for _, c := range s.columnsOf(t) {
		rows = append(rows, row{
			text(c.Name), text(c.typeName()), c.collation(), either(c.NotNull, "NO", "YES"), text(KeyOf(t, c.Name)),
			c.shownDefault(), c.extra(), text(privileges), text(""),
		})
	}
	if full {
		return s.filtered(strings.Fields("Field Type Collation Null Key Default Extra Privileges Comment"), rows)
	}
	return s.filtered(strings.Fields("Field Type Null Key Default Extra"), pick(rows, 0, 1, 3, 4, 5, 6))
}

// tablesIn returns the rows of information_schema.TABLES for a database. One that the set-up never named is the one in use.
func (s showReader) tablesIn(database string) []row {
	if !slices.Contains(s.catalog.Databases, database) {
		database = s.catalog.DatabaseName()
	}
	return slices.DeleteFunc(s.tableRows(), func(r row) bool { return r[1].(*sqlparser.Literal).Val != database })
}

func (s showReader) showTables(full bool) *sqlparser.Select {
	database := cmp.Or(s.database(), s.catalog.DatabaseName())
	label := "Tables_in_" + database
	if s.Sees("LIKE") {
		label += " (" + s.Ahead(1).Text + ")"
	}
	if full {
		return s.filtered([]string{label, "Table_type"}, pick(s.tablesIn(database), 2, 3))
	}
	return s.filtered([]string{label}, pick(s.tablesIn(database), 2))
}

func (s showReader) showStatus() *sqlparser.Select {
	rows := s.tablesIn(s.database())
	for i, r := range rows {
		rows[i] = slices.Concat(r[2:3], r[4:])
	}
	return s.filtered(strings.Fields(`Name Engine Version Row_format Rows Avg_row_length Data_length Max_data_length Index_length
		Data_free Auto_increment Create_time Update_time Check_time Collation Checksum Create_options Comment`), rows)
}

func (s showReader) showIndex() *sqlparser.Select {
	t := s.table()
	if t == nil {
		return nil
	}
	columns := strings.Fields("Table Non_unique Key_name Seq_in_index Column_name Collation Cardinality Sub_part Packed Null Index_type Comment Index_comment")
	if s.profile.Schema.DataDictionary {
		columns = append(columns, "Visible", "Expression")
	}
	rows := s.statistics(t)
	for i, r := range rows {
		rows[i] = slices.Concat(r[2:4], r[5:])
	}
	return s.filtered(columns, rows)
}

func (s showReader) showVariables(scope sqlparser.Scope) *sqlparser.Select {
	var rows []row
	for _, v := range s.profile.Values.Variables {
		var shown sqlparser.Expr = &sqlparser.Variable{Scope: scope, Name: sqlparser.NewIdentifierCI(v.Name)}
		switch {
		case v.Global || scope == sqlparser.GlobalScope:
			shown = text(v.Value)
		case v.Kind == dialect.SwitchVariable:
			shown = sqlparser.NewFuncExpr("if", shown, text("ON"), text("OFF"))
		default:
			shown = sqlparser.NewFuncExpr("concat_ws", text(""), shown)
		}
		rows = append(rows, row{text(v.Name), shown})
	}
	return s.filtered([]string{"Variable_name", "Value"}, rows)
}
