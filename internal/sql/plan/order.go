package plan

import (
	"fmt"
	"slices"
	"strings"
)

// orderSign joins tables in the index directive, in the order in which they are read.
const orderSign = "->"

// maxOrders bounds the listing of one join's orders. It is more than anyone tries, so the cut is noticed.
const maxOrders = 200

// applyOrderEntry takes an entry such as c->o.
func (c *compiler) applyOrderEntry(entry string) {
	var order []*table
	for name := range strings.SplitSeq(entry, orderSign) {
		name = strings.TrimSpace(name)
		at := slices.IndexFunc(c.tables, func(t *table) bool { return c.label(t) == name })
		if at < 0 {
			c.unknown("", name, c.labels(c.tables), fmt.Errorf("the index directive orders the table %s, but the statement reads none by that name", name))
		}
		if slices.Contains(order, c.tables[at]) {
			c.check("", fmt.Errorf("the index directive has %s twice in one order", name))
		}
		order = append(order, c.tables[at])
	}
	c.orders = append(c.orders, order)
}

// bases returns the base tables that fill a table: itself, or those of a derived table or a nest.
func (t *table) bases() (all []*table) {
	switch {
	case t.base != nil:
		return []*table{t}
	case t.nest != nil:
		return t.nest.bases()
	}
	for _, b := range t.branches {
		all = append(all, b.bases()...)
	}
	return all
}

func (q *query) bases() (all []*table) {
	for _, t := range q.tables {
		all = append(all, t.bases()...)
	}
	return all
}

// directedBefore reports whether the directive reads one of some base tables before one of the others.
func (c *compiler) directedBefore(some, others []*table) bool {
	return slices.ContainsFunc(c.orders, func(order []*table) bool {
		at := slices.IndexFunc(order, func(t *table) bool { return slices.Contains(some, t) })
		return at >= 0 && slices.ContainsFunc(order[at+1:], func(t *table) bool { return slices.Contains(others, t) })
	})
}

// mayComeNext returns the tables that the SQL lets a join read next.
func (j *joiner) mayComeNext(read tableSet) (next []*table) {
	for _, t := range j.query.tables {
		if t.bit()&read == 0 && t.after.within(read) && (len(next) == 0 || !j.query.straight) {
			next = append(next, t)
		}
	}
	return next
}

// directedNext returns those of them that the directive leaves.
func (j *joiner) directedNext(read tableSet) []*table {
	next := j.mayComeNext(read)
	if j.orders == nil {
		return next
	}
	return preferring(next, func(t *table) bool {
		return !slices.ContainsFunc(j.query.tables, func(other *table) bool {
			return other != t && other.bit()&read == 0 && j.directedBefore(other.bases(), t.bases())
		})
	})
}

// preferring returns the tables that pass a test, or all if none does.
func preferring(tables []*table, test func(*table) bool) []*table {
	passing := slices.DeleteFunc(slices.Clone(tables), func(t *table) bool { return !test(t) })
	if len(passing) == 0 {
		return tables
	}
	return passing
}

// offerOrders adds the other orders of a join. Tables of one known row stay first, and so does a list of unique keys.
func (c *compiler) offerOrders(q *query, p joinPlan) {
	if len(p.steps)-p.constants < 2 {
		return
	}
	var read tableSet
	var taken []*table
	for i, step := range p.steps {
		if i < p.constants {
			read |= step.table.bit()
		} else {
			taken = append(taken, step.table)
		}
	}
	present := c.reordering(JoinOrder, taken)
	if len(present.Names) < 2 {
		return
	}
	c.statement.Choices.Orders = append(c.statement.Choices.Orders, present.Entry)
	var start []*table
	if lead := p.steps[p.constants]; lead.table.base != nil && lead.class() <= uniqueKeys {
		start, read = []*table{lead.table}, read|lead.table.bit()
	}
	j := &joiner{compiler: c, query: q}
	for _, order := range j.appendOrders(nil, start, read) {
		if other := c.reordering(JoinOrder, order); other.Entry != present.Entry {
			c.offerOne(other)
		}
	}
}

// appendOrders adds the ways to finish an order. As in a server, a cross product comes only where nothing else can.
func (j *joiner) appendOrders(orders [][]*table, start []*table, read tableSet) [][]*table {
	next := j.mayComeNext(read)
	if len(next) == 0 {
		return append(orders, start)
	}
	if len(start) > 0 {
		next = preferring(next, func(t *table) bool { return j.links(t, read) })
	}
	for _, t := range next {
		if len(orders) < maxOrders {
			orders = j.appendOrders(orders, append(slices.Clip(start), t), read|t.bit())
		}
	}
	return orders
}

// reordering describes an order of tables. A derived table goes by the first base table in it.
func (c *compiler) reordering(kind AlternativeKind, order []*table) Alternative {
	var leaders []*table
	for _, t := range order {
		if bases := t.bases(); len(bases) > 0 {
			leaders = append(leaders, bases[0])
		}
	}
	labels := c.labels(leaders)
	a := Alternative{Kind: kind, Odds: Possible, Names: labels, Entry: strings.Join(labels, orderSign)}
	a.Subject = strings.Join(slices.Sorted(slices.Values(labels)), orderSign)
	if len(leaders) > 0 {
		a.Table = leaders[0].base.Name
	}
	return a
}

// offerSubquery adds the alternative of reading a subquery before the table that it is compared with, or for each row of it.
func (c *compiler) offerSubquery(kind AlternativeKind, sub, parent *query, compared tableSet) {
	at := slices.IndexFunc(parent.tables, func(t *table) bool { return t.bit()&compared != 0 })
	if at < 0 || len(sub.tables) == 0 {
		return
	}
	order := []*table{sub.tables[0], parent.tables[at]}
	if kind == SubqueryPerRow {
		slices.Reverse(order)
	}
	if a := c.reordering(kind, order); len(a.Names) == 2 {
		c.offerOne(a)
	}
}
