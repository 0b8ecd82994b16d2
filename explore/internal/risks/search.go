package risks

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// subject is the sessions whose variants are searched.
type subject interface {
	// examine does some work on the model of a variant. It may do it more than once, and only the last time counts.
	examine(v variant, work func(*world.Model)) error
	// counterexample shrinks and explains a hit.
	counterexample(late check.Overtime, h hit) (*result.Property, error)
}

// neighbourhood is one search for risks.
type neighbourhood struct {
	ctx          context.Context
	options      check.Options
	subject      subject
	model        *world.Model // of the scenario as written
	opaque       bool         // the sessions are programs, and that model has only one path of each
	usual        failures     // those of its serial runs
	brokenAnyway monitor.Set  // what those runs violate

	budget, spent  int64 // in states, with what compiling costs
	states, before int64 // explored here, and for the verdicts
	reported       time.Time
	stopped        string // the limit that ended it

	searched []*kind
	hits     []hit
}

// hit is a violation in a variant.
type hit struct {
	kind     kindName
	property monitor.Set
	variant  variant
	model    *world.Model
	path     world.Path
}

// kindName is what a variant changes. Of equally likely risks, a report has them in this order.
type kindName uint8

const (
	errorKind kindName = iota
	planKind
	rowsKind
	sessionsKind
)

func (k kindName) String() string { return [...]string{"error", "plan", "rows", "sessions"}[k] }

// kind is the search of the variants of one kind. It ends for a property at the first variant that breaks it.
type kind struct {
	name            kindName
	open            monitor.Set
	queue           []attempt
	total, searched int
	spent           int64
}

// attempt is a variant that waits for its turn, which is longer each time that it has been cut short.
type attempt struct {
	variant variant
	round   int
}

// maxPaired is how many of a kind's changes are also tried two at a time.
const maxPaired = 24

func newKind(name kindName, properties monitor.Set, changes []change) *kind {
	k := &kind{name: name, open: properties}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.odds, b.odds) })
	for _, c := range changes {
		k.queue = append(k.queue, attempt{variant: variant{c}})
	}
	paired := changes[:min(len(changes), maxPaired)]
	if name == sessionsKind {
		paired = nil
	}
	for i, second := range paired {
		for _, first := range paired[:i] {
			k.queue = append(k.queue, attempt{variant: variant{first, second}})
		}
	}
	k.total = len(k.queue)
	return k
}

func (k *kind) done() bool { return k.open == 0 || len(k.queue) == 0 }

// search gives each turn to the kind that has had the least of the budget.
func (n *neighbourhood) search(kinds []*kind) {
	n.searched = kinds
	for n.goesOn() {
		busy := slices.DeleteFunc(slices.Clone(kinds), (*kind).done)
		if len(busy) == 0 {
			return
		}
		k := slices.MinFunc(busy, func(a, b *kind) int { return cmp.Compare(a.spent, b.spent) })
		next, before := k.queue[0], n.spent
		if k.name == rowsKind && len(next.variant) > 1 {
			k.open &^= n.settled()
		}
		if k.open == 0 {
			continue
		}
		k.queue = k.queue[1:]
		finished := n.try(k, next)
		if finished {
			k.searched++
		} else {
			k.queue = append(k.queue, attempt{next.variant, next.round + 1})
		}
		k.spent += n.spent - before
	}
}

// settled returns the properties that are not worth the many pairs of edits, now that nearer risks are known: those
// that have one, and then also those that are dear to judge and seldom the only thing wrong.
func (n *neighbourhood) settled() (properties monitor.Set) {
	for _, h := range n.hits {
		properties |= h.property | monitor.Remembering | monitor.ErrorFree
	}
	return properties
}

func (n *neighbourhood) goesOn() bool {
	if reason, reached := limit.Reached(limit.Err(n.ctx)); reached {
		n.stopped = string(reason)
	}
	return n.stopped == "" && n.left() > 0
}

// left returns how many states the search may still take.
func (n *neighbourhood) left() int64 {
	if slices.ContainsFunc(n.hits, func(h hit) bool { return h.property == monitor.DeadlockFree }) {
		return n.budget/warnedShare - n.spent
	}
	return n.budget - n.spent
}

// compileCost is about what one entry of a timeline costs to compile again, in states.
const compileCost = 2

