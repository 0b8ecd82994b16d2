package value

import (
	"cmp"
	"encoding/binary"
	"math"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Compare orders two values of this type as an index does, NULL first. Only the sign of its result counts.
func (t *Type) Compare(a, b Value) int {
	if a.tag&b.tag&small != 0 {
		return int(a.n - b.n)
	}
	return order(a, b)
}

func order(a, b Value) int {
	switch {
	case a.tag == b.tag && a.class() == signedClass:
		return cmp.Compare(a.n, b.n)
	case a.IsNull() || b.IsNull():
		return cmp.Compare(a.class(), b.class())
	case a.class() == enumClass && b.class() == enumClass:
		return cmp.Compare(uint64(a.n), uint64(b.n))
	case a.IsText() && b.IsText():
		return a.Collation().Compare(a.s, b.s)
	case a.isTemporal() && b.isTemporal():
		return cmp.Compare(a.n, b.n)
	}
	a, _ = a.Number()
	b, _ = b.Number()
	return compareNumbers(a, b)
}

func compareNumbers(a, b Value) int {
	switch {
	case a.isReal() || b.isReal():
		x, _ := a.Float()
		y, _ := b.Float()
		return cmp.Compare(x, y)
	case a.IsUnsigned() && b.IsUnsigned():
		return cmp.Compare(uint64(a.n), uint64(b.n))
	}
	return compareExact(a, b)
}

// AppendKey appends bytes that are equal for values that GROUP BY, DISTINCT and UNION take as equal.
// The keys of a tuple's values may be appended one after another.
func (t *Type) AppendKey(key []byte, v Value) []byte {
	var body []byte
	switch c := v.class(); {
	case c == nullClass:
		return append(key, 0)
	case v.IsText():
		body = v.Collation().key(v.s)
	case v.isReal() && v.real() == 0:
		body = []byte("0")
	case c == decimalClass && v.shown() > 0:
		body = []byte(strings.TrimSuffix(strings.TrimRight(v.numberString(), "0"), "."))
	case v.isReal() || v.isTemporal():
		return binary.BigEndian.AppendUint64(append(key, 1), uint64(v.n))
	default:
		body = []byte(v.numberString())
	}
	return append(binary.AppendUvarint(append(key, 2), uint64(len(body))), body...)
}

// Comparer compares values of two types as = and < do.
type Comparer struct {
	// collation is that of a comparison of text, unless a value of a Dynamic type may outrank it.
	collation                 *Collation
	derivation                Derivation
	leftDynamic, rightDynamic bool
	year                      bool // one side is a YEAR, so the other may be one of two digits
	dates                     bool // one side is a column of dates or times, and the other is no column
	rules                     *dialect.ValueRules
}

// NewComparer fails with error 1267 for collations that do not mix.
func NewComparer(left, right Type) (Comparer, error) {
	c := Comparer{leftDynamic: left.Kind == Dynamic, rightDynamic: right.Kind == Dynamic}
	c.rules = cmp.Or(left.rules, right.engine())
	c.year = left.Kind == Year || right.Kind == Year
	c.dates = left.isDateColumn() && right.rules == nil || right.isDateColumn() && left.rules == nil
	if left.Kind != Untyped && right.Kind != Untyped && (left.Kind == JSON || right.Kind == JSON) {
		return c, sqlerr.Refuse("a comparison of JSON values")
	}
	text, err := CollateToCompare(left, right)
	c.collation, c.derivation = text.Collation, text.Derivation
	return c, err
}

func (t *Type) isDateColumn() bool { return t.rules != nil && t.IsTemporal() }

// For returns the comparer for an engine. Without it, a comparer knows its engine only if one side is a column.
func (c Comparer) For(rules *dialect.ValueRules) Comparer {
	c.rules = rules
	return c
}

// under returns the collation under which two values compare as text.
func (c *Comparer) under(a, b Value) *Collation {
	text := Type{Collation: c.collation, Derivation: c.derivation}
	if c.leftDynamic {
		text.Meet(a)
	}
	if c.rightDynamic {
		text.Meet(b)
	}
	return cmp.Or(text.Collation, printedCollation)
}

// Texts returns two values that are not NULL as text in the collation that they compare under.
func (c *Comparer) Texts(a, b Value) (left, right string, under *Collation, err error) {
	under = c.under(a, b)
	left, leftFits := under.Convert(a)
	right, rightFits := under.Convert(b)
	switch {
	case !leftFits:
		err = illegalMix(a.Collation(), under)
	case !rightFits:
		err = illegalMix(under, b.Collation())
	}
	return left, right, under, err
}

// Compare orders two values that are not NULL. If strict, a failed conversion is an error, as in a write.
func (c *Comparer) Compare(a, b Value, strict bool) (int, error) {
	switch {
	case (a.tag&b.tag&small != 0 || a.IsInteger() && b.IsInteger() && a.n|b.n >= 0) && !c.year:
		return cmp.Compare(a.n, b.n), nil
	case a.IsText() && b.IsText():
		left, right, under, err := c.Texts(a, b)
		return under.Compare(left, right), err
	case min(a.class(), b.class()) <= doubleClass && !c.dates && !c.rules.DatesBeatNumbers:
	case a.isTemporal():
		return c.withTemporal(a, b, strict)
	case b.isTemporal():
		reversed, err := c.withTemporal(b, a, strict)
		return -reversed, err
	}
	x, err := c.number(a, b, strict)
	if err != nil {
		return 0, err
	}
	y, err := c.number(b, a, strict)
	if scale, fixed := fixedScale(x, y, c.rules); fixed && (x.isReal() || y.isReal()) {
		// Doubles with a fixed number of digits are equal if they are within half of the last.
		f, _ := x.Float()
		g, _ := y.Float()
		if math.Abs(f-g) < 5/math.Pow10(scale+1) {
			return 0, err
		}
	}
	return compareNumbers(x, y), err
}

// number converts v for a comparison with other. Text stays exact beside an exact number, which keeps
// a quoted BIGINT apart from its neighbours.
func (c *Comparer) number(v, other Value, strict bool) (Value, error) {
	n, loss := v.Number()
	if v.class() == textClass && !other.isReal() {
		n, loss = v.Exact()
	}
	if c.year && other.width() == 4 && v.width() != 4 {
		if year, why := new(Type).toYear(v); why == none {
			return year, nil
		}
	}
	if n.class() == decimalClass && c.rules.ComparesShownDigits {
		n = n.rescaled(n.shown(), Nearest)
	}
	if strict {
		return n, loss.Err("DOUBLE", v, c.rules)
	}
	return n, nil
}

func (c *Comparer) withTemporal(a, b Value, strict bool) (int, error) {
	rules := c.rules
	if a.class() == timeClass && (b.class() == timeClass || !b.isTemporal()) {
		r := b.AsTime(rules)
		if r.Loss != Clean && strict {
			return 0, r.Loss.Err("time", b, rules)
		}
		return cmp.Compare(a.n, r.Clock), nil
	}
	r := b.AsMoment(rules).comparand(rules)
	switch bad := r.Loss == Unreadable || b.IsText() && !r.IsComplete() && !rules.ZeroDates; {
	case strict && (bad || r.Loss != Clean):
		return 0, Unreadable.Err("datetime", b, rules)
	case bad && b.IsText() && rules.BadDateComparisonFails:
		r = unreadable
	case r.Loss == Unreadable && !b.IsText():
		number, _ := b.Number()
		return compareNumbers(a.temporalNumber(), number), nil
	case r.Loss == Unreadable && rules.BadDateComparesAsText && c.derivation > Implicit:
		return strings.Compare(a.String(), b.s), nil
	}
	return cmp.Compare(a.AsMoment(rules).pack(), r.pack()), nil
}
