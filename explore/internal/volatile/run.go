package volatile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Run translates between one run of a program and the model.
type Run struct {
	memory  *Memory
	started time.Time
	path    []*Sent // what it is known to send

	toModel, toRun dictionary
	offsets        map[time.Time]time.Duration // the times that it has sent or been told
	readings       map[time.Duration]time.Time // the last that it has sent, for each offset
}

// NewRun returns the translator for a run that has started, and is expected to send some statements.
func (m *Memory) NewRun(started time.Time, path []*Sent) *Run {
	return &Run{memory: m, started: started, path: path}
}

// Translate takes a statement that no run has sent in this place before.
func (r *Run) Translate(sql string) *Sent {
	s := r.memory.read(sql)
	sent := &Sent{original: s, texts: make([]string, len(s.literals)), from: r.started, to: time.Now()}
	for i := range s.literals {
		sent.texts[i] = r.translate(s, i, sent.to)
	}
	sent.SQL = s.with(sent.texts, r.memory.profile)
	return sent
}

// Repeats reports whether a statement is a known one again, with at most other values for its volatile literals.
func (r *Run) Repeats(known *Sent, sql string) bool {
	m, s, now := r.memory, r.memory.read(sql), time.Now()
	if s.shape != known.original.shape {
		return r.repeatsButForStamp(known, s)
	}
	for i, l := range s.literals {
		first := known.original.literals[i]
		translated := r.translate(s, i, now)
		switch {
		case translated == known.texts[i]:
			if l.isTime && l.text == known.texts[i] && r.started.Sub(known.to) >= time.Second {
				m.fixed[l.text] = true
			}
		case l.text == first.text:
		case l.isTime && first.isTime && m.present.IsZero() && first.stamp.at.Sub(l.stamp.at).Abs() <= now.Sub(known.from)+time.Second:
			m.NeedsClock = true
		default:
			accounted := r.accountFor(known, s, i, now)
			if !accounted {
				return false
			}
		}
	}
	m.repeated[s.shape] = true
	return true
}

// accountFor takes a literal that differs from the known statement's for a reading of the clock, or else for a token.
// It reports false if it can be neither.
func (r *Run) accountFor(known *Sent, s *statement, index int, now time.Time) bool {
	m, l, first := r.memory, s.literals[index], known.original.literals[index]
	if l.isTime && first.isTime {
		learnt := m.learn(s.site(index), first.stamp.offsets(known.from, known.to), l.stamp.offsets(r.started, now))
		if learnt {
			return true
		}
	}
	isToken := l.form == name || m.mayVary(l.text) && m.mayVary(first.text) && !r.comesElsewhere(l)
	if isToken {
		m.tokens[s.site(index)] = true
		r.toModel.add(l.text, known.texts[index])
		r.toRun.add(known.texts[index], l.text)
	}
	return isToken
}

// smallestToken is the least number that can pass for a process id or a random token.
const smallestToken = 100

// mayVary reports whether a value can be one that a run has made up. A small number or a value of the set-up
// is a choice among rows, and to keep the first run's would leave the others unexplored.
func (m *Memory) mayVary(text string) bool {
	n, err := strconv.ParseFloat(text, 64)
	isFraction := err == nil && len(text) > 8 // as random() gives
	return text != "" && !m.fixed[text] && (err != nil || isFraction || math.Abs(n) >= smallestToken)
}

// comesElsewhere reports whether the first run sent a value too, as when two runs take a map in different orders.
func (r *Run) comesElsewhere(l literal) bool {
	_, bound := r.toModel.words[l.text]
	return !l.isTime && !bound && slices.ContainsFunc(r.path, func(s *Sent) bool { return slices.Contains(s.texts, l.text) })
}

func (r *Run) translate(s *statement, index int, now time.Time) string {
	l, m := &s.literals[index], r.memory
	if _, bound := r.toModel.words[l.text]; bound || !l.isTime {
		return r.toModel.translate(l.text)
	}
	if m.present.IsZero() {
		m.NeedsClock = m.NeedsClock || !m.fixed[l.text] && !isRound(l.stamp) && l.stamp.at.Sub(now).Abs() < 24*time.Hour
		return l.text
	}
	offset, ok := r.offsetOf(l, s.site(index), now)
	if !ok {
		return l.text
	}
	r.note(l.stamp.at, offset)
	r.readings[offset], m.readings[l.stamp.at] = l.stamp.at, offset
	return l.stamp.canonical(m.present.Add(offset))
}

func (r *Run) note(at time.Time, offset time.Duration) {
	if r.offsets == nil {
		r.offsets, r.readings = map[time.Time]time.Duration{}, map[time.Duration]time.Time{}
	}
	r.offsets[at] = offset
}

// slack allows for an offset that was guessed a little wrong.
const slack = 3 * time.Second

// offsetOf returns what a program has added to the clock to get a time, if it is not a constant.
func (r *Run) offsetOf(l *literal, at site, now time.Time) (time.Duration, bool) {
	m, possible := r.memory, l.stamp.offsets(r.started, now)
	if offset, ok := r.offsets[l.stamp.at]; ok {
		return offset, true
	}
	if offset, ok := m.clocks[at]; ok && possible.widened(slack).has(offset) {
		return offset, true
	}
	if m.fixed[l.text] || isRound(l.stamp) {
		return 0, false
	}
	if i := slices.IndexFunc(m.offsets, possible.has); i >= 0 {
		return m.offsets[i], true
	}
	offset, ok := m.readings[l.stamp.at]
	return offset, ok
}

// Answer returns a result as the run must see it.
func (r *Run) Answer(result plan.Result) plan.Result {
	if r.toRun.words == nil && r.memory.present.IsZero() {
		return result
	}
	if failure, ok := errors.AsType[*sqlerr.Error](result.Err); ok {
		reworded := *failure
		reworded.Message = r.toRun.translate(failure.Message)
		result.Err = &reworded
	}
	if id, ok := r.toRun.words[strconv.FormatUint(result.InsertID, 10)]; ok {
		result.InsertID, _ = strconv.ParseUint(id, 10, 64)
	}
	result.Rows = slices.Clone(result.Rows)
	for i, row := range result.Rows {
		values := slices.Clone(row.Values)
		for j, v := range values {
			values[j] = r.back(v)
		}
		result.Rows[i] = value.NewRow(values)
	}
	return result
}

func (r *Run) back(v value.Value) value.Value {
	if v.IsNull() {
		return v
	}
	text := v.String()
	own := r.toRun.translate(text)
	if s, isTime := readStamp(text); isTime && own == text {
		own = r.timeBack(s, text)
	}
	t := v.Type()
	switch {
	case own == text:
		return v
	case t.IsNumber():
		number, _ := value.Str(own, nil).Exact()
		return number
	}
	return value.Str(own, v.Collation()) // it is only printed
}

// nearby is how far from the present a time that the database has computed must keep up with the real clock.
// A lease of NOW() + INTERVAL 5 SECOND would otherwise be over for the later runs.
const nearby = time.Hour

// timeBack gives a run its own last reading for the model's present, or else the real present; and so for the offsets.
func (r *Run) timeBack(s stamp, text string) string {
	offset := s.at.Sub(r.memory.present)
	moves := slices.Contains(r.memory.offsets, offset) || offset.Abs() <= nearby && !isRound(s)
	if r.memory.present.IsZero() || !moves {
		return text
	}
	at, ok := r.readings[offset]
	if !ok {
		at = time.Now().UTC().Truncate(time.Second).Add(offset)
	}
	text = s.write(at)
	told, _ := readStamp(text)
	r.note(told.at, offset)
	return text
}
