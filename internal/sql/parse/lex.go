package parse

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec/dialect"
)

// lexer splits a statement by the servers' lexical rules.
type lexer struct {
	text   source.Text
	rules  *dialect.SchemaRules
	at     int
	opened int // the offset of the version comment being read as SQL, or -1
	tokens []Token
	hints  []Token // the insides of optimizer-hint comments
	err    error
}

// lex returns the tokens up to the first error.
func lex(text source.Text, rules *dialect.SchemaRules) (tokens, hints []Token, err error) {
	l := lexer{text: text, rules: rules, opened: -1, tokens: make([]Token, 0, len(text.SQL)/4+4)}
	for l.at < len(text.SQL) && l.err == nil {
		l.step()
	}
	if l.opened >= 0 {
		l.fail(l.opened, "this comment is never closed")
	}
	return l.tokens, l.hints, l.err
}

func (l *lexer) fail(offset int, format string, args ...any) {
	if l.err == nil {
		l.err = source.Errorf(l.text.At(offset), format, args...)
	}
}

func (l *lexer) rest() string { return l.text.SQL[l.at:] }

// emit adds a token that takes up the next width bytes.
func (l *lexer) emit(kind Kind, text string, width int) {
	l.tokens = append(l.tokens, Token{text, int32(l.at), kind})
	l.at += width
}

func (l *lexer) last() Token {
	if len(l.tokens) == 0 {
		return Token{}
	}
	return l.tokens[len(l.tokens)-1]
}

func (l *lexer) step() {
	rest := l.rest()
	switch c := rest[0]; {
	case c == ' ' || '\t' <= c && c <= '\r':
		l.at++
	case c == '#' || strings.HasPrefix(rest, "--") && (len(rest) == 2 || rest[2] <= ' '):
		line, _, _ := strings.Cut(rest, "\n")
		l.at += len(line)
	case strings.HasPrefix(rest, "/*"):
		l.comment()
	case l.opened >= 0 && strings.HasPrefix(rest, "*/"):
		l.opened, l.at = -1, l.at+2
	case c == '\'' || c == '"':
		text, width := l.quoted(0)
		l.emit(String, text, width)
	case c == '`':
		text, width := l.quoted(0)
		if text == "" {
			l.fail(l.at, "a name cannot be empty")
		}
		l.emit(Name, text, width)
	case c == '@':
		l.variable()
	case wordLength(rest, false) > 0, c == '.' && digits(rest[1:]) > 0 && !l.touchesName():
		l.wordOrNumber()
	default:
		l.symbol()
	}
}

// touchesName reports whether a name ends just here, so that a dot qualifies it.
func (l *lexer) touchesName() bool {
	last := l.last()
	return last.Kind == Name && l.text.SQL[l.at-1] == '`' ||
		(last.Kind == Word || last.Kind == Name) && int(last.Offset)+len(last.Text) == l.at
}

func (l *lexer) comment() {
	body := l.rest()[2:]
	if version, width, ok := l.versionMark(body); ok && version <= l.rules.Version {
		l.opened, l.at = l.at, l.at+2+width
		return
	}
	inside, _, closed := strings.Cut(body, "*/")
	if !closed {
		l.fail(l.at, "this comment is never closed")
	}
	if strings.HasPrefix(inside, "+") && l.last().Is("SELECT", "INSERT", "REPLACE", "UPDATE", "DELETE") {
		l.hints = append(l.hints, Token{inside[1:], int32(l.at + 3), String})
	}
	l.at += len(inside) + 4
}

// versionMark reads what follows the /* of a version comment that is meant for this engine.
func (l *lexer) versionMark(body string) (version, width int, ok bool) {
	own := l.rules.MariaDBComments && strings.HasPrefix(body, "M!")
	if !own && !strings.HasPrefix(body, "!") {
		return 0, 0, false
	}
	width = strings.IndexByte(body, '!') + 1
	if n := min(digits(body[width:]), 6); n >= 5 {
		version, _ = strconv.Atoi(body[width : width+n])
		width += n
	}
	return version, width, own || !l.rules.MariaDBComments || version < 50700 || version > 99999
}

// quoted reads the quoted text that starts skip bytes ahead, and returns it with the bytes taken up in all.
func (l *lexer) quoted(skip int) (string, int) {
	rest := l.rest()
	quote, from := rest[skip], skip+1
	var unescaped []byte
	for i := from; i < len(rest); i++ {
		switch c := rest[i]; {
		case c == quote && (i+1 == len(rest) || rest[i+1] != quote):
			if unescaped == nil {
				return rest[from:i], i + 1
			}
			return string(append(unescaped, rest[from:i]...)), i + 1
		case c == quote:
			unescaped = append(unescaped, rest[from:i+1]...)
			i, from = i+1, i+2
		case c == '\\' && quote != '`' && i+1 < len(rest):
			unescaped = appendEscaped(append(unescaped, rest[from:i]...), rest[i+1])
			i, from = i+1, i+2
		}
	}
	l.fail(l.at+skip, "this %c is never closed", quote)
	return "", len(rest)
}

