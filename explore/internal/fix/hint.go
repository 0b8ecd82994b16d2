package fix

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// hints has a locking statement take another index than the planner's.
func (c *cycle) hints() (edits []edit) {
	for _, s := range c.members {
		table := s.table()
		if table == nil || len(s.plan.Scans) == 0 {
			continue
		}
		searched := s.searched()
		for _, index := range table.Indexes {
			columns := columnsOf(index)
			usable := len(columns) > 0 && slices.ContainsFunc(searched, func(b binding) bool { return b.column == columns[0] })
			r := rule{rewrite: func(o *statement) []splice { return o.forceIndex(index) }, edit: edit{size: broad, Edit: result.Edit{
				Kind:    "index-hint",
				Summary: "Force the index " + strings.ReplaceAll(index.Name, "%", "%%") + " at %s.",
				Why:     "The statement then reaches its rows by another way, and takes its locks in another order.",
				Cost:    "The optimizer can no longer choose a better plan.",
			}}}
			if !usable {
				r.Cost = "The statement scans the table, and at REPEATABLE READ locks every row that it passes. That suits only a small table."
			}
			if usable || index.ID == 0 && len(columns) > 0 {
				edits = append(edits, c.apply(r, []*statement{s})...)
			}
		}
	}
	return edits
}

func (s *statement) forceIndex(index *schema.Index) []splice {
	from := s.source()
	if !s.locksExclusively() && s.lockingClause() == nil || len(from) == 0 || from.has("FORCE", "USE", "IGNORE") {
		return nil
	}
	splices := append(asSplices(s.site.DropIndex()...), s.follow(from, " FORCE INDEX ("+quotedIndex(index)+")"))
	if s.is(plan.Delete) && s.tokens[1].Is("FROM") { // only the form for several tables takes a hint
		splices = append(splices, s.follow(s.tokens[:1], " "+from[len(from)-1:].String()))
	}
	return splices
}

func quotedIndex(index *schema.Index) string {
	if index.Name == "PRIMARY" {
		return index.Name
	}
	return quoted(index.Name)
}
