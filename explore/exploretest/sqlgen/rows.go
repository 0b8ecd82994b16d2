package sqlgen

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// attempts is how often a row is drawn again when its table's constraints reject it.
const attempts = 30

// Rows generates INSERT statements, to be appended to the schema: from least to most rows for each of the named
// tables, or of all. The rows satisfy the keys, foreign keys and checks. A primary key of one column counts up,
// from 1 in an empty table, so a test can name the rows that it is sure to get.
func (s *Schema) Rows(least, most int, tables ...string) *rapid.Generator[string] {
	ordered, count := parentsFirst(s.tables(tables)), rapid.IntRange(least, most)
	return rapid.Custom(func(t *rapid.T) string {
		f := s.newFiller()
		for _, table := range ordered {
			for n := range count.Draw(t, table.Name) {
				err := f.add(t, table)
				if err != nil && n < least {
					t.Fatalf("sqlgen: no row %d was found for table %s; give its columns values with WithValues: %v", n+1, table.Name, err)
				}
			}
		}
		return f.inserts.String()
	})
}

func parentsFirst(tables []*schema.Table) (ordered []*schema.Table) {
	seen := map[*schema.Table]bool{}
	var visit func(*schema.Table)
	visit = func(table *schema.Table) {
		if seen[table] || !slices.Contains(tables, table) {
			return
		}
		seen[table] = true
		for _, key := range table.ForeignKeys {
			if key.Parent != nil {
				visit(key.Parent.Table)
			}
		}
		ordered = append(ordered, table)
	}
	for _, table := range tables {
		visit(table)
	}
	return ordered
}

// filler tries rows on the model, which knows the constraints.
type filler struct {
	*Schema
	machine *innodb.Machine
	failure error // of the last statement
	inserts strings.Builder
}

func (s *Schema) newFiller() *filler {
	f := &filler{Schema: s, machine: innodb.New(innodb.Config{Profile: s.base.Profile})}
	f.machine.Load(s.base.Data)
	f.machine.Observe = func(e *innodb.Event) {
		if e.Kind == innodb.Finished {
			f.failure = e.Result.Err
		}
	}
	return f
}

func (f *filler) add(t *rapid.T, table *schema.Table) error {
	for range attempts {
		insert := insertInto(table, f.row(t, table))
		statement, err := f.base.Prepare(source.Text{SQL: insert})
		if err != nil {
			return err
		}
		f.machine.Send(0, statement)
		f.machine.Advance(0, innodb.Unlimited)
		if f.machine.Err != nil {
			return f.machine.Err
		}
		if f.failure == nil {
			f.inserts.WriteString("\n" + insert + ";")
			break
		}
	}
	return f.failure
}

func (f *filler) row(t *rapid.T, table *schema.Table) map[int]string {
	row, next := map[int]string{}, len(f.machine.Rows(table))+1
	for _, c := range writable(table) {
		switch {
		case f.values[c] == nil && isWholeKey(c, table.Indexes[:1]):
			row[c.ID] = f.freshKey(table, c, next)
		case f.values[c] == nil && isWholeKey(c, table.Indexes):
			row[c.ID] = nth(&c.Type, rapid.IntRange(1, few+next).Draw(t, c.Name))
		default:
			row[c.ID] = f.stored(t, c)
		}
	}
	for _, key := range table.ForeignKeys {
		if key.Parent != nil {
			f.refer(t, key, row)
		}
	}
	return row
}

// freshKey returns the least value that no row has, among the first so many of a column's type.
func (f *filler) freshKey(table *schema.Table, c *schema.Column, rows int) string {
	var taken []string
	for _, row := range f.machine.Rows(table) {
		taken = append(taken, row.Values[c.ID].Literal())
	}
	n := 1
	for n < rows && slices.Contains(taken, nth(&c.Type, n)) {
		n++
	}
	return nth(&c.Type, n)
}

func isWholeKey(c *schema.Column, indexes []*schema.Index) bool {
	return slices.ContainsFunc(indexes, func(ix *schema.Index) bool { return ix.Unique && ix.Declared == 1 && ix.Parts[0].Column == c.ID })
}

// refer points a row at one of its parent table's, or at none if there are none yet.
func (f *filler) refer(t *rapid.T, key *schema.ForeignKey, row map[int]string) {
	parents, table := f.machine.Rows(key.Parent.Table), key.Child.Table
	parent := rapid.IntRange(0, max(len(parents)-1, 0)).Draw(t, key.Name)
	for i, part := range key.Child.Parts[:key.Parts] {
		switch c := table.Columns[part.Column]; {
		case f.values[c] != nil || row[c.ID] == "NULL":
		case len(parents) > 0:
			row[c.ID] = parents[parent].Values[key.Parent.Parts[i].Column].Literal()
		case !c.NotNull:
			row[c.ID] = "NULL"
		}
	}
}

// insertInto takes a row's literals by their columns' places.
func insertInto(table *schema.Table, row map[int]string) string {
	var names, literals []string
	for _, c := range writable(table) {
		if literal, given := row[c.ID]; given {
			names = append(names, parse.Quote(c.Name))
			literals = append(literals, literal)
		}
	}
	return fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", parse.Quote(table.Name), strings.Join(names, ", "), strings.Join(literals, ", "))
}
