package value

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Kind is a type without its length, sign and collation.
type Kind uint8

// The kinds. BINARY, VARBINARY and BLOB are Char, VarChar and Text with the collation binary.
const (
	BigInt Kind = iota
	Integer
	MediumInt
	SmallInt
	TinyInt
	Year
	Bit
	Decimal
	Float
	Double
	Date
	Time
	DateTime
	Timestamp
	Char
	VarChar
	Text
	Enum
	Set
	JSON
	Geometry
	Untyped // the type of the literal NULL
	Dynamic // known only from the value, as for a user variable
)

var kindNames = [...]string{
	"BIGINT", "INT", "MEDIUMINT", "SMALLINT", "TINYINT", "YEAR", "BIT", "DECIMAL", "FLOAT", "DOUBLE",
	"DATE", "TIME", "DATETIME", "TIMESTAMP", "CHAR", "VARCHAR", "TEXT", "ENUM", "SET", "JSON", "GEOMETRY",
	"NULL", "VARCHAR",
}

var integerBytes = [...]int{BigInt: 8, Integer: 4, MediumInt: 3, SmallInt: 2, TinyInt: 1}

// The sizes of TEXT and BLOB, in bytes. LONGTEXT holds more, but no statement can carry that much.
const (
	tinyText   = 1<<8 - 1
	plainText  = 1<<16 - 1
	mediumText = 1<<24 - 1
	longText   = math.MaxInt32
)

// Type is the type of a column or an expression. The zero Type is a signed BIGINT.
type Type struct {
	Kind     Kind
	Unsigned bool
	// Derivation is how firmly an expression holds to its collation.
	Derivation Derivation
	zeroFill   uint8 // the width that ZEROFILL pads to
	// Width is the display width that an integer column was declared with. Clients take TINYINT(1) for a boolean.
	Width     uint8
	holdsJSON bool      // text that a CHECK keeps valid, where JSON is no type of its own
	bounds    bool      // see BoundsType
	shape     ShapeKind // that a Geometry column is for
	SRID      *uint32   // the reference system that a Geometry column declares, or nil
	// Length counts characters for Char and VarChar, bytes for Text, bits for Bit and digits for Decimal.
	// For Float and Double it counts digits, and is 0 unless their Scale is fixed.
	Length int
	// Scale counts the digits after the point, of a number or of the seconds.
	Scale     int
	Collation *Collation // set for Char, VarChar, Text, Enum and Set
	Members   []string   // of an Enum or a Set

	rules *dialect.ValueRules // set for columns
}

var noRules dialect.ValueRules

func (t *Type) engine() *dialect.ValueRules { return cmp.Or(t.rules, &noRules) }

// IsInteger reports whether t is one of TINYINT to BIGINT.
func (t *Type) IsInteger() bool { return t.Kind <= TinyInt }

// IsNumber reports whether t is an integer, YEAR, BIT, DECIMAL, FLOAT or DOUBLE.
func (t *Type) IsNumber() bool { return t.Kind <= Double }

// IsTemporal reports whether t is DATE, TIME, DATETIME or TIMESTAMP.
func (t *Type) IsTemporal() bool { return t.Kind >= Date && t.Kind <= Timestamp }

// IsString reports whether t is CHAR, VARCHAR, TEXT or one of their binary forms.
func (t *Type) IsString() bool { return t.Kind >= Char && t.Kind <= Text }

// Name returns the bare SQL name in upper case, such as INT or VARBINARY.
func (t *Type) Name() string {
	if t.Kind == Geometry {
		return t.shape.String()
	}
	name := kindNames[t.Kind]
	if t.Collation == Binary {
		name = strings.NewReplacer("CHAR", "BINARY", "TEXT", "BLOB").Replace(name)
	}
	if t.Kind == Text {
		return map[int]string{tinyText: "TINY", mediumText: "MEDIUM", longText: "LONG"}[t.Length] + name
	}
	return name
}

// String spells the type in full, so that two column types are equal if their strings are.
func (t *Type) String() string {
	text := strings.ToLower(t.Name())
	switch {
	case t.holdsJSON:
		return "json"
	case t.zeroFill > 0 && t.IsInteger():
		text += fmt.Sprintf("(%d)", t.zeroFill)
	case t.Kind == Bit || t.Kind == Char || t.Kind == VarChar:
		text += fmt.Sprintf("(%d)", t.Length)
	case t.IsNumber() && t.Length > 0:
		text += fmt.Sprintf("(%d,%d)", t.Length, t.Scale)
	case t.IsTemporal() && t.Scale > 0:
		text += fmt.Sprintf("(%d)", t.Scale)
	case t.Kind == Enum || t.Kind == Set:
		members := make([]string, len(t.Members))
		for i, member := range t.Members {
			members[i] = Str(member, t.Collation).Literal()
		}
		text += "(" + strings.Join(members, ",") + ")"
	}
	if t.Unsigned && t.Kind != Year && t.Kind != Bit {
		text += " unsigned"
	}
	if t.zeroFill > 0 {
		text += " zerofill"
	}
	if t.Collation != nil && t.Collation != Binary {
		text += " collate " + t.Collation.name
	}
	return text
}

