package scenario

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

// Workload is some clients that each run any one of some templates.
//
// The timeline has it as copies of one session, which chooses a value for @template and then has a branch for each
// template. So a search needs to know nothing of workloads, and the clients are symmetric as other copies are.
type Workload struct {
	Clients   []string // their sessions
	Templates []Template
	Pos       source.Pos // of the clients directive
}

// Template is what a client of a workload may run.
type Template struct {
	Name    string
	Pos     source.Pos
	Entries []Entry
}

const (
	clientName       = "client"
	templateVariable = "template"
)

var (
	countPattern    = regexp.MustCompile(`^\d+$`)
	templatePattern = regexp.MustCompile(`^` + name + space + `*(?:$|[:;,.(#–—]|--? )`)
)

// findWorkload looks ahead for the clients directive. A file is a workload only if it has that and a template:
// either alone is a plain comment.
func (p *parser) findWorkload() error {
	var counts, templates []source.Text
	for _, it := range p.items {
		if it.kind != commentItem || it.place != ownLine || p.schemaOnly {
			continue
		}
		switch name, value, _ := readDirective(commentWords(it.text)); name {
		case "clients":
			counts = append(counts, source.Text{SQL: withoutRemark(value.SQL), Pos: value.Pos})
		case "template":
			templates = append(templates, value)
		}
	}
	if len(counts) == 0 || len(templates) == 0 {
		return nil
	}
	if !countPattern.MatchString(counts[0].SQL) {
		p.warn(counts[0].Pos, "this is read as a plain comment: a workload is written as in `-- clients: 3`")
		return nil
	}
	for _, count := range counts {
		if count.SQL != counts[0].SQL {
			return source.Errorf(count.Pos, "this contradicts the earlier `-- clients: %.20s`", counts[0].SQL)
		}
	}
	n, err := strconv.Atoi(counts[0].SQL)
	if err != nil || n < 1 || n > maxSessions {
		return source.Errorf(counts[0].Pos, "a workload has from 1 client to the limit of %d sessions, not %.20s", maxSessions, counts[0].SQL)
	}
	p.Workload = &Workload{Pos: counts[0].Pos}
	p.clients = &session{name: clientName, pos: counts[0].Pos, copies: n}
	return nil
}

// openTemplate starts a block whose statements are gathered as a session's are.
func (p *parser) openTemplate(value source.Text) error {
	match := templatePattern.FindStringSubmatch(value.SQL)
	if match == nil {
		return source.Errorf(value.Pos, "template takes a name, as in `-- template: deposit`; one with spaces goes in double quotes")
	}
	name := unquoteName(match[1])
	if known := p.sessions[strings.ToLower(name)]; known != nil {
		return source.Errorf(value.Pos, "the name %s is already taken on line %d", quoteName(name), known.pos.Line)
	}
	p.closeBlock()
	p.block = block{heading{name: name}, value.Pos}
	p.Workload.Templates = append(p.Workload.Templates, Template{Name: name, Pos: value.Pos})
	_, err := p.session(name, value.Pos)
	return err
}

// gatherTemplates turns the templates' entries into those of the clients.
func (p *parser) gatherTemplates() error {
	w := p.Workload
	if w == nil {
		return nil
	}
	var branches, ends []Entry
	first := len(p.Timeline)
	for i := range w.Templates {
		t := &w.Templates[i]
		s := p.sessions[strings.ToLower(t.Name)]
		own := func(e Entry) bool { return e.Session == t.Name && e.Kind.InProgram() }
		switch {
		case len(s.open) > 0:
			return source.Errorf(s.open[0].pos, "this IF has no END IF")
		case s.entries[Statement] == 0:
			return source.Errorf(t.Pos, "template %s has no statements", quoteName(t.Name))
		}
		for _, e := range p.Timeline {
			if own(e) {
				e.Template = t.Name
				t.Entries = append(t.Entries, e)
			}
		}
		first = min(first, slices.IndexFunc(p.Timeline, own))
		p.Timeline = slices.DeleteFunc(p.Timeline, own)
		delete(p.sessions, strings.ToLower(t.Name))

		test := Entry{Kind: If, Text: source.Text{SQL: "@" + templateVariable + " = BINARY " + Literal(t.Name), Pos: t.Pos}}
		branches = slices.Concat(branches, []Entry{test}, t.Entries, []Entry{{Kind: Else, Text: source.Text{Pos: t.Pos}}})
		ends = append(ends, Entry{Kind: EndIf, Text: source.Text{Pos: t.Pos}})
	}
	if known := p.sessions[clientName]; known != nil {
		return source.Errorf(known.pos, "in a workload, %s is the name of the clients", clientName)
	}
	p.sessions[clientName] = p.clients
	branches = slices.Concat([]Entry{w.naming(w.Templates...)}, branches, ends)
	for i := range branches {
		branches[i].Session = clientName
	}
	p.Timeline = slices.Insert(p.Timeline, first, branches...)
	for n := range p.clients.copies {
		w.Clients = append(w.Clients, p.clients.copyName(n))
	}
	return nil
}

