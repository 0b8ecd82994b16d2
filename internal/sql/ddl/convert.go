package ddl

import (
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// converter returns the function that makes a new row from an old one, or nil if rows stay as they are.
func (a *alteration) converter(used algorithm) func([]value.Value) ([]value.Value, error) {
	t, old := a.d.table, a.old
	same := used != copying && len(t.Columns) == len(old.Columns)
	for i, source := range a.sources {
		same = same && source == i && t.Columns[i].NotNull == old.Columns[i].NotNull &&
			t.Columns[i].Type.String() == old.Columns[i].Type.String()
	}
	if same {
		return nil
	}
	c := conversion{table: t, sources: a.sources, nullError: a.rules.NullError, checkError: a.rules.CheckError}
	if used == copying {
		c.nullError, c.checks = 1265, t.Checks
	}
	return c.convert
}

type conversion struct {
	table                 *schema.Table
	sources               []int
	checks                []schema.Check
	nullError, checkError int
}

func (c conversion) convert(old []value.Value) ([]value.Value, error) {
	values := make([]value.Value, len(c.sources))
	env := &expr.Env{Rows: []*value.Row{{Values: values}}, Strict: true}
	// The kept columns come first, since the expressions of the others may read them.
	for _, computed := range []bool{false, true} {
		for i, column := range c.table.Columns {
			if computed != (c.sources[i] < 0 || column.Generated != nil) {
				continue
			}
			v, err := c.valueOf(column, old, env)
			if err == nil {
				values[i], err = column.Type.Store(v, value.Target{Column: column.Name})
			}
			if err != nil {
				return nil, err
			}
		}
	}
	for _, check := range c.checks {
		if v, err := check.Expr.Eval(env); err != nil {
			return nil, err
		} else if !v.IsNull() && !v.IsTrue() {
			return nil, sqlerr.New(c.checkError, "a row breaks the check %s", check.Name)
		}
	}
	return values, nil
}

func (c conversion) valueOf(column *schema.Column, old []value.Value, env *expr.Env) (value.Value, error) {
	source := c.sources[column.ID]
	switch {
	case column == c.table.AutoColumn && (source < 0 || old[source].IsNull()):
		return value.Null, sqlerr.Refuse("numbering the existing rows in the column %s", column.Name)
	case column.Generated != nil:
		return column.Generated.Eval(env)
	case source >= 0 && old[source].IsNull() && column.ForNull != nil:
		return column.ForNull.Eval(env)
	case source >= 0 && old[source].IsNull() && column.NotNull:
		return value.Null, sqlerr.New(c.nullError, "the column %s holds a NULL", column.Name)
	case source >= 0:
		return old[source], nil
	case column.Default != nil && expr.ReadsOf(column.Default).UUID:
		return value.Null, sqlerr.Refuse("filling the new column %s with UUID()", column.Name)
	case column.Default != nil:
		return column.Default.Eval(env)
	case column.NotNull:
		return column.Type.Zero(), nil
	}
	return value.Null, nil
}
