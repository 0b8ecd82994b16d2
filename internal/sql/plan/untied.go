package plan

import "vitess.io/vitess/go/vt/sqlparser"

// A table that no index ties to the outer rows is read once, not once for each of them.

// blockJoined is the inner join of such a table. The server gathers the outer rows first.
func (c *compiler) blockJoined(outer producer, read tableSet, q *query, step placed) producer {
	return func(body func(stop *label)) {
		gathered, cursor, slots, end := c.newRegister(), c.newRegister(), read.slots(), new(label)
		outer(func(*label) { c.emit(&push{register: gathered, frame: frame{slots: slots}}) })
		c.emit(&ifEmpty{gathered, end})
		if !c.rules.HashJoins {
			c.emit(&arrange{register: gathered})
		}
		// The search may use a constant table, whose row is the same in all.
		c.emit(&rewind{gathered, cursor})
		c.emit(&pop{cursor, slots, end})

		own, joint := c.alone(step, read)
		c.scanned(c.once, q, own)(func(stop *label) {
			c.emit(&rewind{gathered, cursor})
			c.filtered(c.popping(cursor, slots), c.compileAnd(joint))(func(*label) { body(stop) })
		})
		c.place(end)
	}
}

// alone returns a step with only the conjuncts that read none of some other tables, and the rest.
func (c *compiler) alone(step placed, others tableSet) (own placed, joint []sqlparser.Expr) {
	own, joint = placed{joinStep: step.joinStep}, step.then
	for _, node := range step.conditions {
		if c.tablesOf(node)&others == 0 {
			own.conditions = append(own.conditions, node)
		} else {
			joint = append(joint, node)
		}
	}
	return own, joint
}

// emitKeptRows emits the filling, unless it has been done, of a register with the rows of a derived table
// or of an outer hash join's.
func (c *compiler) emitKeptRows(q *query, step placed) (register int) {
	t := step.table
	if t.base == nil {
		r := c.derivedRoutine(t)
		c.emit(&require{r})
		return r.rows
	}
	register = c.newRegister()
	next, filled := new(label), new(label)
	c.emit(&count{register: c.newRegister(), limit: 1, reached: filled})
	own, _ := c.alone(step, q.tableSet()&^t.bit())
	c.emitFetch(q, own, next, filled)
	c.emit(&push{register: register, frame: frame{slots: []int{t.slot}}})
	c.emit(&jump{next})
	c.place(filled)
	return register
}
