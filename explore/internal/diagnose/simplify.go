package diagnose

import "slices"

// simplified drops the rows and the index directives that a trial fits the log as well without.
func (w *writer) simplified(t *trial) *trial {
	attempt := func(change func(*setting, []*guess)) {
		set, candidate := *t.setting, *t
		set.rows = slices.Clone(set.rows)
		set.logged = slices.Clone(set.logged)
		candidate.guesses = slices.Clone(t.guesses)
		change(&set, candidate.guesses)
		st := w.stageFor(&set)
		if st == nil {
			return
		}
		again := st.again(&candidate)
		if again != nil && again.fit.cost <= t.fit.cost && st.finishes(t) {
			t = again
		}
	}
	for range 2 { // a parent can go only after its children
		for _, r := range slices.Backward(slices.Clone(t.rows)) {
			attempt(func(set *setting, _ []*guess) {
				set.rows = slices.DeleteFunc(set.rows, func(other *row) bool { return other == r && !slices.Contains(set.deleted, r) })
			})
		}
	}
	for who, g := range t.guesses {
		attempt(func(set *setting, _ []*guess) { set.logged[who].index = "" })
		for i, part := range g.parts() {
			attempt(func(_ *setting, guesses []*guess) {
				guesses[who] = guesses[who].with(i, &guess{queries: []query{{sql: part.queries[0].sql}}, kind: part.kind, cost: part.cost})
			})
		}
	}
	return t
}

// finishes reports whether the logged statements, each run alone after its party's guess, fail no more than they do
// in another trial's setting. A missing parent would not change the deadlock, but would spoil the scenario for fix.
func (st *stage) finishes(before *trial) bool {
	alone := func(on *stage, who int) (finished bool, affected int64, rows int) {
		on.reset(&on.start)
		finished = on.actor.run(who, append(on.opening(who, before.guesses[who]), on.logged[who])...)
		return finished, min(on.actor.result.Affected, 1), min(len(on.actor.result.Rows), 1)
	}
	original := st.stageFor(before.setting)
	for who := range st.parties {
		did, affected, rows := alone(original, who)
		does, affects, finds := alone(st, who)
		if did && (!does || affects < affected || finds < rows) {
			return false
		}
	}
	return true
}
