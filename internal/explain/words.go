package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const (
	maxValueWidth = 60
	maxSQLWidth   = 200
	maxListed     = 6 // columns, rows or names in one sentence
	maxSequence   = 20
)

// literal writes a value as SQL does, cut short if it is long.
func literal(v value.Value) string { return clip(v.Literal(), maxValueWidth) }

func clip(text string, width int) string {
	if runes := []rune(text); len(runes) > width {
		return string(runes[:width]) + "..."
	}
	return text
}

// tuple writes "1" or "(1, 2)".
func tuple(items []string) string {
	if len(items) == 1 {
		return items[0]
	}
	return "(" + strings.Join(atMost(items), ", ") + ")"
}

func literals(values []value.Value) []string {
	items := make([]string, len(values))
	for i, v := range values {
		items[i] = literal(v)
	}
	return items
}

func atMost(items []string) []string {
	if len(items) > maxListed {
		return append(items[:maxListed:maxListed], "...")
	}
	return items
}

// listed writes "A, B and C".
func listed(items []string) string {
	if len(items) > maxListed+1 {
		items = append(items[:maxListed:maxListed], fmt.Sprint(len(items)-maxListed, " more"))
	}
	return phrase.Listed(items, "and")
}

// keyColumns names the parts of an index's whole key.
func keyColumns(ix *schema.Index) []string {
	names := make([]string, len(ix.Parts))
	for i, part := range ix.Parts {
		names[i] = "row id"
		if part.Column < len(ix.Table.Columns) {
			names[i] = ix.Table.Columns[part.Column].Name
		}
	}
	return names
}

// keyParts writes the first parts of a key as a lock listing does.
func keyParts(ix *schema.Index, key []value.Value) []string {
	parts := make([]string, len(key))
	for i := range key {
		parts[i] = clip(innodb.KeyPart(ix, i, key[i]), maxValueWidth)
	}
	return parts
}

// equation writes the first parts of a key with their columns: "c = 8" or "(a, b) = (1, 2)".
func equation(ix *schema.Index, key []value.Value) string {
	return tuple(keyColumns(ix)[:len(key)]) + " = " + tuple(keyParts(ix, key))
}

// indexName names an index, with its table where there are several.
func (n *narrator) indexName(ix *schema.Index) string {
	if len(n.server.Catalog().Tables) > 1 {
		return "index " + ix.Table.Name + "." + ix.Name
	}
	return "index " + ix.Name
}

// recordName names an index record: "row id = 1 of account", or "entry c = 10 (id = 3) of index c".
func (n *narrator) recordName(ix *schema.Index, key *value.Row) string {
	switch {
	case key == nil:
		return "the end of " + n.indexName(ix)
	case ix.ID == 0 && ix.Table.HiddenKey:
		return "row " + innodb.LockData(ix, key) + " of " + ix.Table.Name
	case ix.ID == 0:
		return "row " + equation(ix, key.Values) + " of " + ix.Table.Name
	}
	name := "entry " + equation(ix, key.Values[:ix.Declared])
	switch rest := keyParts(ix, key.Values)[ix.Declared:]; {
	case ix.Unique:
	case ix.Declared == 1 && len(rest) == 1:
		name += " (" + keyColumns(ix)[1] + " = " + rest[0] + ")"
	default:
		name = "entry " + equation(ix, key.Values)
	}
	return name + " of " + n.indexName(ix)
}

// rowName names a row by its primary key, or by its values if it has none.
func rowName(t *schema.Table, row *value.Row) string {
	if t.HiddenKey {
		return "row (" + strings.Join(atMost(literals(row.Values[:len(t.Shown())])), ", ") + ") of " + t.Name
	}
	return "row " + equation(t.Indexes[0], innodb.KeyOf(t.Indexes[0], row).Values) + " of " + t.Name
}

// columnsWhere lists a table's columns that pass a test.
func columnsWhere(t *schema.Table, keep func(column int) bool) (columns []int) {
	for column := range t.Shown() {
		if keep(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

// cells writes some columns of a row: "a = 1 and b = 2".
func cells(t *schema.Table, row *value.Row, columns []int) string {
	items := make([]string, len(columns))
	for i, column := range columns {
		items[i] = t.Columns[column].Name + " = " + literal(row.Values[column])
	}
	return listed(items)
}

// change says what a write did to a row, which it calls by a name. Nil stands for no row.
func change(t *schema.Table, name string, before, after *value.Row) string {
	switch {
	case after == nil:
		return "removed " + name
	case before == nil:
		rest := columnsWhere(t, func(column int) bool {
			return !t.HiddenKey && !slices.ContainsFunc(t.Indexes[0].Parts, func(p schema.Part) bool { return p.Column == column })
		})
		if len(rest) == 0 {
			return "added " + name
		}
		return "added " + name + " with " + cells(t, after, rest)
	}
	var items []string
	for _, column := range columnsWhere(t, func(column int) bool { return before.Values[column] != after.Values[column] }) {
		items = append(items, fmt.Sprintf("%s from %s to %s", t.Columns[column].Name, literal(before.Values[column]), literal(after.Values[column])))
	}
	switch {
	case len(items) == 0:
		return "rewrote " + name + " with the values that it had"
	case name == pronoun:
		return "changed its " + listed(items)
	}
	return "changed " + listed(items) + " in " + name
}

// pronoun is the name of a row that the sentence has already named.
const pronoun = "it"

// searchName says what a scan looks for: "for d = 5".
func searchName(scan *plan.Scan) string {
	if scan.Condition == "" {
		return "of all rows"
	}
	return "for " + clip(scan.Condition, maxSQLWidth)
}

// answer puts a statement's result into a few words.
func answer(r *plan.Result, p *plan.Statement) string {
	switch {
	case r.Err != nil:
		return fmt.Sprint("error ", innodb.ErrorNumber(r.Err))
	case p.Kind != plan.Select:
		return phrase.Counted(r.Affected, "row") + " affected"
	case len(r.Rows) == 0:
		return "no rows"
	}
	var items []string
	for _, row := range r.Rows {
		values := row.Values
		if p.Columns != nil {
			values = values[:len(p.Columns)]
		}
		items = append(items, tuple(literals(values)))
	}
	return listed(items)
}

// joined writes a sequence, "A, then B", cut short if it is long.
func joined(items []string) string {
	if len(items) > maxSequence {
		items = append(items[:maxSequence:maxSequence], fmt.Sprint(len(items)-maxSequence, " more"))
	}
	return strings.Join(items, ", then ")
}
