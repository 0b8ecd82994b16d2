package value

import (
	"fmt"
	"time"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// MaxFraction is the most digits that seconds have after the point.
const MaxFraction = 6

// Lengths of time, in microseconds.
const (
	Second = int64(1e6)
	Minute = 60 * Second
	Hour   = 60 * Minute
	Day    = 24 * Hour

	maxTime = 839*Hour - Second // 838:59:59
)

// Moment is a date and a time of day. Unlike a time.Time, it can have a zero month or day.
type Moment struct {
	Year, Month, Day int
	Clock            int64 // microseconds since midnight
}

// Today returns the moment at which the clock stands unless it is set.
func Today() Moment { return Moment{Year: 2025, Month: 1, Day: 1} }

// Present returns the one moment at which every statement runs. It gives a TIME its date.
func Present(rules *dialect.ValueRules) Moment {
	if rules.Timestamp == 0 {
		return Today()
	}
	return momentOf(time.Unix(rules.Timestamp, 0).UTC())
}

// midnight returns the start of a moment's day.
func (m Moment) midnight() Moment { return Moment{Year: m.Year, Month: m.Month, Day: m.Day} }

// momentOf returns t's date and time of day.
func momentOf(t time.Time) Moment {
	clock := clockOf(t.Clock()) + int64(t.Nanosecond()/1000)
	return Moment{t.Year(), int(t.Month()), t.Day(), clock}
}

// Time returns a complete moment in UTC.
func (m Moment) Time() time.Time {
	return time.Date(m.Year, time.Month(m.Month), m.Day, 0, 0, 0, 0, time.UTC).Add(time.Duration(m.Clock) * time.Microsecond)
}

// IsComplete reports whether neither the month nor the day is zero.
func (m Moment) IsComplete() bool { return m.Month > 0 && m.Day > 0 }

// DaysInMonth returns the length of m's month.
func (m Moment) DaysInMonth() int {
	if m.Year == 0 && m.Month == 2 {
		return 28
	}
	return time.Date(m.Year, time.Month(m.Month+1), 0, 0, 0, 0, 0, time.UTC).Day()
}

// IsValid reports whether m is on the calendar, a zero month or day apart.
func (m Moment) IsValid() bool {
	return m.Year >= 0 && m.Year <= 9999 && m.Month <= 12 && m.Day <= 31 && m.Clock < Day &&
		(m.Month == 0 || m.Day <= m.DaysInMonth())
}

// Add moves a complete moment by some microseconds.
func (m Moment) Add(micros int64) Moment {
	return momentOf(time.UnixMicro(m.Time().UnixMicro() + micros).UTC())
}

// pack gives numbers that order as the moments do.
func (m Moment) pack() int64 { return int64((m.Year*13+m.Month)*32+m.Day)*Day + m.Clock }

func unpack(n int64) Moment {
	days := int(n / Day)
	return Moment{days / 32 / 13, days / 32 % 13, days % 32, n % Day}
}

// Date makes a DATE of m's day.
func (m Moment) Date() Value {
	m.Clock = 0
	return Value{tag: tag(dateClass), n: m.pack()}
}

// DateTime makes a DATETIME, dropping the digits past scale.
func (m Moment) DateTime(scale int) Value {
	m.Clock -= m.Clock % tick(scale)
	return Value{tag: scaled(dateTimeClass, scale, 0), n: m.pack()}
}

// Span makes a TIME, dropping the digits past scale. It is not ok if it had to be clamped.
func Span(micros int64, scale int) (v Value, ok bool) {
	micros -= micros % tick(scale)
	clamped := min(max(micros, -maxTime), maxTime)
	return Value{tag: scaled(timeClass, scale, 0), n: clamped}, clamped == micros
}

// tick is the smallest step, in microseconds, of a time with so many digits after the point.
func tick(scale int) int64 { return powersOfTen[MaxFraction-scale] }

func (v Value) temporalString() string {
	if v.class() == timeClass {
		if v.n < 0 {
			return "-" + clockString(-v.n, v.scale())
		}
		return clockString(v.n, v.scale())
	}
	m := unpack(v.n)
	date := fmt.Sprintf("%04d-%02d-%02d", m.Year, m.Month, m.Day)
	if v.class() == dateClass {
		return date
	}
	return date + " " + clockString(m.Clock, v.scale())
}

func clockString(micros int64, scale int) string {
	clock := fmt.Sprintf("%02d:%02d:%02d", micros/Hour, micros/Minute%60, micros/Second%60)
	if scale == 0 {
		return clock
	}
	return fmt.Sprintf("%s.%0*d", clock, scale, micros%Second/tick(scale))
}

// temporalNumber returns the digits of a date or a time as a number, such as 20250101.
func (v Value) temporalNumber() Value {
	clock, whole := v.n, int64(0)
	if v.class() != timeClass {
		m := unpack(v.n)
		clock, whole = m.Clock, int64(m.Year*10000+m.Month*100+m.Day)
	}
	if v.class() != dateClass {
		whole = whole*1e6 + clock/Hour*10000 + clock/Minute%60*100 + clock/Second%60
	}
	if v.scale() == 0 {
		return Int(whole)
	}
	return Plus.exactly(Int(whole), Fixed(clock%Second/tick(v.scale()), v.scale()))
}
