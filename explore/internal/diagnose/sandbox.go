package diagnose

import (
	"errors"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/compile"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

// query is a statement with its index directive.
type query struct{ sql, index string }

var begin = query{sql: "BEGIN"}

// sandbox runs statements on the model's tables.
type sandbox struct {
	*budget
	base       *world.Base
	statements map[query]compiled // those whose plans don't depend on the rows
	// refusal is the first thing that a logged statement ran into and that is not modelled.
	refusal error
}

type compiled struct {
	*innodb.Statement
	err error
}

func (s *sandbox) catalog() *schema.Catalog { return s.base.Data.Catalog() }

func (s *sandbox) noteRefusal(err error) {
	if _, refused := errors.AsType[*sqlerr.Refusal](err); refused && s.refusal == nil {
		s.refusal = err
	}
}

// prepare compiles a statement for the rows of a state.
func (s *sandbox) prepare(q query, rows *innodb.State) compiled {
	if known, ok := s.statements[q]; ok {
		return known
	}
	s.spend(len(q.sql) / bytesPerState)
	text := source.Text{SQL: q.sql}
	var c compiled
	c.Statement, c.err = innodb.Prepare(text, q.index, s.catalog(), func(catalog *schema.Catalog) (*plan.Statement, error) {
		return compile.Statement(text, catalog, compile.Options{Profile: s.base.Profile, Index: q.index, Rows: rows})
	})
	if c.err != nil || !c.Plan.Counted {
		s.statements[q] = c
	}
	return c
}

// check says why a statement cannot be played, if it cannot.
func (s *sandbox) check(sql string) error {
	c := s.prepare(query{sql: sql}, s.base.Data)
	if c.err != nil {
		return c.err
	}
	switch kind := c.Plan.Kind; {
	case kind == plan.Call, kind == plan.LockTables, kind == plan.Define, kind.Executes() && len(c.Plan.Tables) > 0:
		return nil
	}
	return errors.New("it reads and writes no table")
}

// actor moves sessions on a machine, a statement at a time.
type actor struct {
	*innodb.Machine
	*sandbox
	rows    *innodb.State // that statements are planned for
	counted map[query]compiled
	result  plan.Result // of the statement that finished last
	observe func(*innodb.Event)
}

func (s *sandbox) actor(c innodb.Config, rows *innodb.State) *actor {
	c.Context = s.ctx
	c.Precision, c.Features.RowCount, c.Features.LastInsertID = innodb.Exact, true, true
	a := &actor{Machine: innodb.New(c), sandbox: s, rows: rows, counted: map[query]compiled{}}
	a.Observe = func(e *innodb.Event) {
		if e.Kind == innodb.Finished {
			a.result = *e.Result
		} else if a.observe != nil {
			a.observe(e)
		}
	}
	a.Load(rows)
	return a
}

// send starts a statement, and reports whether the model could take it.
func (a *actor) send(who int, q query, steps innodb.Limit) bool {
	c, known := a.counted[q]
	if !known {
		c = a.prepare(q, a.rows)
		a.counted[q] = c
	}
	if c.err != nil || a.Status(who) != innodb.Idle {
		return false
	}
	a.Features.Note(a.Profile, c.Plan)
	a.Send(who, c.Statement)
	return a.advance(who, steps)
}

func (a *actor) advance(who int, steps innodb.Limit) bool {
	a.spend(a.Advance(who, steps))
	return a.Err == nil
}

// run reports whether some statements all finish, without a wait or an error.
func (a *actor) run(who int, queries ...query) bool {
	for _, q := range queries {
		if !a.send(who, q, innodb.Unlimited) || a.Status(who) != innodb.Idle || a.result.Err != nil {
			return false
		}
	}
	return true
}

// filled returns the tables after some statements, or nil if one fails.
func (s *sandbox) filled(statements []string) *innodb.State {
	a := s.actor(innodb.Config{Profile: s.base.Profile, SettingUp: true}, s.base.Data)
	for _, sql := range append(statements, "COMMIT") {
		if !a.run(0, query{sql: sql}) {
			s.noteRefusal(a.Err)
			return nil
		}
	}
	a.PurgeAll()
	rows := new(innodb.State)
	a.Save(rows)
	return rows
}

// evaluate returns a constant expression's value as a column of a type would hold it.
func (s *sandbox) evaluate(expression string, t *value.Type) (value.Value, bool) {
	a := s.actor(innodb.Config{Profile: s.base.Profile}, s.base.Data)
	if !a.run(0, query{sql: "SELECT " + expression}) || len(a.result.Rows) != 1 {
		return value.Null, false
	}
	return stored(t, a.result.Rows[0].Values[0])
}

// written returns the rows that a statement writes when it runs alone, whether or not they have parents.
func (s *sandbox) written(q query, rows *innodb.State) (found []*row) {
	a := s.actor(innodb.Config{Profile: s.base.Profile, Searches: true}, rows)
	a.Connect(1, spec.RepeatableRead)
	a.observe = func(e *innodb.Event) {
		if e.Kind == innodb.Wrote && e.Row != nil {
			found = append(found, rowOf(e.Table, e.Row))
		}
	}
	a.run(0, query{sql: noForeignKeys.SQL}, q)
	return found
}
