package world

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// Model is a compiled scenario: all that stays the same while it is explored. Goroutines may share it.
type Model struct {
	*Base
	// Scenario is what traces are written from. Its Sessions name the engine's sessions, in order.
	Scenario *scenario.Scenario
	// Statements has, for each entry of the timeline, what it can send; the first is what `run` sends.
	Statements [][]*innodb.Statement
	Clients    []Client
	Features   innodb.Features
	Properties monitor.Set

	Invariants, Finally []*monitor.Assertion
	Goals               []monitor.Goal // their opposites are among Finally
	// TooManyPlans has the statements of which all plans were asked for, and only MaxPlans are tried.
	TooManyPlans []source.Pos

	repeats                   map[*innodb.Statement]bool // nil if any statement may repeat a search
	keepsVariables            bool
	rollback, unlock, release *Point
}

// Client is one thread of control. It runs one statement at a time, on one of its connections.
type Client struct {
	Program  Program
	Sessions []int // its connections, as the engine's sessions
	class    int   // the first client that it can be swapped with
}

// Interchangeable reports whether two clients have equal programs, so that swapping them changes nothing.
func (m *Model) Interchangeable(a, b int) bool { return m.Clients[a].class == m.Clients[b].class }

// Program decides what a client sends next, from the answers so far.
type Program interface {
	// Point returns what is sent at a location, or nil at the end. A program starts at the zero Location.
	Point(Location) *Point
	// After returns the location that follows an answer. An error ends the whole search.
	After(Location, Answer) (Location, error)
}

// Location is all that a program remembers. Equal locations must have equal futures.
type Location struct {
	At      int32
	Begin   int32 // where the transaction began, if it may be retried
	Tries   int16
	Undoing bool // the next statement is the ROLLBACK that follows a failure at At
}

// Point is one thing that a program can send.
type Point struct {
	Connection int                 // a place in Client.Sessions
	Options    []*innodb.Statement // the search tries each
	// Entries are the options as a timeline has them. Their sessions are filled in when a trace is written.
	Entries []scenario.Entry

	position int    // in the program's list of statements; -1 if it is not the user's own
	unread   uint64 // the tables that its transaction will not read from a snapshot, from here on; see innodb.TableBit
}

// Answer is what a program learns when its statement ends.
type Answer struct {
	Result *plan.Result // valid only during the call
	Plan   *plan.Statement
	// Inside says that the statement ran in a transaction that was open before it.
	Inside bool
	// Manual says that autocommit is off.
	Manual bool
	// Open says that a transaction is open now.
	Open bool
}

// NewModel returns a model of clients whose programs are not known ahead, so that none are taken for alike. The
// scenario gives the set-up, the sessions' names and the assertions in SQL; its timeline is not used.
func NewModel(b *Base, s *scenario.Scenario, clients []Client, features innodb.Features) (*Model, error) {
	m := &Model{Base: b, Scenario: s, Clients: slices.Clone(clients), Features: features, keepsVariables: true}
	for i := range m.Clients {
		m.Clients[i].class = i
	}
	m.Features.NoteLevel(b.Profile, b.Settings.Isolation)
	var err error
	if m.rollback, err = m.housekeeping("ROLLBACK"); err != nil {
		return nil, err
	}
	if m.unlock, err = m.housekeeping("UNLOCK TABLES"); err != nil {
		return nil, err
	}
	if m.release, err = m.housekeeping("DO RELEASE_ALL_LOCKS()"); err != nil {
		return nil, err
	}
	if err := m.compileAssertions(); err != nil {
		return nil, err
	}
	if err := m.chooseProperties(); err != nil {
		return nil, err
	}
	return m, nil
}

// Within returns the model, bound to another context.
func (m *Model) Within(ctx context.Context) *Model {
	bound := *m
	bound.Base = m.Base.Within(ctx)
	return &bound
}

// housekeeping returns a statement that a client sends although its program doesn't have it.
func (m *Model) housekeeping(sql string) (*Point, error) {
	text := source.Text{SQL: sql, Pos: source.Pos{File: m.Scenario.Name}}
	s, err := m.Prepare(text)
	return &Point{Options: []*innodb.Statement{s}, Entries: []scenario.Entry{{Text: text}}, position: -1, unread: innodb.AllTables}, err
}

// Applies reports whether an expectation is for the model's level and engine.
func (m *Model) Applies(e scenario.Expectation) bool {
	own := withDefaults(m.Scenario.Own)
	level, name := e.Isolation, e.Engine
	if level == 0 {
		level = own.Isolation
	}
	if name == "" {
		name = own.Engine
	}
	return level == m.Settings.Isolation && name == m.Settings.Engine
}

func (m *Model) judging(properties monitor.Set) *monitor.Config {
	return &monitor.Config{
		Properties: properties, Initial: m.Data, Invariants: m.Invariants, Finally: m.Finally, Tolerates: m.Tolerates,
		Repeats: func(s *innodb.Statement) bool { return m.repeats == nil || m.repeats[s] },
	}
}

// machine returns a machine with the sessions connected, and an observer that is not yet told its events.
func (m *Model) machine(properties monitor.Set, c innodb.Config) (*innodb.Machine, *monitor.Observer) {
	c.Profile, c.Features, c.History = m.Profile, m.Features, c.History || properties.NeedsRecords()
	c.Context = m.ctx
	c.Features.RealTime = properties.Has(monitor.StrictSerializable)
	c.Features.Logged = properties.Has(monitor.BinlogConsistent)
	c.Searches = c.Searches || properties.Has(monitor.PhantomFree) && (m.repeats == nil || len(m.repeats) > 0)
	machine := innodb.New(c)
	machine.Load(m.Data)
	machine.Connect(len(m.Scenario.Sessions), m.Settings.Isolation)
	for who, name := range m.Scenario.Sessions {
		machine.SetUUIDSeries(who, uint32(digest.Of(name).Lo)) // by name, which a shrunk trace keeps
	}
	config := m.judging(properties)
	observer := monitor.NewObserver(config, machine)
	observer.History = monitor.NewHistory(config, len(m.Scenario.Sessions))
	return machine, observer
}
