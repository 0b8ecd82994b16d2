// Package fix edits a violated scenario until it holds.
//
// Edits are derived from a counterexample's cycle, and made in the user's own text. Each edited text is parsed and
// checked through every interleaving. One that is still violated gives a new cycle, from which the search goes on.
// The edits only have to be plausible: what makes a fix right is that check, and the comparison of the serial runs.
//
// Read fix.go for the search, draft.go for an edited text, and cycle.go for a counterexample. cycle.edits lists the
// kinds of edit, which have a file each. serial.go and endings.go refuse an edit that changes what the sessions do,
// and rank.go orders the fixes that are left.
package fix

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"sync"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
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
	storage  *storage
	endings  func() (all endings, complete bool) // the original's, once they are needed
	repair   *result.Repair

	seen      map[string]bool // the texts tried
	found     []proven
	undecided int
	states    int64 // of all searches so far
}

// candidate is a draft in the search, with the cycle that its last edit was meant to break.
type candidate struct {
	*draft
	verdicts *check.Verdicts
	parent   *cycle
	cycle    *cycle // once it has been traced
}

// Scenario looks for fixes to a scenario that was parsed from a file.
func Scenario(ctx context.Context, s *scenario.Scenario, o check.Options) (*result.Repair, error) {
	return repair(ctx, s, nil, o)
}

// repair looks for fixes. If programs sent the file's statements, senders has the place from which each was sent.
func repair(ctx context.Context, s *scenario.Scenario, senders []source.Pos, o check.Options) (*result.Repair, error) {
	if o.RandomRuns > 0 {
		return nil, errors.New("random schedules cannot show that a fix holds")
	}
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	f := &fixer{ctx: ctx, options: o, seen: map[string]bool{}}
	f.repair = &result.Repair{
		Format: result.Format, Subject: result.Subject{File: s.Name}, Verdict: result.Unfixed, Properties: []string{}, Fixes: []result.Fix{},
	}
	err := f.run(s, senders)
	if reason, ok := limit.Reached(err); ok {
		f.repair.Stopped = &result.Stop{Reason: string(reason), Covered: "No edit was checked."}
		err = nil
	}
	if err != nil {
		return nil, err
	}
	return f.repair, nil
}

