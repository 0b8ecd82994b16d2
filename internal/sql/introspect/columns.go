package introspect

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// integerDigits has the most digits of each integer type, signed and unsigned.
var integerDigits = map[value.Kind][2]int{
	value.BigInt: {19, 20}, value.Integer: {10, 10}, value.MediumInt: {7, 7}, value.SmallInt: {5, 5}, value.TinyInt: {3, 3},
}

var plainWidths = map[value.Kind]int{
	value.BigInt: 20, value.Integer: 10, value.MediumInt: 8, value.SmallInt: 5, value.TinyInt: 3, value.Year: 4,
	value.Float: 12, value.Double: 22, value.Date: 10, value.Time: 10, value.DateTime: 19, value.Timestamp: 19,
}

// Width returns the most characters that a type's values are shown in.
func Width(t *value.Type) int {
	sign, point := 1, min(t.Scale, 1)
	if t.Unsigned {
		sign = 0
	}
	switch {
	case t.Width > 0:
		return int(t.Width)
	case t.IsInteger() && t.Kind != value.BigInt:
		return plainWidths[t.Kind] + sign
	case t.Kind == value.Decimal:
		return t.Length + sign + point
	case t.IsTemporal():
		return plainWidths[t.Kind] + point + t.Scale
	case t.Kind == value.Set:
		return utf8.RuneCountInString(strings.Join(t.Members, ","))
	case t.Kind == value.Enum:
		longest := slices.MaxFunc(append(slices.Clip(t.Members), ""), func(a, b string) int { return utf8.RuneCountInString(a) - utf8.RuneCountInString(b) })
		return utf8.RuneCountInString(longest)
	case t.Length == math.MaxInt32 || t.Kind == value.JSON || t.Kind == value.Geometry:
		return math.MaxInt32
	}
	return cmp.Or(t.Length, plainWidths[t.Kind])
}

// KeyOf returns PRI, UNI or MUL for a column that is in the primary key or starts another, as SHOW COLUMNS does.
func KeyOf(t *schema.Table, column string) string {
	role := ""
	for _, key := range t.Definition.Keys {
		at := slices.IndexFunc(key.Parts, func(p schema.KeyPart) bool { return strings.EqualFold(p.Column, column) })
		switch {
		case at >= 0 && key.Name == t.Indexes[0].Name:
			return "PRI"
		case at == 0 && key.Kind == schema.UniqueKey && len(key.Parts) == 1:
			role = "UNI"
		case at == 0 && role == "":
			role = "MUL"
		}
	}
	return role
}

// column is a declared column, as it is described.
type column struct {
	describer
	*schema.ColumnDefinition
	table *schema.Table
}

func (d describer) columnsOf(t *schema.Table) (columns []column) {
	for i := range t.Definition.Columns {
		if c := &t.Definition.Columns[i]; !c.Functional {
			columns = append(columns, column{d, c, t})
		}
	}
	return columns
}

func (c column) typeName() string {
	t := c.Type
	name, _, _ := strings.Cut(t.String(), " collate ")
	if name == "json" && t.Kind != value.JSON {
		return "longtext"
	}
	isBoolean := t.Kind == value.TinyInt && t.Width == 1 && !t.Unsigned
	if (t.IsInteger() || t.Kind == value.Year) && !strings.Contains(name, "(") && (isBoolean || !c.profile.Schema.DataDictionary) {
		bare := strings.ToLower(t.Name())
		return fmt.Sprintf("%s(%d)%s", bare, Width(&t), name[len(bare):])
	}
	return name
}

func (c column) isText() bool { return c.Type.Collation != nil && c.Type.Collation != value.Binary }

func (c column) collation() sqlparser.Expr {
	if !c.isText() {
		return null
	}
	return text(c.Type.Collation.Name())
}

