package diagnose

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// row is what is known of a table's row.
type row struct {
	table  *schema.Table
	values map[int]value.Value // by column
	id     string              // the hidden row id, if the log shows one
}

func newRow(t *schema.Table) *row { return &row{table: t, values: map[int]value.Value{}} }

func rowOf(t *schema.Table, stored *value.Row) *row {
	r := newRow(t)
	for _, c := range t.Columns {
		r.values[c.ID] = stored.Values[c.ID]
	}
	return r
}

func (r *row) clone() *row { return &row{r.table, maps.Clone(r.values), r.id} }

// only returns a row that knows no more than some columns.
func (r *row) only(columns []int) *row {
	part := newRow(r.table)
	for _, column := range columns {
		if v, known := r.values[column]; known {
			part.values[column] = v
		}
	}
	return part
}

// learn takes from another row the values that r lacks.
func (r *row) learn(other *row) {
	for column, v := range other.values {
		if _, known := r.values[column]; !known {
			r.values[column] = v
		}
	}
}

// with returns a row that has another's values, and r's for the rest.
func (r *row) with(other *row) *row {
	changed := r.clone()
	maps.Copy(changed.values, other.values)
	return changed
}

func (r *row) compare(other *row, column int) (order int, known bool) {
	a, hasA := r.values[column]
	b, hasB := other.values[column]
	if !hasA || !hasB {
		return 0, false
	}
	return r.table.Columns[column].Type.Compare(a, b), true
}

// agrees reports whether two rows of a table could be the same.
func (r *row) agrees(other *row) bool {
	for column := range r.values {
		if order, _ := r.compare(other, column); order != 0 {
			return false
		}
	}
	return true
}

// shares reports whether two rows are known to have the same values, and no NULL, in some columns.
func (r *row) shares(other *row, columns []int) bool {
	return r.table == other.table && len(columns) > 0 && !slices.ContainsFunc(columns, func(column int) bool {
		order, known := r.compare(other, column)
		return !known || order != 0 || r.values[column].IsNull()
	})
}

// is reports whether two rows have the same clustered key.
func (r *row) is(other *row) bool {
	return r.table == other.table && r.id != "" && r.id == other.id || r.shares(other, declared(r.table.Indexes[0]))
}

// collides reports whether a unique index would keep two rows from being in the table together.
func (r *row) collides(other *row) bool {
	return slices.ContainsFunc(r.table.Indexes, func(ix *schema.Index) bool { return ix.Unique && r.shares(other, declared(ix)) })
}

// orderIn compares two rows as an index does, as far as both are known.
func (r *row) orderIn(ix *schema.Index, other *row) int {
	for _, part := range ix.Parts {
		order, known := r.compare(other, part.Column)
		if part.Descending {
			order = -order
		}
		if order != 0 || !known {
			return order
		}
	}
	return 0
}

// beside returns the key of a row some steps after r in an index, or before it if they are negative; nil if there is none.
func (r *row) beside(ix *schema.Index, steps int) *row {
	columns := declared(ix)
	for i, column := range slices.Backward(columns) {
		v, known := r.values[column]
		by := steps
		if ix.Parts[i].Descending {
			by = -by
		}
		if moved, ok := stepped(&r.table.Columns[column].Type, v, by); known && ok {
			near := r.only(columns)
			near.values[column] = moved
			return near
		}
	}
	return nil
}

// apart is like beside, but it steps the index's first column, and leaves the rest open.
func (r *row) apart(ix *schema.Index, steps int) *row {
	if ix.Declared < 2 {
		return nil
	}
	return r.only(declared(ix)[:1]).beside(ix, steps)
}

// declared lists the columns that an index was declared with.
func declared(ix *schema.Index) (columns []int) {
	for _, part := range ix.Parts[:ix.Declared] {
		if part.Column < len(ix.Table.Columns) {
			columns = append(columns, part.Column)
		}
	}
	return columns
}

func indexed(t *schema.Table, column int) bool {
	return slices.ContainsFunc(t.Indexes, func(ix *schema.Index) bool { return slices.Contains(declared(ix), column) })
}

func inUniqueKey(t *schema.Table, column int) bool {
	return slices.ContainsFunc(t.Indexes, func(ix *schema.Index) bool { return ix.Unique && slices.Contains(declared(ix), column) })
}

// across returns what a row says of the row at the other end of a foreign key; nil unless it has the whole key.
func (r *row) across(from, to *schema.Index, parts int) *row {
	other := newRow(to.Table)
	for i := range parts {
		v, ok := stored(to.Parts[i].Type, r.values[from.Parts[i].Column])
		if !ok || v.IsNull() {
			return nil
		}
		other.values[to.Parts[i].Column] = v
	}
	return other
}

