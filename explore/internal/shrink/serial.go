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
// It stores the serial verdicts in the trial.
func (s *shrinker) sameSerially(t *trial) bool {
	if !s.property.Has(monitor.Asserted) {
		return true
	}
	failsAnyway := slices.Contains(s.original.serial.bySession, true)
	if failsAnyway && slices.Contains(t.finally, t.evidence.assertion) && t.asserted != s.original.asserted {
		return false // nothing else would show that the final condition is false for the old reason
	}
	if slices.Contains(s.original.serial.byTransaction, true) && !t.keepsFailuresOf(s.original) {
		return false
	}
	t.serial = s.judgeSerially(t)
	if s.playing.spent() {
		return false
	}
	if len(t.timeline) == len(s.best.timeline) {
		return slices.Equal(t.serial.bySession, s.best.serial.bySession) && slices.Equal(t.serial.byTransaction, s.best.serial.byTransaction)
	}
	return t.serial.anyFail() == s.original.serial.anyFail()
}

// keepsFailuresOf reports whether each statement that failed before the violation fails again. A trace has the
// ROLLBACK after a failure as a plain statement, so its serial runs fail too, and cannot tell that cause from none.
func (t *trial) keepsFailuresOf(original *trial) bool {
	for id, then := range original.roles {
		if then.early && then.failure != 0 && t.roles[id].failure != then.failure {
			return false
		}
	}
	return true
}

func (s *shrinker) judgeSerially(t *trial) (v serialVerdicts) {
	if !s.property.Has(monitor.Asserted) {
		return v
	}
	units := t.transactions()
	slices.SortStableFunc(units, func(a, b []entry) int { return cmp.Compare(a[0].Session, b[0].Session) })
	apart := runs(units, func(unit []entry) string { return unit[0].Session })
	var whole [][][]entry
	for _, transactions := range apart {
		whole = append(whole, [][]entry{slices.Concat(transactions...)})
	}
	v.bySession = s.playInEachOrder(t, whole)
	v.byTransaction = v.bySession
	if len(units) > len(whole) {
		v.byTransaction = s.playInEachOrder(t, apart)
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
			script.Timeline = append(script.Timeline, *e.Entry)
			serial.Statements = append(serial.Statements, t.model.Statements[place[e.id]])
		}
		failed := false
		err := serial.NewPlayer(s.property, world.Listener{Evidence: func(e monitor.Evidence) {
			failed = failed || e.Assertion.Text == t.evidence.assertion
		}}).Play()
		s.playing.spend(t.cost())
		fails = append(fails, failed || err != nil)
		if len(fails)*len(t.timeline) >= serialEntries || s.playing.spent() {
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
				whole = false
				left[i] = list[1:]
				if !extend(append(order, list[0])) {
					return false
				}
				left[i] = list
			}
			return !whole || yield(order)
		}
		extend(nil)
	}
}
