// Package compare asks the same questions of one scenario under several isolation levels or engines.
package compare

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/risks"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Explorer searches a scenario beside programs that are not in it.
type Explorer interface {
	Check(context.Context, *scenario.Scenario, check.Options) (*result.Check, error)
	Outcomes(context.Context, *scenario.Scenario, check.Options) (*result.Outcomes, error)
	// Written returns a scenario that has been searched, with the programs written out as sessions.
	Written(*scenario.Scenario) *scenario.Scenario
}

// Scenario compares a scenario's variants.
func Scenario(ctx context.Context, file *scenario.Scenario, v Variants, o check.Options) (*result.Comparison, error) {
	return Programs(ctx, file, nil, v, o)
}

// Programs is Scenario with an explorer's programs, if that is not nil.
func Programs(ctx context.Context, file *scenario.Scenario, programs Explorer, v Variants, o check.Options) (*result.Comparison, error) {
	verdicts, outcomes := check.Scenario, check.Outcomes
	if programs != nil {
		verdicts, outcomes = programs.Check, programs.Outcomes
	}
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	if file.Workload != nil && programs != nil {
		return nil, errors.New("a workload's templates cannot be compared beside commands; use check, at one level at a time")
	}
	if file.Workload != nil {
		return workload(ctx, file, v, o)
	}
	sides, err := v.sides(file)
	if err != nil {
		return nil, err
	}
	b := budget{options: o, searches: 2 * len(sides)}
	for _, s := range sides { // verdicts first, since they matter most if time runs out
		if s.check, err = spend(ctx, &b, s.file, verdicts); err != nil {
			return nil, err
		}
		b.states += s.check.States
	}
	for _, s := range sides {
		if s.outcomes, err = spend(ctx, &b, s.file, outcomes); err != nil {
			return nil, err
		}
		b.states += s.outcomes.States
		if programs != nil {
			s.file, s.programs = programs.Written(s.file), true
		}
	}
	for _, s := range sides {
		if s.programs {
			continue
		}
		if err := risks.Add(ctx, s.file, s.check, o); err != nil {
			return nil, err
		}
	}
	c := &result.Comparison{Format: result.Format, File: file.Name, Differences: differences(sides), Warnings: warnings(sides[0].file, sides)}
	for _, s := range sides {
		c.Variants = append(c.Variants, result.Variant{
			Label: s.label, Check: s.check, Outcomes: len(s.outcomes.Outcomes), Stopped: s.outcomes.Stopped,
		})
	}
	last, release := limit.Grace(ctx, limit.Last)
	defer release()
	err = playFirst(last, c.Differences, o)
	if err == nil {
		c.Statements, err = statementLocks(last, sides)
	}
	if reason, ok := limit.Reached(err); ok {
		c.Statements = []result.StatementLocks{}
		c.Warnings = append(c.Warnings, fmt.Sprintf("%s: the locks and some schedules are not shown: %v", file.Name, reason))
	} else if err != nil {
		return nil, err
	}
	c.Conclusion = conclusion(c)
	return c, nil
}

// budget shares one deadline and one progress count among several searches.
type budget struct {
	options  check.Options
	searches int   // still to run
	states   int64 // of those that have run
}

func spend[R any](ctx context.Context, b *budget, file *scenario.Scenario,
	search func(context.Context, *scenario.Scenario, check.Options) (R, error),
) (R, error) {
	if deadline, ok := ctx.Deadline(); ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/time.Duration(b.searches))
		defer cancel()
	}
	b.searches--
	o := b.options
	if o.Progress != nil {
		o.Progress = func(states int64) { b.options.Progress(b.states + states) }
	}
	return search(ctx, file, o)
}

var setsLevel = regexp.MustCompile(`(?i)^SET\b.*\b(?:ISOLATION LEVEL|transaction_isolation|tx_isolation)\b`)

// warnings gathers those of all sides, and adds one where the levels compared would not be those that run.
func warnings(file *scenario.Scenario, sides []*side) (all []string) {
	for _, s := range sides {
		all = lists.AppendNew(all, s.check.Warnings...)
	}
	if !slices.ContainsFunc(sides, func(s *side) bool { return s.check.Isolation != sides[0].check.Isolation }) {
		return all
	}
	for _, entry := range file.Timeline {
		if entry.Kind == scenario.Statement && setsLevel.MatchString(scenario.OneLine(entry.Text.SQL)) {
			all = append(all, fmt.Sprintf("%s: session %s sets its own isolation level, which outranks the levels compared",
				entry.Text.Pos, entry.Session))
		}
	}
	return all
}
