package value

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"vitess.io/vitess/go/mysql/decimal"
)

// MaxDigits is the greatest precision of a DECIMAL.
const MaxDigits = 65

// Rounding is a way to drop digits.
type Rounding uint8

// The roundings. Nearest takes an exact half away from zero, and a double's half to the even neighbour.
const (
	Nearest Rounding = iota
	TowardZero
	Down
	Up
)

var powersOfTen = func() (powers [19]int64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 10 * powers[i-1]
	}
	return powers
}()

// Fixed makes the DECIMAL n / 10^scale.
func Fixed(n int64, scale int) Value {
	if n == math.MinInt64 {
		return fromBig(decimal.New(n, int32(-scale)), scale)
	}
	return Value{tag: scaled(decimalClass, scale, scale), n: n}
}

// fromBig makes a DECIMAL from a number that has no more than scale digits after the point.
func fromBig(d decimal.Decimal, scale int) Value {
	digits := d.StringFixed(int32(scale))
	if n, err := strconv.ParseInt(strings.Replace(digits, ".", "", 1), 10, 64); err == nil && n != math.MinInt64 {
		return Fixed(n, scale)
	}
	return Value{tag: scaled(decimalClass, scale, scale), s: digits}
}

// big returns an integer or a DECIMAL as a number of any size.
func (v Value) big() decimal.Decimal {
	switch {
	case v.IsUnsigned():
		return decimal.NewFromUint(uint64(v.n))
	case v.s != "":
		return parseBig(v.s)
	}
	return decimal.New(v.n, int32(-v.scale()))
}

// parseBig reads digits with an optional minus sign and point. Unlike the library's parsers, it has no limit.
func parseBig(s string) decimal.Decimal {
	unsigned, negative := strings.CutPrefix(s, "-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	d := decimal.New(0, 0)
	for digits := whole + fraction; digits != ""; {
		size := min(len(digits), 18)
		chunk, _ := strconv.ParseInt(digits[:size], 10, 64)
		d = d.Mul(decimal.NewFromInt(powersOfTen[size])).Add(decimal.NewFromInt(chunk))
		digits = digits[size:]
	}
	if negative {
		d = d.Neg()
	}
	return d.Mul(decimal.New(1, int32(-len(fraction))))
}

// unscaled returns an integer or a DECIMAL times 10^scale, if that is a whole number that fits.
func (v Value) unscaled(scale int) (int64, bool) {
	shift := scale - v.scale()
	if v.s != "" || v.IsUnsigned() && v.n < 0 || shift < 0 || shift >= len(powersOfTen) {
		return 0, false
	}
	return multiply(v.n, powersOfTen[shift])
}

func multiply(a, b int64) (product int64, ok bool) {
	product = a * b
	return product, a == 0 || product/a == b && (a != -1 || b != math.MinInt64)
}

// rescaled returns an integer or a DECIMAL as a DECIMAL of another scale. A negative scale rounds to tens,
// hundreds and so on.
func (v Value) rescaled(scale int, rounding Rounding) Value {
	if n, ok := v.unscaled(scale); ok {
		return Fixed(n, scale)
	}
	unit := decimal.New(1, int32(-scale))
	units, rest := v.big().QuoRem(unit, 0)
	switch sign := rest.Sign(); {
	case rounding == Nearest && rest.Add(rest).CmpAbs(unit) >= 0, rounding == Down && sign < 0, rounding == Up && sign > 0:
		units = units.Add(decimal.NewFromInt(int64(sign)))
	}
	return fromBig(units.Mul(unit), max(scale, 0))
}

// decimalString prints all the digits that a DECIMAL keeps.
func (v Value) decimalString() string {
	if v.s != "" {
		return v.s
	}
	digits, scale := strconv.FormatInt(max(v.n, -v.n), 10), v.scale()
	if scale > 0 {
		digits = strings.Repeat("0", max(scale+1-len(digits), 0)) + digits
		digits = digits[:len(digits)-scale] + "." + digits[len(digits)-scale:]
	}
	if v.n < 0 {
		return "-" + digits
	}
	return digits
}

// hasAtMost reports whether a DECIMAL needs no more than so many digits, those after the point included.
func (v Value) hasAtMost(digits int) bool {
	if v.s == "" {
		return digits >= len(powersOfTen) || digits >= 0 && max(v.n, -v.n) < powersOfTen[digits]
	}
	return len(strings.TrimLeft(strings.Replace(v.s, ".", "", 1), "-0")) <= digits
}

// compareExact orders integers and DECIMALs.
func compareExact(a, b Value) int {
	scale := max(a.scale(), b.scale())
	if x, ok := a.unscaled(scale); ok {
		if y, ok := b.unscaled(scale); ok {
			return cmp.Compare(x, y)
		}
	}
	return a.big().Cmp(b.big())
}
