// Package engine is a model of a MySQL server that you step by hand.
//
// [New] opens one on a schema. [State.Send] sends a statement in a session, as typing it into a terminal does.
// [State.Locks], [State.Waits], [State.Answer] and [State.Query] show what has come of it. For races inside a
// statement, lock timeouts and purge, use [State.Start], [State.Moves] and [State.Apply].
//
// A [State] is an immutable value: each step returns a new one and leaves the old one usable. So a test can branch
// and go back at no cost, and goroutines can share states. Nothing happens by itself, and the same calls always
// give the same answers. It is the model that package explore searches.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

// Options choose the server. Each outranks the set-up's directive. The zero value is mysql-8.0 at REPEATABLE READ.
type Options struct {
	Engine    string         // "mysql-8.0", "mysql-5.7" or "mariadb-10.11"
	Isolation spec.Isolation // the level that sessions start with
}

// State is a server at one moment.
type State struct {
	base     *world.Base
	server   innodb.State
	sessions []session // in the order of their first statements, as the server numbers them
	sent     int
}

// session is what a client knows of its connection.
type session struct {
	name   string
	step   int             // of its last statement
	plan   *plan.Statement // of that, once it has ended
	result plan.Result
}

// New returns a server after a set-up: SQL that creates tables and rows. The set-up may be a dump, and may have a
// scenario file's directives, such as "-- set: innodb_autoinc_lock_mode=1". An error names its line.
func New(setup string, o Options) (*State, error) {
	file, err := scenario.Parse("set-up", []byte(setup))
	if err != nil {
		return nil, err
	}
	if len(file.Timeline) > 0 {
		return nil, source.Errorf(file.Timeline[0].Text.Pos, "a set-up has no sessions: give their statements to Send")
	}
	if err := o.apply(&file.Settings); err != nil {
		return nil, err
	}
	base, err := world.SetUp(context.Background(), file)
	if err != nil {
		return nil, err
	}
	s := &State{base: base}
	m := innodb.New(s.config())
	m.Load(base.Data)
	m.Connect(innodb.MaxSessions, base.Settings.Isolation)
	m.Save(&s.server)
	return s, nil
}

func (o Options) apply(settings *scenario.Settings) error {
	if o.Isolation > spec.Serializable {
		return fmt.Errorf("%d is no isolation level", o.Isolation)
	}
	settings.Isolation = cmp.Or(o.Isolation, settings.Isolation)
	if o.Engine == "" {
		return nil
	}
	return settings.Apply("engine", o.Engine)
}

func (s *State) config() innodb.Config {
	return innodb.Config{Profile: s.base.Profile, Features: innodb.AllFeatures(s.base.Profile), Precision: innodb.Exact}
}

// ErrBusy is the error for sending a statement in a session whose last one has not ended.
var ErrBusy = errors.New("its last statement has not ended")

// Send runs one statement until it ends or waits. Each statement whose wait that ends then runs on in the same way,
// in the order of the grants. A session connects when its name is first used.
//
// A statement that fails as it runs, such as a deadlock's victim, has that in its [Answer]. The error is for one that
// cannot be sent: it has a syntax error, names something unknown, or is not modelled.
func (s *State) Send(session, sql string) (*State, error) {
	t, who, err := s.send(session, sql)
	if err != nil {
		return nil, err
	}
	t.machine.Advance(who, innodb.Unlimited)
	// A statement that could already take a step is being stepped by hand, and stays where it is.
	wasAtRest := func(other int) bool { return s.server.Status(other) != innodb.Runnable }
	for t.machine.Err == nil {
		woken, ok := t.firstWoken(wasAtRest)
		if !ok {
			break
		}
		t.machine.Advance(woken, innodb.Unlimited)
	}
	return t.end()
}

// Start is [State.Send], but takes none of the statement's steps. [State.Moves] then offers them one at a time.
func (s *State) Start(session, sql string) (*State, error) {
	t, _, err := s.send(session, sql)
	if err != nil {
		return nil, err
	}
	return t.end()
}

func (s *State) send(name, sql string) (t *transition, who int, err error) {
	if s.Status(name) != Idle {
		return nil, 0, fmt.Errorf("session %s: %w", name, ErrBusy)
	}
	text := textOf("session "+name, sql)
	if text.SQL == "" {
		return nil, 0, source.Errorf(text.Pos, "the statement is empty")
	}
	statement, err := s.planner().Prepare(text)
	if err != nil {
		return nil, 0, err
	}
	t = s.begin()
	who, err = t.connect(name)
	if err != nil {
		return nil, 0, err
	}
	t.next.sessions[who] = session{name: name, step: s.sent}
	t.next.sent++
	t.machine.Send(who, statement)
	return t, who, nil
}

// planner returns what compiles statements for the present tables and rows.
func (s *State) planner() *world.Base {
	base := *s.base
	base.Data = &s.server
	return &base
}

func textOf(place, sql string) source.Text {
	return source.Text{SQL: strings.TrimRight(sql, "; \t\r\n"), Pos: source.Pos{File: place, Line: 1, Column: 1}}
}

// find returns a session's number, or -1 if it has sent nothing.
func (s *State) find(name string) int {
	return slices.IndexFunc(s.sessions, func(known session) bool { return known.name == name })
}
