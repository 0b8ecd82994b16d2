package parse

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// Reader is a cursor over a statement's tokens. It keeps the first failure and from then on reads
// as if at the end, so a caller checks Err once, after reading.
type Reader struct {
	Text    source.Text
	Profile *spec.Profile

	tokens, hints []Token
	at            int
	err           error
}

// NewReader splits a statement into tokens.
func NewReader(text source.Text, profile *spec.Profile) *Reader {
	r := &Reader{Text: text, Profile: profile}
	r.tokens, r.hints, r.err = lex(text, &profile.Schema)
	for len(r.tokens) > 0 && r.tokens[len(r.tokens)-1].Is(";") {
		r.tokens = r.tokens[:len(r.tokens)-1]
	}
	r.checkNesting()
	return r
}

// Err returns the first failure, a *source.Error.
func (r *Reader) Err() error { return r.err }

// Pos returns a token's place in the file.
func (r *Reader) Pos(t Token) source.Pos { return r.Text.At(int(t.Offset)) }

// Fail records a failure at a token. A nil error is none, and one that has a place keeps it.
func (r *Reader) Fail(at Token, err error) {
	if r.err != nil || err == nil {
		return
	}
	if _, placed := errors.AsType[*source.Error](err); !placed {
		err = &source.Error{Pos: r.Pos(at), Err: err}
	}
	r.err = err
}

// Refuse records that a thing, named by a noun phrase, is not modelled.
func (r *Reader) Refuse(at Token, format string, args ...any) {
	r.Fail(at, sqlerr.Refuse(format, args...))
}

// Reject records the error that a server would answer with.
func (r *Reader) Reject(at Token, number int, format string, args ...any) {
	r.Fail(at, sqlerr.New(number, format, args...))
}

// Needs records a syntax error if the engine lacks a form that the statement uses.
func (r *Reader) Needs(at Token, form dialect.Syntax) {
	if slices.Contains(r.Profile.Schema.MissingSyntax, form) {
		r.Fail(at, fmt.Errorf("syntax error: %s has no %s", r.Profile.Name, form))
	}
}

// Expected records a syntax error at the next token.
func (r *Reader) Expected(what string) {
	r.Fail(r.Peek(), fmt.Errorf("syntax error: expected %s, found %s", what, describe(r.Peek())))
}

func describe(t Token) string {
	switch t.Kind {
	case End:
		return "the end of the statement"
	case Variable:
		t.Text = "@" + t.Text
	case Setting:
		t.Text = "@@" + t.Text
	}
	return fmt.Sprintf("%.40q", t.Text)
}

// Ahead returns the token n places after the next.
func (r *Reader) Ahead(n int) Token {
	if r.err != nil || r.at+n >= len(r.tokens) {
		return Token{Offset: int32(len(strings.TrimRight(r.Text.SQL, " \t\r\n")))}
	}
	return r.tokens[r.at+n]
}

// Peek returns the next token.
func (r *Reader) Peek() Token { return r.Ahead(0) }

// Next takes the next token.
func (r *Reader) Next() Token {
	t := r.Peek()
	r.at = min(r.at+1, len(r.tokens))
	return t
}

// Done reports whether nothing is left to read.
func (r *Reader) Done() bool { return r.Peek().Kind == End }

// Rest takes all the tokens that are left.
func (r *Reader) Rest() []Token {
	rest := r.tokens[r.at:]
	r.at = len(r.tokens)
	return rest
}

// Finish fails unless the statement ends here, and returns Err.
func (r *Reader) Finish() error {
	if r.startsAnother(r.Peek()) {
		r.Fail(r.Peek(), r.syntaxError(r.Peek()))
	} else if !r.Done() {
		r.Expected("the end of the statement")
	}
	return r.err
}

// match counts the tokens of the first phrase that comes next. A phrase is keywords and symbols with spaces between.
func (r *Reader) match(phrases []string) int {
next:
	for _, phrase := range phrases {
		n := 0
		for word := range strings.SplitSeq(phrase, " ") {
			if !r.Ahead(n).Is(word) {
				continue next
			}
			n++
		}
		return n
	}
	return 0
}

// Sees reports whether one of the phrases, such as "IF NOT EXISTS", comes next.
func (r *Reader) Sees(phrases ...string) bool { return r.match(phrases) > 0 }

