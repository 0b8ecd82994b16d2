package innodb

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// resizes reports whether an update changes the stored size of a field, and so cannot be made in place
// (row_upd_changes_field_size_or_external). A NULL takes no room.
func resizes(t *schema.Table, old, updated *value.Row) bool {
	return slices.ContainsFunc(t.Columns, func(c *schema.Column) bool {
		a, b := old.Values[c.ID], updated.Values[c.ID]
		return a != b && (a.IsNull() || b.IsNull() || storedSize(&c.Type, a) != storedSize(&c.Type, b))
	})
}

// storedSize is the size of a field whose size can vary, and otherwise 0.
func storedSize(t *value.Type, v value.Value) int {
	switch t.Kind {
	case value.Char:
		return max(t.Length, len(v.Bytes()))
	case value.VarChar, value.Text, value.JSON:
		return len(v.Bytes())
	}
	return 0
}

// relocate accounts for a clustered record that is written anew. Its queue moves away and back, and each move
// makes a new struct for a lock that cannot share one. That changes nothing but the owner's weight in a deadlock.
func (ls *lockSystem) relocate(ix *schema.Index, r *record) {
	behindWaiter := false
	for _, l := range r.locks {
		if l.waiting || behindWaiter && !ls.Profile.Queues.SharesStructPastWaiter {
			txn := &ls.edit(int(l.owner)).txn
			for range 2 {
				txn.structs = append(txn.structs, lockStruct{index: ix, lock: l.Lock, serial: ls.tick()})
			}
			behindWaiter = true
			ls.note.dependsOnAll()
		}
	}
}
