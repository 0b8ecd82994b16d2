package expr

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// pieces yields the bytes of a DATE_FORMAT pattern, each with whether a % came before it.
func pieces(pattern string) iter.Seq2[byte, bool] {
	pattern = shorthands.Replace(pattern)
	return func(yield func(byte, bool) bool) {
		for i := 0; i < len(pattern); i++ {
			specifier := pattern[i] == '%' && i+1 < len(pattern)
			if specifier {
				i++
			}
			if !yield(pattern[i], specifier) {
				return
			}
		}
	}
}

var shorthands = strings.NewReplacer("%%", "%%", "%T", "%H:%i:%s", "%r", "%I:%i:%s %p")

const (
	clockSpecifiers    = "HkhIlisSfp"
	dateSpecifiers     = "YymcdeD" + "Mb" + calendarSpecifiers
	calendarSpecifiers = "WawjUuVvXx" // these need a date without zeros
)

func (f *frame) formatDate(pattern string) value.Value {
	if r, ok := f.moment(0); ok {
		return f.format(r.Moment, pattern)
	}
	return value.Null
}

func formatTime(f *frame) value.Value {
	r, ok := f.clock(0)
	switch {
	case !ok:
		return value.Null
	case r.Clock < 0:
		return f.format(value.Moment{Clock: -r.Clock}, "-"+f.text(1))
	}
	return f.format(r.Moment, f.text(1))
}

func (f *frame) format(m value.Moment, pattern string) value.Value {
	var out []byte
	for c, specifier := range pieces(pattern) {
		switch {
		case !specifier || !strings.ContainsRune(clockSpecifiers+dateSpecifiers, rune(c)):
			out = append(out, c)
		case strings.ContainsRune(clockSpecifiers, rune(c)):
			out = append(out, clockField(m.Clock, c)...)
		case m.Month == 0 && (c == 'M' || c == 'b'), !m.IsComplete() && strings.ContainsRune(calendarSpecifiers, rune(c)):
			return value.Null
		default:
			out = append(out, dateField(m, c)...)
		}
	}
	if pattern == "" {
		return value.Null
	}
	return f.str(string(out))
}

func twoDigits(n int) string { return fmt.Sprintf("%02d", n) }

func clockField(clock int64, specifier byte) string {
	hour := int(clock / value.Hour)
	switch specifier {
	case 'H':
		return twoDigits(hour)
	case 'k':
		return strconv.Itoa(hour)
	case 'h', 'I':
		return twoDigits((hour+11)%12 + 1)
	case 'l':
		return strconv.Itoa((hour+11)%12 + 1)
	case 'i':
		return twoDigits(int(clock / value.Minute % 60))
	case 's', 'S':
		return twoDigits(int(clock / value.Second % 60))
	case 'f':
		return fmt.Sprintf("%06d", clock%value.Second)
	}
	return [2]string{"AM", "PM"}[hour%24/12]
}

var weekModes = map[byte]int{'U': 0, 'u': 1, 'V': 2, 'v': 3, 'X': 2, 'x': 3}

func dateField(m value.Moment, specifier byte) string {
	switch specifier {
	case 'Y':
		return fmt.Sprintf("%04d", m.Year)
	case 'y':
		return twoDigits(m.Year % 100)
	case 'm':
		return twoDigits(m.Month)
	case 'c':
		return strconv.Itoa(m.Month)
	case 'M':
		return time.Month(m.Month).String()
	case 'b':
		return time.Month(m.Month).String()[:3]
	case 'd':
		return twoDigits(m.Day)
	case 'e':
		return strconv.Itoa(m.Day)
	case 'D':
		if m.Day/10 == 1 || m.Day%10 > 3 {
			return strconv.Itoa(m.Day) + "th"
		}
		return strconv.Itoa(m.Day) + [...]string{"th", "st", "nd", "rd"}[m.Day%10]
	case 'W':
		return m.Time().Weekday().String()
	case 'a':
		return m.Time().Weekday().String()[:3]
	case 'w':
		return strconv.Itoa(int(m.Time().Weekday()))
	case 'j':
		return fmt.Sprintf("%03d", m.Time().YearDay())
	case 'X', 'x':
		return fmt.Sprintf("%04d", yearWeek(m, weekModes[specifier])/100)
	}
	return twoDigits(week(m, weekModes[specifier]))
}

// scannedType is the type of STR_TO_DATE: what a constant pattern has fields for, or else the widest.
func scannedType(args []Expr) value.Type {
	pattern, ok := args[1].(*Constant)
	if !ok {
		return value.Type{Kind: value.DateTime, Scale: value.MaxFraction}
	}
	t, hasDate, hasClock := value.Type{Kind: value.Date}, false, false
	for c, specifier := range pieces(pattern.Value.String()) {
		hasDate = hasDate || specifier && strings.ContainsRune(dateSpecifiers, rune(c))
		hasClock = hasClock || specifier && strings.ContainsRune(clockSpecifiers, rune(c))
		if specifier && c == 'f' {
			t.Scale = value.MaxFraction
		}
	}
	if hasClock && hasDate {
		t.Kind = value.DateTime
	} else if hasClock {
		t.Kind = value.Time
	}
	return t
}

