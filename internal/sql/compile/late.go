package compile

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// lateAssignment is one assignment of a SET, as it runs: it reads its value from the session as the statement found it,
// and then gives it to the session as it will be.
type lateAssignment struct {
	value  expr.Expr // nil if assign needs none
	assign func(v value.Value, to *expr.Session) ([]plan.Setting, error)
}

func assignAll(assignments []lateAssignment) func(*expr.Env) ([]plan.Setting, error) {
	return func(env *expr.Env) (all []plan.Setting, err error) {
		values := make([]value.Value, len(assignments))
		for i, a := range assignments {
			if a.value == nil {
				continue
			}
			if values[i], err = a.value.Eval(env); err != nil {
				return nil, err
			}
		}
		for i, a := range assignments {
			settings, err := a.assign(values[i], &env.Session)
			if err != nil {
				return nil, err
			}
			all = append(all, settings...)
		}
		return all, nil
	}
}

func (c *compiler) lateUserVariable(s *plan.Statement, at parse.Token, set *sqlparser.SetExpr) lateAssignment {
	if c.Err() != nil {
		return lateAssignment{}
	}
	name := expr.VariableName(set.Var)
	return lateAssignment{c.lateValue(s, at, set.Expr), func(v value.Value, to *expr.Session) ([]plan.Setting, error) {
		to.Variables = to.Variables.With(name, v)
		return nil, nil
	}}
}

// lateValue compiles a value of a SET that changes settings.
func (c *compiler) lateValue(s *plan.Statement, at parse.Token, node sqlparser.Expr) expr.Expr {
	if sub, ok := node.(*sqlparser.Subquery); ok { // as in (SELECT REPLACE(@@sql_mode, ...))
		query, _ := sub.Select.(*sqlparser.Select)
		fromDual := query != nil && sqlparser.String(sqlparser.TableExprs(query.From)) == "dual"
		if item, ok := sub.Select.GetColumns()[0].(*sqlparser.AliasedExpr); ok && fromDual {
			node = item.Expr
		}
	}
	if node == nil {
		return nil
	}
	exprs := expr.Compiler{Rules: &c.Profile.Values, Subquery: func(*sqlparser.Subquery, expr.SubqueryUse) (expr.Subquery, error) {
		return nil, sqlerr.Refuse("a subquery in a SET of session settings")
	}}
	e, err := exprs.Compile(node)
	c.Fail(at, err)
	reads := expr.ReadsOf(e)
	s.ReadsVariables = append(s.ReadsVariables, reads.Variables...)
	s.ReadsRowCount = s.ReadsRowCount || reads.RowCount
	s.ReadsLastInsertID = s.ReadsLastInsertID || reads.LastInsertID
	s.UsesUUID = s.UsesUUID || reads.UUID
	return e
}

// setSystemVariable reads an assignment, and adds to the statement what is known of it beforehand.
func (c *compiler) setSystemVariable(s *plan.Statement, within scope) lateAssignment {
	a := c.assignment(within)
	if c.Err() != nil {
		return lateAssignment{}
	}
	isLiteral := len(a.value) == 1 && a.value[0].Kind != parse.Variable && a.value[0].Kind != parse.Setting
	if isLiteral || c.options.Setup {
		settings := c.settingsOf(a)
		s.Settings = append(s.Settings, settings...)
		return lateAssignment{assign: func(_ value.Value, to *expr.Session) ([]plan.Setting, error) {
			if isLiteral {
				c.remember(a, &to.Settings)
			}
			return settings, nil
		}}
	}
	c.foretell(s, a)
	return lateAssignment{c.lateValue(s, a.value[0], c.Expr(a.value)), func(v value.Value, to *expr.Session) ([]plan.Setting, error) {
		settings, err := c.assignValue(a, v, to)
		if quoting := c.options.Quoting.After(s); a.name == "sql_mode" && quoting.After(&plan.Statement{Settings: settings}) != quoting {
			return nil, sqlerr.Refuse("switching ANSI_QUOTES by a variable")
		}
		return settings, err
	}}
}

