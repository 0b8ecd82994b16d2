package compile

import (
	"maps"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

const keepZero = "NO_AUTO_VALUE_ON_ZERO"

// checkingModes decide which statements fail.
var checkingModes = []struct {
	name string
	mode expr.Modes
}{
	{"STRICT_TRANS_TABLES", expr.StrictMode}, {"NO_ZERO_DATE", expr.NoZeroDate}, {"NO_ZERO_IN_DATE", expr.NoZeroInDate},
	{"ERROR_FOR_DIVISION_BY_ZERO", expr.DivisionErrors}, {"ONLY_FULL_GROUP_BY", expr.FullGroupBy},
}

// sqlMode reads a new sql_mode, which may be made from the old one. The modes that it leaves alone are those on
// which its values for an old mode with none and for one with all differ.
func (c *compiler) sqlMode(a assignment) (settings []plan.Setting) {
	every := keepZero
	if c.options.Quoting != AlwaysStrings {
		every += "," + ansiQuotes
	}
	for _, m := range checkingModes {
		every += "," + m.name
	}
	alone := c.modeAfter(a, "")
	if strings.Contains(strings.ToUpper(alone), "NO_AUTO_CREATE_USER") && !c.options.Setup {
		c.Needs(a.value[0], dialect.AutoCreateUser)
	}
	least, most := modesIn(alone), modesIn(c.modeAfter(a, every))
	for _, name := range slices.Sorted(maps.Keys(most)) {
		if !modesIn(every)[name] {
			c.Refuse(a.at, "sql_mode with %s", name)
		}
	}
	if least[keepZero] == most[keepZero] {
		settings = append(settings, plan.Setting{Name: plan.KeepZeroID, On: most[keepZero]})
	}
	if c.options.Quoting != AlwaysStrings && least[ansiQuotes] == most[ansiQuotes] {
		settings = append(settings, plan.Setting{Name: plan.ANSIQuotes, On: most[ansiQuotes]})
	}
	usual := modesIn(c.Profile.Schema.SQLMode)
	for _, m := range checkingModes {
		if least[m.name] == most[m.name] {
			settings = append(settings, plan.Setting{Name: plan.SwitchModes, Modes: m.mode, On: most[m.name] != usual[m.name]})
		}
	}
	return settings
}

// modeAfter evaluates an assignment to sql_mode, given the value before.
func (c *compiler) modeAfter(a assignment, before string) string {
	switch t := a.value[0]; {
	case c.restoresSaved(a), t.Is("DEFAULT"):
		return c.Profile.Schema.SQLMode
	case len(a.value) == 1 && (t.Kind == parse.Word || t.Kind == parse.Name):
		return t.Text
	}
	node := c.Expr(a.value)
	if sub, ok := node.(*sqlparser.Subquery); ok { // as in (SELECT REPLACE(@@sql_mode, ...))
		if item, ok := sub.Select.GetColumns()[0].(*sqlparser.AliasedExpr); ok {
			node = item.Expr
		}
	}
	if node == nil {
		return ""
	}
	exprs := expr.Compiler{Rules: &c.Profile.Values}
	exprs.Resolve = func(n sqlparser.Expr) (expr.Expr, error) {
		switch v, _ := n.(*sqlparser.Variable); {
		case v == nil || v.Scope == sqlparser.VariableScope || !v.Name.EqualString("sql_mode"):
			return nil, nil
		case v.Scope == sqlparser.GlobalScope:
			return exprs.Compile(sqlparser.NewStrLiteral(c.Profile.Schema.SQLMode))
		}
		return exprs.Compile(sqlparser.NewStrLiteral(before))
	}
	e, _ := exprs.Compile(node)
	constant, ok := e.(*expr.Constant)
	if !ok || !constant.Value.IsText() {
		c.Refuse(a.value[0], "setting sql_mode to anything but constant text, or text made from @@sql_mode")
		return ""
	}
	return constant.Value.String()
}

// modesIn spells out a sql_mode, without the modes that change nothing here.
func modesIn(text string) map[string]bool {
	modes := map[string]bool{}
	for mode := range strings.SplitSeq(strings.ToUpper(text), ",") {
		mode = strings.TrimSpace(mode)
		switch mode {
		case "", "NO_ENGINE_SUBSTITUTION", "NO_AUTO_CREATE_USER", "NO_DIR_IN_CREATE":
		case "STRICT_ALL_TABLES":
			modes["STRICT_TRANS_TABLES"] = true
		case "TRADITIONAL":
			maps.Copy(modes, modesIn("STRICT_TRANS_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO"))
		default:
			modes[mode] = true
		}
	}
	return modes
}
