package ddl

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

const maxColumns = 1017

// build checks an edited definition and makes its table.
func (e *editor) build(d *draft) {
	if len(d.Columns) > maxColumns {
		e.rejectAt(d.Columns[maxColumns].Pos, 1117, "a table has at most %d columns", maxColumns)
	}
	if e.Err() != nil {
		return
	}
	t := &schema.Table{
		Name: d.Name, AutoStart: d.AutoStart, Definition: d.Definition,
		RefuseUse: cmp.Or(d.Engine, d.Partitions, d.Unmodelled),
	}
	e.settleKeys(d)
	if e.Err() != nil {
		return
	}
	e.buildColumns(d, t)
	e.buildIndexes(d, t)
	for i, column := range t.Columns {
		e.buildExpressions(t, column, &d.Columns[i])
	}
	for _, check := range d.Checks {
		if compiled, err := e.compile(t, check.Expr); err != nil {
			t.RefuseWrite = cmp.Or(t.RefuseWrite, e.postpone(check.Pos, err))
		} else if !check.Unenforced {
			t.Checks = append(t.Checks, schema.Check{Name: check.Name, Expr: compiled})
		}
	}
	e.checkExpressions(d, t)
	if e.Err() == nil {
		t.Sum = fingerprint(t)
		d.table = t
	}
}

func (e *editor) buildColumns(d *draft, t *schema.Table) {
	for i, c := range d.Columns {
		if t.Column(c.Name) != nil {
			e.rejectAt(c.Pos, 1060, "the table %s has two columns named %s", t.Name, c.Name)
		}
		column := &schema.Column{ID: i, Name: c.Name, Type: c.Type, NotNull: c.NotNull, Invisible: c.Invisible}
		t.Columns = append(t.Columns, column)
		if !c.Auto {
			continue
		}
		_, nullDefault := c.Default.(*sqlparser.NullVal)
		switch kind := c.Type.Kind; {
		case kind == value.Float || kind == value.Double:
			t.RefuseUse = cmp.Or(t.RefuseUse, refusal(c.Pos, "AUTO_INCREMENT on the floating-point column %s", c.Name))
		case !c.Type.IsInteger():
			e.rejectAt(c.Pos, 1063, "the AUTO_INCREMENT column %s must be an integer", c.Name)
		case c.Default != nil && !nullDefault:
			e.rejectAt(c.Pos, 1067, "the AUTO_INCREMENT column %s cannot have a default", c.Name)
		case t.AutoColumn != nil:
			e.rejectAt(c.Pos, 1075, "a table has at most one AUTO_INCREMENT column")
		case t.RefuseUse == nil && !startsKey(d.Keys, c.Name):
			e.rejectAt(c.Pos, 1075, "the AUTO_INCREMENT column %s must be the first column of a key", c.Name)
		}
		t.AutoColumn = column
	}
}

func (e *editor) buildExpressions(t *schema.Table, column *schema.Column, c *schema.ColumnDefinition) {
	compile := func(node sqlparser.Expr) expr.Expr {
		if node == nil {
			return nil
		}
		compiled, err := e.compile(t, node)
		if err != nil {
			return &unmodelled{e.postpone(c.Pos, err), c.Type}
		}
		return compiled
	}
	column.OnUpdate, column.Generated = compile(c.OnUpdate), compile(c.Generated)
	if refused, ok := column.Generated.(*unmodelled); ok {
		// NULL stands in, so that a dump can still fill a table that nothing reads.
		t.RefuseUse = cmp.Or(t.RefuseUse, refused.err)
		column.Generated, column.NotNull = &expr.Constant{Of: c.Type}, false
	}
	if c.OnUpdate != nil && c.Type.Kind != value.Timestamp && c.Type.Kind != value.DateTime {
		e.rejectAt(c.Pos, 1294, "ON UPDATE needs a TIMESTAMP or DATETIME column, which %s is not", c.Name)
	}
	if c.Type.Kind == value.Timestamp && c.NotNull && e.rules.NullTimestampIsNow {
		column.ForNull = compile(now(c.Type))
	}
	column.Default = compile(c.Default)
	if constant, ok := column.Default.(*expr.Constant); ok {
		column.Default = e.storedDefault(c, constant.Value)
	}
}

