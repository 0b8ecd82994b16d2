package compare

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// cast gives a role to each of some clients. Roles are sorted, since the clients are symmetric.
type cast []scenario.Role

// castings decides which roles are safe together, one cast at a time. Small casts come first, and a cast that
// is not safe rules out every set that has its roles, so most large ones are never searched.
type castings struct {
	ctx     context.Context
	file    *scenario.Scenario
	options check.Options

	safe      map[string]bool
	conflicts []conflict
	states    int64
	warnings  []string
	err       error
}

// conflict is a cast that was not shown to be safe.
type conflict struct {
	cast     cast
	property string
	stopped  *result.Stop // set if a limit, and no violation, is the reason
}

func (c conflict) within(roles []scenario.Role) bool {
	return !slices.ContainsFunc(c.cast, func(r scenario.Role) bool { return !slices.Contains(roles, r) })
}

// conflictIn returns the place of a conflict among some roles, or -1 if they are safe in any mix.
func (c *castings) conflictIn(roles []scenario.Role) int {
	if known := slices.IndexFunc(c.conflicts, func(k conflict) bool { return k.within(roles) }); known >= 0 {
		return known
	}
	for k := range c.castsOf(roles) {
		if !c.isSafe(k) {
			return len(c.conflicts) - 1
		}
	}
	return -1
}

// castsOf yields the casts of up to all clients. A `finally` may count on all of them, so then there are no smaller ones.
func (c *castings) castsOf(roles []scenario.Role) iter.Seq[cast] {
	clients := len(c.file.Workload.Clients)
	least := min(2, clients)
	if len(c.file.Finally)+len(c.file.Predicates) > 0 {
		least = clients
	}
	return func(yield func(cast) bool) {
		var extend func(k cast, from, size int) bool
		extend = func(k cast, from, size int) bool {
			if len(k) == size {
				return yield(slices.Clone(k))
			}
			for i := from; i < len(roles); i++ {
				if !extend(append(k, roles[i]), i, size) {
					return false
				}
			}
			return true
		}
		for size := least; size <= clients; size++ {
			if !extend(nil, 0, size) {
				return
			}
		}
	}
}

func (c *castings) isSafe(k cast) bool {
	if c.safe[fmt.Sprint(k)] {
		return true
	}
	report, err := c.decide(k)
	if err != nil {
		c.err = cmp.Or(c.err, err)
		c.conflicts = append(c.conflicts, conflict{cast: k})
		return false
	}
	c.states += report.States
	c.warnings = lists.AppendNew(c.warnings, report.Warnings...)
	if report.Verdict == result.Holds {
		c.safe[fmt.Sprint(k)] = true
		return true
	}
	found := conflict{cast: k, stopped: report.Stopped}
	if i := slices.IndexFunc(report.Properties, func(p result.Property) bool { return p.Verdict == result.Violated }); i >= 0 {
		found.property, found.stopped = report.Properties[i].Name, nil
	}
	c.conflicts = append(c.conflicts, found)
	return false
}

func (c *castings) decide(k cast) (*result.Check, error) {
	s := c.scenarioOf(k)
	m, err := world.Compile(c.ctx, s)
	if reason, ok := limit.Reached(cmp.Or(err, limit.Err(c.ctx))); ok {
		return check.Unstarted(s, reason), nil
	}
	if err != nil {
		return nil, err
	}
	m.Properties &^= monitor.Reachable
	o := c.options
	if o.Progress != nil {
		o.Progress = func(states int64) { c.options.Progress(c.states + states) }
	}
	verdicts, err := check.Decide(c.ctx, m, o)
	if err != nil {
		return nil, err
	}
	return verdicts.Report(), nil
}

// scenarioOf runs the scenario at a cast's level if it has only one, and otherwise has each client set its own.
func (c *castings) scenarioOf(k cast) *scenario.Scenario {
	file, roles := *c.file, slices.Clone(k)
	file.Sometimes = nil // a part of the workload need not reach them
	if len(file.Sessions) == len(file.Workload.Clients) && !slices.ContainsFunc(k, func(r scenario.Role) bool { return r.Level != k[0].Level }) {
		file.Settings.Isolation = k[0].Level
		for i := range roles {
			roles[i].Level = 0
		}
	}
	return file.Cast(roles)
}
