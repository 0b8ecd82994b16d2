package shrink

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

// names is what a set-up statement says of the things that a server wants defined, though the model can do without.
// All are in lower case.
type names struct {
	defines   []string // tables and views
	database  string   // the one that it creates or uses
	selects   bool     // it is a USE
	parents   []string // of its foreign keys
	sources   []string // every name in a view's definition
	qualifies []string // the names before a dot
	setsCheck bool     // it sets foreign_key_checks
}

func namesIn(sql string, profile *spec.Profile) (n names) {
	r := parse.NewReader(source.Text{SQL: sql}, profile)
	lower := func(t parse.Token) string { return strings.ToLower(t.Text) }
	nextTable := func() string {
		ahead := *r
		return lower(ahead.TableName())
	}
	verb, inView := r.Peek(), false
	for !r.Done() {
		t := r.Next()
		switch {
		case verb.Is("CREATE") && t.Is("TABLE", "VIEW") && n.defines == nil:
			r.Accept("IF NOT EXISTS")
			n.defines, inView = []string{nextTable()}, t.Is("VIEW")
		case verb.Is("RENAME", "ALTER") && t.Is("TO"):
			n.defines = append(n.defines, nextTable())
		case verb.Is("CREATE") && t.Is("DATABASE", "SCHEMA"), verb.Is("USE") && t == verb:
			r.Accept("IF NOT EXISTS")
			n.database = lower(r.Next())
			n.selects = verb.Is("USE")
		case t.Is("REFERENCES"):
			n.parents = append(n.parents, nextTable())
		case verb.Is("SET") && t.Kind != parse.Variable && strings.HasSuffix(lower(t), "foreign_key_checks"):
			n.setsCheck = true
		case r.Sees("."):
			n.qualifies = append(n.qualifies, lower(t))
		case inView && t.IsName():
			n.sources = append(n.sources, lower(t))
		}
	}
	return n
}

// linkSetUp notes which statements of a set-up a server needs for each other one, and for the sessions.
func linkSetUp(statements []*setupStatement, m *world.Model) {
	all := make([]names, len(statements))
	definers, databases := map[string][]*setupStatement{}, map[string][]*setupStatement{}
	for i, s := range statements {
		all[i] = namesIn(cmp.Or(s.values.Head, s.text.SQL), m.Profile)
		for _, name := range all[i].defines {
			definers[name] = append(definers[name], s)
		}
		if name := all[i].database; name != "" {
			databases[name] = append(databases[name], s)
		}
	}
	var checks []*setupStatement // the last statement so far that set foreign_key_checks
	for i, s := range statements {
		n := all[i]
		var needs []*setupStatement
		for _, parent := range n.parents {
			needs = append(needs, definers[parent]...)
			if !slices.ContainsFunc(definers[parent], func(d *setupStatement) bool { return d.id <= s.id }) {
				needs = append(needs, checks...)
			}
		}
		for _, name := range n.sources {
			needs = append(needs, definers[name]...)
		}
		for _, name := range n.qualifies {
			needs = append(needs, databases[name]...)
		}
		if n.selects {
			needs = append(needs, databases[n.database][0])
		}
		for _, needed := range needs {
			needed.neededBy = append(needed.neededBy, s)
		}
		if n.setsCheck {
			checks = []*setupStatement{s}
		}
	}
	for _, e := range m.Scenario.Timeline {
		if len(databases) == 0 || !strings.Contains(e.Text.SQL, ".") {
			continue
		}
		for _, name := range namesIn(e.Text.SQL, m.Profile).qualifies {
			for _, needed := range databases[name] {
				needed.namedBySession = true
			}
		}
	}
}

// withoutPieces returns the draft without some of its set-up, and without the statements that need those.
// It is not ok if a session needs one.
func (d draft) withoutPieces(groups ...[]piece) (_ draft, ok bool) {
	gone := map[*setupStatement]bool{}
	var drop func(s *setupStatement)
	drop = func(s *setupStatement) {
		if !gone[s] {
			gone[s] = true
			for _, other := range s.neededBy {
				drop(other)
			}
		}
	}
	for _, p := range slices.Concat(groups...) {
		if p.of.values.Rows == nil {
			drop(p.of)
		}
	}
	for s := range gone {
		if s.namedBySession {
			return d, false
		}
	}
	d.setup = slices.DeleteFunc(without(d.setup, groups...), func(p piece) bool { return gone[p.of] })
	return d, true
}
