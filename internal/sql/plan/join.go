package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"
)

// joinPlan is the order in which a query reads its tables, and how.
type joinPlan struct {
	steps      []joinStep
	constants  int // how many of the first steps are look-ups of one row, which the server makes while it plans
	rows, cost float64
	hashed     bool       // so it does not keep the order of its first table
	order      []ordering // what is left to arrange of the order wanted, once constant terms are dropped
}

type joinStep struct {
	table *table
	access
}

// isUntied reports whether a step scans a table with no regard to the rows before it.
func (s *joinStep) isUntied() bool { return s.table.base != nil && !s.joined && !s.isLookup() }

// joiner plans one query.
type joiner struct {
	*compiler
	query    *query
	nodes    []sqlparser.Expr
	constant tableSet
	chosen   map[choice]access
}

type choice struct {
	table  *table
	before tableSet
}

// exhaustiveTables is the most tables of which every order is tried.
const exhaustiveTables = 6

// planJoin orders a query's tables: those of one known row first, and the rest so as to read the fewest rows.
func (c *compiler) planJoin(q *query) joinPlan {
	j := &joiner{compiler: c, query: q, nodes: q.nodes(), chosen: map[choice]access{}}
	p := joinPlan{rows: 1}
	derivedFirst := slices.Clone(q.tables)
	slices.SortStableFunc(derivedFirst, func(a, b *table) int { return first(a.base == nil, b.base == nil) })
	for more := !q.direct; more; {
		more = false
		for _, t := range derivedFirst {
			if step, ok := j.constantStep(t); ok {
				p.steps = append(p.steps, step)
				p.constants++
				p.cost++
				j.constant |= t.bit()
				clear(j.chosen)
				more = true // its row may make another table constant
			}
		}
	}
	p.order = j.wantedOrder()
	p = j.extend(p, j.constant)
	if rest := p.steps[p.constants:]; c.rules.HashJoins && !q.writes && len(rest) > 1 &&
		slices.ContainsFunc(rest[1:], func(s joinStep) bool { return s.isUntied() }) {
		p.hashed, rest[0].ordered, rest[0].backward = true, false, false
	}
	return p
}

func (j *joiner) constantStep(t *table) (joinStep, bool) {
	if t.nest != nil || t.bit()&j.constant != 0 || !t.after.within(j.constant) {
		return joinStep{}, false
	}
	if t.base == nil {
		q := t.branches[0]
		single := len(t.branches) == 1 && (len(q.tables) == 0 || q.limit == 1 || q.grouped() && len(q.groupBy) == 0)
		return joinStep{table: t}, single && !t.optional
	}
	a := j.accessOf(t, j.constant, nil)
	return joinStep{t, a}, a.class() == uniqueKey && !a.joined && j.tablesOf(t.on...)&j.query.tableSet()&^t.bit()&^j.constant == 0
}

// extend returns the cheapest way to finish a plan that has read some tables.
func (j *joiner) extend(p joinPlan, read tableSet) joinPlan {
	var options []joinPlan
	for _, t := range j.directedNext(read) {
		options = append(options, j.add(p, t, read))
	}
	if len(options) == 0 {
		return p
	}
	cheaper := func(a, b joinPlan) int { return first(a.cost < b.cost, b.cost < a.cost) }
	if len(j.query.tables)-len(p.steps) > exhaustiveTables {
		options = []joinPlan{slices.MinFunc(options, cheaper)}
	}
	for i, option := range options {
		options[i] = j.extend(option, read|option.steps[len(p.steps)].table.bit())
	}
	return slices.MinFunc(options, cheaper)
}

func (j *joiner) add(p joinPlan, t *table, read tableSet) joinPlan {
	step := joinStep{table: t}
	var rows float64
	if t.nest != nil {
		if t.rows == 0 {
			t.rows = max(j.planJoin(t.inside(j.nodes)).rows, 1)
		}
		rows = t.rows
	} else if t.base == nil {
		rows = j.derivedRows(t)
		if read != j.constant && j.links(t, read) {
			rows = min(rows, 10) // the server indexes it for the join
		}
	} else {
		var order []ordering
		if read == j.constant {
			order = p.order
		}
		key := choice{t, read}
		if _, known := j.chosen[key]; !known {
			j.chosen[key] = j.accessOf(t, read, order)
		}
		step.access = j.chosen[key]
		rows = step.rows()
		if step.ordered {
			rows = min(rows, float64(j.query.limit+j.query.offset)*10)
		}
	}
	p.steps = append(slices.Clip(p.steps), step)
	share := j.selectivity(step)
	if j.rules.HashJoins && !j.query.writes && read != j.constant && step.isUntied() {
		p.cost += rows + p.rows*rows*share*testCost
	} else {
		p.cost += p.rows * rows
	}
	p.rows *= rows * share
	return p
}

