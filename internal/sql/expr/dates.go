package expr

import (
	"vitess.io/vitess/go/mysql/datetime"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

var dateFunctions = map[string]function{
	"curdate": {result: date, eval: func(f *frame) value.Value { return value.Present(f.rules).Date() }},
	"date":    {least: 1, most: 1, result: date, eval: func(f *frame) value.Value { return f.temporal(0, value.Date, 0) }},

	"year":       extract(datetime.IntervalYear),
	"quarter":    extract(datetime.IntervalQuarter),
	"month":      extract(datetime.IntervalMonth),
	"dayofmonth": extract(datetime.IntervalDay),
	"dayofweek":  ofDate(1, func(m value.Moment, _ int) int { return int(m.Time().Weekday()) + 1 }),
	"weekday":    ofDate(1, func(m value.Moment, _ int) int { return int(m.Time().Weekday()+6) % 7 }),
	"dayofyear":  ofDate(1, func(m value.Moment, _ int) int { return m.Time().YearDay() }),
	"to_days":    ofDate(1, func(m value.Moment, _ int) int { return dayNumber(m) }),
	"week":       ofDate(2, week),
	"weekofyear": ofDate(1, func(m value.Moment, _ int) int { return week(m, 3) }),
	"yearweek":   ofDate(2, yearWeek),

	"dayname":     {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.formatDate("%W") }},
	"monthname":   {least: 1, most: 1, result: text, eval: func(f *frame) value.Value { return f.formatDate("%M") }},
	"date_format": {least: 2, most: 2, result: text, eval: func(f *frame) value.Value { return f.formatDate(f.text(1)) }},
	"str_to_date": {least: 2, most: 2, result: scannedType, eval: scanDate},

	"last_day":  {least: 1, most: 1, result: date, eval: lastDay},
	"from_days": {least: 1, most: 1, result: date, eval: func(f *frame) value.Value { return dayNumbered(f.count(0)) }},
	"makedate":  {least: 2, most: 2, result: date, eval: makeDate},
	"datediff":  {least: 2, most: 2, result: signed, eval: dateDiff},

	"period_diff": {least: 2, most: 2, result: signed, eval: func(f *frame) value.Value { return integer(f.months(0) - f.months(1)) }},
	"period_add": {least: 2, most: 2, result: signed, eval: func(f *frame) value.Value {
		months := f.months(0) + f.count(1)
		return integer(months/12*100 + months%12 + 1)
	}},
}

// months reads an argument of the form YYYYMM as months since the year 0.
func (f *frame) months(i int) int {
	year, month := f.count(i)/100, f.count(i)%100
	if year < 1000 || month < 1 || month > 12 {
		f.fail(sqlerr.Refuse("the period %s", f.args[i].Literal()))
	}
	return year*12 + month - 1
}

func (f *frame) badDate(i int) value.Value {
	return f.warn(1292, "Incorrect datetime value: %.128s", f.args[i].Literal())
}

// checked reports whether argument i could be read, and warns of any loss.
func (f *frame) checked(r value.Reading, i int) (value.Reading, bool) {
	if f.args[i].Type().Kind == value.JSON {
		f.fail(sqlerr.Refuse("a JSON value as a date or a time"))
	} else if r.Loss != value.Clean {
		f.badDate(i)
	}
	return r, r.Loss != value.Unreadable
}

// moment reads an argument as a date. The zero date is one only if the engine allows it or a column holds it.
func (f *frame) moment(i int) (value.Reading, bool) {
	r := f.args[i].AsMoment(f.rules)
	if t := f.args[i].Type(); r.Moment == (value.Moment{}) && !f.rules.ZeroDates && !t.IsTemporal() {
		r.Loss = value.Unreadable
	}
	return f.checked(r, i)
}

// calendarMoment reads an argument as a date that can be counted with.
func (f *frame) calendarMoment(i int) (value.Reading, bool) {
	r := f.args[i].AsMoment(f.rules)
	if !r.IsComplete() {
		r.Loss = value.Unreadable
	}
	return f.checked(r, i)
}

