package shrink

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
)

// conditional is an IF with its branches. Its frame is the IF, the ELSE if it has one, and the END IF.
type conditional struct {
	frame           []entry
	then, otherwise []entry
}

// conditionals returns the draft's IFs, the outer ones first.
func (d draft) conditionals() (all []conditional) {
	for _, script := range d.scripts() {
		for start, e := range script {
			if e.Kind == scenario.If {
				all = append(all, conditionalAt(script[start:]))
			}
		}
	}
	return all
}

func conditionalAt(script []entry) conditional {
	c := conditional{frame: []entry{script[0]}}
	branch, depth := &c.then, 0
	for _, e := range script[1:] {
		switch {
		case depth == 0 && e.Kind == scenario.EndIf:
			c.frame = append(c.frame, e)
			return c
		case depth == 0 && e.Kind == scenario.Else:
			c.frame = append(c.frame, e)
			branch = &c.otherwise
		default:
			*branch = append(*branch, e)
			depth = depth + e.nesting()
		}
	}
	return c
}

// dropBranches drops the branches that are not taken, and the IFs that only the session's choices decide.
// For an invariant, the gate keeps a branch without which the assertion would fail with no race at all.
func (s *shrinker) dropBranches() {
	var units [][]entry
	for _, c := range s.best.conditionals() {
		then, otherwise := s.best.untaken(c.then), s.best.untaken(c.otherwise)
		switch {
		case s.isForegone(c.frame[0]):
			units = append(units, slices.Concat(c.frame, then, otherwise))
		case len(then) == len(c.then) && len(otherwise) == len(c.otherwise) && !s.best.roles[c.frame[0].id].member:
			units = append(units, slices.Concat(c.frame, then, otherwise))
		}
		if len(otherwise) == len(c.otherwise) {
			units = append(units, slices.Concat(c.frame[1:len(c.frame)-1], otherwise))
		}
		units = append(units, then)
	}
	for _, e := range s.best.timeline {
		if e.Kind == scenario.Choose {
			units = append(units, []entry{e}) // the gate refuses one that is still read
		}
	}
	for _, unit := range units {
		if len(unit) > 0 && !s.playing.spent() && s.best.has(unit[0]) {
			s.dropEntries(unit)
		}
	}
}

func (d draft) has(e entry) bool {
	return slices.ContainsFunc(d.timeline, func(other entry) bool { return other.id == e.id })
}

// untaken returns a branch if nothing in it was sent, and otherwise nil.
func (t *trial) untaken(branch []entry) []entry {
	if slices.ContainsFunc(branch, func(e entry) bool { return t.roles[e.id].sent }) {
		return nil
	}
	return branch
}

// isForegone reports whether an IF reads nothing but chosen values, so that it goes one way in every schedule.
func (s *shrinker) isForegone(test entry) bool {
	m := s.original.model
	p := m.Statements[test.id][0].Plan
	if len(p.Tables) > 0 || p.ReadsRowCount || p.ReadsLastInsertID {
		return false
	}
	for id, e := range m.Scenario.Timeline {
		computes := e.Session == test.Session && e.Kind != scenario.Choose
		if computes && slices.ContainsFunc(s.assigned[id], func(name string) bool { return slices.Contains(p.ReadsVariables, name) }) {
			return false
		}
	}
	return true
}
