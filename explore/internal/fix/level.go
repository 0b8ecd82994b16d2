package fix

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

var levelWords = map[spec.Isolation]result.Edit{
	spec.ReadCommitted: {
		Why:  "At READ COMMITTED a search locks no gaps and only the rows that match, and each read sees the newest commits.",
		Cost: "No read is repeatable, nothing guards a row that is missing, and the binary log must be in row format.",
	},
	spec.RepeatableRead: {
		Why:  "At REPEATABLE READ plain reads share one snapshot and lock nothing, and a locking search guards its gaps.",
		Cost: "Gap locks make inserts wait, and a plain read may be out of date.",
	},
	spec.Serializable: {
		Why:  "At SERIALIZABLE every read in a transaction takes shared locks, so nobody changes what it has seen.",
		Cost: "Readers and writers wait for each other, and deadlocks with other code become likelier.",
	},
}

// levels changes the isolation level of a session on the cycle, with those like it, or of all sessions.
func (c *cycle) levels() (edits []edit) {
	for _, level := range []spec.Isolation{spec.ReadCommitted, spec.RepeatableRead, spec.Serializable} {
		for _, member := range c.members {
			var programs []*program
			for _, s := range c.alike(member) {
				programs = lists.AppendNew(programs, s.program)
			}
			if len(programs) < len(c.programs) {
				edits = append(edits, c.setLevel(level, programs))
			}
		}
		edits = append(edits, c.setLevel(level, c.programs))
	}
	return edits
}

func (c *cycle) setLevel(level spec.Isolation, programs []*program) edit {
	e := edit{Edit: levelWords[level], size: broad}
	s, everyone := c.model.Scenario, len(programs) == len(c.programs)
	// A flag outranks the directive, so then each session must say it itself.
	byDirective := everyone && cmp.Or(s.Own.Isolation, spec.RepeatableRead) == c.model.Settings.Isolation
	var names []string
	for _, p := range programs {
		names = append(names, p.name)
		own := p.levelClauses()
		for _, s := range own {
			if clause := s.tokens[s.tokens.find("LEVEL")+1:]; clause.String() != level.String() {
				e.splices = append(e.splices, s.replace(clause[:clause.find(",")], level.String()))
			}
		}
		first := slices.IndexFunc(p.statements, func(s *statement) bool { return s.is(plan.Begin) || s.usesTables() })
		switch {
		case own != nil || level == c.model.Settings.Isolation || first < 0:
		case byDirective:
			e.splices = append(e.splices, asSplices(c.file.Set("isolation", level.Short())...)...)
		default:
			e.splices = append(e.splices, p.statements[first].outermost(nil).precede("SET SESSION TRANSACTION ISOLATION LEVEL "+level.String())...)
		}
	}
	who := phrase.Listed(names, "and")
	if everyone {
		who = "every session"
	}
	e.Kind, e.Summary = "isolation", fmt.Sprintf("Run %s at %s.", who, level)
	e.obvious = everyone && level == c.usualLevel()
	if c.model.Settings.Isolation < level && level < spec.Serializable {
		e.size = ordinary // it only stops reads from seeing too much
	}
	return e
}

// usualLevel is the one that people try: a weaker one against a deadlock, and the strongest against an anomaly.
func (c *cycle) usualLevel() spec.Isolation {
	if c.violated.Has(monitor.DeadlockFree) {
		return spec.ReadCommitted
	}
	return spec.Serializable
}

// levelClauses returns the statements with which a session sets its own level.
func (p *program) levelClauses() []*statement {
	return filter(p.statements, func(s *statement) bool { return s.is(plan.Configure) && s.tokens.has("LEVEL") })
}
