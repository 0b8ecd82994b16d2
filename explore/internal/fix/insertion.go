package fix

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// insertion is an INSERT or a REPLACE, taken apart.
type insertion struct {
	table   *schema.Table
	columns []*schema.Column
	rows    []tokens   // those of a VALUES list, each with its parentheses
	values  [][]tokens // each row's expressions, from VALUES, SET or the list of a SELECT
	query   tokens     // the SELECT, if it has one
}

// insertion returns nil for any other statement.
func (s *statement) insertion() *insertion {
	if !s.is(plan.Insert, plan.Replace) || len(s.plan.Writes) == 0 {
		return nil
	}
	in, ts := &insertion{table: s.plan.Writes[0].Table}, s.tokens
	start := ts.find("VALUES", "VALUE", "SELECT", "SET")
	if start >= len(ts)-1 {
		return nil
	}
	in.columns = filter(in.table.Columns, func(c *schema.Column) bool { return !c.Invisible })
	var names []tokens
	if open := ts.find("("); open < start {
		names = ts.group(open).items()
	}
	switch rest := ts[start+1:]; {
	case ts[start].Is("SELECT"):
		in.query = ts[start:]
		in.values = [][]tokens{rest[:rest.find(clauseWords...)].split(",")}
	case ts[start].Is("SET"):
		in.values = make([][]tokens, 1)
		for _, assignment := range rest[:rest.find("ON")].split(",") {
			sides := assignment.split("=")
			names = append(names, sides[0])
			in.values[0] = append(in.values[0], sides[len(sides)-1])
		}
	default:
		in.rows = rest[:rest.find("ON", "AS", "RETURNING")].split(",")
		for _, row := range in.rows {
			in.values = append(in.values, row.items())
		}
	}
	if names != nil {
		in.columns = nil
		for _, name := range names {
			in.columns = append(in.columns, in.table.Column(name.at(len(name)-1).Text))
		}
	}
	uneven := func(row []tokens) bool { return len(row) != len(in.columns) }
	if len(in.values) == 0 || slices.Contains(in.columns, nil) || slices.ContainsFunc(in.values, uneven) {
		return nil
	}
	return in
}

// row returns the values of one of its rows that depend on no other row.
func (in *insertion) row(n int) (row bindings) {
	for i, value := range in.values[n] {
		if value.closed() && !value[0].Is("NULL") {
			row = append(row, binding{in.table, in.columns[i], []tokens{value}})
		}
	}
	return row
}
