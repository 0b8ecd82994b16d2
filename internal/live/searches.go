package live

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

// search is a session's statement or IF that reads tables.
type search struct {
	scenario.Entry
	at      int // its place in the model's timeline
	route   plan.Route
	profile *spec.Profile
	// valued is its SQL with each variable's value in the model. A plan for a variable that is not set says nothing.
	valued string
}

// searchesOf plays a model to learn the values. A statement that is not reached has those that its session last had.
func searchesOf(m *world.Model) ([]*search, error) {
	var player *world.Player
	sentWith := map[int]expr.Variables{}
	player = m.NewPlayer(0, world.Listener{Sending: func(who, at int) { sentWith[at] = player.Machine.Variables(who) }})
	if err := player.Play(); err != nil {
		return nil, err
	}
	var searches []*search
	latest := map[string]expr.Variables{}
	for at, entry := range m.Scenario.Timeline {
		if variables, sent := sentWith[at]; sent {
			latest[entry.Session] = variables
		}
		if m.Statements[at] == nil || entry.Kind == scenario.Choose || len(m.Statements[at][0].Plan.Scans) == 0 {
			continue
		}
		p, respelt := m.Statements[at][0].Plan, entry
		respelt.Text = p.Text // without ANSI_QUOTES
		literal := func(name string) string { return latest[entry.Session].Get(name).Literal() }
		searches = append(searches, &search{
			Entry: entry, at: at, route: p.Route, profile: m.Profile,
			valued: parse.WithValues(source.Text{SQL: sqlOf(respelt)}, m.Profile, literal),
		})
	}
	return searches, nil
}

// is reports whether the search is an entry of the timeline, whatever its hints.
func (s *search) is(e scenario.Entry) bool {
	return e.Session == s.Session && e.Text.Pos == s.Text.Pos && e.Kind == s.Kind
}

func (s *search) isJoin() bool { return len(s.route.Stops) > 1 }

// harmless returns a form of the statement whose EXPLAIN locks no row, or nothing. That of a locking read or of
// a joined write would lock the rows that it looks up by unique key.
func (s *search) harmless() string {
	if !s.isJoin() && s.isOneTableWrite() {
		return s.valued
	}
	return s.asSelect()
}

func (s *search) isOneTableWrite() bool {
	return slices.ContainsFunc(parse.TableRefs(source.Text{SQL: s.valued}, s.profile), func(ref *parse.TableRef) bool { return ref.Block.OneTable })
}

func (s *search) asSelect() string {
	var changed []string
	for _, stop := range s.route.Stops {
		if stop.Changed {
			changed = append(changed, stop.Alias)
		}
	}
	unlocked := parse.Unlocked(source.Text{SQL: s.valued}, s.profile)
	return parse.AsSelect(source.Text{SQL: unlocked}, s.profile, changed)
}
