package check

import (
	"fmt"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// coverage is what can be said of searches that did not finish. Costs are those of search.Shallowest.
type coverage struct {
	cleared  int  // every schedule that costs less was explored
	typed    int  // the same for schedules of whole statements, without purge
	typedAll bool // all of those were
	ends     int64
}

func (v *Verdicts) covered() string {
	explored := statesExplored(v.States) + ", "
	switch {
	case v.stopped == search.Sampled:
		return fmt.Sprintf("%s random schedules were played, from seed %d.", phrase.Grouped(v.options.RandomRuns), v.options.Seed)
	case v.cleared > 1:
		return explored + fmt.Sprintf("among them every schedule with fewer than %d interruptions "+
			"(one inside a statement, a purge or a timeout counts twice).", v.cleared)
	case v.typedAll:
		return explored + "among them every order of whole statements, without purge."
	case v.typed > 1:
		return explored + fmt.Sprintf("among them every order of whole statements with fewer than %d interruptions, without purge.", v.typed)
	case v.cleared == 1 || v.typed == 1:
		return explored + "among them every schedule that interrupts no transaction."
	case v.ends > 0:
		return explored + "and schedules were followed to their end " + phrase.Counted(v.ends, "time") + "."
	}
	return explored + "which is too few to cover any kind of schedule."
}

func statesExplored(n int64) string {
	if n == 1 {
		return "1 state was explored"
	}
	return phrase.Grouped(n) + " states were explored"
}
