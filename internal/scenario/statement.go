package scenario

import (
	"regexp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
)

// body is the SQL of a statement or a condition, as it is being read.
type body struct {
	sql      strings.Builder
	start    source.Pos
	endLine  int
	first    string // the first token, in upper case
	previous string // the last token, if it is a word

	comments []item
	inner    int // how many of the comments have SQL after them

	parentheses int
	blocks      int // open CASEs, and the blocks, IFs and loops of a stored program
	inVersion   bool
	header      bool // a CREATE has not yet said what it creates
	program     bool // it defines one, or is a loop
	labelled    bool // the last token was a colon
}

func (s *splitter) statement() error {
	b, _, err := s.readBody(false)
	if err == nil {
		s.emitBody(statementItem, b)
	}
	return err
}

// condition reads from an IF or an ELSEIF through its THEN.
func (s *splitter) condition(kind itemKind, keywordSize int) error {
	start := s.pos()
	s.at += keywordSize
	b, sawThen, err := s.readBody(true)
	switch {
	case err != nil:
		return err
	case !sawThen:
		return source.Errorf(start, "this IF has no THEN")
	case b.first == "":
		return source.Errorf(start, "this IF has no condition")
	}
	s.emitBody(kind, b)
	return nil
}

func (s *splitter) emitBody(kind itemKind, b *body) {
	// Under another delimiter, a semicolon may come just before it.
	if sql := strings.TrimRight(b.sql.String(), "; \t\n"); sql != "" {
		s.emit(kind, source.Text{SQL: sql, Pos: b.start}, b.endLine)
	}
	for i := range b.inner {
		b.comments[i].place = insideStatement
	}
	s.items = append(s.items, b.comments...)
}

// readBody reads to the end of a statement, or through the THEN of a condition.
func (s *splitter) readBody(toThen bool) (b *body, sawThen bool, err error) {
	b = &body{}
	for s.at < len(s.text) {
		if end := s.terminator(); end != "" && !b.holds(end) {
			b.endLine = s.pos().Line
			s.at += len(end)
			break
		}
		if strings.HasPrefix(s.rest(), `\c`) { // the client's way to abandon a statement
			s.at, s.label = s.at+len(`\c`), ""
			return &body{}, false, nil
		}
		kind, token := s.token(b)
		if at, err := tokenFault(kind, token, b.previous); err != nil {
			s.at += at
			return nil, false, &source.Error{Pos: s.pos(), Err: err}
		}
		if toThen && b.parentheses == 0 && b.blocks == 0 && !b.inVersion && strings.EqualFold(token, "THEN") {
			b.endLine = s.pos().Line
			s.at += len(token)
			return b, true, nil
		}
		if kind == newlineToken && s.endsWithLine(b) {
			break
		}
		if err := s.consume(b, kind, token); err != nil {
			return nil, false, err
		}
	}
	if b.inVersion {
		return nil, false, source.Errorf(b.start, "a version comment in this statement has no closing */")
	}
	return b, false, nil
}

// holds reports whether a semicolon belongs to the statement, and so doesn't end it.
func (b *body) holds(terminator string) bool {
	return terminator == ";" && (b.inVersion || b.program && b.blocks > 0)
}

func (s *splitter) token(b *body) (tokenKind, string) {
	if b.inVersion && strings.HasPrefix(s.rest(), "*/") {
		return symbolToken, "*/"
	}
	if s.prompted && strings.ContainsAny(s.rest()[:1], "'\"`") {
		return quoted(s.rest(), true)
	}
	return s.beforeDelimiter()
}

// beforeDelimiter returns the next token, which a delimiter such as $$ cuts short.
func (s *splitter) beforeDelimiter() (tokenKind, string) {
	rest := s.rest()
	if s.delimiter != ";" {
		for i, r := range rest {
			if i > 0 && strings.HasPrefix(rest[i:], s.delimiter) {
				return wordToken, rest[:i]
			}
			if !isWordRune(r) {
				break
			}
		}
	}
	return nextToken(rest)
}

// consume adds a token to the body and moves past it.
func (s *splitter) consume(b *body, kind tokenKind, token string) error {
	written := token
	switch kind {
	case commentToken:
		b.comments = append(b.comments, s.comment(token, b.endLine))
		written = blanked(token)
	case spaceToken:
		written = blanked(token)
	case newlineToken:
		prompt := s.continuation(s.rest()[1:])
		if b.program && prompt == "" {
			prompt = s.ownLabel(s.rest()[1:])
		}
		token, written = token+prompt, token+blanked(prompt)
	default:
		pos := s.pos()
		if b.first == "" {
			b.sql.Reset()
			b.start, b.first = pos, strings.ToUpper(token)
			b.header = b.first == "CREATE"
		}
		b.endLine, b.inner = pos.Line+strings.Count(token, "\n"), len(b.comments)
		b.nest(kind, token, s.rest()[len(token):])
		if b.parentheses > maxNesting {
			return source.Errorf(pos, "parentheses are nested deeper than the limit of %d", maxNesting)
		}
		if kind == quotedToken && s.prompted {
			written = quotePrompt.ReplaceAllString(token, "\n")
		}
	}
	b.sql.WriteString(written)
	s.at += len(token)
	return nil
}

