package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
)

// mergedPath is one search of an index merge, which serves an OR of equalities on different indexes.
type mergedPath struct {
	path
	term sqlparser.Expr // the part of the OR that it serves
}

// merge returns searches that between them find all the rows of some conjunct, or nil.
func (ch *chooser) merge(a analysis, conditions []sqlparser.Expr) []mergedPath {
	if ch.table.base.HiddenKey || ch.table.hints.directed {
		return nil
	}
	for _, node := range conditions {
		if paths := ch.mergeTerms(a, disjuncts(node)); len(paths) > 1 {
			return paths
		}
	}
	return nil
}

// mergeTerms returns one search for each index that serves some terms of an OR, or nil if a term has none.
func (ch *chooser) mergeTerms(a analysis, terms []sqlparser.Expr) (paths []mergedPath) {
	for _, term := range terms {
		p, ok := ch.bestFor(a.predicate(term, false))
		if !ok {
			return nil
		}
		if i := slices.IndexFunc(paths, func(o mergedPath) bool { return o.index == p.index }); i >= 0 {
			paths[i].term = &sqlparser.OrExpr{Left: paths[i].term, Right: term}
		} else {
			paths = append(paths, mergedPath{p, term})
		}
	}
	for i, p := range paths {
		paths[i].path = ch.searchBy(p.path, a.predicate(p.term, false))
	}
	return paths
}

func (ch *chooser) bestFor(search *ranges.Predicate) (path, bool) {
	var paths []path
	for _, ix := range ch.table.hints.search {
		if p := ch.searchBy(path{index: ix, key: searchKey(ix), covering: true}, search); p.shape.Points > 0 {
			paths = append(paths, p)
		}
	}
	if len(paths) == 0 {
		return path{}, false
	}
	return slices.MinFunc(paths, ch.rank), true
}

func disjuncts(node sqlparser.Expr) []sqlparser.Expr {
	if n, ok := node.(*sqlparser.OrExpr); ok {
		return append(disjuncts(n.Left), disjuncts(n.Right)...)
	}
	return []sqlparser.Expr{node}
}

// merged yields, for each outer row, the primary keys that the searches of an index merge find, in order.
// It returns the step that then looks up their rows.
func (c *compiler) merged(outer producer, q *query, step placed) (producer, placed) {
	t, held := step.table, c.newSlot()
	exprs, keys := clusteredKey(t)
	return func(body func(stop *label)) {
		outer(func(stop *label) {
			register := c.newRegister()
			for _, p := range step.merge {
				search := placed{joinStep: joinStep{t, access{path: p.path}}}
				if condition := c.onIndex(t, p.index, p.term); condition != nil {
					search.conditions = conjuncts(condition)
				}
				c.scanned(c.once, q, search)(func(*label) { c.emit(&push{register: register, frame: frame{exprs: exprs}}) })
			}
			c.emit(&arrange{register, distinct, keys})
			c.emit(&arrange{register, sorted, keys})
			c.fills(held)
			c.popping(register, []int{held})(func(*label) { body(stop) })
		})
	}, c.byHeldKey(step, held)
}

// byHeldKey returns a step that looks up the row whose primary key is in a slot.
func (c *compiler) byHeldKey(step placed, held int) placed {
	step.merge, step.intersection, step.fixed, step.ranges = nil, nil, false, nil
	step.shape = ranges.Shape{Points: len(step.key.Parts), Count: 1, Exactly: true}
	for i, part := range step.key.Parts {
		step.search = ranges.All(step.search, &ranges.Predicate{
			Op: ranges.Equal, Column: part.Column, Values: []expr.Expr{&expr.Column{Slot: held, Place: i, Of: *part.Type}},
		})
	}
	return step
}
