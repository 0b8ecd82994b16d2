package fix

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/lists"
)

// endingStates bounds each search for the ways to end.
const endingStates = 20_000

// endings is what some runs store in the end, and the errors that they meet.
type endings struct {
	stored []digest.Sum
	errors []int
}

func (e endings) without(o endings) endings {
	return endings{
		filter(e.stored, func(rows digest.Sum) bool { return !slices.Contains(o.stored, rows) }),
		filter(e.errors, func(number int) bool { return !slices.Contains(o.errors, number) }),
	}
}

// admit reports whether a draft that holds may be shown. An edit that locks less can cure a deadlock by letting a race
// through, which no property notices if the user checks only for deadlocks. A draft is refused if it can end in rows
// that the user's scenario cannot, and marked to rank low if it can meet another error.
func (f *fixer) admit(d *draft) bool {
	before, complete := f.endings()
	if !complete {
		return true
	}
	own, _ := f.endingsOf(d)
	novel := own.without(before)
	if novel.errors != nil {
		last := &d.edits[len(d.edits)-1]
		d.failsAnew = true
		last.Cost += fmt.Sprintf(" A race can now end in error %d, which the application must handle.", slices.Min(novel.errors))
	}
	return novel.stored == nil
}

func (f *fixer) endingsOf(d *draft) (all endings, complete bool) {
	found, err := check.Outcomes(f.ctx, d.model.Scenario, f.within(endingStates))
	if err != nil {
		return all, false
	}
	for _, outcome := range found.Outcomes {
		all.stored = lists.AppendNew(all.stored, f.storage.of(outcome.Final))
		for _, results := range outcome.Sessions {
			for _, r := range results {
				if r != nil && r.Error != 0 {
					all.errors = lists.AppendNew(all.errors, r.Error)
				}
			}
		}
	}
	return all, found.Stopped == nil
}