// foretell notes what an assignment of an expression can set, and refuses a variable that no value would do for.
func (c *compiler) foretell(s *plan.Statement, a assignment) {
	fromVariable := slices.ContainsFunc(a.value, func(t parse.Token) bool { return t.Kind == parse.Variable })
	if a.name == "sql_mode" && !fromVariable {
		s.Settings = append(s.Settings, c.settingsOf(a)...)
		return
	}
	a.value = []parse.Token{{Text: "DEFAULT", Offset: a.value[0].Offset, Kind: parse.Word}}
	switch a.name {
	case "transaction_isolation", "tx_isolation":
		a.value[0].Text = "0"
		for level := spec.ReadUncommitted; level <= spec.Serializable; level++ {
			s.MaySet = append(s.MaySet, isolationSetting(a.within, level))
		}
	case "innodb_snapshot_isolation":
		s.MaySet = append(s.MaySet, plan.Setting{Name: plan.SnapshotIsolation, On: true})
	}
	c.settingsOf(a) // only for its refusals
}

// assignValue compiles an assignment again, with the value that its expression has given.
func (c *compiler) assignValue(a assignment, v value.Value, to *expr.Session) ([]plan.Setting, error) {
	known, _ := expr.AnyEnginesVariable(a.name)
	switch {
	case known.Kind == dialect.NumberVariable && (v.IsNull() || v.IsText()):
		return nil, sqlerr.New(1232, "Incorrect argument type to variable '%s'", a.name)
	case v.IsNull() && a.name != "character_set_results":
		return nil, sqlerr.New(1231, "Variable '%s' can't be set to the value of 'NULL'", a.name)
	}
	a.value = []parse.Token{{Text: v.String(), Offset: a.value[0].Offset, Kind: parse.String}}
	again := &compiler{parse.NewReader(c.Text, c.Profile), c.catalog, c.options, c.inside}
	settings := again.settingsOf(a)
	again.remember(a, &to.Settings)
	return settings, again.Err()
}

// remember lets a session read back the value of an assignment, which is one token.
func (c *compiler) remember(a assignment, in *expr.Settings) {
	v, known := c.Profile.Values.Variables.Find(a.name)
	if !known || v.Global || a.within == global {
		return
	}
	text := a.value[0].Text
	switch {
	case a.value[0].Is("DEFAULT"):
		text = v.Value
	case a.value[0].Is("NULL"):
		text = ""
	case v.Kind == dialect.SwitchVariable:
		text = expr.OnOrOff(slices.Contains([]string{"1", "on", "true"}, strings.ToLower(text)))
	case v.Name == "sql_mode":
		text = spelledModes(text)
	}
	*in = in.With(v, text)
}

// modeOrder has the modes in the order in which a server prints them.
var modeOrder = strings.Fields(`ANSI_QUOTES ONLY_FULL_GROUP_BY NO_DIR_IN_CREATE NO_AUTO_VALUE_ON_ZERO STRICT_TRANS_TABLES STRICT_ALL_TABLES
	NO_ZERO_IN_DATE NO_ZERO_DATE ERROR_FOR_DIVISION_BY_ZERO TRADITIONAL NO_AUTO_CREATE_USER NO_ENGINE_SUBSTITUTION`)

func spelledModes(text string) string {
	text = strings.ReplaceAll(strings.ToUpper(text), "TRADITIONAL",
		"STRICT_TRANS_TABLES,STRICT_ALL_TABLES,NO_ZERO_IN_DATE,NO_ZERO_DATE,ERROR_FOR_DIVISION_BY_ZERO,TRADITIONAL,NO_ENGINE_SUBSTITUTION")
	given := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' })
	return strings.Join(slices.DeleteFunc(slices.Clone(modeOrder), func(mode string) bool { return !slices.Contains(given, mode) }), ",")
}
