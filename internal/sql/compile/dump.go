package compile

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// loadAsDumped lets a set-up's INSERT ... VALUES hold what a dump's does, since a dump is loaded
// outside strict mode: values for generated columns, which are computed anew, and zero dates.
func (c *compiler) loadAsDumped(insert *sqlparser.Insert) {
	name, _ := insert.Table.TableName()
	table := c.catalog.Table(name.Name.String())
	rows, listed := insert.Rows.(sqlparser.Values)
	if table == nil || !listed {
		return
	}
	for i, column := range filledColumns(table, insert.Columns) {
		for _, row := range rows {
			switch {
			case column == nil || i >= len(row):
			case column.Generated != nil:
				row[i] = &sqlparser.Default{}
			case column.Type.IsTemporal() && !c.Profile.Values.ZeroDates && isZeroDate(row[i]):
				insert.Ignore = true
			}
		}
	}
}

// filledColumns returns the columns that an INSERT's values go to, with nil for a name that is none.
func filledColumns(table *schema.Table, names sqlparser.Columns) (columns []*schema.Column) {
	if len(names) == 0 {
		return slices.DeleteFunc(slices.Clone(table.Columns), func(c *schema.Column) bool { return c.Invisible })
	}
	for _, name := range names {
		columns = append(columns, table.Column(name.String()))
	}
	return columns
}

func isZeroDate(node sqlparser.Expr) bool {
	literal, ok := node.(*sqlparser.Literal)
	return ok && strings.HasPrefix(literal.Val, "0000-00-00")
}

// onlyPrints reports whether the statement is a SELECT that keeps nothing. Nobody sees what a set-up's one gives,
// so it need not be modelled.
func (c *compiler) onlyPrints() bool {
	trial := *c.Reader
	return trial.Sees("SELECT") && !slices.ContainsFunc(trial.Rest(), func(t parse.Token) bool {
		return t.Is("INTO", ":=") || c.catalog.Routine(t.Text, true) != nil
	})
}

// manyTables is the size of a catalog from which a set-up's DDL no longer makes it anew each time.
const manyTables = 32

// defineAmongMany compiles what a dump says of each table, without looking at the others. It returns nil for any
// other DDL.
func (c *compiler) defineAmongMany() *plan.Statement {
	switch change := ddl.Append(c.Reader, c.catalog); {
	case change == nil:
		return nil
	case change.Catalog == c.catalog:
		return &plan.Statement{Kind: plan.Commit}
	default:
		return &plan.Statement{Kind: plan.Define, Change: change}
	}
}

// Tie returns the statement that ties the foreign keys of an Untied catalog.
func Tie(catalog *schema.Catalog, profile *spec.Profile) (*plan.Statement, error) {
	change, err := ddl.Tie(catalog, profile)
	return &plan.Statement{Kind: plan.Define, Change: change}, err
}
