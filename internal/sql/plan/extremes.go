package plan

import (
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/ranges"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// extremes yields, for a query that asks only for MIN and MAX of indexed columns, the one row at the end of
// each index that holds its answer. For any other query it is nil.
func (c *compiler) extremes(q *query) producer {
	if len(q.tables) != 1 || q.tables[0].base == nil || len(q.groupBy) > 0 || len(q.calls) == 0 {
		return nil
	}
	var ends []indexEnd
	for _, call := range q.calls {
		end, ok := c.extreme(q, call.(sqlparser.AggrFunc))
		if !ok {
			return nil
		}
		ends = append(ends, end)
	}
	return func(body func(stop *label)) {
		register, t := c.newRegister(), q.tables[0]
		for _, end := range ends {
			c.scanned(c.once, q, placed{joinStep: end.joinStep, conditions: q.where})(func(stop *label) {
				c.emit(&push{register: register, frame: frame{exprs: c.compileAll(only(t, end.column))}})
				c.emit(&jump{stop})
			})
		}
		c.popping(register, []int{t.slot})(body)
	}
}

// indexEnd is a scan whose first row has a column's least or greatest value.
type indexEnd struct {
	joinStep
	column int
}

// only returns a table's row with NULL in all columns but one, so that no other aggregate takes a value from it.
func only(t *table, column int) []sqlparser.Expr {
	row := slices.Repeat([]sqlparser.Expr{&sqlparser.NullVal{}}, len(t.fields))
	row[column] = t.fields[column].node
	return row
}

// extreme finds an index in which WHERE fixes the parts before an aggregate's column, and tests nothing after it.
func (c *compiler) extreme(q *query, call sqlparser.AggrFunc) (indexEnd, bool) {
	_, least := call.(*sqlparser.Min)
	_, greatest := call.(*sqlparser.Max)
	t := q.tables[0]
	if !least && !greatest {
		return indexEnd{}, false
	}
	col, _ := c.columnOf(call.GetArg())
	if col.table != t || c.tablesOf(q.outputs()...)&t.bit() != 0 {
		return indexEnd{}, false
	}
	a, ch := analysis{compiler: c, table: t}, chooser{compiler: c}
	for _, ix := range t.hints.search {
		p := path{index: ix, key: searchKey(ix), covering: true, ordered: true}
		n := slices.IndexFunc(p.key.Parts, func(part schema.Part) bool { return part.Column == col.place })
		if n < 0 || p.key.Parts[n].Descending || slices.ContainsFunc(p.key.Parts[:n+1], func(part schema.Part) bool { return part.Prefix > 0 }) {
			continue
		}
		p.key.Parts, p.backward = p.key.Parts[:n+1], greatest
		if slices.ContainsFunc(q.where, func(node sqlparser.Expr) bool { return !bounds(a.predicate(node, false), p.key) }) {
			continue
		}
		search := a.all(q.where)
		if least {
			search = ranges.All(search, &ranges.Predicate{Op: ranges.IsNotNull, Column: col.place})
		}
		p = ch.searchBy(p, search)
		if p.shape.Points >= n && p.shape.Count <= 1 {
			return indexEnd{joinStep{t, access{path: p, end: true}}, col.place}, true
		}
	}
	return indexEnd{}, false
}

// bounds reports whether a predicate only sets plain bounds on a key's parts.
func bounds(p *ranges.Predicate, key ranges.Key) bool {
	if p != nil && p.Op == ranges.And {
		return !slices.ContainsFunc(p.Terms, func(term *ranges.Predicate) bool { return !bounds(term, key) })
	}
	return p.On(key) != nil && (ranges.Equal <= p.Op && p.Op <= ranges.AtLeast || p.Op == ranges.IsNull)
}