// seenFrom returns what a row says of a row of a table: itself, its parent's key, or its child's reference.
func (r *row) seenFrom(t *schema.Table) *row {
	if r.table == t {
		return r
	}
	for _, key := range r.table.ForeignKeys {
		if key.Parent != nil && key.Parent.Table == t {
			return r.across(key.Child, key.Parent, key.Parts)
		}
	}
	for _, key := range r.table.ReferencedBy {
		if key.Child.Table == t {
			return r.across(key.Parent, key.Child, key.Parts)
		}
	}
	return nil
}

// where writes a condition that finds the row by some columns; "" unless they are all known.
func (r *row) where(columns []int) string {
	var terms []string
	for _, column := range columns {
		v, known := r.values[column]
		switch name := quoted(r.table.Columns[column].Name); {
		case !known:
			return ""
		case v.IsNull():
			terms = append(terms, name+" IS NULL")
		default:
			terms = append(terms, name+" = "+v.Literal())
		}
	}
	return strings.Join(terms, " AND ")
}

// identity is a condition that finds just this row.
func (r *row) identity() string {
	if r.table.HiddenKey {
		return r.where(slices.Sorted(maps.Keys(r.values)))
	}
	return r.where(declared(r.table.Indexes[0]))
}

// insert writes the statement that adds the row, with a verb such as INSERT or REPLACE.
func (r *row) insert(verb string) string {
	var names, literals []string
	for _, c := range r.table.Columns {
		if v, known := r.values[c.ID]; known && c.Generated == nil {
			names = append(names, quoted(c.Name))
			literals = append(literals, v.Literal())
		}
	}
	return fmt.Sprintf("%s INTO %s %s VALUES %s", verb, quoted(r.table.Name), list(names), list(literals))
}

// has reports whether a row has all the values that a key knows.
func (r *row) has(key *row) bool { return r.shares(key, slices.Collect(maps.Keys(key.values))) }

// parents returns the keys of the rows that a row refers to.
func (r *row) parents() (keys []*row) {
	for _, key := range r.table.ForeignKeys {
		if key.Parent == nil {
			continue
		}
		if wanted := r.across(key.Child, key.Parent, key.Parts); wanted != nil {
			keys = append(keys, wanted)
		}
	}
	return keys
}

// sources guesses the columns that a row's generated values come from: each has that same value, if it can. That is
// right for the usual LOWER(email), DATE(created) and IF(deleted, NULL, name).
func (r *row) sources() *row {
	found := newRow(r.table)
	for _, c := range r.table.Columns {
		generated, known := r.values[c.ID]
		if c.Generated == nil || !known || generated.IsNull() {
			continue
		}
		for _, w := range textOf(sqlparser.String(r.table.Definition.Columns[c.ID].Generated)) {
			source := r.table.Column(w.Text)
			if source == nil || !w.IsName() || source.Type.IsString() != c.Type.IsString() || source.Type.IsNumber() != c.Type.IsNumber() {
				continue
			}
			if v, ok := stored(&source.Type, generated); ok {
				found.values[source.ID] = v
			}
		}
	}
	return found
}

// keyColumns lists the columns that some index has.
func keyColumns(t *schema.Table) (columns []int) {
	for _, c := range t.Columns {
		if indexed(t, c.ID) {
			columns = append(columns, c.ID)
		}
	}
	return columns
}

// spareColumn returns a column that can be changed without moving an entry, a number if there is one; or nil.
func spareColumn(t *schema.Table) (spare *schema.Column) {
	for _, c := range slices.Backward(t.Columns) {
		if !indexed(t, c.ID) && c.Generated == nil && c.Type.Kind < value.JSON && (spare == nil || c.Type.IsNumber() || !spare.Type.IsNumber()) {
			spare = c
		}
	}
	return spare
}

// isPrefix reports whether one text is the start of a longer one.
func isPrefix(start, whole value.Value) bool {
	return start.IsText() && whole.IsText() && len(whole.String()) > len(start.String()) && strings.HasPrefix(whole.String(), start.String())
}

// mayBeCut reports whether a logged value is as long as the log or a prefix index shows any.
func mayBeCut(t *schema.Table, column int, v value.Value) bool {
	const printed = 28 // bytes, less a cut character
	return len(v.String()) >= printed && !indexed(t, column) || slices.ContainsFunc(t.Indexes, func(ix *schema.Index) bool {
		return slices.ContainsFunc(ix.Parts, func(p schema.Part) bool { return p.Column == column && p.Prefix > 0 && len(v.String()) >= p.Prefix })
	})
}
