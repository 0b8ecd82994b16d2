// Package fix edits a violated scenario until it holds.
//
// Edits are derived from a counterexample's cycle, and made in the user's own text. Each edited text is parsed and
// checked through every interleaving. One that is still violated gives a new cycle, from which the search goes on.
// The edits only have to be plausible: what makes a fix right is that check, and the comparison of the serial runs.
package fix

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// The bounds on the search. They count work and not time, so that the answer is the same on every machine.
const (
	mostEdits = 3
	breadth   = 10 // how many failed drafts are edited further, in each round
	mostFixes = 3

	glanceStates = 1_000     // for a first look at a draft, which shows most violations
	draftStates  = 3_000_000 // for all the full checks of one round, unless the user gives a limit
	rivalStates  = 30_000    // for a draft that competes with a fix already found, beside twice that one's states
)

// fixer is one search for fixes.
type fixer struct {
	ctx      context.Context
	options  check.Options
	original *draft
	serial   *serialRuns
	endings  endings
	repair   *result.Repair

	seen      map[string]bool // the texts tried
	found     []proven
	undecided int
	states    int64 // of all searches so far
}

// failed is a draft that is violated.
type failed struct {
	*draft
	verdicts *check.Verdicts
	parent   *cycle
	cycle    *cycle // once it has been traced
}

// Scenario looks for fixes to a scenario that was parsed from a file.
func Scenario(ctx context.Context, s *scenario.Scenario, o check.Options) (*result.Repair, error) {
	if o.RandomRuns > 0 {
		return nil, errors.New("random schedules cannot show that a fix holds")
	}
	m, err := world.Compile(ctx, s)
	if err != nil {
		return nil, err
	}
	f := &fixer{ctx: ctx, options: o, seen: map[string]bool{}}
	f.original, err = firstDraft(m)
	if err != nil {
		return nil, err
	}
	verdicts, err := f.decide(m, glanceStates)
	if err == nil && verdicts.Violated == 0 && verdicts.Undecided != 0 {
		verdicts, err = f.decide(m, 0)
	}
	if err != nil {
		return nil, err
	}
	report := verdicts.Report()
	f.repair = &result.Repair{Format: result.Format, Subject: report.Subject, Verdict: result.Unfixed, Properties: propertyNames(m), Fixes: []result.Fix{}}
	switch report.Verdict {
	case result.Holds:
		f.repair.Verdict = result.NoFixNeeded
	case result.Incomplete:
		f.repair.Stopped = report.Stopped
	case result.Violated:
		err = f.search(&failed{draft: f.original, verdicts: verdicts})
	}
	return f.repair, err
}

// decide checks a model within a number of states, or with 0 within the user's limits alone.
func (f *fixer) decide(m *world.Model, states int64) (*check.Verdicts, error) {
	v, err := check.Decide(f.ctx, m, f.within(states))
	if err == nil {
		f.states += v.States
	}
	return v, err
}

func (f *fixer) within(states int64) check.Options {
	o, before := f.options, f.states
	if states > 0 {
		o.MaxStates = min(cmp.Or(o.MaxStates, states), states)
	}
	if o.Progress != nil {
		o.Progress = func(states int64) { f.options.Progress(before + states) }
	}
	return o
}

func (f *fixer) search(start *failed) error {
	switch err := f.trace(start); {
	case errors.Is(err, errNoSchedule):
		f.repair.Finding = &result.Finding{
			Property: monitor.Reachable.Name(), Anomaly: "unreachable goal", Summary: "No schedule ends with every `sometimes` true, and no edit adds schedules.",
		}
		return nil
	case err != nil:
		return err
	}
	f.repair.Finding = &start.cycle.finding
	serial, ok, err := runSerially(f.ctx, f.original, f.original.model, cmp.Or(f.options.MaxStates, draftStates))
	if err != nil {
		return err
	}
	if ok {
		f.serial = serial
		f.descend(start)
	} else {
		f.undecided++
	}
	f.conclude()
	return nil
}

// descend tries one more edit in each round, while that could give a smaller fix. Only then come the last resorts.
func (f *fixer) descend(start *failed) {
	parents, all := []*failed{start}, []*failed{start}
	for round := 1; len(parents) > 0; round++ {
		var drafts []*failed
		for _, parent := range parents {
			parent.cycle.most = f.serial.most
			drafts = append(drafts, f.draftsOf(parent.cycle, parent.cycle.edits()...)...)
		}
		violated := f.judge(filter(drafts, func(d *failed) bool { return f.couldWin(d.size()) }))
		if round == 1 {
			f.noteFailures(violated)
		}
		parents = f.promising(filter(violated, func(d *failed) bool { return round < mostEdits && f.couldWin(d.size()+ordinary) }))
		all = append(all, parents...)
	}
	if len(f.found) == 0 {
		f.lastResorts(all)
	}
}

func (f *fixer) couldWin(size int) bool {
	return !slices.ContainsFunc(f.found, func(fix proven) bool { return fix.size() <= size })
}

