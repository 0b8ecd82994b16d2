package innodb

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// mayWaitForTable reports whether a table lock in a mode could ever wait, or be waited for.
func (ls *lockSystem) mayWaitForTable(mode spec.Mode) bool {
	return mode > spec.IX || ls.Features.TableLocks
}

// lockTable asks for a table lock that the moving session doesn't hold.
func (ls *lockSystem) lockTable(t *schema.Table, mode spec.Mode) answer {
	s := ls.self()
	l := lockStruct{index: t.Indexes[0], lock: spec.Lock{Mode: mode}, onTable: true, serial: ls.tick(), stamp: s.run.stamp}
	var obstacles []Obstacle
	if ls.mayWaitForTable(mode) {
		ls.note.usedAutoIncLock(t.ID, footprint.Write)
		obstacles = ls.tableObstacles(ls.me, t.ID, mode, l.serial)
	}
	l.waiting = len(obstacles) > 0
	s.txn.structs = append(s.txn.structs, l)
	if !l.waiting {
		return granted
	}
	ls.sleep(wait{kind: forTable, address: address{index: l.index}, since: l.serial, blocker: obstacles[len(obstacles)-1].Session})
	return blocked
}

func (t *heldLocks) holdsTable(id int, mode spec.Mode) bool {
	for _, s := range t.structs {
		if s.onTable && !s.waiting && s.index.Table.ID == id && s.lock.Mode.Covers(mode) {
			return true
		}
	}
	return false
}

// tableObstacles lists the conflicting table locks that are older than a request, the oldest first.
func (s *connections) tableObstacles(who, id int, mode spec.Mode, serial uint32) (found []Obstacle) {
	for other, session := range s.sessions {
		for _, l := range session.txn.structs {
			if other != who && l.onTable && l.serial < serial && l.index.Table.ID == id && mode.Conflicts(l.lock.Mode) {
				found = append(found, Obstacle{l.listed(other), true})
			}
		}
	}
	slices.SortFunc(found, func(a, b Obstacle) int { return cmp.Compare(a.serial, b.serial) })
	return found
}

// awaitedTableObstacles is tableObstacles for the request that a session waits on.
func (s *connections) awaitedTableObstacles(who int) []Obstacle {
	txn := &s.sessions[who].txn
	l := txn.structs[txn.waitingStruct()]
	return s.tableObstacles(who, l.index.Table.ID, l.lock.Mode, l.serial)
}

func (ls *lockSystem) grantTables() {
	for _, who := range ls.waitersInOrder() {
		if ls.sessions[who].wait.kind != forTable {
			continue
		}
		if obstacles := ls.awaitedTableObstacles(who); len(obstacles) > 0 {
			ls.setBlocker(who, obstacles[0].Session)
		} else {
			ls.resume(who)
		}
	}
}

func isAutoInc(l lockStruct) bool { return l.onTable && l.lock.Mode == spec.AutoInc }

// autoIncContended reports whether anyone holds or awaits a table's AUTO_INC lock.
func (ls *lockSystem) autoIncContended(id int) bool {
	return slices.ContainsFunc(ls.sessions, func(other *session) bool {
		return slices.ContainsFunc(other.txn.structs, func(l lockStruct) bool { return isAutoInc(l) && l.index.Table.ID == id })
	})
}

// unlockAutoInc drops the moving session's AUTO_INC lock, which lasts only for a statement.
func (ls *lockSystem) unlockAutoInc() {
	txn := &ls.self().txn
	if at := slices.IndexFunc(txn.structs, isAutoInc); at >= 0 {
		ls.note.usedAutoIncLock(txn.structs[at].index.Table.ID, footprint.Write)
		txn.structs = without(txn.structs, isAutoInc)
		ls.grantTables()
	}
}
