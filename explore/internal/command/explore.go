// Package command explores programs in any language. Each run of one is a process, with a server of its own that
// speaks the MySQL protocol and takes its answers from the search.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/volatile"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Exec names the commands to explore. It has the fields of explore.Exec, which documents them.
type Exec struct {
	Commands []string
	Patience time.Duration
	Progress func(runs int)
}

const defaultPatience = 30 * time.Second

// Explorer explores some commands beside the variants of one scenario. It must be closed.
type Explorer struct {
	exec     Exec
	runs     int
	clock    []scenario.Variable
	memory   *volatile.Memory
	variants map[*scenario.Scenario]*variant
	reaper   *reaper
}

// variant is the commands on one engine at one level, where they may do other things than on the next.
type variant struct {
	*blackbox.Explorer
	runner *runner
}

// New returns an explorer that has started nothing yet.
func New(x Exec) *Explorer {
	x.Patience = cmp.Or(x.Patience, defaultPatience)
	return &Explorer{exec: x, variants: map[*scenario.Scenario]*variant{}, reaper: newReaper()}
}

// Close returns once every process that the commands have started is gone.
func (e *Explorer) Close() { e.reaper.close() }

// Check judges each property of a scenario, with the commands as further sessions.
func (e *Explorer) Check(ctx context.Context, s *scenario.Scenario, o check.Options) (*result.Check, error) {
	v, err := e.begin(ctx, s, o)
	if reason, ok := limit.Reached(err); ok {
		return check.Unstarted(s, reason), nil
	}
	if err != nil {
		return nil, err
	}
	defer v.runner.endAll()
	report, err := v.Check(ctx, o)
	if err != nil {
		return nil, err
	}
	report.Warnings = append(report.Warnings, v.runner.warnings...)
	return report.Check, nil
}

// Outcomes lists the outcomes of a scenario, with the commands as further sessions.
func (e *Explorer) Outcomes(ctx context.Context, s *scenario.Scenario, o check.Options) (*result.Outcomes, error) {
	v, err := e.begin(ctx, s, o)
	if reason, ok := limit.Reached(err); ok {
		return check.NoOutcomes(s, reason), nil
	}
	if err != nil {
		return nil, err
	}
	defer v.runner.endAll()
	all, err := v.Outcomes(ctx, o)
	if err != nil {
		return nil, err
	}
	all.Warnings = append(all.Warnings, v.runner.warnings...)
	return all, nil
}

// Written returns a scenario that has been explored, with each command as the statements that it sends when alone.
func (e *Explorer) Written(s *scenario.Scenario) *scenario.Scenario {
	if v := e.variants[s]; v != nil {
		return v.Written()
	}
	return s
}

func (e *Explorer) begin(ctx context.Context, s *scenario.Scenario, o check.Options) (v *variant, err error) {
	v = e.variants[s]
	if v == nil {
		if v, err = e.newVariant(ctx, s); err != nil {
			return nil, err
		}
		e.variants[s] = v
	}
	v.runner.ctx, v.runner.workers = ctx, cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	return v, nil
}

func (e *Explorer) newVariant(ctx context.Context, s *scenario.Scenario) (*variant, error) {
	switch {
	case slices.ContainsFunc(e.exec.Commands, func(line string) bool { return strings.TrimSpace(line) == "" }):
		return nil, errors.New("a command cannot be empty")
	case s.Settings.AllPlans:
		return nil, errors.New("`plans: all` is not supported for commands; try it on a saved counterexample")
	case s.Settings.OnError.Action != "" && len(s.Sessions) == 0:
		return nil, errors.New("on-error is for sessions in SQL: a command handles its own errors")
	}
	timed := *s // every variant has the first one's clock
	timed.Settings = s.Settings.Over(scenario.Settings{Set: e.clock})
	s = volatile.WithClock(&timed)
	base, err := world.SetUp(ctx, s)
	if err != nil {
		return nil, err
	}
	base = base.Within(context.WithoutCancel(ctx)).Caching()
	if e.memory == nil {
		e.memory, e.clock = volatile.NewMemory(s.Setup, base.Profile), s.Settings.Set
	}
	r := &runner{Explorer: e, base: base, spares: map[string][]*run{}, starts: map[string]int{}}
	subject := blackbox.Subject{Scenario: s, Base: base, Memory: e.memory}
	taken := slices.Clone(s.Sessions)
	for _, line := range e.exec.Commands {
		name := freeName(taken)
		taken = append(taken, name)
		subject.Sessions = append(subject.Sessions, blackbox.Session{Name: name, Command: line, Program: program{r, name, line}})
	}
	return &variant{blackbox.New(subject), r}, nil
}

// freeName returns the first of A, B, C and so on that no session has.
func freeName(taken []string) string {
	const letters = 26
	for i := 0; ; i++ {
		name := string(rune('A' + i%letters))
		if i >= letters {
			name += fmt.Sprint(i/letters + 1)
		}
		if !slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
			return name
		}
	}
}