// nest follows the constructs inside which a THEN or a semicolon ends nothing.
func (b *body) nest(kind tokenKind, token, after string) {
	previous := b.previous
	if isOneOf(token, loopWords...) && (b.labelled || strings.EqualFold(token, b.first)) {
		b.program = true
	}
	b.previous, b.labelled = "", token == ":"
	switch {
	case kind == versionToken:
		b.inVersion = true
	case token == "*/":
		b.inVersion = false
	case token == "(":
		b.parentheses++
	case token == ")":
		b.parentheses = max(0, b.parentheses-1)
	case kind == wordToken:
		b.previous = token
		b.nestWord(token, previous, after)
	}
}

func (b *body) nestWord(word, previous, after string) {
	switch {
	case b.header && isOneOf(word, "TABLE", "INDEX", "VIEW", "DATABASE", "SCHEMA"):
		b.header = false
	case b.header && isOneOf(word, "TRIGGER", "PROCEDURE", "FUNCTION", "EVENT"):
		b.header, b.program = false, true
	case isOneOf(word, "END"):
		b.blocks = max(0, b.blocks-1)
	case b.program && isOneOf(previous, "END"), isOneOf(word, "BEGIN") && transactionStart.MatchString(after):
	case isOneOf(word, "CASE"), b.program && isOneOf(word, "BEGIN", "LOOP", "WHILE"):
		b.blocks++
	case b.program && isOneOf(word, "IF", "REPEAT") && !isCall(after) && !existsClause.MatchString(after):
		b.blocks++
	}
}

var (
	loopWords        = []string{"LOOP", "WHILE", "REPEAT"}
	transactionStart = regexp.MustCompile(`^(?i:\s+work)?\s*;`)
	existsClause     = regexp.MustCompile(`^(?i:\s+(?:not\s+)?exists\s*[^\s(])`)
)

// isCall reports whether a text starts with a list of several arguments, as follows the functions IF and REPEAT.
func isCall(text string) bool {
	text = strings.TrimLeftFunc(text, isBlank)
	for depth := 0; text != "" && (depth > 0 || text[0] == '('); {
		_, token := nextToken(text)
		text = text[len(token):]
		switch {
		case token == "(":
			depth++
		case token == ")":
			depth--
		case depth == 1 && isOneOf(token, "SELECT"):
			return false
		case depth == 1 && token == ",":
			return true
		}
	}
	return false
}

// ownLabel returns the session's label at the start of a loop's later line, which is no part of the SQL.
func (s *splitter) ownLabel(line string) string {
	code := strings.TrimLeftFunc(line, isSpace)
	if label, size := readLabel(code); size > 0 && s.label != "" && strings.EqualFold(label, s.label) {
		return line[:len(line)-len(code)+size]
	}
	return ""
}

// namesLoop reports whether a label is that of the loop which follows it, and not of a session.
func namesLoop(label, after string) bool {
	first := leading(strings.TrimLeftFunc(after, isBlank), isWordRune)
	return isOneOf(first, loopWords...) &&
		regexp.MustCompile(`(?i)\b(?:leave|iterate|end\s+(?:loop|while|repeat))[ \t]+`+regexp.QuoteMeta(label)+`\b`).MatchString(after)
}

func isOneOf(word string, words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(w, word) })
}

var afterDefinition = regexp.MustCompile(`^(?i:create +table|insert +into)\b`)

// endsWithLine reports whether the statement ends at the line end under the cursor, though it has no semicolon:
// the next line starts something that cannot be a part of it.
func (s *splitter) endsWithLine(b *body) bool {
	if b.first == "USE" {
		return true
	}
	if b.first == "" || b.program || b.inVersion || b.parentheses > 0 {
		return false
	}
	next := strings.TrimLeftFunc(s.rest()[1:], isSpace)
	if strings.HasPrefix(next, "--") || strings.HasPrefix(next, "#") {
		h, ok := readHeading(commentWords(source.Text{SQL: firstLine(next)}).SQL)
		return ok && h.bare
	}
	if _, size := readLabel(next); size > 0 && s.delimiter == ";" {
		return true
	}
	return promptPattern.MatchString(next) || b.first == "CREATE" && s.delimiter == ";" && afterDefinition.MatchString(next)
}

// fragment reads the SQL in a directive as it would a statement's.
func fragment(text source.Text) (source.Text, error) {
	s := &splitter{text: text.SQL, delimiter: ";", position: text.Pos}
	b, _, err := s.readBody(false)
	switch {
	case err != nil:
		return text, err
	case b.first == "":
		return text, source.Errorf(text.Pos, "SQL is missing here")
	case strings.Trim(OneLine(s.rest()), "; ") != "":
		return text, source.Errorf(s.pos(), "a directive takes only one statement")
	}
	return source.Text{SQL: trimSpace(b.sql.String()), Pos: b.start}, nil
}
