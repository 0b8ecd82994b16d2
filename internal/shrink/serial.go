package shrink

import (
	"cmp"
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/internal/props"
	"github.com/nextkey-go/nextkey/internal/world"
)

// maxSerialRuns covers three sessions of two transactions. Larger drafts are judged by the first so many orders.
const maxSerialRuns = 90

// sameSerially keeps a cut from making an assertion false by itself, as dropping a deposit or an account would.
func (s *shrinker) sameSerially(t *trial) bool {
	if s.property != props.Invariant {
		return true
	}
	failsAnyway := slices.Contains(s.original.serial, true)
	if failsAnyway && slices.Contains(t.finally, t.evidence.assertion) && t.asserted != s.original.asserted {
		return false // nothing else would show that the final condition is false for the old reason
	}
	if t.serial = s.serialRuns(t); len(t.timeline) == len(s.best.timeline) {
		return slices.Equal(t.serial, s.best.serial)
	}
	return slices.Contains(t.serial, true) == failsAnyway
}

// serialRuns reports, for each order of whole transactions, whether the failing assertion fails there too.
func (s *shrinker) serialRuns(t *trial) (fails []bool) {
	if s.property != props.Invariant {
		return nil
	}
	units := t.transactions()
	slices.SortStableFunc(units, func(a, b []entry) int { return cmp.Compare(a[0].Session, b[0].Session) })
	place := map[int]int{}
	for at, e := range t.timeline {
		place[e.id] = at
	}
	for order := range interleavings(runs(units, func(unit []entry) string { return unit[0].Session })) {
		serial, script := *t.model, *t.model.Scenario
		serial.Scenario, serial.Statements, script.Timeline = &script, nil, nil
		for _, e := range slices.Concat(order...) {
			script.Timeline, serial.Statements = append(script.Timeline, *e.Entry), append(serial.Statements, t.model.Statements[place[e.id]])
		}
		failed := false
		err := serial.NewPlayer(props.Invariant, world.Listener{Evidence: func(e props.Evidence) {
			failed = failed || e.Assertion.Text == t.evidence.assertion
		}}).Play()
		s.playing.spend(len(script.Timeline))
		if fails = append(fails, failed || err != nil); len(fails) == maxSerialRuns {
			break
		}
	}
	return fails
}

// interleavings yields every merge of some lists that keeps each list's own order.
func interleavings[T any](lists [][]T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		left := slices.Clone(lists)
		var extend func(order []T) bool
		extend = func(order []T) bool {
			whole := true
			for i, list := range left {
				if len(list) == 0 {
					continue
				}
				if whole, left[i] = false, list[1:]; !extend(append(order, list[0])) {
					return false
				}
				left[i] = list
			}
			return !whole || yield(order)
		}
		extend(nil)
	}
}
