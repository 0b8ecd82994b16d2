package diagnose

import (
	"context"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

const (
	maxExplanations = 3
	// rivalCost is how much less likely than the first an explanation may be, and still be shown.
	rivalCost    = 12
	outsiderName = "other"
)

// writer turns findings into explanations.
type writer struct {
	*search
	name    string // of the log
	tables  *tables
	guesses []string // that all explanations share
	scenes  bool
}

// candidate is a trial with what else its parties may have done.
type candidate struct {
	*trial
	alternatives [][][]*guess // for each part of each party's guess
}

func (w *writer) explanations(ctx context.Context) []result.Explanation {
	explanations := []result.Explanation{}
	var shown []candidate
	for _, f := range w.found {
		if len(shown) == maxExplanations || len(shown) > 0 && f.cost() > shown[0].cost()+rivalCost {
			break
		}
		if slices.ContainsFunc(shown, f.coveredBy) {
			continue
		}
		c := w.candidate(f)
		if e, ok := w.explanation(ctx, candidate{w.simplified(f.trial), c.alternatives}); ok {
			explanations = append(explanations, e)
			shown = append(shown, c)
		}
	}
	return explanations
}

// candidate finds, for each guessed statement, one of each other kind that gives the logged locks as well.
func (w *writer) candidate(f *finding) candidate {
	c, st := candidate{f.trial, make([][][]*guess, len(f.guesses))}, w.stageFor(f.setting)
	for who, chosen := range f.guesses {
		for i, part := range chosen.parts() {
			kept := []*guess{part}
			for _, g := range f.pool[who] {
				alike := func(other *guess) bool { return other.kind == g.kind || other.queries[0].sql == g.queries[0].sql }
				if len(g.parts()) != 1 || slices.ContainsFunc(kept, alike) {
					continue
				}
				if t := st.try(f.replacing(who, chosen.with(i, g)), f.pause > 0); t != nil && t.fit.locks <= f.fit.locks {
					kept = append(kept, g)
				}
			}
			c.alternatives[who] = append(c.alternatives[who], kept[1:])
		}
	}
	return c
}

// coveredBy reports whether a finding adds nothing to another and its alternatives.
func (f *finding) coveredBy(other candidate) bool {
	for who, g := range f.guesses {
		sameKind := func(o *guess) bool { return o.kind == g.kind }
		if !sameKind(other.guesses[who]) && !slices.ContainsFunc(slices.Concat(other.alternatives[who]...), sameKind) {
			return false
		}
	}
	return f.outsider.end == other.outsider.end
}

// explanation writes a finding as a file, and keeps it only if that file plays to the logged waits.
func (w *writer) explanation(ctx context.Context, f candidate) (e result.Explanation, ok bool) {
	e.Guesses = w.sentences(f.trial)
	e.Alternatives = w.alternatives(f)
	file := w.scenario(f.trial)
	file.Comment = "A schedule that ends in the deadlock of " + w.name + ". It guesses what the log does not show:\n* " + strings.Join(e.Guesses, "\n* ")
	e.Scenario = file.String()
	file, err := scenario.Parse(w.name, []byte(e.Scenario))
	if err != nil {
		return e, false
	}
	fit := w.verified(ctx, file)
	if fit == nil {
		return e, false
	}
	e.Differences = fit.differences
	if slices.ContainsFunc(f.guesses, func(g *guess) bool { return g.own != nil }) {
		e.Collide = make([]string, len(f.guesses))
	}
	for who, g := range f.guesses {
		if g.own != nil {
			e.Collide[who] = g.own.name()
		}
	}
	e.Run, err = explain.Scenario(ctx, file, w.scenes)
	return e, err == nil
}

// verified plays a file as `run` does, and judges its first deadlock.
func (w *writer) verified(ctx context.Context, file *scenario.Scenario) (f *fit) {
	ordered := *file
	ordered.Sessions = nil
	for _, p := range w.parties {
		ordered.Sessions = append(ordered.Sessions, p.name)
	}
	ordered.Sessions = append(ordered.Sessions, outsiderName)
	m, err := world.Compile(ctx, &ordered)
	if err != nil {
		return nil
	}
	var player *world.Player
	seen := false
	player = m.NewPlayer(monitor.DeadlockFree, world.Listener{Event: func(e *innodb.Event) {
		if e.Kind == innodb.Deadlock && !seen {
			seen, f = true, w.judge(&player.Machine.State, e)
		}
	}})
	if err := player.Play(); err != nil {
		w.noteRefusal(err)
		return nil
	}
	return f
}

func (w *writer) scenario(t *trial) *scenario.Scenario {
	file := &scenario.Scenario{Setup: slices.Concat(w.tables.definitions, gathered(loading(t.rows)))}
	file.Settings = scenario.Settings{
		Engine: w.settings.Engine, Isolation: t.server.level, Set: slices.Concat(w.settings.Set, t.server.set),
		Properties: []string{monitor.DeadlockFree.Name()},
	}
	send := func(session string, queries ...query) {
		for _, q := range queries {
			file.Timeline = append(file.Timeline, scenario.Entry{Session: session, Text: source.Text{SQL: q.sql}, Index: q.index})
		}
	}
	send(outsiderName, t.prelude()...)
	for _, who := range t.early {
		send(w.parties[who].name, t.opening(who, t.guesses[who])...)
	}
	first := w.parties[t.order[0]].name
	if t.pause > 0 {
		file.Timeline = append(file.Timeline, scenario.Entry{Kind: scenario.Pause, Session: first, Steps: t.pause})
	}
	for _, who := range t.order {
		send(w.parties[who].name, t.logged[who])
	}
	if t.outsider.sql != "" {
		send(outsiderName, query{sql: t.outsider.end})
	}
	if t.pause > 0 {
		file.Timeline = append(file.Timeline, scenario.Entry{Kind: scenario.Resume, Session: first})
	}
	for _, p := range w.parties {
		send(p.name, query{sql: "COMMIT"})
	}
	return file
}

// gathered joins neighbouring INSERTs into the same columns.
func gathered(statements []string) (setup []source.Text) {
	const keyword = ") VALUES "
	last := ""
	for _, sql := range statements {
		target, values, inserts := strings.Cut(sql, keyword)
		if inserts && target == last {
			setup[len(setup)-1].SQL += ", " + values
			continue
		}
		setup = append(setup, source.Text{SQL: sql})
		last = target
	}
	return setup
}
