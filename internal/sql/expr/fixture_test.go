package expr_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

var parser = sqlparser.NewTestParser()

// fixture is one engine with one row, whose columns expressions can name.
type fixture struct {
	compiler expr.Compiler
	columns  map[string]*expr.Column
	env      expr.Env
}

func newFixture(tb testing.TB, engine string) *fixture {
	tb.Helper()
	profile, ok := spec.ProfileNamed(engine)
	if !ok {
		tb.Fatalf("no engine %s", engine)
	}
	f := &fixture{columns: map[string]*expr.Column{}, env: expr.Env{Rows: []*value.Row{{}}}}
	f.compiler = expr.Compiler{Rules: &profile.Values, Resolve: f.resolve}
	for _, fields := range readTable(tb, "testdata/row.tsv") {
		name := fields[0]
		if strings.HasPrefix(name, "@") {
			if _, err := f.eval(name+" := "+fields[1], false); err != nil {
				tb.Fatalf("variable %s: %v", name, err)
			}
			continue
		}
		t, v, err := f.store(fields[1], fields[2], false)
		if err != nil {
			tb.Fatalf("column %s: %v", name, err)
		}
		f.columns[name] = &expr.Column{Place: len(f.columns), Of: t}
		f.env.Rows[0] = value.NewRow(append(f.env.Rows[0].Values, v))
	}
	return f
}

func (f *fixture) resolve(node sqlparser.Expr) (expr.Expr, error) {
	if name, ok := node.(*sqlparser.ColName); ok && f.columns[name.Name.Lowered()] != nil {
		return f.columns[name.Name.Lowered()], nil
	}
	return nil, nil
}

func (f *fixture) compile(sql string) (expr.Expr, error) {
	statement, err := parser.Parse("SELECT " + sql)
	if err != nil {
		return nil, err
	}
	if query, ok := statement.(*sqlparser.Select); ok {
		if column, ok := query.GetColumns()[0].(*sqlparser.AliasedExpr); ok {
			return f.compiler.Compile(column.Expr)
		}
	}
	return nil, errors.New("not an expression")
}

func (f *fixture) eval(sql string, strict bool) (value.Value, error) {
	e, err := f.compile(sql)
	if err != nil {
		return value.Null, err
	}
	f.env.Strict = strict
	return e.Eval(&f.env)
}

func (f *fixture) columnType(sql string) (value.Type, error) {
	statement, err := parser.ParseStrictDDL("CREATE TABLE t (c " + sql + ")")
	if err != nil {
		return value.Type{}, err
	}
	return value.ColumnType(statement.(*sqlparser.CreateTable).TableSpec.Columns[0].Type, nil, f.compiler.Rules)
}

func (f *fixture) store(typeSQL, sql string, ignore bool) (value.Type, value.Value, error) {
	t, err := f.columnType(typeSQL)
	if err != nil {
		return t, value.Null, err
	}
	v, err := f.eval(sql, !ignore)
	if err == nil {
		v, err = t.Store(v, value.Target{Column: "c", NotNull: strings.HasSuffix(typeSQL, "NOT NULL"), Ignore: ignore})
	}
	return t, v, err
}

// show prints a result as the tables in testdata do.
func show(v value.Value, err error) string {
	var failure *sqlerr.Error
	var refusal *sqlerr.Refusal
	switch {
	case errors.As(err, &failure):
		return fmt.Sprintf("error %d", failure.Number)
	case errors.As(err, &refusal):
		return "refused: " + refusal.What
	case err != nil:
		return "failed: " + err.Error()
	case v.IsNull():
		return "NULL"
	}
	return showText(v.String())
}

func showText(text string) string {
	if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
		return fmt.Sprintf("x'%X'", text)
	}
	return "'" + text + "'"
}
