// Package parse reads one SQL statement as the chosen engine would.
//
// Queries and expressions go to vitess's parser, respelt where it and the servers disagree. The
// statements that its grammar knows only in part, such as DDL and SET, are read token by token
// through a Reader, which also gives every complaint its exact place.
package parse

import (
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Kind is a token's lexical class.
type Kind uint8

// The kinds of token.
const (
	End      Kind = iota // past the last token
	Word                 // a keyword or a bare name
	Name                 // a name that cannot be a keyword: in backticks, or next to a dot
	String               // in single or double quotes
	Number               // also a hexadecimal or bit literal
	Variable             // @name
	Setting              // @@name or @@scope.name
	Symbol
)

// Token is one word, literal or operator of a statement.
type Token struct {
	Text   string // without quotes, escapes and leading @s
	Offset int32  // in bytes from the statement's start
	Kind   Kind
}

// Is reports whether the token is one of the keywords or symbols, in any letter case.
func (t Token) Is(words ...string) bool {
	if t.Kind != Word && t.Kind != Symbol {
		return false
	}
	for _, word := range words {
		if len(word) == len(t.Text) && strings.EqualFold(word, t.Text) {
			return true
		}
	}
	return false
}

// IsName reports whether the token can name a table, a column or an index.
func (t Token) IsName() bool { return t.Kind == Name || t.Kind == Word && !reserved(t.Text) }

// String spells the token as SQL.
func (t Token) String() string {
	switch t.Kind {
	case Name:
		return Quote(t.Text)
	case String:
		return "'" + stringEscapes.Replace(t.Text) + "'"
	case Variable:
		return "@" + Quote(t.Text)
	case Setting:
		return "@@" + t.Text
	}
	return t.Text
}

var stringEscapes = strings.NewReplacer(`\`, `\\`, `'`, `''`)

// Quote puts a name in backticks.
func Quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// Bare spells a table's alias or an index's name, in backticks only if it needs them.
func Bare(name string) string {
	plain := isASCII(name) && digits(name) == 0 && wordLength(name, false) == len(name) && (!reserved(name) || name == "PRIMARY")
	if plain {
		return name
	}
	return Quote(name)
}

// Locate returns the place of the first name, keyword or variable in the text that is spelt like
// name, in any letter case; or else the place of the text. The name may be qualified, as in "t.c".
func Locate(text source.Text, name string) source.Pos {
	tokens, _, _ := lex(text, &spec.Profiles()[0].Schema)
	parts := strings.Split(name, ".")
	for i, token := range tokens {
		if token.Kind == String {
			continue
		}
		if strings.EqualFold(token.Text, strings.TrimLeft(name, "@")) || spells(tokens[i:], parts) {
			return text.At(int(token.Offset))
		}
	}
	return text.Pos
}

// spells reports whether the tokens start with the parts of a qualified name.
func spells(tokens []Token, parts []string) bool {
	for i, part := range parts {
		if 2*i >= len(tokens) || !strings.EqualFold(tokens[2*i].Text, part) || i > 0 && !tokens[2*i-1].Is(".") {
			return false
		}
	}
	return true
}
