// Package param puts the arguments of a prepared statement into its text, as the literals that mean to the engine
// what the parameters would. So the rest of the model, and every trace, has only plain SQL.
package param

import (
	"fmt"
	"math"
	"strings"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// Template is a statement, cut at its placeholders. It is immutable.
type Template struct {
	parts   []string
	uses    []use
	profile *spec.Profile
}

// use is what a placeholder's place makes of its argument.
type use uint8

const (
	asGiven use = iota
	asInteger
	asUnsigned
	asDecimal
	asDouble
	asLoneDouble // in arithmetic on parameters alone, where integers too become doubles
	asRowCount   // in a LIMIT
	asKey        // a whole item of ORDER BY or GROUP BY, which is a constant and never a column's number
)

// Prepare finds a statement's placeholders. One that cannot be read stays whole, and the compiler says what is wrong with it.
func Prepare(sql string, catalog *schema.Catalog, profile *spec.Profile) *Template {
	sql = strings.TrimSpace(strings.TrimRight(sql, "; \t\r\n"))
	t, from := &Template{profile: profile}, 0
	tokens := parse.NewReader(source.Text{SQL: sql}, profile).Rest()
	for i, token := range tokens {
		if !token.Is("?") {
			continue
		}
		t.parts = append(t.parts, sql[from:token.Offset])
		from = int(token.Offset) + 1
		if countsRows(tokens[:i]) {
			t.uses = append(t.uses, asRowCount)
		} else {
			t.uses = append(t.uses, asGiven)
		}
	}
	t.parts = append(t.parts, sql[from:])
	if profile.Values.TypesParameters && t.Count() > 0 {
		t.deriveTypes(catalog)
	}
	return t
}

// countsRows reports whether what follows some tokens is a number of a LIMIT clause.
func countsRows(before []parse.Token) bool {
	n := len(before)
	return n >= 1 && before[n-1].Is("LIMIT") || n >= 3 && before[n-3].Is("LIMIT") && before[n-1].Is(",", "OFFSET")
}

// Count returns the number of placeholders.
func (t *Template) Count() int { return len(t.uses) }

// Bind returns the statement as a server executes it with an argument for each placeholder.
// Its error is a *sqlerr.Error.
func (t *Template) Bind(args []value.Value) (string, error) {
	literals := make([]string, len(args))
	for i, arg := range args {
		cast, err := t.cast(arg, t.uses[i])
		if err != nil {
			return "", err
		}
		literals[i] = Literal(cast)
	}
	return t.Fill(literals), nil
}

// Sample returns the statement with arguments that suit their places, from which to learn its columns.
func (t *Template) Sample() string {
	literals := make([]string, t.Count())
	for i, u := range t.uses {
		literals[i] = "1"
		if u == asGiven || u == asKey {
			literals[i] = "NULL"
		}
	}
	return t.Fill(literals)
}

// Fill puts a literal in the place of each placeholder, as a client does that prepares nothing on the server.
func (t *Template) Fill(literals []string) string {
	text := []byte(t.parts[0])
	for i, literal := range literals {
		if len(text) > 0 && joins(text[len(text)-1]) {
			text = append(text, ' ')
		}
		text = append(text, literal...)
		after := t.parts[i+1]
		if after != "" && joins(after[0]) {
			text = append(text, ' ')
		}
		text = append(text, after...)
	}
	return string(text)
}

// joins reports whether a character could become one token with a literal beside it.
func joins(c byte) bool { return !strings.ContainsRune(" \t\r\n(),=<>+-*/", rune(c)) }

// Literal spells an argument. Bytes are never taken for a number, as a bare x'41' can be.
func Literal(v value.Value) string {
	switch {
	case !v.IsText():
		return v.Literal()
	case !utf8.ValidString(v.String()):
		return fmt.Sprintf("_binary x'%X'", v.String())
	case v.Collation() == value.Binary:
		return "_binary " + v.Literal()
	}
	return v.Literal()
}

func (t *Template) cast(arg value.Value, u use) (value.Value, error) {
	switch {
	case u == asRowCount:
		return t.rowCount(arg)
	case arg.IsNull() || u == asGiven:
		return arg, nil
	case u == asKey:
		return value.Str(arg.String(), value.DefaultCollation(&t.profile.Values)), nil
	case arg.IsText():
		return number(arg, u), nil
	case u == asLoneDouble:
		f, _ := arg.Float()
		return value.Real(f), nil
	}
	return arg, nil
}

// number casts text. Text that is no number stays, and the statement warns of it or fails.
func number(text value.Value, u use) value.Value {
	exact, loss := text.Exact()
	if loss != value.Clean {
		return text
	}
	if u == asDouble || u == asLoneDouble {
		f, _ := text.Float()
		return value.Real(f)
	}
	whole, loss := text.Integer()
	negative := strings.HasPrefix(whole.String(), "-")
	switch {
	case loss != value.Clean:
		return exact
	case u == asUnsigned && negative: // as a DECIMAL, it leaves no difference out of range
		return value.ParseDecimal(whole.String() + ".0")
	}
	return whole
}

func (t *Template) rowCount(arg value.Value) (value.Value, error) {
	if arg.IsNull() {
		return value.Int(0), nil
	}
	strict := t.profile.Values.TypesParameters && !arg.IsText()
	n, _ := arg.Integer()
	negative := strings.HasPrefix(n.String(), "-")
	switch {
	case strict && !arg.IsInteger():
		return n, sqlerr.New(1210, "Incorrect arguments to mysqld_stmt_execute")
	case strict && negative:
		return n, sqlerr.New(1690, "signed integer value is out of range in 'mysqld_stmt_execute'")
	case negative:
		return value.Uint(math.MaxUint64), nil
	}
	return n, nil
}