// Adds reports whether an entry is a client's, but not written in the file. A nil workload adds none.
func (w *Workload) Adds(e Entry) bool {
	return w != nil && e.Template == "" && slices.Contains(w.Clients, e.Session)
}

// frames reports whether an entry only leads a client to its template.
func (w *Workload) frames(e Entry) bool {
	return e.Text.Pos == w.Pos && e.Kind == Choose && e.Variables[0] == templateVariable || w.templateAt(e.Text.Pos) != ""
}

// templateAt returns the name of the template whose directive is at a place, or "".
func (w *Workload) templateAt(pos source.Pos) string {
	for _, t := range w.Templates {
		if t.Pos == pos {
			return t.Name
		}
	}
	return ""
}

// naming gives a client its @template.
func (w *Workload) naming(templates ...Template) Entry {
	choice := Entry{Kind: Choose, Text: source.Text{Pos: w.Pos}, Variables: []string{templateVariable}}
	for _, t := range templates {
		choice.Values = append(choice.Values, source.Text{SQL: Literal(t.Name), Pos: t.Pos})
	}
	return choice
}

// Role is a template, and the level at which a client runs it; 0 for the scenario's.
type Role struct {
	Template int
	Level    spec.Isolation
}

// Cast returns the scenario in which the first clients have these roles, and the others stay away.
func (s *Scenario) Cast(roles []Role) *Scenario {
	w, cast := s.Workload, *s
	isClient := func(name string) bool { return slices.Contains(w.Clients, name) }
	cast.Sessions = slices.DeleteFunc(slices.Clone(s.Sessions), func(name string) bool { return slices.Contains(w.Clients[len(roles):], name) })
	cast.Timeline = slices.DeleteFunc(slices.Clone(s.Timeline), func(e Entry) bool { return isClient(e.Session) })
	for n, role := range roles {
		t := w.Templates[role.Template]
		entries := []Entry{numbering(n, w.Pos), w.naming(t)}
		if role.Level != 0 {
			pos := t.Pos
			pos.Column = 1 // at the template's own place, it would be a frame
			entries = append(entries, Entry{Text: source.Text{SQL: "SET SESSION TRANSACTION ISOLATION LEVEL " + role.Level.String(), Pos: pos}})
		}
		for _, e := range append(entries, t.Entries...) {
			e.Session = w.Clients[n]
			cast.Timeline = append(cast.Timeline, e)
		}
	}
	return &cast
}

// Resolve makes a plain scenario of a workload's trace: each client keeps only its own template, and with rename
// takes that template's name, as in deposit2. Without, a comment says who runs what.
func (s *Scenario) Resolve(rename bool) {
	w := s.Workload
	if w == nil {
		return
	}
	chosen := map[string]string{} // by client
	reads := false
	for _, e := range s.Timeline {
		if e.Kind == Choose && w.frames(e) {
			chosen[e.Session] = w.templateAt(e.Values[0].Pos)
		}
		reads = reads || e.Template != "" && strings.Contains(strings.ToLower(e.Text.SQL), "@"+templateVariable)
	}
	s.Workload = nil
	s.Timeline = slices.DeleteFunc(slices.Clone(s.Timeline), func(e Entry) bool {
		if w.frames(e) {
			return e.Kind != Choose || !reads
		}
		return e.Template != "" && e.Template != chosen[e.Session]
	})
	if rename {
		s.nameClients(chosen)
		return
	}
	var roles []string
	for _, client := range s.Sessions {
		if chosen[client] != "" {
			roles = append(roles, client+" runs "+quoteName(chosen[client]))
		}
	}
	s.Comment = "Here " + strings.Join(roles, ", ") + "."
}

func (s *Scenario) nameClients(templates map[string]string) {
	s.Sessions = slices.Clone(s.Sessions)
	names := map[string]string{}
	for at, client := range s.Sessions {
		if templates[client] != "" {
			s.Sessions[at] = s.freeName(templates[client], len(names)+1)
			names[client] = s.Sessions[at]
		}
	}
	for i, e := range s.Timeline {
		s.Timeline[i].Session = cmp.Or(names[e.Session], e.Session)
	}
}

// freeName returns a template's name with a client's number, set apart if that is needed to read it or to keep it unique.
func (s *Scenario) freeName(template string, number int) string {
	if unicode.IsDigit(rune(template[len(template)-1])) {
		template += "_"
	}
	for slices.ContainsFunc(s.Sessions, func(name string) bool { return strings.EqualFold(name, template+strconv.Itoa(number)) }) {
		template += "_"
	}
	return template + strconv.Itoa(number)
}
