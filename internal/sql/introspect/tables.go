package introspect

import (
	"cmp"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// systemTables are the tables of information_schema, with MySQL 8's columns. Sizes, dates and counts of rows are NULL.
var systemTables = map[string]struct {
	columns string
	rows    func(describer) []row
}{
	"SCHEMATA": {"CATALOG_NAME SCHEMA_NAME DEFAULT_CHARACTER_SET_NAME DEFAULT_COLLATION_NAME SQL_PATH DEFAULT_ENCRYPTION", describer.schemata},
	"TABLES": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME TABLE_TYPE ENGINE VERSION ROW_FORMAT TABLE_ROWS AVG_ROW_LENGTH DATA_LENGTH
		MAX_DATA_LENGTH INDEX_LENGTH DATA_FREE AUTO_INCREMENT CREATE_TIME UPDATE_TIME CHECK_TIME TABLE_COLLATION CHECKSUM
		CREATE_OPTIONS TABLE_COMMENT`, describer.tableRows},
	"COLUMNS": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME ORDINAL_POSITION COLUMN_DEFAULT IS_NULLABLE DATA_TYPE
		CHARACTER_MAXIMUM_LENGTH CHARACTER_OCTET_LENGTH NUMERIC_PRECISION NUMERIC_SCALE DATETIME_PRECISION CHARACTER_SET_NAME
		COLLATION_NAME COLUMN_TYPE COLUMN_KEY EXTRA PRIVILEGES COLUMN_COMMENT GENERATION_EXPRESSION SRS_ID`, each(describer.columns)},
	"STATISTICS": {`TABLE_CATALOG TABLE_SCHEMA TABLE_NAME NON_UNIQUE INDEX_SCHEMA INDEX_NAME SEQ_IN_INDEX COLUMN_NAME COLLATION
		CARDINALITY SUB_PART PACKED NULLABLE INDEX_TYPE COMMENT INDEX_COMMENT IS_VISIBLE EXPRESSION`, each(describer.statistics)},
	"TABLE_CONSTRAINTS": {"CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_SCHEMA TABLE_NAME CONSTRAINT_TYPE ENFORCED", each(describer.constraints)},
	"KEY_COLUMN_USAGE": {`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME TABLE_CATALOG TABLE_SCHEMA TABLE_NAME COLUMN_NAME
		ORDINAL_POSITION POSITION_IN_UNIQUE_CONSTRAINT REFERENCED_TABLE_SCHEMA REFERENCED_TABLE_NAME REFERENCED_COLUMN_NAME`, each(describer.keyColumns)},
	"REFERENTIAL_CONSTRAINTS": {`CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME UNIQUE_CONSTRAINT_CATALOG UNIQUE_CONSTRAINT_SCHEMA
		UNIQUE_CONSTRAINT_NAME MATCH_OPTION UPDATE_RULE DELETE_RULE TABLE_NAME REFERENCED_TABLE_NAME`, each(describer.references)},
	"CHECK_CONSTRAINTS":                     {"CONSTRAINT_CATALOG CONSTRAINT_SCHEMA CONSTRAINT_NAME CHECK_CLAUSE", each(describer.checks)},
	"VIEWS":                                 {"TABLE_CATALOG TABLE_SCHEMA TABLE_NAME VIEW_DEFINITION", describer.views},
	"COLLATION_CHARACTER_SET_APPLICABILITY": {"COLLATION_NAME CHARACTER_SET_NAME", describer.collations},
	"ENGINES": {"ENGINE SUPPORT COMMENT TRANSACTIONS XA SAVEPOINTS", func(describer) []row {
		return []row{{text("InnoDB"), text("DEFAULT"), text(""), text("YES"), text("YES"), text("YES")}}
	}},
}

func each(rowsOf func(describer, *schema.Table) []row) func(describer) []row {
	return func(d describer) (rows []row) {
		for _, t := range d.tables() {
			rows = append(rows, rowsOf(d, t)...)
		}
		return rows
	}
}

func (d describer) databases() []string {
	return slices.Compact(slices.Sorted(slices.Values(append([]string{d.catalog.DatabaseName(), systemSchema}, d.catalog.Databases...))))
}

func (d describer) schemata() (rows []row) {
	collation := cmp.Or(d.catalog.Collation, value.DefaultCollation(&d.profile.Values))
	for _, name := range d.databases() {
		rows = append(rows, row{text("def"), text(name), text(collation.Charset()), text(collation.Name()), null, text("NO")})
	}
	return rows
}

// collations lists only those that the schema uses.
func (d describer) collations() (rows []row) {
	used := []*value.Collation{value.DefaultCollation(&d.profile.Values), d.catalog.Collation}
	for _, t := range d.catalog.Tables {
		used = append(used, t.Definition.Collation)
		for _, c := range t.Definition.Columns {
			used = append(used, c.Type.Collation)
		}
	}
	listed := map[string]bool{}
	for _, c := range used {
		if c != nil && !listed[c.Name()] {
			listed[c.Name()] = true
			rows = append(rows, row{text(c.Name()), text(c.Charset())})
		}
	}
	return rows
}

