package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// Wants returns the values that a scan's condition allows each column of its table, indexed or not, given the present
// variables and outer rows. It has no entry for a column that the condition leaves free.
func (x *Execution) Wants(s *Scan) map[int][]Range {
	table, wanted := s.Index.Table, map[int][]Range{}
	env := &expr.Env{Rows: slices.Clone(x.env.Rows), Session: x.env.Session}
	for _, col := range table.Columns {
		key := ranges.Key{Table: table, Parts: []schema.Part{{Column: col.ID, Type: &col.Type}}}
		found, err := key.Ranges(s.implies.On(key), env)
		if err == nil && len(found) > 0 && key.Measure(found).Narrows() {
			wanted[col.ID] = found
		}
	}
	return wanted
}
