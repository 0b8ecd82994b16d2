package scenario

import (
	"regexp"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
)

type itemKind uint8

const (
	statementItem itemKind = iota
	ifItem
	elseIfItem
	elseItem
	endIfItem
	commentItem
)

// item is a statement, a part of an IF, or a comment.
type item struct {
	kind    itemKind
	text    source.Text // a comment has its marks; SQL has its comments blanked
	label   string      // the A of `A: BEGIN`
	endLine int
	place   commentPlace
}

type commentPlace uint8

const (
	ownLine         commentPlace = iota
	afterStatement               // on the line where one ends
	insideStatement              // such a comment comes after its statement among the items
	beforeStatement              // a /* */ with more on its line
)

// splitter cuts a file into items as the mysql client would, and skips what that client prints.
type splitter struct {
	text      string
	at        int
	delimiter string
	items     []item

	label      string // read, and waiting for its statement
	prompted   bool   // the line began with the client's prompt
	lastLine   int    // where the last statement ended
	located    int    // the offset that position describes
	position   source.Pos
	bareOutput bool // client output can start here: only spaces precede on this line
}

func split(name, text string) ([]item, error) {
	s := &splitter{text: text, delimiter: ";", position: source.Pos{File: name, Line: 1, Column: 1}, bareOutput: true}
	for s.at < len(s.text) {
		if err := s.step(); err != nil {
			return nil, err
		}
	}
	return s.items, nil
}

func (s *splitter) rest() string { return s.text[s.at:] }

// pos returns the place of the cursor, counting on from the last call.
func (s *splitter) pos() source.Pos {
	passed := source.Text{SQL: s.text[s.located:s.at], Pos: s.position}
	s.located, s.position = s.at, passed.At(len(passed.SQL))
	return s.position
}

// take moves past a match of an anchored pattern, and returns its groups.
func (s *splitter) take(pattern *regexp.Regexp) []string {
	match := pattern.FindStringSubmatch(s.rest())
	if match != nil {
		s.at += len(match[0])
	}
	return match
}

// Pieces of patterns.
const (
	space = `[\t\p{Zs}\x{200b}]`
	// The letters beyond ASCII, loosely: all but the blocks of spaces and punctuation. \pL is slow to compile.
	letter    = `\w\x{c0}-\x{167f}\x{1681}-\x{1fff}\x{3040}-\x{fdff}\x{10000}-\x{10ffff}`
	plainName = `[` + letter + `][` + letter + `-]*`
	name      = `(` + plainName + `|"(?:[^"\\\n]|\\.)+"|` + "`[^`\n]+`)"
)

var (
	labelPattern     = regexp.MustCompile(`^(?i:session` + space + `+)?` + name + space + `*:`)
	delimiterPattern = regexp.MustCompile(`^(?i:delimiter)` + space + `+([^\s\p{Zs}]{1,16})`)
	endIfPattern     = regexp.MustCompile(`^(?i:end(?:\s|` + space + `)*if)\b`)
)

// step reads one thing between statements, or one statement.
func (s *splitter) step() error {
	if end := s.terminator(); end != "" {
		s.at += len(end)
		s.bareOutput = false
		return nil
	}
	kind, token := nextToken(s.rest())
	if strings.HasPrefix(s.rest(), "--") { // no statement starts with a minus sign
		kind, token = commentToken, firstLine(s.rest())
	}
	switch kind {
	case newlineToken:
		s.prompted, s.bareOutput = false, true
	case spaceToken:
	case commentToken, hintToken:
		s.items = append(s.items, s.comment(token, s.lastLine))
	default:
		return s.code(token)
	}
	s.at += len(token)
	return nil
}

// code reads what is neither space nor comment.
func (s *splitter) code(token string) error {
	if s.bareOutput && !s.prompted {
		if skipped, err := s.skipOutput(); skipped || err != nil {
			return err
		}
	}
	s.bareOutput = false
	if s.skipPrompt() {
		return nil
	}
	if label, size := readLabel(s.rest()); size > 0 && s.label == "" && !namesLoop(label, s.rest()[size:]) {
		s.label = label
		s.at += size
		return nil
	}
	if match := s.take(delimiterPattern); match != nil {
		s.delimiter = match[1]
		return nil
	}
	start := s.pos()
	keyword, _, _ := strings.Cut(strings.ToUpper(token), strings.ToUpper(s.delimiter))
	switch {
	case keyword == "IF":
		return s.condition(ifItem, len("IF"))
	case keyword == "ELSEIF":
		return s.condition(elseIfItem, len("ELSEIF"))
	case keyword == "ELSE":
		s.at += len("ELSE")
		s.emit(elseItem, source.Text{Pos: start}, s.pos().Line)
	case s.take(endIfPattern) != nil:
		s.emit(endIfItem, source.Text{Pos: start}, s.pos().Line)
	default:
		return s.statement()
	}
	return nil
}

func readLabel(text string) (label string, size int) {
	match := labelPattern.FindStringSubmatch(text)
	if match == nil || strings.HasPrefix(text[len(match[0]):], "=") {
		return "", 0
	}
	return unquoteName(match[1]), len(match[0])
}

// terminator returns what ends a statement, if the cursor is at such a thing.
func (s *splitter) terminator() string {
	for _, end := range [...]string{s.delimiter, `\G`, `\g`} {
		if strings.HasPrefix(s.rest(), end) {
			return end
		}
	}
	return ""
}

// comment makes an item of the comment at the cursor. CodeLine is the last line with SQL on it.
func (s *splitter) comment(token string, codeLine int) item {
	c := item{kind: commentItem, text: source.Text{SQL: token, Pos: s.pos()}}
	c.endLine = c.text.Pos.Line + strings.Count(token, "\n")
	after := strings.TrimLeftFunc(s.rest()[len(token):], isSpace)
	switch {
	case c.text.Pos.Line == codeLine:
		c.place = afterStatement
	case after != "" && after[0] != '\n':
		c.place = beforeStatement
	}
	return c
}

func (s *splitter) emit(kind itemKind, text source.Text, endLine int) {
	s.items = append(s.items, item{kind: kind, text: text, label: s.label, endLine: endLine})
	s.label, s.lastLine = "", endLine
}
