package plan

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// plan settles how a query finds its rows.
func (c *compiler) plan(q *query) joinPlan {
	c.simplifyJoins(q)
	c.pushIntoDerived(q)
	c.joinSubqueries(q)
	if q == c.outermost && c.statement.code.strict && q.limit > 0 {
		c.failOnBadNumbers(q.where)
	}
	return c.planJoin(q)
}

// rowsOfQuery yields a query's result: its items can be evaluated on each row.
func (c *compiler) rowsOfQuery(q *query) producer {
	p := c.plan(q)
	rows, arranged := c.extremes(q), true
	if rows == nil {
		rows, arranged = c.joined(q, p)
	}
	own := q.tableSet()
	if q.grouped() {
		if q.totals == nil {
			q.totals = c.newTable("")
		}
		rows = c.grouped(q, rows, p.order, arranged)
		own |= q.totals.bit()
		arranged = len(q.groupBy) == 0 || len(q.orderBy) == 0 || q.groupsInOrder()
	}
	rows = c.filtered(rows, c.compileAnd(q.having))
	slots := (c.tablesOf(q.outputs()...) & own).slots()
	if q.distinct {
		rows = c.distinct(q, rows, slots, arranged)
	}
	if !arranged {
		rows = c.buffered(rows, slots, sorted, q.orderBy)
	} else if q.spooled && len(p.order) > 0 && !c.rules.LimitsWhileFilling { // LIMIT does not stop the filling of that table
		rows = c.buffered(rows, slots, asPushed, nil)
	}
	return c.limited(rows, q.offset, q.limit)
}

// grouped yields a row for each group. Unless the rows come arranged in the given order, it arranges them first.
func (c *compiler) grouped(q *query, rows producer, order []ordering, arranged bool) producer {
	if !arranged {
		how := gathered
		if c.rules.SortsGroups || q.groupsInOrder() {
			how = sorted
		}
		rows = c.buffered(rows, (c.tablesOf(q.nodes()...) & q.tableSet()).slots(), how, order)
	}
	return func(body func(stop *label)) {
		end, yield := new(label), new(label)
		in := &accumulate{register: c.newRegister(), totals: c.newTotals(len(q.aggregates)), aggregates: q.aggregates, closed: new(label)}
		in.frame.slots = (c.tablesOf(q.outputs()...) & q.tableSet()).slots()
		in.frame.exprs, in.keys = c.compileKeys(q.groupBy)
		c.fills(q.totals.slot)
		rows(func(*label) {
			// A group is yielded when the next one's first row arrives, which waits aside meanwhile.
			aside, slots, next, again := c.newRegister(), q.tableSet().slots(), new(label), c.here()
			c.emit(in)
			c.emit(&jump{next})
			c.place(in.closed)
			c.emit(&push{register: aside, frame: frame{slots: slots}})
			c.place(yield)
			c.emit(&total{in, q.totals.slot})
			body(end)
			c.emit(&vacate{q.totals.slot})
			c.emit(&pop{aside, slots, end})
			c.emit(&jump{again})
			c.place(next)
		})
		if len(q.groupBy) > 0 {
			c.emit(&ifEmpty{in.register, end})
		}
		c.emit(&jump{yield})
		c.place(end)
	}
}

// distinct drops repeated rows. If nothing is left to sort, it reads only until LIMIT has enough.
func (c *compiler) distinct(q *query, rows producer, slots []int, arranged bool) producer {
	var keys []ordering
	for _, item := range q.items {
		keys = append(keys, ordering{node: item})
	}
	if !arranged || q.limit == unlimited {
		return c.buffered(rows, slots, distinct, keys)
	}
	return func(body func(stop *label)) {
		register := c.newRegister()
		exprs, sortKeys := c.compileKeys(keys)
		rows(func(stop *label) {
			c.emit(&push{register: register, frame: frame{slots, exprs}, unlike: sortKeys, limit: q.offset + q.limit, full: stop})
		})
		c.emit(&arrange{register: register})
		c.popping(register, slots)(body)
	}
}

// derivedRoutine returns the routine that fills a derived table, and leaves its rows as a queue.
func (c *compiler) derivedRoutine(t *table) *routine {
	if t.routine != nil {
		return t.routine
	}
	r := c.newRoutine()
	t.routine = r
	var keys []sortKey
	for _, f := range t.fields {
		keys = append(keys, sortKey{of: c.compile(f.node).Type()})
	}
	for _, b := range t.branches {
		probe := subquery{query: b.query, first: t.first}
		c.findOuter(&probe)
		r.reads |= uint64(c.tablesOf(probe.outer...))
	}
	c.backlog = append(c.backlog, func() {
		c.emitRoutine(r, false, func() {
			c.emit(&reset{r.rows})
			full, lastRead := new(label), c.lastWithConstants(t)
			for i, b := range t.branches {
				if i < lastRead {
					next := new(label)
					c.emitBranch(t, b, keys, next)
					c.place(next)
				} else {
					c.emitBranch(t, b, keys, full)
				}
				if b.distinct && !slices.ContainsFunc(t.branches[i+1:], func(later branch) bool { return later.distinct }) {
					c.emit(&arrange{r.rows, distinct, keys})
					c.emit(&arrange{register: r.rows})
				}
			}
			c.place(full)
			c.emit(&arrange{register: r.rows})
		})
	})
	return r
}

// lastWithConstants returns the last branch of a limited UNION that has a table of one row.
// The server reads those while it plans, so LIMIT does not spare them.
func (c *compiler) lastWithConstants(t *table) (last int) {
	for i, b := range t.branches {
		if t.enough > 0 && c.planJoin(b.query).constants > 0 {
			last = i
		}
	}
	return last
}

func (c *compiler) emitBranch(t *table, b branch, keys []sortKey, full *label) {
	items := c.compileAll(b.items)
	if len(t.branches) > 1 {
		for i, item := range items {
			items[i] = &widened{item, keys[i].of}
		}
	}
	gather := &push{register: t.routine.rows, frame: frame{exprs: items}}
	if t.enough > 0 {
		gather.limit, gather.full = t.enough, full
		if t.branches[1].distinct {
			gather.unlike = keys
		}
	}
	c.rowsOfQuery(b.query)(func(*label) { c.emit(gather) })
}

// widened gives a branch's value the type of its UNION's column.
type widened struct {
	item expr.Expr
	to   value.Type
}

func (w *widened) Type() value.Type { return w.to }

func (w *widened) Eval(env *expr.Env) (value.Value, error) {
	v, err := w.item.Eval(env)
	return w.to.Widen(v), err
}
