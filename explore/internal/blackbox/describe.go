package blackbox

import (
	"cmp"
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/volatile"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// describe adds to a report's subject what is known only once the programs have been explored.
func (e *Explorer) describe(s *result.Subject, m *world.Model) {
	if len(e.Scenario.Sessions) == 0 {
		s.OnError = ""
	}
	sent := *m
	sent.Statements = slices.Concat(m.Statements, e.sent)
	s.Plans = explain.Subject(&sent).Plans
	e.placePlans(s.Plans)
	for _, t := range e.trees {
		s.Volatile = append(s.Volatile, t.volatile()...)
		if t.Command != "" {
			s.Commands = append(s.Commands, t.command(t.nodes))
		}
	}
}

// placePlans gives each plan its file, since a line alone is ambiguous.
func (e *Explorer) placePlans(plans []result.Plan) {
	for i, p := range plans {
		for _, sent := range e.sent {
			if text := sent[0].Text; text.Pos.Line == p.Line && scenario.OneLine(text.SQL) == p.SQL {
				plans[i].File = text.Pos.File
			}
		}
	}
}

// volatile lists the first value at each place where the program's literals vary.
func (t *tree) volatile() (values []result.Volatile) {
	type place struct {
		shape digest.Sum
		index int
	}
	seen := map[place]bool{}
	for _, n := range t.nodes {
		if n.sent == nil {
			continue
		}
		for i, v := range t.explorer.Memory.Values(n.sent) {
			if at := (place{n.sent.Shape(), i}); !seen[at] {
				seen[at] = true
				values = append(values, t.assumed(n, v))
			}
		}
	}
	return values
}

func (t *tree) assumed(n *node, v volatile.Value) result.Volatile {
	text := n.act.Text
	assumed := result.Volatile{Session: t.Name, File: text.Pos.File, Line: text.Pos.Line, SQL: scenario.OneLine(text.SQL), Value: v.Literal}
	switch {
	case !v.IsTime:
	case v.Offset == 0:
		assumed.Clock = "now"
	case v.Offset > 0:
		assumed.Clock = "now + " + shortDuration(v.Offset)
	default:
		assumed.Clock = "now - " + shortDuration(-v.Offset)
	}
	return assumed
}

// command tells how the process ends at some of its nodes.
func (t *tree) command(nodes []*node) result.Command {
	c := result.Command{Session: t.Name, Command: t.Command, Endings: []result.Ending{}}
	for _, n := range nodes {
		if n == nil || !n.act.Ends {
			continue
		}
		status, _ := errors.AsType[ExitStatus](n.act.Err)
		if ending := (result.Ending{Status: int(status), Output: n.act.Output}); !slices.Contains(c.Endings, ending) {
			c.Endings = append(c.Endings, ending)
		}
	}
	slices.SortStableFunc(c.Endings, func(a, b result.Ending) int { return cmp.Compare(a.Status, b.Status) })
	return c
}

// endings tells how each process ended in the last trace.
func (e *Explorer) endings() (commands []result.Command) {
	for _, t := range e.trees {
		if t.Command != "" {
			commands = append(commands, t.command([]*node{t.last}))
		}
	}
	return commands
}
