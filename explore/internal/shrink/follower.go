package shrink

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// assignments lists the variables that each entry sets.
func assignments(m *world.Model) [][]string {
	assigned := make([][]string, len(m.Scenario.Timeline))
	for id, e := range m.Scenario.Timeline {
		if e.Kind == scenario.Choose {
			assigned[id] = e.Variables
		} else if m.Statements[id] != nil && strings.Contains(e.Text.SQL, "@") {
			assigned[id] = parse.Assigned(e.Text, m.Profile)
		}
	}
	return assigned
}

// follower works out a trial's conduct while it is played.
type follower struct {
	*trial
	player   *world.Player
	assigned [][]string
	sessions []followed
	sent     []int // ids, by the statements' stamps less one
	latest   int   // the furthest place in the timeline that was sent
}

type followed struct {
	running, transaction int
	settings             [plan.SettingNames]plan.Setting
	visible              expr.Settings         // where changes of sql_mode add up
	inForce              digest.Sum            // the settings that the transaction began with
	sources              map[string]digest.Sum // the entries that each variable has its value from
	writes               []int                 // not yet committed or undone
	savepoints           map[string]int        // how many writes came before each
}

// These count as variables, under names that none of the user's has.
const rowCount, lastInsertID = "ROW_COUNT()", "LAST_INSERT_ID()"

// play returns nil unless a draft's model breaks the property.
func (s *shrinker) play(d draft, m *world.Model) *trial {
	f := &follower{trial: &trial{draft: d, model: m, conduct: &conduct{roles: make([]role, len(s.assigned))}}, assigned: s.assigned}
	for range m.Scenario.Sessions {
		session := followed{sources: map[string]digest.Sum{}, savepoints: map[string]int{}}
		session.configure(plan.Setting{Name: plan.SessionIsolation, Isolation: m.Settings.Isolation})
		session.configure(plan.Setting{Name: plan.SessionReadOnly})
		f.sessions = append(f.sessions, session)
	}
	f.player = m.NewPlayer(s.property, world.Listener{Sending: f.sending, Event: f.event, Evidence: func(e monitor.Evidence) {
		if !f.failed {
			f.failed, f.evidence = true, f.evidenceOf(e)
		}
	}})
	if err := f.player.Play(); err != nil || !f.failed {
		return nil
	}
	return f.trial
}

func (f *follower) sending(who, at int) {
	s, id, p := &f.sessions[who], f.timeline[at].id, f.model.Statements[at][0].Plan
	if at < f.latest {
		f.overtaken++
	}
	s.running = id
	f.sent = append(f.sent, id)
	f.latest = max(f.latest, at)
	inside := f.player.Machine.InTransaction(who)
	r := role{kind: p.Kind, sent: true, early: !f.failed, frames: p.Kind == plan.Begin || p.Kind == plan.Commit || p.Kind == plan.Rollback}
	r.member = r.frames || len(p.Tables) > 0
	r.continues = p.Kind != plan.Begin && (inside || f.player.Machine.LocksTables(who))
	for _, setting := range p.Settings {
		r.prepares = r.prepares || p.Kind == plan.Configure && (setting.Name == plan.NextIsolation || setting.Name == plan.NextReadOnly)
		s.configure(setting)
	}
	if !inside && (r.member || p.Kind == plan.Savepoint) || p.Kind == plan.Begin {
		s.begin(id)
	}
	r.transaction, r.sense = s.transaction, s.senseOf(p, inside)
	f.roles[id] = r
}

func (s *followed) configure(to plan.Setting) {
	to.Mirror(&s.visible)
	s.settings[to.Name] = to
	switch to.Name {
	case plan.SessionIsolation:
		s.settings[plan.NextIsolation] = to
	case plan.SessionReadOnly:
		s.settings[plan.NextReadOnly] = to
	}
}

