package diagnose

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

const (
	maxExplanations = 3
	maxAlternatives = 4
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

func (w *writer) explanations(ctx context.Context) []result.Explanation {
	explanations := []result.Explanation{}
	var shown []*finding
	for _, f := range w.found {
		if len(shown) == maxExplanations || len(shown) > 0 && f.cost() > shown[0].cost()+rivalCost {
			break
		}
		if slices.ContainsFunc(shown, f.coveredBy) {
			continue
		}
		if e, ok := w.explanation(ctx, &finding{w.simplified(f.trial), f.alternatives}); ok {
			explanations, shown = append(explanations, e), append(shown, f)
		}
	}
	return explanations
}

// coveredBy reports whether a finding adds nothing to another and its alternatives.
func (f *finding) coveredBy(other *finding) bool {
	for who, g := range f.guesses {
		sameKind := func(o *guess) bool { return o.kind == g.kind }
		if !sameKind(other.guesses[who]) && !slices.ContainsFunc(other.alternatives[who], sameKind) {
			return false
		}
	}
	return f.outsider.end == other.outsider.end
}

// simplified drops the rows and the index directives that a trial fits the log as well without.
func (w *writer) simplified(t *trial) *trial {
	attempt := func(change func(*setting, []*guess)) {
		set, candidate := *t.setting, *t
		set.rows, set.logged, candidate.guesses = slices.Clone(set.rows), slices.Clone(set.logged), slices.Clone(t.guesses)
		change(&set, candidate.guesses)
		if st := w.stageFor(&set); st != nil {
			if again := st.again(&candidate); again != nil && again.fit.cost <= t.fit.cost && st.finishes(t) {
				t = again
			}
		}
	}
	for range 2 { // a parent can go only after its children
		for _, r := range slices.Backward(slices.Clone(t.rows)) {
			attempt(func(set *setting, _ []*guess) {
				set.rows = slices.DeleteFunc(set.rows, func(other *row) bool { return other == r && !slices.Contains(set.deleted, r) })
			})
		}
	}
	for who, g := range t.guesses {
		attempt(func(set *setting, _ []*guess) { set.logged[who].index = "" })
		if len(g.queries) == 1 && g.own == nil {
			attempt(func(_ *setting, guesses []*guess) {
				guesses[who] = &guess{queries: []query{{sql: g.queries[0].sql}}, kind: g.kind, cost: g.cost}
			})
		}
	}
	return t
}

// finishes reports whether the logged statements, each run alone after its party's guess, fail no more than they do
// in another trial's setting. A missing parent would not change the deadlock, but would spoil the scenario for fix.
func (st *stage) finishes(before *trial) bool {
	alone := func(on *stage, who int) (finished bool, affected int64, rows int) {
		on.reset(&on.start)
		finished = on.actor.run(who, append(before.guesses[who].opening(), on.logged[who])...)
		return finished, min(on.actor.result.Affected, 1), min(len(on.actor.result.Rows), 1)
	}
	original := st.stageFor(before.setting)
	for who := range st.parties {
		did, affected, rows := alone(original, who)
		does, affects, finds := alone(st, who)
		if did && (!does || affects < affected || finds < rows) {
			return false
		}
	}
	return true
}

// explanation writes a finding as a file, and keeps it only if that file plays to the logged waits.
func (w *writer) explanation(ctx context.Context, f *finding) (e result.Explanation, ok bool) {
	e.Guesses = w.sentences(f)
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
		send(w.parties[who].name, t.guesses[who].opening()...)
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
		setup, last = append(setup, source.Text{SQL: sql}), target
	}
	return setup
}

// sentences names each thing in a finding that the log doesn't show.
func (w *writer) sentences(f *finding) (sentences []string) {
	say := func(format string, args ...any) { sentences = append(sentences, fmt.Sprintf(format, args...)) }
	for who, g := range f.guesses {
		name := w.parties[who].name
		switch {
		case g.own != nil:
			say("%s is the application's %s, with values from the log.", name, g.own.name())
		case len(g.queries) == 0:
			say("%s needs no earlier statement: its logged one is in the other's way.", name)
		default:
			say("%s first ran %s (%s).%s", name, clipped(g.queries[0].sql), g.kind, instead(f.alternatives[who]))
		}
	}
	for _, r := range f.deleted {
		say("The row of %s where %s was deleted before, and not yet purged.", r.table.Name, clipped(r.identity()))
	}
	if f.outsider.sql != "" {
		say("A transaction that the log does not show ran %s, and its %s woke the others together.", clipped(f.outsider.sql), f.outsider.end)
	}
	if f.pause > 0 {
		say("The statements raced: %s's had taken only some of its locks when the next began.", w.parties[f.order[0]].name)
	}
	for who, r := range f.cast {
		if sentences = append(sentences, r.guesses...); f.logged[who].index != "" {
			say("%s's statement has the plan \"index: %s\". Check it with EXPLAIN.", w.parties[who].name, f.logged[who].index)
		}
	}
	sentences = append(sentences, w.guesses...)
	if len(f.rows) > 0 {
		say("The rows have the values of the logged records and the statements. The rest is made up.")
	}
	for _, v := range f.server.set {
		say("The server has %s = %s.", v.Name, v.Value)
	}
	if w.settings.Isolation == 0 {
		say("The isolation level is %s.%s", f.server.level, w.otherLevels(f.trial))
	}
	if len(w.parties) == 2 && w.base.Profile.Deadlocks.FollowsEveryEdge {
		say("The cycle has no more members: this server prints only two.")
	}
	return sentences
}

func instead(alternatives []*guess) string {
	var statements []string
	for _, g := range alternatives {
		if len(g.queries) == 1 && len(statements) < maxAlternatives {
			statements = append(statements, clipped(g.queries[0].sql))
		}
	}
	if statements == nil {
		return ""
	}
	return " The same lock could come from: " + strings.Join(statements, "; or ") + "."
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
