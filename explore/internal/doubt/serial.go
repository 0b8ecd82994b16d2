package doubt

import (
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/world"
)

// turns is what the statements did when the sessions ran one after another: in the file's order, and in reverse.
type turns struct {
	model *world.Model
	plays [2][]answered
}

// answered is a statement that has ended.
type answered struct {
	session string
	text    source.Text
	plan    *plan.Statement
	failure *sqlerr.Error
	meets   bool // it found or changed a row
	assigns bool // it reads into a variable
	alone   bool // it was a transaction of its own
}

func takeTurns(m *world.Model) turns {
	t := turns{model: m}
	t.plays[0] = playInOrder(m, m.Scenario.Sessions)
	// The reverse order is there to clear a suspect, and a play of many rows is not cheap.
	if t.noRows() != nil || slices.ContainsFunc(t.plays[0], func(a answered) bool { return a.failure != nil }) {
		backward := slices.Clone(m.Scenario.Sessions)
		slices.Reverse(backward)
		t.plays[1] = playInOrder(m, backward)
	}
	return t
}

// playInOrder returns nothing for an order that cannot be played, as when one session needs another's DDL.
func playInOrder(m *world.Model, sessions []string) (play []answered) {
	file, serial := *m.Scenario, *m
	file.Timeline, serial.Scenario, serial.Statements = nil, &file, nil
	for _, name := range sessions {
		for at, e := range m.Scenario.Timeline {
			if e.Session == name && e.Kind.InProgram() {
				file.Timeline = append(file.Timeline, e)
				serial.Statements = append(serial.Statements, m.Statements[at])
			}
		}
	}
	var player *world.Player
	sent := make([]answered, len(sessions))
	player = serial.NewPlayer(monitor.DeadlockFree, world.Listener{
		Sending: func(who, at int) {
			e := file.Timeline[at]
			sent[who] = answered{
				session: e.Session, text: e.Text, assigns: assigned(&serial, at) != nil,
				alone: !player.Machine.InTransaction(who) && !player.Machine.LocksTables(who) && player.Machine.Autocommits(who),
			}
		},
		Event: func(e *innodb.Event) {
			if e.Kind == innodb.Finished && e.Plan != nil {
				a := sent[e.Session]
				a.plan = e.Plan
				a.meets = len(e.Result.Rows) > 0 || e.Result.Affected > 0 || e.Result.Matched > 0
				a.failure, _ = errors.AsType[*sqlerr.Error](e.Result.Err)
				play = append(play, a)
			}
		},
	})
	if err := player.Play(); err != nil {
		return nil
	}
	return play
}

// chooses reports whether a search tries values that the plays, which take the first of each, did not.
func (t turns) chooses() bool {
	return slices.ContainsFunc(t.model.Scenario.Timeline, func(e scenario.Entry) bool { return len(e.Values) > 1 })
}

func (t turns) steadyFailure() *source.Error {
	works, failsInReverse := map[source.Pos]bool{}, map[source.Pos]bool{}
	for i, play := range t.plays {
		for _, a := range play {
			works[a.text.Pos] = works[a.text.Pos] || a.failure == nil
			failsInReverse[a.text.Pos] = failsInReverse[a.text.Pos] || i == 1 && a.failure != nil
		}
	}
	for _, a := range t.plays[0] {
		if pos := a.text.Pos; !works[pos] && failsInReverse[pos] && !t.chooses() {
			return source.Errorf(pos, "this statement fails even when the sessions take turns: error %d: %s", a.failure.Number, a.failure.Message)
		}
	}
	return nil
}

func (t turns) noRows() *source.Error {
	all := slices.DeleteFunc(slices.Concat(t.plays[:]...), func(a answered) bool { return !a.plan.Kind.Executes() || len(a.plan.Tables) == 0 })
	if len(all) == 0 || t.chooses() || slices.ContainsFunc(all, func(a answered) bool { return a.meets || a.failure != nil }) {
		return nil
	}
	return source.Errorf(source.Pos{File: t.model.Scenario.Name}, "no statement finds or changes a row; does the set-up insert the rows that they look for?")
}

func (t turns) splitUpdate() *source.Error {
	if !MissesSplitUpdates(t.model) {
		return nil
	}
	for _, play := range t.plays {
		for i, read := range play {
			if !read.alone || !read.assigns || read.plan.Kind.Writes() {
				continue
			}
			for _, later := range play[i+1:] {
				if later.session == read.session && Overwrites(later.plan, read.plan) {
					return source.Errorf(read.text.Pos, "%s at line %d; put both between BEGIN and COMMIT, or say what must be true in `-- invariant:` or `-- finally:`",
						SplitUpdate, later.text.Pos.Line)
				}
			}
		}
	}
	return nil
}