func (f *fixer) run(s *scenario.Scenario, senders []source.Pos) error {
	m, err := world.Compile(f.ctx, s)
	if err != nil {
		return err
	}
	f.original, err = firstDraft(m, senders)
	if err != nil {
		return err
	}
	verdicts, err := f.decide(m, glanceStates)
	if err == nil && verdicts.Violated == 0 && verdicts.Undecided != 0 {
		verdicts, err = f.decide(m, 0)
	}
	if err != nil {
		return err
	}
	report := verdicts.Report()
	f.repair.Subject, f.repair.Properties = report.Subject, propertyNames(m)
	switch report.Verdict {
	case result.Holds:
		f.repair.Verdict = result.NoFixNeeded
	case result.Incomplete:
		f.repair.Stopped = report.Stopped
	case result.Violated:
		return f.search(&candidate{draft: f.original, verdicts: verdicts})
	}
	return nil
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

func (f *fixer) search(start *candidate) error {
	err := f.trace(start)
	switch {
	case errors.Is(err, errNoSchedule):
		f.repair.Finding = &result.Finding{
			Property: monitor.Reachable.Name(), Anomaly: "unreachable goal", Summary: "No schedule ends with every `sometimes` true, and no edit adds schedules.",
		}
		return nil
	case err != nil:
		return err
	}
	f.repair.Finding = &start.cycle.finding
	f.storage = newStorage(f.original.model.Data)
	f.endings = sync.OnceValues(func() (endings, bool) { return f.endingsOf(f.original) })
	serial, ok, err := f.runSerially(f.original, cmp.Or(f.options.MaxStates, draftStates))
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

// descend tries one more edit in each round, while that could give a smaller fix. A lock outside InnoDB
// comes only if that gives no fix without a new error, and a last resort only if there is none at all.
func (f *fixer) descend(start *candidate) {
	parents, all := []*candidate{start}, []*candidate{start}
	for round := 1; len(parents) > 0; round++ {
		var drafts []*candidate
		for _, parent := range parents {
			parent.cycle.most = f.serial.most
			drafts = append(drafts, f.draftsOf(parent.cycle, parent.cycle.edits()...)...)
		}
		violated := f.judge(filter(drafts, func(d *candidate) bool { return f.couldWin(d.size()) }))
		if round == 1 {
			f.noteFailures(violated)
		}
		parents = f.promising(filter(violated, func(d *candidate) bool { return round < mostEdits && f.couldWin(d.size()+ordinary) }))
		all = append(all, parents...)
	}
	for _, d := range all {
		if len(d.edits) < mostEdits && !slices.ContainsFunc(f.found, func(fix proven) bool { return !fix.failsAnew }) {
			f.judge(f.draftsOf(d.cycle, d.cycle.namedLocks()...))
		}
	}
	if len(f.found) == 0 {
		f.lastResorts(all)
	}
}

func (f *fixer) couldWin(size int) bool {
	return !slices.ContainsFunc(f.found, func(fix proven) bool { return fix.size() <= size })
}

// draftsOf makes each edit that gives a new text.
func (f *fixer) draftsOf(c *cycle, edits ...edit) (drafts []*candidate) {
	for _, e := range edits {
		d := c.edited(e)
		if d != nil && d.file.Text != c.file.Text && !f.seen[d.file.Text] {
			f.seen[d.file.Text] = true
			drafts = append(drafts, &candidate{draft: d, parent: c})
		}
	}
	return drafts
}

// judge checks some drafts, keeps those that hold, and returns those that are violated. All get a glance before
// any gets a full search. A draft that cannot be modelled is dropped, as is one that changes the serial runs.
func (f *fixer) judge(drafts []*candidate) (violated []*candidate) {
	serialFirst := f.serial.states <= glanceStates // the cheaper test comes first
	var open []*candidate
	for _, d := range drafts {
		if limit.Err(f.ctx) != nil {
			f.undecided++
			continue
		}
		err := d.compile(f.ctx, d.parent.draft)
		if err != nil || serialFirst && !f.keepsSerialRuns(d.draft) {
			continue
		}
		f.repair.Tried++
		d.verdicts, err = f.decide(d.model, glanceStates)
		switch {
		case err != nil:
		case d.verdicts.Violated != 0:
			violated = append(violated, d)
		default:
			open = append(open, d)
		}
	}
	slices.SortStableFunc(open, func(a, b *candidate) int { return a.size() - b.size() })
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
		case serialFirst || f.keepsSerialRuns(d.draft):
			admitted := f.admit(d.draft)
			if admitted {
				f.found = append(f.found, f.describe(d.draft, d.verdicts))
			}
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
	own, ok, _ := f.runSerially(d, glanceStates+20*f.serial.states)
	return ok && f.serial.keptBy(d, own)
}

func (f *fixer) trace(d *candidate) (err error) {
	if d.cycle == nil {
		d.cycle, err = cycleOf(f.ctx, d.draft, d.verdicts)
	}
	return err
}

// promising picks the drafts to go on from: first those that fail in another way than their parents, since their
// edits did something, and among them one of each kind before a second of any.
func (f *fixer) promising(violated []*candidate) []*candidate {
	violated = filter(violated, func(d *candidate) bool { return limit.Err(f.ctx) == nil && f.trace(d) == nil })
	rank, taken := map[*candidate]int{}, map[string]int{}
	for _, d := range violated {
		rank[d] = 2*taken[d.kinds()] + bits.OnesCount64(uint64(d.cycle.violated)) + d.size()
		if d.cycle.signature() == d.parent.signature() {
			rank[d] += 4
		} else {
			taken[d.kinds()]++
		}
	}
	slices.SortStableFunc(violated, func(a, b *candidate) int { return rank[a] - rank[b] })
	return violated[:min(len(violated), breadth)]
}

// lastResorts tries a retry where a deadlock is what is left, and a mutex.
func (f *fixer) lastResorts(all []*candidate) {
	deadlocked := filter(all, func(d *candidate) bool { return d.cycle.violated.Has(monitor.DeadlockFree) || d == all[0] })
	for _, d := range deadlocked {
		for times := 1; times <= max(mostEdits, len(d.model.Clients)-1) && len(f.found) == 0; times++ {
			f.judge(f.draftsOf(d.cycle, d.cycle.retry(times)))
		}
	}
	f.judge(f.draftsOf(all[0].cycle, all[0].cycle.mutex()))
}

// conclude puts the best fixes into the answer, and says whether a limit may hide others.
func (f *fixer) conclude() {
	for _, fix := range f.best() {
		f.repair.Verdict = result.Fixed
		f.repair.Fixes = append(f.repair.Fixes, fix.Fix)
	}
	fixed := len(f.repair.Fixes) > 0 && !f.repair.Fixes[0].LastResort()
	if f.undecided == 0 || fixed && limit.Err(f.ctx) == nil {
		return
	}
	f.repair.Stopped = &result.Stop{Reason: "max-states", Covered: fmt.Sprintf("It left %s undecided.", phrase.Counted(f.undecided, "edit"))}
	if reason, ok := limit.Reached(limit.Err(f.ctx)); ok {
		f.repair.Stopped.Reason = string(reason)
	}
}