// appendEscaped appends what a backslash and c stand for.
func appendEscaped(text []byte, c byte) []byte {
	if c == '%' || c == '_' { // kept for LIKE
		return append(text, '\\', c)
	}
	if i := strings.IndexByte("0bnrtZ", c); i >= 0 {
		c = "\x00\b\n\r\t\x1a"[i]
	}
	return append(text, c)
}

func (l *lexer) variable() {
	rest, kind, skip := l.rest(), Variable, 1
	if strings.HasPrefix(rest, "@@") {
		kind, skip = Setting, 2
	}
	width := skip + wordLength(rest[skip:], true)
	name := rest[skip:width]
	if kind == Variable && width == 1 && len(rest) > 1 && strings.IndexByte("'\"`", rest[1]) >= 0 {
		name, width = l.quoted(1)
	} else if name == "" {
		l.fail(l.at, "a name must follow %s", rest[:skip])
	}
	l.emit(kind, name, width)
}

func (l *lexer) wordOrNumber() {
	rest := l.rest()
	word, number := wordLength(rest, false), numberLength(rest)
	afterDot := l.last().Is(".") && int(l.last().Offset) == l.at-1
	next := rest[word:]
	switch {
	case afterDot && word > 0:
		l.emit(Name, rest[:word], word)
	case number >= word:
		l.emit(Number, rest[:number], number)
	case word == 1 && strings.HasPrefix(next, "'") && strings.IndexByte("xXbB", rest[0]) >= 0:
		text, width := l.quoted(1)
		if alphabet := radixDigits(rest[0] | ' '); strings.Trim(text, alphabet) != "" || width != len(text)+3 {
			l.fail(l.at, "this literal may hold only the digits %s", alphabet)
		}
		l.emit(Number, rest[:width], width)
	case word == 1 && strings.HasPrefix(next, "'") && rest[0]|' ' == 'n':
		l.emit(Word, "_utf8", 1)
	case digits(rest) > 0 || !isASCII(rest[:word]), strings.HasPrefix(next, ".") && wordLength(next[1:], false) > 0:
		l.emit(Name, rest[:word], word)
	default:
		l.emit(Word, rest[:word], word)
	}
}

var longSymbols = []string{"<=>", "->>", "<=", ">=", "<>", "!=", "<<", ">>", "&&", "||", ":=", "->"}

func (l *lexer) symbol() {
	rest := l.rest()
	if strings.IndexByte("<>-!&|:", rest[0]) >= 0 {
		for _, symbol := range longSymbols {
			if strings.HasPrefix(rest, symbol) {
				l.emit(Symbol, symbol, len(symbol))
				return
			}
		}
	}
	switch r, width := utf8.DecodeRuneInString(rest); {
	case strings.ContainsRune("(),.;=<>+-*/%^~&|!?:{}", r):
		l.emit(Symbol, rest[:1], 1)
	case strings.HasPrefix(rest, `\N`):
		l.emit(Word, "NULL", 2)
	case r == utf8.RuneError && width == 1:
		l.fail(l.at, "the byte 0x%02X is not UTF-8: save the file as UTF-8", rest[0])
	case r == '\u00a0' || r == '\u202f':
		l.fail(l.at, "a no-break space (%U) is not a space in SQL: retype it", r)
	case strings.ContainsRune("‘’“”", r):
		l.fail(l.at, "the curly quote %c is not a quote in SQL: use '", r)
	default:
		l.fail(l.at, "unexpected character %q (%U)", r, r)
	}
}

// wordLength measures the bare name at the start of s, with or without dots in it.
func wordLength(s string, dots bool) int {
	for i, r := range s {
		switch {
		case 'a' <= r|' ' && r|' ' <= 'z', '0' <= r && r <= '9', r == '_', r == '$', dots && r == '.':
		case r < utf8.RuneSelf || !unicode.In(r, unicode.Letter, unicode.Mark, unicode.Number):
			return i
		}
	}
	return len(s)
}

// numberLength measures the number at the start of s.
func numberLength(s string) int {
	if len(s) > 2 && s[0] == '0' && (s[1] == 'x' || s[1] == 'b') {
		if n := len(s) - len(strings.TrimLeft(s[2:], radixDigits(s[1]))); n > 2 {
			return n
		}
	}
	n := digits(s)
	if strings.HasPrefix(s[n:], ".") {
		n += 1 + digits(s[n+1:])
	}
	if n > 0 && n+1 < len(s) && s[n]|' ' == 'e' {
		exponent := n + 1
		if s[exponent] == '+' || s[exponent] == '-' {
			exponent++
		}
		if more := digits(s[exponent:]); more > 0 {
			return exponent + more
		}
	}
	return n
}

func radixDigits(radix byte) string {
	if radix == 'b' {
		return "01"
	}
	return "0123456789ABCDEFabcdef"
}

func digits(s string) int {
	n := 0
	for n < len(s) && '0' <= s[n] && s[n] <= '9' {
		n++
	}
	return n
}

func isASCII(s string) bool { return utf8.RuneCountInString(s) == len(s) }
