package check

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Outcomes lists a scenario's outcomes.
func Outcomes(ctx context.Context, s *scenario.Scenario, o Options) (*result.Outcomes, error) {
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	late, release := NewOvertime(ctx)
	defer release()
	m, err := world.Compile(late.Brief, s)
	if reason, ok := limit.Reached(err); ok {
		return NoOutcomes(s, reason), nil
	}
	if err != nil {
		return nil, err
	}
	return OutcomesOf(late, m, o)
}

// NoOutcomes is the report on a scenario that a limit kept from being compiled.
func NoOutcomes(s *scenario.Scenario, reason limit.Reason) *result.Outcomes {
	return &result.Outcomes{Format: result.Format, Subject: searchSubject(world.Unbuilt(s), 0), Stopped: unstarted(reason), Outcomes: []result.Outcome{}}
}

// OutcomesOf lists a model's outcomes.
func OutcomesOf(late Overtime, m *world.Model, o Options) (*result.Outcomes, error) {
	found, err := searchOutcomes(late.Search, m.Within(late.Search), o)
	if err != nil {
		return nil, err
	}
	all := &result.Outcomes{Format: result.Format, Subject: searchSubject(m, found.Left), States: found.States, Columns: explain.Columns(m.Data)}
	if found.Stopped != "" {
		v := Verdicts{States: found.States, stopped: found.Stopped, options: o}
		all.Stopped = &result.Stop{Reason: string(found.Stopped), Covered: v.covered()}
	}
	if all.Stopped == nil {
		all.Stopped = untriedPlans(m)
	}
	for _, c := range m.Clients {
		all.Programs = append(all.Programs, result.Program{Session: m.Scenario.Sessions[c.Sessions[0]], Statements: c.Statements()})
	}
	all.Outcomes, err = describeOutcomes(m.Within(late.Last), all.Programs, found)
	if reason, ok := limit.Reached(err); ok {
		covered := statesExplored(found.States) + ", and there was time to list only some of the outcomes found."
		all.Stopped, err = &result.Stop{Reason: string(reason), Covered: covered}, nil
	}
	return all, err
}

// searchOutcomes finds the outcomes, and then simpler paths to those that it can.
func searchOutcomes(ctx context.Context, m *world.Model, o Options) (*search.Found, error) {
	opts := m.Options(0, !o.Unreduced)
	opts.Outcomes = true
	t := o.task(m, opts)
	if o.RandomRuns > 0 {
		return search.Random(ctx, t, o.RandomRuns, o.Seed)
	}
	found, err := search.Exhaustive(ctx, t)
	if err != nil || len(found.Outcomes) == 0 {
		return found, err
	}
	simplest, err := search.Shallowest(ctx, within(typable(t), shallowStates))
	if err == nil && len(simplest.Outcomes) < len(found.Outcomes) && typable(t).Options != t.Options {
		var rest *search.Found
		if rest, err = search.Shallowest(ctx, within(t, shallowStates)); err == nil {
			maps.Copy(found.Outcomes, rest.Outcomes)
		}
	}
	maps.Copy(found.Outcomes, simplest.Outcomes)
	return found, err
}

// describeOutcomes sorts the outcomes, and merges those that differ only in how often a transaction was retried.
// With an error it returns those described so far.
func describeOutcomes(m *world.Model, programs []result.Program, found *search.Found) (outcomes []result.Outcome, err error) {
	distinct := map[string]result.Outcome{}
	for _, end := range found.Outcomes {
		o := result.Outcome{Sessions: map[string][]*result.Result{}, Final: explain.Tables(&end.World.Server)}
		for i, program := range programs {
			results := make([]*result.Result, len(program.Statements))
			for _, r := range end.World.Results(i) {
				clear(results[r.Position:])
				results[r.Position] = new(explain.Result(&r.Result, r.Plan))
			}
			o.Sessions[program.Session] = results
		}
		var key []byte
		if key, err = json.Marshal(o); err != nil {
			return nil, fmt.Errorf("ordering the outcomes: %w", err)
		}
		var trace *scenario.Scenario
		if trace, err = m.Trace(end.Path, m.Properties); err != nil {
			break
		}
		o.Schedule = trace.String()
		if other, ok := distinct[string(key)]; !ok || len(o.Schedule) < len(other.Schedule) || len(o.Schedule) == len(other.Schedule) && o.Schedule < other.Schedule {
			distinct[string(key)] = o
		}
	}
	outcomes = []result.Outcome{}
	for _, key := range slices.Sorted(maps.Keys(distinct)) {
		outcomes = append(outcomes, distinct[key])
	}
	return outcomes, err
}
