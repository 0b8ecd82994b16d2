package expr

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// function is a built-in function that evaluates all its arguments.
type function struct {
	least, most int // how many arguments it takes when called by name
	// texts picks the arguments whose collations decide that of the function's work and result.
	// Without it, or if they have none, that is the connection's.
	texts     func(args []Expr) []Expr
	subject   func(args []Expr) []Expr     // takes the place of texts where the subject decides the collation
	result    func(args []Expr) value.Type // a VarChar with no collation gets the function's
	eval      func(f *frame) value.Value
	compares  bool   // it looks for one of its texts in another
	takesNull bool   // otherwise a NULL argument makes the result NULL
	reads     *Reads // set if it reads or changes the session
	// compile is set, in place of all the above but the counts, for a function with a node of its own.
	compile func(c *Compiler, args []Expr) (Expr, error)
}

const many = math.MaxInt

func always(t value.Type) func([]Expr) value.Type { return func([]Expr) value.Type { return t } }

// Results.
var (
	signed    = always(value.Type{})
	unsigned  = always(value.Type{Unsigned: true})
	double    = always(value.Type{Kind: value.Double})
	date      = always(value.Type{Kind: value.Date})
	text      = always(value.Type{Kind: value.VarChar, Length: math.MaxUint16})
	rawBytes  = always(value.Type{Kind: value.VarChar, Length: math.MaxUint16, Collation: value.Binary, Derivation: value.Coercible})
	sameValue = func(args []Expr) value.Type { return args[0].Type() }
)

func allArgs(args []Expr) []Expr  { return args }
func firstArg(args []Expr) []Expr { return args[:1] }

var functions = func() map[string]function {
	all := map[string]function{
		"if":        {least: 3, most: 3, compile: func(c *Compiler, args []Expr) (Expr, error) { return c.choice(args, false) }},
		"ifnull":    {least: 2, most: 2, compile: (*Compiler).coalesce},
		"coalesce":  {least: 1, most: many, compile: (*Compiler).coalesce},
		"nullif":    {least: 2, most: 2, compile: (*Compiler).nullIf},
		"field":     {least: 2, most: many, compile: (*Compiler).field},
		"greatest":  {least: 2, most: many, compile: extremum(greater)},
		"least":     {least: 2, most: many, compile: extremum(less)},
		"any_value": {least: 1, most: 1, result: sameValue, eval: func(f *frame) value.Value { return f.args[0] }},
		"isnull": {least: 1, most: 1, result: signed, takesNull: true, eval: func(f *frame) value.Value {
			return value.Bool(f.args[0].IsNull())
		}},
		// The model has no clock, and any other session may run at any moment anyway.
		"sleep":     {least: 1, most: 1, result: signed, eval: func(*frame) value.Value { return value.Int(0) }},
		"row_count": rowCount, "found_rows": rowsFound, "last_insert_id": lastInsertID, "uuid": uuid,
		"version": {compile: func(c *Compiler, _ []Expr) (Expr, error) {
			v, _ := c.Rules.Variables.Find("version")
			return literal(value.Str(v.Value, value.DefaultCollation(c.Rules))), nil
		}},
	}
	for _, group := range []map[string]function{numberFunctions, stringFunctions, encodingFunctions, dateFunctions, timeFunctions, boundsTests} {
		maps.Copy(all, group)
	}
	return all
}()

var synonyms = map[string]string{
	"ceiling": "ceil", "power": "pow", "substr": "substring", "mid": "substring", "ucase": "upper", "lcase": "lower",
	"character_length": "char_length", "octet_length": "length", "sha": "sha1", "position": "locate",
	"current_date": "curdate", "utc_date": "curdate", "day": "dayofmonth",
}

// named compiles a call of a function by its name in lower case.
func (c *Compiler) named(name string, nodes ...sqlparser.Expr) (Expr, error) {
	fn, known := functions[cmp.Or(synonyms[name], name)]
	switch {
	case slices.Contains(c.Rules.MissingFunctions, name):
		return nil, sqlerr.New(1305, "FUNCTION %s does not exist", strings.ToUpper(name))
	case name == "regexp_like" && len(nodes) == 2:
		return c.regexp(nodes[0], nodes[1], false)
	case name == "mod" && len(nodes) == 2:
		return c.binary(&sqlparser.BinaryExpr{Operator: sqlparser.ModOp, Left: nodes[0], Right: nodes[1]})
	case name == "last_insert_id" && len(nodes) > 0:
		fn = setInsertID
	case !known:
		return nil, sqlerr.Refuse("the function %s()", strings.ToUpper(name))
	}
	args, err := c.compileAll(nodes...)
	switch {
	case err != nil:
		return nil, err
	case len(args) < fn.least || len(args) > fn.most:
		return nil, sqlerr.Refuse("%s() with %d argument(s)", strings.ToUpper(name), len(args))
	case fn.compile != nil:
		return fn.compile(c, args)
	}
	return c.apply(fn, args...)
}

func (c *Compiler) call(fn function, nodes ...sqlparser.Expr) (Expr, error) {
	args, err := c.compileAll(nodes...)
	if err != nil {
		return nil, err
	}
	return c.apply(fn, args...)
}

