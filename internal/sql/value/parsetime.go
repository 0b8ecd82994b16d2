package value

import (
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Reading is a value read as a date, a time or both.
type Reading struct {
	Moment
	Kind  Kind // Date, DateTime or Time, whose Clock may be negative or longer than a day
	Scale int  // the digits given after the point
	Loss  Loss
	// overrun is set, with the loss Unreadable, for a day such as 30 February, which comparisons still accept.
	overrun Moment
}

var unreadable = Reading{Kind: DateTime, Loss: Unreadable}

// AsMoment reads a value that is not NULL as a DATE or a DATETIME. A TIME is taken to be today's.
func (v Value) AsMoment(rules *dialect.ValueRules) Reading {
	switch v.class() {
	case dateClass:
		return Reading{Moment: unpack(v.n), Kind: Date}
	case dateTimeClass:
		return Reading{Moment: unpack(v.n), Kind: DateTime, Scale: v.scale()}
	case timeClass:
		return Reading{Moment: Present(rules).midnight().Add(v.n), Kind: DateTime, Scale: v.scale()}
	}
	if v.IsText() {
		return parseMoment(strings.Trim(v.s, whitespace), rules)
	}
	exact, _ := v.Exact()
	whole, fraction, _ := strings.Cut(exact.decimalString(), ".")
	switch {
	case whole == "0":
		return Reading{Kind: Date}
	case whole[0] == '-' || len(whole) < 3 || len(whole) > 14:
		return unreadable
	}
	for _, size := range []int{6, 8, 12, 14} {
		if len(whole) <= size {
			whole = strings.Repeat("0", size-len(whole)) + whole
			break
		}
	}
	if len(whole) > 8 && fraction != "" {
		whole += "." + fraction
	}
	return parseMoment(whole, rules)
}

// AsTime reads a value that is not NULL as a TIME. Of a DATETIME it takes the time of day.
func (v Value) AsTime(rules *dialect.ValueRules) Reading {
	r := v.AsTimeOrMoment(rules)
	r.Moment, r.Kind = Moment{Clock: r.Clock}, Time
	return r
}

// AsTimeOrMoment reads a value that is not NULL as a TIME, unless it clearly has a date.
func (v Value) AsTimeOrMoment(rules *dialect.ValueRules) Reading {
	switch {
	case v.class() == timeClass:
		return Reading{Moment: Moment{Clock: v.n}, Kind: Time, Scale: v.scale()}
	case v.isTemporal():
		return v.AsMoment(rules)
	case !v.IsText():
		exact, _ := v.Exact()
		v = Str(exact.decimalString(), nil)
	}
	s := strings.Trim(v.s, whitespace)
	if size := leadingDigits(s); size >= 12 || len(s) >= 12 && strings.ContainsAny(s, " T") {
		if r := parseMoment(s, rules); r.Kind == DateTime && r.Loss != Unreadable {
			return r
		}
	}
	return parseTime(s, rules)
}

// cutNumber takes up to limit digits off the front of s.
func cutNumber(s string, limit int) (n int, rest string) {
	size := min(leadingDigits(s), limit)
	n, _ = strconv.Atoi(s[:size])
	return n, s[size:]
}

// cutFraction takes a point and its digits off the front of s.
func cutFraction(s string, rules *dialect.ValueRules) (micros int64, scale int, rest string) {
	digits, found := strings.CutPrefix(s, ".")
	if !found {
		return 0, 0, s
	}
	size := leadingDigits(digits)
	scale = min(size, MaxFraction)
	n, _ := cutNumber(digits, scale)
	if size > scale && digits[scale] >= '5' && !rules.TruncatesSeconds {
		n++
	}
	return int64(n) * tick(scale), scale, digits[size:]
}

const punctuation = "!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~"

// cutFields takes the year, month, day, hour, minute and second off the front of s, as far as they go.
func cutFields(s string) (fields []int, shortYear bool, rest string) {
	packed := strings.Replace(s, "T", "", 1)
	size := leadingDigits(packed)
	if after := strings.TrimPrefix(packed[size:], "."); leadingDigits(after) == len(after) && size > 4 {
		width := 2
		if size == 8 || size >= 14 {
			width = 4
		}
		shortYear = width == 2
		for rest = packed; len(fields) < 6 && leadingDigits(rest) > 0; width = 2 {
			var n int
			n, rest = cutNumber(rest, width)
			fields = append(fields, n)
		}
		return fields, shortYear, rest
	}
	for rest = s; len(fields) < 6 && leadingDigits(rest) > 0; {
		var n int
		n, rest = cutNumber(rest, 9)
		fields = append(fields, n)
		switch len(fields) {
		case 3:
			rest = strings.TrimLeft(strings.TrimPrefix(rest, "T"), punctuation+whitespace)
		case 6:
		default:
			rest = strings.TrimLeft(rest, punctuation)
		}
	}
	return fields, leadingDigits(s) == 2, rest
}

// FullYear expands a year of two digits.
func FullYear(year int) int {
	if year < 70 {
		return year + 2000
	}
	return year + 1900
}

func parseMoment(s string, rules *dialect.ValueRules) Reading {
	fields, shortYear, rest := cutFields(s)
	if len(fields) < 3 {
		return unreadable
	}
	r := Reading{Kind: Date}
	if len(fields) > 3 {
		r.Kind = DateTime
	}
	var fraction int64
	if len(fields) == 6 {
		fraction, r.Scale, rest = cutFraction(rest, rules)
	}
	fields = append(fields, 0, 0, 0)
	r.Moment = Moment{fields[0], fields[1], fields[2], clockOf(fields[3], fields[4], fields[5])}
	if shortYear && r.Moment != (Moment{}) {
		r.Year = FullYear(r.Year)
	}
	if fields[4] > 59 || fields[5] > 59 || r.Day > 31 || !(Moment{r.Year, r.Month, 0, r.Clock}).IsValid() {
		return unreadable
	}
	if !r.IsValid() {
		return Reading{Kind: DateTime, Loss: Unreadable, overrun: r.Moment}
	}
	shift := fraction
	if offset, ok := parseOffset(rest); ok && rules.ZoneOffsetsInDates && r.IsComplete() {
		shift, rest = shift-offset, ""
	}
	if shift >= 0 && shift < Second {
		r.Clock += shift
	} else {
		r.Moment = r.Add(shift)
		if !r.IsValid() {
			return unreadable
		}
	}
	if rest != "" {
		r.Loss = Trailing
	}
	return r
}

func clockOf(hour, minute, second int) int64 {
	return int64(hour)*Hour + int64(minute)*Minute + int64(second)*Second
}

// parseOffset reads a time zone such as +05:30.
func parseOffset(s string) (micros int64, ok bool) {
	digits, negative := cutSign(s)
	hours, rest := cutNumber(digits, 2)
	minutes, end := cutNumber(strings.TrimPrefix(rest, ":"), 2)
	micros = clockOf(hours, minutes, 0)
	if digits == s || len(rest) != 3 || rest == digits || end != "" || minutes > 59 || micros > 14*Hour {
		return 0, false
	}
	if negative {
		return -micros, true
	}
	return micros, true
}

// Offset reads a value as a time zone such as +05:30.
func (v Value) Offset() (micros int64, ok bool) { return parseOffset(v.String()) }

func parseTime(s string, rules *dialect.ValueRules) Reading {
	s, negative := strings.CutPrefix(s, "-")
	if leadingDigits(s) == 0 && !strings.HasPrefix(s, ".") {
		return unreadable
	}
	var fields [3]int
	first, rest := cutNumber(s, 9)
	hours := strings.TrimLeft(rest, " ")
	switch {
	case hours != rest && leadingDigits(hours) > 0:
		fields[0], rest = cutNumber(hours, 9)
		fields[0] = min(fields[0]+24*min(first, 1000), 1e6)
	case strings.HasPrefix(rest, ":") && leadingDigits(rest[1:]) > 0:
		fields[0] = min(first, 1e6)
	default:
		fields = [3]int{first / 10000, first / 100 % 100, first % 100}
	}
	for i := 1; i < 3 && strings.HasPrefix(rest, ":") && leadingDigits(rest[1:]) > 0; i++ {
		fields[i], rest = cutNumber(rest[1:], 9)
	}
	if fields[1] > 59 || fields[2] > 59 {
		return unreadable
	}
	r := Reading{Kind: Time}
	r.Clock, r.Scale, rest = cutFraction(rest, rules)
	r.Clock += clockOf(fields[0], fields[1], fields[2])
	if r.Clock > maxTime+Second-1 || r.Clock > maxTime && !rules.TruncatesSeconds {
		r.Clock, r.Loss = maxTime, Trailing
	}
	if negative {
		r.Clock = -r.Clock
	}
	if rest != "" {
		r.Loss = Trailing
	}
	return r
}

// comparand returns the reading as a comparison takes it.
func (r Reading) comparand(rules *dialect.ValueRules) Reading {
	if r.overrun.IsComplete() && !rules.BadDateComparisonFails {
		return Reading{Moment: r.overrun, Kind: DateTime}
	}
	return r
}

// As makes a DATE, a DATETIME or a TIME of the reading, rounding the seconds if the engine does.
// It is not ok if that carries past the end of the type's range.
func (r Reading) As(kind Kind, scale int, rules *dialect.ValueRules) (v Value, ok bool) {
	half := tick(scale) / 2
	if rules.TruncatesSeconds {
		half = 0
	}
	if kind == Time {
		if r.Clock < 0 {
			half = -half
		}
		return Span(r.Clock+half, scale)
	}
	if r.Clock+half < Day {
		r.Clock += half
	} else {
		r.Moment = r.Add(half)
	}
	if kind == Date {
		return r.Date(), r.IsValid()
	}
	return r.DateTime(scale), r.IsValid()
}
