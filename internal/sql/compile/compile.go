// Package compile is the SQL layer's front door: a statement's text goes in, and its plan comes out.
package compile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/ddl"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/introspect"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// Options are what a statement is compiled for.
type Options struct {
	Profile *spec.Profile
	Index   string          // the index directive
	Rows    plan.RowCounter // may be nil
	Quoting Quoting
	// Setup marks a statement of the set-up, which runs alone. What a dump says besides its tables and rows
	// is passed over there.
	Setup bool
	// Modes is the sql_mode of the set-up, which a stored program that it defines keeps.
	Modes expr.Modes
}

// Statement compiles a statement against a catalog. Its error is a *source.Error, which wraps a
// *sqlerr.Error where a server would answer with one, and a *sqlerr.Refusal for what is not modelled.
// A syntax error wraps neither.
func Statement(text source.Text, catalog *schema.Catalog, o Options) (*plan.Statement, error) {
	c := newCompiler(text, catalog, o)
	prints := o.Setup && c.onlyPrints()
	s, err := c.finish(c.statement())
	if _, refused := errors.AsType[*sqlerr.Refusal](err); refused && prints {
		return &plan.Statement{Kind: plan.Configure, Text: text}, nil
	}
	return s, err
}

// Expression compiles an expression as the statement SELECT followed by the text.
func Expression(text source.Text, catalog *schema.Catalog, o Options) (*plan.Statement, error) {
	c := newCompiler(text, catalog, o)
	column := &sqlparser.AliasedExpr{Expr: c.Expr(c.Until())}
	return c.finish(c.plan(parse.Query{AST: &sqlparser.Select{
		SelectExprs: &sqlparser.SelectExprs{Exprs: []sqlparser.SelectExpr{column}},
		From:        []sqlparser.TableExpr{&sqlparser.AliasedTableExpr{Expr: sqlparser.NewTableName("dual")}},
	}}))
}

type compiler struct {
	*parse.Reader
	catalog *schema.Catalog
	options Options
	inside  plan.Inside
}

func (c *compiler) finish(s *plan.Statement) (*plan.Statement, error) {
	if c.Finish() == nil {
		s.Text = c.Text
		c.refuseUnmodelled(s)
	}
	if c.Err() != nil {
		return nil, c.Err()
	}
	return s, nil
}

// noEffect is a statement that does nothing.
func noEffect() *plan.Statement { return &plan.Statement{Kind: plan.Configure} }

// statement returns nil only after a failure.
func (c *compiler) statement() *plan.Statement {
	switch first := c.Peek(); {
	case c.Done(): // only comments, such as a version comment for another engine
		return noEffect()
	case c.Sees("SELECT", "INSERT", "REPLACE", "UPDATE", "DELETE", "DO", "WITH", "("):
		return c.plan(c.Query())
	case c.Sees("CALL", "WHILE", "LOOP", "REPEAT", "SIGNAL"), c.Ahead(1).Is(":"):
		return c.whole(plan.CompileProgram(c.Text, c.catalog, c.Profile, c.inside))
	case c.Sees("BEGIN", "START TRANSACTION", "COMMIT", "ROLLBACK", "SAVEPOINT", "RELEASE"):
		return c.transaction()
	case c.Accept("SET"):
		return c.set()
	case c.Sees("USE") && c.options.Setup:
		return c.define()
	case c.Accept("USE"):
		if name := c.Name("a database's name"); name.Text != c.catalog.Database && c.catalog.HasNamesakes() {
			c.Refuse(name, "USE in a session, where two databases have tables of one name,")
		}
		return noEffect()
	case c.Sees("LOCK TABLES", "LOCK TABLE", "UNLOCK TABLES", "UNLOCK TABLE", "FLUSH"):
		return c.tableLocks()
	case c.Sees("CREATE", "ALTER", "DROP", "RENAME", "TRUNCATE"):
		return c.defineAny()
	case c.Sees("SHOW", "DESCRIBE", "DESC") && !c.options.Setup:
		return c.show()
	default:
		return c.other(first)
	}
}

