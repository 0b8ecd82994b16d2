package fix

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// splice is one change of the text.
type splice struct {
	scenario.Splice
	moves  source.Pos // the origin of the statement that the new text holds, if it is moved here
	within int        // where in the new text that statement starts
	joins  bool       // it makes one transaction of several
}

func asSplices(splices ...scenario.Splice) (all []splice) {
	for _, s := range splices {
		all = append(all, splice{Splice: s})
	}
	return all
}

func (s *statement) offset(inSQL int) int { return s.draft.file.Offset(s.Text.At(inSQL)) }

// replace puts a text in the place of some of the statement's tokens.
func (s *statement) replace(part tokens, text string) splice {
	from := s.offset(int(part[0].Offset))
	replaced := splice{Splice: scenario.Splice{From: from, To: s.offset(part[len(part)-1].end()), Text: text}}
	if from == s.site.From {
		replaced.moves = s.draft.originOf(s.Entry)
	}
	return replaced
}

// cut takes out some tokens, with the space before them.
func (s *statement) cut(part tokens) splice {
	previous := s.tokens[slices.Index(s.tokens, part[0])-1]
	cut := s.replace(part, "")
	if gap := s.draft.file.Text[s.offset(previous.end()):cut.From]; strings.TrimSpace(gap) == "" {
		cut.From -= len(gap)
	}
	return cut
}

// follow puts a text after some tokens.
func (s *statement) follow(part tokens, text string) splice {
	at := s.offset(part[len(part)-1].end())
	return splice{Splice: scenario.Splice{From: at, To: at, Text: text}}
}

func (s *statement) remove() splice { return splice{Splice: s.site.Remove(s.site)} }

// precede adds statements before this one.
func (s *statement) precede(statements ...string) (splices []splice) {
	for _, sql := range statements {
		splices = append(splices, asSplices(s.site.Before(sql))...)
	}
	return splices
}

// renew makes a statement count as a new one, whose count of affected rows need not be the old one's.
func (s *statement) renew() splice {
	return splice{Splice: s.replace(s.tokens[:1], s.tokens[:1].String()).Splice}
}