func (c *compiler) derivedRows(t *table) float64 {
	if t.rows == 0 {
		for _, b := range t.branches {
			t.rows += min(c.planJoin(b.query).rows, float64(b.limit))
		}
		t.rows = max(t.rows, 2)
	}
	return t.rows
}

// links reports whether an equality ties a table to some of the others.
func (j *joiner) links(t *table, others tableSet) bool {
	return slices.ContainsFunc(j.conditionsOf(t), func(node sqlparser.Expr) bool {
		return sidesOf(node) != nil && j.tablesOf(node)&t.bit() != 0 && j.tablesOf(node)&others != 0
	})
}

// selectivity guesses the share of a table's rows that pass the conditions which its index does not serve.
func (j *joiner) selectivity(step joinStep) float64 {
	share, t := 1.0, step.table
	for _, node := range j.query.where {
		if t.base != nil && j.tablesOf(node) == t.bit() && slices.ContainsFunc(j.placesOf(t, node), func(place int) bool {
			return !step.shape.Narrows() || !holds(step.index, place)
		}) {
			share *= j.passingShare(node)
		}
	}
	return share
}

func (j *joiner) passingShare(node sqlparser.Expr) float64 {
	switch {
	case !j.rules.GuessesFilters:
	case j.hasSubquery(node):
		return 1
	case sidesOf(node) != nil:
		return 0.05
	}
	return 0.5
}

func (j *joiner) conditionsOf(t *table) []sqlparser.Expr {
	if t.optional {
		return t.on
	}
	return j.query.where
}

// outerTables returns the slots that a query may read but does not fill.
func (q *query) outerTables() tableSet { return ^q.tableSet() }

func (j *joiner) accessOf(t *table, read tableSet, order []ordering) access {
	conditions := j.conditionsOf(t)
	a := analysis{j.compiler, t, j.classesOf(conditions), j.constant}
	ch := chooser{compiler: j.compiler, query: j.query, table: t, constant: a.all(conditions), reads: j.placesOf(t, j.nodes...)}
	if len(order) > 0 {
		ch.order = order
	}
	a.known = read | j.query.outerTables()
	ch.conditions, ch.known = conditions, a.known&^t.bit()
	if j.tablesOf(conditions...)&a.known&^j.constant != 0 {
		ch.joined = a.all(conditions)
	}
	chosen := ch.choose()
	a.known = j.constant
	if !chosen.shape.Narrows() && chosen.intersection == nil && !chosen.impossible && !t.optional {
		if merge := ch.merge(a, conditions); merge != nil {
			return access{path: ch.unordered(), merge: merge, sorts: chosen.sorts, others: []Alternative{{Kind: TableScan, Odds: Likely}}}
		}
	}
	return chosen
}

// wantedOrder returns the order in which rows are to be grouped, or else sorted, without the terms that cannot vary.
func (j *joiner) wantedOrder() []ordering {
	q := j.query
	order := q.orderBy
	if q.grouped() && !q.groupsInOrder() {
		order = q.groupBy
	}
	varying, same := q.tableSet()&^j.constant, j.classesOf(q.where)
	if !j.rules.OuterValuesFixOrder {
		varying = ^j.constant
	}
	var kept []ordering
	for _, o := range order {
		if j.tablesOf(o.node)&varying == 0 && j.stable(o.node) || j.pinned(o.node, same, varying) ||
			slices.ContainsFunc(kept, func(k ordering) bool { return sqlparser.Equals.Expr(k.node, o.node) }) {
			continue
		}
		kept = append(kept, o)
	}
	return kept
}

// groupsInOrder reports whether ORDER BY names just what GROUP BY does, so that one arrangement serves both.
func (q *query) groupsInOrder() bool {
	return len(q.groupBy) > 0 && slices.EqualFunc(q.groupBy, q.orderBy, func(a, b ordering) bool { return sqlparser.Equals.Expr(a.node, b.node) })
}

// pinned reports whether WHERE allows a column only one value.
func (j *joiner) pinned(node sqlparser.Expr, same classes, varying tableSet) bool {
	name, ok := node.(*sqlparser.ColName)
	if !ok {
		return false
	}
	for _, condition := range j.query.where {
		for _, sides := range sidesOf(condition) {
			subject, _ := sides[0].(*sqlparser.ColName)
			if slices.Contains(same.of(name), subject) && j.tablesOf(sides[1])&varying == 0 && j.stable(sides[1]) {
				if of := j.compile(subject).Type(); of.CanSeek(j.compile(sides[1]).Type()) {
					return true
				}
			}
		}
	}
	return false
}

// inside returns a nest as a query of its own, given the expressions of the query around it.
func (t *table) inside(around []sqlparser.Expr) *query {
	q := *t.nest
	q.where, q.extra = t.on, around
	return &q
}
