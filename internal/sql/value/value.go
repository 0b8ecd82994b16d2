// Package value holds SQL values and column types, with MySQL's comparisons and conversions.
//
// A Value describes itself (its sign, scale and collation), so operators need no static types and user
// variables cost nothing extra. A Type says what a column accepts and how it orders.
package value

import (
	"math"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Value is one SQL value. It is immutable, == means identical as stored, and the zero Value is NULL.
type Value struct {
	tag tag
	n   int64
	s   string
}

// class says what a Value's fields mean.
type class uint8

const (
	nullClass     class = iota
	signedClass         // n
	unsignedClass       // the bits of n
	bitClass            // the bits of n, printed as width bytes
	decimalClass        // n / 10^scale, or the digits in s if they overflow n
	floatClass          // a float64's bits in n, holding a float32
	doubleClass         // a float64's bits in n
	dateClass           // a packed Moment in n
	dateTimeClass       // a packed Moment in n
	timeClass           // microseconds in n
	textClass           // s: UTF-8 whatever the character set, or any bytes under the collation binary
	enumClass           // an ENUM's or a SET's label in s and its number in n
	hexClass            // the bytes of a literal such as 0x41, which is a number among numbers
	jsonClass           // s, normalised
)

// tag packs a value's class and details into one word, so that two Values are passed in registers.
//
//	bits 0-6    the class
//	bit  7      small
//	bits 8-15   scale: the digits kept after the point
//	bits 16-23  shown: the digits printed after the point, plus one for a float that has a fixed number
//	bits 24-31  width: what ZEROFILL pads to
//
// Text has its collation's number in bits 16-31.
type tag uint32

// small marks an integer so near zero that the difference of two fits any int.
const small tag = 1 << 7

func (v Value) class() class { return class(v.tag & (small - 1)) }
func (v Value) scale() int   { return int(uint8(v.tag >> 8)) }
func (v Value) width() int   { return int(v.tag >> 24) }

// unbounded is the shown of a DECIMAL in a user variable. It prints the digits that it has, but what is
// computed from it shows as many as there can be.
const unbounded = math.MaxUint8

func (v Value) shown() int {
	if shown := int(uint8(v.tag >> 16)); shown != unbounded {
		return shown
	}
	return v.scale()
}

// Scale returns the digits after the point that an integer or a DECIMAL passes on to what is computed from it.
func (v Value) Scale(rules *dialect.ValueRules) int {
	return min(int(uint8(v.tag>>16)), rules.MaxScale)
}

func scaled(c class, scale, shown int) tag { return tag(c) | tag(scale)<<8 | tag(shown)<<16 }

func (v Value) padded(width int) Value {
	v.tag = v.tag&(1<<24-1) | tag(width)<<24
	return v
}

// Null is SQL's NULL.
var Null Value

// Int makes a signed integer.
func Int(n int64) Value {
	if n > -1<<30 && n < 1<<30 {
		return Value{tag: tag(signedClass) | small, n: n}
	}
	return Value{tag: tag(signedClass), n: n}
}

// Uint makes an unsigned integer. It compares equal to the Int of the same number, but is not == to it.
func Uint(n uint64) Value {
	if n < 1<<30 {
		return Value{tag: tag(unsignedClass) | small, n: int64(n)}
	}
	return Value{tag: tag(unsignedClass), n: int64(n)}
}

// Bool makes 1 or 0.
func Bool(b bool) Value {
	if b {
		return Value{tag: tag(signedClass) | small, n: 1}
	}
	return Value{tag: tag(signedClass) | small}
}

// Real makes a DOUBLE.
func Real(f float64) Value { return Value{tag: tag(doubleClass), n: int64(math.Float64bits(f))} }

// Str makes text in a collation. A nil collation is binary.
func Str(s string, c *Collation) Value {
	if c == nil {
		c = Binary
	}
	return Value{tag: tag(textClass) | tag(c.id)<<16, s: s}
}

// Hex makes the value of a hexadecimal or bit literal.
func Hex(bytes string) Value { return Value{tag: tag(hexClass) | tag(Binary.id)<<16, s: bytes} }

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.tag == 0 }