// leastAllowance keeps a small budget from going to attempts that are all cut short.
const leastAllowance = 400

// allowance is how many states an attempt may take.
func (n *neighbourhood) allowance(round int) int64 {
	return max(1, min(max(n.budget/16, leastAllowance)<<(2*round), n.left()))
}

// try searches a variant, and reports whether nothing more is to be learnt from it.
func (n *neighbourhood) try(k *kind, a attempt) (finished bool) {
	n.spent += compileCost * int64(len(n.model.Scenario.Timeline))
	var hits []hit
	err := n.subject.examine(a.variant, func(m *world.Model) { hits, finished = n.hitsIn(m, k, a) })
	if err != nil {
		return n.model.Stopped() == nil
	}
	for _, h := range hits {
		n.note(k, h)
	}
	return finished
}

// hitsIn searches the model of a variant for each property that is still open.
func (n *neighbourhood) hitsIn(m *world.Model, k *kind, a attempt) (hits []hit, finished bool) {
	m = n.tolerating(m, n.usual)
	open, vetted := k.open, false
	for open != 0 {
		found, finished := n.look(m, open, a.round)
		if found.Violated == 0 {
			return hits, finished
		}
		if !vetted { // most variants show nothing, and so are spared their serial runs
			vetted = true
			var spoilt monitor.Set
			m, spoilt = n.vet(k.name, m)
			open &^= spoilt
			if found.Violated.Has(spoilt | monitor.ErrorFree) {
				continue
			}
		}
		for property := range found.Violated.Each() {
			hits = append(hits, hit{k.name, property, a.variant, m, found.Paths[property]})
		}
		open &^= found.Violated
	}
	return hits, true
}

// vet returns the properties for which a variant is no fair question, since its serial runs already go wrong. Rows on
// which they do are not rows that the program has. Its model tolerates the failures of those runs.
func (n *neighbourhood) vet(name kindName, m *world.Model) (vetted *world.Model, spoilt monitor.Set) {
	if name == errorKind {
		return m, 0
	}
	serial, known := n.takeTurns(m, n.usual)
	if !known || name == rowsKind && (serial.violated&^n.brokenAnyway != 0 || len(serial.failures) > len(n.usual)) {
		return m, ^monitor.Set(0)
	}
	return n.tolerating(m, serial.failures), serial.violated
}

func (n *neighbourhood) note(k *kind, h hit) {
	n.hits = append(n.hits, h)
	k.open &^= h.property
	if h.property != monitor.ErrorFree || k.name != errorKind {
		return
	}
	// An error that needs no change says it all.
	n.hits = slices.DeleteFunc(n.hits, func(other hit) bool { return other.property == h.property && other.kind != errorKind })
	for _, other := range n.searched {
		other.open &^= h.property
	}
}

// look searches a model up to its first violation. Where depth first doesn't finish, the simple schedules get a turn.
func (n *neighbourhood) look(m *world.Model, properties monitor.Set, round int) (found *search.Found, finished bool) {
	t := search.Task{
		Model: m, Options: m.Options(properties, !n.options.Unreduced), StopAt: properties,
		MaxStates: n.allowance(round), Workers: 1,
	}
	found, err := search.Exhaustive(n.ctx, t)
	if err == nil && found.Stopped == search.MaxStates && found.Violated == 0 && round == 0 {
		n.count(found.States)
		t.Options.Grain = scenario.StatementGrain
		t.Options.Purge = false
		t.MaxStates = max(1, t.MaxStates/2)
		found, err = search.Shallowest(n.ctx, t)
		if err == nil {
			found.Stopped = search.MaxStates
		}
	}
	if err != nil { // a variant may run into what is not modelled, which is no fault of the scenario's
		return &search.Found{}, m.Stopped() == nil
	}
	n.count(found.States)
	return found, found.Stopped == ""
}

const progressEvery = 200 * time.Millisecond

func (n *neighbourhood) count(states int64) {
	n.states += states
	n.spent += states
	if n.reported.IsZero() {
		n.reported = time.Now()
	}
	if n.options.Progress != nil && time.Since(n.reported) >= progressEvery {
		n.reported = time.Now()
		n.options.Progress(n.before + n.states)
	}
}
