package fix

import (
	"strings"
	"unicode"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
)

// token is a token of a statement. Edits work on these and not on a syntax tree, to leave the user's spelling alone.
type token struct {
	parse.Token
	typed string // as it is written, with the space that follows
	depth int    // of the parentheses around it
}

func (t token) end() int { return int(t.Offset) + len(strings.TrimRightFunc(t.typed, unicode.IsSpace)) }

// tokens is a stretch of a statement.
type tokens []token

func tokensOf(text source.Text, profile *spec.Profile) (all tokens) {
	read, depth := parse.NewReader(text, profile).Rest(), 0
	for i, t := range read {
		end := len(text.SQL)
		if i+1 < len(read) {
			end = int(read[i+1].Offset)
		}
		if t.Is(")") {
			depth--
		}
		all = append(all, token{t, text.SQL[t.Offset:end], depth})
		if t.Is("(") {
			depth++
		}
	}
	return all
}

// String returns the stretch as it is written, on one line.
func (ts tokens) String() string {
	var sql strings.Builder
	for _, t := range ts {
		sql.WriteString(t.typed)
	}
	return scenario.OneLine(sql.String())
}

// at returns a token, or the zero one beyond either end.
func (ts tokens) at(i int) token {
	if i < 0 || i >= len(ts) {
		return token{}
	}
	return ts[i]
}

// find returns the place of the first of some words outside parentheses, or the stretch's length.
func (ts tokens) find(words ...string) int {
	for i, t := range ts {
		if t.depth < ts[0].depth || t.depth == ts[0].depth && t.Is(words...) {
			return i
		}
	}
	return len(ts)
}

func (ts tokens) has(words ...string) bool { return ts.find(words...) < len(ts) }

// split cuts at a word outside parentheses.
func (ts tokens) split(word string) (parts []tokens) {
	for len(ts) > 0 {
		n := ts.find(word)
		parts = append(parts, ts[:n])
		ts = ts[min(n+1, len(ts)):]
	}
	return parts
}

// group returns a pair of parentheses that opens at a place, with what is between them.
func (ts tokens) group(open int) tokens {
	for i := open + 1; i < len(ts) && ts[open].Is("("); i++ {
		if ts[i].depth == ts[open].depth {
			return ts[open : i+1]
		}
	}
	return nil
}

// items returns the members of a list in parentheses.
func (ts tokens) items() []tokens {
	if len(ts) < 2 {
		return nil
	}
	return ts[1 : len(ts)-1].split(",")
}

var clauseWords = []string{"FROM", "INTO", "SET", "WHERE", "GROUP", "HAVING", "ORDER", "LIMIT", "FOR", "LOCK", "UNION", "RETURNING"}

// clause returns a clause with its keyword, or nil.
func (ts tokens) clause(words ...string) tokens {
	start := ts.find(words...)
	if start >= len(ts)-1 {
		return nil
	}
	return ts[start : start+1+ts[start+1:].find(clauseWords...)]
}

// body returns a clause without its keyword.
func (ts tokens) body(word string) tokens {
	clause := ts.clause(word)
	return clause[min(1, len(clause)):]
}

// closed reports whether an expression has the same value for every row: it names no column.
func (ts tokens) closed() bool {
	for i, t := range ts {
		if t.Is("SELECT", "DEFAULT") || t.IsName() && !ts.at(i+1).Is("(") {
			return false
		}
	}
	return len(ts) > 0
}

func (ts tokens) variables() (names []string) {
	for _, t := range ts {
		if t.Kind == parse.Variable {
			names = append(names, strings.ToLower(t.Text))
		}
	}
	return names
}

// shape is equal for statements that differ only in their values, as one line of an application sends them.
func (ts tokens) shape() string {
	var words []string
	for _, t := range ts {
		word := strings.ToLower(t.Text)
		if t.Kind == parse.String || t.Kind == parse.Number || t.Kind == parse.Variable {
			word = "?"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func isPlain(r rune) bool {
	return r == '_' || r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r))
}

// quoted writes a name, in backticks if it needs them.
func quoted(name string) string {
	odd := func(r rune) bool { return !isPlain(r) }
	if strings.ContainsFunc(name, odd) || unicode.IsDigit(rune(name[0])) || !(parse.Token{Kind: parse.Word, Text: name}).IsName() {
		return parse.Quote(name)
	}
	return name
}
