package expr

import (
	"regexp"
	"sync/atomic"
	"unicode/utf8"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// match is LIKE or REGEXP.
type match struct {
	operation
	comparer value.Comparer
	matches  func(text, pattern string, under *value.Collation) (bool, error)
}

func (c *Compiler) match(left, right sqlparser.Expr) (*match, error) {
	args, err := c.compileAll(left, right)
	if err != nil {
		return nil, err
	}
	types := typesOf(args)
	for i, t := range types {
		if t.Kind == value.JSON {
			types[i], _ = value.Collate(t)
		} else if t.IsTemporal() || t.IsNumber() && t.Kind != value.Bit {
			types[i] = value.Type{Kind: value.VarChar, Collation: value.DefaultCollation(c.Rules), Derivation: value.Printed}
		}
	}
	comparer, err := value.NewComparer(types[0], types[1])
	return &match{operation: operation{args: args}, comparer: comparer.For(c.Rules)}, err
}

func (m *match) Eval(env *Env) (value.Value, error) {
	a, b, err := m.both(env)
	if err != nil || a.IsNull() || b.IsNull() {
		return value.Null, err
	}
	text, pattern, under, err := m.comparer.Texts(a, b)
	if err != nil {
		return value.Null, err
	}
	matches, err := m.matches(text, pattern, under)
	return value.Bool(matches), err
}

// Escape returns the escape character of a LIKE.
func (c *Compiler) Escape(n *sqlparser.ComparisonExpr) (rune, error) {
	if n.Escape == nil {
		return '\\', nil
	}
	e, err := c.Compile(n.Escape)
	if err != nil {
		return 0, err
	}
	escape, constant := e.(*Constant)
	switch {
	case !constant:
		return 0, sqlerr.Refuse("an ESCAPE that is not a constant")
	case escape.Value.String() == "" && c.Rules.EmptyEscapeIsNone:
		return value.NoEscape, nil
	case escape.Value.IsNull() || escape.Value.String() == "":
		return '\\', nil
	case utf8.RuneCountInString(escape.Value.String()) > 1:
		return 0, sqlerr.New(1210, "Incorrect arguments to ESCAPE")
	}
	r, _ := utf8.DecodeRuneInString(escape.Value.String())
	return r, nil
}

func (c *Compiler) like(n *sqlparser.ComparisonExpr) (Expr, error) {
	m, err := c.match(n.Left, n.Right)
	if err != nil {
		return nil, err
	}
	escape, err := c.Escape(n)
	if err != nil {
		return nil, err
	}
	m.matches = func(text, pattern string, under *value.Collation) (bool, error) {
		return under.Like(text, pattern, escape), nil
	}
	return c.negatedIf(n.Operator == sqlparser.NotLikeOp, fold(m)), nil
}

var (
	// Go's regular expressions lack word brackets and collating elements, and take these for plain sets.
	bracketForms = regexp.MustCompile(`\[[.=]|\[:[<>]:\]`)
	// What POSIX lacks or reads otherwise, and bytes that it would take one at a time.
	perlForms = regexp.MustCompile(`\\[[:alnum:]]|\(\?|[*+?}]\?|\[[^\]]*\\|[^[:ascii:]]|^$|\|\||^\||\|$`)
	// What ICU rejects or takes for an operation on sets: no pattern, a brace that is no count, && and -- in brackets.
	setForms = regexp.MustCompile(`^$|(?:^|[^\\pP])\{(?:\D|[\d,]*(?:[^\d,}]|$))|\[[^\]]*(?:&&|--|\[[^:])`)
	// Classes and anchors on which the libraries part once text has more than ASCII on one line.
	classForms = regexp.MustCompile(`\\[[:alpha:]]|\[:|\$`)
	plainText  = regexp.MustCompile(`^[\t -~]*$`)
)

func (c *Compiler) regexp(left, right sqlparser.Expr, negated bool) (Expr, error) {
	m, err := c.match(left, right)
	if err != nil {
		return nil, err
	}
	if e := c.doomedByBytes(m.args); e != nil {
		return e, nil
	}
	posix, icu := c.Rules.PosixRegexp, c.Rules.UnicodeRegexp
	var last atomic.Pointer[regexp.Regexp] // the pattern seldom changes from row to row
	m.matches = func(text, pattern string, under *value.Collation) (_ bool, err error) {
		source := pattern
		if under.IgnoresCase() {
			source = "(?i)" + pattern
		}
		compiled := last.Load()
		if compiled == nil || compiled.String() != source {
			compiled, err = regexp.Compile(source)
			if err != nil || bracketForms.MatchString(pattern) || posix && perlForms.MatchString(pattern) || icu && setForms.MatchString(pattern) {
				return false, sqlerr.Refuse("the regular expression %q", pattern)
			}
			last.Store(compiled)
		}
		if !plainText.MatchString(text) && (posix || under == value.Binary || classForms.MatchString(pattern)) {
			return false, sqlerr.Refuse("the regular expression %q on text that is not printable ASCII", pattern)
		}
		return compiled.MatchString(text), nil
	}
	return c.negatedIf(negated, fold(m)), nil
}
