package plan

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/spec"
)

// An intersection of two indexes serves equalities on the columns of both. Within one key each index is in the order
// of the primary key, so the server walks the two side by side. The locks that it takes in turn are a known cause of
// deadlocks between statements that have no row in common.

// pairSign joins the names of two indexes in the index directive.
const pairSign = "+"

func pairName(pair []path) string { return pair[0].index.Name + pairSign + pair[1].index.Name }

// mayIntersect reports whether a path can be one side of an intersection. A plain read has no need of one,
// and a one-table DELETE gets none.
func (ch *chooser) mayIntersect(p path) bool {
	t, deletes := ch.table, ch.query.direct && ch.statement.Kind == Delete
	return t.intent != spec.PlainRead && !deletes && !t.padded && !t.base.HiddenKey &&
		p.index.ID > 0 && p.countable() && p.isLookup() && p.shape.Points == p.index.Declared && p.class() > uniqueKeys &&
		p.hasPlainParts()
}

// canPair reports whether two sides have no column in common. It also leaves out a shared read that needs no row,
// since each row that the sides find is fetched here.
func (ch *chooser) canPair(a, b path) bool {
	shared := slices.ContainsFunc(a.searchedParts(), b.searchesBy)
	return !shared && (ch.table.intent == spec.UpdateRead || !ch.coverTogether(a, b))
}

func (ch *chooser) coverTogether(a, b path) bool {
	return !ch.table.changed &&
		!slices.ContainsFunc(ch.reads, func(place int) bool { return !holds(a.index, place) && !holds(b.index, place) })
}

// pairs returns the intersections that some paths allow.
func (ch *chooser) pairs(paths []path) (pairs [][]path) {
	for i, a := range paths {
		for _, b := range paths[i+1:] {
			if ch.mayIntersect(a) && ch.mayIntersect(b) && ch.canPair(a, b) {
				pairs = append(pairs, []path{a, b})
			}
		}
	}
	return pairs
}

// directedPair returns the intersection that the index directive asks for.
func (ch *chooser) directedPair() access {
	indexes, alone := ch.table.hints.search, *ch
	alone.joined = nil // so that it holds at any place in a join
	pair := []path{alone.pathOn(indexes[0], true), alone.pathOn(indexes[1], true)}
	if ch.pairs(pair) == nil {
		ch.check("", fmt.Errorf("the index directive names %s, but an intersection needs a locking SELECT or an UPDATE "+
			"that equates all the columns of both indexes with constants", pairName(pair)))
	}
	return access{path: ch.unordered(), intersection: pair}
}

// intersection is the scans of one, and the slot of the primary key that they are trying to agree on.
type intersection struct {
	sides  [2]*open // the first stands for the whole search, and is told which rows meet its condition
	lookup *open
	held   int
	key    []expr.Expr
	order  []sortKey
}

func (c *compiler) newIntersection(q *query, step placed) *intersection {
	x := &intersection{held: c.newSlot()}
	x.key, x.order = clusteredKey(step.table)
	for i, p := range step.intersection {
		p.covering, p.ordered, p.backward = true, false, false
		x.sides[i] = c.newScan(q, placed{joinStep: joinStep{step.table, access{path: p, implies: step.implies}}, conditions: step.conditions})
	}
	x.lookup = c.newScan(q, c.byHeldKey(step, x.held))
	first, second := x.sides[0].scan, x.sides[1].scan
	words := fmt.Sprintf("intersection of indexes %s and %s", first.Index.Name, second.Index.Name)
	for _, scan := range []*Scan{first, second, x.lookup.scan} {
		scan.Access, scan.Others, scan.Pin = words, step.otherNames(), ""
		if scan != first { // so that it is not taken to repeat the first's search
			scan.Condition += " (in " + scan.Index.Name + ")"
		}
	}
	first.Pin, step.table.scan = c.entry(step.table, step.pin), first
	return x
}

// intersected yields, for each outer row, the rows that both sides of an intersection find.
func (c *compiler) intersected(outer producer, q *query, step placed) producer {
	t, x := step.table, c.newIntersection(q, step)
	first := x.sides[0].scan
	return func(body func(stop *label)) {
		outer(func(stop *label) {
			end := new(label)
			c.fills(t.slot)
			c.fills(x.held)
			for _, side := range x.sides {
				side.empty = end
				c.emit(side)
			}
			again := c.here()
			if t.written != none {
				c.emit(&reset{t.written})
			}
			c.emitAgreement(x, end)
			x.lookup.empty = again
			c.emit(x.lookup)
			c.emit(&fetch{x.lookup.scan, again})
			c.when(first.whole, func() {
				c.emit(&judge{scan: first, putOff: none, offered: none})
				c.passing(step, func() { body(stop) })
				c.emit(&jump{again})
			})
			c.emit(&giveUp{x.lookup.scan})
			c.emit(&jump{again})
			c.place(end)
			c.emit(&vacate{t.slot})
			c.emit(&vacate{x.held})
		})
	}
}

// emitAgreement emits the walk on to the next primary key that both sides have. Each side in turn catches up
// with the key that the other holds.
func (c *compiler) emitAgreement(x *intersection, end *label) {
	agreed, behind := new(label), [2]*label{new(label), new(label)}
	c.emit(&fetch{x.sides[0].scan, end})
	c.emit(&compute{x.held, x.key})
	for _, i := range []int{1, 0} {
		own, other := x.sides[i].scan, x.sides[1-i].scan
		exhausted, ahead := new(label), new(label)
		c.place(behind[i])
		c.emit(&fetch{own, exhausted})
		c.emit(&compareHeld{x, agreed, ahead})
		c.emit(&giveUp{own})
		c.emit(&jump{behind[i]})

		c.place(exhausted)
		c.emit(&giveUp{other})
		c.emit(&jump{end})

		c.place(ahead)
		c.emit(&giveUp{other})
		c.emit(&compute{x.held, x.key})
		c.emit(&jump{behind[1-i]})
	}
	c.place(agreed)
}

// compareHeld compares the present row's primary key with the held one, and jumps unless it is less.
type compareHeld struct {
	*intersection
	equal, greater *label
}

func (in *compareHeld) run(x *Execution) error {
	key, err := evaluate(in.key, &x.env)
	if err != nil {
		return err
	}
	if order := compareKeys(in.order, key.Values, x.env.Rows[in.held].Values); order == 0 {
		x.jump(in.equal)
	} else if order > 0 {
		x.jump(in.greater)
	}
	return nil
}

// giveUp rejects a scan's last row.
type giveUp struct{ scan *Scan }

func (in *giveUp) run(x *Execution) error {
	return x.ask(Request{Op: Reject, Scan: in.scan})
}
