package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// CountRows implements plan.RowCounter. It counts delete-marked entries too, as a server's index dive does.
func (s *State) CountRows(ix *schema.Index, r plan.Range) (n int, ok bool) {
	id := ix.Table.ID
	if id >= len(s.tables) || s.tables[id] == nil || s.tables[id].def.Sum != ix.Table.Sum {
		return 0, false
	}
	return s.tables[id].roots[ix.ID].count(ix, r), true
}

func (n *node) count(ix *schema.Index, r plan.Range) int {
	if n == nil {
		return 0
	}
	if order := compareKey(ix, n.record.key, r.Low); order < 0 || order == 0 && r.LowOpen {
		return n.right.count(ix, r)
	}
	if order := compareKey(ix, n.record.key, r.High); order > 0 || order == 0 && r.HighOpen {
		return n.left.count(ix, r)
	}
	return n.left.count(ix, r) + 1 + n.right.count(ix, r)
}
