package plan

import (
	"cmp"
	"math"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// No rule tells which of two conditions on different columns leaves fewer rows. A server counts the entries in each
// index's ranges, on a table of any size, and so does this file, in the rows of the set-up.

// RowCounter counts the entries in a range of an index. It is not ok for a table that it does not have.
type RowCounter interface {
	CountRows(ix *schema.Index, r Range) (n int, ok bool)
}

// weighed is a path with the rows that it reads, and what a server reckons that to cost.
type weighed struct {
	path
	rows, cost float64
}

// cheapest returns the access that reads least, of the best path by rule and its rivals.
func (ch *chooser) cheapest(paths []path) access {
	best := slices.MinFunc(paths, ch.rank)
	stopsEarly := best.ordered && ch.query.limit != unlimited && !ch.query.direct
	settled := stopsEarly || slices.ContainsFunc(paths, func(p path) bool { return p.class() <= uniqueKeys })
	candidates := slices.DeleteFunc(slices.Clone(paths), func(p path) bool {
		return !p.countable() || p.index != best.index && slices.ContainsFunc(paths, p.isDominatedBy)
	})
	if ch.Rows == nil || settled || ch.hasNamesake() || !best.countable() || len(candidates) < 2 {
		return access{path: best}
	}
	ch.statement.Counted = true
	all, known := ch.Rows.CountRows(best.index, Range{})
	if !known {
		return access{path: best}
	}
	rivals := make([]weighed, len(candidates))
	for i, p := range candidates {
		rivals[i] = ch.weigh(p, float64(all))
	}
	single := slices.MinFunc(rivals, func(a, b weighed) int { return cmp.Or(cmp.Compare(a.cost, b.cost), ch.rank(a.path, b.path)) })
	if pair, cost := ch.cheapestPair(rivals, float64(all)); pair != nil && cost < single.cost {
		return access{path: ch.unordered(), intersection: pair, pin: pairName(pair)}
	}
	return access{path: single.path, pin: single.index.Name}
}

// hasNamesake reports whether another table has the same alias. Rows don't decide for such a table,
// since saved schedules have no directive for it and must play as they did.
func (ch *chooser) hasNamesake() bool {
	return slices.ContainsFunc(ch.tables, func(t *table) bool { return t != ch.table && t.alias == ch.table.alias })
}

func (p *path) countable() bool { return p.fixed && !p.joined && p.shape.Narrows() }

// isDominatedBy reports whether another path searches by all the columns that p does, and by more.
func (p *path) isDominatedBy(other path) bool {
	own := p.searchedParts()
	return p.index.ID > 0 && other.countable() && len(own) < len(other.searchedParts()) &&
		!slices.ContainsFunc(own, func(part schema.Part) bool { return !other.searchesBy(part) })
}

// testCost is the cost of testing a row, where fetching one by its primary key costs 1.
const testCost = 0.2

// weigh follows the costs that a server's optimizer trace shows, for a table of so many rows.
func (ch *chooser) weigh(p path, all float64) weighed {
	var rows float64
	for _, r := range p.ranges {
		n, _ := ch.Rows.CountRows(p.index, r)
		rows += float64(max(n, 1))
	}
	seeks, lookup := float64(len(p.ranges)), !ch.query.direct && p.shape.Points > 0 && p.shape.Count == 1
	if p.index.ID == 0 && rows <= 2 {
		seeks = rows
	}
	cost := seeks*ch.rules.SeekCost + rows*testCost
	switch {
	case !p.covering && lookup && ch.rules.RowsSharePages:
		cost = min(rows, max(2, all/10)) + rows*testCost
	case !p.covering:
		cost += rows
	}
	if !lookup && !ch.query.direct {
		cost += rows * testCost
	}
	return weighed{p, rows, cost}
}

// cheapestPair returns the two paths that a server would intersect, in its order, and their cost. The conditions
// are taken to be independent. It returns nil if the first alone does as well.
func (ch *chooser) cheapestPair(rivals []weighed, all float64) (pair []path, cost float64) {
	rivals = slices.DeleteFunc(slices.Clone(rivals), func(w weighed) bool { return !ch.mayIntersect(w.path) })
	size := func(w weighed) float64 {
		if ch.rules.PrefersShortKeys {
			return w.rows * float64(keyBytes(w.index)+keyBytes(ch.table.base.Indexes[0]))
		}
		return w.rows
	}
	slices.SortStableFunc(rivals, func(a, b weighed) int { return cmp.Compare(size(a), size(b)) })
	second := slices.IndexFunc(rivals, func(w weighed) bool { return ch.canPair(rivals[0].path, w.path) })
	if second < 0 || all == 0 {
		return nil, 0
	}
	a, b := rivals[0], rivals[second]
	both := math.Floor(a.rows * b.rows / all)
	const entryCost = 0.001
	cost = 2 + (a.rows+b.rows)*entryCost
	if !ch.coverTogether(a.path, b.path) {
		cost += ch.fetchCost(both, all)
	}
	if !ch.query.direct {
		cost += max(both, 1) * testCost
	}
	if cost >= 1+a.rows*entryCost+ch.fetchCost(a.rows, all) {
		return nil, 0
	}
	return []path{a.path, b.path}, cost
}

// fetchCost is the cost of fetching rows in the order of their primary keys.
func (ch *chooser) fetchCost(rows, all float64) float64 {
	if !ch.rules.RowsSharePages {
		return rows
	}
	const blockBytes, blocksOfAPage = 4096, 4
	blocks := max(blocksOfAPage, all*float64(shortestRow(ch.table.base))/blockBytes)
	return blocks * (1 - math.Pow(1-1/blocks, rows))
}
