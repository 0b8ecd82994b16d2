package risks

import (
	"context"
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Programs returns some programs, none of which has run yet, and a function that ends their runs.
type Programs func() (s blackbox.Subject, stop func())

// AddForPrograms is [Add] for programs that can only be run. The variants are made for the statements that each sends
// when it runs alone, which the written scenario has. They are searched with the programs themselves.
func AddForPrograms(ctx context.Context, start Programs, written *scenario.Scenario, c *result.Check, o check.Options) error {
	n := &neighbourhood{ctx: ctx, options: o, opaque: true}
	n.subject = programs{n, start}
	return n.add(written, c)
}

// programs is the subject whose sessions are programs.
type programs struct {
	*neighbourhood
	start Programs
}

// explorer returns an explorer of a variant, and a function that ends its runs.
func (p programs) explorer(v variant) (*blackbox.Explorer, func(), error) {
	base, setup, err := p.load(v)
	if err != nil {
		return nil, nil, err
	}
	s, stop := p.start()
	s.Scenario, s.Base, s.Plans = new(*s.Scenario), base, map[source.Pos][]string{}
	s.Scenario.Setup = setup
	for _, c := range v {
		for at, others := range c.plans {
			pos := p.model.Scenario.Timeline[at].Text.Pos
			if directive := others[0].Directive; !slices.Contains(s.Plans[pos], directive) {
				s.Plans[pos] = append(s.Plans[pos], directive)
			}
		}
		if at := slices.IndexFunc(s.Sessions, func(session blackbox.Session) bool { return session.Name == c.copied }); at >= 0 {
			copied := s.Sessions[at]
			copied.Name = c.joiner
			s.Sessions = append(s.Sessions, copied)
		}
	}
	e := blackbox.New(s)
	if !p.model.Properties.Has(monitor.ErrorFree) {
		e.Base = new(*base)
		e.Base.Tolerates = e.Handles
	}
	return e, stop, nil
}

func (p programs) examine(v variant, work func(*world.Model)) error {
	e, stop, err := p.explorer(v)
	if err != nil {
		return err
	}
	defer stop()
	return e.Examine(p.ctx, work)
}

var errGone = errors.New("the violation did not come again")

// counterexample checks the variant as any programs are checked, since only that knows how far their traces may shrink.
func (p programs) counterexample(late check.Overtime, h hit) (*result.Property, error) {
	e, stop, err := p.explorer(h.variant)
	if err != nil {
		return nil, err
	}
	defer stop()
	name := h.model.NameOf(h.property)
	e.Base = h.model.Base.Within(late.Last)
	e.Base.Settings.Properties, e.Scenario.Expect = []string{name}, nil
	report, err := e.Check(late.Search, check.Options{MaxStates: fullBudget, Scenes: p.options.Scenes})
	if err != nil {
		return nil, err
	}
	at := slices.IndexFunc(report.Properties, func(found result.Property) bool { return found.Name == name && found.Run != nil })
	if at < 0 {
		return nil, errGone
	}
	return &report.Properties[at], nil
}
