package ddl

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// These reject definitions that the model could give a meaning, but that the engine does not take.

func (e *editor) checkDefault(c column) {
	if !e.rules.PlainDefaults || c.unmodelled != nil {
		return
	}
	if c.OnUpdate != nil && !isNowOf(c.OnUpdate, c.Type) {
		e.rejectAt(c.Pos, 1294, "ON UPDATE needs a TIMESTAMP or DATETIME column with as many digits of a second, which %s is not", c.Name)
	}
	if c.computed {
		return
	}
	switch node := c.Default.(type) {
	case nil, *sqlparser.NullVal:
	case *sqlparser.CurTimeFuncExpr:
		if !isNowOf(node, c.Type) {
			e.rejectAt(c.Pos, 1067, "the default %s does not suit the column %s, a %s", sqlparser.String(node), c.Name, c.Type.String())
		}
	case *sqlparser.Literal, *sqlparser.UnaryExpr, *sqlparser.IntroducerExpr, sqlparser.BoolVal:
		if kind := c.Type.Kind; kind == value.Text || kind == value.JSON || kind == value.Geometry {
			e.rejectAt(c.Pos, 1101, "the %s column %s takes a default only in parentheses", c.Type.Name(), c.Name)
		}
	default:
		e.rejectAt(c.Pos, 1064, "the default of column %s is an expression, so it needs parentheses", c.Name)
	}
}

func isNowOf(node sqlparser.Expr, t value.Type) bool {
	call, ok := node.(*sqlparser.CurTimeFuncExpr)
	return ok && call.Fsp == t.Scale && (t.Kind == value.Timestamp || t.Kind == value.DateTime)
}

func (e *editor) checkPrimaryKey(body declarations) {
	for _, key := range body.keys {
		if key.Kind != schema.PrimaryKey || !e.rules.NullInPrimaryKeyFails {
			continue
		}
		for _, c := range body.columns {
			_, nullDefault := c.Default.(*sqlparser.NullVal)
			inKey := slices.ContainsFunc(key.Parts, func(p schema.KeyPart) bool { return strings.EqualFold(p.Column, c.Name) })
			if inKey && (c.saysNull || nullDefault) && !c.Auto {
				e.rejectAt(c.Pos, 1171, "the column %s is in the primary key, so it cannot be NULL", c.Name)
			}
		}
	}
}

func (e *editor) checkExpressions(d *draft, t *schema.Table) {
	if !e.rules.PureExpressions {
		return
	}
	reads := func(node sqlparser.Expr, column string) bool {
		return slices.Contains(columnsIn(node), strings.ToLower(column))
	}
	readsAuto := func(node sqlparser.Expr) bool { return t.AutoColumn != nil && reads(node, t.AutoColumn.Name) }
	for _, c := range d.Columns {
		switch {
		case readsAuto(c.Default):
			e.rejectAt(c.Pos, 3768, "the default of column %s cannot read an AUTO_INCREMENT column", c.Name)
		case readsAuto(c.Generated):
			e.rejectAt(c.Pos, 3109, "the generated column %s cannot read an AUTO_INCREMENT column", c.Name)
		case readsClock(c.Generated):
			e.rejectAt(c.Pos, 3763, "the generated column %s cannot read the clock", c.Name)
		}
	}
	for _, check := range d.Checks {
		switch {
		case readsAuto(check.Expr):
			e.rejectAt(check.Pos, 3818, "the check %s cannot read an AUTO_INCREMENT column", check.Name)
		case readsClock(check.Expr):
			e.rejectAt(check.Pos, 3814, "the check %s cannot read the clock", check.Name)
		}
		for _, r := range d.References {
			changes := r.OnUpdate != schema.Restrict || r.OnDelete == schema.SetNull
			if changes && slices.ContainsFunc(r.Columns, func(column string) bool { return reads(check.Expr, column) }) {
				e.rejectAt(check.Pos, 3823, "the check %s cannot read a column that the foreign key %s changes", check.Name, r.Name)
			}
		}
	}
}

func readsClock(expression sqlparser.Expr) (found bool) {
	_ = sqlparser.Walk(func(node sqlparser.SQLNode) (bool, error) {
		switch node := node.(type) {
		case *sqlparser.CurTimeFuncExpr:
			found = true
		case *sqlparser.FuncExpr:
			found = found || slices.Contains([]string{"curdate", "current_date", "utc_date"}, node.Name.Lowered())
		}
		return true, nil
	}, expression)
	return found
}

func (e *editor) checkCheckNames(catalog *schema.Catalog) {
	if !e.rules.ChecksBelongToSchema {
		return
	}
	named := map[[2]string]bool{}
	for _, table := range catalog.Tables {
		for _, check := range table.Definition.Checks {
			name := [2]string{table.Definition.Database, check.Name}
			if named[name] {
				e.rejectAt(check.Pos, 3822, "two checks are named %s", check.Name)
			}
			named[name] = true
		}
	}
}
