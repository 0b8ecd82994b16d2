package command

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/wire"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

// connection is one of a process's. A pool opens and configures connections at unpredictable moments. So a statement
// that touches nothing shared is answered at once, and the search hears of a connection's settings only before its
// first statement that does.
type connection struct {
	run     *run
	console world.Consoles // has its settings
	settings
	open   bool // in a transaction
	keeps  bool // it has state beside its settings, such as a user variable
	closed atomic.Bool
	lane   *lane // the last that it used; only the search touches this
}

// settings are what a connection has been told.
type settings struct {
	manual bool     // autocommit is off
	made   []string // the other SET statements
	next   []string // those for the next transaction only
}

// request is a statement that waits for the search.
type request struct {
	sql        string
	from       *connection
	use        parse.SessionUse
	before     settings
	after      settings // if it succeeds
	readsAlone bool     // it is a SELECT outside a transaction
	defines    bool     // it changes the tables that others see
	answer     chan *blackbox.Answer
}

// classify adds what only a statement's plan tells, such as what its stored programs do.
func (q *request) classify(p *plan.Statement, base *world.Base) {
	for nested := range p.AllNested() {
		use := parse.UseOfSession(nested.Text.SQL, base.Profile)
		q.use.Keeps, q.use.Undo = q.use.Keeps || use.Keeps, cmp.Or(q.use.Undo, use.Undo)
	}
	q.readsAlone = p.Kind == plan.Select && !p.Opaque && !q.from.open && !q.from.manual
	q.defines = p.Leaves(base.Data.Catalog()).WithTemporary(nil).Sum != base.Data.Catalog().Sum
}

func (x *run) connect() wire.Session {
	return &connection{run: x, console: x.runner.base.Consoles(1)}
}

// Close implements wire.Session.
func (c *connection) Close() { c.closed.Store(true) }

var errOver = errors.New("the explorer has no more use for this run")

// Send implements wire.Session.
func (c *connection) Send(sql string) (*blackbox.Answer, error) {
	base := c.run.runner.base
	q := &request{sql: sql, from: c, use: parse.UseOfSession(sql, base.Profile), before: c.settings, answer: make(chan *blackbox.Answer, 1)}
	s, err := base.Prepare(source.Text{SQL: sql}) // the search reports an error, with what led to it
	if err == nil {
		q.classify(s.Plan, base)
	}
	c.keeps = c.keeps || q.use.Keeps
	switch {
	case err != nil:
	case c.isPrivate(q, s.Plan):
		answer := c.answerHere(s)
		if answer == nil {
			break
		}
		if s.Plan.ReadsCatalog {
			c.run.runner.described.Store(true)
		}
		return answer, nil
	case s.Plan.Kind == plan.Configure && !q.use.Keeps:
		c.answerHere(s) // the search answers it, but the console must have the setting too
	}
	return c.forward(q)
}

// isPrivate reports whether the search need not hear of a statement.
func (c *connection) isPrivate(q *request, p *plan.Statement) bool {
	recalls := q.use.Recalls || strings.Contains(strings.ToUpper(q.sql), "LAST_INSERT_ID")
	return !c.open && !c.keeps && !recalls && c.sharesNothing(p)
}

// forward hands a request to the search, and waits for its answer.
func (c *connection) forward(q *request) (*blackbox.Answer, error) {
	c.next = nil
	q.after = c.settings
	c.run.noteRequest()
	select {
	case c.run.requests <- q:
	case <-c.run.over:
		return nil, errOver
	}
	select {
	case a := <-q.answer:
		c.open, c.manual = a.Open, a.Manual
		return a, nil
	case <-c.run.over:
		return nil, errOver
	}
}

// sharesNothing reports whether a statement outside a transaction does the same whatever other sessions do.
func (c *connection) sharesNothing(p *plan.Statement) bool {
	switch p.Kind {
	case plan.Select, plan.Assign:
		return len(p.Tables) == 0 && !p.UsesUUID && !p.Opaque && !p.NamesLocks
	case plan.Commit, plan.Rollback:
		return !p.Chain && c.next == nil
	}
	return p.Kind == plan.Configure
}

// answerHere runs a statement on the connection's console, and notes what it sets. It returns nil for what is not modelled.
func (c *connection) answerHere(s *innodb.Statement) (answer *blackbox.Answer) {
	err := c.console.Run(0, s, func(a world.Answer) { answer = blackbox.NewAnswer(a) })
	if err != nil || answer == nil {
		return nil
	}
	if answer.Err != nil || s.Plan.Kind != plan.Configure {
		return answer
	}
	forNext := func(s plan.Setting) bool { return s.Name == plan.NextIsolation || s.Name == plan.NextReadOnly }
	sql, set := s.Text.SQL, s.Plan.Settings
	c.manual = answer.Manual
	switch {
	case slices.ContainsFunc(set, forNext):
		c.next = append(slices.Clip(c.next), sql)
	case len(set) == 1 && set[0].Name == plan.Autocommit && !strings.Contains(sql, ","): // manual has all of it
	case parse.UseOfSession(sql, c.run.runner.base.Profile).Configures && (len(c.made) == 0 || c.made[len(c.made)-1] != sql):
		c.made = append(slices.Clip(c.made), sql)
	}
	return answer
}
