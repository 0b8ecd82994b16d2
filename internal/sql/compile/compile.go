// Package compile is the SQL layer's front door: a statement's text goes in, and its plan comes out.
package compile

import (
	"errors"
	"fmt"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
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

// How often the loops of one run of a program may go round. A set-up's may make all the rows that it is allowed.
const (
	sessionRounds = 1000
	setupRounds   = 100_000
)

func newCompiler(text source.Text, catalog *schema.Catalog, o Options) *compiler {
	nested := Options{Profile: o.Profile, Rows: o.Rows}
	inside := plan.Inside{Rounds: sessionRounds, Statement: func(text source.Text, catalog *schema.Catalog, in plan.Inside) (*plan.Statement, error) {
		c := &compiler{parse.NewReader(text, nested.Profile), catalog, nested, in}
		return c.finish(c.statement())
	}}
	if o.Setup {
		inside.Rounds = setupRounds
	}
	return &compiler{parse.NewReader(o.Quoting.respelt(text), o.Profile), catalog, o, inside}
}

// whole takes the rest of a statement that has been compiled from its text.
func (c *compiler) whole(s *plan.Statement, err error) *plan.Statement {
	c.Rest()
	c.Fail(parse.Token{}, err)
	return s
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
