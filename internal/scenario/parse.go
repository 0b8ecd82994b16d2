package scenario

import (
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
)

// Parse reads a scenario file as it was saved. Its errors are of type *source.Error.
func Parse(name string, data []byte) (*Scenario, error) {
	s, err := parse(name, data, false)
	if err == nil {
		s.Own, s.Saved = s.Settings, string(data)
	}
	return s, err
}

// PrependSchema puts the statements of a schema file or a dump before the set-up. Of such a file's comments only
// invariant and finally are directives, since it was not written as a scenario.
func (s *Scenario) PrependSchema(name string, data []byte) error {
	schema, err := parse(name, data, true)
	if err != nil {
		return err
	}
	s.Setup = slices.Concat(schema.Setup, s.Setup)
	s.Invariants = slices.Concat(schema.Invariants, s.Invariants)
	s.Finally = slices.Concat(schema.Finally, s.Finally)
	return nil
}

// parser gives each of a file's items its place in the scenario.
type parser struct {
	Scenario
	items      []item // those not yet read
	schemaOnly bool

	sessions map[string]*session // by name in lower case
	clients  *session            // of a workload
	block    block
	last     *session // of the last statement
	lastLine int      // where that statement ended

	index   *source.Text // waits for the next statement
	choices []Entry      // wait for the next statement's session

	opening     []string // the lines of the file's first comment
	openingLine int      // where it ended so far
}

func parse(name string, data []byte, schemaOnly bool) (*Scenario, error) {
	text, err := Decode(name, data)
	if err != nil {
		return nil, err
	}
	p := &parser{Scenario: Scenario{Name: name}, schemaOnly: schemaOnly, sessions: map[string]*session{}}
	if p.items, err = split(name, withoutBatchForm(text)); err != nil {
		return nil, err
	}
	applyTags(p.items, schemaOnly)
	err = p.findWorkload()
	for len(p.items) > 0 && err == nil {
		next := p.items[0]
		p.items = p.items[1:]
		if next.kind == commentItem {
			err = p.comment(next)
		} else {
			err = p.statement(next)
		}
	}
	if err == nil {
		err = p.finish()
	}
	if err != nil {
		return nil, err
	}
	scenario := p.Scenario
	return &scenario, nil
}

// applyTags turns the `-- T1` at the end of a line into the label of each statement that ends on that line.
func applyTags(items []item, schemaOnly bool) {
	var line []*item
	for i := range items {
		it := &items[i]
		if it.kind != commentItem {
			if len(line) > 0 && line[0].endLine != it.endLine {
				line = line[:0]
			}
			line = append(line, it)
			continue
		}
		if schemaOnly || len(line) == 0 || it.place != afterStatement && it.place != insideStatement {
			continue
		}
		h, ok := readHeading(commentWords(it.text).SQL)
		if !ok || h.copies != "" || it.place == insideStatement && !h.bare {
			continue
		}
		for _, statement := range line {
			if statement.label != "" {
				break // the rest of the line goes on in this session
			}
			statement.label = h.name
		}
		line = line[:0]
	}
}

func (p *parser) comment(c item) error {
	words := commentWords(c.text)
	name, value, _ := readDirective(words)
	isDirective := slices.Contains(directiveNames, name)
	h, isHeading := readHeading(words.SQL)
	switch {
	case p.schemaOnly && name != "invariant" && name != "finally":
	case c.place == beforeStatement || strings.Contains(words.SQL, "\n"):
		p.remark(c, words.SQL)
	case c.place == insideStatement:
		if isOneOf(name, "invariant", "finally", "sometimes", "choose") || name == "index" && p.last != nil {
			p.warn(c.text.Pos, "a directive inside a statement is a plain comment: is a semicolon missing before it?")
		}
	case isHeading && c.place == afterStatement && h.copies == "": // applyTags has taken it
	case isHeading && (h.bare || !p.opensSetup()):
		return p.openBlock(h, c.text.Pos)
	case p.Workload != nil && c.place == ownLine && name == "clients": // findWorkload has taken it
	case p.Workload != nil && c.place == ownLine && name == "template":
		return p.openTemplate(value)
	case isDirective:
		if name == "index" && c.place == afterStatement {
			p.warn(c.text.Pos, "this index directive is for the next statement, not the one on its line")
		}
		return p.directive(name, value)
	default:
		if meant := nearMiss(words); meant != "" && !isHeading {
			p.warn(c.text.Pos, "%.40q is read as a plain comment: did you mean `-- %s`?", words.SQL, meant)
		}
		p.remark(c, words.SQL)
	}
	return nil
}

