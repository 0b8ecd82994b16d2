package world

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// analyse works out what the scripts' text tells of them: which are alike, and what each may still read.
func (m *Model) analyse() {
	m.repeats = map[*innodb.Statement]bool{}
	var sums []digest.Sum
	for i := range m.Clients {
		s := m.Clients[i].Program.(*script)
		if m.Features.Opaque {
			m.repeats = nil
		} else {
			m.findRepeats(s)
			s.findUnread()
		}
		sums = append(sums, s.sum())
		m.Clients[i].class = i
		if !m.keepsVariables && !m.Features.UUID {
			m.Clients[i].class = slices.Index(sums, sums[i])
		}
	}
}

// findRepeats notes the statements that share a search condition within what may be one transaction.
func (m *Model) findRepeats(s *script) {
	type condition struct{ table, text string }
	users := map[condition][]*Point{}
	for at, l := range s.lines {
		if s.endsAlways(at) {
			clear(users)
		}
		if l.point == nil {
			continue
		}
		for _, scan := range l.point.Options[0].Plan.Scans {
			key := condition{scan.Index.Table.Name, scan.Condition}
			if !slices.Contains(users[key], l.point) {
				users[key] = append(users[key], l.point)
			}
			if sharing := users[key]; len(sharing) > 1 {
				for _, statement := range slices.Concat(sharing[0].Options, l.point.Options) {
					m.repeats[statement] = true
				}
			}
		}
	}
}

// findUnread goes backwards through a script. It jumps only forwards unless it retries, which takes a new snapshot.
func (s *script) findUnread() {
	unread := innodb.AllTables
	for at, l := range slices.Backward(s.lines) {
		if s.endsAlways(at) {
			unread = innodb.AllTables
		}
		if l.point == nil {
			continue
		}
		for _, statement := range l.point.Options {
			unread &^= snapshotTables(statement.Plan)
		}
		l.point.unread = unread
	}
}

// snapshotTables returns the tables that a statement may read from a snapshot.
func snapshotTables(p *plan.Statement) (tables uint64) {
	for _, scan := range p.Scans {
		if scan.Intent <= spec.SourceRead {
			tables |= innodb.TableBit(scan.Index.Table.ID)
		}
	}
	return tables
}

// sum is equal for scripts that do the same.
func (s *script) sum() digest.Sum {
	var h digest.Hasher
	for _, l := range s.lines {
		h.Int(int(l.kind))
		if l.point != nil {
			for _, option := range l.point.Options {
				h.Add(option.Sum)
			}
		}
	}
	return h.Sum()
}
