package fix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// indexes adds an index that fits a search, or a unique key on what a transaction looks for before it inserts.
func (c *cycle) indexes() (edits []edit) {
	for _, s := range filter(c.members, func(s *statement) bool { return s.usesTables() && !s.isAdded() }) {
		searched := s.searched()
		for _, use := range s.plan.Tables {
			table := use.Table
			if searched.uniqueKey(table) != nil {
				continue
			}
			equated := searched.equated(table)
			bounded := slices.Clone(equated)
			for _, b := range searched {
				if b.table == table && len(bounded) == len(equated) {
					bounded = lists.AppendNew(bounded, b.column)
				}
			}
			edits = append(edits, c.addIndex(table, equated), c.addIndex(table, bounded))
			inserts := func(o *statement) bool { return o.insertion() != nil && o.insertion().table == table }
			// A search that also bounds a column, as for overlapping bookings, expects several rows with the same values.
			if len(equated) > 0 && len(bounded) == len(equated) && s.txn != nil && slices.ContainsFunc(s.txn.statements, inserts) {
				edits = append(edits, c.addUniqueKey(table, equated))
			}
		}
	}
	return edits
}

func (c *cycle) addIndex(table *schema.Table, columns []*schema.Column) edit {
	serves := func(index *schema.Index) bool {
		own := columnsOf(index)
		return len(own) >= len(columns) && !slices.ContainsFunc(own[:len(columns)], func(c *schema.Column) bool { return !slices.Contains(columns, c) })
	}
	if slices.ContainsFunc(table.Indexes, serves) {
		return edit{}
	}
	return edit{splices: c.addToSetUp(createIndex("INDEX", table, columns)), Edit: result.Edit{
		Kind:    "index",
		Summary: fmt.Sprintf("Add an index on %s (%s).", table.Name, columnList(columns)),
		Why:     "The search goes straight to its own rows, and no longer locks those that it only passes.",
		Cost:    "Writes keep one more index up to date, and the optimizer must choose it: see EXPLAIN.",
	}}
}

func (c *cycle) addUniqueKey(table *schema.Table, columns []*schema.Column) edit {
	return edit{size: presuming, splices: c.addToSetUp(createIndex("UNIQUE INDEX", table, columns)), Edit: result.Edit{
		Kind:    "unique-key",
		Summary: fmt.Sprintf("Add a unique key on %s (%s).", table.Name, columnList(columns)),
		Why:     "The key lets only one of two inserts of the same values succeed, whatever each transaction read before.",
		Cost:    "No two rows may ever share these values.",
	}}
}

func createIndex(kind string, table *schema.Table, columns []*schema.Column) string {
	name := "by"
	for _, c := range columns {
		name += "_" + strings.ToLower(c.Name)
	}
	const longest = 60
	name = string([]rune(name)[:min(longest, len([]rune(name)))])
	free := name
	for n := 2; table.Index(free) != nil; n++ {
		free = name + strconv.Itoa(n)
	}
	return fmt.Sprintf("CREATE %s %s ON %s (%s)", kind, quoted(free), quoted(table.Name), columnList(columns))
}
