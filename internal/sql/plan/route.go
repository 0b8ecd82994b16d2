package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// Route is a plan as far as EXPLAIN shows it and hints can ask for it.
type Route struct {
	Stops []*Stop // the base tables in the order written, and then the derived ones
	// Orders has the tables of each join as they are read, and each subquery that the server joins after its outer tables.
	Orders [][]*Stop
}

// Stop is one mention of a table, and how it is read.
type Stop struct {
	Alias   string
	Label   string        // its name in the index directive
	Table   *schema.Table // nil for a derived table
	Method  Method
	Indexes []string
	// Constant is set for the look-up of one row that the server makes while it plans.
	Constant bool
	Changed  bool

	// Strategy is set for the first table of an IN or EXISTS subquery, and Semijoin if the server makes that a join.
	Strategy Strategy
	Semijoin bool
}

// Method is a kind of access path.
type Method uint8

// The methods.
const (
	Unplanned Method = iota // there is no choice to make, as for MIN or a condition that cannot be true
	WholeTable
	OneIndex
	Intersected
	United
)

// Strategy is how a subquery runs.
type Strategy uint8

// The strategies.
const (
	PerRow Strategy = iota + 1
	Once
	Joined // its rows join the others as they are read
)

// subqueryAlias names the derived table of a subquery that a join starts from.
const subqueryAlias = "<subquery>"

// follow adds a join to the route.
func (c *compiler) follow(q *query, p joinPlan) {
	var order []*Stop
	for _, step := range p.steps {
		t := step.table
		switch {
		case t.nest != nil:
			continue
		case t.base != nil:
			t.stop.read(&step.access)
			t.stop.Constant = slices.ContainsFunc(p.steps[:p.constants], func(s joinStep) bool { return s.table == t })
		case t.alias == subqueryAlias:
			streams := t.streams
			t = t.branches[0].leader()
			t.stop.Strategy, t.stop.Semijoin = Once, true
			if streams {
				t.stop.Strategy = Joined
			}
		case t.alias != "":
			t.stop.Alias = t.alias
			c.statement.Route.Stops = append(c.statement.Route.Stops, &t.stop)
		}
		order = append(order, &t.stop)
	}
	c.addOrder(order)
	for _, node := range q.late {
		c.followLate(p, node)
	}
}

// followLate adds the subqueries of a conjunct that the server joins after the tables that it reads.
func (c *compiler) followLate(p joinPlan, conjunct sqlparser.Expr) {
	var outer []*Stop
	for _, step := range p.steps {
		if step.table.base != nil && step.table.bit()&c.tablesOf(conjunct) != 0 {
			outer = append(outer, &step.table.stop)
		}
	}
	_ = sqlparser.Walk(func(node sqlparser.SQLNode) (bool, error) {
		found, isSubquery := node.(*sqlparser.Subquery)
		if sub := c.subqueries[found]; sub != nil && len(sub.tables) > 0 {
			sub.leader().stop.Semijoin = true
			c.addOrder(append(slices.Clip(outer), &sub.leader().stop))
		}
		return !isSubquery, nil
	}, conjunct)
}

func (c *compiler) addOrder(order []*Stop) {
	if len(order) > 1 {
		c.statement.Route.Orders = append(c.statement.Route.Orders, order)
	}
}

// leader returns the table that stands for a subquery.
func (q *query) leader() *table { return q.leaves()[0] }

// noteStrategy notes how a subquery runs, if it is one that the server has a choice for.
func (sub *subquery) noteStrategy(perRow bool) {
	switch {
	case len(sub.tables) == 0:
	case perRow, sub.use == expr.ExistsSubquery && len(sub.outer) > 0:
		sub.leader().stop.Strategy = PerRow
	case sub.use == expr.ListSubquery:
		sub.leader().stop.Strategy = Once
	}
}

func (s *Stop) read(a *access) {
	s.Indexes = nil
	switch {
	case a.impossible:
	case a.intersection != nil:
		s.Method, s.Indexes = Intersected, []string{a.intersection[0].index.Name, a.intersection[1].index.Name}
	case a.merge != nil:
		s.Method = United
		for _, p := range a.merge {
			s.Indexes = append(s.Indexes, p.index.Name)
		}
	case a.name() == tableScan:
		s.Method = WholeTable
	default:
		s.Method, s.Indexes = OneIndex, []string{a.index.Name}
	}
}

// finishRoute puts the base tables on the route.
func (c *compiler) finishRoute() {
	for _, sub := range c.inOrder {
		if sub.absorbed && len(sub.tables) > 0 && sub.leader().stop.Strategy == 0 {
			sub.leader().stop.Strategy = Joined
		}
	}
	var stops []*Stop
	for _, t := range c.tables {
		stop := &t.stop
		stop.Alias, stop.Label, stop.Table, stop.Changed = t.alias, c.label(t), t.base, t.changed
		stops = append(stops, stop)
	}
	c.statement.Route.Stops = append(stops, c.statement.Route.Stops...)
}
