package diagnose

import (
	"fmt"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/spec"
)

// sentences names each thing in a trial that the log doesn't show.
func (w *writer) sentences(t *trial) (sentences []string) {
	say := func(format string, args ...any) { sentences = append(sentences, fmt.Sprintf(format, args...)) }
	for who, g := range t.guesses {
		sentences = append(sentences, w.parties[who].name+" "+ended(g.words()))
	}
	for _, r := range t.deleted {
		say("The row of %s where %s was deleted before, and not yet purged.", r.table.Name, clipped(r.identity()))
	}
	if t.outsider.sql != "" {
		say("A transaction that the log does not show ran %s, and its %s woke the others together.", clipped(t.outsider.sql), t.outsider.end)
	}
	if t.pause > 0 {
		say("The statements raced: %s's had taken only some of its locks when the next began.", w.parties[t.order[0]].name)
	}
	for who, r := range t.cast {
		sentences = append(sentences, r.guesses...)
		if t.logged[who].index != "" {
			say("%s's statement has the plan \"index: %s\". Check it with EXPLAIN.", w.parties[who].name, t.logged[who].index)
		}
	}
	sentences = append(sentences, w.guesses...)
	if len(t.rows) > 0 {
		say("The rows have the values of the logged records and the statements, and made-up ones for the rest.")
	}
	for _, v := range t.server.set {
		say("The server has %s = %s.", v.Name, v.Value)
	}
	for who, level := range t.server.own {
		say("%s runs at %s, and the rest at %s.", w.parties[who].name, level, t.server.level)
	}
	if w.settings.Isolation == 0 && t.server.own == nil {
		say("The isolation level is %s.%s", t.server.level, w.otherLevels(t))
	}
	if len(w.parties) == 2 && w.base.Profile.Deadlocks.FollowsEveryEdge {
		say("The cycle has no more members. This server prints only two, even of a longer one.")
	}
	return sentences
}

// words says what a party did, as the rest of a sentence that starts with its name.
func (g *guess) words() string {
	switch {
	case g.own != nil:
		return fmt.Sprintf("is the application's %s, with values from the log", g.own.name())
	case g.empty():
		return "needs no earlier statement: its logged one is in the other's way"
	}
	var statements []string
	for _, part := range g.parts() {
		statements = append(statements, part.kind+": "+clipped(part.queries[0].sql))
	}
	return "first ran " + strings.Join(statements, "; and then ")
}

func (w *writer) alternatives(c candidate) (all []result.Alternatives) {
	for who, g := range c.guesses {
		for i, part := range g.parts() {
			a := result.Alternatives{Session: w.parties[who].name, Guessed: part.queries[0].sql}
			for _, other := range c.alternatives[who][i] {
				a.SQL = append(a.SQL, other.queries[0].sql)
			}
			if a.SQL != nil {
				all = append(all, a)
			}
		}
	}
	return all
}

func (w *writer) otherLevels(t *trial) string {
	var levels []string
	for _, level := range []spec.Isolation{spec.ReadCommitted, spec.RepeatableRead, spec.Serializable} {
		set := *t.setting
		set.server.level = level
		if st := w.stageFor(&set); level != t.server.level && st != nil && st.again(t) != nil {
			levels = append(levels, level.String())
		}
	}
	if levels == nil {
		return ""
	}
	return " This schedule gives the same waits at " + phrase.Listed(levels, "and") + "."
}
