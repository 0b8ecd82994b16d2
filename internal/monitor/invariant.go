package monitor

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Assertion is an invariant or a final condition.
type Assertion struct {
	Text source.Text
	// Query is the assertion if it is written in SQL, and otherwise nil.
	Query *innodb.Statement
	// Holds judges the committed data. It must give the same answer for the same data and variables.
	Holds func(Data) (bool, error)
}

// Data is the committed data at one moment.
type Data struct {
	State    *innodb.State
	Replayer *innodb.Replayer
}

// Query runs a SELECT on the data. The error is for something that is not modelled.
func (d Data) Query(query *innodb.Statement, variables expr.Variables) (plan.Result, error) {
	return d.Replayer.Query(d.State, query, variables)
}

// Asserting returns the assertion that a query is true: it gives a row, and no value is false or NULL.
// The query reads the variables that the function finds in a state.
func Asserting(query *innodb.Statement, variables func(*innodb.State) expr.Variables) *Assertion {
	return &Assertion{Text: query.Text, Query: query, Holds: func(d Data) (bool, error) {
		result, err := d.Query(query, variables(d.State))
		if result.Err != nil && err == nil {
			err = source.Errorf(query.Text.Pos, "the query fails: %w", result.Err)
		}
		return len(result.Rows) > 0 && !slices.ContainsFunc(result.Rows, func(row *value.Row) bool {
			return slices.ContainsFunc(row.Values, func(v value.Value) bool { return !v.IsTrue() })
		}), err
	}}
}

func (o *Observer) assert(assertions []*Assertion, cause *innodb.Event) {
	if !o.checks(Invariant) {
		return
	}
	for _, a := range assertions {
		if !o.holds(a) {
			o.violate(Evidence{Property: Invariant, Event: cause, Assertion: a})
		}
	}
}

func (o *Observer) holds(a *Assertion) bool {
	evaluate := func() bool {
		holds, err := a.Holds(Data{&o.machine.State, o.replayer})
		if err != nil {
			o.Err = err
		}
		return holds || err != nil
	}
	if a.Query == nil || len(a.Query.Plan.ReadsVariables) > 0 || o.machine.Features.TableLocks {
		return evaluate()
	}
	key := a.Query.Sum
	for _, use := range a.Query.Plan.Tables {
		key = key.Tagged(o.machine.TableFingerprint(use.Table), 0)
	}
	return o.verdicts.get(key, evaluate)
}
