package monitor

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Assertion is an invariant or a final condition.
type Assertion struct {
	// Property is what is violated if it is false.
	Property Set
	Text     source.Text
	// Query is the assertion if it is written in SQL, and otherwise nil.
	Query *innodb.Statement
	// Holds judges the committed data. It must give the same answer for the same data and variables.
	Holds func(Data) (bool, error)
	// Predicate is set if a function of package props gives the answer. It may read any table, and nothing else.
	Predicate bool
}

// Goal is a condition that some path must end in. A search looks for it as for a violation of its opposite.
type Goal struct {
	Property Set // violated if no path does
	Opposite *Assertion
}

// Not returns the assertion that is true where a is false.
func (a *Assertion) Not() *Assertion {
	opposite := *a
	opposite.Holds = func(d Data) (bool, error) {
		holds, err := a.Holds(d)
		return !holds, err
	}
	return &opposite
}

// Reading is a query that an assertion has asked, with its answer.
type Reading struct {
	Query  *innodb.Statement
	Result plan.Result
}

// Readings judges the data of a machine again, and returns what the assertion asks for that.
func (a *Assertion) Readings(m *innodb.Machine) (readings []Reading) {
	_, _ = a.Holds(Data{State: &m.State, Replayer: innodb.NewReplayer(m.Config), readings: &readings}) // its verdict is known
	return readings
}

// Data is the committed data at one moment.
type Data struct {
	State    *innodb.State
	Replayer *innodb.Replayer

	readings *[]Reading // set while they are noted
}

// Query runs a SELECT on the data. The error is for something that is not modelled.
func (d Data) Query(query *innodb.Statement, variables expr.Variables) (plan.Result, error) {
	result, err := d.Replayer.Query(d.State, query, variables)
	if d.readings != nil {
		result.Rows = slices.Clone(result.Rows)
		*d.readings = append(*d.readings, Reading{query, result})
	}
	return result, err
}

// Asserting returns the assertion that a query is true: it gives a row, and no value is false or NULL.
// The query reads the variables that the function finds in a state.
func Asserting(query *innodb.Statement, variables func(*innodb.State) expr.Variables) *Assertion {
	return &Assertion{Property: Invariant, Text: query.Text, Query: query, Holds: func(d Data) (bool, error) {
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
	for _, a := range assertions {
		if o.checks(a.Property) && !o.holds(a) {
			o.violate(Evidence{Property: a.Property, Event: cause, Assertion: a})
		}
	}
}

func (o *Observer) holds(a *Assertion) bool {
	evaluate := func() bool {
		holds, err := a.Holds(Data{State: &o.machine.State, Replayer: o.replayer})
		if err != nil {
			o.Err = err
		}
		return holds || err != nil
	}
	key, ok := o.inputOf(a)
	if !ok {
		return evaluate()
	}
	return o.verdicts.Get(key, evaluate)
}

// inputOf fingerprints an assertion and all that its answer depends on, if that is known.
func (o *Observer) inputOf(a *Assertion) (key digest.Sum, ok bool) {
	var h digest.Hasher
	h.Word(uint64(a.Property))
	switch {
	case a.Predicate:
		catalog := o.machine.Catalog()
		h.Add(catalog.Sum)
		for _, t := range catalog.Tables {
			h.Add(o.machine.TableFingerprint(t))
		}
	case a.Query != nil && len(a.Query.Plan.ReadsVariables) == 0 && !o.machine.Features.TableLocks:
		h.Add(a.Query.Sum)
		for _, use := range a.Query.Plan.Tables {
			h.Add(o.machine.TableFingerprint(use.Table))
		}
	default:
		return key, false
	}
	return h.Sum(), true
}
