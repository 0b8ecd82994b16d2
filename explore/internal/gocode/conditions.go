package gocode

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// returns holds the errors that the functions have returned, by session and text. A session ends by putting that
// text in a variable, which makes it a part of the state and a line of the trace.
type returns map[[2]string]error

const returnedVariable = "returned"

func (r returns) statement(session string, err error) string {
	text := err.Error()
	if key := [2]string{session, text}; r[key] == nil {
		r[key] = err
	}
	return "SET @" + returnedVariable + " = " + value.Str(text, nil).Literal()
}

// returnedIn returns what each function has returned in a state of a model with these sessions.
func (e *explorer) returnedIn(s *innodb.State, sessions []string) (errs map[string]error, sum digest.Sum) {
	errs = map[string]error{}
	for _, t := range e.trees {
		errs[t.name] = nil
		if who := slices.Index(sessions, t.name); who >= 0 {
			if text := s.Variables(who).Get(returnedVariable); !text.IsNull() {
				errs[t.name] = e.returned[[2]string{t.name, text.String()}]
				sum = sum.Then(digest.Of(t.name)).Then(digest.Of(text.String()))
			}
		}
	}
	return errs, sum
}

// condition is an invariant or a final condition written in Go.
type condition struct {
	explorer *explorer
	text     source.Text          // its field's name, and where its function is written
	verdicts map[digest.Sum]error // by all that it can see
}

// breach is a condition that was found false.
type breach struct {
	*condition
	err error
}

func (e *explorer) newCondition(name string, function any) *condition {
	return &condition{e, source.Text{SQL: name, Pos: placeOf(function)}, map[digest.Sum]error{}}
}

// assert adds the conditions written in Go to a model.
func (e *explorer) assert(m *world.Model) {
	if c := e.invariant; c != nil {
		m.Properties |= monitor.Invariant
		m.Invariants = append(m.Invariants, &monitor.Assertion{Property: monitor.Invariant, Text: c.text, Holds: func(d monitor.Data) (bool, error) {
			return c.holds(d, digest.Sum{}, e.program.Invariant)
		}})
	}
	if c := e.finally; c != nil {
		m.Properties |= monitor.Invariant
		m.Finally = append(m.Finally, &monitor.Assertion{Property: monitor.Invariant, Text: c.text, Holds: func(d monitor.Data) (bool, error) {
			errs, sum := e.returnedIn(d.State, m.Scenario.Sessions)
			return c.holds(d, sum, func(ctx context.Context, db *sql.DB) error { return e.program.Finally(ctx, db, errs) })
		}})
	}
}

// holds judges some data once. Besides is the fingerprint of what else the function sees.
func (c *condition) holds(d monitor.Data, besides digest.Sum, f Func) (bool, error) {
	e := c.explorer
	if e.err != nil || e.grown { // the programs were cut short
		return true, e.err
	}
	key := d.State.Contents().Then(d.State.Catalog().Sum).Then(besides)
	verdict, known := c.verdicts[key]
	if !known {
		last, err := c.call(d, f)
		if err != nil {
			e.err = fmt.Errorf("%s (%s): %w", c.text.SQL, lineOf(c.text.Pos), err)
			return true, e.err
		}
		verdict, c.verdicts[key] = last.err, last.err
	}
	if verdict != nil && e.breach == nil {
		e.breach = &breach{c, verdict}
	}
	return verdict == nil, nil
}

// call runs a function on committed data, up to its return.
func (c *condition) call(d monitor.Data, f Func) (act, error) {
	r := c.explorer.runner
	x, next, err := r.start(f, c.text.Pos)
	for sent := 0; err == nil && !next.returns; sent++ {
		if sent == maxStatements {
			return next, fmt.Errorf("it is still going after %d statements", maxStatements)
		}
		var answer *sqldriver.Answer
		if answer, err = c.read(d, next.text); err == nil {
			next, err = r.answer(x, answer)
		}
	}
	return next, err
}

var errWrites = errors.New("a condition can only read the tables")

func (c *condition) read(d monitor.Data, text source.Text) (*sqldriver.Answer, error) {
	point, err := c.explorer.compile(text)
	if err != nil {
		return nil, err
	}
	switch query := point.Options[0]; {
	case query.Plan.Kind == plan.Select && query.Plan.Columns != nil:
		result, err := d.Query(query, nil)
		if err != nil {
			return nil, atLine(text.Pos, err)
		}
		result.Rows = slices.Clone(result.Rows)
		return &sqldriver.Answer{Result: result, Columns: query.Plan.Columns}, nil
	case slices.Contains([]plan.Kind{plan.Begin, plan.Commit, plan.Rollback, plan.Configure}, query.Plan.Kind):
		return new(sqldriver.Answer), nil
	}
	return nil, atLine(text.Pos, fmt.Errorf("%w, but this one sends %s", errWrites, brief(text.SQL)))
}
