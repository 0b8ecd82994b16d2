package scenario

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// tokenKind is as much of SQL's lexical grammar as it takes to find where a statement ends.
type tokenKind uint8

const (
	spaceToken   tokenKind = iota // within a line
	newlineToken                  // one line end
	commentToken                  // without its line end
	wordToken                     // a keyword, a number, a variable or a dotted name
	quotedToken                   // a string or a quoted name
	hintToken                     // an optimizer hint, whole
	versionToken                  // what opens a version comment, whose content is SQL
	symbolToken                   // any other character
	openToken                     // a quote or a comment that never ends
)

// sandboxMark ends the version number of the comment that opens a MariaDB dump. It speaks to the client alone.
const sandboxMark = `!999999\-`

// nextToken returns the token that a non-empty text starts with.
func nextToken(text string) (tokenKind, string) {
	switch c := text[0]; {
	case c == '\n':
		return newlineToken, text[:1]
	case c == '\'' || c == '"' || c == '`':
		return quoted(text, false)
	case c == '#', c == '-' && startsDashComment(text):
		return commentToken, firstLine(text)
	case c == '/' && strings.HasPrefix(text, "/*"):
		return slashStar(text)
	}
	if word := leading(text, isWordRune); word != "" {
		return wordToken, word
	}
	if space := leading(text, isSpace); space != "" {
		return spaceToken, space
	}
	_, size := utf8.DecodeRuneInString(text)
	return symbolToken, text[:size]
}

// startsDashComment follows MySQL, where 1--1 is a subtraction.
func startsDashComment(text string) bool {
	rest, dashes := strings.CutPrefix(text, "--")
	next, _ := utf8.DecodeRuneInString(rest)
	return dashes && (rest == "" || next == '\n' || isSpace(next))
}

func slashStar(text string) (tokenKind, string) {
	mark := strings.TrimPrefix(text[2:], "M")
	if strings.HasPrefix(mark, "!") && !strings.HasPrefix(mark, sandboxMark) {
		return versionToken, text[:len(text)-len(mark)+1]
	}
	end := strings.Index(text[2:], "*/")
	switch {
	case end < 0:
		return openToken, text
	case text[2] == '+':
		return hintToken, text[:end+4]
	}
	return commentToken, text[:end+4]
}

// quoted reads a string or a quoted name. The client's prompt for a later line of one has a quote of its own.
func quoted(text string, prompted bool) (tokenKind, string) {
	quote := text[0]
	for i := 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && quote != '`', c == quote && i+1 < len(text) && text[i+1] == quote:
			i++
		case c == '\n' && prompted:
			i += max(0, len(quotePromptAhead.FindString(text[i:]))-1)
		case c == quote:
			return quotedToken, text[:i+1]
		}
	}
	return openToken, text
}

// isSpace includes the no-break and zero-width spaces that come with text copied from a page.
func isSpace(r rune) bool {
	return r != '\n' && unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || r == '\ufeff'
}

func isWordRune(r rune) bool {
	return r == '_' || r == '$' || r == '@' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func leading(text string, in func(rune) bool) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, in))]
}

func trimSpace(text string) string { return strings.TrimFunc(text, isBlank) }

func isBlank(r rune) bool { return r == '\n' || isSpace(r) }

func firstLine(text string) string {
	line, _, _ := strings.Cut(text, "\n")
	return line
}

// blanked replaces each character by a space, so that what follows keeps its line and column.
func blanked(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || r == '\t' {
			return r
		}
		return ' '
	}, text)
}

// lookalikes are what word processors, web pages and input methods put in place of SQL's punctuation.
var lookalikes = map[string]string{
	"‘": "'", "’": "'", "‚": "'", "´": "'", "“": `"`, "”": `"`, "„": `"`,
	"–": "-", "—": "--", "−": "-", "；": ";", "，": ",", "（": "(", "）": ")", "：": ":", "＝": "=",
}

// tokenFault finds what cannot be meant in a token, and its offset. Previous is the word before the token.
func tokenFault(kind tokenKind, token, previous string) (int, error) {
	switch {
	case kind == openToken && token[0] == '/':
		return 0, errors.New("this comment has no closing */")
	case kind == openToken:
		return 0, fmt.Errorf("this quote has no closing %c", token[0])
	case kind == symbolToken && lookalikes[token] != "":
		return 0, fmt.Errorf("the typographic character %s (%U) is not SQL: type %s instead", token, []rune(token)[0], lookalikes[token])
	case token == "\x1b":
		return 0, errors.New("a terminal's escape code, as for colour, is not SQL: copy the text without it")
	case kind == symbolToken && token[0] < ' ':
		return 0, fmt.Errorf("control character %U: this is not a text file in UTF-8 or UTF-16", token[0])
	case kind == commentToken, utf8.ValidString(token), kind == quotedToken && strings.EqualFold(previous, "_binary"):
		return 0, nil
	}
	at := 0
	for at < len(token) {
		r, size := utf8.DecodeRuneInString(token[at:])
		if r == utf8.RuneError && size == 1 {
			break
		}
		at += size
	}
	return at, fmt.Errorf("byte 0x%02X is not UTF-8: the file's encoding looks like a legacy code page, such as Windows-1252; "+
		"save it as UTF-8, and dump binary columns with --hex-blob", token[at])
}

// OneLine returns the same SQL without comments, line breaks and runs of spaces.
// A line break in a string becomes its escape.
func OneLine(sql string) string {
	var line strings.Builder
	gap := false
	for sql != "" {
		kind, token := nextToken(sql)
		sql = sql[len(token):]
		switch {
		case kind == spaceToken, kind == newlineToken, kind == commentToken:
			gap = line.Len() > 0
			continue
		case kind == hintToken:
			token = strings.ReplaceAll(token, "\n", " ")
		case kind == quotedToken && token[0] != '`':
			token = breakEscapes.Replace(token)
		}
		if gap {
			line.WriteByte(' ')
		}
		line.WriteString(token)
		gap = false
	}
	return line.String()
}

var breakEscapes = strings.NewReplacer(`\\`, `\\`, "\\\n", `\n`, "\\\r", `\r`, "\n", `\n`, "\r", `\r`)
