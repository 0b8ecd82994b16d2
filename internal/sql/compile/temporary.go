package compile

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// defineAny compiles DDL, of temporary tables too.
func (c *compiler) defineAny() *plan.Statement {
	if filling, ok := c.filling(); ok && !c.inside.CreatesOnly {
		return c.fill(filling)
	}
	start := *c.Reader
	switch {
	case c.Accept("CREATE TEMPORARY TABLE"):
		optional := c.Accept("IF NOT EXISTS")
		return plan.Redefine(nil, ddl.Temporary(c.Reader, c.catalog, c.ddlOptions()), optional)
	case c.Accept("DROP TEMPORARY TABLE", "DROP TEMPORARY TABLES"):
		optional := c.Accept("IF EXISTS")
		return plan.Redefine(c.tableNames(), nil, optional)
	case len(c.catalog.Temporary) == 0, c.Sees("CREATE TABLE"):
	case c.Accept("DROP TABLE IF EXISTS", "DROP TABLE"):
		if names := c.tableNames(); !slices.ContainsFunc(names, func(name string) bool { return c.catalog.TemporaryTable(name) == nil }) {
			return c.afterCommit(plan.Redefine(names, nil, false))
		}
	case c.Accept("TRUNCATE TABLE", "TRUNCATE"):
		if table := c.catalog.TemporaryTable(c.TableName().Text); table != nil && c.Done() {
			return c.afterCommit(plan.Redefine([]string{table.Name}, table, false))
		}
	}
	*c.Reader = start
	if !c.Sees("CREATE TABLE") {
		named := start.Rest()
		if at := slices.IndexFunc(named, func(t parse.Token) bool { return c.catalog.TemporaryTable(t.Text) != nil }); at >= 0 {
			c.Refuse(named[at], "this DDL on the temporary table %s", named[at].Text)
		}
	}
	return c.define()
}

func (c *compiler) tableNames() (names []string) {
	for more := true; more; more = c.Accept(",") {
		names = append(names, c.TableName().Text)
	}
	return names
}

func (c *compiler) afterCommit(s *plan.Statement) *plan.Statement {
	if c.Finish() != nil {
		return nil
	}
	return c.whole(plan.CompileAfterCommit(c.Text, c.catalog, c.Profile, c.inside, s))
}
