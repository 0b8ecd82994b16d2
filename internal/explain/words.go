package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const (
	maxValueWidth = 60
	maxListed     = 6 // columns, rows or names in one sentence
)

// literal writes a value as SQL does, cut short if it is long.
func literal(v value.Value) string {
	text := v.Literal()
	if runes := []rune(text); len(runes) > maxValueWidth {
		return string(runes[:maxValueWidth]) + "..."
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
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

func appendNew[T comparable](items []T, item T) []T {
	if slices.Contains(items, item) {
		return items
	}
	return append(items, item)
}

// keyColumns names the parts of an index's whole key.
func keyColumns(ix *schema.Index) []string {
	names := make([]string, len(ix.Parts))
	for i, part := range ix.Parts {
		if names[i] = "row id"; part.Column < len(ix.Table.Columns) {
			names[i] = ix.Table.Columns[part.Column].Name
		}
	}
	return names
}

// keyParts writes the first parts of a key as a lock listing does.
func keyParts(ix *schema.Index, key []value.Value) []string {
	parts := make([]string, len(key))
	for i := range key {
		parts[i] = engine.KeyPart(ix, i, key[i])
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
		return "row " + engine.LockData(ix, key) + " of " + ix.Table.Name
	case ix.ID == 0:
		return "row " + equation(ix, key.Values) + " of " + ix.Table.Name
	}
	name := "entry " + equation(ix, key.Values[:ix.Declared])
	if rest := keyParts(ix, key.Values)[ix.Declared:]; len(rest) > 0 && !ix.Unique {
		name += " (" + tuple(keyColumns(ix)[ix.Declared:]) + " = " + tuple(rest) + ")"
	}
	return name + " of " + n.indexName(ix)
}
