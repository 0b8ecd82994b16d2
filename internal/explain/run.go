// Package explain plays one schedule and says, in data and in sentences, what happened and why it breaks a property.
package explain

import (
	"context"
	"errors"
	"fmt"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Scenario plays a scenario in the file's order, and judges its properties.
func Scenario(ctx context.Context, s *scenario.Scenario, scenes bool) (*result.Run, error) {
	m, err := world.Compile(ctx, s)
	if err != nil {
		return nil, err
	}
	run, err := Run(m, m.Properties, scenes)
	if err != nil {
		return nil, err
	}
	run.Subject = Subject(m)
	return run, nil
}

// Run plays a model's timeline and judges some properties. The result's Subject is left for the caller.
func Run(m *world.Model, properties monitor.Set, scenes bool) (*result.Run, error) {
	n := newNarrator(m, properties)
	if scenes {
		n.painter = &painter{narrator: n}
	}
	if err := n.player.Play(); err != nil {
		return nil, err
	}
	if err := m.Stopped(); err != nil { // a finding may rest on a query or a serial run that was cut short
		return nil, err
	}
	n.run.Final, n.run.Columns = Tables(n.server), Columns(n.server)
	for property := range n.player.Observer.Violated.Each() {
		n.run.Violations = append(n.run.Violations, m.NameOf(property))
		n.run.Findings = append(n.run.Findings, n.findings[property])
	}
	return n.run, nil
}

// narrator follows a player and writes down what it sees.
type narrator struct {
	model      *world.Model
	player     *world.Player
	server     *innodb.State
	run        *result.Run
	properties monitor.Set

	sent     []*statement // by stamp, from 1
	sessions []session
	findings map[monitor.Set]result.Finding
	history  *history // nil unless a property is about what was read and written
	painter  *painter // nil unless scenes are wanted
}

// session is what the narrator knows of a session.
type session struct {
	sent      []*statement
	nested    *statement            // the innermost that its last one is running, or nil
	named     map[string]*statement // the takers of its named locks
	begun     int                   // where in sent its open transaction starts
	variables expr.Variables        // as its last statement found them
	stopped   bool                  // its present move has ended in a wait or a deadlock, and so is no pause
	victim    bool                  // a deadlock has rolled it back, which no event has told yet
	cycle     result.Finding        // the last deadlock that it was the victim of, if completes is judged
}

func (s *session) last() *statement { return s.sent[len(s.sent)-1] }

func newNarrator(m *world.Model, properties monitor.Set) *narrator {
	n := &narrator{model: m, properties: properties, sessions: make([]session, len(m.Scenario.Sessions)), run: &result.Run{
		Format: result.Format, Sessions: m.Scenario.Sessions, Initial: Tables(m.Data),
		Steps: []result.Step{}, Events: []result.Event{}, Violations: []string{},
	}}
	n.player = m.NewPlayer(properties, world.Listener{
		Sending: n.sending, Event: n.observe, Evidence: n.witness, Stopped: n.stopped, Purged: n.purged, Settled: n.settled,
	})
	n.server, n.findings = &n.player.Machine.State, map[monitor.Set]result.Finding{}
	if properties.Has(monitor.Remembering) {
		n.history = newHistory(n.server, len(n.sessions))
	}
	return n
}

func (n *narrator) name(who int) string { return n.run.Sessions[who] }

func (n *narrator) stamped(stamp innodb.Stamp) *statement { return n.sent[stamp-1] }

func (n *narrator) sending(who, at int) {
	entry := &n.model.Scenario.Timeline[at]
	prepared := n.model.Statements[at][0]
	st := &statement{who: who, entry: entry, prepared: prepared, plan: prepared.Plan, step: -1, order: len(n.sent)}
	if entry.Kind == scenario.Statement {
		st.step = len(n.run.Steps)
		step := result.Step{Session: entry.Session, SQL: scenario.OneLine(entry.Text.SQL), Line: entry.Text.Pos.Line}
		if entry.Text.Pos.File != n.model.Scenario.Name {
			step.File = entry.Text.Pos.File
		}
		n.run.Steps = append(n.run.Steps, step)
	}
	s := &n.sessions[who]
	n.sent = append(n.sent, st)
	s.sent = append(s.sent, st)
	s.variables = n.server.Variables(who)
}

func (n *narrator) observe(e *innodb.Event) {
	s := &n.sessions[e.Session]
	if e.Kind == innodb.Left || e.Kind == innodb.Finished {
		s.unwind(e)
	}
	if n.history != nil {
		n.history.observe(e, s.running())
	}
	switch e.Kind {
	case innodb.Waits:
		s.stopped = true
		text, holders := n.waiting(e.Session)
		n.tell(s.last(), result.Event{Kind: result.Waits, Text: text, WaitsFor: holders})
	case innodb.Deadlock:
		s.victim = n.server.Awaited(e.Session).Kind != innodb.NamedLock // a failed GET_LOCK rolls nothing back
		n.sessions[e.Cycle[0]].stopped = true
		if n.properties.Has(monitor.Completes) {
			s.cycle = n.deadlock(e)
		}
	case innodb.Committed, innodb.RolledBack:
		s.begun = len(s.sent)
	case innodb.Entered:
		n.entered(s, e)
	case innodb.Left:
		n.left(s, e)
	case innodb.Finished:
		s.nested = nil
		n.noteNamedLocks(e.Session)
		n.finished(s, e)
	}
}

// tell adds an event of a statement.
func (n *narrator) tell(st *statement, e result.Event) {
	e.Session, e.Step, e.Resumed = n.name(st.who), st.step, st.told && st.step >= 0
	if st.entry.Kind == scenario.If {
		e.Text = "IF " + scenario.OneLine(st.entry.Text.SQL) + ": " + e.Text
	}
	st.told = true
	n.add(e)
}

func (n *narrator) add(e result.Event) {
	if n.painter != nil {
		e.Scene = n.painter.paint()
	}
	n.run.Events = append(n.run.Events, e)
}

func (n *narrator) finished(s *session, e *innodb.Event) {
	st := s.last()
	st.plan, st.result = e.Plan, *e.Result
	event := result.Event{Kind: result.Finishes, Text: n.aftermath(s, e)}
	switch st.entry.Kind {
	case scenario.If:
		if n.model.Scenario.Workload.Adds(*st.entry) {
			return // the client's choice has named its template
		}
		event.Kind, event.Text = result.Tests, truth(e)
	case scenario.Choose:
		var values []string
		for _, variable := range st.entry.Variables {
			values = append(values, fmt.Sprintf("@%s = %s", variable, literal(n.server.Variables(st.who).Get(variable))))
		}
		event.Kind, event.Text = result.Chooses, "has "+listed(values)
	default:
		step := &n.run.Steps[st.step]
		step.Done = new(len(n.run.Steps) - 1)
		step.Result, step.Message = Result(e.Result, e.Plan), message(e.Result.Err)
		if e.Result.Err == nil {
			step.Columns = resultColumns(e.Plan)
			step.Assigned = assigned(st, s.variables, n.server.Variables(st.who))
		}
	}
	s.victim = false
	n.tell(st, event)
}

// aftermath says what an error has undone, where the error's own text does not.
func (n *narrator) aftermath(s *session, e *innodb.Event) string {
	switch number := innodb.ErrorNumber(e.Result.Err); {
	case s.victim && number != 0:
		return "(the deadlock's victim: its whole transaction is rolled back)"
	case number == sqlerr.RecordChanged:
		return "(the row is newer than its snapshot, so its whole transaction is rolled back)"
	case number == sqlerr.LockWaitTimeout && n.server.InTransaction(e.Session):
		return "(only this statement is undone: its transaction stays open and keeps its locks)"
	}
	return ""
}

func truth(e *innodb.Event) string {
	if err := e.Result.Err; err != nil {
		return fmt.Sprintf("ERROR %d: %s", innodb.ErrorNumber(err), message(err))
	}
	return fmt.Sprint(len(e.Result.Rows) > 0 && e.Result.Rows[0].Values[0].IsTrue())
}

func message(err error) string {
	if failure, ok := errors.AsType[*sqlerr.Error](err); ok {
		return failure.Message
	}
	return ""
}

func (n *narrator) stopped(who int) {
	s := &n.sessions[who]
	if n.server.Status(who) == innodb.Runnable && !s.stopped {
		n.tell(s.last(), result.Event{Kind: result.Pauses, Text: n.pausing(who)})
	}
	for i := range n.sessions {
		n.sessions[i].stopped = false
	}
}

func (n *narrator) purged(at int) {
	text := "purge removes the deleted records that no snapshot needs"
	if r := n.model.Scenario.Timeline[at].Record; r != (scenario.Record{}) {
		text = fmt.Sprintf("purge removes the deleted record (%s) from index %s of %s, which joins the gaps around it", r.Key, r.Index, r.Table)
	}
	n.add(result.Event{Kind: result.Purges, Step: -1, Text: text})
}

func (n *narrator) settled() {
	if steps := n.run.Steps; len(steps) > 0 {
		steps[len(steps)-1].Locks = n.locks()
	}
}
