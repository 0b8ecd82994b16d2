package fix

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// link ties some columns to the key of a parent table.
type link struct {
	columns, key []*schema.Column
	parent       *schema.Table
	guessed      bool
}

// links returns the foreign keys, and those that the schema seems to mean but doesn't declare.
func (c *cycle) links() (links []link) {
	tables, rows := c.model.Data.Catalog().Tables, explain.Tables(c.model.Data)
	for _, child := range tables {
		var declared []*schema.Column
		for _, fk := range child.ForeignKeys {
			if fk.Parent != nil && fk.Parts <= min(len(columnsOf(fk.Child)), len(columnsOf(fk.Parent))) {
				links = append(links, link{columns: columnsOf(fk.Child)[:fk.Parts], key: columnsOf(fk.Parent)[:fk.Parts], parent: fk.Parent.Table})
				declared = append(declared, columnsOf(fk.Child)...)
			}
		}
		for _, column := range child.Columns {
			if !slices.Contains(declared, column) && column != child.AutoColumn {
				links = append(links, guessLinks(child, column, tables, rows)...)
			}
		}
	}
	return links
}

// guessLinks returns the tables that a column is named after. For an id that names none, it returns those whose
// keys include all its values.
func guessLinks(child *schema.Table, column *schema.Column, tables []*schema.Table, rows result.Tables) []link {
	name := strings.ToLower(column.Name)
	stem := strings.TrimRight(strings.TrimSuffix(name, "id"), "_")
	var named, fitting []link
	for _, parent := range tables {
		key := primaryKey(parent)
		if parent == child || len(key) != 1 || len(rows[parent.Name]) == 0 || stem == "" || key[0].Type.IsInteger() != column.Type.IsInteger() {
			continue
		}
		keys := map[string]bool{}
		for _, row := range rows[parent.Name] {
			keys[*row[key[0].ID]] = true
		}
		orphan := func(row result.Row) bool { return row[column.ID] != nil && !keys[*row[column.ID]] }
		l := link{columns: []*schema.Column{column}, key: key, parent: parent, guessed: true}
		switch table := strings.ToLower(parent.Name); {
		case slices.ContainsFunc(rows[child.Name], orphan):
		case strings.Contains(table, strings.TrimSuffix(stem, "y")) && len(stem) > 2, strings.Contains(stem, strings.TrimSuffix(table, "s")) && len(table) > 2,
			strings.HasSuffix(name, strings.ToLower(key[0].Name)) && len(key[0].Name) > 2:
			named = append(named, l)
		case stem != name && len(rows[child.Name]) > 0:
			fitting = append(fitting, l)
		}
	}
	if named != nil {
		return named
	}
	return fitting
}