// draftsOf makes each edit that gives a new text.
func (f *fixer) draftsOf(c *cycle, edits ...edit) (drafts []*failed) {
	for _, e := range edits {
		d := c.edited(e)
		if d != nil && d.file.Text != c.file.Text && !f.seen[d.file.Text] {
			f.seen[d.file.Text] = true
			drafts = append(drafts, &failed{draft: d, parent: c})
		}
	}
	return drafts
}

// judge checks some drafts, keeps those that hold, and returns those that are violated. All get a glance before
// any gets a full search. A draft that cannot be modelled is dropped, as is one that changes the serial runs.
func (f *fixer) judge(drafts []*failed) (violated []*failed) {
	var open []*failed
	for _, d := range drafts {
		if f.ctx.Err() != nil {
			f.undecided++
			continue
		}
		if d.compile(f.ctx, d.parent.draft) != nil || f.serial.states <= glanceStates && !f.keepsSerialRuns(d.draft) {
			continue
		}
		f.repair.Tried++
		var err error
		d.verdicts, err = f.decide(d.model, glanceStates)
		switch {
		case err != nil:
		case d.verdicts.Violated != 0:
			violated = append(violated, d)
		default:
			open = append(open, d)
		}
	}
	slices.SortStableFunc(open, func(a, b *failed) int { return a.size() - b.size() })
	start := f.states
	for _, d := range open {
		var err error
		if states := f.allowance(f.states - start); d.verdicts.Undecided != 0 && states > 0 {
			d.verdicts, err = f.decide(d.model, states)
		}
		switch {
		case err != nil:
		case d.verdicts.Violated != 0:
			violated = append(violated, d)
		case d.verdicts.Undecided != 0:
			f.undecided++
		case f.serial.states > glanceStates && !f.keepsSerialRuns(d.draft), f.endsAnew(d.draft):
		default:
			f.found = append(f.found, f.describe(d.draft, d.verdicts.States))
		}
	}
	return violated
}

// allowance returns the states that the next full search may take, after a round has spent some.
func (f *fixer) allowance(spent int64) int64 {
	if len(f.found) > 0 {
		first := f.found[0].States
		return min(rivalStates+2*first, 4*(rivalStates+first)-spent)
	}
	return cmp.Or(f.options.MaxStates, (draftStates-spent)*2/3)
}

func (f *fixer) keepsSerialRuns(d *draft) bool {
	own, ok, _ := runSerially(f.ctx, d, f.original.model, glanceStates+20*f.serial.states)
	return ok && f.serial.keptBy(d, own)
}

func (f *fixer) trace(d *failed) (err error) {
	if d.cycle == nil {
		d.cycle, err = cycleOf(f.ctx, d.draft, d.verdicts)
	}
	return err
}

// promising picks the drafts to go on from: first those that fail in another way than their parents, since their
// edits did something, and among them one of each kind before a second of any.
func (f *fixer) promising(violated []*failed) []*failed {
	violated = filter(violated, func(d *failed) bool { return f.ctx.Err() == nil && f.trace(d) == nil })
	rank, taken := map[*failed]int{}, map[string]int{}
	for _, d := range violated {
		rank[d] = 2*taken[d.kinds()] + bits.OnesCount64(uint64(d.cycle.violated)) + d.size()
		if d.cycle.signature() == d.parent.signature() {
			rank[d] += 4
		} else {
			taken[d.kinds()]++
		}
	}
	slices.SortStableFunc(violated, func(a, b *failed) int { return rank[a] - rank[b] })
	return violated[:min(len(violated), breadth)]
}

// lastResorts tries a retry where a deadlock is what is left, and a mutex.
func (f *fixer) lastResorts(all []*failed) {
	deadlocked := filter(all, func(d *failed) bool { return d.cycle.violated.Has(monitor.DeadlockFree) || d == all[0] })
	for _, d := range deadlocked {
		for times := 1; times <= max(mostEdits, len(d.model.Clients)-1) && len(f.found) == 0; times++ {
			f.judge(f.draftsOf(d.cycle, d.cycle.retry(times)))
		}
	}
	f.judge(f.draftsOf(all[0].cycle, all[0].cycle.mutex()))
}

// conclude puts the best fix of each kind into the answer.
func (f *fixer) conclude() {
	slices.SortStableFunc(f.found, better)
	var shown []*draft
	before := f.original.concurrency()
	for _, fix := range f.found {
		if len(shown) < mostFixes && !slices.ContainsFunc(shown, fix.covers) {
			shown, fix.ConcurrencyBefore = append(shown, fix.draft), before
			f.repair.Verdict, f.repair.Fixes = result.Fixed, append(f.repair.Fixes, fix.Fix)
		}
	}
	if f.undecided == 0 || len(f.found) > 0 && f.ctx.Err() == nil {
		return
	}
	f.repair.Stopped = &result.Stop{Reason: "max-states", Covered: fmt.Sprintf("It left %s undecided.", phrase.Counted(f.undecided, "edit"))}
	switch err := f.ctx.Err(); {
	case errors.Is(err, context.DeadlineExceeded):
		f.repair.Stopped.Reason = "timeout"
	case err != nil:
		f.repair.Stopped.Reason = "interrupt"
	}
}
