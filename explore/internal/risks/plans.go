package risks

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

const (
	// maxPlans is how many other plans of one statement are tried.
	maxPlans = 16
	// planCost is about what a plan costs to compile for each of its scans, squared, in states.
	planCost = 4
)

// planSearch asks first about all plans at once. One search then clears most scenarios, or names what to look for.
func (n *neighbourhood) planSearch(properties monitor.Set) *kind {
	changes := n.planChanges()
	k := newKind(planKind, properties, changes)
	if len(changes) < 2 || properties == 0 {
		return k
	}
	var safe monitor.Set
	err := n.subject.examine(changes, func(m *world.Model) { safe = n.cleared(n.tolerating(m, n.usual), properties) })
	if err == nil {
		k.open &^= safe
	}
	if k.open == 0 {
		k.searched = k.total
	}
	return k
}

// cleared returns those of some properties that a whole search of a model shows to hold.
func (n *neighbourhood) cleared(m *world.Model, properties monitor.Set) monitor.Set {
	for properties != 0 && n.goesOn() {
		found, finished := n.look(m, properties, 0)
		switch {
		case found.Violated != 0:
			properties &^= found.Violated
		case finished && found.States > 0:
			return properties
		default:
			return 0
		}
	}
	return 0
}

// planChanges has a change for each other plan of each statement that locks. The copies of a session share theirs,
// and each copy may take it or not.
func (n *neighbourhood) planChanges() (changes []change) {
	m := n.model
	first := map[source.Text][]change{}
	for at, entry := range m.Scenario.Timeline {
		if m.Statements[at] == nil || !locks(m, m.Statements[at][0].Plan) || !n.goesOn() {
			continue
		}
		if shared, copied := first[entry.Text]; copied {
			for _, c := range shared {
				c.plans[at] = anyOf(c.plans)
			}
			continue
		}
		others, _ := m.OtherPlans(at, maxPlans)
		for _, other := range others {
			c := describePlan(n.place(entry.Text.Pos), other)
			c.plans = map[int][]world.OtherPlan{at: {other}}
			first[entry.Text] = append(first[entry.Text], c)
			changes = append(changes, c)
			n.spent += planCost * int64(len(other.Plan.Scans)*len(other.Plan.Scans))
		}
	}
	return changes
}

func anyOf(plans map[int][]world.OtherPlan) []world.OtherPlan {
	for _, others := range plans {
		return others
	}
	return nil
}

// locks reports whether a statement's plan can decide more than the order of its rows.
func locks(m *world.Model, p *plan.Statement) bool {
	return m.Features.LockingReads || m.Features.DirtyReads ||
		slices.ContainsFunc(p.Scans, func(scan *plan.Scan) bool { return scan.Intent != spec.PlainRead })
}

func describePlan(place string, p world.OtherPlan) change {
	var deeds []string
	for _, a := range p.Changes {
		deeds = append(deeds, deed(a, len(p.Plan.Mentions) > 1))
	}
	return change{odds: p.Odds(), what: place + " " + phrase.Listed(deeds, "and"), when: occasion(p.Changes[0])}
}

// deed says what a statement does under an alternative. One of several tables is named.
func deed(a plan.Alternative, several bool) string {
	table, of := "the table", ""
	if several {
		table, of = a.Table, " of "+a.Table
	}
	switch a.Kind {
	case plan.OtherIndex:
		return "searches " + indexWords(a.Names[0]) + of
	case plan.OrderingIndex:
		return "walks " + indexWords(a.Names[0]) + of + " for its order"
	case plan.CoveringScan:
		return "scans " + indexWords(a.Names[0]) + of
	case plan.TableScan:
		return "scans " + table
	case plan.Intersection:
		return "intersects index " + a.Names[0] + " with " + a.Names[1] + of
	case plan.SubqueryFirst:
		return "starts from its subquery on " + a.Table
	case plan.SubqueryPerRow:
		return "runs its subquery for each row of " + a.Table
	}
	return "reads " + strings.Join(a.Names, " before ")
}

func indexWords(name string) string {
	if name == "PRIMARY" {
		return "the primary key"
	}
	return "index " + name
}

// occasion says when a server takes an alternative.
func occasion(a plan.Alternative) string {
	switch a.Kind {
	case plan.OtherIndex:
		return "a server does when that one seems to hold fewer of the rows"
	case plan.OrderingIndex:
		return "a server may to save a sort"
	case plan.CoveringScan:
		return "a server may since that index has every column needed"
	case plan.TableScan:
		return "a server does when the table is small or most rows match"
	case plan.Intersection:
		return "a server does when each index alone matches many rows"
	}
	return "a server does when that side seems the smaller"
}