func (d describer) tableRows() (rows []row) {
	for _, t := range d.tables() {
		head := row{text("def"), text(d.databaseOf(t)), text(d.nameOf(t)), text("BASE TABLE"), text("InnoDB"), number(10), text("Dynamic")}
		rows = append(rows, slices.Concat(head, slices.Repeat(row{null}, 10), row{text(t.Definition.Collation.Name()), null, text(""), text("")}))
	}
	for _, view := range d.views() {
		rows = append(rows, slices.Concat(view[:3], row{text("VIEW")}, slices.Repeat(row{null}, 16), row{text("VIEW")}))
	}
	return rows
}

func (d describer) views() (rows []row) {
	for _, other := range d.catalog.Others {
		if other.Kind != "view" || !d.wants(other.Name) {
			continue
		}
		definition := ""
		if other.View != nil {
			definition = sqlparser.String(other.View.Subquery)
		}
		rows = append(rows, row{text("def"), text(d.catalog.DatabaseName()), text(other.Name), text(definition)})
	}
	return rows
}

func (d describer) columns(t *schema.Table) (rows []row) {
	for i, c := range d.columnsOf(t) {
		rows = append(rows, c.listed(i+1))
	}
	return rows
}

// expressionOf returns what a part of a key holds, if that is not a declared column.
func expressionOf(t *schema.Table, part schema.KeyPart) (string, bool) {
	for _, c := range t.Definition.Columns {
		if c.Functional && c.Name == part.Column {
			return sqlparser.String(c.Generated), true
		}
	}
	return "", false
}

var indexTypes = map[schema.KeyKind]string{schema.SpatialKey: "SPATIAL", schema.FullTextKey: "FULLTEXT"}

func (d describer) statistics(t *schema.Table) (rows []row) {
	database := text(d.databaseOf(t))
	for _, key := range t.Definition.Keys {
		plain := 0
		if key.Kind > schema.UniqueKey {
			plain = 1
		}
		for i, part := range key.Parts {
			expression, computed := expressionOf(t, part)
			c := t.Column(part.Column)
			rows = append(rows, row{
				text("def"), database, text(d.nameOf(t)), number(plain), database, text(key.Name), number(i + 1),
				when(!computed, text(part.Column)), either(part.Descending, "D", "A"), null, when(part.Prefix > 0, number(part.Prefix)), null,
				either(c != nil && c.NotNull, "", "YES"), text(cmp.Or(indexTypes[key.Kind], "BTREE")), text(""), text(""),
				either(key.Invisible, "NO", "YES"), when(computed, text(expression)),
			})
		}
	}
	return rows
}

func (d describer) constraints(t *schema.Table) (rows []row) {
	add := func(name, kind string, enforced bool) {
		database := text(d.databaseOf(t))
		rows = append(rows, row{text("def"), database, text(name), database, text(d.nameOf(t)), text(kind), either(enforced, "YES", "NO")})
	}
	for _, key := range t.Definition.Keys {
		if kind := map[schema.KeyKind]string{schema.PrimaryKey: "PRIMARY KEY", schema.UniqueKey: "UNIQUE"}[key.Kind]; kind != "" {
			add(key.Name, kind, true)
		}
	}
	for _, reference := range t.Definition.References {
		add(reference.Name, "FOREIGN KEY", true)
	}
	for _, check := range t.Definition.Checks {
		add(check.Name, "CHECK", !check.Unenforced)
	}
	return rows
}

func (d describer) keyColumns(t *schema.Table) (rows []row) {
	database := text(d.databaseOf(t))
	add := func(constraint, column string, position int, referenced ...sqlparser.Expr) {
		head := row{text("def"), database, text(constraint), text("def"), database, text(d.nameOf(t)), text(column), number(position)}
		rows = append(rows, append(head, referenced...))
	}
	for _, key := range t.Definition.Keys {
		for i, part := range key.Parts {
			if _, computed := expressionOf(t, part); key.Kind <= schema.UniqueKey && !computed {
				add(key.Name, part.Column, i+1, null, null, null, null)
			}
		}
	}
	for _, r := range t.Definition.References {
		for i, name := range r.Columns {
			add(r.Name, name, i+1, number(i+1), database, text(r.Parent), text(r.ParentColumns[i]))
		}
	}
	return rows
}

var actions = map[schema.Action]string{schema.Cascade: "CASCADE", schema.SetNull: "SET NULL"}

func (d describer) references(t *schema.Table) (rows []row) {
	database, restrict := text(d.databaseOf(t)), "RESTRICT"
	if d.profile.Schema.DataDictionary {
		restrict = "NO ACTION"
	}
	for _, r := range t.Definition.References {
		unique := null
		for _, key := range t.ForeignKeys {
			if key.Name == r.Name && key.Parent != nil {
				unique = text(key.Parent.Name)
			}
		}
		rows = append(rows, row{
			text("def"), database, text(r.Name), text("def"), database, unique, text("NONE"),
			text(cmp.Or(actions[r.OnUpdate], restrict)), text(cmp.Or(actions[r.OnDelete], restrict)), text(d.nameOf(t)), text(r.Parent),
		})
	}
	return rows
}

func (d describer) checks(t *schema.Table) (rows []row) {
	for _, check := range t.Definition.Checks {
		rows = append(rows, row{text("def"), text(d.databaseOf(t)), text(check.Name), text("(" + sqlparser.String(check.Expr) + ")")})
	}
	return rows
}
