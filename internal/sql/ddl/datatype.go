package ddl

import (
	"fmt"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

var typeNames = strings.Fields(`tinyint smallint mediumint int bigint decimal float double bit year
	date time datetime timestamp char varchar binary varbinary tinytext text mediumtext longtext
	tinyblob blob mediumblob longblob enum set json
	geometry point linestring polygon multipoint multilinestring multipolygon geometrycollection`)

// unmodelledTypes are read as bytes, in a table that cannot be used.
var unmodelledTypes = []string{"UUID", "INET4", "INET6", "VECTOR"}

// typeSynonyms lists longer phrases before those that they start with.
var typeSynonyms = [][2]string{
	{"INTEGER", "int"}, {"INT1", "tinyint"}, {"INT2", "smallint"}, {"INT3", "mediumint"}, {"MIDDLEINT", "mediumint"},
	{"INT4", "int"}, {"INT8", "bigint"},
	{"DEC", "decimal"}, {"NUMERIC", "decimal"}, {"FIXED", "decimal"},
	{"DOUBLE PRECISION", "double"}, {"REAL", "double"}, {"FLOAT4", "float"}, {"FLOAT8", "double"},
	{"CHARACTER VARYING", "varchar"}, {"CHAR VARYING", "varchar"}, {"CHARACTER", "char"},
	{"NCHAR VARYING", "varchar"}, {"NCHAR VARCHAR", "varchar"}, {"NVARCHAR", "varchar"}, {"NCHAR", "char"},
	{"LONG VARBINARY", "mediumblob"}, {"LONG VARCHAR", "mediumtext"}, {"LONG", "mediumtext"},
	{"GEOMCOLLECTION", "geometrycollection"},
}

// dataType takes a column's type up to its attributes.
func (e *editor) dataType(c *column) {
	t := &c.declared
	if e.Accept("NATIONAL") || e.Sees("NCHAR", "NVARCHAR") {
		t.Charset.Name = "utf8"
	}
	if at := e.Peek(); e.Accept(unmodelledTypes...) {
		c.unmodelled = refusal(e.Pos(at), "the type %s of column %s", strings.ToUpper(at.Text), c.Name)
		t.Type, t.Length = "varbinary", new(255)
	} else if e.Accept("BOOL", "BOOLEAN") {
		t.Type, t.Length = "tinyint", new(1)
	} else {
		t.Type = e.typeName()
	}
	switch {
	case t.Type == "enum" || t.Type == "set":
		t.EnumValues = e.members()
	case e.Accept("("):
		t.Length = new(int(e.Uint(32)))
		if e.Accept(",") {
			t.Scale = new(int(e.Uint(32)))
		}
		e.Expect(")")
	case t.Length == nil && (t.Type == "varchar" || t.Type == "varbinary"):
		e.Expected("a length in parentheses")
	}
	for e.typeModifier(t) {
	}
}

func (e *editor) typeName() string {
	for _, synonym := range typeSynonyms {
		if e.Accept(synonym[0]) {
			return synonym[1]
		}
	}
	name := strings.ToLower(e.Peek().Text)
	if e.Peek().Kind != parse.Word {
		e.Expected("a column's type")
	} else if !slices.Contains(typeNames, name) {
		e.Fail(e.Peek(), fmt.Errorf("syntax error: %s is not a column type%s", e.Peek().Text, schema.DidYouMean(name, typeNames)))
	}
	e.Next()
	return name
}

// members takes the list of an ENUM or a SET, each in quotes as vitess keeps them.
func (e *editor) members() (members []string) {
	e.Expect("(")
	for more := true; more; more = e.Accept(",") {
		if e.Peek().Kind != parse.String {
			e.Expected("a string")
		}
		members = append(members, sqlparser.String(sqlparser.NewStrLiteral(e.Next().Text)))
	}
	e.Expect(")")
	return members
}

func (e *editor) typeModifier(t *sqlparser.ColumnType) bool {
	switch {
	case e.Accept("SIGNED"):
	case e.Accept("UNSIGNED"):
		t.Unsigned = true
	case e.Accept("ZEROFILL"):
		t.Unsigned, t.Zerofill = true, true
	case e.Accept("BINARY"):
		t.Charset.Binary = true
	case e.Accept("ASCII"):
		t.Charset.Name = "latin1"
	case e.Accept("UNICODE"):
		t.Charset.Name = "ucs2"
	case e.Accept("BYTE"):
		t.Charset.Name = "binary"
	case e.Accept("CHARACTER SET", "CHAR SET", "CHARSET"):
		t.Charset.Name = e.Value("a character set").Text
	default:
		return false
	}
	return true
}
