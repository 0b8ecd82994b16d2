package plan

import (
	"slices"
	"strings"
)

// Choices is what the planner has decided about a statement, and a server with other statistics may decide otherwise.
type Choices struct {
	Alternatives []Alternative
	// Orders are the entries of the index directive that keep each join in its present order.
	Orders []string
	// Farfetched is set if the directive has forced a path that no optimizer picks.
	Farfetched bool
}

// Alternative is one decision made another way.
type Alternative struct {
	Kind AlternativeKind
	Odds Odds
	// Subject is equal for the alternatives to one decision, and Entry asks the index directive for this one.
	Subject, Entry string
	// Table is the table that is read another way, or that is read first.
	Table string
	// Names has the index, the two that are intersected, or the tables in their new order.
	Names []string
}

// AlternativeKind is what an alternative does.
type AlternativeKind uint8

// The kinds of alternative. Those from JoinOrder on change the order in which tables are read.
const (
	OtherIndex AlternativeKind = iota
	OrderingIndex
	CoveringScan
	TableScan
	Intersection
	JoinOrder
	SubqueryFirst
	SubqueryPerRow
)

// Reorders reports whether alternatives of this kind change the order of tables, and not the path of one.
func (k AlternativeKind) Reorders() bool { return k >= JoinOrder }

// Odds is how readily something happens in production, the likeliest first.
type Odds uint8

// The odds.
const (
	Likely Odds = iota
	Possible
	Unlikely
)

// name returns a path's name in the index directive.
func (a Alternative) name() string {
	if a.Kind == TableScan {
		return tableScan
	}
	return strings.Join(a.Names, pairSign)
}

// otherNames names the other usable paths. A table scan is among them even where no optimizer would pick it,
// since the index directive can ask for one.
func (a *access) otherNames() (names []string) {
	for _, other := range a.others {
		names = append(names, other.name())
	}
	searches := a.shape.Narrows() || a.index.ID > 0 || a.intersection != nil
	if searches && !a.impossible && !slices.Contains(names, tableScan) {
		names = append(names, tableScan)
	}
	return names
}

// name returns the access's name in the index directive.
func (a *access) name() string {
	switch {
	case a.intersection != nil:
		return pairName(a.intersection)
	case a.index.ID == 0 && !a.shape.Narrows() && !a.ordered:
		return tableScan
	}
	return a.index.Name
}

// listOthers notes the paths that a server might take in place of the chosen one.
func (ch *chooser) listOthers(chosen *access) {
	if chosen.impossible {
		return
	}
	taken := func(a Alternative) bool { return a.name() == chosen.name() }
	all := ch.candidates(chosen)
	chosen.farfetched = ch.table.hints.directed && !slices.ContainsFunc(all, taken)
	chosen.others = slices.DeleteFunc(all, taken)
}

// candidates returns every path that an optimizer picks for some rows.
func (ch *chooser) candidates(chosen *access) (all []Alternative) {
	var paths []path
	for _, ix := range ch.table.hints.usable {
		paths = append(paths, ch.pathOn(ix, true))
	}
	if slices.ContainsFunc(paths, func(p path) bool { return p.class() == uniqueKey }) {
		return ch.oneRowCandidates(chosen, paths)
	}
	// No server scans for a list of whole unique keys, nor where FORCE INDEX names an index that it can search.
	scans := !slices.ContainsFunc(paths, func(p path) bool {
		return p.class() == uniqueKeys || ch.table.hints.insists && p.shape.Narrows()
	})
	for _, p := range paths {
		switch names := []string{p.index.Name}; {
		case p.shape.Narrows():
			all = append(all, Alternative{Kind: OtherIndex, Odds: oddsOfIndex(p, chosen), Names: names})
		case !scans:
		case ch.savesSort(&p):
			all = append(all, Alternative{Kind: OrderingIndex, Odds: ch.oddsOfOrdering(), Names: names})
		case p.covering && p.index.ID > 0:
			all = append(all, Alternative{Kind: CoveringScan, Odds: oddsOfScan(chosen), Names: names})
		case p.ordered && p.index.ID > 0: // without a LIMIT, a sort is nearly always reckoned cheaper
			all = append(all, Alternative{Kind: OrderingIndex, Odds: Unlikely, Names: names})
		}
	}
	if chosen.class() > uniqueKeys {
		all = append(all, ch.intersections(chosen, paths)...)
	}
	if scans && (chosen.shape.Narrows() || chosen.index.ID > 0 || !chosen.ordered) {
		all = append(all, Alternative{Kind: TableScan, Odds: oddsOfScan(chosen)})
	}
	return all
}

// oneRowCandidates is for a search by a whole unique key. Only a write weighs that against other paths to the one row.
func (ch *chooser) oneRowCandidates(chosen *access, paths []path) (all []Alternative) {
	byPrimaryKey := paths[0].index.ID == 0 && paths[0].class() == uniqueKey
	for _, p := range paths {
		whole, taken := p.class() == uniqueKey, p.index == chosen.index
		rival := whole && (!byPrimaryKey || p.index.ID == 0) || ch.rules.PrefersShortKeys && p.pinsRows()
		if rival && (ch.query.direct || taken || chosen.class() != uniqueKey) {
			all = append(all, Alternative{Kind: OtherIndex, Odds: Unlikely, Names: []string{p.index.Name}})
		}
	}
	return all
}

// savesSort reports whether a server would walk a whole index for its order.
func (ch *chooser) savesSort(p *path) bool {
	q := ch.query
	return p.ordered && (q.limit != unlimited || !q.direct && (p.covering || len(q.groupBy) > 0 || ch.table.hints.insists))
}

func (ch *chooser) intersections(chosen *access, paths []path) (all []Alternative) {
	for _, pair := range ch.pairs(paths) {
		a, b := pair[0].index.Name, pair[1].index.Name
		odds := Possible
		if name := chosen.name(); name == a+pairSign+b || name == b+pairSign+a {
			odds = Likely
		}
		all = append(all,
			Alternative{Kind: Intersection, Odds: odds, Names: []string{a, b}},
			Alternative{Kind: Intersection, Odds: odds, Names: []string{b, a}})
	}
	return all
}

func oddsOfIndex(p path, chosen *access) Odds {
	if chosen.class() <= uniqueKeys || p.isDominatedBy(chosen.path) {
		return Possible
	}
	return Likely
}

func (ch *chooser) oddsOfOrdering() Odds {
	if ch.query.limit != unlimited {
		return Likely
	}
	return Possible
}

// oddsOfScan is lowest against a range of the primary key, which never reads more than the scan.
func oddsOfScan(chosen *access) Odds {
	if chosen.index.ID == 0 && chosen.shape.Narrows() {
		return Unlikely
	}
	return Possible
}

// offer adds the alternatives to a join whose code is being emitted.
func (c *compiler) offer(q *query, p joinPlan) {
	choices := &c.statement.Choices
	for _, step := range p.steps {
		choices.Farfetched = choices.Farfetched || step.farfetched
		for _, a := range step.others {
			a.Subject, a.Entry, a.Table = c.label(step.table), c.entry(step.table, a.name()), step.table.base.Name
			c.offerOne(a)
		}
	}
	c.offerOrders(q, p)
}

func (c *compiler) offerOne(a Alternative) {
	known := &c.statement.Choices.Alternatives
	if !slices.ContainsFunc(*known, func(other Alternative) bool { return other.Entry == a.Entry }) {
		*known = append(*known, a)
	}
}