// defaultOf spells a default. It is empty and not constant where there is none, or NULL.
func (c column) defaultOf() (spelt string, constant bool) {
	if c.Default == nil || sqlparser.IsNull(c.Default) {
		return "", false
	}
	if _, ok := c.Default.(*sqlparser.CurTimeFuncExpr); ok {
		return c.clock(), false
	}
	known, ok := c.table.Column(c.Name).Default.(*expr.Constant)
	switch {
	case !ok:
		return sqlparser.String(c.Default), false
	case c.Type.Kind == value.Bit:
		return known.Value.Literal(), false
	}
	return known.Value.String(), true
}

func (c column) clock() string {
	fraction := ""
	if c.Type.Scale > 0 {
		fraction = fmt.Sprint(c.Type.Scale)
	}
	if c.profile.Schema.QuotesDefaults {
		return "current_timestamp(" + fraction + ")"
	}
	return strings.TrimSuffix("CURRENT_TIMESTAMP("+fraction+")", "()")
}

// shownDefault is the default in SHOW COLUMNS.
func (c column) shownDefault() sqlparser.Expr {
	spelt, constant := c.defaultOf()
	return when(spelt != "" || constant, text(spelt))
}

// listedDefault is the default in information_schema.
func (c column) listedDefault() sqlparser.Expr {
	switch spelt, constant := c.defaultOf(); {
	case !c.profile.Schema.QuotesDefaults:
	case constant && !c.Type.IsNumber():
		return text(quoted(spelt))
	case spelt == "" && !c.NotNull:
		return text("NULL")
	}
	return c.shownDefault()
}

func quoted(s string) string { return value.Str(s, nil).Literal() }

func (c column) extra() sqlparser.Expr {
	var words []string
	add := func(applies bool, word string) {
		if applies {
			words = append(words, word)
		}
	}
	spelt, constant := c.defaultOf()
	add(c.Auto, "auto_increment")
	add(spelt != "" && !constant && c.Type.Kind != value.Bit && c.profile.Schema.DataDictionary, "DEFAULT_GENERATED")
	add(c.OnUpdate != nil, "on update "+c.clock())
	add(c.Generated != nil && c.Stored, "STORED GENERATED")
	add(c.Generated != nil && !c.Stored, "VIRTUAL GENERATED")
	add(c.Invisible, "INVISIBLE")
	return text(strings.Join(words, " "))
}

const privileges = "select,insert,update,references"

// listed is the column's row in information_schema.COLUMNS.
func (c column) listed(position int) row {
	t := &c.Type
	characters, octets, precision, scale, charset := null, null, null, null, null
	if t.Kind >= value.Char && t.Kind <= value.Set {
		characters, octets = number(Width(t)), number(t.KeyBytes(0))
	}
	if t.Kind == value.Enum || t.Kind == value.Set {
		octets = number((&value.Type{Kind: value.Char, Length: Width(t), Collation: t.Collation}).KeyBytes(0))
	}
	if t.Kind == value.Text && t.Length == math.MaxInt32 {
		characters, octets = sqlparser.NewIntLiteral("4294967295"), sqlparser.NewIntLiteral("4294967295")
	}
	switch digits := integerDigits[t.Kind]; {
	case t.IsInteger() && t.Unsigned:
		precision, scale = number(digits[1]), number(0)
	case t.IsInteger():
		precision, scale = number(digits[0]), number(0)
	case t.IsNumber() && t.Kind != value.Year:
		precision = number(cmp.Or(t.Length, Width(t)))
		scale = when(t.Length > 0 && t.Kind != value.Bit, number(t.Scale))
	}
	if c.isText() {
		charset = text(t.Collation.Charset())
	}
	generation := ""
	if c.Generated != nil {
		generation = sqlparser.String(c.Generated)
	}
	return row{
		text("def"), text(c.databaseOf(c.table)), text(c.nameOf(c.table)), text(c.Name), number(position), c.listedDefault(),
		either(c.NotNull, "NO", "YES"), text(strings.ToLower(t.Name())), characters, octets, precision, scale,
		when(t.IsTemporal() && t.Kind != value.Date, number(t.Scale)), charset, c.collation(), text(c.typeName()),
		text(KeyOf(c.table, c.Name)), c.extra(), text(privileges), text(""), text(generation), null,
	}
}
