package world

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// analyse works out, from the scripts' text, what the reductions need to know of each session's future.
func (m *Model) analyse() {
	var plans []*plan.Statement
	for _, s := range slices.Concat(m.Statements...) {
		plans = append(plans, s.Plan)
	}
	m.repeats = map[*innodb.Statement]bool{}
	// A timeout may come at any moment, and DDL changes what a statement touches.
	if !m.Features.TableLocks && !m.Settings.LockTimeouts {
		m.zones = innodb.NewZones(m.Data, plans, m.Features, m.Settings.Purge == scenario.PurgeAny)
		for _, a := range m.Invariants {
			m.invariantZones = m.invariantZones.Union(m.zonesReadBy(a))
		}
	}
	var sums []digest.Sum
	for i := range m.Clients {
		s := m.Clients[i].Program.(*script)
		if m.Features.Opaque {
			m.repeats = nil
		} else {
			m.findRepeats(s)
			m.findFutures(s)
		}
		sums = append(sums, s.sum())
		if m.Clients[i].class = i; !m.keepsVariables && !m.Features.UUID {
			m.Clients[i].class = slices.Index(sums, sums[i])
		}
	}
	if m.zones != nil {
		m.findLatches()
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

// findFutures goes backwards through a script, which jumps only forwards unless it retries.
func (m *Model) findFutures(s *script) {
	var future innodb.Footprint
	readsView := false
	for at, l := range slices.Backward(s.lines) {
		if s.endsAlways(at) {
			readsView = false
		}
		if l.point == nil {
			continue
		}
		for _, statement := range l.point.Options {
			readsView = readsView || slices.ContainsFunc(statement.Plan.Scans, func(scan *plan.Scan) bool { return scan.Intent <= spec.SourceRead })
			m.addFootprint(&future, l.point, statement)
		}
		l.point.analysed, l.point.future, l.point.readsView = true, future, readsView
	}
	// What follows a failure, or a retry, can be anywhere in the script.
	s.rollback.future = future
	for _, l := range s.lines {
		if l.point != nil && s.onError.Action == scenario.Retry {
			l.point.future = future
		}
	}
}

func (m *Model) addFootprint(future *innodb.Footprint, p *Point, s *innodb.Statement) {
	if m.zones == nil {
		return
	}
	f := m.zones.Footprint(s.Plan)
	if future.Add(&f); m.repeats[s] {
		for _, scan := range s.Plan.Scans {
			p.watches = p.watches.Union(m.zones.Rows(scan))
		}
		future.Sees = future.Sees.Union(p.watches)
	}
}

// sum is equal for scripts that do the same.
func (s *script) sum() digest.Sum {
	var h digest.Hasher
	for _, l := range s.lines {
		if h.Int(int(l.kind)); l.point != nil {
			for _, option := range l.point.Options {
				h.Add(option.Sum)
			}
		}
	}
	return h.Sum()
}
