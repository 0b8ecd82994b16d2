package monitor

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// watch is a search condition that a transaction has used, with its last two uses.
type watch struct {
	condition       digest.Sum // the table, the condition and the values of its variables
	scan            *plan.Scan // while the latest use runs
	latest, earlier *use
}

// use is one search by a condition. It is immutable.
type use struct {
	stamp    innodb.Stamp
	part     uint32
	view     *innodb.View // the committed data that it started from
	shown    digest.Sum   // of what in that view bears on the condition
	found    *chain.List[digest.Sum]
	complete bool // it met every row that matched, with no LIMIT or SKIP LOCKED
	dirty    bool
}

func (w *watch) sum() digest.Sum {
	return w.condition.Tagged(w.latest.sum().Then(w.earlier.sum()), digest.Flags(w.scan != nil))
}

func (u *use) sum() digest.Sum {
	if u == nil {
		return digest.Sum{}
	}
	return u.shown.Tagged(u.found.Sum(), digest.Flags(u.complete))
}

func (o *Observer) watch(e *innodb.Event) {
	if !o.machine.InTransaction(e.Session) {
		return
	}
	s := &o.sessions[e.Session]
	s.watches = slices.Clone(s.watches)
	if e.Kind == innodb.Searching {
		o.beginUse(s, e)
		return
	}
	at := slices.IndexFunc(s.watches, func(w watch) bool { return w.scan == e.Search.Scan })
	if at < 0 {
		return
	}
	w := &s.watches[at]
	latest := *w.latest
	w.latest = &latest
	if e.Kind == innodb.Exhausted {
		latest.complete, w.scan = e.Search.Contention != plan.SkipLocked, nil
		return
	}
	key := innodb.KeyOf(e.Table.Indexes[0], e.Row).Sum
	latest.found = latest.found.Push(key, key)
	if w.earlier != nil {
		o.compareUses(w, e, key)
	}
}

func (o *Observer) beginUse(s *sessionHistory, e *innodb.Event) {
	scan := e.Search.Scan
	u := &use{stamp: o.machine.Running(e.Session), part: e.Search.Part, dirty: e.Search.Reading == spec.DirtyRead}
	u.view, u.shown = o.machine.Watch(&e.Search)
	for i := range s.watches {
		if s.watches[i].scan == scan {
			s.watches[i].scan = nil
		}
	}
	condition := digest.Of(scan.Condition).Tagged(e.Search.Execution.Arguments(scan), uint64(e.Table.ID))
	at := slices.IndexFunc(s.watches, func(w watch) bool { return w.condition == condition })
	if at < 0 {
		at, s.watches = len(s.watches), append(s.watches, watch{condition: condition})
	}
	w := &s.watches[at]
	if w.latest != nil && (w.latest.stamp != u.stamp || w.latest.part != u.part) { // a join that searches again within a statement repeats nothing
		w.earlier = w.latest
	}
	w.scan, w.latest = scan, u
}

// compareUses judges a row that a repeated search has found.
func (o *Observer) compareUses(w *watch, e *innodb.Event, key digest.Sum) {
	// Beneath a version of its own, the transaction meets the one that others left there.
	entry, _ := o.machine.EntryOf(e.Table, e.Row)
	met, own := entry.Newest, entry.Writer == e.Session
	if own {
		met = entry.Committed
	} else if e.Search.View != nil {
		met = e.Search.View.Committed(e.Table, e.Row)
	}
	matches := func(row *value.Row) bool { return row != nil && e.Search.Execution.Matches(e.Search.Scan, row) }
	before := w.earlier.view.Committed(e.Table, e.Row)
	switch {
	case met.Row == nil || own && !matches(met.Row):
		return
	case before.Row != nil && before.Stamp == met.Stamp && before.Row.Sum == met.Row.Sum && !w.earlier.dirty:
		return
	case matches(before.Row) && (own || !w.earlier.complete):
		return
	}
	for found := range w.earlier.found.Backward() {
		if found == key {
			return
		}
	}
	o.violate(Evidence{Property: PhantomFree, Event: e, Phantom: Phantom{
		First: w.earlier.stamp, Again: w.latest.stamp, Writer: met.Stamp, Scan: e.Search.Scan, Row: met.Row, Before: before.Row,
	}})
}