// IsTrue reports whether WHERE would accept v.
func (v Value) IsTrue() bool {
	if v.tag&small != 0 {
		return v.n != 0
	}
	return v.isNonZero()
}

func (v Value) isNonZero() bool {
	f, _ := v.Float()
	return f != 0
}

// IsInteger reports whether v is an integer, signed or not.
func (v Value) IsInteger() bool { return v.class() == signedClass || v.class() == unsignedClass }

// IsDecimal reports whether v is a DECIMAL.
func (v Value) IsDecimal() bool { return v.class() == decimalClass }

// IsUnsigned reports whether v is an unsigned integer.
func (v Value) IsUnsigned() bool { return v.class() == unsignedClass || v.class() == bitClass }

// IsText reports whether v is a string of characters or bytes, which includes ENUM, SET and JSON.
func (v Value) IsText() bool { return v.class() >= textClass }

func (v Value) isReal() bool     { return v.class() == floatClass || v.class() == doubleClass }
func (v Value) isTemporal() bool { return v.class() >= dateClass && v.class() <= timeClass }
func (v Value) real() float64    { return math.Float64frombits(uint64(v.n)) }

// Collation returns the collation of text, and nil for any other value.
func (v Value) Collation() *Collation {
	switch {
	case v.IsText():
		return collationByID[v.tag>>16]
	case v.class() == bitClass:
		return Binary
	}
	return nil
}

// Counter returns v as an auto-increment counter sees it: 0 for NULL and for negative numbers.
func (v Value) Counter() uint64 {
	if v.IsUnsigned() {
		return uint64(v.n)
	}
	return uint64(max(v.Int64(), 0))
}

// Rank maps NULL and the integers to numbers, in their order. NULL and all negative ones share 0.
func (v Value) Rank() (rank uint64, ok bool) {
	switch c := v.class(); {
	case c > unsignedClass:
		return 0, false
	case c == nullClass || c == signedClass && v.n < 0:
		return 0, true
	}
	return min(uint64(v.n), math.MaxUint64-1) + 1, true
}

// Hash adds v to a fingerprint.
func (v Value) Hash(h *digest.Hasher) {
	if v.tag&small != 0 {
		h.Word(uint64(v.tag) | uint64(v.n)<<32)
		return
	}
	h.Word(uint64(v.tag) | uint64(len(v.s))<<32)
	h.Word(uint64(v.n))
	if v.s != "" {
		h.String(v.s)
	}
}

// Type returns the narrowest type that describes v, as for a literal or a user variable.
func (v Value) Type() Type {
	switch v.class() {
	case nullClass:
		return Type{Kind: Untyped}
	case signedClass, unsignedClass, bitClass:
		return Type{Unsigned: v.IsUnsigned()}
	case decimalClass:
		return Type{Kind: Decimal, Length: MaxDigits, Scale: v.shown()}
	case floatClass, doubleClass:
		return Type{Kind: Double}
	case dateClass:
		return Type{Kind: Date}
	case dateTimeClass:
		return Type{Kind: DateTime, Scale: v.scale()}
	case timeClass:
		return Type{Kind: Time, Scale: v.scale()}
	case jsonClass:
		return Type{Kind: JSON}
	}
	return Type{Kind: VarChar, Length: v.Collation().Length(v.s), Collation: v.Collation()}
}

// InVariable returns v as a user variable keeps it: as an integer, a decimal, a double or text.
func (v Value) InVariable() Value {
	switch v.class() {
	case signedClass:
		return Int(v.n)
	case unsignedClass, bitClass:
		return Uint(uint64(v.n))
	case decimalClass:
		v.tag = scaled(decimalClass, v.scale(), unbounded)
	case floatClass, doubleClass:
		return Real(v.real())
	case dateClass, dateTimeClass, timeClass:
		return Str(v.String(), printedCollation)
	case enumClass, hexClass, jsonClass:
		return Str(v.s, v.Collation())
	}
	return v
}
