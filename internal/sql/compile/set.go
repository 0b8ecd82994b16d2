package compile

import (
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// scope is for whom a setting is set.
type scope uint8

const (
	session scope = iota
	unsaid        // @@name: the session, but only its next transaction for a transaction's characteristics
	global
)

// set reads a SET statement after its first word.
func (c *compiler) set() *plan.Statement {
	first := c.Peek()
	if c.Sees("STATEMENT", "PASSWORD", "ROLE", "DEFAULT ROLE", "RESOURCE GROUP") {
		c.Refuse(first, "SET %s", strings.ToUpper(first.Text))
	}
	if c.Sees("TRANSACTION") || c.Ahead(1).Is("TRANSACTION") {
		return c.setTransaction()
	}
	s, variables, within := noEffect(), &sqlparser.Set{}, session
	var late []lateAssignment
	for more := true; more; more = c.Accept(",") {
		switch {
		case c.Accept("NAMES", "CHARACTER SET", "CHARSET"):
			c.connectionText(c.Value("a character set"))
			if c.Accept("COLLATE") {
				c.connectionText(c.Value("a collation"))
			}
		case c.Peek().Kind == parse.Variable:
			c.setVariable(variables)
		default:
			within = c.scope(within)
			late = append(late, c.setSystemVariable(s, within))
		}
	}
	if len(variables.Exprs) > 0 && (len(late) == 0 || c.options.Setup && len(s.Settings) == 0) {
		return c.plan(parse.Query{AST: variables})
	}
	for _, set := range variables.Exprs {
		late = append(late, c.lateUserVariable(s, first, set))
	}
	if len(late) > 0 {
		s.Late = assignAll(late)
	}
	return s
}

func (c *compiler) setVariable(variables *sqlparser.Set) {
	target, tokens := c.Target(), c.Until(",")
	// A dump saves a setting only to put it back, and a set-up's variables end with it.
	if c.options.Setup && len(tokens) == 1 && tokens[0].Kind == parse.Setting {
		return
	}
	variables.Exprs = append(variables.Exprs, &sqlparser.SetExpr{Var: target, Expr: c.Expr(tokens)})
}

// scope takes a scope's keyword, which holds until the next.
func (c *compiler) scope(last scope) scope {
	switch {
	case c.Accept("GLOBAL", "PERSIST", "PERSIST_ONLY"):
		return global
	case c.Accept("SESSION", "LOCAL"):
		return session
	}
	return last
}

func (c *compiler) setTransaction() *plan.Statement {
	at, within := c.Peek(), c.scope(unsaid)
	if within == global {
		c.Refuse(at, "SET GLOBAL TRANSACTION (the directive \"-- isolation:\" sets every session's level)")
	}
	c.Expect("TRANSACTION")
	s := noEffect()
	for more := true; more; more = c.Accept(",") {
		switch {
		case c.Sees("READ"):
			s.Settings = append(s.Settings, readOnlySetting(within, c.readOnly()))
		case c.Accept("ISOLATION LEVEL"):
			s.Settings = append(s.Settings, isolationSetting(within, c.isolationLevel()))
		default:
			c.Expected("ISOLATION LEVEL, READ ONLY or READ WRITE")
		}
	}
	return s
}

func (c *compiler) isolationLevel() spec.Isolation {
	for level := spec.ReadUncommitted; level <= spec.Serializable; level++ {
		if c.Accept(level.String()) {
			return level
		}
	}
	c.Expected("READ UNCOMMITTED, READ COMMITTED, REPEATABLE READ or SERIALIZABLE")
	return 0
}

func isolationSetting(within scope, level spec.Isolation) plan.Setting {
	if within == unsaid {
		return plan.Setting{Name: plan.NextIsolation, Isolation: level}
	}
	return plan.Setting{Name: plan.SessionIsolation, Isolation: level}
}

func readOnlySetting(within scope, on bool) plan.Setting {
	if within == unsaid {
		return plan.Setting{Name: plan.NextReadOnly, On: on}
	}
	return plan.Setting{Name: plan.SessionReadOnly, On: on}
}

// assignment is "name = value" for a setting.
type assignment struct {
	at     parse.Token
	name   string // in lower case
	within scope
	value  []parse.Token
}

// assignment reads one assignment to a system variable.
func (c *compiler) assignment(within scope) assignment {
	a := assignment{at: c.Peek(), within: within}
	if a.at.Kind == parse.Setting {
		a.name, a.within = settingName(c.Next())
	} else {
		a.name = strings.ToLower(c.Name("a setting or a user variable").Text)
	}
	c.Expect("=", ":=")
	a.value = c.Until(",")
	if len(a.value) == 0 {
		c.Expected("a value")
	}
	return a
}

// settingsOf returns what an assignment means to the model, which is often nothing.
func (c *compiler) settingsOf(a assignment) []plan.Setting {
	if !c.options.Setup { // another engine's dump may be the set-up
		c.Fail(a.at, expr.CheckSetting(a.name, &c.Profile.Values))
	}
	if slices.Contains(connectionSettings, a.name) {
		c.connectionText(a.value[0])
	}
	switch {
	case a.within == global && c.options.Setup && isHarmless(a.name):
	case a.within == global:
		c.Refuse(a.at, "SET GLOBAL %s", a.name)
	case isServerWide(a.name) && !c.options.Setup:
		c.Refuse(a.at, "setting %s, which no session has its own of,", a.name)
	case strings.HasSuffix(a.name, "lock_wait_timeout") && a.value[0].Text == "0" && c.Profile.Schema.WaitSeconds && !c.options.Setup:
		c.Refuse(a.at, "%s = 0, which fails every wait at once,", a.name)
	case isHarmless(a.name) && !slices.ContainsFunc(a.value, func(t parse.Token) bool { return t.Is("SELECT", ":=") }):
	default:
		return c.meaning(a)
	}
	return nil
}

// settingName splits @@scope.name.
func settingName(t parse.Token) (string, scope) {
	name := strings.ToLower(t.Text)
	switch prefix, rest, _ := strings.Cut(name, "."); prefix {
	case "session", "local":
		return rest, session
	case "global", "persist", "persist_only":
		return rest, global
	}
	return name, unsaid
}
