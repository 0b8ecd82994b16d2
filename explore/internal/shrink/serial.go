package shrink

import (
	"cmp"
	"iter"
	"slices"

	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// serialEntries bounds the serial runs of one draft. It covers the 90 orders of three sessions with two short
// transactions each. A larger draft is judged by its first orders only, and by more of them as it shrinks.
const serialEntries = 2400

// serialVerdicts say, for each run without a race, whether the failing assertion fails there too.
type serialVerdicts struct{ bySession, byTransaction []bool }

func (v serialVerdicts) anyFail() [2]bool {
	return [2]bool{slices.Contains(v.bySession, true), slices.Contains(v.byTransaction, true)}
}

// sameSerially keeps a cut from making an assertion false by itself, as dropping a deposit or an account would.
func (s *shrinker) sameSerially(t *trial) bool {
	if s.property != monitor.Invariant {
		return true
	}
	failsAnyway := slices.Contains(s.original.serial.bySession, true)
	if failsAnyway && slices.Contains(t.finally, t.evidence.assertion) && t.asserted != s.original.asserted {
		return false // nothing else would show that the final condition is false for the old reason
	}
	if t.serial = s.judgeSerially(t); s.playing.spent() {
		return false
	}
	if len(t.timeline) == len(s.best.timeline) {
		return slices.Equal(t.serial.bySession, s.best.serial.bySession) && slices.Equal(t.serial.byTransaction, s.best.serial.byTransaction)
	}
	return t.serial.anyFail() == s.original.serial.anyFail()
}

func (s *shrinker) judgeSerially(t *trial) (v serialVerdicts) {
	if s.property != monitor.Invariant {
		return v
	}
	units := t.transactions()
	slices.SortStableFunc(units, func(a, b []entry) int { return cmp.Compare(a[0].Session, b[0].Session) })
	apart := runs(units, func(unit []entry) string { return unit[0].Session })
	var whole [][][]entry
	for _, transactions := range apart {
		whole = append(whole, [][]entry{slices.Concat(transactions...)})
	}
	if v.bySession = s.playInEachOrder(t, whole); len(units) > len(whole) {
		v.byTransaction = s.playInEachOrder(t, apart)
	} else {
		v.byTransaction = v.bySession
	}
	return v
}

// playInEachOrder takes each session's entries in blocks, and interrupts no block.
func (s *shrinker) playInEachOrder(t *trial, blocks [][][]entry) (fails []bool) {
	place := map[int]int{}
	for at, e := range t.timeline {
		place[e.id] = at
	}
	for order := range interleavings(blocks) {
		serial, script := *t.model, *t.model.Scenario
		serial.Scenario, serial.Statements, script.Timeline = &script, nil, nil
		for _, e := range slices.Concat(order...) {
			script.Timeline, serial.Statements = append(script.Timeline, *e.Entry), append(serial.Statements, t.model.Statements[place[e.id]])
		}
		failed := false
		err := serial.NewPlayer(monitor.Invariant, world.Listener{Evidence: func(e monitor.Evidence) {
			failed = failed || e.Assertion.Text == t.evidence.assertion
		}}).Play()
		s.playing.spend(t.cost())
		if fails = append(fails, failed || err != nil); len(fails)*len(t.timeline) >= serialEntries || s.playing.spent() {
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