func (f *frame) clock(i int) (value.Reading, bool) { return f.checked(f.args[i].AsTime(f.rules), i) }

func (f *frame) clockOrMoment(i int) (value.Reading, bool) {
	return f.checked(f.args[i].AsTimeOrMoment(f.rules), i)
}

// temporal converts an argument as CAST does.
func (f *frame) temporal(i int, kind value.Kind, scale int) value.Value {
	read := f.moment
	if kind == value.Time {
		read = f.clock
	}
	r, ok := read(i)
	switch from := f.args[i].Type(); {
	case !ok:
		return value.Null
	case f.rules.CastsNeedWholeDates && kind != value.Time && !from.IsTemporal() && !r.IsComplete():
		return f.badDate(i)
	case kind == value.Date:
		return r.Date()
	}
	v, ok := r.As(kind, scale, f.rules)
	if !ok && kind != value.Time {
		return f.badDate(i)
	}
	return v
}

// ofDate makes a number from a date and, if it takes two arguments, an optional mode.
func ofDate(most int, fn func(m value.Moment, mode int) int) function {
	return function{least: 1, most: most, result: signed, eval: func(f *frame) value.Value {
		if r, ok := f.calendarMoment(0); ok {
			return integer(fn(r.Moment, f.countOr(1, 0)&7))
		}
		return value.Null
	}}
}

func week(m value.Moment, mode int) int { return datetime.NewDateFromStd(m.Time()).Week(mode) }

func yearWeek(m value.Moment, mode int) int { return datetime.NewDateFromStd(m.Time()).YearWeek(mode) }

func dayNumber(m value.Moment) int { return datetime.MysqlDayNumber(m.Year, m.Month, m.Day) }

func dayNumbered(n int) value.Value {
	d := datetime.DateFromDayNumber(n)
	if m := (value.Moment{Year: d.Year(), Month: d.Month(), Day: d.Day()}); m.IsValid() {
		return m.Date()
	}
	return value.Null
}

func lastDay(f *frame) value.Value {
	r, ok := f.moment(0)
	if !ok || r.Month == 0 {
		return f.badDate(0)
	}
	r.Day = r.DaysInMonth()
	return r.Date()
}

func makeDate(f *frame) value.Value {
	year, day := f.count(0), f.count(1)
	if year < 0 || year > 9999 || day < 1 || day > maxDays {
		return value.Null
	}
	if year < 100 {
		year = value.FullYear(year)
	}
	if m := (value.Moment{Year: year, Month: 1, Day: 1}).Add(int64(day-1) * value.Day); m.IsValid() {
		return m.Date()
	}
	return value.Null
}

func dateDiff(f *frame) value.Value {
	a, aOK := f.calendarMoment(0)
	b, bOK := f.calendarMoment(1)
	if !aOK || !bOK {
		return value.Null
	}
	return integer(dayNumber(a.Moment) - dayNumber(b.Moment))
}

// extract gives the fields of a unit side by side in one number, as 202501 for YEAR_MONTH.
func extract(unit datetime.IntervalType) function {
	if unit == datetime.IntervalWeek {
		return ofDate(1, week)
	}
	return function{least: 1, most: 1, result: signed, eval: func(f *frame) value.Value {
		read := f.moment
		if unit.HasTimeParts() {
			read = f.clockOrMoment
		}
		r, ok := read(0)
		switch {
		case !ok:
			return value.Null
		case unit == datetime.IntervalQuarter:
			return integer((r.Month + 2) / 3)
		}
		clock := max(r.Clock, -r.Clock)
		fields := [...]int64{
			int64(r.Year), int64(r.Month), int64(r.Day),
			clock / value.Hour, clock / value.Minute % 60, clock / value.Second % 60, clock % value.Second,
		}
		var n int64
		for i, field := range unitFields {
			if unit&field.unit != 0 {
				n = n*field.radix + fields[i]
			}
		}
		if r.Clock < 0 {
			n = -n
		}
		return value.Int(n)
	}}
}
