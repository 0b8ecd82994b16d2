package gocode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// compile returns a statement as the first connection sends it.
func (e *explorer) compile(text source.Text) (*world.Point, error) {
	if known := e.points[text]; known != nil {
		return known, nil
	}
	s, err := e.base.Prepare(text)
	if err != nil {
		return nil, fmt.Errorf("%w\n  in %s", atLine(text.Pos, err), brief(text.SQL))
	}
	e.points[text] = &world.Point{Options: []*innodb.Statement{s}, Entries: []scenario.Entry{{Text: text}}}
	return e.points[text], nil
}

// point compiles a session's statement, and notes what the model needs for it.
func (e *explorer) point(connection int, text source.Text) (*world.Point, error) {
	point, err := e.compile(text)
	if err != nil {
		return nil, err
	}
	before := e.features
	e.features.Note(e.base.Profile, point.Options[0].Plan)
	e.grown = e.grown || e.features != before
	sameLine := func(s []*innodb.Statement) bool { return s[0].Text.Pos == text.Pos }
	if len(point.Options[0].Plan.Scans) > 0 && !slices.ContainsFunc(e.sent, sameLine) {
		e.sent = append(e.sent, point.Options)
	}
	if connection > 0 {
		point = &world.Point{Connection: connection, Options: point.Options, Entries: point.Entries}
	}
	return point, nil
}

// model returns a model of some of the functions, which covers all that is known of them so far.
func (e *explorer) model(trees []*tree) (*world.Model, error) {
	s := *e.program.Scenario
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
			client.Sessions, s.Sessions = append(client.Sessions, len(s.Sessions)), append(s.Sessions, name)
		}
		clients = append(clients, client)
	}
	if len(s.Sessions) > innodb.MaxSessions {
		return nil, fmt.Errorf("the functions use more than %d connections, which is the limit; are some rows never closed?", innodb.MaxSessions)
	}
	m, err := world.NewModel(e.base, &s, clients, e.features)
	if err == nil {
		e.assert(m)
	}
	return m, err
}

// placePlans gives each plan its Go file, since a line alone is ambiguous.
func (e *explorer) placePlans(plans []result.Plan) {
	for i, p := range plans {
		for _, sent := range e.sent {
			if text := sent[0].Text; text.Pos.Line == p.Line && scenario.OneLine(text.SQL) == p.SQL {
				plans[i].File = text.Pos.File
			}
		}
	}
}
