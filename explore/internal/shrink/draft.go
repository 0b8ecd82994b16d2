package shrink

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/world"
)

// draft is the part of a scenario that can be cut. Drafts share their slices, so none is changed in place.
type draft struct {
	setup               []piece
	timeline            []entry
	invariants, finally []source.Text
}

// entry is a timeline entry, whose id is its place in the original timeline.
type entry struct {
	*scenario.Entry
	id int
}

// piece is one row of a set-up statement's VALUES list, or the whole of any other set-up statement.
type piece struct {
	of  *setupStatement
	row int
}

type setupStatement struct {
	id     int
	text   source.Text
	values parse.Values

	neededBy       []*setupStatement // a server refuses these without it
	namedBySession bool
}

func newDraft(m *world.Model) draft {
	d := draft{invariants: m.Scenario.Invariants, finally: m.Scenario.Finally}
	var statements []*setupStatement
	for id, text := range m.Scenario.Setup {
		s := &setupStatement{id: id, text: text}
		statements = append(statements, s)
		s.values, _ = parse.SplitValues(text, m.Profile)
		for row := range max(1, len(s.values.Rows)) {
			d.setup = append(d.setup, piece{s, row})
		}
	}
	linkSetUp(statements, m)
	for id := range m.Scenario.Timeline {
		d.timeline = append(d.timeline, entry{&m.Scenario.Timeline[id], id})
	}
	return d
}

func (d draft) rows() int { return len(d.setup) }

// sameSetUp is for two drafts of which one was cut from the other.
func (d draft) sameSetUp(o draft) bool { return len(d.setup) == len(o.setup) }

func (d draft) smaller(than draft) bool {
	size := func(d draft) int { return len(d.setup) + len(d.timeline) + len(d.invariants) + len(d.finally) }
	return cmp.Or(size(d)-size(than), len(d.turns())-len(than.turns())) < 0
}

func (d draft) sum() digest.Sum {
	var h digest.Hasher
	for _, n := range []int{len(d.setup), len(d.invariants), len(d.finally)} {
		h.Int(n)
	}
	for _, p := range d.setup {
		h.Int(p.of.id)
		h.Int(p.row)
	}
	for _, e := range d.timeline {
		h.Int(e.id)
		h.Int(e.Steps)
	}
	return h.Sum()
}

// runs splits a list wherever the key changes.
func runs[T any, K comparable](list []T, key func(T) K) (all [][]T) {
	start := 0
	for at := range list {
		if at+1 == len(list) || key(list[at+1]) != key(list[at]) {
			all = append(all, list[start:at+1])
			start = at + 1
		}
	}
	return all
}

// turns splits the timeline at each switch of sessions.
func (d draft) turns() [][]entry { return runs(d.timeline, func(e entry) string { return e.Session }) }

func (d draft) setupStatements() [][]piece {
	return runs(d.setup, func(p piece) *setupStatement { return p.of })
}

func (d draft) setupTexts() (texts []source.Text) {
	for _, pieces := range d.setupStatements() {
		text, values := pieces[0].of.text, pieces[0].of.values
		if all := values.Rows; len(pieces) < len(all) {
			values.Rows = make([]string, len(pieces))
			for i, p := range pieces {
				values.Rows[i] = all[p.row]
			}
			text.SQL = values.String()
		}
		texts = append(texts, text)
	}
	return texts
}

// scenario returns the draft with the rest of the scenario that it was made from.
func (d draft) scenario(original *scenario.Scenario) *scenario.Scenario {
	s := *original
	s.Setup, s.Invariants, s.Finally = d.setupTexts(), d.invariants, d.finally
	s.Timeline = make([]scenario.Entry, len(d.timeline))
	for at, e := range d.timeline {
		s.Timeline[at] = *e.Entry
	}
	s.Sessions = slices.DeleteFunc(slices.Clone(s.Sessions), func(name string) bool {
		return !slices.ContainsFunc(d.timeline, func(e entry) bool { return e.Session == name })
	})
	return &s
}

// without returns a list without some of its members.
func without[T comparable](list []T, groups ...[]T) []T {
	gone := map[T]bool{}
	for _, group := range groups {
		for _, member := range group {
			gone[member] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(list), func(member T) bool { return gone[member] })
}

// withoutEntries returns the draft without some entries, and without the entries that steer those.
func (d draft) withoutEntries(groups ...[]entry) draft {
	gone, steering := map[int]bool{}, d.steering()
	for _, e := range slices.Concat(groups...) {
		gone[e.id] = true
		for _, steers := range steering[e.id] {
			gone[steers.id] = true
		}
	}
	d.timeline = slices.DeleteFunc(slices.Clone(d.timeline), func(e entry) bool { return gone[e.id] })
	return d
}

// scripts returns each session's statements, IFs and choices, in the order of the sessions' first entries.
func (d draft) scripts() (scripts [][]entry) {
	place := map[string]int{}
	for _, e := range d.timeline {
		if !e.Kind.InProgram() {
			continue
		}
		if _, known := place[e.Session]; !known {
			place[e.Session] = len(scripts)
			scripts = append(scripts, nil)
		}
		scripts[place[e.Session]] = append(scripts[place[e.Session]], e)
	}
	return scripts
}

func (e entry) sends() bool {
	return e.Kind == scenario.Statement || e.Kind == scenario.If || e.Kind == scenario.Choose
}

// nesting is how an entry changes the number of open IFs.
func (e entry) nesting() int {
	switch e.Kind {
	case scenario.If:
		return 1
	case scenario.EndIf:
		return -1
	}
	return 0
}
