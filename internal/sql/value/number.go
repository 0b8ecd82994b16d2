package value

import (
	"math"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Loss is what went missing when text was read as a number or a date.
type Loss uint8

// The losses.
const (
	Clean      Loss = iota
	Blank           // the text was empty or all spaces
	Trailing        // something followed what could be read
	Unreadable      // nothing could be read
)

// numeral is the start of a string that reads as a number.
type numeral struct {
	mantissa string // digits, with an optional minus sign and point
	exponent int
}

func leadingDigits(s string) int {
	n := 0
	for n < len(s) && s[n] >= '0' && s[n] <= '9' {
		n++
	}
	return n
}

func cutSign(s string) (rest string, negative bool) {
	rest, negative = strings.CutPrefix(s, "-")
	if negative {
		return rest, true
	}
	return strings.TrimPrefix(s, "+"), false
}

const whitespace = " \t\n\v\f\r"

func scanNumeral(s string) (numeral, Loss) {
	s = strings.Trim(s, whitespace)
	if s == "" {
		return numeral{mantissa: "0"}, Blank
	}
	s, negative := cutSign(s)
	end := leadingDigits(s)
	if strings.HasPrefix(s[end:], ".") {
		end += 1 + leadingDigits(s[end+1:])
	}
	if end == 0 || s[:end] == "." {
		return numeral{mantissa: "0"}, Unreadable
	}
	n, rest := numeral{mantissa: s[:end]}, s[end:]
	if negative {
		n.mantissa = "-" + n.mantissa
	}
	if rest != "" && rest[0]|0x20 == 'e' {
		digits, _ := cutSign(rest[1:])
		if size := leadingDigits(digits); size > 0 {
			exponent, _ := strconv.ParseInt(rest[1:len(rest)-len(digits)+size], 10, 16) // saturates
			n.exponent, rest = int(exponent), digits[size:]
		}
	}
	if rest != "" {
		return n, Trailing
	}
	return n, Clean
}

// bufferDigits is how many digits the servers' decimal arithmetic holds.
const bufferDigits = 81

// exact returns the numeral as a DECIMAL, saturated at more digits than any column holds.
func (n numeral) exact() Value {
	unsigned, negative := cutSign(n.mantissa)
	whole, fraction, _ := strings.Cut(unsigned, ".")
	digits, scale := strings.TrimLeft(whole+fraction, "0"), len(fraction)-n.exponent
	switch {
	case digits == "":
		return Fixed(0, min(max(scale, 0), bufferDigits))
	case len(digits)-scale > bufferDigits:
		digits, scale = strings.Repeat("9", bufferDigits), 0
	case scale < 0:
		digits, scale = digits+strings.Repeat("0", -scale), 0
	case scale > bufferDigits:
		digits, scale = digits[:max(len(digits)-(scale-bufferDigits), 0)], bufferDigits
	}
	digits = strings.Repeat("0", max(scale+1-len(digits), 0)) + digits
	if negative {
		digits = "-" + digits
	}
	if small, err := strconv.ParseInt(digits, 10, 64); err == nil {
		return Fixed(small, scale)
	}
	return fromBig(parseBig(digits[:len(digits)-scale]+"."+digits[len(digits)-scale:]), scale)
}

// ParseDecimal reads a numeric literal without an exponent.
func ParseDecimal(s string) Value {
	n, _ := scanNumeral(s)
	return n.exact()
}

// Number returns v as arithmetic sees it: NULL, an integer, a DECIMAL or a DOUBLE.
func (v Value) Number() (Value, Loss) {
	switch v.class() {
	case bitClass:
		return Uint(uint64(v.n)), Clean
	case hexClass:
		var n uint64
		for i := range len(v.s) {
			n = n<<8 | uint64(v.s[i])
		}
		return Uint(n), Clean
	case enumClass:
		return Real(float64(uint64(v.n))), Clean
	case dateClass, dateTimeClass, timeClass:
		return v.temporalNumber(), Clean
	case textClass, jsonClass:
		n, loss := scanNumeral(v.numeralText())
		f, err := strconv.ParseFloat(n.mantissa+"e"+strconv.Itoa(n.exponent), 64)
		if err != nil {
			return Real(math.Copysign(math.MaxFloat64, f)), Trailing
		}
		return Real(f), loss
	}
	return v, Clean
}

// Float returns v as a double, and 0 for NULL.
func (v Value) Float() (float64, Loss) {
	v, loss := v.Number()
	switch v.class() {
	case unsignedClass:
		return float64(uint64(v.n)), loss
	case floatClass, doubleClass:
		return v.real(), loss
	case decimalClass:
		f, _ := strconv.ParseFloat(v.decimalString(), 64)
		return f, loss
	}
	return float64(v.n), loss
}

// Exact returns v as a DECIMAL, and 0 for NULL.
func (v Value) Exact() (Value, Loss) {
	if v.class() == textClass || v.class() == jsonClass {
		n, loss := scanNumeral(v.numeralText())
		return n.exact(), loss
	}
	v, _ = v.Number()
	switch {
	case v.class() == decimalClass:
		return v, Clean
	case v.isReal():
		return ParseDecimal(strconv.FormatFloat(v.real(), 'e', -1, 64)), Clean
	}
	return v.rescaled(0, Nearest), Clean
}

// Integer returns v as functions of integers see it: numbers are rounded and saturated, and text is
// read up to the first character that is no digit.
func (v Value) Integer() (Value, Loss) {
	if v.class() == textClass || v.class() == jsonClass && (!Document(v.s).IsNumber() || !strings.ContainsAny(v.s, ".e")) {
		return parseInteger(v.numeralText())
	}
	v, _ = v.Number()
	switch {
	case v.isReal():
		v, _ = Real(math.RoundToEven(v.real())).Exact()
	case v.class() != decimalClass:
		return v, Clean
	}
	n, ok := v.rescaled(0, Nearest).whole()
	switch {
	case ok:
		return n, Clean
	case v.Sign() < 0:
		return Int(math.MinInt64), Trailing
	}
	return Uint(math.MaxUint64), Trailing
}

func parseInteger(s string) (Value, Loss) {
	s = strings.Trim(s, whitespace)
	if s == "" {
		return Int(0), Unreadable
	}
	digits, negative := cutSign(s)
	size := leadingDigits(digits)
	if size == 0 {
		return Int(0), Unreadable
	}
	n, err := strconv.ParseUint(digits[:size], 10, 64) // saturates
	loss := Clean
	if err != nil || size < len(digits) || negative && n > 1<<63 {
		loss = Trailing
	}
	switch {
	case negative:
		return Int(-int64(min(n, 1<<63))), loss
	case n > math.MaxInt64:
		return Uint(n), loss
	}
	return Int(int64(n)), loss
}

// whole returns a DECIMAL of scale 0 as an integer, unsigned only if it has to be.
func (v Value) whole() (Value, bool) {
	if v.s == "" {
		return Int(v.n), true
	}
	n, loss := parseInteger(v.s)
	return n, loss == Clean
}

// Int64 returns v as CAST(v AS SIGNED) does, and 0 for NULL.
func (v Value) Int64() int64 {
	if v.IsInteger() {
		return v.n
	}
	n, _ := v.Integer()
	if n.IsUnsigned() && (v.isReal() || v.class() == decimalClass) {
		return math.MaxInt64
	}
	return n.n
}

// Sign returns -1, 0 or 1 for an integer, a DECIMAL or a DOUBLE.
func (v Value) Sign() int { return compareNumbers(v, Int(0)) }

// Err returns the error that the loss is in a write, if any, when v was read as the named type.
func (l Loss) Err(name string, v Value, rules *dialect.ValueRules) error {
	if l == Clean || l == Blank && !rules.BlankIsNoNumber {
		return nil
	}
	if v.class() == jsonClass {
		return sqlerr.New(3156, "Invalid JSON value for CAST to %s: %.128s", name, v.s)
	}
	return sqlerr.New(1292, "Truncated incorrect %s value: %.128s", name, v.Literal())
}
