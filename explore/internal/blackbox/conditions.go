package blackbox

import (
	"errors"
	"fmt"
	"slices"
	"time"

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
func (e *Explorer) returnedIn(s *innodb.State, sessions []string) (errs map[string]error, sum digest.Sum) {
	errs = map[string]error{}
	for _, t := range e.trees {
		errs[t.Name] = nil
		if who := slices.Index(sessions, t.Name); who >= 0 {
			if text := s.Variables(who).Get(returnedVariable); !text.IsNull() {
				errs[t.Name] = e.returned[[2]string{t.Name, text.String()}]
				sum = sum.Then(digest.Of(t.Name)).Then(digest.Of(text.String()))
			}
		}
	}
	return errs, sum
}

// condition is an invariant or a final condition written in Go.
type condition struct {
	*Condition
	explorer *Explorer
	verdicts map[digest.Sum]error // by all that it can see
}

// breach is a condition that was found false.
type breach struct {
	*condition
	err error
}

func (e *Explorer) newCondition(c *Condition) *condition {
	if c == nil {
		return nil
	}
	return &condition{c, e, map[digest.Sum]error{}}
}

// assert adds the conditions written in Go to a model.
func (e *Explorer) assert(m *world.Model) {
	if c := e.invariant; c != nil {
		m.Properties |= monitor.Invariant
		m.Invariants = append(m.Invariants, &monitor.Assertion{Property: monitor.Invariant, Text: c.Text, Holds: func(d monitor.Data) (bool, error) {
			return c.holds(d, digest.Sum{}, nil)
		}})
	}
	if c := e.finally; c != nil {
		m.Properties |= monitor.Invariant
		m.Finally = append(m.Finally, &monitor.Assertion{Property: monitor.Invariant, Text: c.Text, Holds: func(d monitor.Data) (bool, error) {
			errs, sum := e.returnedIn(d.State, m.Scenario.Sessions)
			return c.holds(d, sum, errs)
		}})
	}
}

// holds judges some data, and caches the verdict. endedSum is the fingerprint of ended.
func (c *condition) holds(d monitor.Data, endedSum digest.Sum, ended map[string]error) (bool, error) {
	e := c.explorer
	if e.err != nil || e.grown { // the programs were cut short
		return true, e.err
	}
	key := d.State.Contents().Then(d.State.Catalog().Sum).Then(endedSum)
	verdict, known := c.verdicts[key]
	if !known {
		last, err := c.call(d, c.Given(ended))
		if err != nil {
			e.err = fmt.Errorf("%s (%s): %w", c.Text.SQL, lineOf(c.Text.Pos), err)
			return true, e.err
		}
		verdict = last.Err
		c.verdicts[key] = verdict
	}
	if verdict != nil && e.breach == nil {
		e.breach = &breach{c, verdict}
	}
	return verdict == nil, nil
}

// call runs a function on committed data, up to its return.
func (c *condition) call(d monitor.Data, p Program) (Act, error) {
	started, next, err := p.Start(time.Time{}, nil)
	if err != nil {
		return next, err
	}
	r := &run{started, c.explorer.Memory.NewRun(started.Started(), nil)}
	for sent := 0; !next.Ends; sent++ {
		if sent == maxStatements {
			return next, fmt.Errorf("it is still going after %d statements", maxStatements)
		}
		next.Text.SQL = r.values.Translate(next.Text.SQL).SQL
		answer, err := c.read(d, next.Text)
		if err != nil {
			return next, err
		}
		next, err = r.answer(answer, nil)
		if err != nil {
			return next, err
		}
	}
	return next, nil
}

var errWrites = errors.New("a condition can only read the tables")

func (c *condition) read(d monitor.Data, text source.Text) (*Answer, error) {
	query, err := c.explorer.compile(text)
	if err != nil {
		return nil, err
	}
	switch {
	case query.Plan.Kind == plan.Select && query.Plan.Columns != nil:
		result, err := d.Query(query, nil)
		if err != nil {
			return nil, AtLine(text.Pos, err)
		}
		result.Rows = slices.Clone(result.Rows)
		return &Answer{Result: result, Columns: query.Plan.Columns}, nil
	case slices.Contains([]plan.Kind{plan.Begin, plan.Commit, plan.Rollback, plan.Configure}, query.Plan.Kind):
		return new(Answer), nil
	}
	return nil, AtLine(text.Pos, fmt.Errorf("%w, but this one sends %s", errWrites, brief(text.SQL)))
}