// opensSetup reports whether the file's first table is still to come, so that "T1 reads the row" is only a remark.
func (p *parser) opensSetup() bool {
	if len(p.Setup) > 0 || p.last != nil {
		return false
	}
	const longestOpening = 200
	for _, next := range p.items[:min(len(p.items), longestOpening)] {
		if next.kind != commentItem {
			return isOneOf(leading(next.text.SQL, isWordRune), "CREATE", "DROP", "USE")
		}
	}
	return false
}

// remark keeps the plain comments that open the file, up to the first gap.
func (p *parser) remark(c item, words string) {
	if len(p.Setup) > 0 || p.last != nil || p.block.name != "" || p.opening != nil && c.text.Pos.Line > p.openingLine+1 {
		return
	}
	if strings.Contains(words, sandboxMark) {
		return
	}
	for line := range strings.SplitSeq(strings.ToValidUTF8(words, "\ufffd"), "\n") {
		if strings.HasPrefix(c.text.SQL, "/*") {
			line = strings.TrimLeft(trimSpace(line), "*")
		}
		p.opening = append(p.opening, trimSpace(strings.TrimPrefix(trimSpace(line), `\`)))
	}
	p.openingLine = c.endLine
}

func (p *parser) statement(it item) error {
	name := p.sessionOf(it)
	switch {
	case name != "" && p.schemaOnly:
		return source.Errorf(it.text.Pos, "a schema file has only set-up, but this statement belongs to session %s", quoteName(name))
	case name == "" && it.kind != statementItem:
		return source.Errorf(it.text.Pos, "IF belongs in a session, not in the set-up")
	case name == "":
		p.dropIndex()
		p.Setup = append(p.Setup, it.text)
		return p.refuseChoices()
	}
	if it.kind == statementItem && looksAtServer(it.text.SQL) {
		p.warn(it.text.Pos, "this statement only looks at the server, and is left out; `explore run` shows the locks and plans itself")
		return nil
	}
	s, err := p.session(name, it.text.Pos)
	if err != nil {
		return err
	}
	p.last, p.lastLine = s, it.endLine
	for _, choice := range p.choices {
		if err := p.add(s, choice); err != nil {
			return err
		}
	}
	p.choices = nil
	if it.kind != statementItem {
		return p.branch(s, it)
	}
	index, err := p.takeIndex()
	if err != nil {
		return err
	}
	return p.add(s, Entry{Kind: Statement, Text: it.text, Index: index})
}

// sessionOf returns the name of a statement's session, or nothing for the set-up.
func (p *parser) sessionOf(it item) string {
	switch {
	case it.label != "":
		return it.label
	case p.last != nil && it.text.Pos.Line == p.lastLine:
		return p.last.name
	case p.block.name != "":
		return p.block.name
	case p.last == nil:
		return ""
	}
	if it.kind == statementItem && it.text.Pos.Column == 1 && len(p.last.open) == 0 {
		p.warn(it.text.Pos, "this statement names no session, so it goes to %s like the one before it", quoteName(p.last.name))
	}
	return p.last.name
}

func (p *parser) refuseChoices() error {
	if len(p.choices) > 0 {
		return source.Errorf(p.choices[0].Text.Pos, "choose belongs within a session")
	}
	return nil
}

func (p *parser) finish() error {
	p.dropIndex()
	p.closeBlock()
	p.Comment = trimSpace(strings.Join(p.opening, "\n"))
	if err := p.refuseChoices(); err != nil {
		return err
	}
	if err := p.gatherTemplates(); err != nil {
		return err
	}
	return p.listSessions()
}

func (p *parser) warn(pos source.Pos, format string, args ...any) {
	if len(p.Warnings) < maxWarnings {
		p.Warnings = append(p.Warnings, source.Errorf(pos, format, args...))
	}
}
