package props

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/nextkey-go/nextkey/explore/result"
)

// Source answers queries about committed data. A state of package engine is one.
type Source interface {
	Query(sql string) ([]result.Row, error)
}

// Data is the committed rows at one moment. A query that fails ends the predicate, and the whole check, with an error.
type Data struct{ source Source }

// failedQuery is the panic that leaves a predicate. TrueOf recovers it.
type failedQuery struct{ err error }

// Rows returns the answer to a SELECT.
func (d Data) Rows(query string) []result.Row {
	rows, err := d.source.Query(query)
	if err != nil {
		fail(query, err)
	}
	return rows
}

// Int returns the answer to a SELECT that gives one whole number. Any other answer fails, NULL included.
func (d Data) Int(query string) int64 {
	n, err := wholeNumber(d.Rows(query))
	if err != nil {
		fail(query, err)
	}
	return n
}

func fail(query string, err error) { panic(failedQuery{fmt.Errorf("%.200q: %w", query, err)}) }

func wholeNumber(rows []result.Row) (int64, error) {
	switch {
	case len(rows) != 1:
		return 0, fmt.Errorf("it gives %d rows, and Int needs one", len(rows))
	case len(rows[0]) != 1:
		return 0, fmt.Errorf("it gives %d columns, and Int needs one", len(rows[0]))
	case rows[0][0] == nil:
		return 0, errors.New("it gives NULL, as MIN, MAX and SUM do for no rows: COALESCE can replace that")
	}
	n, ok := new(big.Rat).SetString(*rows[0][0]) // a DECIMAL prints as 100.00
	if !ok || !n.IsInt() || !n.Num().IsInt64() {
		return 0, fmt.Errorf("it gives %.40q, which is not an int64", *rows[0][0])
	}
	return n.Num().Int64(), nil
}

// TrueOf asks a property's predicate about some data. The error is for a query that fails, a predicate that panics,
// and a built-in property, which is about a whole schedule.
func (p Property) TrueOf(source Source) (answer bool, err error) {
	if p.predicate == nil || *p.predicate == nil {
		return false, fmt.Errorf("property %q has no predicate", p.name)
	}
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failedQuery:
			err = fmt.Errorf("property %q asks %w", p.name, cause.err)
		default:
			err = fmt.Errorf("property %q panics: %v", p.name, cause)
		}
	}()
	return (*p.predicate)(Data{source}), nil
}
