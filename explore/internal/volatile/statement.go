package volatile

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/param"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// statement is SQL taken apart into its literals and all the rest. It is immutable.
type statement struct {
	sql      string
	shape    digest.Sum // of all but the literals and comments
	literals []literal
}

// literal is a value or a savepoint's name.
type literal struct {
	text     string // without quotes and escapes
	form     form
	from, to int

	stamp  stamp
	isTime bool
}

type form uint8

const (
	quoted form = iota
	bare        // a number
	bytes       // in hexadecimal, or after _binary
	name
)

// site is a literal's place in all the statements of one shape.
type site struct {
	shape digest.Sum
	index int
}

func (s *statement) site(index int) site { return site{s.shape, index} }

func read(sql string, profile *spec.Profile) *statement {
	s := &statement{sql: sql}
	r := parse.NewReader(source.Text{SQL: sql}, profile)
	if r.Err() != nil {
		s.shape = digest.Of(sql)
		return s
	}
	endsInSavepoint := r.Sees("SAVEPOINT", "RELEASE SAVEPOINT", "ROLLBACK TO", "ROLLBACK WORK TO")
	var shape digest.Hasher
	for previous := (parse.Token{}); !r.Done(); {
		first := r.Next()
		l, last := literal{from: int(first.Offset)}, first
		signed := first.Is("-") && r.Peek().Kind == parse.Number && previous.Kind == parse.Symbol && !previous.Is(")")
		if signed || first.Is("_binary") && (r.Peek().Kind == parse.String || r.Peek().Kind == parse.Number) {
			last = r.Next()
		}
		previous = last
		switch {
		case endsInSavepoint && r.Done():
			l.text, l.form = last.Text, name
		case last.Kind == parse.Number:
			l.text, l.form = numeral(last.Text)
		case last.Kind == parse.String:
			l.text = last.Text
		default:
			shape.Word(uint64(last.Kind))
			shape.String(last.Text)
			continue
		}
		if signed {
			l.text = "-" + l.text
		} else if first != last {
			l.form = bytes
		}
		shape.String("?")
		l.to = r.End(last)
		l.stamp, l.isTime = readStamp(l.text)
		s.literals = append(s.literals, l)
	}
	s.shape = shape.Sum()
	return s
}

func numeral(token string) (string, form) {
	digits, isHex := strings.CutPrefix(strings.ToLower(token), "0x")
	if !isHex {
		digits, isHex = strings.CutPrefix(strings.TrimSuffix(digits, "'"), "x'")
	}
	if decoded, err := hex.DecodeString(digits); isHex && err == nil {
		return string(decoded), bytes
	}
	return token, bare
}

// with returns the statement's SQL with other texts for its literals.
func (s *statement) with(texts []string, profile *spec.Profile) string {
	var sql strings.Builder
	from := 0
	for i, l := range s.literals {
		if texts[i] != l.text {
			sql.WriteString(s.sql[from:l.from])
			sql.WriteString(spell(texts[i], l.form, profile))
			from = l.to
		}
	}
	if from == 0 {
		return s.sql
	}
	return sql.String() + s.sql[from:]
}

func spell(text string, f form, profile *spec.Profile) string {
	switch {
	case f == bare && isNumber(text):
		return text
	case f == bytes:
		return fmt.Sprintf("_binary x'%X'", text)
	case f == name:
		return parse.Quote(text)
	}
	return param.Literal(value.Str(text, value.DefaultCollation(&profile.Values)))
}

func isNumber(text string) bool {
	_, loss := value.Str(text, nil).Exact()
	return loss == value.Clean && text != ""
}
