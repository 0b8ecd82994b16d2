package value

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

// Target is the column that a value is stored in.
type Target struct {
	Column  string // for messages
	NotNull bool
	Ignore  bool // IGNORE: take the nearest value that fits, where strict mode fails
	// NO_ZERO_DATE and NO_ZERO_IN_DATE are the opposite of the engine's default.
	SwitchZeroDate, SwitchZeroInDate bool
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
	case v.IsNull() && t.Kind == Geometry:
		return v, sqlerr.New(t.engine().NullShapeError, "Column '%s' cannot be null", to.Column)
	case v.IsNull():
		return v, sqlerr.New(1048, "Column '%s' cannot be null", to.Column)
	case t.Kind == Geometry:
		return t.storeShape(v, to.Column)
	}
	stored, trouble := t.underDateModes(v, to).convert(v)
	switch {
	case trouble == tooLong && v.isReal():
		return Null, sqlerr.Refuse("a floating-point number shortened to fit the column %s", to.Column)
	case t.IsString() && t.Collation.knowsOnlyASCII() && utf8.RuneCountInString(v.s) < len(v.s):
		return Null, sqlerr.Refuse("text other than ASCII in the %s column %s", t.Collation.Charset(), to.Column)
	case v.isTemporal() && (t.Kind == Year || t.IsInteger() && v.scale() > 0 && trouble == none):
		return Null, sqlerr.Refuse("a date or a time cut down to fit the %s column %s", t.Name(), to.Column)
	case v.class() == jsonClass && (t.IsTemporal() || t.IsNumber() && trouble != none && trouble != outOfRange):
		return Null, sqlerr.Refuse("the JSON value %.128s in the %s column %s", v.s, t.Name(), to.Column)
	case trouble == none, to.Ignore && trouble <= tooLong:
		return stored, nil
	}
	return Null, t.explain(trouble, v, to.Column)
}

// underDateModes returns the type as it is for a session that has switched the mode which governs v.
func (t *Type) underDateModes(v Value, to Target) *Type {
	if !t.IsTemporal() || !to.SwitchZeroDate && !to.SwitchZeroInDate {
		return t
	}
	rules, switched := *t.engine(), *t
	if m := v.AsMoment(&rules).Moment; m.Year+m.Month+m.Day == 0 {
		rules.ZeroDates = rules.ZeroDates != to.SwitchZeroDate
	} else {
		rules.ZeroDates = rules.ZeroDates != to.SwitchZeroInDate
	}
	switched.rules = &rules
	return &switched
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
		bytes += len(t.Collation.encode(string(r)))
		if bytes > t.Length {
			return offset
		}
	}
	return len(text)
}

func toGeometry(v Value) (Value, trouble) {
	if _, ok := v.Shape(); !ok {
		return Str("", Binary), badGeometry
	}
	return Str(v.Bytes(), Binary), none
}
