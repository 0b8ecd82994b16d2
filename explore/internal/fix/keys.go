package fix

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// binding is what a statement says of a column's value.
type binding struct {
	table  *schema.Table
	column *schema.Column
	values []tokens // the expressions that it is one of; none if it is only bounded
}

type bindings []binding

// of returns the values that a column is equated with.
func (bs bindings) of(column *schema.Column) []tokens {
	for _, b := range bs {
		if b.column == column && b.values != nil {
			return b.values
		}
	}
	return nil
}

// equatesAll reports whether each of some columns is equated with a value.
func (bs bindings) equatesAll(columns []*schema.Column) bool {
	return len(columns) > 0 && !slices.ContainsFunc(columns, func(c *schema.Column) bool { return bs.of(c) == nil })
}

// equated lists a table's columns that are equated with a value.
func (bs bindings) equated(t *schema.Table) (columns []*schema.Column) {
	for _, b := range bs {
		if b.table == t && b.values != nil {
			columns = lists.AppendNew(columns, b.column)
		}
	}
	return columns
}

// uniqueKey returns the first of a table's unique keys whose columns are all equated.
func (bs bindings) uniqueKey(t *schema.Table) []*schema.Column {
	for _, index := range t.Indexes {
		if columns := columnsOf(index); index.Unique && bs.equatesAll(columns) {
			return columns
		}
	}
	return nil
}

// columnsOf returns an index's declared columns; none for the hidden key.
func columnsOf(index *schema.Index) (columns []*schema.Column) {
	for _, part := range index.Parts[:index.Declared] {
		if part.Column < len(index.Table.Columns) {
			columns = append(columns, index.Table.Columns[part.Column])
		}
	}
	return columns
}

func primaryKey(t *schema.Table) []*schema.Column { return columnsOf(t.Indexes[0]) }

func columnList(columns []*schema.Column) string {
	var names []string
	for _, c := range columns {
		names = append(names, quoted(c.Name))
	}
	return strings.Join(names, ", ")
}

var endsOperand = slices.Concat(clauseWords, []string{"AND", "OR", "JOIN", "LEFT", "RIGHT", "INNER", "ON", ","})

// searched returns the comparisons of columns with values in a statement's conditions, those of subqueries too.
// It doesn't mind how they are joined, since they only suggest edits.
func (s *statement) searched() (found bindings) {
	ts := s.tokens
	for i, t := range ts {
		start := i
		for ts.at(start - 1).Is(".") {
			start -= 2
		}
		opening := start - 1
		for ts.at(opening).Is("(") {
			opening--
		}
		if !t.IsName() || !ts.at(opening).Is("WHERE", "AND", "OR", "ON") || i+2 >= len(ts) {
			continue
		}
		var values []tokens
		switch operator, operand := ts[i+1], ts[i+2:][:ts[i+2:].find(endsOperand...)]; {
		case operator.Is("=", "<=>") && operand.closed():
			values = []tokens{operand}
		case operator.Is("IN") && operand.closed():
			values = ts.group(i + 2).items()
		case !operator.Is("<", "<=", ">", ">=", "BETWEEN", "IS", "LIKE", "=", "IN"):
			continue
		}
		for _, m := range s.plan.Mentions {
			named := start == i || strings.EqualFold(ts[i-2].Text, cmp.Or(m.Alias, m.Table.Name))
			if column := m.Table.Column(t.Text); column != nil && named {
				found = append(found, binding{m.Table, column, values})
			}
		}
	}
	return found
}

// key returns the values by which a statement's or a row's locks are ordered.
func (bs bindings) key(t *schema.Table) (key []tokens) {
	columns := bs.uniqueKey(t)
	if columns == nil {
		columns = bs.equated(t)
	}
	for _, c := range columns {
		key = append(key, bs.of(c)[0])
	}
	return key
}

// compareKeys needs no collation: any order will do, if all transactions keep to it.
func compareKeys(a, b []tokens) int { return slices.CompareFunc(texts(a), texts(b), compareValues) }

func compareValues(a, b string) int {
	x, errX := strconv.ParseFloat(strings.Trim(a, `'"`), 64)
	y, errY := strconv.ParseFloat(strings.Trim(b, `'"`), 64)
	if errX == nil && errY == nil {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(strings.ToLower(a), strings.ToLower(b))
}
