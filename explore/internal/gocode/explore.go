// Package gocode explores Go functions that use database/sql. Each call runs on a goroutine of its own, as a blackbox.Run.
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

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/risks"
	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/explore/internal/volatile"
	"github.com/nextkey-go/nextkey/explore/result"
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
	// Risks asks for those too, after the verdicts.
	Risks bool
}

// Report is the answer of an exploration.
type Report = blackbox.Report

// Explore judges each property in every interleaving of the functions. If the options name a schedule, the report is
// of that one alone, and nil unless it still breaks its property. The error is for input that cannot be modelled,
// or a function that misbehaves.
func Explore(ctx context.Context, p Program, o Options) (*Report, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	report, err := p.explore(ctx, o)
	if errors.Is(err, blackbox.ErrNeedsClock) {
		p.Scenario = volatile.WithClock(p.Scenario)
		return p.explore(ctx, o)
	}
	return report, err
}

func (p *Program) explore(ctx context.Context, o Options) (report *Report, err error) {
	subject, r, err := p.prepare(ctx, o)
	if err != nil {
		return nil, err
	}
	defer r.close()
	if deadline, ok := ctx.Deadline(); ok && o.Schedule == "" {
		subject.Deadline = deadline.Add(o.Patience)
	}
	e := blackbox.New(subject)
	if o.Schedule != "" {
		report, err = e.Replay(ctx, o.Schedule)
	} else {
		report, err = e.Check(ctx, check.Options{})
	}
	if err != nil {
		return nil, err
	}
	if report != nil && report.Verdict == result.Holds {
		report.Warnings = append(report.Warnings, r.warnings...)
	}
	if !o.Risks || r.failure() != nil {
		return report, r.failure()
	}
	r.close() // a parked call may hold a mutex
	// Each variant has a runner of its own, so that a function which panics on other rows spoils only that one.
	afresh := func() (blackbox.Subject, func()) {
		own := newRunner(ctx, r.driver, o.Patience)
		s := p.subject(subject.Base, own)
		s.Deadline = subject.Deadline
		return s, own.close
	}
	return report, risks.AddForPrograms(ctx, afresh, e.Written(), report.Check, check.Options{Risks: true})
}

// Subject returns the functions for a caller that drives the exploration itself, and a function that ends their calls.
func (p *Program) Subject(ctx context.Context, o Options) (blackbox.Subject, func(), error) {
	subject, r, err := p.prepare(ctx, o)
	return subject, r.close, err
}

func (p *Program) prepare(ctx context.Context, o Options) (blackbox.Subject, *runner, error) {
	base, err := world.SetUp(context.WithoutCancel(ctx), p.Scenario)
	if err != nil {
		return blackbox.Subject{}, nil, err
	}
	driver, err := sqldriver.NewConfig(p.DSN, base.Data.Catalog(), base.Profile)
	if err != nil {
		return blackbox.Subject{}, nil, err
	}
	r := newRunner(ctx, driver, o.Patience)
	return p.subject(base, r), r, nil
}

func (p *Program) subject(base *world.Base, r *runner) blackbox.Subject {
	s := blackbox.Subject{Scenario: p.Scenario, Base: base, Memory: volatile.NewMemory(p.Scenario.Setup, base.Profile)}
	for _, name := range slices.Sorted(maps.Keys(p.Sessions)) {
		f := function{r, p.Sessions[name], placeOf(p.Sessions[name])}
		s.Sessions = append(s.Sessions, blackbox.Session{Name: name, Program: f, Pos: f.pos})
	}
	if p.Invariant != nil {
		f := function{r, p.Invariant, placeOf(p.Invariant)}
		s.Invariant = &blackbox.Condition{
			Text:  source.Text{SQL: "Invariant", Pos: f.pos},
			Given: func(map[string]error) blackbox.Program { return f },
		}
	}
	if p.Finally != nil {
		pos := placeOf(p.Finally)
		s.Finally = &blackbox.Condition{
			Text: source.Text{SQL: "Finally", Pos: pos},
			Given: func(returned map[string]error) blackbox.Program {
				return function{r, func(ctx context.Context, db *sql.DB) error { return p.Finally(ctx, db, returned) }, pos}
			},
		}
	}
	return s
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