func (s *followed) begin(id int) {
	s.transaction = id
	s.inForce = digest.Sum{Hi: uint64(s.settings[plan.NextIsolation].Isolation), Lo: digest.Flags(s.settings[plan.NextReadOnly].On)}
	s.configure(s.settings[plan.SessionIsolation])
	s.configure(s.settings[plan.SessionReadOnly])
}

// senseOf leaves out autocommit, which shows in how the statements make up transactions.
func (s *followed) senseOf(p *plan.Statement, inside bool) digest.Sum {
	var h digest.Hasher
	h.Word(digest.Flags(p.Kind == plan.Begin && inside))
	for _, use := range p.Tables {
		h.Add(use.Table.Sum.Then(s.inForce))
		h.Word(uint64(s.visible.Switched))
		for _, setting := range s.settings[plan.Autocommit+1 : plan.SwitchModes] {
			h.Word(digest.Flags(setting != plan.Setting{}, setting.On))
		}
	}
	for _, name := range p.ReadsVariables {
		h.Add(s.sources[name])
	}
	if p.ReadsRowCount {
		h.Add(s.sources[rowCount])
	}
	if p.ReadsLastInsertID {
		h.Add(s.sources[lastInsertID])
	}
	return h.Sum()
}

func (f *follower) event(e *innodb.Event) {
	switch s := &f.sessions[e.Session]; e.Kind {
	case innodb.Executed:
		if e.Record.Error == 0 && f.roles[s.running].kind.Writes() {
			f.roles[s.running].fate = uncommitted
			s.writes = append(s.writes, s.running)
		}
	case innodb.Committed:
		for _, id := range s.writes {
			f.roles[id].fate = committed
		}
		s.writes = nil
	case innodb.RolledBack:
		s.writes = nil
	case innodb.Wrote:
		f.roles[s.running].nulls = max(f.roles[s.running].nulls, nullsIn(e.Row)-nullsIn(e.Old))
	case innodb.Finished:
		f.finished(s, e)
		f.countNulls(s, e)
	}
}

func (f *follower) countNulls(s *followed, e *innodb.Event) {
	r := &f.roles[s.running]
	if e.Result.Err != nil {
		return
	}
	for _, row := range e.Result.Rows {
		r.nulls = max(r.nulls, nullsIn(row))
	}
	for _, name := range f.assigned[s.running] {
		if f.player.Machine.Variables(e.Session).Get(name).IsNull() {
			r.nulls++
		}
	}
}

func nullsIn(row *value.Row) (n int) {
	if row == nil {
		return 0
	}
	for _, v := range row.Values {
		if v.IsNull() {
			n++
		}
	}
	return n
}

func (f *follower) finished(s *followed, e *innodb.Event) {
	number := innodb.ErrorNumber(e.Result.Err)
	f.roles[s.running].refused = number != 0 && number != sqlerr.Deadlock && number != sqlerr.AutoIncrementRead
	f.roles[s.running].failure = number
	source := digest.Sum{Lo: uint64(s.running) + 1}
	if !e.Statement.Quiet {
		s.sources[rowCount] = source
	}
	if number != 0 {
		return
	}
	p := e.Plan
	for _, name := range f.assigned[s.running] {
		if len(p.Tables) > 0 && e.Result.Affected == 0 { // without a row, the old value may have stayed
			s.sources[name] = s.sources[name].Then(source)
		} else {
			s.sources[name] = source
		}
	}
	generates := func(w *plan.Write) bool { return w.Kind == plan.InsertRow && w.Table.AutoColumn != nil }
	if slices.ContainsFunc(p.Writes, generates) || p.Kind.Writes() && p.ReadsLastInsertID {
		s.sources[lastInsertID] = s.sources[lastInsertID].Then(source)
	}
	switch p.Kind {
	case plan.Savepoint:
		s.savepoints[p.Savepoint] = len(s.writes)
	case plan.RollbackTo:
		s.writes = s.writes[:min(len(s.writes), s.savepoints[p.Savepoint])]
	}
}
