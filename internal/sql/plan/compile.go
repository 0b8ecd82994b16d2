package plan

import (
	"errors"
	"fmt"
	"slices"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/suggest"
	"github.com/nextkey-go/nextkey/spec"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Options are what a statement is compiled for.
type Options struct {
	Profile *spec.Profile
	// Index is the index directive: an index's name or "none" for the first table that can take it,
	// or a comma-separated list of ALIAS.NAME, ALIAS.none and orders such as ALIAS->ALIAS.
	Index string
	// Rows decides between indexes that search by different columns. Without it the rules do.
	Rows RowCounter
	// Locks has the tables that FOR UPDATE OF or FOR SHARE OF names.
	Locks map[*sqlparser.AliasedTableExpr]sqlparser.Lock
	// Returning is the list after RETURNING, or nil.
	Returning []sqlparser.SelectExpr
	// Inside is the place in a stored program that the statement has, if any, and how to compile those.
	Inside Inside
}

// compiler takes a statement through three passes: it binds names, plans each query, and emits code.
type compiler struct {
	Options
	text      source.Text
	catalog   *schema.Catalog
	rules     *dialect.PlannerRules
	exprs     expr.Compiler
	statement *Statement

	// A bound expression is a parsed one whose columns and subqueries are keys of these maps.
	columns    map[*sqlparser.ColName]column
	subqueries map[*sqlparser.Subquery]*subquery
	locals     map[*sqlparser.Variable]*local
	calls      map[*sqlparser.FuncExpr]expr.Expr

	outermost *query
	uncut     *table                       // the result before LIMIT, under SQL_CALC_FOUND_ROWS
	inOrder   []*subquery                  // as written, the inner before the outer
	tables    []*table                     // the base tables, in the order written
	orders    [][]*table                   // of base tables, as the index directive has them
	views     []*sqlparser.CommonTableExpr // being bound
	temporary []*schema.Table              // those that it names
	ownIDs    []sqlparser.Expr             // the calls of CONNECTION_ID() that IS_USED_LOCK is tested against
	assigned  []string                     // the variables that := sets
	nested    Intent                       // of a table that is neither changed nor under a locking clause
	ending    finish

	joinedWrite bool // an UPDATE or DELETE written as a join: no condition is pushed down, even in a subquery

	routine *routine // being emitted; nil for the statement itself
	backlog []func() // emits the routines that have been asked for
}

// Compile plans a SELECT, UNION, INSERT, REPLACE, UPDATE, DELETE, DO or SET of user variables.
// Its error is a *source.Error.
func Compile(text source.Text, ast sqlparser.Statement, catalog *schema.Catalog, o Options) (s *Statement, err error) {
	c := &compiler{
		Options: o, text: text, catalog: catalog, rules: &o.Profile.Planner,
		statement:  &Statement{Text: text, code: program{output: none}},
		columns:    map[*sqlparser.ColName]column{},
		subqueries: map[*sqlparser.Subquery]*subquery{},
		locals:     map[*sqlparser.Variable]*local{},
		calls:      map[*sqlparser.FuncExpr]expr.Expr{},
	}
	c.exprs = expr.Compiler{Rules: &o.Profile.Values, Resolve: c.resolve, Subquery: c.subqueryRows, Doomed: c.failBeforeReading}
	defer func() {
		switch stopped := recover().(type) {
		case nil:
		case abort:
			s, err = c.failing(stopped.err)
		default:
			panic(stopped)
		}
	}()
	c.compileStatement(ast)
	c.link()
	return c.statement, nil
}

func (c *compiler) compileStatement(ast sqlparser.Statement) {
	switch ast := ast.(type) {
	case *sqlparser.Select:
		c.compileSelect(ast, ast.Into)
	case *sqlparser.Union:
		c.compileSelect(ast, ast.Into)
	case *sqlparser.Set:
		c.compileSet(ast)
	case *sqlparser.Insert:
		c.compileInsert(ast)
	case *sqlparser.Update:
		c.compileUpdate(ast)
	case *sqlparser.Delete:
		c.compileDelete(ast)
	default:
		c.refuse("", "this kind of statement")
	}
}

// link ends the statement's own code, and adds the routines.
func (c *compiler) link() {
	code := &c.statement.code
	c.emitEarlySubqueries() // if a constant table had no row, they have not run yet
	c.emit(&c.ending)
	code.end = int32(len(code.steps))
	code.steps = append(code.steps, nil) // no routine may start at the end
	for len(c.backlog) > 0 {             // a routine may ask for more
		emit := c.backlog[0]
		c.backlog = c.backlog[1:]
		emit()
	}
	code.threadJumps()
	c.useTables()
	c.useNestedTables()
	c.finishRoute()
}

func (c *compiler) useTables() {
	for _, t := range c.tables {
		c.useTable(t.base, t.alias, t.intent == spec.UpdateRead)
	}
}

func (c *compiler) useTable(t *schema.Table, alias string, write bool) {
	if t.Temporary {
		c.useTemporary(t)
		return
	}
	c.statement.Mentions = append(c.statement.Mentions, Mention{TableUse{t, write}, alias})
	c.openTable(t, write)
}

func (c *compiler) openTable(t *schema.Table, write bool) {
	uses := &c.statement.Tables
	if i := slices.IndexFunc(*uses, func(u TableUse) bool { return u.Table == t }); i >= 0 {
		(*uses)[i].Write = (*uses)[i].Write || write
	} else {
		*uses = append(*uses, TableUse{t, write})
	}
}

// abort carries the first error up to Compile.
type abort struct{ err *source.Error }

// check stops at an error, and places it at a word of the statement.
func (c *compiler) check(word string, err error) {
	if err == nil {
		return
	}
	placed, ok := errors.AsType[*source.Error](err)
	if !ok {
		placed = &source.Error{Pos: parse.Locate(c.text, word), Err: err}
	}
	panic(abort{placed})
}

func (c *compiler) reject(word string, number int, format string, args ...any) {
	c.check(word, sqlerr.New(number, format, args...))
}

func (c *compiler) refuse(word, format string, args ...any) {
	c.check(word, sqlerr.Refuse(format, args...))
}

// unknown stops at a name that means nothing, with the nearest of those that do.
func (c *compiler) unknown(word, name string, known []string, err error) {
	if meant, ok := suggest.Closest(name, known); ok {
		err = fmt.Errorf("%w; did you mean %s?", err, meant)
	}
	c.check(word, err)
}

// compile compiles a bound expression.
func (c *compiler) compile(node sqlparser.Expr) expr.Expr {
	e, err := c.exprs.Compile(node)
	if err != nil {
		c.check(leadingWord(node), err)
	}
	if _, constant := e.(*expr.Constant); !constant {
		c.note(expr.ReadsOf(e))
	}
	return e
}

// leadingWord finds a word by which to place an error in an expression.
func leadingWord(node sqlparser.Expr) (word string) {
	_ = sqlparser.Walk(func(n sqlparser.SQLNode) (bool, error) {
		if call, ok := n.(*sqlparser.FuncExpr); ok && word == "" {
			word = call.Name.String()
		}
		return word == "", nil
	}, node)
	return word
}

// note records what the statement reads of its session.
func (c *compiler) note(reads expr.Reads) {
	s := c.statement
	for _, name := range reads.Variables {
		if !slices.Contains(s.ReadsVariables, name) {
			s.ReadsVariables = append(s.ReadsVariables, name)
		}
	}
	s.UsesUUID = s.UsesUUID || reads.UUID
	s.ReadsRowCount = s.ReadsRowCount || reads.RowCount
	s.ReadsLastInsertID = s.ReadsLastInsertID || reads.LastInsertID
	c.ending.setsInsertID = c.ending.setsInsertID || reads.SetsInsertID
}

func (c *compiler) compileAll(nodes []sqlparser.Expr) []expr.Expr {
	exprs := make([]expr.Expr, len(nodes))
	for i, node := range nodes {
		exprs[i] = c.compile(node)
	}
	return exprs
}

// compileAnd compiles conjuncts into one condition, which is nil if there are none.
func (c *compiler) compileAnd(conjuncts []sqlparser.Expr) expr.Expr {
	return expr.And(c.compileAll(conjuncts)...)
}

func (c *compiler) resolve(node sqlparser.Expr) (expr.Expr, error) {
	switch n := node.(type) {
	case *sqlparser.ColName:
		return c.columns[n].value, nil
	case *sqlparser.Variable:
		if l := c.locals[n]; l != nil {
			return l, nil
		}
	case *sqlparser.FuncExpr:
		if c.isServed(n) {
			return c.servedCall(n), nil
		}
		if len(n.Exprs) == 0 && (n.Name.EqualString("database") || n.Name.EqualString("schema")) {
			return c.exprs.Compile(sqlparser.NewStrLiteral(c.catalog.DatabaseName()))
		}
	}
	return nil, nil
}
