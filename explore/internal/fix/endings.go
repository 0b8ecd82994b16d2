package fix

import (
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
)

// endingStates bounds each search for the ways to end.
const endingStates = 20_000

// endings is what the user's scenario can store in the end, in any interleaving.
type endings struct {
	searched bool
	complete bool
	stored   []string
}

// endsAnew reports whether a draft can end in rows that the user's scenario cannot. An edit that locks less can cure a
// deadlock by letting a race through, which no property notices if the user checks only for deadlocks.
func (f *fixer) endsAnew(d *draft) bool {
	own, _ := f.endingsOf(d)
	own = filter(own, func(rows string) bool {
		return !slices.ContainsFunc(f.serial.runs, func(run serialRun) bool { return run.stored == rows })
	})
	if len(own) == 0 {
		return false
	}
	if !f.endings.searched {
		f.endings.searched = true
		f.endings.stored, f.endings.complete = f.endingsOf(f.original)
	}
	return f.endings.complete && slices.ContainsFunc(own, func(rows string) bool { return !slices.Contains(f.endings.stored, rows) })
}

func (f *fixer) endingsOf(d *draft) (all []string, complete bool) {
	found, err := check.Outcomes(f.ctx, d.model.Scenario, f.within(endingStates))
	if err != nil {
		return nil, false
	}
	for _, outcome := range found.Outcomes {
		all = appendNew(all, stored(outcome.Final, f.original.model))
	}
	return all, found.Stopped == nil
}