func (c *compiler) plan(query parse.Query) *plan.Statement {
	if c.Finish() != nil {
		return nil
	}
	if insert, ok := query.AST.(*sqlparser.Insert); ok && c.options.Setup {
		c.loadAsDumped(insert)
	}
	readsCatalog, err := introspect.Expand(c.Text.SQL, query.AST, c.catalog, c.Profile)
	if err != nil {
		c.Fail(parse.Token{}, &source.Error{Pos: parse.Locate(c.Text, "information_schema"), Err: err})
		return nil
	}
	s, err := plan.Compile(c.Text, query.AST, c.catalog, plan.Options{
		Profile: c.Profile, Index: c.options.Index, Rows: c.options.Rows, Locks: query.Locks, Returning: query.Returning, Inside: c.inside,
	})
	c.Fail(parse.Token{}, err)
	if s != nil {
		s.ReadsCatalog = readsCatalog
	}
	return s
}

func (c *compiler) show() *plan.Statement {
	s := c.plan(parse.Query{AST: introspect.Show(c.Reader, c.catalog)})
	if s != nil {
		s.ReadsCatalog = true
	}
	return s
}

func (c *compiler) define() *plan.Statement {
	if c.options.Setup && len(c.catalog.Tables) >= manyTables && c.catalog.Shared == nil {
		if s := c.defineAmongMany(); s != nil || c.Err() != nil {
			return s
		}
	}
	whole := *c.Reader
	shared := c.catalog.WithTemporary(nil)
	result, err := ddl.Read(c.Reader, shared, c.ddlOptions())
	if answer, rejected := errors.AsType[*sqlerr.Error](err); rejected && !c.options.Setup && !slices.Contains(misspellings, answer.Number) {
		*c.Reader = whole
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

var (
	// bystanders change neither tables nor rows, so a set-up passes over them.
	bystanders = []string{
		"ANALYZE TABLE", "ANALYZE LOCAL", "ANALYZE NO_WRITE_TO_BINLOG", "OPTIMIZE", "CHECK", "CHECKSUM", "REPAIR",
		"SHOW", "DESCRIBE", "DESC", "EXPLAIN", "GRANT", "REVOKE", "CHANGE MASTER", "CHANGE REPLICATION",
		"START SLAVE", "STOP SLAVE", "START REPLICA", "STOP REPLICA",
	}
	unmodelled = []string{
		"XA", "LOAD DATA", "LOAD XML", "HANDLER", "PREPARE", "EXECUTE", "DEALLOCATE", "KILL", "ANALYZE",
		"LOCK INSTANCE", "UNLOCK INSTANCE", "BACKUP", "RESET", "PURGE", "RESIGNAL", "GET", "DECLARE", "TABLE",
		"VALUES", "INSTALL", "UNINSTALL", "BINLOG", "IMPORT", "CLONE", "CACHE", "HELP", "SHUTDOWN", "RESTART", "SOURCE",
	}
	verbs = strings.Fields("SELECT INSERT REPLACE UPDATE DELETE BEGIN START COMMIT ROLLBACK SAVEPOINT SET LOCK UNLOCK CREATE ALTER DROP TRUNCATE")
)

func (c *compiler) other(first parse.Token) *plan.Statement {
	if c.options.Setup && c.Sees(bystanders...) {
		c.Rest()
		return noEffect()
	}
	for _, list := range [][]string{bystanders, unmodelled} {
		for _, phrase := range list {
			if c.Sees(phrase) {
				c.Refuse(first, "the statement %s", phrase)
			}
		}
	}
	if c.Accept("START") {
		c.Expected("TRANSACTION")
	} else if c.Accept("LOCK", "UNLOCK") {
		c.Expected("TABLES")
	}
	c.Fail(first, fmt.Errorf("syntax error: no statement starts with %.40q%s", first.Text, schema.DidYouMean(first.Text, verbs)))
	return nil
}
