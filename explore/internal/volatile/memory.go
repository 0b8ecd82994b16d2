// Package volatile lets a program that sends other literals on each run pass for a deterministic one.
//
// A literal or a savepoint's name is volatile if it differs between two runs that were given the same answers. The model
// keeps the first run's value. A later run has its own value translated on the way in, and back in the answers.
//
// Time is different, since its order matters. The model's clock stands still, so every reading of the real one becomes
// the model's present, and a reading plus an offset becomes the present plus that offset.
package volatile

import (
	"slices"
	"strconv"
	"time"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Memory is what the runs of some programs have shown of their literals.
type Memory struct {
	// Learnt is set when a run shows a new offset from the clock. The statements kept so far have it untranslated.
	Learnt bool
	// NeedsClock is set when a program reads the real clock, but the model's stands at its default, long ago.
	NeedsClock bool

	profile    *spec.Profile
	present    time.Time // zero while the clock is at its default
	statements map[string]*statement
	fixed      map[string]bool // the literals of the set-up, and times that were seen to stand still
	repeated   map[digest.Sum]bool
	tokens     map[site]bool
	offsets    []time.Duration
	clocks     map[site]time.Duration      // the sites of times, with their offsets
	readings   map[time.Time]time.Duration // the times that any run has had translated
	firsts     map[occurrence]string
}

// WithClock returns a scenario whose clock stands at the present, unless it sets its own. That is a little in the past,
// so that a time which a program has from the database is not taken for one from the clock. It is no multiple
// of five seconds, so that a round offset from it is no round time, which would pass for a constant.
func WithClock(s *scenario.Scenario) *scenario.Scenario {
	seconds := time.Now().Unix() - 2
	if seconds%5 == 0 {
		seconds--
	}
	now := scenario.Variable{Name: "timestamp", Value: strconv.FormatInt(seconds, 10)}
	timed := *s
	timed.Settings = s.Settings.Over(scenario.Settings{Set: []scenario.Variable{now}})
	return &timed
}

// NewMemory returns an empty memory for programs that run after a set-up.
func NewMemory(setup []source.Text, profile *spec.Profile) *Memory {
	m := &Memory{
		profile: profile, statements: map[string]*statement{}, fixed: map[string]bool{}, repeated: map[digest.Sum]bool{},
		tokens: map[site]bool{}, offsets: []time.Duration{0}, clocks: map[site]time.Duration{},
		readings: map[time.Time]time.Duration{}, firsts: map[occurrence]string{},
	}
	if seconds := profile.Values.Timestamp; seconds != 0 {
		m.present = time.Unix(seconds, 0).UTC()
	}
	for _, text := range setup {
		for _, l := range read(text.SQL, profile).literals {
			m.fixed[l.text] = true
		}
	}
	return m
}

// maxStatements bounds the statements that are kept taken apart, since each run may send new ones.
const maxStatements = 10_000

func (m *Memory) read(sql string) *statement {
	s := m.statements[sql]
	if s == nil {
		if len(m.statements) == maxStatements {
			clear(m.statements)
		}
		s = read(sql, m.profile)
		m.statements[sql] = s
	}
	return s
}

// Sent is a statement as the model has it.
type Sent struct {
	SQL string

	original *statement // as its run had it
	texts    []string   // of the literals in SQL
	from, to time.Time  // its run read the clock between these
}

// Resembles reports whether a statement is a known one, but for literals that may be volatile.
func (m *Memory) Resembles(known *Sent, sql string) bool {
	s, first := m.read(sql), known.original
	if s.shape != first.shape {
		shorter, _ := m.withoutStamp(s)
		shorterFirst, _ := m.withoutStamp(first)
		return shorter != nil && shorter.shape == first.shape || shorterFirst != nil && shorterFirst.shape == s.shape
	}
	return slices.EqualFunc(s.literals, first.literals, func(a, b literal) bool {
		return a.text == b.text || a.form == name || m.mayVary(a.text) && m.mayVary(b.text)
	})
}

// Unproven reports whether it takes another run to know which of some statements' literals are volatile,
// and when that run may start: within one second, a time in whole seconds looks constant.
func (m *Memory) Unproven(statements []*Sent) (unproven bool, notBefore time.Time) {
	for _, s := range statements {
		unproven = unproven || len(s.texts) > 0 && !m.repeated[s.original.shape]
		for i, l := range s.original.literals {
			_, known := m.clocks[s.original.site(i)]
			if l.isTime && !known && !m.present.IsZero() && s.texts[i] == l.text && !m.fixed[l.text] && l.stamp.at.Nanosecond() == 0 && !isRound(l.stamp) {
				unproven, notBefore = true, s.to.Add(time.Second)
			}
		}
	}
	return unproven, notBefore
}

// isRound reports whether a time is likelier to be a constant, or the start of some period, than a reading of the clock.
func isRound(s stamp) bool { return s.at.Equal(s.at.Truncate(time.Minute)) }

// learn takes a time that differs between two runs for the clock plus an offset, if one offset explains both.
func (m *Memory) learn(at site, first, second span) bool {
	_, known := m.clocks[at]
	offset, ok := span{max(first.least, second.least), min(first.most, second.most)}.roundest()
	if known || !ok {
		return false
	}
	m.clocks[at], m.Learnt = offset, true
	if !slices.Contains(m.offsets, offset) {
		m.offsets = append(m.offsets, offset)
	}
	return true
}

// Value is a volatile literal, as the model has it.
type Value struct {
	Literal string // as SQL
	IsTime  bool
	Offset  time.Duration // of a time, from the model's present
}

// Values lists a statement's volatile literals, but for savepoints' names, on which nothing depends.
func (m *Memory) Values(s *Sent) (values []Value) {
	for i, l := range s.original.literals {
		v := Value{Literal: spell(s.texts[i], l.form, m.profile)}
		translated, isTime := readStamp(s.texts[i])
		v.IsTime = isTime && l.isTime && s.texts[i] != l.text && !m.tokens[s.original.site(i)]
		if v.IsTime {
			v.Offset = translated.at.Sub(m.present)
		}
		if v.IsTime || m.tokens[s.original.site(i)] && l.form != name {
			values = append(values, v)
		}
	}
	return values
}

// Shape is equal for statements that differ only in their literals.
func (s *Sent) Shape() digest.Sum { return s.original.shape }

// occurrence is the nth time that a session comes to a site.
type occurrence struct {
	session string
	site    site
	n       int
}

// AddAliases maps the tokens of the last of a session's statements to those that it had there on the first path.
// Outcomes that differ only in these are the same.
func (m *Memory) AddAliases(aliases map[string]string, session string, path []*Sent) {
	s, n := path[len(path)-1], 0
	for _, earlier := range path {
		if earlier.Shape() == s.Shape() {
			n++
		}
	}
	for i, text := range s.texts {
		at := occurrence{session, s.original.site(i), n}
		if !m.tokens[at.site] || !m.mayVary(text) || aliases[text] != "" {
			continue
		}
		if _, ok := m.firsts[at]; !ok {
			m.firsts[at] = text
		}
		aliases[text] = m.firsts[at]
	}
}
