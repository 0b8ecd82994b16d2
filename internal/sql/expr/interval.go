package expr

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"vitess.io/vitess/go/mysql/datetime"
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// maxDays is more days than lie between any two dates.
const maxDays = 3_700_000

// span is the length of an INTERVAL.
type span struct{ months, micros int64 }

// unitFields are the fields that units are made of, the largest first.
var unitFields = []struct {
	unit  datetime.IntervalType
	size  span
	radix int64 // how EXTRACT shifts the fields before it
}{
	{datetime.IntervalYear, span{months: 12}, 1},
	{datetime.IntervalMonth, span{months: 1}, 100},
	{datetime.IntervalDay, span{micros: value.Day}, 100},
	{datetime.IntervalHour, span{micros: value.Hour}, 100},
	{datetime.IntervalMinute, span{micros: value.Minute}, 100},
	{datetime.IntervalSecond, span{micros: value.Second}, 100},
	{datetime.IntervalMicrosecond, span{micros: 1}, 1e6},
}

// spanOf adds up amounts of a unit's last fields. Each is saturated beyond any date.
func spanOf(unit datetime.IntervalType, amounts []int64) (total span) {
	times := map[datetime.IntervalType]int64{datetime.IntervalWeek: 7, datetime.IntervalQuarter: 3}[unit]
	for _, field := range slices.Backward(unitFields) {
		if unit&field.unit == 0 || len(amounts) == 0 {
			continue
		}
		limit := maxDays * value.Day / cmp.Or(field.size.micros, value.Day)
		amount := min(max(amounts[len(amounts)-1], -limit), limit) * max(times, 1)
		total = span{total.months + amount*field.size.months, total.micros + amount*field.size.micros}
		amounts = amounts[:len(amounts)-1]
	}
	return total
}

// interval reads argument i as an amount of a unit.
func (f *frame) interval(i int, unit datetime.IntervalType) (s span, ok bool) {
	switch {
	case unit == datetime.IntervalSecond:
		return span{micros: f.micros(i)}, true
	case unit.PartCount() == 1:
		f.bits(i) // only for its error
		return spanOf(unit, []int64{f.args[i].Int64()}), true
	}
	text, negative := strings.CutPrefix(strings.TrimSpace(f.args[i].String()), "-")
	fields := strings.FieldsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
	amounts := make([]int64, len(fields))
	for i, digits := range fields {
		if unit.NeedsPrecision() && i == len(fields)-1 {
			digits += strings.Repeat("0", max(value.MaxFraction-len(digits), 0))
		}
		amounts[i], _ = strconv.ParseInt(digits, 10, 64)
		if negative {
			amounts[i] = -amounts[i]
		}
	}
	return spanOf(unit, amounts), len(fields) <= unit.PartCount()
}

// intervalFraction returns the digits of a second that an interval with an amount of type t brings.
func intervalFraction(unit datetime.IntervalType, t value.Type) int {
	switch {
	case unit.NeedsPrecision():
		return value.MaxFraction
	case unit == datetime.IntervalSecond:
		return fractionOf(t, value.Null)
	}
	return 0
}

// shiftedKind returns what a DATE, a TIME or a DATETIME becomes when an interval is added.
func shiftedKind(kind value.Kind, unit datetime.IntervalType, rules *dialect.ValueRules) value.Kind {
	needsDate := unit.HasMonthParts() || unit.HasDateParts() && !unit.NeedsPrecision() && rules.DaysMakeTimesDates
	if kind == value.Date && !unit.HasTimeParts() || kind == value.Time && !needsDate {
		return kind
	}
	return value.DateTime
}

func dateAdd(n *sqlparser.IntervalDateExpr, rules *dialect.ValueRules) function {
	unit, sign := cmp.Or(n.Unit, datetime.IntervalDay), int64(1)
	switch n.Syntax {
	case sqlparser.IntervalDateExprDateSub, sqlparser.IntervalDateExprSubdate, sqlparser.IntervalDateExprBinarySub:
		sign = -1
	}
	result := func(args []Expr) value.Type {
		switch t, amount := args[0].Type(), args[1].Type(); {
		case t.Kind == value.Dynamic || amount.Kind == value.Dynamic:
			return value.Type{Kind: value.Dynamic}
		case t.IsTemporal():
			return value.Type{Kind: shiftedKind(t.Kind, unit, rules), Scale: max(t.Scale, intervalFraction(unit, amount))}
		}
		return text(args)
	}
	return function{result: result, eval: func(f *frame) value.Value {
		by, ok := f.interval(1, unit)
		if !ok {
			return value.Null
		}
		return f.shift(span{sign * by.months, sign * by.micros}, unit)
	}}
}

// shift moves the first argument by an interval whose amount is the second.
func (f *frame) shift(by span, unit datetime.IntervalType) value.Value {
	from := f.args[0].Type()
	scale := max(from.Scale, intervalFraction(unit, f.args[1].Type()))
	if shiftedKind(from.Kind, unit, f.rules) == value.Time {
		if v, ok := value.Span(f.args[0].AsTime(f.rules).Clock+by.micros, scale); ok && by.months == 0 {
			return v
		}
		return f.dateOverflow()
	}
	r, ok := f.calendarMoment(0)
	if !ok {
		return value.Null
	}
	months := int64(r.Year*12+r.Month-1) + by.months
	r.Year, r.Month = int(months/12), int(months%12)+1
	r.Day = min(r.Day, r.DaysInMonth())
	r.Kind, r.Moment = shiftedKind(r.Kind, unit, f.rules), r.Add(by.micros)
	if months < 0 || !r.IsValid() {
		return f.dateOverflow()
	}
	return f.shifted(r, scale)
}

// shifted makes the result of moving the first argument. From text comes text.
func (f *frame) shifted(r value.Reading, scale int) value.Value {
	from := f.args[0].Type()
	switch {
	case from.IsTemporal():
	case f.rules.TextKeepsItsFraction:
		scale = max(scale, r.Scale)
	case r.Clock%value.Second == 0:
		scale = 0
	default:
		scale = value.MaxFraction
	}
	v := r.DateTime(scale)
	switch r.Kind {
	case value.Date:
		v = r.Date()
	case value.Time:
		v = f.span(r.Clock, scale)
	}
	if from.IsTemporal() {
		return v
	}
	return f.str(v.String())
}

func (f *frame) dateOverflow() value.Value {
	return f.warn(1441, "Datetime function: datetime field overflow")
}