// dateScanner reads text by a DATE_FORMAT pattern.
type dateScanner struct {
	rest                               string
	date                               value.Moment
	hour, minute, second, micros, days int
	twelveHours, afternoon             bool
	failed                             bool
}

func scanDate(f *frame) value.Value {
	s := dateScanner{rest: f.args[0].String()}
	for c, specifier := range pieces(f.args[1].String()) {
		s.rest = strings.TrimLeftFunc(s.rest, unicode.IsSpace)
		switch {
		case specifier && strings.ContainsRune("wUuVvXx#.@", rune(c)):
			return f.fail(sqlerr.Refuse("%%%c in STR_TO_DATE()", c))
		case s.rest == "" || !specifier && c == ' ':
		case specifier:
			s.field(c)
		default:
			s.failed = s.failed || s.rest[0] != c
			s.rest = s.rest[1:]
		}
	}
	r, t := s.reading(), &f.call.of
	if !s.failed && r.Month <= 12 && r.Day <= 31 && r.Day > r.DaysInMonth() {
		return f.fail(sqlerr.Refuse("STR_TO_DATE() of a day past the end of its month"))
	}
	needsDate := !f.rules.ZeroDates && (t.Kind != value.Time || !f.rules.ScansBareTimes)
	if s.failed || !r.IsValid() || needsDate && !r.IsComplete() {
		return f.warn(1411, "Incorrect datetime value: %.128s for function str_to_date", f.args[0].Literal())
	}
	if strings.TrimSpace(s.rest) != "" {
		f.badDate(0)
	}
	v, _ := r.As(t.Kind, t.Scale, f.rules)
	return v
}

func (s *dateScanner) reading() value.Reading {
	if s.twelveHours {
		s.failed = s.failed || s.hour < 1 || s.hour > 12
		s.hour %= 12
		if s.afternoon {
			s.hour += 12
		}
	}
	if s.days > 0 {
		s.date = value.Moment{Year: s.date.Year, Month: 1, Day: 1}.Add(int64(s.days-1) * value.Day)
	}
	s.failed = s.failed || s.minute > 59 || s.second > 59
	s.date.Clock = int64((s.hour*60+s.minute)*60+s.second)*value.Second + int64(s.micros)
	return value.Reading{Moment: s.date}
}

func (s *dateScanner) field(specifier byte) {
	before := len(s.rest)
	switch specifier {
	case 'Y':
		s.date.Year = s.number(4)
		if before-len(s.rest) <= 2 {
			s.date.Year = value.FullYear(s.date.Year)
		}
	case 'y':
		s.date.Year = value.FullYear(s.number(2))
	case 'm', 'c':
		s.date.Month = s.number(2)
	case 'M', 'b':
		s.date.Month = 1 + s.name(12, specifier == 'b', func(i int) string { return time.Month(i + 1).String() })
	case 'W', 'a':
		s.name(7, specifier == 'a', func(i int) string { return time.Weekday(i).String() })
	case 'd', 'e':
		s.date.Day = s.number(2)
	case 'D':
		s.date.Day = s.number(2)
		s.rest = s.rest[min(2, len(s.rest)):]
	case 'j':
		s.days = s.number(3)
	case 'H', 'k', 'h', 'I', 'l':
		s.hour, s.twelveHours = s.number(2), specifier != 'H' && specifier != 'k'
	case 'i':
		s.minute = s.number(2)
	case 's', 'S':
		s.second = s.number(2)
	case 'f':
		s.micros = s.number(value.MaxFraction)
		for range value.MaxFraction - (before - len(s.rest)) {
			s.micros *= 10
		}
	case 'p':
		s.afternoon = s.name(2, false, func(i int) string { return [2]string{"AM", "PM"}[i] }) == 1
		s.failed = s.failed || !s.twelveHours
	default:
		s.failed = true
	}
}

func (s *dateScanner) number(digits int) int {
	size := min(len(s.rest)-len(strings.TrimLeft(s.rest, "0123456789")), digits)
	n, err := strconv.Atoi(s.rest[:size])
	s.rest, s.failed = s.rest[size:], s.failed || err != nil
	return n
}

// name takes one of so many names, whole or cut to three letters, and returns its place.
func (s *dateScanner) name(count int, short bool, nameOf func(int) string) int {
	after := strings.TrimLeftFunc(s.rest, unicode.IsLetter)
	word := s.rest[:len(s.rest)-len(after)]
	s.rest = after
	for i := range count {
		if name := nameOf(i); !short && strings.EqualFold(word, name) || short && strings.EqualFold(word, name[:3]) {
			return i
		}
	}
	s.failed = true
	return 0
}
