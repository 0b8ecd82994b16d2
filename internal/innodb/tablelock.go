package innodb

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// lockTable asks for an InnoDB table lock for the moving session.
func (m *Machine) lockTable(t *schema.Table, mode spec.Mode) bool {
	s := m.self()
	if s.txn.holdsTable(t.ID, mode) {
		return true
	}
	contested := mode > spec.IX || m.Features.TableLocks
	if !m.turn(contested) {
		return false
	}
	l := lockStruct{index: t.Indexes[0], lock: spec.Lock{Mode: mode}, onTable: true, serial: m.tick(), stamp: s.run.stamp}
	var obstacles []Obstacle
	if contested {
		m.holdCounters(t.ID)
		obstacles = m.tableObstacles(m.me, t.ID, mode, l.serial)
	}
	l.waiting = len(obstacles) > 0
	s.txn.structs = with(s.txn.structs, l)
	if l.waiting {
		m.beginWait(wait{kind: forTable, place: place{index: l.index}, since: l.serial, blocker: obstacles[len(obstacles)-1].Session})
	}
	return !l.waiting
}

func (t *transaction) holdsTable(id int, mode spec.Mode) bool {
	for _, s := range t.structs {
		if s.onTable && !s.waiting && s.index.Table.ID == id && s.lock.Mode.Covers(mode) {
			return true
		}
	}
	return false
}

// tableObstacles lists the conflicting table locks that are older than a request, the oldest first.
func (s *State) tableObstacles(who, id int, mode spec.Mode, serial uint32) (found []Obstacle) {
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

func (m *Machine) grantTables() {
	for _, who := range m.waitersInOrder() {
		if m.sessions[who].wait.kind != forTable {
			continue
		}
		if obstacles := m.obstacles(who); len(obstacles) > 0 {
			m.setBlocker(who, obstacles[0].Session)
		} else {
			m.wake(who)
		}
	}
}
