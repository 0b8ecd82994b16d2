package value

import (
	"errors"
	"math"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Operator is an arithmetic operator.
type Operator uint8

// The operators.
const (
	Plus Operator = iota
	Minus
	Times
	Divide
	IntegerDivide
	Modulo
)

// DivisionDigits is div_precision_increment: the digits that a quotient shows beyond its dividend's.
const DivisionDigits = 4

// MaxRealScale is the most digits that a FLOAT or a DOUBLE can be fixed to show after the point.
const MaxRealScale = 30

// ErrDivisionByZero is Apply's error for a quotient that is NULL, or error 1365 in a write.
var ErrDivisionByZero = errors.New("division by 0")

// Apply computes a op b for two results of Number that are not NULL.
func (op Operator) Apply(a, b Value, rules *dialect.ValueRules) (Value, error) {
	switch {
	case op <= Times && a.tag == b.tag && a.tag == tag(signedClass)|small:
		return Int(op.onSmall(a.n, b.n)), nil
	case op >= Divide && b.Sign() == 0:
		return Null, ErrDivisionByZero
	case op != IntegerDivide && (a.isReal() || b.isReal()):
		return op.onDoubles(a, b, rules)
	case op != IntegerDivide && (op == Divide || !a.IsInteger() || !b.IsInteger()):
		return op.onDecimals(a, b, rules)
	}
	unsigned := a.IsUnsigned() || b.IsUnsigned() && op != Modulo
	if a.tag&b.tag&small != 0 || a.IsInteger() && b.IsInteger() && op != Times && min(a.n, b.n, a.n+b.n) >= 0 {
		return integerResult(Int(op.onSmall(a.n, b.n)), true, unsigned)
	}
	a, _ = a.Exact()
	b, _ = b.Exact()
	if op >= Divide && b.Sign() == 0 { // a double too small for a DECIMAL
		return Null, ErrDivisionByZero
	}
	n, ok := op.exactly(a, b).whole()
	return integerResult(n, ok, unsigned)
}

// onSmall computes on integers whose result cannot overflow.
func (op Operator) onSmall(a, b int64) int64 {
	switch op {
	case Plus:
		return a + b
	case Minus:
		return a - b
	case Times:
		return a * b
	case IntegerDivide:
		return a / b
	}
	return a % b
}

func integerResult(n Value, ok, unsigned bool) (Value, error) {
	switch {
	case unsigned && ok && (n.n >= 0 || n.IsUnsigned()):
		return Uint(uint64(n.n)), nil
	case unsigned:
		return Null, overflow("BIGINT UNSIGNED")
	case !ok || n.IsUnsigned():
		return Null, overflow("BIGINT")
	}
	return n, nil
}

func overflow(kind string) error { return sqlerr.New(1690, "%s value is out of range", kind) }

// exactly computes on integers and DECIMALs, keeping the digits that a server keeps.
func (op Operator) exactly(a, b Value) Value {
	scale := max(a.scale(), b.scale())
	x, xFits := a.unscaled(scale)
	y, yFits := b.unscaled(scale)
	if op <= Minus && xFits && yFits && max(x, y) < 1<<62 && min(x, y) > -1<<62 {
		return Fixed(op.onSmall(x, y), scale)
	}
	switch op {
	case Plus:
		return fromBig(a.big().Add(b.big()), scale)
	case Minus:
		return fromBig(a.big().Sub(b.big()), scale)
	case Times:
		if product, ok := multiply(a.n, b.n); ok && xFits && yFits {
			return Fixed(product, a.scale()+b.scale())
		}
		return fromBig(a.big().Mul(b.big()), a.scale()+b.scale())
	case Divide:
		// Digits come in words of nine, and a quotient keeps all of its last word.
		inWords := func(digits int) int { return (digits + 8) / 9 * 9 }
		scale = max(inWords(a.scale())+inWords(b.scale()), inWords(a.scale()+b.scale()+DivisionDigits))
		quotient, _ := a.big().QuoRem(b.big(), int32(scale))
		return fromBig(quotient, scale)
	}
	quotient, remainder := a.big().QuoRem(b.big(), 0)
	if op == IntegerDivide {
		return fromBig(quotient, 0)
	}
	return fromBig(remainder, scale)
}

// Scale returns the digits that a op b shows after the point, from those that its operands show.
func (op Operator) Scale(a, b int, rules *dialect.ValueRules) int {
	switch op {
	case Times:
		return min(a+b, rules.MaxScale)
	case Divide:
		return min(a+DivisionDigits, rules.MaxScale)
	}
	return max(a, b)
}

func (op Operator) onDecimals(a, b Value, rules *dialect.ValueRules) (Value, error) {
	result := op.exactly(a, b)
	if result.scale() > bufferDigits {
		result = result.rescaled(bufferDigits, TowardZero)
	}
	if !result.hasAtMost(bufferDigits + result.scale()) {
		return Null, overflow("DECIMAL")
	}
	result.tag = scaled(decimalClass, result.scale(), op.Scale(a.Scale(rules), b.Scale(rules), rules))
	return result, nil
}

func (op Operator) onDoubles(a, b Value, rules *dialect.ValueRules) (Value, error) {
	x, _ := a.Float()
	y, _ := b.Float()
	scale, fixed := fixedScale(a, b, rules)
	switch op {
	case Plus:
		x += y
	case Minus:
		x -= y
	case Times:
		x *= y
	case Divide:
		x, scale = x/y, scale+DivisionDigits
	default:
		x = math.Mod(x, y)
	}
	if x == 0 && rules.NoNegativeZero {
		x = 0 // it may have been -0
	}
	result, err := Finite(x)
	if fixed && scale <= MaxRealScale && err == nil {
		result.tag = scaled(doubleClass, 0, scale+1)
	}
	return result, err
}

// fixedScale returns the most digits that two numbers show after the point, if both have a fixed number.
func fixedScale(a, b Value, rules *dialect.ValueRules) (scale int, fixed bool) {
	digits := func(v Value) int {
		if v.isReal() {
			return v.shown() - 1
		}
		return v.Scale(rules)
	}
	return max(digits(a), digits(b)), min(digits(a), digits(b)) >= 0
}

// Finite makes a DOUBLE, NULL for what is not a number, or error 1690 for an infinity.
func Finite(f float64) (Value, error) {
	switch {
	case math.IsInf(f, 0):
		return Null, overflow("DOUBLE")
	case math.IsNaN(f):
		return Null, nil
	}
	return Real(f), nil
}

// Negate returns minus a result of Number. It is a DECIMAL where no signed integer will do.
func (v Value) Negate() Value {
	switch {
	case v.isReal():
		return Value{tag: scaled(doubleClass, 0, v.shown()), n: v.n ^ math.MinInt64}
	case v.IsNull():
		return v
	}
	negated := Minus.exactly(Int(0), v)
	if n, ok := negated.whole(); ok && v.IsInteger() && !n.IsUnsigned() {
		return n
	}
	negated.tag = scaled(decimalClass, v.scale(), v.shown())
	return negated
}

// Round returns a result of Number with so many digits after the point, or zeros before it.
func (v Value) Round(digits int, rounding Rounding) (Value, error) {
	switch {
	case v.isReal():
		return Real(roundDouble(v.real(), digits, rounding)), nil
	case v.class() == decimalClass:
		return v.rescaled(min(max(digits, -bufferDigits), bufferDigits), rounding), nil
	case digits >= 0:
		return v.padded(0), nil
	}
	n, ok := v.rescaled(max(digits, -bufferDigits), rounding).whole()
	return integerResult(n, ok, v.IsUnsigned())
}

// WithScale returns a DOUBLE that prints with so many digits after the point, and any other value as it is.
func (v Value) WithScale(digits int) Value {
	if v.isReal() && digits <= MaxRealScale {
		v.tag = scaled(doubleClass, 0, max(digits, 0)+1)
	}
	return v
}

func roundDouble(f float64, digits int, rounding Rounding) float64 {
	round := [...]func(float64) float64{math.RoundToEven, math.Trunc, math.Floor, math.Ceil}[rounding]
	unit := math.Pow10(max(digits, -digits))
	switch {
	case digits < 0 && math.IsInf(unit, 0):
		return 0
	case digits < 0:
		return round(f/unit) * unit
	case math.IsInf(unit, 0) || math.IsInf(f*unit, 0):
		return f
	}
	return round(f*unit) / unit
}
