package diagnose

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/spec"
)

// text is a statement as tokens. A logged statement may be cut or lack its values, so no parser can be asked for a
// tree; and its owner should know it again, so an edit keeps the spelling of the rest.
type text []word

type word struct {
	parse.Token
	spelling string // with the space after it
}

var lexingProfile = &spec.Profiles()[0]

// split reads a statement. It is not whole if it ends in a quote or a comment, or has what is no SQL.
func split(sql string, ansiQuotes bool) (t text, whole bool) {
	if ansiQuotes {
		sql = parse.Backticked(sql)
	}
	sql = scenario.OneLine(sql)
	reader := parse.NewReader(source.Text{SQL: sql}, lexingProfile)
	tokens, whole := reader.Rest(), reader.Err() == nil
	for i, token := range tokens {
		from, to := int(token.Offset), len(sql)
		if i == 0 {
			from = 0
		}
		if i+1 < len(tokens) {
			to = int(tokens[i+1].Offset)
		}
		w := word{token, sql[from:to]}
		if token.Kind == parse.String && !utf8.ValidString(token.Text) { // a driver has put bytes in quotes
			w.spelling = fmt.Sprintf(" x'%X' ", token.Text)
		}
		t = append(t, w)
	}
	if !whole && len(t) > 0 {
		t = t[:len(t)-1]
	}
	return t, whole
}

// textOf reads a statement that is known to be whole.
func textOf(sql string) text {
	t, _ := split(sql, false)
	return t
}

func (t text) String() string {
	var sql strings.Builder
	for _, w := range t {
		sql.WriteString(w.spelling)
	}
	return strings.TrimRight(sql.String(), "; ")
}

// at returns a token, or the zero one outside the text.
func (t text) at(i int) parse.Token {
	if i < 0 || i >= len(t) {
		return parse.Token{}
	}
	return t[i].Token
}

func (t text) inserts() bool { return t.at(0).Is("INSERT", "REPLACE") }

// until returns the place of the first of some keywords or symbols outside parentheses, of the parenthesis that
// closes one opened before, or of the end.
func (t text) until(from int, stops ...string) int {
	depth := 0
	for i := from; i < len(t); i++ {
		switch w := t[i]; {
		case depth == 0 && (w.Is(")") || w.Is(stops...)):
			return i
		case w.Is("("):
			depth++
		case w.Is(")"):
			depth--
		}
	}
	return len(t)
}

// has reports whether one of some keywords stands outside parentheses.
func (t text) has(keywords ...string) bool { return t.until(0, keywords...) < len(t) }

// span is the words from one place up to another.
type span struct{ from, to int }

// items splits a list at its commas, up to a closing parenthesis or one of some keywords.
func (t text) items(from int, stops ...string) (items []span) {
	stops = append(stops, ",")
	for {
		to := t.until(from, stops...)
		items = append(items, span{min(from, to), to})
		if !t.at(to).Is(",") {
			return items
		}
		from = to + 1
	}
}

// edit puts other SQL in the place of a span.
type edit struct {
	span
	sql string
}

// edited applies edits. Of two that overlap, it takes the one that starts first.
func (t text) edited(edits []edit) text {
	slices.SortStableFunc(edits, func(a, b edit) int { return a.from - b.from })
	var sql strings.Builder
	next := 0
	write := func(to int) {
		for ; next < to; next++ {
			sql.WriteString(t[next].spelling)
		}
	}
	for _, e := range edits {
		if e.from < next || e.from >= e.to {
			continue
		}
		write(e.from)
		sql.WriteString(e.sql)
		if strings.HasSuffix(t[e.to-1].spelling, " ") || t.at(e.to).Kind == parse.Word {
			sql.WriteByte(' ')
		}
		next = e.to
	}
	write(len(t))
	return textOf(sql.String())
}

// callAt returns the call of a function, if its name stands at a place.
func (t text) callAt(i int, name string) (call span, ok bool) {
	if !strings.EqualFold(t.at(i).Text, name) || !t.at(i+1).Is("(") {
		return call, false
	}
	call = span{i, t.until(i+2) + 1}
	if i >= 2 && t.at(i-1).Is(".") {
		call.from -= 2
	}
	return call, call.to <= len(t)
}

// withoutNamedConstants has v for each NAME_CONST('name', v), which is how a server prints a stored program's variable.
func (t text) withoutNamedConstants() text {
	var edits []edit
	for i := range t {
		if call, ok := t.callAt(i, "NAME_CONST"); ok && t.at(i+3).Is(",") {
			edits = append(edits, edit{call, t[i+4 : t.until(i+4, "COLLATE")].String()})
		}
	}
	if edits == nil {
		return t
	}
	return t.edited(edits)
}

// holeAt measures what stands for a value that the log doesn't show: a placeholder, a variable, a trigger's NEW.col,
// or bytes that a copy has garbled. It returns 0 for anything else.
func (t text) holeAt(i int) int {
	switch w := t.at(i); {
	case w.Is("?"), w.Kind == parse.Variable && !t.at(i-1).Is("INTO") && !t.at(i+1).Is(":=") && !t.receives(i):
		return 1
	case w.Kind == parse.String && utf8.ValidString(w.Text) && strings.ContainsRune(w.Text, utf8.RuneError):
		return 1
	case (w.Text == "NEW" || w.Text == "OLD" || strings.EqualFold(w.Text, "old")) && t.at(i+1).Is(".") && i+2 < len(t):
		return 3
	case w.Text == "new" && t.at(i+1).Is(".") && i+2 < len(t) && !t.has("AS"): // else it is the alias of an inserted row
		return 3
	}
	return 0
}

// inTrigger reports whether a statement reads a trigger's row.
func (t text) inTrigger() bool {
	for i := range t {
		if t.holeAt(i) > 1 {
			return true
		}
	}
	return false
}

// receives reports whether a variable is a later one of an INTO list.
func (t text) receives(i int) bool {
	for t.at(i-1).Is(",") && t.at(i-2).Kind == parse.Variable {
		i -= 2
	}
	return t.at(i - 1).Is("INTO")
}

var valueLists = regexp.MustCompile(`\( \?(?: , \?)* \)(?: , \( \?(?: , \?)* \))*`)

// shape is equal for statements that differ only in their values, the lengths of their lists, their layout, and where
// their results go.
func (t text) shape() string {
	var words []string
	for i := 0; i < len(t); i++ {
		switch w, hole := t[i], t.holeAt(i); {
		case hole > 0 || w.Kind == parse.String || w.Kind == parse.Number || w.Is("NULL", "TRUE", "FALSE"):
			words = append(words, "?")
			i = i + max(hole-1, 0)
		case w.Kind == parse.Variable, w.Is("INTO", ",") && t.at(i+1).Kind == parse.Variable && t.holeAt(i+1) == 0:
		case w.Is("_binary"), w.Is("-") && t.at(i-1).Is("(", ",", "="):
		default:
			words = append(words, strings.ToLower(w.Text))
		}
	}
	return valueLists.ReplaceAllString(strings.Join(words, " "), "(?)")
}

var bareName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_]*$`)

// quoted spells a name, in backticks if it needs them.
func quoted(name string) string {
	if bareName.MatchString(name) && (parse.Token{Kind: parse.Word, Text: name}).IsName() {
		return name
	}
	return parse.Quote(name)
}
