package parse

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/spec/dialect"
)

// respell rewrites what the servers accept and vitess refuses or misreads. It also returns the
// locking clauses with OF, which vitess's tree has no place for.
func (r *Reader) respell(tokens []Token) ([]Token, [][]lockClause) {
	s := speller{Reader: r.over(tokens), out: make([]Token, 0, len(tokens)), levels: []level{{selectAt: -1}}}
	for !s.Done() {
		s.step()
	}
	r.Fail(Token{}, s.err)
	return s.out, s.clauses
}

type speller struct {
	*Reader
	out     []Token
	levels  []level
	clauses [][]lockClause
}

// level is the statement itself, or the inside of a parenthesis that is still open.
type level struct {
	selectAt int  // where in out its last SELECT is, or -1
	grouping bool // a GROUP BY has come, and no ORDER BY since
}

func (s *speller) level() *level { return &s.levels[len(s.levels)-1] }

func (s *speller) last() Token {
	if len(s.out) == 0 {
		return Token{}
	}
	return s.out[len(s.out)-1]
}

func (s *speller) write(at Token, phrase string) {
	for word := range strings.FieldsSeq(phrase) {
		s.out = append(s.out, Token{word, at.Offset, Word})
	}
}

func (s *speller) step() {
	switch t := s.Peek(); t.Kind {
	case Word:
		s.word(t)
	case Symbol:
		s.symbol(s.Next())
	case String:
		s.joinStrings()
	case Name:
		if s.last().Is("FROM", "JOIN", "INTO", "UPDATE") && s.Ahead(1).Is(".") && slices.Contains(systemSchemas, strings.ToLower(t.Text)) {
			s.Refuse(t, "the server's own schema %s", t.Text)
		}
		fallthrough
	default:
		s.out = append(s.out, s.Next())
	}
}

// Any other schema's name means the one database.
var systemSchemas = []string{"performance_schema", "mysql", "sys"}

// joinStrings makes one string of neighbours, where vitess would take the second for an alias.
func (s *speller) joinStrings() {
	t := s.Next()
	if s.Peek().Kind == String {
		pieces := []string{t.Text}
		for s.Peek().Kind == String {
			pieces = append(pieces, s.Next().Text)
		}
		t.Text = strings.Join(pieces, "")
	}
	s.out = append(s.out, t)
}

func (s *speller) symbol(t Token) {
	switch t.Text {
	case "(":
		s.levels = append(s.levels, level{selectAt: -1})
	case ")":
		s.levels = s.levels[:max(len(s.levels)-1, 1)]
	case "{":
		s.dateEscape()
		return
	case ".":
		if len(s.levels) == 1 && s.tokens[0].Is("DELETE") && s.Accept("*") { // t.* among a DELETE's targets is t
			return
		}
	case ":=":
		if s.last().Kind != Variable {
			t.Text = "="
		}
	case "?":
		s.Fail(t, errors.New("? is a placeholder: write the value in its place"))
	case ":", ";":
		s.Fail(t, s.syntaxError(t))
	}
	s.out = append(s.out, t)
}

// dateEscape reads the rest of JDBC's {d '...'}, {t '...'} or {ts '...'}.
func (s *speller) dateEscape() {
	kind := s.Peek()
	s.Expect("d", "t", "ts")
	s.write(kind, map[string]string{"d": "DATE", "t": "TIME", "ts": "TIMESTAMP"}[strings.ToLower(kind.Text)])
	s.out = append(s.out, s.Next())
	s.Expect("}")
}

// synonyms are phrases with the spelling that vitess knows.
var synonyms = [][2]string{
	{"DISTINCTROW", "DISTINCT"}, {"_utf8mb3", "_utf8"}, {"IS UNKNOWN", "IS NULL"}, {"IS NOT UNKNOWN", "IS NOT NULL"},
	{"SIGNED INT", "SIGNED"}, {"UNSIGNED INT", "UNSIGNED"}, {"AS INT", "AS SIGNED"}, {"AS INTEGER", "AS SIGNED"},
}

