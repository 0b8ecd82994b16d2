package expr

import (
	"math"
	"strings"

	"vitess.io/vitess/go/mysql/datetime"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var timeFunctions = map[string]function{
	"time": {least: 1, most: 1, result: withFraction(value.Time, allArgs), eval: func(f *frame) value.Value {
		return f.temporal(0, value.Time, f.fraction(0))
	}},
	"timestamp": {least: 1, most: 2, result: withFraction(value.DateTime, allArgs), eval: timestamp},

	"hour":        ofClock(value.Hour, math.MaxInt64),
	"minute":      ofClock(value.Minute, 60),
	"second":      ofClock(value.Second, 60),
	"microsecond": ofClock(1, value.Second),
	"time_format": {least: 2, most: 2, result: text, eval: formatTime},

	"time_to_sec":    {least: 1, most: 1, result: withFraction(value.Decimal, allArgs), eval: timeToSeconds},
	"sec_to_time":    {least: 1, most: 1, result: withFraction(value.Time, allArgs), eval: secondsToTime},
	"maketime":       {least: 3, most: 3, result: withFraction(value.Time, laterArgs), eval: makeTime},
	"timediff":       {least: 2, most: 2, result: withFraction(value.Time, allArgs), eval: timeDiff},
	"addtime":        addTime(1),
	"subtime":        addTime(-1),
	"unix_timestamp": {most: 1, result: withFraction(value.Decimal, allArgs), eval: unixTimestamp},
	"from_unixtime":  {least: 1, most: 2, result: fromUnixTimeType, eval: fromUnixTime},
	"convert_tz":     {least: 3, most: 3, result: withFraction(value.DateTime, firstArg), eval: convertZone},
	"to_seconds": {least: 1, most: 1, result: signed, eval: func(f *frame) value.Value {
		if r, ok := f.calendarMoment(0); ok {
			return value.Int((int64(dayNumber(r.Moment))*value.Day + r.Clock) / value.Second)
		}
		return value.Null
	}},
}

// fractionOf returns the digits of a second that an argument of type t brings. Text can have any number,
// unless its value is known.
func fractionOf(t value.Type, known value.Value) int {
	switch {
	case known.IsText():
		_, digits, _ := strings.Cut(known.String(), ".")
		return min(len(digits), value.MaxFraction)
	case t.Kind == value.Untyped:
		return 0
	case t.IsTemporal() || t.Kind < value.Float || t.IsNumber() && t.Length > 0:
		return min(t.Scale, value.MaxFraction)
	}
	return value.MaxFraction
}

func (f *frame) fraction(i int) int {
	_, constant := f.call.args[i].(*Constant)
	if t := f.call.args[i].Type(); !constant && t.Kind != value.Dynamic {
		return fractionOf(t, value.Null)
	}
	if !constant && f.rules.VariablesBringFullFraction {
		return fractionOf(f.args[i].Type(), value.Null)
	}
	return fractionOf(f.args[i].Type(), f.args[i])
}

// withFraction gives a result as many digits of a second as the picked arguments have.
// A DECIMAL without any is an integer.
func withFraction(kind value.Kind, pick func([]Expr) []Expr) func([]Expr) value.Type {
	return func(args []Expr) value.Type {
		t := value.Type{Kind: kind}
		for _, arg := range pick(args) {
			known := value.Null
			if constant, ok := arg.(*Constant); ok {
				known = constant.Value
			}
			if arg.Type().Kind == value.Dynamic {
				return arg.Type()
			}
			t.Scale = max(t.Scale, fractionOf(arg.Type(), known))
		}
		switch {
		case kind != value.Decimal:
			return t
		case t.Scale == 0:
			return value.Type{}
		}
		t.Length = value.MaxDigits
		return t
	}
}

// seconds makes a number of seconds with so many digits after the point.
func seconds(micros int64, scale int) value.Value {
	if scale == 0 {
		return value.Int(micros / value.Second)
	}
	return value.Fixed(micros/int64(math.Pow10(value.MaxFraction-scale)), scale)
}

// micros reads an argument as a number of seconds, saturated beyond any date.
func (f *frame) micros(i int) int64 {
	exact, loss := f.args[i].Exact()
	f.lost(loss, "DECIMAL", i)
	scaled := f.outcome(value.Times.Apply(exact, value.Int(value.Second), f.rules))
	if f.rules.TruncatesSeconds {
		scaled = f.outcome(scaled.Round(0, value.TowardZero))
	}
	return min(max(scaled.Int64(), -1e18), 1e18)
}

func (f *frame) span(micros int64, scale int) value.Value {
	v, ok := value.Span(micros, scale)
	if !ok {
		f.warn(1292, "Truncated incorrect time value")
	}
	return v
}

func ofClock(unit, modulus int64) function {
	return function{least: 1, most: 1, result: signed, eval: func(f *frame) value.Value {
		if r, ok := f.clock(0); ok {
			return value.Int(max(r.Clock, -r.Clock) / unit % modulus)
		}
		return value.Null
	}}
}

func timestamp(f *frame) value.Value {
	if len(f.args) == 1 {
		return f.temporal(0, value.DateTime, f.fraction(0))
	}
	r, ok := f.calendarMoment(0)
	clock, clockOK := f.clock(1)
	if m := r.Add(clock.Clock); ok && clockOK && m.IsValid() {
		return m.DateTime(max(f.fraction(0), f.fraction(1)))
	}
	return value.Null
}

func timeToSeconds(f *frame) value.Value {
	r, ok := f.clock(0)
	switch {
	case !ok:
		return value.Null
	case !f.rules.TimeToSecKeepsFraction:
		return seconds(r.Clock, 0)
	}
	return seconds(r.Clock, f.fraction(0))
}

func secondsToTime(f *frame) value.Value {
	return f.span(f.micros(0), fractionOf(f.args[0].Type(), value.Null))
}

func makeTime(f *frame) value.Value {
	hour, minute, second := int64(f.count(0)), int64(f.count(1)), f.micros(2)
	if minute < 0 || minute > 59 || second < 0 || second >= value.Minute {
		return value.Null
	}
	micros := max(hour, -hour)*value.Hour + minute*value.Minute + second
	if hour < 0 {
		micros = -micros
	}
	return f.span(micros, fractionOf(f.args[2].Type(), value.Null))
}

func timeDiff(f *frame) value.Value {
	a, aOK := f.clockOrMoment(0)
	b, bOK := f.clockOrMoment(1)
	if !aOK || !bOK || a.Kind != b.Kind {
		return value.Null
	}
	days := int64(dayNumber(a.Moment) - dayNumber(b.Moment))
	return f.span(days*value.Day+a.Clock-b.Clock, max(f.fraction(0), f.fraction(1)))
}

func addTime(sign int64) function {
	result := func(args []Expr) value.Type {
		switch t := args[0].Type(); {
		case t.Kind == value.Time || t.Kind == value.Dynamic:
			return withFraction(value.Time, allArgs)(args)
		case t.IsTemporal():
			return withFraction(value.DateTime, allArgs)(args)
		}
		return text(args)
	}
	return function{least: 2, most: 2, result: result, eval: func(f *frame) value.Value {
		a, aOK := f.clockOrMoment(0)
		b, bOK := f.clockOrMoment(1)
		if !aOK || !bOK || b.Kind != value.Time {
			return value.Null
		}
		if a.Kind == value.Time {
			a.Clock += sign * b.Clock
		} else {
			a.Kind, a.Moment = value.DateTime, a.Add(sign*b.Clock)
			if !a.IsValid() {
				return f.dateOverflow()
			}
		}
		return f.shifted(a, max(f.fraction(0), f.fraction(1)))
	}}
}

func unixTimestamp(f *frame) value.Value {
	if len(f.args) == 0 {
		return value.Int(value.Present(f.rules).Time().Unix())
	}
	r, ok := f.calendarMoment(0)
	micros := r.Time().UnixMicro()
	switch {
	case ok && micros >= 0 && micros/value.Second <= f.rules.LastUnixTime:
		return seconds(micros, f.fraction(0))
	case f.rules.UnixTimeOutOfRangeIsNull:
		return value.Null
	case !ok && f.args[0].IsText():
		return seconds(0, value.MaxFraction)
	}
	return seconds(0, f.fraction(0))
}

func fromUnixTimeType(args []Expr) value.Type {
	switch t := args[0].Type(); {
	case len(args) > 1:
		return text(args)
	case t.Kind == value.Dynamic:
		return t
	default:
		return value.Type{Kind: value.DateTime, Scale: fractionOf(t, value.Null)}
	}
}

func fromUnixTime(f *frame) value.Value {
	micros := f.micros(0)
	if micros < 0 || micros/value.Second > f.rules.LastUnixTime {
		return f.unsure("FROM_UNIXTIME() out of range")
	}
	m := value.Moment{Year: 1970, Month: 1, Day: 1}.Add(micros)
	scale := fractionOf(f.args[0].Type(), value.Null)
	if f.rules.TextKeepsItsFraction {
		scale = f.fraction(0)
	}
	f.args[0] = m.DateTime(scale)
	if len(f.args) > 1 {
		return f.formatDate(f.text(1))
	}
	return f.args[0]
}

// convertZone knows offsets, and UTC as a server does whose tables of zones are loaded. It refuses other names.
func convertZone(f *frame) value.Value {
	var offsets [2]int64
	for i, zone := range f.args[1:] {
		var ok bool
		offsets[i], ok = zone.Offset()
		if !ok && !strings.EqualFold(zone.String(), "SYSTEM") && !strings.EqualFold(zone.String(), "UTC") {
			return f.fail(sqlerr.Refuse("the time zone %s", zone.Literal()))
		}
	}
	r, ok := f.calendarMoment(0)
	if !ok {
		return value.Null
	}
	if unix := r.Add(-offsets[0]).Time().Unix(); unix > 0 && unix <= f.rules.LastUnixTime {
		r.Moment = r.Add(offsets[1] - offsets[0])
	}
	return r.DateTime(f.fraction(0))
}

func timestampDiff(unit datetime.IntervalType) function {
	return function{result: signed, eval: func(f *frame) value.Value {
		from, fromOK := f.calendarMoment(0)
		to, toOK := f.calendarMoment(1)
		if !fromOK || !toOK {
			return value.Null
		}
		step := spanOf(unit, []int64{1})
		micros := to.Time().UnixMicro() - from.Time().UnixMicro()
		if step.months == 0 {
			return value.Int(micros / step.micros)
		}
		sign := int64(1)
		if micros < 0 {
			from, to, sign = to, from, -1
		}
		months := int64((to.Year-from.Year)*12 + to.Month - from.Month)
		if to.Day < from.Day || to.Day == from.Day && to.Clock < from.Clock {
			months--
		}
		return value.Int(sign * months / step.months)
	}}
}
