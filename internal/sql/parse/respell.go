package parse

import (
	"errors"
	"slices"
	"strings"
)

// respell rewrites what the servers accept and vitess refuses or misreads. It also returns the
// locking clauses with OF, which vitess's tree has no place for.
func (r *Reader) respell(tokens []Token) ([]Token, [][]lockClause) {
	s := speller{Reader: r.over(tokens), out: make([]Token, 0, len(tokens)), selects: []int{-1}}
	for !s.Done() {
		s.step()
	}
	r.Fail(Token{}, s.err)
	return s.out, s.clauses
}

type speller struct {
	*Reader
	out     []Token
	selects []int // for the statement and each open parenthesis, where in out its last SELECT is, or -1
	clauses [][]lockClause
}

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
var systemSchemas = []string{"information_schema", "performance_schema", "mysql", "sys"}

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
		s.selects = append(s.selects, -1)
	case ")":
		s.selects = s.selects[:max(len(s.selects)-1, 1)]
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

func (s *speller) word(t Token) {
	startsStatement := len(s.out) == 1
	switch {
	case s.Sees("FOR UPDATE", "FOR SHARE", "LOCK IN SHARE MODE"):
		s.lockClauses()
	case startsStatement && s.last().Is("INSERT", "REPLACE", "UPDATE", "DELETE") && s.Accept("LOW_PRIORITY", "HIGH_PRIORITY", "DELAYED"),
		startsStatement && s.last().Is("DELETE") && s.Accept("QUICK"):
		// These mean nothing to InnoDB.
	case s.Sees("INTO OUTFILE", "INTO DUMPFILE"):
		s.Refuse(t, "SELECT ... INTO %s", strings.ToUpper(s.Ahead(1).Text))
	case t.Is("INTERSECT", "EXCEPT") && s.Ahead(1).Is("SELECT", "ALL", "DISTINCT", "("),
		t.Is("RETURNING") && len(s.selects) == 1 && !s.tokens[0].Is("SELECT") && (s.Ahead(1).IsName() || s.Ahead(1).Is("*")):
		s.Refuse(t, "%s", strings.ToUpper(t.Text))
	case s.Sees("NEXT VALUE FOR", "PREVIOUS VALUE FOR"):
		s.Refuse(t, "a sequence")
	case s.Accept("DISTINCTROW"):
		s.write(t, "DISTINCT")
	case s.Accept("_utf8mb3"):
		s.write(t, "_utf8")
	case t.Is("SOME") && s.last().Is("=", "<>", "!=", "<", "<=", ">", ">=") && s.Ahead(1).Is("("):
		s.write(s.Next(), "ANY")
	case s.Accept("IS UNKNOWN"):
		s.write(t, "IS NULL")
	case s.Accept("IS NOT UNKNOWN"):
		s.write(t, "IS NOT NULL")
	case t.Is("SELECT"):
		s.selects[len(s.selects)-1] = len(s.out)
		fallthrough
	default:
		s.out = append(s.out, s.Next())
	}
}
