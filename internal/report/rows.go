package report

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const (
	maxRows       = 12 // of one table or result set; JSON has them all
	maxValueWidth = 120
)

var number = regexp.MustCompile(`^-?\d+(\.\d+)?(e-?\d+)?$`)

// literal writes a value so that NULL, 'NULL' and the empty string can be told apart.
func literal(value *string) string {
	switch {
	case value == nil:
		return "NULL"
	case number.MatchString(*value):
		return *value
	}
	if text, ok := shapeText(*value); ok {
		return text
	}
	return "'" + strings.ReplaceAll(*value, "'", "''") + "'"
}

// shapeText writes a point or a polygon in well-known text, in place of its bytes.
func shapeText(bytes string) (text string, ok bool) {
	s, ok := value.Str(bytes, value.Binary).Shape()
	if !ok || s.Kind != value.PointShape && s.Kind != value.PolygonShape {
		return "", false
	}
	return s.String(), true
}

// Literals writes each value as SQL would, shortened if it is long.
func Literals(row result.Row) []string {
	values := make([]string, len(row))
	for i, value := range row {
		values[i] = clip(literal(value), maxValueWidth)
	}
	return values
}

// record writes a row as "id = 1, name = 'a'", or as "(1, 'a')" if its columns have no names.
func record(columns []string, row result.Row) string {
	values := Literals(row)
	if len(columns) != len(values) {
		return "(" + strings.Join(values, ", ") + ")"
	}
	for i, value := range values {
		values[i] = columns[i] + " = " + value
	}
	return strings.Join(values, ", ")
}

// tuples writes rows as "(1, 'a'), (2, 'b')".
func tuples(rows []result.Row) string {
	if len(rows) == 0 {
		return "no rows"
	}
	written := make([]string, len(rows))
	for i, row := range rows {
		written[i] = record(nil, row)
	}
	return strings.Join(phrase.AtMost(maxRows, written), ", ")
}

// rowKey is equal for equal rows only.
func rowKey(row result.Row) string {
	var key []byte
	for _, value := range row {
		if value != nil {
			key = strconv.AppendQuote(key, *value)
		}
		key = append(key, ',')
	}
	return string(key)
}

func sameValue[T comparable](a, b *T) bool { return a == b || a != nil && b != nil && *a == *b }

// sameRows ignores the rows' order, as the search does.
func sameRows(a, b []result.Row) bool {
	sameRow := func(a, b result.Row) bool { return slices.EqualFunc(a, b, sameValue) }
	return len(a) == len(b) && (slices.EqualFunc(a, b, sameRow) || len(rowsBeyond(a, b)) == 0)
}

// rowsBeyond returns the rows that are left when each of the others is taken away once.
func rowsBeyond(rows, others []result.Row) (left []result.Row) {
	counts := map[string]int{}
	for _, row := range others {
		counts[rowKey(row)]++
	}
	for _, row := range rows {
		key := rowKey(row)
		counts[key]--
		if counts[key] < 0 {
			left = append(left, row)
		}
	}
	return left
}

func cells(t tone, texts []string) []cell {
	row := make([]cell, len(texts))
	for i, text := range texts {
		row[i] = t.of(text)
	}
	return row
}

// rows writes a grid under the columns' names, or a record for each row where the grid is too wide.
func (p *page) rows(indent int, columns []string, rows []result.Row) {
	shown := rows[:min(len(rows), maxRows)]
	var grid [][]cell
	if len(rows) > 0 && len(rows[0]) != len(columns) {
		columns = nil // these rows are from before an ALTER TABLE
	}
	if len(columns) > 0 {
		grid = append(grid, cells(faint, columns))
	}
	for _, row := range shown {
		grid = append(grid, cells(plain, Literals(row)))
	}
	if p.fits(indent, grid) {
		p.table(indent, grid)
	} else {
		for _, row := range shown {
			p.item(indent, faint.of("-"), plain.of(record(columns, row)))
		}
	}
	if more := len(rows) - len(shown); more > 0 {
		p.text(indent, faint.of("and "+phrase.Counted(more, "more row")))
	}
}

// tables writes the rows of each table, by name.
func (p *page) tables(tables result.Tables, columns map[string][]string) {
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		p.text(margin, plain.of(name+":"))
		p.rows(2*margin, columns[name], tables[name])
	}
}

// What stands for a run's rows at the start, if it has none: as it was written, and after it was shrunk.
const (
	noStartingRows = "There are no rows at the start."
	noRowsNeeded   = "No rows are needed at the start."
)

// startingRows writes the tables that have rows when a run starts, or a sentence if none has.
func (p *page) startingRows(run *result.Run, ifNone string) {
	if filled := tablesWhere(run.Initial, func(name string) bool { return len(run.Initial[name]) > 0 }); len(filled) > 0 {
		p.heading("Rows at the start")
		p.tables(filled, run.Columns)
	} else {
		p.gap()
		p.text(0, plain.of(ifNone))
	}
}

// ChangedTables returns the final rows of the tables that a run changed.
func ChangedTables(run *result.Run) result.Tables {
	return tablesWhere(run.Final, func(name string) bool { return !sameRows(run.Initial[name], run.Final[name]) })
}

// finalRows writes the rows with which each table ends. Of a long table it writes only how that differs from other,
// unless other is nil. When names the moment of other, as "at the start" does.
func (p *page) finalRows(tables result.Tables, columns map[string][]string, other result.Tables, when string) {
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		switch rows := tables[name]; {
		case len(rows) == 0:
			p.text(margin, plain.of(name+" ends with no rows"))
		case len(rows) <= maxRows || other == nil:
			p.text(margin, plain.of(name+" ends as:"))
			p.rows(2*margin, columns[name], rows)
		default:
			p.text(margin, plain.of(name+" ends as "+when))
			p.labelledRows("but without:", columns[name], rowsBeyond(other[name], rows))
			p.labelledRows("but with:", columns[name], rowsBeyond(rows, other[name]))
		}
	}
}

func (p *page) labelledRows(label string, columns []string, rows []result.Row) {
	if len(rows) > 0 {
		p.text(2*margin, plain.of(label))
		p.rows(3*margin, columns, rows)
	}
}

// tablesWhere returns some of the tables.
func tablesWhere(tables result.Tables, keep func(name string) bool) result.Tables {
	kept := maps.Clone(tables)
	maps.DeleteFunc(kept, func(name string, _ []result.Row) bool { return !keep(name) })
	return kept
}