// storedDefault converts a constant default to the column's type.
func (e *editor) storedDefault(c *schema.ColumnDefinition, v value.Value) expr.Expr {
	if v.IsNull() && c.NotNull { // a primary key made it so
		return nil
	}
	stored, err := c.Type.Store(v, value.Target{Column: c.Name})
	if err != nil && c.Type.IsTemporal() && (e.setup || !e.declaredHere(c.Pos)) && isZeroDate(v) {
		// A dump relaxes sql_mode to allow this.
		stored, err = c.Type.Zero(), nil
	}
	if rejected, ok := errors.AsType[*sqlerr.Error](err); ok {
		e.rejectAt(c.Pos, 1067, "invalid default for column %s: %s", c.Name, rejected.Message)
	} else if err != nil {
		return &unmodelled{e.postpone(c.Pos, err), c.Type}
	}
	return &expr.Constant{Value: stored, Of: c.Type}
}

func isZeroDate(v value.Value) bool {
	return strings.HasPrefix(v.String(), "0") && strings.Trim(v.String(), "0-:. ") == ""
}

// unmodelled is an expression that is refused only if it is ever evaluated.
type unmodelled struct {
	err error
	of  value.Type
}

func (u *unmodelled) Eval(*expr.Env) (value.Value, error) { return value.Null, u.err }
func (u *unmodelled) Type() value.Type                    { return u.of }

// compile compiles an expression over the table's row in slot 0.
func (e *editor) compile(t *schema.Table, node sqlparser.Expr) (expr.Expr, error) {
	compiler := expr.Compiler{Rules: &e.Profile.Values, Resolve: func(node sqlparser.Expr) (expr.Expr, error) {
		switch node := node.(type) {
		case *sqlparser.Variable:
			return nil, sqlerr.Refuse("a variable in a table's definition")
		case *sqlparser.ColName:
			if column := t.Column(node.Name.String()); column != nil {
				return &expr.Column{Place: column.ID, Of: column.Type}, nil
			}
			return nil, sqlerr.New(1054, "%s", noColumn(t.Definition, node.Name.String()))
		}
		return nil, nil
	}}
	return compiler.Compile(node)
}

func noColumn(d *schema.Definition, name string) string {
	names := make([]string, len(d.Columns))
	for i, c := range d.Columns {
		names[i] = c.Name
	}
	return fmt.Sprintf("the table %s has no column %s%s", d.Name, name, schema.DidYouMean(name, names))
}

// fingerprint covers all of a table that a later statement can observe, but no place in a file.
func fingerprint(t *schema.Table) digest.Sum {
	var h digest.Hasher
	add := func(facts ...any) { h.String(fmt.Sprintf("%#v", facts)) }
	d := t.Definition
	add(d.Name, d.Collation.Name(), d.AutoStart, d.Engine == nil, d.Partitions == nil, d.Unmodelled == nil)
	for _, c := range d.Columns {
		add(c.Name, c.Type.String(), c.Type.Width, c.NotNull, c.Auto, c.Invisible, c.Stored,
			sqlparser.String(c.Default), sqlparser.String(c.OnUpdate), sqlparser.String(c.Generated))
		if c.Type.SRID != nil {
			add(*c.Type.SRID)
		}
	}
	for _, k := range d.Keys {
		add(k.Name, k.Kind, k.Parts, k.Invisible, k.Hashed, k.Implied)
	}
	for _, index := range t.Indexes {
		add(index.Name)
	}
	for _, r := range d.References {
		add(r.Name, r.Parent, r.Columns, r.ParentColumns, r.OnDelete, r.OnUpdate)
	}
	for _, c := range d.Checks {
		add(c.Name, sqlparser.String(c.Expr), c.Unenforced)
	}
	for _, trigger := range d.Triggers {
		add(trigger.Name, trigger.Event, trigger.Before, trigger.Text.SQL, trigger.Modes)
	}
	return h.Sum()
}
