package world

import (
	"fmt"
	"sync"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/props"
)

// asserting returns the assertion that the predicate of a user's own property is true.
func (m *Model) asserting(p props.Property, property monitor.Set) *monitor.Assertion {
	text, compiled := source.Text{SQL: p.String(), Pos: source.Pos{File: m.Scenario.Name}}, new(sync.Map)
	return &monitor.Assertion{Property: property, Text: text, Predicate: true, Holds: func(d monitor.Data) (bool, error) {
		return p.TrueOf(committed{m.Base, d, compiled})
	}}
}

// committed is the props.Source that a search gives to a predicate.
type committed struct {
	base     *Base
	data     monitor.Data
	compiled *sync.Map // a query's text to its *innodb.Statement
}

func (c committed) Query(sql string) ([]result.Row, error) {
	known, ok := c.compiled.Load(sql)
	if !ok {
		query, err := c.base.PrepareQuery(source.Text{SQL: sql})
		if err != nil {
			return nil, err
		}
		known, _ = c.compiled.LoadOrStore(sql, query)
	}
	return Answering(c.data, known.(*innodb.Statement))
}

// Answering returns the rows that a query gives on committed data.
func Answering(d monitor.Data, query *innodb.Statement) ([]result.Row, error) {
	if names := query.Plan.ReadsVariables; len(names) > 0 {
		return nil, fmt.Errorf("a query on the committed data belongs to no session, and cannot read @%s", names[0])
	}
	answer, err := d.Query(query, nil)
	if err != nil {
		return nil, err
	}
	if answer.Err != nil {
		return nil, answer.Err
	}
	return PrintRows(answer.Rows, len(query.Plan.Columns)), nil
}

// PrintRows returns the first columns of some rows, as the text protocol has them.
func PrintRows(rows []*value.Row, width int) []result.Row {
	printed := make([]result.Row, len(rows))
	for i, row := range rows {
		printed[i] = PrintRow(row, width)
	}
	return printed
}

// PrintRow is PrintRows for one row.
func PrintRow(row *value.Row, width int) result.Row {
	printed := make(result.Row, width)
	for column, v := range row.Values[:width] {
		if !v.IsNull() {
			printed[column] = new(v.String())
		}
	}
	return printed
}
