package value

import (
	"cmp"
	"slices"
	"strings"

	"vitess.io/vitess/go/sqltypes"
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

var typesByName = map[string]Type{
	"bigint": {}, "int": {Kind: Integer}, "integer": {Kind: Integer}, "mediumint": {Kind: MediumInt},
	"smallint": {Kind: SmallInt}, "tinyint": {Kind: TinyInt}, "bool": {Kind: TinyInt}, "boolean": {Kind: TinyInt},
	"year": {Kind: Year, Unsigned: true}, "bit": {Kind: Bit, Unsigned: true, Length: 1},
	"decimal": {Kind: Decimal, Length: 10}, "numeric": {Kind: Decimal, Length: 10}, "dec": {Kind: Decimal, Length: 10},
	"float": {Kind: Float}, "float4": {Kind: Float},
	"double": {Kind: Double}, "float8": {Kind: Double}, "real": {Kind: Double},
	"date": {Kind: Date}, "time": {Kind: Time}, "datetime": {Kind: DateTime}, "timestamp": {Kind: Timestamp},
	"char": {Kind: Char, Length: 1}, "binary": {Kind: Char, Length: 1, Collation: Binary},
	"varchar": {Kind: VarChar}, "varbinary": {Kind: VarChar, Collation: Binary},
	"tinytext": {Kind: Text, Length: tinyText}, "tinyblob": {Kind: Text, Length: tinyText, Collation: Binary},
	"text": {Kind: Text, Length: plainText}, "blob": {Kind: Text, Length: plainText, Collation: Binary},
	"mediumtext": {Kind: Text, Length: mediumText}, "mediumblob": {Kind: Text, Length: mediumText, Collation: Binary},
	"longtext": {Kind: Text, Length: longText}, "longblob": {Kind: Text, Length: longText, Collation: Binary},
	"enum": {Kind: Enum}, "set": {Kind: Set}, "json": {Kind: JSON},
	"geometry": {Kind: Geometry}, "point": {Kind: Geometry}, "linestring": {Kind: Geometry},
	"polygon": {Kind: Geometry}, "multipoint": {Kind: Geometry}, "multilinestring": {Kind: Geometry},
	"multipolygon": {Kind: Geometry}, "geometrycollection": {Kind: Geometry},
}

// ColumnType reads a column's type, with its CHARACTER SET, COLLATE and BINARY. A nil table collation is the server's.
func ColumnType(def *sqlparser.ColumnType, table *Collation, rules *dialect.ValueRules) (Type, error) {
	t, known := typesByName[strings.ToLower(def.Type)]
	if !known {
		return t, sqlerr.Refuse("the type %s", strings.ToUpper(def.Type))
	}
	t.rules = rules
	if t.Kind >= Char && t.Kind <= Set && t.Collation == nil {
		var err error
		if t.Collation, err = columnCollation(def, cmp.Or(table, DefaultCollation(rules)), rules); err != nil {
			return t, err
		}
	}
	var err error
	switch {
	case t.IsNumber():
		err = t.defineNumber(def)
	case t.IsTemporal():
		t.Scale = orElse(def.Length, 0)
		if t.Scale > MaxFraction {
			err = sqlerr.New(1426, "Too big precision %d specified. Maximum is %d", t.Scale, MaxFraction)
		}
	case t.IsString():
		err = t.defineString(def)
	case t.Kind == Enum || t.Kind == Set:
		err = t.defineMembers(def.EnumValues)
	case t.Kind == Geometry:
		t.shape = ShapeKind(slices.Index(shapeNames[:], strings.ToUpper(def.Type)))
	case t.Kind == JSON && rules.JSONIsText:
		t.Kind, t.Length, t.Collation, t.holdsJSON = Text, longText, jsonCollation, true
	}
	return t, err
}

func orElse(n *int, otherwise int) int {
	if n == nil {
		return otherwise
	}
	return *n
}

func columnCollation(def *sqlparser.ColumnType, table *Collation, rules *dialect.ValueRules) (*Collation, error) {
	name := ""
	if def.Options != nil {
		name = def.Options.Collate
	}
	c, err := FindCollation(def.Charset.Name, name, table, rules)
	if err == nil && name == "" && def.Charset.Binary && c != Binary {
		return FindCollation("", c.Charset()+"_bin", nil, rules)
	}
	return c, err
}

// The widths that ZEROFILL pads to when none is given.
var displayWidths = [...]int{BigInt: 20, Integer: 10, MediumInt: 8, SmallInt: 5, TinyInt: 3, Float: 12, Double: 22}

func (t *Type) defineNumber(def *sqlparser.ColumnType) error {
	t.Unsigned = t.Unsigned || def.Unsigned || def.Zerofill
	length, width := orElse(def.Length, t.Length), displayWidths[t.Kind]
	switch {
	case length > 255 || t.Kind == Bit && length > 64:
		return sqlerr.New(1439, "Display width %d is out of range", length)
	case t.IsInteger():
		width, t.Width = cmp.Or(length, width), uint8(length)
	case t.Kind == Year && def.Length != nil && length != 4:
		return sqlerr.Refuse("YEAR(%d)", length)
	case t.Kind == Bit:
		t.Length = max(length, 1)
	case t.Kind == Decimal || def.Scale != nil:
		t.Length, t.Scale = cmp.Or(length, t.Length), orElse(def.Scale, 0)
		if err := t.checkDigits(t.engine()); err != nil {
			return err
		}
		width = t.Length
		if t.Kind == Decimal && t.Scale > 0 {
			width++
		}
	case t.Kind == Float && length > 53:
		return sqlerr.New(1063, "Incorrect column specifier FLOAT(%d)", length)
	case t.Kind == Float && length > 24:
		t.Kind = Double
	}
	if def.Zerofill {
		t.zeroFill = uint8(width)
	}
	return nil
}

// checkDigits fails for a number type whose Length and Scale the engine does not allow.
func (t *Type) checkDigits(rules *dialect.ValueRules) error {
	switch {
	case t.Scale > rules.MaxScale:
		return sqlerr.New(1425, "Too big scale %d specified. Maximum is %d", t.Scale, rules.MaxScale)
	case t.Kind == Decimal && t.Length > MaxDigits:
		return sqlerr.New(1426, "Too big precision %d specified. Maximum is %d", t.Length, MaxDigits)
	case t.Scale > t.Length:
		return sqlerr.New(1427, "For float(M,D), double(M,D) or decimal(M,D), M must be >= D")
	}
	return nil
}

func (t *Type) defineString(def *sqlparser.ColumnType) error {
	length := orElse(def.Length, 0)
	switch {
	case def.Length == nil && t.Kind == VarChar:
		return sqlerr.New(1064, "%s needs a length", t.Name())
	case def.Length == nil:
	case t.Kind == Text:
		t.Length = textSize(cmp.Or(length*t.Collation.maxBytes(), t.Length))
	case t.Kind == Char && length > tinyText, length > plainText/t.Collation.maxBytes():
		return sqlerr.New(1074, "Column length %d is too big for %s; use BLOB or TEXT instead", length, t.Name())
	default:
		t.Length = length
	}
	return nil
}

func textSize(bytes int) int {
	for _, size := range []int{tinyText, plainText, mediumText} {
		if bytes <= size {
			return size
		}
	}
	return longText
}

func (t *Type) defineMembers(quoted []string) error {
	if t.Kind == Set && len(quoted) > 64 {
		return sqlerr.New(1097, "Too many strings for a SET")
	}
	for _, member := range quoted {
		member = Unquote(member)
		if t.Collation != Binary {
			member = strings.TrimRight(member, " ")
		}
		if t.Kind == Set && strings.Contains(member, ",") {
			return sqlerr.New(1367, "Illegal set '%s' value found during parsing", member)
		}
		if t.findMember(member) > 0 {
			return sqlerr.New(1291, "Column has duplicated value '%s' in %s", member, t.Name())
		}
		t.Members = append(t.Members, member)
	}
	return nil
}

// Unquote undoes the quoting that the parser puts back on some strings and names.
func Unquote(s string) string {
	if text, err := sqltypes.DecodeStringSQL(s); err == nil {
		return text
	}
	return strings.Trim(s, "`'")
}

// WithCollation returns the type after CONVERT TO CHARACTER SET.
func (t *Type) WithCollation(c *Collation) Type {
	converted := *t
	if t.Collation == nil || t.Collation == Binary {
		return converted
	}
	converted.Collation = c
	if t.Kind == Text && t.Length < longText {
		converted.Length = max(t.Length, textSize(t.Length/t.Collation.maxBytes()*c.maxBytes()))
	}
	return converted
}

// ForColumn returns the type of a column that is made to hold an expression of type t.
func (t Type) ForColumn(rules *dialect.ValueRules) Type {
	t.rules, t.Derivation = rules, Implicit
	switch {
	case t.Kind == Untyped:
		t.Kind, t.Length, t.Collation = Char, 0, Binary
	case t.Kind == Decimal:
		t.Length, t.Scale = MaxDigits, min(t.Scale, rules.MaxScale)
	case t.Kind == VarChar && t.Collation == nil:
		t.Collation = DefaultCollation(rules)
	}
	return t
}
