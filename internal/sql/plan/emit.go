package plan

import "github.com/nextkey-go/nextkey/internal/sql/expr"

// A producer emits the loops that yield some rows, around the code that body emits for each.
// That code may jump to stop to end the loops.
type producer func(body func(stop *label))

func (c *compiler) emit(in operation) {
	c.statement.code.steps = append(c.statement.code.steps, in)
}

// place puts labels at the next instruction.
func (c *compiler) place(labels ...*label) {
	for _, l := range labels {
		l.pc = int32(len(c.statement.code.steps))
	}
}

func (c *compiler) here() *label {
	l := new(label)
	c.place(l)
	return l
}

// when emits code that runs only if a condition holds. A nil condition does.
func (c *compiler) when(condition expr.Expr, then func()) {
	otherwise := new(label)
	if condition != nil {
		c.emit(&test{condition, otherwise})
	}
	then()
	c.place(otherwise)
}

func (c *compiler) newSlot() int {
	code := &c.statement.code
	if code.slots == maxSlots {
		c.refuse("", "a statement with so many tables and subqueries")
	}
	code.slots++
	return code.slots - 1
}

// fills notes that the routine being emitted puts rows into a slot.
func (c *compiler) fills(slot int) {
	if c.routine != nil {
		c.routine.slots = append(c.routine.slots, slot)
	}
}

// newRegister returns a register that is empty whenever the routine being emitted starts.
func (c *compiler) newRegister() int {
	r := c.lastingRegister()
	if c.routine != nil {
		c.routine.registers = append(c.routine.registers, r)
	}
	return r
}

func (c *compiler) lastingRegister() int {
	c.statement.code.registers++
	return c.statement.code.registers - 1
}

// newTotals returns the first of so many accumulators.
func (c *compiler) newTotals(n int) int {
	c.statement.code.totals += n
	return c.statement.code.totals - n
}

func (c *compiler) newRoutine() *routine {
	c.statement.code.hasRoutines = true
	return &routine{caller: c.lastingRegister(), rows: c.lastingRegister(), result: c.newSlot()}
}

func (c *compiler) emitRoutine(r *routine, pack bool, body func()) {
	c.routine = r
	c.place(&r.entry)
	body()
	c.emit(&leave{r, pack})
	if r.reads != 0 {
		c.statement.code.dependent = append(c.statement.code.dependent, r)
	}
}

// popping yields the members of a queue.
func (c *compiler) popping(register int, slots []int) producer {
	return func(body func(stop *label)) {
		end, loop := new(label), c.here()
		c.emit(&pop{register, slots, end})
		body(end)
		c.emit(&jump{loop})
		c.place(end)
	}
}

// buffered reads all rows before it yields the first, arranged by some keys. Only the given slots keep their rows.
func (c *compiler) buffered(rows producer, slots []int, how arrangement, keys []ordering) producer {
	return func(body func(stop *label)) {
		register := c.newRegister()
		exprs, sortKeys := c.compileKeys(keys)
		rows(func(*label) { c.emit(&push{register: register, frame: frame{slots, exprs}}) })
		c.emit(&arrange{register, how, sortKeys})
		c.popping(register, slots)(body)
	}
}

func (c *compiler) compileKeys(order []ordering) ([]expr.Expr, []sortKey) {
	exprs := c.compileAll(nodesOf(order))
	keys := make([]sortKey, len(order))
	for i, o := range order {
		keys[i] = sortKey{exprs[i].Type(), o.descending}
	}
	return exprs, keys
}

// filtered yields the rows that meet a condition.
func (c *compiler) filtered(rows producer, condition expr.Expr) producer {
	return func(body func(stop *label)) {
		rows(func(stop *label) { c.when(condition, func() { body(stop) }) })
	}
}

// limited skips some rows, and stops right after the last that it needs.
func (c *compiler) limited(rows producer, offset, limit int64) producer {
	if limit == unlimited {
		return rows
	}
	return func(body func(stop *label)) {
		end := new(label)
		if limit == 0 {
			c.emit(&jump{end})
		}
		rows(func(stop *label) {
			skip := new(label)
			if offset > 0 {
				c.emit(&count{register: c.newRegister(), limit: offset, under: skip})
			}
			body(stop)
			if limit > 1 {
				c.emit(&count{register: c.newRegister(), limit: limit - 1, reached: stop})
			} else {
				c.emit(&jump{stop})
			}
			c.place(skip)
		})
		c.place(end)
	}
}
