package risks

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

// sessionChanges has one more copy of each session. Those that send the same count as one, and no migration runs twice.
func sessionChanges(m *world.Model) (changes []change) {
	if len(m.Scenario.Sessions) == innodb.MaxSessions {
		return nil
	}
	var scripts []string
	alike := map[string][]string{}
	for _, name := range m.Scenario.Sessions {
		script, copiable := scriptOf(m, name)
		if !copiable {
			continue
		}
		if alike[script] == nil {
			scripts = append(scripts, script)
		}
		alike[script] = append(alike[script], name)
	}
	for _, script := range scripts {
		changes = append(changes, copyOf(m.Scenario, alike[script]))
	}
	return changes
}

// scriptOf returns a text that is equal for sessions that send the same.
func scriptOf(m *world.Model, session string) (script string, copiable bool) {
	var text strings.Builder
	for at, e := range m.Scenario.Timeline {
		if e.Session != session || !e.Kind.InProgram() || isNumbering(e) {
			continue
		}
		if m.Statements[at] != nil && m.Statements[at][0].Plan.Kind == plan.Define {
			return "", false
		}
		e.Session = ""
		text.WriteString(e.String() + "\n")
	}
	return text.String(), true
}

// isNumbering reports whether an entry gives a copy of a session its @session.
func isNumbering(e scenario.Entry) bool {
	return e.Kind == scenario.Choose && slices.Equal(e.Variables, []string{"session"}) && len(e.Values) == 1
}

// copyOf adds a session to some that are alike.
func copyOf(s *scenario.Scenario, sessions []string) change {
	last := sessions[len(sessions)-1]
	c := change{odds: possible, what: "two sessions run what " + last + " does", when: "they do when a request comes twice"}
	name := freshName(s, last+"_2")
	if stem, numbered := strings.CutSuffix(last, strconv.Itoa(len(sessions))); numbered && len(sessions) > 1 {
		name = freshName(s, stem+strconv.Itoa(len(sessions)+1))
	}
	if len(sessions) > 1 {
		c = change{odds: likely, what: "one more session runs what " + sessions[0] + " does", when: "one will under load"}
	}
	c.joiner, c.copied = name, last
	for _, e := range s.Timeline {
		if e.Session != last || !e.Kind.InProgram() {
			continue
		}
		if isNumbering(e) {
			e.Values = []source.Text{{SQL: nextNumber(e.Values[0].SQL), Pos: e.Values[0].Pos}}
		}
		e.Session = name
		c.joins = append(c.joins, e)
	}
	return c
}

func nextNumber(literal string) string {
	number, err := strconv.Atoi(literal)
	if err != nil {
		return literal
	}
	return strconv.Itoa(number + 1)
}

// freshName returns a name that no session has.
func freshName(s *scenario.Scenario, name string) string {
	for slices.ContainsFunc(s.Sessions, func(taken string) bool { return strings.EqualFold(taken, name) }) {
		name += "_"
	}
	return name
}
