package ddl

import (
	"cmp"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// column is a column as it is read. Its type is settled later, since the table's collation comes last.
type column struct {
	schema.ColumnDefinition
	declared   sqlparser.ColumnType
	saysNull   bool
	computed   bool // its default is in parentheses
	srid       *uint32
	unmodelled error
}

// column takes a column's name and definition. The keys and constraints in it go to body.
func (e *editor) column(body *declarations) column {
	name := e.Name("a column's name")
	c := column{ColumnDefinition: schema.ColumnDefinition{Name: name.Text, Pos: e.Pos(name)}}
	c.declared.Options = &sqlparser.ColumnTypeOptions{}
	var keys columnKeys
	if e.Accept("SERIAL") {
		c.declared.Type, c.declared.Unsigned = "bigint", true
		c.NotNull, c.Auto, keys.unique = true, true, true
	} else {
		e.dataType(&c)
	}
	for e.attribute(&c) || e.columnConstraint(&c, &keys, body) {
	}
	parts := []schema.KeyPart{{Column: c.Name}}
	if keys.primary {
		body.keys = append(body.keys, schema.Key{Pos: c.Pos, Kind: schema.PrimaryKey, Parts: parts})
	}
	if keys.unique && (!keys.primary || e.rules.UniqueBesidePrimary) {
		body.keys = append(body.keys, schema.Key{Pos: c.Pos, Kind: schema.UniqueKey, Parts: parts})
	}
	return c
}

type columnKeys struct{ primary, unique bool }

func (e *editor) attribute(c *column) bool {
	switch at := e.Peek(); {
	case e.Accept("NOT NULL"):
		c.NotNull, c.saysNull = true, false
	case e.Accept("NULL"):
		c.NotNull, c.saysNull = false, true
	case e.Accept("DEFAULT"):
		c.computed = e.Sees("(")
		c.Default = e.defaultValue()
	case e.Accept("ON UPDATE"):
		if !e.Sees("CURRENT_TIMESTAMP", "NOW", "LOCALTIME", "LOCALTIMESTAMP") {
			e.Expected("CURRENT_TIMESTAMP")
		}
		c.OnUpdate = e.defaultValue()
	case e.Accept("AUTO_INCREMENT"):
		c.Auto, c.NotNull = true, true
	case e.Accept("COLLATE"):
		c.declared.Options.Collate = e.Value("a collation").Text
	case e.Accept("GENERATED ALWAYS AS ROW", "AS ROW", "WITH SYSTEM", "WITHOUT SYSTEM"):
		c.unmodelled = refusal(e.Pos(at), "the system versioning of column %s", c.Name)
		e.Expect("START", "END", "VERSIONING")
	case e.Accept("GENERATED ALWAYS AS", "AS"):
		c.Generated = e.Expr(e.Group())
	case e.Accept("STORED", "PERSISTENT", "VIRTUAL"):
		c.Stored = !at.Is("VIRTUAL")
	case e.Accept("INVISIBLE", "VISIBLE"):
		c.Invisible = at.Is("INVISIBLE")
	case e.Accept("SRID"):
		c.srid = new(uint32(e.Uint(32)))
	case e.Accept("COMMENT", "COLUMN_FORMAT", "STORAGE", "REF_SYSTEM_ID", "ENGINE_ATTRIBUTE", "SECONDARY_ENGINE_ATTRIBUTE"):
		e.optionValue()
	case e.Accept("COMPRESSED", "NOT SECONDARY"):
	default:
		return false
	}
	return true
}

// defaultValue takes a DEFAULT clause's value, which ends where the next attribute starts.
func (e *editor) defaultValue() sqlparser.Expr {
	if e.Accept("NULL") {
		return &sqlparser.NullVal{}
	}
	return e.Expr(e.Until(",", "NOT", "NULL", "DEFAULT", "ON", "AUTO_INCREMENT", "COLLATE", "INVISIBLE", "VISIBLE",
		"COMMENT", "COLUMN_FORMAT", "STORAGE", "SRID", "PRIMARY", "KEY", "UNIQUE", "CHECK", "CONSTRAINT", "REFERENCES",
		"WITH", "WITHOUT", "FIRST", "AFTER"))
}

func (e *editor) columnConstraint(c *column, keys *columnKeys, body *declarations) bool {
	switch {
	case e.Accept("PRIMARY KEY", "KEY"):
		keys.primary, c.NotNull = true, true
	case e.Accept("UNIQUE KEY", "UNIQUE"):
		keys.unique = true
	case e.Accept("SERIAL DEFAULT VALUE"):
		c.NotNull, c.Auto, keys.unique = true, true, true
	case e.Sees("CONSTRAINT", "CHECK", "REFERENCES"):
		at, name := e.Peek(), e.constraintName()
		if !e.Sees("REFERENCES") {
			e.check(body, at, name)
			break
		}
		reference := e.reference(at, name, []string{c.Name})
		if e.rules.ColumnReferences { // other engines read it and forget it
			body.addReference(reference, name)
		}
	default:
		return false
	}
	return true
}

// settle finds a column's type and its implicit attributes. Earlier are the columns that stand before it.
func (e *editor) settle(d *draft, c column, earlier []schema.ColumnDefinition) schema.ColumnDefinition {
	if e.Err() != nil {
		return c.ColumnDefinition
	}
	var err error
	if c.Type, err = value.ColumnType(&c.declared, d.Collation, &e.Profile.Values); err != nil {
		c.unmodelled = e.postpone(c.Pos, err)
		bytes := sqlparser.ColumnType{Type: "varbinary", Length: new(255), Options: &sqlparser.ColumnTypeOptions{}}
		c.Type, _ = value.ColumnType(&bytes, d.Collation, &e.Profile.Values)
	}
	if e.Profile.Values.ColumnsFixSRID {
		c.Type.SRID = c.srid
	}
	if c.unmodelled != nil {
		d.Unmodelled, c.Default = cmp.Or(d.Unmodelled, c.unmodelled), nil
	}
	if _, null := c.Default.(*sqlparser.NullVal); null && c.NotNull && !c.Auto {
		e.rejectAt(c.Pos, 1067, "the column %s is NOT NULL, so its default cannot be NULL", c.Name)
	}
	e.checkDefault(c)
	if e.rules.ImplicitTimestamps && c.Type.Kind == value.Timestamp && !c.saysNull && c.Generated == nil {
		c.NotNull = true
		first := !slices.ContainsFunc(earlier, func(c schema.ColumnDefinition) bool { return c.Type.Kind == value.Timestamp })
		switch {
		case c.Default != nil:
		case first && c.OnUpdate == nil:
			c.Default, c.OnUpdate = now(c.Type), now(c.Type)
		default:
			c.Default = sqlparser.NewStrLiteral("0000-00-00 00:00:00")
		}
	}
	return c.ColumnDefinition
}

func now(t value.Type) sqlparser.Expr {
	return &sqlparser.CurTimeFuncExpr{Name: sqlparser.NewIdentifierCI("now"), Fsp: t.Scale}
}

// names takes a list of columns' names in parentheses.
func (e *editor) names() (names []string) {
	e.Expect("(")
	for more := true; more; more = e.Accept(",") {
		names = append(names, e.Name("a column's name").Text)
	}
	e.Expect(")")
	return names
}

// optionalName takes a name if one comes next.
func (e *editor) optionalName() parse.Token {
	if e.Peek().IsName() {
		return e.Next()
	}
	return parse.Token{}
}
