package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Activity is what an unfinished statement has just done, or does next.
type Activity uint8

// The activities. Those from Visited on are at a record.
const (
	Preparing  Activity = iota // it has not come to a row
	Concluding                 // it has only to commit or to be undone
	Writing                    // it is at no index of the row that it writes
	Visited                    // the record
	Following                  // the secondary entry, to its row
	Retiring                   // next it changes or marks the record
	Checking                   // next it checks a foreign key of the record
	Inserting                  // next it adds the record
)

// Position is where an unfinished statement stands.
type Position struct {
	Activity Activity
	Index    *schema.Index
	Key      *value.Row
}

// Position returns where a session's statement, which it must have, stands.
func (s *State) Position(who int) Position {
	r := s.sessions[who].run
	switch {
	case r.phase >= undoing:
		return Position{Activity: Concluding}
	case len(r.tasks) > 0:
		return r.tasks[len(r.tasks)-1].position()
	case r.phase != serving || r.x.Request().Scan == nil:
		return Position{Activity: Preparing}
	}
	ix, c := r.x.Request().Scan.Index, r.cursors[r.x.Request().Scan.ID]
	switch {
	case c.at == nil:
		return Position{Activity: Preparing, Index: ix}
	case c.stage == atRow:
		return Position{Following, ix, c.at}
	case c.rowKey != nil:
		return Position{Visited, ix.Table.Indexes[0], c.rowKey}
	}
	return Position{Visited, ix, c.at}
}

func (t task) position() Position {
	activity, row := Inserting, t.new
	switch t.stage {
	case retiring:
		activity, row = Retiring, t.old
	case checkingChildren, cascading:
		activity, row = Checking, t.old
	case checkingParents:
		activity = Checking
	case checkingUnique, placing:
	default:
		return Position{Activity: Writing}
	}
	ix := t.table.Indexes[t.index]
	return Position{activity, ix, keyOf(ix, row)}
}
