package world

import (
	"maps"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
)

// findLatches finds the rows that are only ever locked exclusively, by primary key, as the first thing that a
// statement does. Such a row is a plain mutex: as long as nothing deadlocks, to queue for it and be served is
// the same as to ask at the moment of being served.
func (m *Model) findLatches() {
	var otherwise innodb.ZoneSet
	var candidates []*Point
	for _, c := range m.Clients {
		for _, l := range c.Program.(*script).lines {
			if l.point == nil {
				continue
			}
			for _, s := range l.point.Options {
				f := m.zones.Footprint(s.Plan)
				if latch, ok := m.zones.Latch(s.Plan); ok && len(l.point.Options) == 1 {
					l.point.latch, f.Writes = &latch, f.Writes.Except(latch.Zone)
					candidates = append(candidates, l.point)
				}
				otherwise = otherwise.Union(f.Writes).Union(f.Shares)
			}
		}
	}
	for _, p := range candidates {
		if p.latch.Zone.Meets(otherwise) {
			p.latch = nil
		}
		m.latched = m.latched || p.latch != nil
	}
	m.latchOrder = isAcyclic(m.latchesAfter())
}

// latchesAfter returns, for each latch, those that a transaction may ask for while it holds that one.
func (m *Model) latchesAfter() map[innodb.Row][]innodb.Row {
	after := map[innodb.Row][]innodb.Row{}
	for _, c := range m.Clients {
		s := c.Program.(*script)
		var mayHold []innodb.Row
		for at, l := range s.lines {
			if s.endsAlways(at) {
				mayHold = nil
			}
			if l.point == nil || l.point.latch == nil {
				continue
			}
			row := l.point.latch.Row
			for _, held := range mayHold {
				if held != row && !slices.Contains(after[held], row) {
					after[held] = append(after[held], row)
				}
			}
			if !slices.Contains(mayHold, row) {
				mayHold = append(mayHold, row)
			}
		}
	}
	return after
}

// isAcyclic takes away nodes that lead nowhere until none is left.
func isAcyclic(graph map[innodb.Row][]innodb.Row) bool {
	for size := -1; size != len(graph); {
		size = len(graph)
		maps.DeleteFunc(graph, func(_ innodb.Row, next []innodb.Row) bool {
			return !slices.ContainsFunc(next, func(row innodb.Row) bool { return graph[row] != nil })
		})
	}
	return len(graph) == 0
}
