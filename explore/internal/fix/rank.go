package fix

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/internal/risks"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// proven is a draft that holds, and its description.
type proven struct {
	*draft
	result.Fix
	check    *result.Check
	risk     int  // see risks.Weigh
	riskless bool // it has been weighed, and has none
}

// The bounds on the search for the risks that fixes leave. It is a glance, where `explore check` takes a full look.
const (
	weighedFixes = 6
	riskStates   = 3_000
)

// best ranks the fixes, and returns the first of each kind.
func (f *fixer) best() (shown []proven) {
	slices.SortStableFunc(f.found, better)
	if f.options.Risks {
		f.weigh(f.found[:min(len(f.found), weighedFixes)])
	}
	for _, fix := range f.found {
		if len(shown) < mostFixes && !slices.ContainsFunc(shown, func(other proven) bool { return fix.covers(other.draft) }) {
			shown = append(shown, fix)
		}
	}
	if shown == nil {
		return nil
	}
	before := f.original.concurrency()
	for i := range shown {
		shown[i].ConcurrencyBefore, shown[i].Risks = before, f.risksOf(shown[i])
	}
	return shown
}

// weigh ranks the fixes of one size anew. A variant that cannot be modelled takes nothing from a fix, so errors are ignored.
func (f *fixer) weigh(fixes []proven) {
	for i, fix := range fixes {
		if rivals := filter(fixes, func(other proven) bool { return other.size() == fix.size() }); len(rivals) > 1 {
			fixes[i].risk, _ = risks.Weigh(f.ctx, fix.model.Scenario, fix.check, riskStates)
			fixes[i].riskless = fixes[i].risk == 0
		}
	}
	slices.SortStableFunc(fixes, better)
}

func (f *fixer) risksOf(fix proven) (summaries []string) {
	if !f.options.Risks || fix.riskless {
		return nil
	}
	if err := risks.Add(f.ctx, fix.model.Scenario, fix.check, f.within(riskStates)); err != nil {
		return nil
	}
	for _, risk := range fix.check.Risks {
		summaries = append(summaries, risk.Summary)
	}
	return summaries
}

// better orders fixes by their size, the risks that they leave, the concurrency that they keep, and their lines.
func better(a, b proven) int {
	return cmp.Or(
		cmp.Compare(a.size(), b.size()),
		cmp.Compare(a.risk, b.risk),
		cmp.Compare(b.Concurrency, a.Concurrency),
		cmp.Compare(strings.Count(a.Diff, "\n+"), strings.Count(b.Diff, "\n+")),
	)
}

// kinds is equal for fixes that are variations of each other.
func (d *draft) kinds() string {
	var kinds []string
	for _, e := range d.edits {
		kinds = appendNew(kinds, e.Kind)
	}
	slices.Sort(kinds)
	return strings.Join(kinds, " ")
}

// covers reports whether a draft has all the kinds of edit that another has, and so adds nothing to it.
func (d *draft) covers(other *draft) bool {
	return !slices.ContainsFunc(other.edits, func(e edit) bool { return !d.has(e.Kind) })
}

func (d *draft) has(kind string) bool {
	return slices.ContainsFunc(d.edits, func(e edit) bool { return e.Kind == kind })
}

// The bounds on the sample that measures concurrency.
const (
	sampledSessions = 4
	sampledChoices  = 8
)

// concurrency stops one session after each of the user's reads and writes, and runs another to its end.
// It returns how often that one doesn't have to wait.
func (d *draft) concurrency() float64 {
	m := d.model
	rounds := 1
	if slices.ContainsFunc(m.Statements, func(options []*innodb.Statement) bool { return len(options) > 1 }) {
		rounds = sampledChoices
	}
	sessions := min(len(m.Scenario.Sessions), sampledSessions)
	random := rand.New(rand.NewPCG(1, 1))
	free, tried := 0, 0
	for range rounds {
		scripts := make([]script, sessions)
		for who := range scripts {
			scripts[who] = scriptOf(m, who, random)
		}
		for first, stopped := range scripts {
			for n, e := range stopped.entries {
				if !d.isWork(e, stopped.sends[n]) {
					continue
				}
				for second, other := range scripts {
					if second == first {
						continue
					}
					reached, waits := stopped.meet(m, n, other, second)
					if reached {
						tried++
					}
					if reached && !waits {
						free++
					}
				}
			}
		}
	}
	if tried == 0 {
		return 1
	}
	return math.Round(100*float64(free)/float64(tried)) / 100
}

// isWork leaves out the reads that an edit has added, so that all drafts are measured at the same places.
func (d *draft) isWork(e scenario.Entry, sends []*innodb.Statement) bool {
	return e.Kind == scenario.Statement && len(sends[0].Plan.Tables) > 0 && (d.originOf(e).Line > 0 || sends[0].Plan.Kind.Writes())
}

// script is one session's entries, with one value for each choice.
type script struct {
	entries []scenario.Entry
	sends   [][]*innodb.Statement
}

func scriptOf(m *world.Model, who int, random *rand.Rand) (s script) {
	for at, e := range m.Scenario.Timeline {
		if e.Session != m.Scenario.Sessions[who] || e.Kind > scenario.Choose {
			continue
		}
		options := m.Statements[at]
		if e.Kind == scenario.Choose {
			options = options[random.IntN(len(options)):]
		}
		s.entries = append(s.entries, e)
		s.sends = append(s.sends, options)
	}
	return s
}

// meet plays a script through one entry, and then another whole. The entry is not reached if an IF skips it.
func (s script) meet(m *world.Model, last int, other script, who int) (reached, waits bool) {
	file, played := *m.Scenario, *m
	file.Timeline = slices.Concat(s.entries[:last+1], other.entries)
	played.Scenario = &file
	played.Statements = slices.Concat(s.sends[:last+1], other.sends)
	player := played.NewPlayer(0, world.Listener{Sending: func(_, at int) { reached = reached || at == last }})
	if err := player.Play(); err != nil {
		return false, false
	}
	return reached, player.Machine.Status(who) == innodb.Waiting
}
