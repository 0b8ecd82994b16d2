package volatile

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// stamp is a moment, and how a program has written it.
type stamp struct {
	at       time.Time // as if the program's zone were UTC
	fraction int       // the digits after the point

	unit      time.Duration // of a count since 1970; zero for a date and a time of day
	separator string        // between those two
	zone      string
}

var (
	calendarStamp = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)([ T])(\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:?\d\d)?$`)
	// Seconds, or their thousandths, millionths or billionths, from the year 1998 to 2096.
	countedStamp = regexp.MustCompile(`^(9\d{8}|[1-3]\d{9})(?:((?:\d{3}){1,3})|\.(\d{1,9}))?$`)
)

func readStamp(text string) (s stamp, ok bool) {
	if len(text) < 9 || text[0] < '0' || text[0] > '9' {
		return s, false
	}
	if m := calendarStamp.FindStringSubmatch(text); m != nil {
		at, err := time.Parse(time.DateTime, m[1]+" "+m[3])
		return stamp{at: at.Add(nanoseconds(m[4])), fraction: len(m[4]), separator: m[2], zone: m[5]}, err == nil
	}
	m := countedStamp.FindStringSubmatch(text)
	if m == nil {
		return s, false
	}
	seconds, _ := strconv.ParseInt(m[1], 10, 64)
	at := time.Unix(seconds, 0).UTC().Add(nanoseconds(m[2] + m[3]))
	return stamp{at: at, fraction: len(m[3]), unit: tick(len(m[2]))}, true
}

func nanoseconds(fraction string) time.Duration {
	n, _ := strconv.Atoi(fraction)
	return time.Duration(n) * tick(len(fraction))
}

// tick returns what the last of some digits after the point is worth.
func tick(digits int) time.Duration {
	d := time.Second
	for range digits {
		d /= 10
	}
	return d
}

// write spells another moment in the same way.
func (s stamp) write(at time.Time) string {
	text := at.Format(time.DateOnly) + s.separator + at.Format(time.TimeOnly)
	if s.unit != 0 {
		text = strconv.FormatInt(at.UnixNano()/int64(s.unit), 10)
	}
	if s.fraction > 0 {
		text += at.Format("." + strings.Repeat("0", s.fraction))
	}
	return text + s.zone
}

// canonical is write, with a fraction only if that is not zero, since some programs leave a zero fraction out and some
// don't. ISO times and counts of less than a second keep their digits.
func (s stamp) canonical(at time.Time) string {
	if s.separator != "T" && (s.unit == 0 || s.unit == time.Second) {
		s.fraction = 0
		if at.Nanosecond() != 0 {
			s.fraction = 3
		}
	}
	return s.write(at)
}

// span is a range of offsets from the present.
type span struct{ least, most time.Duration }

// offsets returns what a program may have added to a reading of the clock, taken between two moments, to get the stamp.
func (s stamp) offsets(from, to time.Time) span {
	rounding := time.Millisecond
	if s.at.Nanosecond() == 0 {
		rounding = time.Second
	}
	return span{s.at.Sub(to), s.at.Sub(from)}.widened(rounding)
}

func (s span) widened(by time.Duration) span { return span{s.least - by, s.most + by} }
func (s span) has(d time.Duration) bool      { return s.least <= d && d <= s.most }

// roundest returns the offset that a programmer is likeliest to have written.
func (s span) roundest() (d time.Duration, ok bool) {
	for _, step := range []time.Duration{
		24 * time.Hour, time.Hour, 15 * time.Minute, time.Minute, 10 * time.Second, 5 * time.Second, time.Second, 100 * time.Millisecond, 10 * time.Millisecond,
	} {
		d = (s.least/2 + s.most/2).Round(step)
		if s.has(d) {
			return d, true
		}
	}
	return 0, false
}
