package plan

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// No rule tells which of two conditions on different columns leaves fewer rows. A server counts the entries in each
// index's ranges, on a table of any size, and so does this file, in the rows of the set-up.

// RowCounter counts the entries in some ranges of an index. It is not ok for a table that it does not have.
type RowCounter interface {
	CountRows(ix *schema.Index, r Range) (n int, ok bool)
}

// cheapest returns the path that reads least, of the best by rule and its rivals, and says whether there were any.
func (ch *chooser) cheapest(paths []path) (_ path, counted bool) {
	best := slices.MinFunc(paths, ch.rank)
	settled := best.ordered && ch.query.limit != unlimited || slices.ContainsFunc(paths, func(p path) bool { return p.class() <= uniqueKeys })
	// A trace keeps the choice by an index directive, which cannot tell two tables of one alias apart.
	namesake := slices.ContainsFunc(ch.tables, func(t *table) bool { return t != ch.table && t.alias == ch.table.alias })
	if ch.Rows == nil || settled || namesake || !best.countable() {
		return best, false
	}
	rivals := slices.DeleteFunc(slices.Clone(paths), func(p path) bool {
		return !p.countable() || p.index != best.index && slices.ContainsFunc(paths, p.isOutdoneBy)
	})
	if len(rivals) < 2 {
		return best, false
	}
	ch.statement.Counted = true
	costs := map[*schema.Index]float64{}
	for _, p := range rivals {
		cost, ok := ch.cost(p)
		if !ok {
			return best, false
		}
		costs[p.index] = cost
	}
	return slices.MinFunc(rivals, func(a, b path) int {
		return cmp.Or(cmp.Compare(costs[a.index], costs[b.index]), ch.rank(a, b))
	}), true
}

func (p *path) countable() bool { return p.fixed && !p.joined && p.shape.Narrows() }

// isOutdoneBy reports whether another path searches by all the columns that p does, and by more.
func (p *path) isOutdoneBy(other path) bool {
	own, others := p.searchedParts(), other.searchedParts()
	return p.index.ID > 0 && other.countable() && len(own) < len(others) && !slices.ContainsFunc(own, func(part schema.Part) bool {
		return !slices.ContainsFunc(others, func(o schema.Part) bool { return o.Column == part.Column })
	})
}

func (p *path) searchedParts() []schema.Part {
	return p.key.Parts[:min(p.shape.Points+min(p.shape.Bounds, 1), len(p.key.Parts))]
}

// testCost is the cost of testing a row, where fetching one by its primary key costs 1.
const testCost = 0.2

// cost is what a server reckons a path to cost, as its optimizer trace shows.
func (ch *chooser) cost(p path) (cost float64, ok bool) {
	var rows float64
	for _, r := range p.ranges {
		n, ok := ch.Rows.CountRows(p.index, r)
		if !ok {
			return 0, false
		}
		rows += float64(max(n, 1))
	}
	seeks, lookup := float64(len(p.ranges)), !ch.query.direct && p.shape.Points > 0 && p.shape.Count == 1
	if p.index.ID == 0 && rows <= 2 {
		seeks = rows
	}
	cost = seeks*ch.rules.SeekCost + rows*testCost
	switch {
	case !p.covering && lookup: // many rows are taken to share pages
		all, _ := ch.Rows.CountRows(p.index, Range{})
		cost = min(rows, max(2, float64(all)/10)) + rows*testCost
	case !p.covering:
		cost += rows
	}
	if !lookup && !ch.query.direct {
		cost += rows * testCost
	}
	return cost, true
}
