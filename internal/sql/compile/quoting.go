package compile

import (
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

const ansiQuotes = "ANSI_QUOTES"

// Quoting is what double quotes mean. It decides how a statement is read, so the caller must follow it from one
// statement to the next.
type Quoting uint8

// The meanings of double quotes.
const (
	AlwaysStrings Quoting = iota // the caller does not follow it, so ANSI_QUOTES is refused
	QuotesStrings
	QuotesNames
)

// After returns the quoting that a statement leaves.
func (q Quoting) After(s *plan.Statement) Quoting {
	for _, setting := range s.Settings {
		switch {
		case setting.Name == plan.ANSIQuotes && setting.On:
			q = QuotesNames
		case setting.Name == plan.ANSIQuotes:
			q = QuotesStrings
		}
	}
	return q
}

func (q Quoting) respelt(text source.Text) source.Text {
	if q == QuotesNames {
		text.SQL = parse.Backticked(text.SQL)
	}
	return text
}
