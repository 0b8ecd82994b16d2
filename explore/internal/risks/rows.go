package risks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/internal/world"
)

// fewRows is how many rows of one table are tried absent. In so small a table, any row may be what bounds a gap.
const fewRows = 10

// rowChanges edits the rows that the sessions touch, and the gaps between them.
// Opaque sessions may do more than the model has.
func rowChanges(m *world.Model, opaque bool) (changes []change) {
	for _, u := range observe(m) {
		e := &editor{usage: u, maker: newMaker(m.Data, u, opaque || m.Asserts()), opaque: opaque, known: map[string]bool{}}
		e.removeRows()
		e.empty()
		e.addRows()
		changes = append(changes, e.changes...)
	}
	return changes
}

// editor lists the changes to one table.
type editor struct {
	*usage
	maker   *maker
	opaque  bool
	changes []change
	known   map[string]bool
}

func (e *editor) add(c change) {
	if e.opaque && c.recent != "" {
		return // a program's trace has no place for the session that has deleted the row
	}
	if key := fmt.Sprint(c.setup, c.recent); !e.known[key] {
		e.known[key] = true
		e.changes = append(e.changes, c)
	}
}

// odds is how readily the table has other rows. It does all the time if the sessions themselves make or delete some.
func (e *editor) odds() plan.Odds {
	if e.inserts || e.deletes {
		return likely
	}
	return possible
}

func (e *editor) removeRows() {
	removed := 0
	for _, row := range e.rows {
		met := e.meets(row)
		if !met && len(e.rows) > fewRows || removed == fewRows {
			continue
		}
		removed++
		key := e.words(row.Values, e.keyColumns())
		c := change{odds: e.odds(), what: e.table.Name + " has no row with " + key, when: "when it is yet to be made", setup: []string{e.deletion(row.Values)}}
		switch {
		case e.inserts:
		case e.opaque:
			c.when += ", or has been deleted"
		default:
			c.when = "when it has been deleted"
		}
		if !met || !e.inserts && !e.deletes && !e.opaque {
			c.odds++
		}
		e.add(c)
		if met && e.deletes {
			e.add(e.unpurged(row.Values, key))
		}
	}
}

// empty takes all rows from a table that the sessions fill, which leaves them one gap to share.
func (e *editor) empty() {
	if e.inserts && len(e.rows) > 1 {
		setup := []string{"DELETE FROM " + parse.Quote(e.table.Name)}
		e.add(change{odds: possible, what: e.table.Name + " is empty", when: "it is in a new database", setup: setup})
	}
}

func (e *editor) addRows() {
	for i, a := range e.interests {
		for _, b := range e.interests[:i] {
			if a.session != b.session && a.String() != b.String() {
				e.addMatching(e.odds(), "when two sessions want the same row", false, a.sketch, b.sketch)
			}
		}
	}
	for _, a := range e.interests {
		e.addMatching(e.odds(), "when an earlier run has left one", e.deletes, a.sketch)
	}
	for _, a := range e.interests {
		for _, beside := range e.adjacent(a.sketch) {
			e.addMatching(possible, "a fuller table may", false, beside)
		}
	}
}

// addMatching adds the rows that fit some sketches, and if asked each also as just deleted.
func (e *editor) addMatching(odds plan.Odds, when string, deleted bool, sketches ...sketch) {
	var columns []int
	for _, s := range sketches {
		columns = append(columns, s.columns()...)
	}
	for _, row := range e.maker.rowsFor(sketches) {
		named, insert := e.words(row, e.telling(row, columns)), []string{e.insertion(row)}
		e.add(change{odds: odds, what: e.table.Name + " also has a row with " + named, when: when, setup: insert})
		if deleted {
			c := e.unpurged(row, named)
			c.setup = insert
			e.add(c)
		}
	}
}

// telling returns the columns that describe a new row: those searched, with its key if the table has such a row already.
func (e *editor) telling(row []value.Value, searched []int) []int {
	alike := func(other *value.Row) bool {
		return !slices.ContainsFunc(searched, func(column int) bool { return other.Values[column].Literal() != row[column].Literal() })
	}
	columns := slices.Clone(searched)
	if len(searched) == 0 || slices.ContainsFunc(e.rows, alike) {
		columns = append(columns, e.keyColumns()...)
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}

func (e *editor) unpurged(row []value.Value, named string) change {
	return change{
		odds: possible, recent: e.deletion(row),
		what: "a row of " + e.table.Name + " with " + named + " has just been deleted", when: "when purge has not yet removed its records",
	}
}

// adjacent returns sketches of rows just outside a sketch, on either side in each index that it searches.
func (e *editor) adjacent(s sketch) (all []sketch) {
	for _, ix := range e.table.Indexes {
		searched := 0
		for searched < ix.Declared && s[ix.Parts[searched].Column] != nil {
			searched++
		}
		if searched == 0 {
			continue
		}
		col := e.table.Columns[ix.Parts[searched-1].Column]
		for _, v := range e.maker.outside(col, s) {
			beside := sketch{}
			for _, part := range ix.Parts[:searched-1] {
				beside[part.Column] = s[part.Column]
			}
			beside.equate(col.ID, v)
			all = append(all, beside)
		}
	}
	return all
}

// keyColumns returns the columns that tell the table's rows apart, as far as any do.
func (e *editor) keyColumns() (columns []int) {
	if !e.table.HiddenKey {
		clustered := e.table.Indexes[0]
		for _, part := range clustered.Parts[:clustered.Declared] {
			columns = append(columns, part.Column)
		}
		return columns
	}
	for _, col := range e.table.Columns {
		if isOrdered(col) {
			columns = append(columns, col.ID)
		}
	}
	return columns
}

// isOrdered reports whether a column's values compare exactly with their literals.
func isOrdered(col *schema.Column) bool {
	return col.Type.Kind <= value.Set && col.Type.Kind != value.Float
}

// maxWord is the length of a value in a sentence, in characters.
const maxWord = 40

func (e *editor) words(row []value.Value, columns []int) string {
	var parts []string
	for _, column := range columns {
		literal := []rune(row[column].Literal())
		if len(literal) > maxWord {
			literal = append(literal[:maxWord], '…')
		}
		parts = append(parts, e.table.Columns[column].Name+" = "+string(literal))
	}
	return phrase.Listed(parts, "and")
}

func (e *editor) deletion(row []value.Value) string {
	var tests []string
	for _, column := range e.keyColumns() {
		test := " = " + row[column].Literal()
		if row[column].IsNull() {
			test = " IS NULL"
		}
		tests = append(tests, parse.Quote(e.table.Columns[column].Name)+test)
	}
	sql := "DELETE FROM " + parse.Quote(e.table.Name)
	if tests != nil {
		sql += " WHERE " + strings.Join(tests, " AND ")
	}
	if e.table.HiddenKey {
		sql += " LIMIT 1"
	}
	return sql
}

func (e *editor) insertion(row []value.Value) string {
	var names, values []string
	for _, col := range e.table.Columns {
		if col.Generated == nil {
			names = append(names, parse.Quote(col.Name))
			values = append(values, row[col.ID].Literal())
		}
	}
	return fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", parse.Quote(e.table.Name), strings.Join(names, ", "), strings.Join(values, ", "))
}
