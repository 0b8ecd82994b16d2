package compile

import (
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

func (c *compiler) define() *plan.Statement {
	if c.options.Setup && len(c.catalog.Tables) >= manyTables && c.catalog.Shared == nil {
		if s := c.defineAmongMany(); s != nil || c.Err() != nil {
			return s
		}
	}
	start := *c.Reader
	shared := c.catalog.WithTemporary(nil)
	result, err := ddl.Read(c.Reader, shared, c.ddlOptions())
	if answer, rejected := errors.AsType[*sqlerr.Error](err); rejected && !c.options.Setup && !slices.Contains(misspellings, answer.Number) {
		*c.Reader = start
		c.Rest()
		return doomedDDL(shared, result, answer)
	}
	if err != nil {
		return nil
	}
	if c.options.Setup && result.Change.Catalog == shared {
		return &plan.Statement{Kind: plan.Commit} // as most of a dump's DDL is
	}
	s := &plan.Statement{Kind: plan.Define, Change: result.Change, KeepsClaims: c.inside.CreatesOnly, Opaque: result.Triggers}
	for _, table := range result.Changed {
		s.Tables = append(s.Tables, plan.TableUse{Table: table, Write: true})
	}
	for _, table := range result.Read {
		s.Tables = append(s.Tables, plan.TableUse{Table: table})
	}
	return s
}

// misspellings are the errors of DDL that count as bad input: bad syntax, and the name of a table, column or key that isn't there.
var misspellings = []int{1054, 1064, 1072, 1146, 1176}

// doomedDDL returns a statement that commits, claims its tables and then fails, as it does on a server.
func doomedDDL(catalog *schema.Catalog, result ddl.Result, answer *sqlerr.Error) *plan.Statement {
	change := &schema.Change{Catalog: catalog, Method: schema.InPlace}
	s := &plan.Statement{Kind: plan.Define, Change: change, Doomed: true, Rejection: answer}
	for _, table := range result.Changed {
		s.Tables = append(s.Tables, plan.TableUse{Table: table, Write: true})
	}
	return s
}

func (c *compiler) ddlOptions() ddl.Options {
	return ddl.Options{Setup: c.options.Setup, Modes: c.options.Modes, Selected: func(r *parse.Reader) []schema.ColumnDefinition {
		r.Accept("AS")
		text := r.Source(r.Rest())
		query, err := c.query(text)
		r.Fail(parse.Token{}, err)
		if err != nil {
			return nil
		}
		return columnsOf(query, text.Pos, &c.Profile.Values)
	}}
}
