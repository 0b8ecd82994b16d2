package value

import (
	"cmp"
	"encoding/json"
	"math"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// Target is the column that a value is stored in.
type Target struct {
	Column  string // for messages
	NotNull bool
	Ignore  bool // IGNORE: take the nearest value that fits, where strict mode fails
}

// trouble is why a value could not be stored as it was. It is the number of strict mode's error.
type trouble int

const (
	none        trouble = 0
	outOfRange  trouble = 1264
	truncated   trouble = 1265
	badDate     trouble = 1292
	incorrect   trouble = 1366
	tooLong     trouble = 1406
	badGeometry trouble = 1416
	badJSON     trouble = 3140
	binaryJSON  trouble = 3144
	failedCheck trouble = 4025
)

// Store converts v as a write to a column of type t does. It fails with a *sqlerr.Error or a *sqlerr.Refusal.
func (t *Type) Store(v Value, to Target) (Value, error) {
	switch {
	case v.IsNull() && !to.NotNull:
		return v, nil
	case v.IsNull() && to.Ignore && t.Kind == Enum && !t.engine().IgnoredNullIsFirstMember:
		return t.member(0), nil
	case v.IsNull() && to.Ignore:
		return t.Zero(), nil
	case v.IsNull():
		return v, sqlerr.New(1048, "Column '%s' cannot be null", to.Column)
	}
	stored, trouble := t.convert(v)
	switch {
	case trouble == tooLong && v.isReal():
		return Null, sqlerr.Refuse("a floating-point number shortened to fit the column %s", to.Column)
	case v.isTemporal() && (t.Kind == Year || t.IsInteger() && v.scale() > 0):
		return Null, sqlerr.Refuse("a date or a time cut down to fit the %s column %s", t.Name(), to.Column)
	case trouble == none, to.Ignore && trouble <= tooLong:
		return stored, nil
	}
	return Null, t.explain(trouble, v, to.Column)
}

func (t *Type) explain(why trouble, v Value, column string) error {
	number := int(why)
	switch why {
	case outOfRange:
		return sqlerr.New(number, "Out of range value for column '%s'", column)
	case truncated:
		return sqlerr.New(number, "Data truncated for column '%s'", column)
	case tooLong:
		return sqlerr.New(number, "Data too long for column '%s'", column)
	case badGeometry:
		return sqlerr.New(number, "Cannot get geometry object from the data for column '%s'", column)
	case badJSON, binaryJSON, failedCheck:
		return sqlerr.New(number, "Invalid JSON text for column '%s'", column)
	}
	return sqlerr.New(number, "Incorrect %s value: %.128s for column '%s'", strings.ToLower(t.Name()), v.Literal(), column)
}

// convert returns the value of type t that is nearest to v, which is not NULL.
func (t *Type) convert(v Value) (Value, trouble) {
	switch t.Kind {
	case BigInt, Integer, MediumInt, SmallInt, TinyInt:
		return t.toInteger(v)
	case Year:
		return t.toYear(v)
	case Bit:
		return t.toBit(v)
	case Decimal:
		return t.toDecimal(v)
	case Float, Double:
		return t.toReal(v)
	case Date, Time, DateTime, Timestamp:
		return t.toTemporal(v)
	case Char, VarChar, Text:
		return t.toString(v)
	case Enum:
		return t.toEnum(v)
	case Set:
		return t.toSet(v)
	case JSON:
		return t.toJSON(v)
	case Geometry:
		return toGeometry(v)
	}
	return v, none
}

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

var (
	firstTimestamp = Moment{1970, 1, 1, Second}.pack()
	lastTimestamp  = Moment{2038, 1, 19, 3*Hour + 14*Minute + 8*Second - 1}.pack()
)

func (t *Type) toTemporal(v Value) (Value, trouble) {
	rules := t.engine()
	r := v.AsMoment(rules)
	if t.Kind == Time {
		r = v.AsTime(rules)
	}
	stored, ok := r.As(t.Kind, t.Scale, rules)
	switch {
	case t.Kind == Time:
	case !ok, !r.IsComplete() && !rules.ZeroDates,
		t.Kind == Timestamp && stored.n != 0 && (stored.n < firstTimestamp || stored.n > lastTimestamp || !r.IsComplete()):
		stored.n, ok = 0, false
	}
	if !ok || r.Loss != Clean {
		return stored, badDate
	}
	return stored, none
}

func (t *Type) toString(v Value) (Value, trouble) {
	c, why := t.Collation, none
	if !v.IsText() {
		v = v.InVariable() // a number brings all its digits and no padding
	}
	text, ok := c.Convert(v)
	if !ok {
		why = incorrect
		if v.Collation() == Binary { // bad bytes end the text, where a missing character is only replaced
			text, _, _ = strings.Cut(text, "?")
		}
	}
	if end := t.endOfRoom(text); end < len(text) {
		if c == Binary || strings.Trim(text[end:], " ") != "" {
			why = tooLong
			if !ok && strings.Contains(text[:end], "?") {
				why = incorrect
			}
		}
		text = text[:end]
	}
	switch {
	case t.Kind == Char && c == Binary:
		text += strings.Repeat("\x00", t.Length-len(text))
	case t.Kind == Char:
		text = strings.TrimRight(text, " ")
	case t.holdsJSON && !json.Valid([]byte(text)):
		why = failedCheck
	}
	return Str(text, c), why
}

// endOfRoom returns where the part of text that the type can hold ends.
func (t *Type) endOfRoom(text string) int {
	if t.Kind != Text || t.Collation.maxBytes() == 1 {
		return t.Collation.Offset(text, t.Length)
	}
	if len(text) <= t.Length/t.Collation.maxBytes() {
		return len(text)
	}
	bytes := 0
	for offset, r := range text {
		if bytes += len(t.Collation.encode(string(r))); bytes > t.Length {
			return offset
		}
	}
	return len(text)
}

// member returns the ENUM value with a number, or the SET value with a mask.
func (t *Type) member(n uint64) Value {
	var labels []string
	if t.Kind == Enum && n > 0 {
		labels = t.Members[n-1 : n]
	}
	for i := 0; t.Kind == Set && i < len(t.Members); i++ {
		if n>>i&1 != 0 {
			labels = append(labels, t.Members[i])
		}
	}
	return Value{tag: tag(enumClass) | tag(t.Collation.id)<<16, n: int64(n), s: strings.Join(labels, ",")}
}

// label returns v as text to look up among the members, or else as a number.
func (t *Type) label(v Value) (text string, n uint64, isText bool) {
	if !v.IsText() && !v.isTemporal() {
		number, _ := v.Number()
		number, _ = number.Round(0, TowardZero)
		number, _ = number.Integer()
		return "", uint64(number.n), false
	}
	text, _ = t.Collation.Convert(v)
	if t.Collation != Binary {
		text = strings.TrimRight(text, " ")
	}
	n, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		n = math.MaxUint64
	}
	return text, n, true
}