// Accept takes the first of the phrases that comes next, if any does.
func (r *Reader) Accept(phrases ...string) bool {
	n := r.match(phrases)
	r.at += n
	return n > 0
}

// Expect takes one of the phrases, or fails.
func (r *Reader) Expect(phrases ...string) {
	if !r.Accept(phrases...) {
		r.Expected(strings.Join(phrases, " or "))
	}
}

// Name takes a name. What describes it for an error, as in "a column's name".
func (r *Reader) Name(what string) Token {
	if t := r.Peek(); t.Kind == Word && !t.IsName() {
		r.Fail(t, fmt.Errorf("syntax error: expected %s, found the reserved word %s (as a name it needs backticks)", what, t.Text))
	} else if !t.IsName() {
		r.Expected(what)
	}
	r.checkName(r.Peek())
	return r.Next()
}

// TableName takes a table's name, and drops that of its database.
func (r *Reader) TableName() Token {
	_, name := r.QualifiedName()
	return name
}

// QualifiedName takes a table's name, with that of its database if one stands before it.
func (r *Reader) QualifiedName() (database string, name Token) {
	name = r.Name("a table's name")
	if r.Accept(".") {
		return name.Text, r.Name("a table's name")
	}
	return "", name
}

// Value takes one word, name, string or number.
func (r *Reader) Value(what string) Token {
	if !slices.Contains([]Kind{Word, Name, String, Number}, r.Peek().Kind) {
		r.Expected(what)
	}
	return r.Next()
}

// Uint takes a whole number of at most so many bits.
func (r *Reader) Uint(bits int) uint64 {
	n, err := strconv.ParseUint(r.Peek().Text, 10, bits)
	if errors.Is(err, strconv.ErrRange) {
		r.Expected("a smaller number")
	} else if err != nil || r.Peek().Kind != Number {
		r.Expected("a whole number")
	}
	r.Next()
	return n
}

// Group takes a pair of parentheses and returns the tokens between them.
func (r *Reader) Group() []Token {
	r.Expect("(")
	inside := r.Until()
	r.Expect(")")
	return inside
}

// Until takes the tokens before the first of the keywords or symbols that is outside parentheses.
// It also stops before a parenthesis that it did not open.
func (r *Reader) Until(stops ...string) []Token {
	from := r.at
	for depth := 0; !r.Done(); r.at++ {
		switch t := r.Peek(); {
		case depth == 0 && (t.Is(")") || t.Is(stops...)):
			return r.tokens[from:r.at]
		case t.Is("("):
			depth++
		case t.Is(")"):
			depth--
		}
	}
	return r.tokens[from:r.at]
}

// over returns a Reader of some of the same statement's tokens.
func (r *Reader) over(tokens []Token) *Reader {
	return &Reader{Text: r.Text, Profile: r.Profile, tokens: tokens, err: r.err}
}

// End returns the offset just past a token.
func (r *Reader) End(t Token) int {
	l := lexer{text: r.Text, rules: &r.Profile.Schema, at: int(t.Offset), opened: -1}
	l.step()
	return l.at
}

// lastEnd returns the offset just past the token last taken.
func (r *Reader) lastEnd() int { return r.End(r.tokens[r.at-1]) }

// Source returns the text of the tokens that were last taken.
func (r *Reader) Source(tokens []Token) source.Text {
	if len(tokens) == 0 || r.err != nil {
		return source.Text{Pos: r.Pos(r.Peek())}
	}
	text := source.Text{SQL: r.Text.SQL[tokens[0].Offset:r.Peek().Offset], Pos: r.Pos(tokens[0])}
	again, _, _ := lex(text, &r.Profile.Schema)
	if len(again) > len(tokens) { // a semicolon, or the end of a version comment that began earlier
		text.SQL = text.SQL[:again[len(tokens)].Offset]
	}
	text.SQL = strings.TrimRight(text.SQL, " \t\r\n")
	return text
}

// UntilWord is Until for a keyword that CASE also uses, and passes over each CASE ... END.
func (r *Reader) UntilWord(stops ...string) []Token {
	from, cases := r.at, 0
	for {
		r.Until(append([]string{"CASE", "END", ";"}, stops...)...)
		switch t := r.Peek(); {
		case t.Is("CASE"):
			cases++
		case cases == 0 || t.Kind != Word:
			return r.tokens[from:r.at]
		case t.Is("END"):
			cases--
		}
		r.Next()
	}
}
