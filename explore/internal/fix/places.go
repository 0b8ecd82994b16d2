package fix

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// where names some statements by their lines in the user's file, or in the code that sends them.
func where(statements []*statement) string {
	var places []source.Pos
	for _, s := range statements {
		place, _ := s.place()
		places = lists.AppendNew(places, source.Pos{File: place.File, Line: place.Line})
	}
	slices.SortFunc(places, func(a, b source.Pos) int { return cmp.Or(cmp.Compare(a.File, b.File), a.Line-b.Line) })
	var names []string
	prefix := "lines "
	for _, place := range places {
		name := strconv.Itoa(place.Line)
		if place.File != statements[0].Text.Pos.File {
			prefix, name = "", place.File+":"+name
		}
		names = append(names, name)
	}
	const most = 5
	switch {
	case len(names) == 1 && prefix != "":
		prefix = "line "
	case len(names) > most:
		names = append(names[:most-1], fmt.Sprint(len(names)-most+1, " more"))
	}
	return prefix + phrase.Listed(names, "and")
}

// place returns a statement's origin. For an added one it is that of a neighbour, and the side on which it stands.
func (s *statement) place() (origin source.Pos, side string) {
	all := s.program.statements
	at := slices.Index(all, s)
	for _, next := range all[at:] {
		if origin := s.draft.originOf(next.Entry); origin.Line > 0 {
			return origin, "before"
		}
	}
	for _, previous := range slices.Backward(all[:at]) {
		if origin := s.draft.originOf(previous.Entry); origin.Line > 0 {
			return origin, "after"
		}
	}
	return s.Text.Pos, "before"
}

// changesFrom lists what an application must send otherwise. Statements of one shape at one place count as one.
func (d *draft) changesFrom(original *draft) []result.Change {
	changes, seen := []result.Change{}, map[result.Change]bool{}
	add := func(action string, place source.Pos, s *statement) {
		change := result.Change{Action: action, File: place.File, Line: place.Line, SQL: s.shape}
		if !seen[change] {
			seen[change] = true
			change.SQL = scenario.OneLine(s.Text.SQL)
			changes = append(changes, change)
		}
	}
	for _, text := range d.model.Scenario.Setup[len(original.model.Scenario.Setup):] {
		changes = append(changes, result.Change{Action: "schema", SQL: scenario.OneLine(text.SQL)})
	}
	old, kept := original.statements(), map[source.Pos]bool{}
	for _, s := range d.statements() {
		place, side := s.place()
		same := func(o *statement) bool { return o.Text.SQL == s.Text.SQL && original.originOf(o.Entry) == place }
		if d.originOf(s.Entry) == place {
			kept[place] = true
			side = "instead"
		}
		if side != "instead" || !slices.ContainsFunc(old, same) {
			add(side, place, s)
		}
	}
	for _, s := range old {
		if place := original.originOf(s.Entry); !kept[place] {
			add("drop", place, s)
		}
	}
	return changes
}

// statements returns those of all programs, without their choices and IFs.
func (d *draft) statements() (all []*statement) {
	for _, p := range programsOf(d) {
		all = append(all, filter(p.statements, func(s *statement) bool { return s.Kind == scenario.Statement })...)
	}
	return all
}
