package value

import (
	"strconv"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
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

// Type is the type of a column or an expression. The zero Type is a signed BIGINT.
type Type struct {
	Kind     Kind
	Unsigned bool
	// Length counts characters for Char and VarChar, bytes for Text, bits for Bit and digits for Decimal.
	Length int
	// Scale counts the digits after the point, of a number or of the seconds.
	Scale     int
	Collation *Collation // set for Char, VarChar, Text, Enum and Set
	Members   []string   // of an Enum or a Set
}

// Collation orders text. Collations are compared by pointer.
type Collation struct{ name string }

// Name returns the collation's name, such as utf8mb4_bin or binary.
func (c *Collation) Name() string { return c.name }

// Charset returns the name of the collation's character set.
func (c *Collation) Charset() string { return c.name }

// DefaultCollation returns the collation of the server and of its connections.
func DefaultCollation(rules *spec.ValueRules) *Collation { return nil }

// FindCollation resolves CHARACTER SET and COLLATE clauses. Either may be empty; if both are, it returns inherited.
func FindCollation(charset, collation string, inherited *Collation, rules *spec.ValueRules) (*Collation, error) {
	return inherited, nil
}

// ColumnType reads a column's type, with its CHARACTER SET, COLLATE and BINARY. A nil table collation is the server's.
func ColumnType(def *sqlparser.ColumnType, table *Collation, rules *spec.ValueRules) (Type, error) {
	return Type{}, nil
}

// AsColumn returns the type that CREATE TABLE ... SELECT gives an expression of type t.
func (t *Type) AsColumn(rules *spec.ValueRules) (Type, error) { return *t, nil }

// WithCollation returns the type after CONVERT TO CHARACTER SET.
func (t *Type) WithCollation(c *Collation) Type { return *t }

// Name returns the bare SQL name in upper case, such as INT or VARBINARY.
func (t *Type) Name() string { return "BIGINT" }

// String spells the type in full, so that two column types are equal if their strings are.
func (t *Type) String() string { return "bigint" }

// IsInteger reports whether t is one of TINYINT to BIGINT.
func (t *Type) IsInteger() bool { return t.Kind <= TinyInt }

// IsNumber reports whether t is an integer, YEAR, BIT, DECIMAL, FLOAT or DOUBLE.
func (t *Type) IsNumber() bool { return t.Kind <= Double }

// IsTemporal reports whether t is DATE, TIME, DATETIME or TIMESTAMP.
func (t *Type) IsTemporal() bool { return t.Kind >= Date && t.Kind <= Timestamp }

// IsString reports whether t is CHAR, VARCHAR, TEXT or one of their binary forms.
func (t *Type) IsString() bool { return t.Kind >= Char && t.Kind <= Text }

// KeyBytes returns the most bytes that a key part takes, without length or NULL bytes. Prefix 0 is the whole value.
func (t *Type) KeyBytes(prefix int) int { return 8 }

// CanReference reports whether a foreign key may tie a column of type t to one of the parent's type.
func (t *Type) CanReference(parent *Type) bool { return true }

// Target is the column that a value is stored in.
type Target struct {
	Column  string // for messages
	NotNull bool
	Ignore  bool // IGNORE: take the nearest value that fits, where strict mode fails
}

// Store converts v as a write to a column of type t does. It fails with a *sqlerr.Error or a *sqlerr.Refusal.
func (t *Type) Store(v Value, to Target) (Value, error) {
	if v.IsNull() && to.NotNull {
		return v, sqlerr.New(1048, "Column '%s' cannot be null", to.Column)
	}
	return v, nil
}

// Zero returns the type's implicit default: 0, the empty string, the zero date, an ENUM's first member.
func (t *Type) Zero() Value { return Int(0) }

// Str makes text in a collation.
func Str(s string, c *Collation) Value { return Value{kind: 2, s: s} }

// Bool makes 1 or 0.
func Bool(b bool) Value {
	if b {
		return Int(1)
	}
	return Int(0)
}

// Int64 returns v as CAST(v AS SIGNED) does, and 0 for NULL.
func (v Value) Int64() int64 { return v.n }

// Fit says how a key stands to the value that it was made from.
type Fit uint8

// The fits. No value of the type lies between a rounded or clamped key and the comparand.
const (
	Exact       Fit = iota // the key equals the comparand; NULL gives NULL
	RoundedDown            // key < comparand
	RoundedUp              // key > comparand
	TooHigh                // the comparand is above the type's range, and the key is its greatest value
	TooLow                 // the comparand is below the type's range, and the key is its least value
	Unusable               // the comparison does not follow the index's order, as for a number against text
)

// Key converts a comparand to a search key for an index on a column of type t.
func (t *Type) Key(v Value) (Value, Fit) { return v, Exact }

// LikeRange returns the closed range of keys that holds every match of a LIKE pattern. Both ends are
// the same if the pattern has no wildcard. It is not ok if the pattern starts with one, or t is no string.
func (t *Type) LikeRange(pattern Value, escape rune) (low, high Value, ok bool) {
	return Null, Null, false
}

// AppendKey appends bytes that are equal for values that GROUP BY, DISTINCT and UNION take as equal.
// The keys of a tuple's values may be appended one after another.
func (t *Type) AppendKey(key []byte, v Value) []byte { return strconv.AppendInt(key, v.n, 10) }

// Unify returns the type of a UNION's column, or of a CASE, whose branches have the given types.
func Unify(types ...Type) (Type, error) { return types[0], nil }

// Widen converts a branch's value to the type that Unify gave.
func (t *Type) Widen(v Value) Value { return v }

// Comparer compares values of two types as = and < do.
type Comparer struct{}

// NewComparer fails with error 1267 for collations that do not mix.
func NewComparer(left, right Type) (Comparer, error) { return Comparer{}, nil }

// Compare orders two values that are not NULL. If strict, a failed conversion is an error, as in a write.
func (c Comparer) Compare(a, b Value, strict bool) (int, error) { return new(Type).Compare(a, b), nil }

// CanSeek reports whether an index on a column of type t can serve comparisons with a comparand's type.
// For a Dynamic comparand it says yes, and Key has the last word.
func (t *Type) CanSeek(comparand Type) bool { return true }
