// Package gocode explores Go functions that use database/sql. Each becomes a world.Program, so the searches,
// properties and traces are those of a scenario file.
package gocode

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Func is a session's work, or an invariant.
type Func = func(context.Context, *sql.DB) error

// Program is what is explored. See exploretest.Program.
type Program struct {
	Scenario  *scenario.Scenario // the set-up and the settings
	DSN       string
	Sessions  map[string]Func
	Invariant Func
	Finally   func(context.Context, *sql.DB, map[string]error) error
}

// Options bound and steer an exploration.
type Options struct {
	// Patience is how long a function may take from one statement to the next.
	Patience time.Duration
	// Schedule, if set, is one of a Report's. Only that is played.
	Schedule string
}

// Report is the answer of an exploration.
type Report struct {
	*result.Check
	// Schedules has, for each violated property, a word that plays its schedule again.
	Schedules map[string]string
}

// explorer holds what outlives a search: all that is known of the functions.
type explorer struct {
	program  Program
	base     *world.Base
	runner   *runner
	deadline time.Time // zero for none
	schedule *schedule // set if only that is played

	trees              []*tree
	invariant, finally *condition
	returned           returns
	points             map[source.Text]*world.Point
	sent               [][]*innodb.Statement // one for each line that searches, for the plans in a report
	features           innodb.Features

	grown  bool    // since the model was made
	err    error   // the first fault
	breach *breach // the first since this was cleared
}

// Explore judges each property in every interleaving of the functions. If the options name a schedule, the report is
// of that one alone, and nil unless it still breaks its property. The error is for input that cannot be modelled,
// or a function that misbehaves.
func Explore(ctx context.Context, p Program, o Options) (*Report, error) {
	e, err := newExplorer(ctx, p, o)
	if err != nil {
		return nil, err
	}
	defer e.runner.close()
	if err := e.plant(); err != nil {
		return nil, err
	}
	for {
		var report *Report
		if e.grown = false; o.Schedule != "" {
			report, err = e.replay(ctx, o.Schedule)
		} else {
			report, err = e.search(ctx)
		}
		switch {
		case e.err != nil:
			return nil, e.err
		case e.grown:
		case err != nil:
			return nil, inGo(err)
		default:
			return report, e.runner.failure()
		}
	}
}

// inGo rewords an error that the engine has placed in a Go file.
func inGo(err error) error {
	if placed, ok := errors.AsType[*source.Error](err); ok && strings.HasSuffix(placed.Pos.File, ".go") {
		return atLine(placed.Pos, placed)
	}
	return err
}

func newExplorer(ctx context.Context, p Program, o Options) (*explorer, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	base, err := world.SetUp(context.WithoutCancel(ctx), p.Scenario)
	if err != nil {
		return nil, err
	}
	driver, err := sqldriver.NewConfig(p.DSN, base.Data.Catalog(), base.Profile)
	if err != nil {
		return nil, err
	}
	e := &explorer{
		program: p, base: base, runner: newRunner(ctx, driver, o.Patience),
		returned: returns{}, points: map[source.Text]*world.Point{},
	}
	if o.Schedule != "" {
		s, err := decode(o.Schedule)
		if err != nil {
			return nil, err
		}
		e.schedule, e.features = &s, s.Features
	} else {
		e.deadline, _ = ctx.Deadline()
	}
	e.features.NoteLevel(base.Profile, base.Settings.Isolation)
	if p.Invariant != nil {
		e.invariant = e.newCondition("Invariant", p.Invariant)
	}
	if p.Finally != nil {
		e.finally = e.newCondition("Finally", p.Finally)
	}
	return e, nil
}

func (p *Program) validate() error {
	switch s := p.Scenario; {
	case len(s.Timeline) > 0:
		return source.Errorf(s.Timeline[0].Text.Pos, "the schema has a session of its own; sessions are given as Go functions")
	case len(p.Sessions) == 0:
		return errors.New("there is no session to explore")
	case s.Settings.OnError.Action != "":
		return errors.New("on-error is for scenario files: a Go function handles its own errors")
	case s.Settings.AllPlans:
		return errors.New("`plans: all` is not supported for Go functions")
	}
	for _, name := range slices.Sorted(maps.Keys(p.Sessions)) {
		if p.Sessions[name] == nil || strings.TrimSpace(name) == "" {
			return fmt.Errorf("session %q needs both a name and a function", name)
		}
	}
	return nil
}

// plant finds the first thing that each function does.
func (e *explorer) plant() error {
	for _, name := range slices.Sorted(maps.Keys(e.program.Sessions)) {
		f := e.program.Sessions[name]
		t := &tree{explorer: e, name: name, function: f, pos: placeOf(f), connections: 1}
		e.trees = append(e.trees, t)
		if err := t.discover(new(node)); err != nil {
			return err
		}
	}
	return nil
}

// overdue ends an exploration whose functions are so slow that the search never gets to look at the clock.
func (e *explorer) overdue() error {
	if !e.deadline.IsZero() && time.Since(e.deadline) > e.runner.patience {
		return errors.New("the time ran out while it was being called. Does it sleep between attempts?")
	}
	return nil
}

// alone is how the searches run, since a function must not be called from two goroutines at once.
var alone = check.Options{Workers: 1}

func (e *explorer) search(ctx context.Context) (*Report, error) {
	m, err := e.model(e.trees)
	if err != nil {
		return nil, err
	}
	verdicts, err := check.Decide(ctx, m, alone)
	if err != nil {
		return nil, err
	}
	if name, left := verdicts.Disconnects(); left {
		return nil, fmt.Errorf("session %s returns inside a transaction or holding table locks, "+
			"and leaves that connection in the pool for the next user", name)
	}
	m.Statements = e.sent
	report := &Report{Check: verdicts.Report(), Schedules: map[string]string{}}
	report.OnError = ""
	e.placePlans(report.Plans)
	for i := range report.Properties {
		if p := &report.Properties[i]; verdicts.HasSchedule(m.Named(p.Name)) {
			if report.Schedules[p.Name], err = e.witness(ctx, m, verdicts, p); err != nil {
				return nil, err
			}
		}
	}
	if report.Verdict != result.Holds {
		return report, nil
	}
	report.Warnings = append(report.Warnings, e.doubts(m)...)
	return report, e.vacuous()
}
