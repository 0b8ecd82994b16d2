package expr

import (
	"math"
	"math/big"
	"math/bits"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var numberFunctions = map[string]function{
	"abs":      {least: 1, most: 1, result: func(args []Expr) value.Type { return numeric(args[0].Type()) }, eval: abs},
	"sign":     {least: 1, most: 1, result: signed, eval: func(f *frame) value.Value { return integer(f.number(0).Sign()) }},
	"ceil":     toWhole(value.Up),
	"floor":    toWhole(value.Down),
	"round":    round(value.Nearest, 1),
	"truncate": round(value.TowardZero, 2),
	"format":   {least: 2, most: 2, result: text, eval: formatNumber},
	"interval": {least: 2, most: many, result: signed, takesNull: true, eval: interval},
	"bit_count": {least: 1, most: 1, result: signed, eval: func(f *frame) value.Value {
		return integer(bits.OnesCount64(f.bitOperand(0)))
	}},
	"pi": {
		result: always(value.Type{Kind: value.Double, Length: 7, Scale: 6}),
		eval:   func(*frame) value.Value { return value.Real(math.Pi).WithScale(6) },
	},
	"pow":     {least: 2, most: 2, result: double, eval: pow},
	"sqrt":    ofDouble(math.Sqrt),
	"exp":     ofDouble(math.Exp),
	"sin":     ofDouble(math.Sin),
	"cos":     ofDouble(math.Cos),
	"tan":     ofDouble(math.Tan),
	"asin":    ofDouble(math.Asin),
	"acos":    ofDouble(math.Acos),
	"atan":    ofDouble(math.Atan),
	"degrees": ofDouble(func(x float64) float64 { return x * (180 / math.Pi) }),
	"radians": ofDouble(func(x float64) float64 { return x * (math.Pi / 180) }),
	"ln":      logarithm(math.Log, 1),
	"log":     logarithm(math.Log, 2),
	"log2":    logarithm(math.Log2, 1),
	"log10":   logarithm(log10, 1),
}

// outcome returns v, and makes the call fail unless err is nil.
func (f *frame) outcome(v value.Value, err error) value.Value {
	f.fail(err)
	return v
}

func abs(f *frame) value.Value {
	n := f.number(0)
	if n.IsDecimal() {
		n = f.outcome(value.Plus.Apply(n, value.Int(0), f.rules)) // shows the digits of a computed value
	}
	if n.Sign() >= 0 {
		return n
	}
	if positive := n.Negate(); positive.IsInteger() == n.IsInteger() {
		return positive
	}
	return f.fail(sqlerr.New(1690, "BIGINT value is out of range"))
}

func toWhole(rounding value.Rounding) function {
	return function{least: 1, most: 1, compile: func(c *Compiler, args []Expr) (Expr, error) {
		t := numeric(args[0].Type())
		t.Scale = 0
		if t.Kind == value.Double {
			t.Length = 0
		}
		if t.Kind == value.Double && c.Rules.RoundFixesDoubles {
			t.Length = value.MaxDigits
		}
		return c.apply(function{result: always(t), eval: func(f *frame) value.Value {
			whole := f.outcome(f.number(0).Round(0, rounding))
			if f.rules.RoundFixesDoubles {
				return whole.WithScale(0)
			}
			return whole
		}}, args...)
	}}
}

func round(rounding value.Rounding, least int) function {
	eval := func(f *frame) value.Value {
		n, digits := f.number(0), min(f.countOr(1, 0), f.rules.MaxScale)
		if n.IsDecimal() && f.rules.RoundAddsNoDigits {
			digits = min(digits, max(n.Scale(f.rules), f.call.args[0].Type().Scale))
		}
		rounded := f.outcome(n.Round(digits, rounding))
		switch _, fixed := constantDigits(f.call.args); {
		case !fixed && n.IsDecimal():
			return f.outcome(rounded.Round(n.Type().Scale, rounding))
		case fixed && f.rules.RoundFixesDoubles:
			return rounded.WithScale(digits)
		}
		return rounded
	}
	return function{least: least, most: 2, compile: func(c *Compiler, args []Expr) (Expr, error) {
		return c.apply(function{result: always(c.roundedType(args)), eval: eval}, args...)
	}}
}

// constantDigits returns the second argument of ROUND or TRUNCATE, if it is the same for all rows.
func constantDigits(args []Expr) (digits int, ok bool) {
	if len(args) == 1 {
		return 0, true
	}
	if constant, ok := args[1].(*Constant); ok {
		return int(min(max(constant.Value.Int64(), 0), value.MaxRealScale)), true
	}
	return 0, args[1].Type().Kind == value.Dynamic
}

func (c *Compiler) roundedType(args []Expr) value.Type {
	t := numeric(args[0].Type())
	digits, fixed := constantDigits(args)
	switch {
	case len(args) > 1 && args[1].Type().Kind == value.Dynamic:
		return args[1].Type()
	case t.Kind == value.Double:
		return value.Type{Kind: value.Double}
	case t.Kind == value.Decimal && fixed && (digits < t.Scale || !c.Rules.RoundAddsNoDigits):
		t.Scale = digits
	}
	return t
}

func formatNumber(f *frame) value.Value {
	n, digits := f.number(0), min(max(f.count(1), 0), value.MaxRealScale)
	if n.IsInteger() {
		n, _ = n.Exact()
	}
	unsigned, negative := strings.CutPrefix(f.outcome(n.Round(digits, value.Nearest)).WithScale(digits).String(), "-")
	for at := strings.IndexByte(unsigned+".", '.') - 3; at > 0; at -= 3 {
		unsigned = unsigned[:at] + "," + unsigned[at:]
	}
	if negative {
		return f.str("-" + unsigned)
	}
	return f.str(unsigned)
}

func interval(f *frame) value.Value {
	if f.args[0].IsNull() {
		return integer(-1)
	}
	for i := 1; i < len(f.args); i++ {
		if !f.args[i].IsNull() && f.call.of.Compare(f.number(i), f.number(0)) > 0 {
			return integer(i - 1)
		}
	}
	return integer(len(f.args) - 1)
}

func ofDouble(fn func(float64) float64) function {
	return function{least: 1, most: 1, result: double, eval: func(f *frame) value.Value {
		return f.outcome(value.Finite(fn(f.float(0))))
	}}
}

func pow(f *frame) value.Value {
	base, exponent := f.float(0), f.float(1)
	x := math.Pow(base, exponent)
	switch {
	case math.IsNaN(x):
		x = math.Inf(1)
	case base != 0 && exponent == math.Trunc(exponent) && math.Abs(exponent) <= 1024:
		x = wholePower(base, int(exponent))
	}
	return f.outcome(value.Finite(x))
}

// wholePower rounds only once, as the C library does. math.Pow rounds at each multiplication.
func wholePower(base float64, exponent int) float64 {
	power := new(big.Float).SetPrec(256).SetInt64(1)
	for range max(exponent, -exponent) {
		if exponent > 0 {
			power.Mul(power, big.NewFloat(base))
		} else {
			power.Quo(power, big.NewFloat(base))
		}
	}
	x, _ := power.Float64()
	return x
}

// log10 is exact for powers of ten, which math.Log10 is not.
func log10(x float64) float64 {
	if whole := math.Round(math.Log10(x)); math.Pow10(int(whole)) == x {
		return whole
	}
	return math.Log10(x)
}

// logarithm takes a base first if it is given two arguments.
func logarithm(log func(float64) float64, most int) function {
	return function{least: 1, most: most, result: double, eval: func(f *frame) value.Value {
		x, base := f.float(len(f.args)-1), f.float(0)
		switch {
		case x <= 0 || len(f.args) == 2 && (base <= 0 || base == 1):
			return f.warn(f.rules.LogarithmError, "Invalid argument for logarithm")
		case len(f.args) == 2:
			return value.Real(log(x) / log(base))
		}
		return value.Real(log(x))
	}}
}
