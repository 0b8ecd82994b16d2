package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// mergedPath is one search of an index merge, which serves an OR of conditions on different indexes.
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
		if p := ch.searchBy(path{index: ix, key: searchKey(ix), covering: true}, search); p.shape.Narrows() {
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
	var searches []placed
	for _, p := range step.merge {
		search := placed{joinStep: joinStep{t, access{path: p.path}}, merges: true}
		if condition := c.onIndex(t, p.index, p.term); condition != nil {
			search.conditions = conjuncts(condition)
		}
		searches = append(searches, search)
	}
	keys := c.abreast
	if slices.ContainsFunc(step.merge, func(p mergedPath) bool { return !p.inKeyOrder() }) {
		keys = c.oneAfterAnother
	}
	return func(body func(stop *label)) {
		outer(func(stop *label) {
			c.fills(held)
			keys(q, searches, held)(func(*label) { body(stop) })
		})
	}, c.byHeldKey(step, held)
}

// inKeyOrder reports whether a path finds its rows in the order of the primary key.
func (p *path) inKeyOrder() bool {
	return p.hasPlainParts() && (p.index.ID == 0 || p.shape.Count == 1 && p.shape.Points >= p.index.Declared)
}

// oneAfterAnother finishes all the searches, and sorts their keys.
func (c *compiler) oneAfterAnother(q *query, searches []placed, held int) producer {
	register := c.newRegister()
	exprs, keys := clusteredKey(searches[0].table)
	for _, search := range searches {
		c.scanned(c.once, q, search)(func(*label) { c.emit(&push{register: register, frame: frame{exprs: exprs}}) })
	}
	c.emit(&arrange{register, distinct, keys})
	c.emit(&arrange{register, sorted, keys})
	return c.popping(register, []int{held})
}

// abreast walks the searches side by side. Each is a row ahead of the last key yielded.
func (c *compiler) abreast(q *query, searches []placed, held int) producer {
	t, started, moved := searches[0].table, c.newRegister(), new(label)
	exprs, keys := clusteredKey(t)
	pick := &pickLeast{keys: keys, held: held, isNew: c.newRegister(), end: new(label)}
	c.fills(t.slot)
	c.emit(&reset{started})
	c.emit(&vacate{held})
	for _, search := range searches {
		ahead, next, exhausted, done := c.newSlot(), new(label), new(label), new(label)
		pick.ahead, pick.next = append(pick.ahead, ahead), append(pick.next, next)
		c.fills(ahead)
		c.emitFetch(q, search, next, exhausted)
		c.emit(&compute{ahead, exprs})
		c.emit(&jump{done})
		c.place(exhausted)
		c.emit(&vacate{ahead})
		c.place(done)
		c.emit(&ifCounted{started, moved})
	}
	c.emit(&count{register: started, limit: 1})
	return func(body func(stop *label)) {
		again, yield := c.here(), new(label)
		c.emit(pick)
		c.place(moved)
		c.emit(&ifCounted{pick.isNew, yield})
		c.emit(&jump{again})
		c.place(yield)
		body(pick.end)
		c.emit(&jump{again})
		c.place(pick.end)
		c.emit(&vacate{held})
	}
}

// pickLeast holds the least of the keys that some searches have reached, and jumps to where that search goes on.
type pickLeast struct {
	ahead []int // slots; empty for a search that is over
	next  []*label
	keys  []sortKey
	held  int
	isNew int // register: the key differs from the one held before
	end   *label
}

func (in *pickLeast) run(x *Execution) error {
	var least *value.Row
	x.jump(in.end)
	for i, slot := range in.ahead {
		if key := x.env.Rows[slot]; key != nil && (least == nil || compareKeys(in.keys, key.Values, least.Values) < 0) {
			least = key
			x.jump(in.next[i])
		}
	}
	x.registers[in.isNew].n = 0
	if before := x.env.Rows[in.held]; least != nil && (before == nil || compareKeys(in.keys, before.Values, least.Values) != 0) {
		x.registers[in.isNew].n = 1
	}
	x.env.Rows[in.held] = least
	return nil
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
