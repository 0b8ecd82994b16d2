package plan

import (
	"math/bits"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// query is a SELECT, or the search of an UPDATE or a DELETE, with its names bound.
type query struct {
	tables []*table
	where  []sqlparser.Expr // conjuncts
	late   []sqlparser.Expr // those of them that the server runs as joins, after it has accepted the row
	items  []sqlparser.Expr
	names  []string
	extra  []sqlparser.Expr // what else is evaluated for each row: the values of an UPDATE or an upsert

	groupBy    []ordering
	calls      []sqlparser.Expr // of aggregates
	aggregates []*expr.Aggregate
	totals     *table // holds their values
	having     []sqlparser.Expr

	distinct      bool
	orderBy       []ordering
	offset, limit int64
	straight      bool // STRAIGHT_JOIN
	direct        bool // a one-table UPDATE or DELETE, which the server runs without its join machinery
	writes        bool // any UPDATE or DELETE
	spooled       bool // its rows go through a temporary table, since they are for a table that it reads
	probe         bool // an IN subquery that runs for each value of its left side
	scope         *scope
}

const unlimited = int64(1) << 62

type ordering struct {
	node       sqlparser.Expr
	descending bool
}

func nodesOf(order []ordering) []sqlparser.Expr {
	nodes := make([]sqlparser.Expr, len(order))
	for i, o := range order {
		nodes[i] = o.node
	}
	return nodes
}

func (q *query) grouped() bool { return len(q.groupBy) > 0 || len(q.aggregates) > 0 }

// simple reports whether the query is a mere search, whose tables could join those of another.
func (q *query) simple() bool {
	return len(q.tables) > 0 && !q.grouped() && len(q.having) == 0 && q.limit == unlimited
}

// isSearch reports whether a query is simple, and no UNION.
func (q *query) isSearch() bool { return q.simple() && q.tables[0].first == 0 }

// outputs returns the expressions that are evaluated on the rows found.
func (q *query) outputs() []sqlparser.Expr {
	return slices.Concat(q.items, q.extra, q.having, nodesOf(q.orderBy))
}

// nodes returns all the query's expressions.
func (q *query) nodes() []sqlparser.Expr {
	nodes := slices.Concat(q.outputs(), q.where, q.calls, nodesOf(q.groupBy))
	for _, t := range q.tables {
		nodes = append(nodes, t.on...)
		if t.nest != nil {
			nodes = append(nodes, t.nest.nodes()...)
		}
	}
	return nodes
}

func (q *query) tableSet() (set tableSet) {
	for _, t := range q.tables {
		set |= t.bit()
	}
	return set
}

// table is what a slot holds rows of: a base table under an alias, a derived table, or values that a query computes.
type table struct {
	alias  string
	slot   int
	fields []field

	base       *schema.Table
	intent     Intent
	contention Contention
	hints      hints
	scan       *Scan
	stop       Stop
	changed    bool // a target of an UPDATE or a DELETE
	written    int  // if changed as it is read, the register that tells whether the present row has been; else none
	offered    int  // if a join reads it semi-consistently, the register that tells whether the present row is an old version; else none

	branches []branch // of a derived table
	first    tableSet // of a UNION, which may read outer queries' rows: the first slot that is its own
	enough   int64    // of a UNION: how many rows end its filling; 0 if none do
	routine  *routine // fills it
	streams  bool     // of an IN subquery: the join takes each of its rows as it is found
	rows     float64  // the planner's guess at their number, or at a nest's, once it has made one

	nest     *query           // of a join in parentheses that is optional as a whole; it has no slot of its own
	padded   bool             // it is optional, or in a nest
	optional bool             // the inner side of an outer join
	on       []sqlparser.Expr // its conjuncts
	after    tableSet         // the tables that must be read first
}

// branch is one SELECT of a derived table.
type branch struct {
	*query
	distinct bool // rows that repeat, up to and including this branch's, are dropped
}

func (t *table) bit() tableSet {
	if t.nest != nil {
		return t.nest.tableSet()
	}
	return 1 << t.slot
}

// tableSet has a bit for each slot.
type tableSet uint64

const maxSlots = 64

func (s tableSet) within(o tableSet) bool { return s&^o == 0 }

func (s tableSet) slots() (slots []int) {
	for ; s != 0; s &= s - 1 {
		slots = append(slots, bits.TrailingZeros64(uint64(s)))
	}
	return slots
}

// field is a name that a FROM clause offers.
type field struct {
	name   string
	node   sqlparser.Expr
	hidden bool // left out of *
}

// column is what a bound name stands for.
type column struct {
	table *table // nil for a value that depends on no row
	place int
	value expr.Expr
}

func (col column) definition() *schema.Column {
	if col.table == nil || col.table.base == nil {
		return nil
	}
	return col.table.base.Columns[col.place]
}

func (c *compiler) newTable(alias string) *table {
	return &table{alias: alias, slot: c.newSlot(), written: none, offered: none}
}

// addField gives a table its next column.
func (c *compiler) addField(t *table, name string, of value.Type) *sqlparser.ColName {
	node := sqlparser.NewColNameWithQualifier(name, sqlparser.NewTableName(t.alias))
	c.columns[node] = column{t, len(t.fields), &expr.Column{Slot: t.slot, Place: len(t.fields), Of: of}}
	t.fields = append(t.fields, field{name: name, node: node})
	return node
}

// leaves returns the query's tables, with those of its nests in their stead.
func (q *query) leaves() (tables []*table) {
	for _, t := range q.tables {
		if t.nest != nil {
			tables = append(tables, t.nest.leaves()...)
		} else {
			tables = append(tables, t)
		}
	}
	return tables
}

func nodesOfFields(fields []field) []sqlparser.Expr {
	nodes := make([]sqlparser.Expr, len(fields))
	for i, f := range fields {
		nodes[i] = f.node
	}
	return nodes
}
