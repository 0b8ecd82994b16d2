package blackbox

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/world"
)

func (e *Explorer) compile(text source.Text) (*innodb.Statement, error) {
	if known := e.statements[text]; known != nil {
		return known, nil
	}
	s, err := e.Base.PrepareAfter(text, e.catalogs)
	if err != nil {
		return nil, fmt.Errorf("%w\n  in %s", AtLine(text.Pos, err), brief(text.SQL))
	}
	left := s.Plan.Leaves(e.catalogs[len(e.catalogs)-1])
	if !slices.ContainsFunc(e.catalogs, func(c *schema.Catalog) bool { return c.Sum == left.Sum }) {
		e.catalogs = append(e.catalogs, left)
	}
	e.statements[text] = s
	return s, nil
}

// place compiles the statement of the tree's next node, and notes what the model needs for it.
func (t *tree) place(n *node, text source.Text) error {
	e := t.explorer
	s, err := e.compile(text)
	if err != nil && t.Command != "" {
		return t.blame(n, err)
	}
	if err != nil {
		return err
	}
	before := e.features
	e.features.Note(e.Base.Profile, s.Plan)
	e.grown = e.grown || e.features != before
	sameLine := func(other []*innodb.Statement) bool {
		return other[0].Text.Pos == text.Pos && (t.Command == "" || slices.EqualFunc(other[0].Plan.Scans, s.Plan.Scans, samePath))
	}
	if len(s.Plan.Scans) > 0 && !slices.ContainsFunc(e.sent, sameLine) {
		e.sent = append(e.sent, []*innodb.Statement{s})
	}
	n.point = world.NewPoint(s, n.act.Connection, len(t.nodes))
	for _, directive := range e.Plans[text.Pos] {
		e.Base.AddPlan(n.point, directive)
	}
	return nil
}

func samePath(a, b *plan.Scan) bool { return a.Index == b.Index && a.Access == b.Access }

// model returns a model of some of the programs, which covers all that is known of them so far.
func (e *Explorer) model(trees []*tree) (*world.Model, error) {
	s := *e.Scenario
	s.Sessions = slices.Clone(s.Sessions)
	if len(trees) < len(e.trees) {
		s.Finally, s.Sometimes = nil, nil // the others never end
	}
	var clients []world.Client
	for _, t := range trees {
		client := world.Client{Program: t}
		for connection := range t.connections {
			name := t.sessionName(connection)
			if slices.ContainsFunc(s.Sessions, func(other string) bool { return strings.EqualFold(other, name) }) {
				return nil, fmt.Errorf("two sessions are called %s; letter case does not tell them apart", name)
			}
			client.Sessions = append(client.Sessions, len(s.Sessions))
			s.Sessions = append(s.Sessions, name)
		}
		clients = append(clients, client)
	}
	if len(s.Sessions) > innodb.MaxSessions {
		return nil, fmt.Errorf("the programs use more than %d connections, which is the limit; are some rows never closed?", innodb.MaxSessions)
	}
	m, err := world.NewModel(e.Base, &s, clients, e.features)
	if err != nil {
		return nil, err
	}
	e.assert(m)
	return m, m.AddScripts(e.Scenario.Sessions)
}
