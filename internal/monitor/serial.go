package monitor

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
)

// judge decides a property of the committed transactions and the final tables, once for each such history.
func (o *Observer) judge(property Set, decide func() bool) bool {
	return o.verdicts.Get(o.committedSum().Tagged(o.machine.Contents(), uint64(property)), decide)
}

// alone runs a transaction by itself. It returns nil if any answer differs from the recorded one.
func (o *Observer) alone(from *innodb.State, t *Transaction) *innodb.State {
	return o.serial.Get(from.SharedFingerprint().Then(t.sum), func() *innodb.State { return o.redo(from, t) })
}

func (o *Observer) redo(from *innodb.State, t *Transaction) *innodb.State {
	o.replayer.Begin(from)
	same := !slices.ContainsFunc(t.Records, func(r *innodb.Record) bool {
		_, same := o.replayer.Redo(r)
		return !same
	})
	after, err := o.replayer.Commit()
	if err != nil {
		o.Err = err
	}
	if !same {
		return nil
	}
	return after
}

// plainStates is how long the search for a serial order goes on before it pays to split the sessions into groups.
const plainStates = 64

// Serializable reports whether some serial order of the path's committed transactions gives its results.
// The search starts with the commit order, which usually is one.
func (o *Observer) Serializable() bool {
	committed := o.commits.Slice()
	plain := orderSearch{Observer: o, run: o.alone, budget: len(committed) + plainStates}
	if found := plain.find(o.config.Initial, committed, o.isFinal); found || plain.budget != 0 {
		return found
	}
	return o.SerializableInGroups()
}

func (o *Observer) isFinal(data *innodb.State) bool { return data.Contents() == o.machine.Contents() }

// orderSearch walks the serial orders in which each transaction gives its recorded answers, depth first.
type orderSearch struct {
	*Observer
	run    func(*innodb.State, *Transaction) *innodb.State
	budget int // it gives up when this has come down to zero; -1 for never
	seen   map[digest.Sum]bool
}

// find reports whether some order of the transactions leaves data that passes a test.
func (s *orderSearch) find(data *innodb.State, left []*Transaction, passes func(*innodb.State) bool) bool {
	if len(left) == 0 {
		return passes(data)
	}
	if s.budget == 0 || s.stopped() {
		return false
	}
	s.budget--
	var rests [innodb.MaxSessions]digest.Sum // of what each session has left
	for _, t := range left {
		rests[t.Session] = rests[t.Session].Then(t.sum)
	}
	key := data.SharedFingerprint().Then(sumOf(rests[:]))
	if s.seen[key] {
		return false
	}
	var tried []digest.Sum // sessions with the same rest can swap, so one stands for all
	for i, t := range left {
		if slices.Contains(tried, rests[t.Session]) {
			continue
		}
		after := s.run(data, t)
		if after != nil && s.find(after, slices.Concat(left[:i], left[i+1:]), passes) {
			return true
		}
		tried = append(tried, rests[t.Session])
	}
	if s.seen == nil {
		s.seen = map[digest.Sum]bool{}
	}
	s.seen[key] = true
	return false
}

func sumOf(sums []digest.Sum) (total digest.Sum) {
	for _, sum := range sums {
		total = total.Plus(sum)
	}
	return total
}
