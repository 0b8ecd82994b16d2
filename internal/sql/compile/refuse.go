package compile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// refuseUnmodelled refuses a statement that something unmodelled about a table could affect.
func (c *compiler) refuseUnmodelled(s *plan.Statement) {
	// A set-up may define and fill such a table: nothing follows from that until something reads it.
	fills := (s.Kind == plan.Insert || s.Kind == plan.Replace) && len(s.Tables) == 1
	if c.options.Setup && (fills || !s.Kind.Executes()) {
		return
	}
	for _, use := range s.Tables {
		c.refuseFor(use.Table, use.Table.RefuseUse)
	}
	for _, write := range s.Writes {
		if write.Kind != plan.DeleteRow {
			c.refuseFor(write.Table, write.Table.RefuseWrite)
		}
		for _, related := range reachedBy(write) {
			c.refuseFor(write.Table, related.RefuseUse)
		}
	}
}

// reachedBy lists the tables that a write may reach through foreign keys.
func reachedBy(write *plan.Write) (reached []*schema.Table) {
	if write.Kind != plan.DeleteRow {
		for _, key := range write.Table.ForeignKeys {
			if key.Parent != nil {
				reached = append(reached, key.Parent.Table)
			}
		}
	}
	if write.Kind == plan.InsertRow {
		return reached
	}
	changed := []*schema.Table{write.Table}
	for i := 0; i < len(changed); i++ {
		for _, key := range changed[i].ReferencedBy {
			child := key.Child.Table
			reached = append(reached, child)
			if (key.OnDelete != schema.Restrict || key.OnUpdate != schema.Restrict) && !slices.Contains(changed, child) {
				changed = append(changed, child)
			}
		}
	}
	return reached
}

// refuseFor raises a table's refusal where the statement names the table, and points to the declaration.
func (c *compiler) refuseFor(table *schema.Table, refusal error) {
	if declared, ok := errors.AsType[*source.Error](refusal); ok {
		cause := fmt.Errorf("%w (see %s)", declared.Err, declared.Pos)
		c.Fail(parse.Token{}, &source.Error{Pos: parse.Locate(c.Text, table.Name), Err: cause})
	}
}
