package value

import (
	"cmp"
	"math"
	"strings"
)

func troubleOf(loss Loss, unreadable, trailing trouble) trouble {
	return [...]trouble{Clean: none, Blank: unreadable, Trailing: trailing, Unreadable: unreadable}[loss]
}

func (t *Type) toInteger(v Value) (Value, trouble) {
	why := none
	if !v.IsInteger() {
		v, why = t.nearestInteger(v)
	}
	least, greatest := t.limits()
	switch negative := v.n < 0 && !v.IsUnsigned(); {
	case negative && v.n < least:
		return t.integer(least), outOfRange
	case !negative && uint64(v.n) > greatest:
		return t.integer(int64(greatest)), outOfRange
	}
	return t.integer(v.n), why
}

func (t *Type) nearestInteger(v Value) (Value, trouble) {
	if v.isReal() {
		v = Real(math.RoundToEven(v.real()))
	}
	exact, loss := v.Exact()
	n, overflow := exact.Integer()
	if overflow != Clean || v.class() == hexClass && len(v.s) > 8 || t.Unsigned && v.class() == decimalClass && v.Sign() < 0 {
		return n, outOfRange
	}
	return n, troubleOf(loss, incorrect, truncated)
}

func (t *Type) toYear(v Value) (Value, trouble) {
	year, why := new(Type).toInteger(v)
	n := year.n
	switch {
	case n == 0 && (v.class() != textClass || len(v.s) == 4 || why == incorrect):
	case n >= 0 && n < 100:
		n = int64(FullYear(int(n)))
	case n < 1901 || n > 2155:
		n, why = 0, outOfRange
	}
	return Uint(uint64(n)).padded(4), why
}

func (t *Type) toBit(v Value) (Value, trouble) {
	var n uint64
	greatest, tooWide := uint64(math.MaxUint64)>>(64-t.Length), false
	if v.IsText() || v.isTemporal() {
		bytes := strings.TrimLeft(v.Bytes(), "\x00")
		number, _ := Hex(bytes).Number()
		n, tooWide = uint64(number.n), len(bytes) > 8
	} else {
		number, _ := v.Integer()
		n = uint64(number.n)
	}
	why := none
	if tooWide || n > greatest {
		n, why = greatest, tooLong
	}
	return Value{tag: tag(bitClass), n: int64(n)}.padded((t.Length + 7) / 8), why
}

func (t *Type) toDecimal(v Value) (Value, trouble) {
	exact, loss := v.Exact()
	why := troubleOf(loss, incorrect, trouble(t.engine().TrailingInDecimalError))
	rounded := exact.rescaled(t.Scale, Nearest)
	switch {
	case t.Unsigned && exact.Sign() < 0:
		rounded, why = Fixed(0, t.Scale), outOfRange
	case !rounded.hasAtMost(t.Length):
		rounded, why = numeral{strings.Repeat("9", t.Length), -t.Scale}.exact(), cmp.Or(why, outOfRange)
		if exact.Sign() < 0 {
			rounded = rounded.Negate()
		}
	}
	return rounded.padded(int(t.zeroFill)), why
}

// ToDecimal returns a value that is not NULL as CAST does for a DECIMAL type; ok is false if it was clamped.
func (t *Type) ToDecimal(v Value) (d Value, ok bool) {
	d, why := t.toDecimal(v)
	return d, why != outOfRange
}

func (t *Type) toReal(v Value) (Value, trouble) {
	f, loss := v.Float()
	why := troubleOf(loss, trouble(t.engine().TextInDoubleError), truncated)
	if loss == Trailing && math.Abs(f) == math.MaxFloat64 {
		why = outOfRange
	}
	c, greatest, shown := doubleClass, math.MaxFloat64, 0
	if t.Kind == Float {
		c, greatest = floatClass, math.MaxFloat32
	}
	if t.Length > 0 {
		unit := math.Pow10(t.Scale)
		f = math.Floor(f) + math.RoundToEven((f-math.Floor(f))*unit)/unit
		greatest, shown = min(greatest, math.Pow10(t.Length-t.Scale)-1/unit), t.Scale+1
	}
	switch {
	case t.Unsigned && f < 0:
		f, why = 0, outOfRange
	case math.Abs(f) > greatest:
		f, why = math.Copysign(greatest, f), cmp.Or(why, outOfRange)
	}
	if t.Kind == Float {
		f = float64(float32(f))
	}
	return Value{tag: scaled(c, 0, shown), n: Real(f).n}.padded(int(t.zeroFill)), why
}
