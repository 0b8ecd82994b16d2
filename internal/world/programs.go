package world

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// NewPoint returns a statement of a program that is not a script. Its position is where outcomes list its result,
// and must rise along every path.
func NewPoint(s *innodb.Statement, connection, position int) *Point {
	return &Point{Connection: connection, Options: []*innodb.Statement{s}, Entries: []scenario.Entry{{Text: s.Text}}, position: position}
}

// AddScripts adds a client for each of the first sessions of a NewModel, which the scenario's timeline has.
func (m *Model) AddScripts(sessions []string) error {
	c := &timelineCompiler{Model: m, catalogs: []*schema.Catalog{m.Data.Catalog()}}
	entries, err := c.compileAll()
	if err != nil {
		return err
	}
	for who, name := range sessions {
		m.Clients = append(m.Clients, Client{Program: newScript(m, name, entries), Sessions: []int{who}, class: len(m.Clients)})
	}
	return nil
}

// PrepareAfter compiles a statement of a program that is not a script, for the latest of some catalogs that lets it run.
func (b *Base) PrepareAfter(text source.Text, catalogs []*schema.Catalog) (s *innodb.Statement, err error) {
	for _, catalog := range slices.Backward(catalogs) {
		attempt, failure := b.prepare(text, catalog, compile.Statement, compile.Options{})
		switch {
		case failure != nil:
			err = cmp.Or(err, failure)
		case attempt.Plan.Doomed:
			s = attempt
		default:
			return attempt, nil
		}
	}
	if s != nil {
		return s, nil
	}
	return nil, err
}

// Consoles are sessions on a private copy of the server after its set-up.
type Consoles struct{ machine *innodb.Machine }

// Consoles connects some sessions.
func (b *Base) Consoles(n int) Consoles {
	m := innodb.New(innodb.Config{Profile: b.Profile, Features: innodb.Features{RowCount: true, LastInsertID: true}})
	m.Load(b.Data)
	m.Connect(n, b.Settings.Isolation)
	return Consoles{m}
}

// Run sends a statement, and passes on its answer unless it must wait.
func (c Consoles) Run(who int, s *innodb.Statement, answered func(Answer)) error {
	m, inside := c.machine, c.machine.InTransaction(who)
	m.Observe = func(e *innodb.Event) {
		if e.Kind == innodb.Finished && e.Session == who {
			answered(Answer{Result: e.Result, Plan: e.Plan, Inside: inside, Manual: !m.Autocommits(who), Open: m.InTransaction(who)})
		}
	}
	m.Send(who, s)
	m.Advance(who, innodb.Unlimited)
	return m.Err
}