type call struct {
	operation
	fn      function
	rules   *dialect.ValueRules
	working value.Type // has the collation that the function works in
	dynamic []int      // the arguments whose values may bring a firmer one
}

func (c *Compiler) apply(fn function, args ...Expr) (Expr, error) {
	node := &call{operation: operation{fn.result(args), args}, fn: fn, rules: c.Rules}
	var texts []Expr
	if fn.subject != nil && c.Rules.SubjectDecidesCollation {
		texts = fn.subject(args)
	} else if fn.texts != nil {
		texts = fn.texts(args)
	}
	collate := value.Collate
	if fn.compares {
		collate = value.CollateToCompare
	}
	var err error
	if node.working, err = collate(typesOf(texts)...); err != nil {
		return nil, err
	}
	if node.working.Collation == nil {
		node.working.Collation, node.working.Derivation = value.DefaultCollation(c.Rules), value.Coercible
	}
	for i, arg := range args {
		if arg.Type().Kind == value.Dynamic && slices.Contains(texts, arg) {
			node.dynamic = append(node.dynamic, i)
		}
	}
	if node.of.Kind == value.VarChar && node.of.Collation == nil {
		node.of.Collation, node.of.Derivation = node.working.Collation, node.working.Derivation
		if len(node.dynamic) > 0 {
			node.of = value.Type{Kind: value.Dynamic}
		}
	}
	if fn.reads != nil {
		return node, nil
	}
	return fold(node), nil
}

func (c *call) Reads() Reads { return *cmp.Or(c.fn.reads, &Reads{}) }

func (c *call) Eval(env *Env) (value.Value, error) {
	args, err := evalAll(c.args, env)
	if err != nil || !c.fn.takesNull && slices.Contains(args, value.Null) {
		return value.Null, err
	}
	working := c.working
	for _, i := range c.dynamic {
		working.Meet(args[i])
	}
	f := &frame{call: c, env: env, args: args, rules: c.rules, collation: working.Collation}
	result := c.fn.eval(f)
	if f.err != nil {
		return value.Null, f.err
	}
	return result, nil
}

// frame is one evaluation of a call. Its methods convert arguments, and keep the first error.
type frame struct {
	call      *call
	env       *Env
	args      []value.Value
	rules     *dialect.ValueRules
	collation *value.Collation
	err       error
}

// fail returns NULL, and makes the call fail unless err is nil.
func (f *frame) fail(err error) value.Value {
	if f.err == nil {
		f.err = err
	}
	return value.Null
}

// warn returns NULL for a trouble that is an error only in a write.
func (f *frame) warn(number int, format string, args ...any) value.Value {
	if f.env.Strict {
		f.fail(sqlerr.New(number, format, args...))
	}
	return value.Null
}

// unsure returns NULL for a trouble that each engine treats in its own way in a write, where it is refused.
func (f *frame) unsure(what string) value.Value {
	if f.env.Strict {
		f.fail(sqlerr.Refuse("%s, in a write,", what))
	}
	return value.Null
}

func (f *frame) lost(loss value.Loss, as string, i int) {
	if f.env.Strict {
		f.fail(loss.Err(as, f.args[i], f.rules))
	}
}

func (f *frame) hasNumber() bool { return slices.ContainsFunc(f.args, isNumber) }

func (f *frame) number(i int) value.Value {
	n, loss := f.args[i].Number()
	f.lost(loss, "DOUBLE", i)
	return n
}

func (f *frame) float(i int) float64 {
	x, _ := f.number(i).Float()
	return x
}

// bits returns an argument as the 64 bits of an integer, signed or not.
func (f *frame) bits(i int) uint64 {
	n, loss := f.args[i].Integer()
	f.lost(loss, "INTEGER", i)
	return uint64(n.Int64())
}

// count returns an argument as a length or a position, saturated so that sums of two cannot overflow.
func (f *frame) count(i int) int {
	const limit = 1<<30 - 1
	n, loss := f.args[i].Integer()
	f.lost(loss, "INTEGER", i)
	if n.Sign() > 0 {
		return int(min(n.Counter(), limit))
	}
	return int(max(n.Int64(), -limit))
}

// countOr is count for an optional argument.
func (f *frame) countOr(i, otherwise int) int {
	if i >= len(f.args) {
		return otherwise
	}
	return f.count(i)
}

// text returns an argument in the function's collation.
func (f *frame) text(i int) string {
	s, ok := f.collation.Convert(f.args[i])
	if !ok && f.call.fn.subject != nil && f.rules.SubjectDecidesCollation {
		f.fail(sqlerr.New(3854, "Cannot convert %.128s to %s", f.args[i].Literal(), f.collation.Charset()))
	} else if !ok {
		f.fail(sqlerr.New(1267, "Illegal mix of collations (%s) and (%s)", f.collation.Name(), f.args[i].Collation().Name()))
	}
	return s
}

// str makes a result in the function's collation.
func (f *frame) str(s string) value.Value { return value.Str(s, f.collation) }

func integer(n int) value.Value { return value.Int(int64(n)) }

// IsBuiltIn reports whether a name in lower case is that of a function of this package.
func IsBuiltIn(name string) bool {
	_, known := functions[cmp.Or(synonyms[name], name)]
	return known
}
