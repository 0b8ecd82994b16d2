package blackbox

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/volatile"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Subject is what is explored.
type Subject struct {
	Scenario           *scenario.Scenario // the set-up, the settings, and perhaps sessions in SQL
	Base               *world.Base
	Memory             *volatile.Memory
	Sessions           []Session
	Invariant, Finally *Condition
	// Plans has index directives that the statements of some lines may also run under.
	Plans map[source.Pos][]string
	// Deadline, if set, ends an exploration whose programs are so slow that the search never gets to look at the clock.
	Deadline time.Time
}

// Report is the answer of a check.
type Report struct {
	*result.Check
	// Schedules has, for each violated property, a word that plays its schedule again.
	Schedules map[string]string
	// Sent is the whole schedule of the first violation, with the place from which each statement was sent.
	Sent *scenario.Scenario
}

// ErrNeedsClock says that the programs read the clock, and must be explored again with the model's set to the present.
var ErrNeedsClock = errors.New("the programs read the clock")

// Explorer holds what outlives a search: all that is known of the programs.
type Explorer struct {
	Subject
	options  check.Options
	schedule *schedule // set if only that is played

	trees              []*tree
	invariant, finally *condition
	returned           returns
	unhandled          map[failure]bool
	statements         map[source.Text]*innodb.Statement
	catalogs           []*schema.Catalog     // the set-up's, and those that the programs' DDL leaves
	sent               [][]*innodb.Statement // one for each line that searches, for the plans in a report
	features           innodb.Features
	confirmed          map[string]bool // the commands that have been run twice to one end

	grown   bool    // since the model was made
	tracing bool    // a path is being carried on to its end
	err     error   // the first fault
	breach  *breach // the first since this was cleared
}

// New returns an explorer that has run nothing yet.
func New(s Subject) *Explorer {
	e := &Explorer{
		Subject: s, returned: returns{}, unhandled: map[failure]bool{},
		statements: map[source.Text]*innodb.Statement{}, confirmed: map[string]bool{},
	}
	e.catalogs = []*schema.Catalog{s.Base.Data.Catalog()}
	e.features.NoteLevel(s.Base.Profile, s.Base.Settings.Isolation)
	e.invariant = e.newCondition(s.Invariant)
	e.finally = e.newCondition(s.Finally)
	return e
}

// Check judges each property in every interleaving. The error is for input that cannot be modelled, or a program
// that misbehaves.
func (e *Explorer) Check(ctx context.Context, o check.Options) (*Report, error) {
	late, release := e.bound(ctx, o)
	defer release()
	report, err := untilStable(e, func() (*Report, error) { return e.search(late) })
	if reason, ok := limit.Reached(err); ok {
		report, err = &Report{Check: check.Unstarted(e.Scenario, reason)}, nil
		report.Stopped.Covered = "No state was explored: the programs were still starting."
	}
	return report, err
}

// Replay plays one of a Report's schedules. Its own report is nil unless that still breaks its property.
func (e *Explorer) Replay(ctx context.Context, word string) (*Report, error) {
	s, err := decode(word)
	if err != nil {
		return nil, err
	}
	e.schedule, e.features = &s, s.Features
	late, release := e.bound(ctx, check.Options{})
	defer release()
	return untilStable(e, func() (*Report, error) { return e.replay(late, word) })
}

// bound starts a piece of work. Its searches have one worker, since the trees are not shared.
func (e *Explorer) bound(ctx context.Context, o check.Options) (check.Overtime, context.CancelFunc) {
	e.options = o
	e.options.Workers = 1
	ctx, unbind := limit.Bound(ctx, o.MaxMemory)
	late, release := check.NewOvertime(ctx)
	return late, func() {
		release()
		unbind()
	}
}

// untilStable repeats some work until the model covers all that the programs did in it.
func untilStable[R any](e *Explorer, work func() (*R, error)) (found *R, err error) {
	for {
		if e.trees == nil {
			err = e.startTrees()
		}
		e.grown = false
		if err == nil {
			found, err = work()
		}
		switch {
		case e.Memory.NeedsClock:
			return nil, ErrNeedsClock
		case e.Memory.Learnt:
			e.Memory.Learnt = false
			e.trees, e.sent, e.err = nil, nil, nil // the trees have untranslated times
		case e.err != nil:
			return nil, e.err
		case e.grown: // go round again
		case err != nil:
			return nil, e.inProgram(err)
		default:
			return found, nil
		}
		err = nil
	}
}

// inProgram rewords an error that the engine has placed in a program's statement.
func (e *Explorer) inProgram(err error) error {
	placed, ok := errors.AsType[*source.Error](err)
	if !ok {
		return err
	}
	for text := range e.statements {
		if text.Pos.File == placed.Pos.File && text.Pos.Line == placed.Pos.Line {
			return fmt.Errorf("%w\n  in %s", AtLine(placed.Pos, placed), brief(text.SQL))
		}
	}
	return err
}

// startTrees finds the first thing that each program does.
func (e *Explorer) startTrees() error {
	var trees []*tree
	for _, s := range e.Sessions {
		t := &tree{explorer: e, Session: s, connections: 1}
		if err := t.discover(new(node)); err != nil {
			return err
		}
		trees = append(trees, t)
	}
	e.trees = trees
	return nil
}

func (e *Explorer) overdue() error {
	if !e.Deadline.IsZero() && time.Now().After(e.Deadline) {
		return errors.New("the time ran out while it was being called. Does it sleep between attempts?")
	}
	return nil
}

func (e *Explorer) search(late check.Overtime) (*Report, error) {
	m, err := e.model(e.trees)
	if err != nil {
		return nil, err
	}
	verdicts, err := check.Decide(late.Search, m, e.options)
	if err != nil {
		return nil, err
	}
	if name, left := verdicts.Disconnects(); left && e.Sessions[0].Command == "" {
		return nil, fmt.Errorf("session %s returns inside a transaction or holding table locks, "+
			"and leaves that connection in the pool for the next user", name)
	}
	report := &Report{Check: verdicts.Report(), Schedules: map[string]string{}}
	for i := range report.Properties {
		p := &report.Properties[i]
		if !verdicts.HasSchedule(m.Named(p.Name)) {
			continue
		}
		if err := check.Unexplained(p, e.witness(late, m, verdicts, p, report)); err != nil {
			return nil, err
		}
	}
	e.describe(&report.Subject, m)
	if report.Verdict != result.Holds {
		return report, nil
	}
	report.Warnings = append(report.Warnings, e.doubts(m)...)
	return report, e.vacuous()
}
