package blackbox

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/volatile"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Outcomes lists the ways in which the programs can end.
func (e *Explorer) Outcomes(ctx context.Context, o check.Options) (*result.Outcomes, error) {
	late, release := e.bound(ctx, o)
	defer release()
	all, err := untilStable(e, func() (*result.Outcomes, error) {
		m, err := e.model(e.trees)
		if err != nil {
			return nil, err
		}
		all, err := check.OutcomesOf(late, m, e.options)
		if err == nil {
			e.describe(&all.Subject, m)
		}
		return all, err
	})
	if reason, ok := limit.Reached(err); ok {
		return check.NoOutcomes(e.Scenario, reason), nil
	}
	if err != nil {
		return nil, err
	}
	if all.Stopped == nil {
		if err := e.vacuous(); err != nil {
			return nil, err
		}
	}
	alias := e.aliases()
	for i, t := range e.trees { // they are the first clients
		t.flatten(all, &all.Programs[i], alias)
	}
	return all, merge(all, alias)
}

// aliases returns a function that gives a volatile value as it was on the first path that had one in its place.
func (e *Explorer) aliases() func(string) string {
	aliases := map[string]string{}
	for _, t := range e.trees {
		for _, n := range t.nodes {
			if n.sent != nil {
				e.Memory.AddAliases(aliases, t.Name, n.statements())
			}
		}
	}
	return volatile.Translator(aliases)
}

// flatten turns the results by node into results by statement. The statements are listed so that each path has its own in order.
func (t *tree) flatten(all *result.Outcomes, p *result.Program, alias func(string) string) {
	var list []*string
	listed := map[*node]*string{}
	for i, n := range t.nodes {
		if n.sent == nil {
			continue
		}
		text, from := alias(p.Statements[i]), slices.Index(list, listed[n.parent])+1
		at := slices.IndexFunc(list[from:], func(other *string) bool { return *other == text })
		if at < 0 {
			list = slices.Insert(list, from, &text)
			at = 0
		}
		listed[n] = list[from+at]
	}
	p.Statements = make([]string, len(list))
	for i, text := range list {
		p.Statements[i] = *text
	}
	for _, o := range all.Outcomes {
		results := make([]*result.Result, len(list))
		for i, r := range o.Sessions[t.Name] {
			if r != nil {
				results[slices.Index(list, listed[t.nodes[i]])] = r
			}
		}
		o.Sessions[t.Name] = results
	}
}

// merge keeps one of the outcomes that differ only in their volatile values.
func merge(all *result.Outcomes, alias func(string) string) error {
	respell := func(rows []result.Row) {
		for _, row := range rows {
			for i, text := range row {
				if text != nil {
					row[i] = new(alias(*text))
				}
			}
		}
	}
	distinct := map[string]result.Outcome{}
	for _, o := range all.Outcomes {
		for _, rows := range o.Final {
			respell(rows)
		}
		for _, results := range o.Sessions {
			for _, r := range results {
				if r != nil {
					respell(r.Rows)
				}
			}
		}
		key, err := json.Marshal(result.Outcome{Sessions: o.Sessions, Final: o.Final})
		if err != nil {
			return err
		}
		o.Schedule = alias(o.Schedule)
		if other, ok := distinct[string(key)]; !ok || len(o.Schedule) < len(other.Schedule) {
			distinct[string(key)] = o
		}
	}
	all.Outcomes = all.Outcomes[:0]
	for _, key := range slices.Sorted(maps.Keys(distinct)) {
		all.Outcomes = append(all.Outcomes, distinct[key])
	}
	return nil
}

// Written returns the scenario with each program written out as the statements that it sends when it runs first.
// It runs nothing, so a path ends where no search has gone on.
func (e *Explorer) Written() *scenario.Scenario {
	s := *e.Scenario
	s.Sessions = slices.Clone(s.Sessions)
	s.Timeline = slices.Clone(s.Timeline)
	for _, t := range e.trees {
		s.Sessions = append(s.Sessions, t.Name)
		consoles := e.Base.Consoles(t.connections)
		for n := t.nodes[0]; n.sent != nil; {
			if n.act.Connection == 0 {
				s.Timeline = append(s.Timeline, scenario.Entry{Session: t.Name, Text: n.act.Text})
			}
			var child int32
			known := false
			err := consoles.Run(n.act.Connection, n.point.Options[0], func(a world.Answer) { child, known = n.children[answerSum(a)] })
			if err != nil || !known {
				break
			}
			n = t.nodes[child]
		}
	}
	return &s
}