func (s *speller) word(t Token) {
	s.checkForm(t)
	for _, synonym := range synonyms {
		if s.Accept(synonym[0]) {
			s.write(t, synonym[1])
			return
		}
	}
	modifies := len(s.out) <= 2 && s.last().Is("INSERT", "REPLACE", "UPDATE", "DELETE", "IGNORE")
	switch level := s.level(); {
	case s.refuses(t):
	case s.Sees("FOR UPDATE", "FOR SHARE", "LOCK IN SHARE MODE"):
		s.lockClauses()
	case t.Is("FETCH"), t.Is("OFFSET") && s.Ahead(2).Is("ROW", "ROWS"):
		s.fetch()
	case modifies && s.Accept("LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED"), modifies && s.out[0].Is("DELETE") && s.Accept("QUICK"),
		s.last().Is("(") && s.Accept("ALL"), level.grouping && s.Accept("ASC"):
		// These change nothing.
	case t.Is("SOME") && s.last().Is("=", "<>", "!=", "<", "<=", ">", ">=") && s.Ahead(1).Is("("):
		s.write(s.Next(), "ANY")
	case s.Sees("VALUE (") && s.last().Kind == Symbol && !s.last().Is(")"):
		s.write(s.Next(), "VALUES")
	default:
		if t.Is("SELECT") {
			level.selectAt = len(s.out)
		}
		if t.Is("GROUP", "ORDER") {
			level.grouping = t.Is("GROUP")
		}
		s.out = append(s.out, s.Next())
	}
}

// checkForm fails for what vitess takes, or is about to be given respelt, although the engine does not.
func (s *speller) checkForm(t Token) {
	switch {
	case s.Sees("AS INT", "AS INTEGER"):
		s.Needs(t, dialect.CastToInt)
	case t.Is("ASC") && s.level().grouping:
		s.Needs(t, dialect.SortedGroups)
	case t.Is("SQL_CACHE") && s.last().Is("SELECT", "DISTINCT"):
		s.Needs(t, dialect.QueryCache)
	case s.Sees("LOCK IN SHARE MODE NOWAIT", "LOCK IN SHARE MODE SKIP"):
		s.Needs(t, dialect.ShareModeNoWait)
	}
}

// refuses names what vitess would call a syntax error although it is SQL.
func (s *speller) refuses(t Token) bool {
	switch next := s.Ahead(1); {
	case s.Sees("INTO OUTFILE", "INTO DUMPFILE") && s.Ahead(2).Kind == String:
		s.Refuse(t, "SELECT ... INTO %s", strings.ToUpper(next.Text))
	case t.Is("INTERSECT", "EXCEPT") && next.Is("SELECT", "ALL", "DISTINCT", "("),
		t.Is("RETURNING") && len(s.levels) == 1 && !s.tokens[0].Is("SELECT") && (next.IsName() || next.Is("*")):
		s.Refuse(t, "%s", strings.ToUpper(t.Text))
	case s.Sees("GET_FORMAT ("):
		s.Refuse(t, "the function GET_FORMAT()")
	case s.Sees("AS YEAR )") && s.level().selectAt < 0:
		s.Refuse(t, "CAST to YEAR")
	case s.Sees("NEXT VALUE FOR", "PREVIOUS VALUE FOR"):
		s.Refuse(t, "a sequence")
	case t.Is("DESC") && s.level().grouping:
		s.Refuse(t, "GROUP BY ... DESC")
	}
	return s.err != nil
}

// fetch turns the standard's OFFSET m ROWS FETCH FIRST n ROWS ONLY into a LIMIT.
func (s *speller) fetch() {
	at, offset, count := s.Peek(), uint64(0), uint64(math.MaxInt64)
	s.Needs(at, dialect.FetchFirst)
	if s.Accept("OFFSET") {
		offset = s.Uint(63)
		s.Expect("ROW", "ROWS")
	}
	if s.Accept("FETCH") {
		s.Expect("FIRST", "NEXT")
		count = 1
		if s.Peek().Kind == Number {
			count = s.Uint(63)
		}
		s.Expect("ROW", "ROWS")
		if s.Sees("WITH TIES") {
			s.Refuse(s.Peek(), "FETCH ... WITH TIES")
		}
		s.Expect("ONLY")
	}
	s.write(at, fmt.Sprintf("LIMIT %d , %d", offset, count))
}