func (t *Type) toEnum(v Value) (Value, trouble) {
	text, n, isText := t.label(v)
	if found := t.findMember(text); isText && found > 0 {
		return t.member(uint64(found)), none
	}
	if n > uint64(len(t.Members)) || n == 0 && !isText {
		return t.member(0), truncated
	}
	return t.member(n), none
}

func (t *Type) toSet(v Value) (Value, trouble) {
	text, n, isText := t.label(v)
	all := uint64(math.MaxUint64) >> (64 - len(t.Members))
	switch {
	case !isText && n > all:
		return t.member(n & all), truncated
	case !isText:
		return t.member(n), none
	case text == "":
		return t.member(0), none
	}
	mask, why := uint64(0), none
	for label := range strings.SplitSeq(text, ",") {
		if found := t.findMember(label); found > 0 {
			mask |= 1 << (found - 1)
		} else {
			why = truncated
		}
	}
	if mask == 0 && n <= all && n != math.MaxUint64 {
		return t.member(n), none
	}
	return t.member(mask), why
}

// toGeometry takes bytes that start as a geometry does: a reference system, a byte order and a shape's number.
func toGeometry(v Value) (Value, trouble) {
	bytes := v.Bytes()
	if len(bytes) < 13 || bytes[4] != 1 || bytes[5] < 1 || bytes[5] > 7 {
		return Str("", Binary), badGeometry
	}
	return Str(bytes, Binary), none
}
