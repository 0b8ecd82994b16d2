package scenario

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
)

// session is what the parser knows of one session, or of all the copies of one.
type session struct {
	name    string // as first spelled
	pos     source.Pos
	copies  int              // 0 if it is not copied
	entries [Timeout + 1]int // how many it has of each kind
	open    []openIf
}

// openIf is an IF that has not met its END IF.
type openIf struct {
	pos     source.Pos
	inElse  bool
	chained bool // an ELSEIF, which ends with the IF around it
}

// block is the heading in force.
type block struct {
	heading
	pos source.Pos
}

func (p *parser) openBlock(h heading, pos source.Pos) error {
	p.closeBlock()
	p.block = block{h, pos}
	if h.copies == "" {
		return nil
	}
	copies, err := strconv.Atoi(h.copies)
	if err != nil || copies < 1 || copies > maxSessions {
		return source.Errorf(pos, "a session has from 1 copy to the limit of %d sessions, not %.20s", maxSessions, h.copies)
	}
	known := p.sessions[strings.ToLower(h.name)]
	if known != nil && known.copies != copies {
		return source.Errorf(pos, "session %s has another number of copies on line %d", quoteName(h.name), known.pos.Line)
	}
	s, err := p.session(h.name, pos)
	if err == nil {
		s.copies = copies
	}
	return err
}

func (p *parser) closeBlock() {
	s := p.sessions[strings.ToLower(p.block.name)]
	if p.block.name != "" && !p.block.tag && p.block.bare && (s == nil || s.entries[Statement] == 0) {
		p.warn(p.block.pos, "session %s has no statements here", quoteName(p.block.name))
	}
}

// session finds or starts a session. Letter case doesn't tell names apart, as it can't in `@A.x`.
func (p *parser) session(name string, pos source.Pos) (*session, error) {
	key := strings.ToLower(name)
	if p.sessions[key] == nil {
		if len(p.sessions) == maxSessions {
			return nil, tooManySessions(pos)
		}
		p.sessions[key] = &session{name: name, pos: pos}
	}
	return p.sessions[key], nil
}

func tooManySessions(pos source.Pos) error {
	return source.Errorf(pos, "more sessions than the limit of %d", maxSessions)
}

func (p *parser) addTo(name string, entry Entry) error {
	s, err := p.session(name, entry.Text.Pos)
	if err != nil {
		return err
	}
	return p.add(s, entry)
}

func (p *parser) add(s *session, entry Entry) error {
	s.entries[entry.Kind]++
	if s.entries[entry.Kind] > maxStatements {
		return source.Errorf(entry.Text.Pos, "session %s has more than the limit of 1,000 statements", quoteName(s.name))
	}
	entry.Session = s.name
	p.Timeline = append(p.Timeline, entry)
	return nil
}

// branch adds a part of an IF.
func (p *parser) branch(s *session, it item) error {
	pos := it.text.Pos
	if it.kind != ifItem && len(s.open) == 0 {
		return source.Errorf(pos, "no IF of session %s is open here", quoteName(s.name))
	}
	if it.kind == endIfItem {
		return p.endIf(s, it)
	}
	if it.kind != ifItem {
		top := &s.open[len(s.open)-1]
		if top.inElse {
			return source.Errorf(pos, "the IF on line %d already has its ELSE", top.pos.Line)
		}
		top.inElse = true
		if err := p.add(s, Entry{Kind: Else, Text: source.Text{Pos: pos}}); err != nil {
			return err
		}
	}
	if it.kind == elseItem {
		return nil
	}
	if len(s.open) == maxNesting {
		return source.Errorf(pos, "IFs are nested deeper than the limit of %d", maxNesting)
	}
	s.open = append(s.open, openIf{pos: pos, chained: it.kind == elseIfItem})
	return p.add(s, Entry{Kind: If, Text: it.text})
}

// endIf closes the innermost IF that was written, with one EndIf for it and one for each of its ELSEIFs.
func (p *parser) endIf(s *session, it item) error {
	for {
		closed := s.open[len(s.open)-1]
		s.open = s.open[:len(s.open)-1]
		if err := p.add(s, Entry{Kind: EndIf, Text: it.text}); err != nil {
			return err
		}
		if !closed.chained {
			return nil
		}
	}
}

// listSessions makes the copies, and checks what only the whole timeline shows.
func (p *parser) listSessions() error {
	written := p.Timeline
	p.Timeline = nil
	seen, names := map[*session]bool{}, map[string]string{}
	for i, entry := range written {
		if !entry.Kind.InProgram() {
			p.Timeline = append(p.Timeline, entry)
			continue
		}
		s := p.sessions[strings.ToLower(entry.Session)]
		if !seen[s] {
			seen[s] = true
			if err := p.list(s, names); err != nil {
				return err
			}
			p.appendCopies(s, written[i:])
		}
		if s.copies == 0 {
			p.Timeline = append(p.Timeline, entry)
		}
	}
	for i, entry := range p.Timeline {
		name, known := names[strings.ToLower(entry.Session)]
		if !known && entry.Kind != Purge {
			return source.Errorf(entry.Text.Pos, "there is no session %s", quoteName(entry.Session))
		}
		p.Timeline[i].Session = name
	}
	return nil
}

// list adds a session or its copies to Sessions, and to names by their lower case.
func (p *parser) list(s *session, names map[string]string) error {
	if len(s.open) > 0 {
		return source.Errorf(s.open[0].pos, "this IF has no END IF")
	}
	for n := range max(1, s.copies) {
		name := s.copyName(n)
		if _, taken := names[strings.ToLower(name)]; taken {
			return source.Errorf(s.pos, "%s is the name of both a session and a copy of another", quoteName(name))
		}
		if len(p.Sessions) == maxSessions {
			return tooManySessions(s.pos)
		}
		names[strings.ToLower(name)] = name
		p.Sessions = append(p.Sessions, name)
	}
	return nil
}

func (s *session) copyName(n int) string {
	if s.copies == 0 {
		return s.name
	}
	return s.name + strconv.Itoa(n+1)
}

func (p *parser) appendCopies(s *session, written []Entry) {
	if s.copies == 0 {
		return
	}
	own := slices.DeleteFunc(slices.Clone(written), func(e Entry) bool { return e.Session != s.name || !e.Kind.InProgram() })
	for n := range s.copies {
		for _, entry := range append([]Entry{numbering(n, s.pos)}, own...) {
			entry.Session = s.copyName(n)
			p.Timeline = append(p.Timeline, entry)
		}
	}
}