// KeyBytes returns the most bytes that a key part takes, without length or NULL bytes. Prefix 0 is the whole value.
func (t *Type) KeyBytes(prefix int) int {
	packedDigits := func(n int) int { return n/9*4 + (n%9+1)/2 }
	fraction := (t.Scale + 1) / 2
	switch t.Kind {
	case BigInt, Integer, MediumInt, SmallInt, TinyInt:
		return integerBytes[t.Kind]
	case Year:
		return 1
	case Bit:
		return (t.Length + 7) / 8
	case Decimal:
		return packedDigits(t.Length-t.Scale) + packedDigits(t.Scale)
	case Float:
		return 4
	case Timestamp:
		return 4 + fraction
	case Double:
		return 8
	case Date, Time:
		return 3 + fraction
	case DateTime:
		return 5 + fraction
	case Enum:
		return 1 + min(len(t.Members)/256, 1)
	case Set:
		if len(t.Members) > 32 {
			return 8
		}
		return (len(t.Members) + 7) / 8
	case Char, VarChar, Text:
		if t.Kind == Text && prefix == 0 {
			return t.Length
		}
		return cmp.Or(prefix, t.Length) * t.Collation.maxBytes()
	}
	return cmp.Or(prefix, longText)
}

// LeastStoredBytes returns the least room that a column takes in a record. For a string that is the room of its length.
func (t *Type) LeastStoredBytes() int {
	switch {
	case t.Kind == Text || t.Kind >= JSON:
		return 1
	case t.Kind == VarChar || t.Kind == Char && t.Collation.maxBytes() > 1:
		return 1 + min(t.KeyBytes(0)/128, 1)
	}
	return t.KeyBytes(0)
}

// CanReference reports whether a foreign key may tie a column of type t to one of the parent's type.
// InnoDB compares how the columns are stored (cmp_cols_are_equal), so DECIMAL, dates and BINARY all mix;
// here they do only with their own kind.
func (t *Type) CanReference(parent *Type) bool {
	if t.IsString() && parent.IsString() {
		return t.Collation == parent.Collation
	}
	return t.Kind == parent.Kind && (!t.IsInteger() || t.Unsigned == parent.Unsigned)
}

// limits returns the range of an integer type.
func (t *Type) limits() (least int64, greatest uint64) {
	spare := 64 - 8*integerBytes[t.Kind]
	if t.Unsigned {
		return 0, math.MaxUint64 >> spare
	}
	return math.MinInt64 >> spare, math.MaxInt64 >> spare
}

// integer makes a value of an integer type from the bits of a number in its range.
func (t *Type) integer(n int64) Value {
	if t.Unsigned {
		return Uint(uint64(n)).padded(int(t.zeroFill))
	}
	return Int(n)
}

// FromCounter turns an auto-increment counter into a value; ok is false past the type's range.
func (t *Type) FromCounter(n uint64) (v Value, ok bool) {
	v, trouble := t.convert(Uint(n))
	return v, trouble == none
}

// Zero returns the type's implicit default: 0, the empty string, the zero date, an ENUM's first member.
func (t *Type) Zero() Value {
	switch {
	case t.Kind == Enum:
		return t.member(1)
	case t.Kind == JSON:
		return jsonValue("null")
	case t.Kind > Timestamp:
		v, _ := t.convert(Str("", t.Collation))
		return v
	}
	v, _ := t.convert(Int(0))
	return v
}

// Prefix cuts v to the n characters or bytes that a prefix index keeps.
func (t *Type) Prefix(v Value, n int) Value {
	if t.bounds {
		return boundsKey(v)
	}
	if n > 0 && v.class() == textClass {
		v.s = v.s[:v.Collation().Offset(v.s, n)]
	}
	return v
}

// Fits reports whether a value of a like type can be stored unchanged, as a cascade needs.
func (t *Type) Fits(v Value) bool {
	if v.IsNull() {
		return true
	}
	_, trouble := t.convert(v)
	return trouble == none
}
