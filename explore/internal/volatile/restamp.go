package volatile

import (
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
)

// An ORM that writes only what has changed leaves `updated_at = ...` out of an UPDATE within the second of the last one.
// So that assignment comes and goes between runs. The model's clock stands still, and there it changes nothing.

// repeatsButForStamp is Repeats for an UPDATE that has such an assignment more or less than the known one.
func (r *Run) repeatsButForStamp(known *Sent, s *statement) bool {
	m := r.memory
	if !r.knowsPresent() {
		return false
	}
	if short, last := m.withoutStamp(s); short != nil && short.shape == known.original.shape {
		return m.isPresent(r.translate(s, last, time.Now())) && r.Repeats(known, short.sql)
	}
	short, last := m.withoutStamp(known.original)
	if short == nil || short.shape != s.shape || !m.isPresent(known.texts[last]) {
		return false
	}
	shortened := *known
	shortened.original = short
	shortened.texts = slices.Delete(slices.Clone(known.texts), last, last+1)
	return r.Repeats(&shortened, s.sql)
}

// knowsPresent reports whether the run has stored the present or read it, and so may take a column for up to date.
func (r *Run) knowsPresent() bool {
	for _, offset := range r.offsets {
		if offset == 0 {
			return true
		}
	}
	return false
}

func (m *Memory) isPresent(text string) bool {
	s, isTime := readStamp(text)
	return isTime && s.at.Equal(m.present)
}

// withoutStamp cuts the last of an UPDATE's assignments, if that gives a column a time in whole seconds.
// It also returns that literal's index. The statement is nil if there is none.
func (m *Memory) withoutStamp(s *statement) (*statement, int) {
	r := parse.NewReader(source.Text{SQL: s.sql}, m.profile)
	if !r.Accept("UPDATE") {
		return nil, 0
	}
	r.Until("SET")
	var comma parse.Token
	var last []parse.Token
	for r.Sees("SET", ",") {
		comma = r.Next()
		last = r.Until(",", "WHERE", "ORDER", "LIMIT")
	}
	if !comma.Is(",") || len(last) < 3 || !last[len(last)-2].Is("=") {
		return nil, 0
	}
	at := slices.IndexFunc(s.literals, func(l literal) bool { return l.from == int(last[len(last)-1].Offset) })
	if at < 0 || !s.literals[at].isTime || s.literals[at].stamp.fraction > 0 {
		return nil, 0
	}
	return m.read(s.sql[:comma.Offset] + s.sql[s.literals[at].to:]), at
}
