package plan

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// declareResult gives the statement a result set of a query's items, and returns them compiled.
func (c *compiler) declareResult(q *query) []expr.Expr {
	s, items := c.statement, c.compileAll(q.items)
	for i, item := range items {
		column := Column{Name: q.names[i], Type: item.Type(), NotNull: !q.grouped() && c.notNull(q.items[i])}
		if origin, ok := c.columnOf(q.items[i]); ok {
			column.Alias, column.Table, column.Origin = origin.table.alias, origin.table.base, origin.definition()
		}
		s.Columns = append(s.Columns, column)
	}
	s.code.output, c.ending.returnsRows = c.lastingRegister(), true
	return items
}

// output adds a row to the result set.
type output struct{ items []expr.Expr }

func (in *output) run(x *Execution) error {
	var buffer [4]value.Value
	values := buffer[:0]
	for _, item := range in.items {
		v, err := item.Eval(&x.env)
		if err != nil {
			return err
		}
		values = append(values, v)
	}
	rows := &x.registers[x.code.output].list
	if *rows == nil && x.firstOutput != nil && slices.Equal(x.firstOutput.key(), values) {
		*rows = x.firstOutput
		return nil
	}
	row := value.BlankRow(len(values))
	copy(row.Values, values)
	*rows = (*rows).push(row.Seal())
	if (*rows).rest == nil {
		x.firstOutput = *rows
	}
	return nil
}

// nameAsTyped names each of the result's expressions that has no alias by its text, which the parser does not keep.
func (c *compiler) nameAsTyped(list []sqlparser.SelectExpr, keyword string) {
	r := parse.NewReader(c.text, c.Profile)
	for r.Accept("(") {
	}
	r.Until(keyword)
	r.Next()
	for r.Accept("ALL", "DISTINCT", "DISTINCTROW", "HIGH_PRIORITY", "STRAIGHT_JOIN", "SQL_SMALL_RESULT", "SQL_BIG_RESULT",
		"SQL_BUFFER_RESULT", "SQL_CACHE", "SQL_NO_CACHE", "SQL_CALC_FOUND_ROWS") {
	}
	typed := map[string]string{}
	for _, item := range list {
		tokens := r.Until(",", "FROM", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "FOR", "LOCK", "UNION")
		end := len(c.text.SQL)
		if !r.Done() {
			end = int(r.Next().Offset)
		}
		if aliased, ok := item.(*sqlparser.AliasedExpr); ok && len(tokens) > 0 {
			if _, named := ownName(aliased); !named {
				typed[itemName(aliased)] = strings.TrimSpace(c.text.SQL[tokens[0].Offset:end])
			}
		}
	}
	for i, col := range c.statement.Columns {
		if text, ok := typed[col.Name]; ok {
			c.statement.Columns[i].Name = text
		}
	}
}

// ownName returns the name of an item that has one other than its text.
func ownName(item *sqlparser.AliasedExpr) (string, bool) {
	if !item.As.IsEmpty() {
		return item.As.String(), true
	}
	switch n := item.Expr.(type) {
	case *sqlparser.ColName:
		return n.Name.String(), true
	case *sqlparser.Literal:
		return n.Val, n.Type == sqlparser.StrVal
	}
	return "", false
}

func itemName(item *sqlparser.AliasedExpr) string {
	if name, ok := ownName(item); ok {
		return name
	}
	return sqlparser.String(item.Expr)
}

// returning is a RETURNING clause. The row that a change has written or deleted waits in a slot for it.
type returning struct {
	slot  int
	items []expr.Expr
}

// bindReturning returns nil for a statement without the clause.
func (c *compiler) bindReturning(target *table) *returning {
	if c.Returning == nil {
		return nil
	}
	t, q := c.rowsOf(target.base, target.alias), &query{writes: true}
	for _, item := range c.Returning {
		c.bindItem(&scope{query: q, from: fromTable(t), clause: fieldList}, item)
	}
	r := &returning{t.slot, c.declareResult(q)}
	c.nameAsTyped(c.Returning, "RETURNING")
	return r
}

// emitReturning adds the row in the clause's slot, if a change has left one there, to the result.
func (c *compiler) emitReturning(r *returning) {
	if r == nil {
		return
	}
	skip := new(label)
	c.emit(&ifAbsent{r.slot, skip})
	c.emit(&output{r.items})
	c.emit(&vacate{r.slot})
	c.place(skip)
}
