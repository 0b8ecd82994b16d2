package world

import (
	"math/bits"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Fan is what follows a state.
type Fan struct {
	// Next is valid until the stepper's next Expand. The caller owns the states in it.
	Next []*World
	// Ends is set if no client can move, and Violated then says what that breaks.
	Ends     bool
	Violated monitor.Set
}

// expansion is the scratch space of one Expand. Its sets have a bit for each client.
type expansion struct {
	from                     *World
	enabled, waiting, behind uint64 // behind a latch's holder
	tried                    uint64
	clients                  []prospect
	next                     []*World
	met                      []innodb.DeleteMarked
}

// prospect is what is known of one client's next move.
type prospect struct {
	worlds   []*World
	step     innodb.Footprint // of those moves
	future   innodb.Footprint // of all that the client may yet do
	enablers uint64           // for a client that cannot move, those that must move first
}

// Expand returns the states that a search must visit after w.
func (s *Stepper) Expand(w *World) Fan {
	x := &s.expansion
	woken := s.survey(w)
	chosen := x.enabled
	if s.machine.Zones != nil && !woken && bits.OnesCount64(x.enabled) > 1 && !hasLockedDeleteMarked(w, s.question) {
		chosen = s.stubbornSet()
	}
	for i := range eachOf(chosen) {
		x.next = append(x.next, s.try(i).worlds...)
	}
	for i := range eachOf(x.tried &^ chosen) {
		s.free = append(s.free, x.clients[i].worlds...)
	}
	stuck := len(x.next) == 0
	if chosen == x.enabled {
		s.addOptionalMoves(w, woken)
	}
	fan := Fan{Next: x.next, Ends: stuck}
	switch {
	case !stuck:
	case x.behind|x.enabled != 0: // with real queues this is a deadlock
		s.Needs, fan.Ends = max(s.Needs, innodb.WithWaits), false
	case x.waiting != 0:
		fan.Violated = s.judgeEnd(w, monitor.Deadlocked)
	default:
		fan.Violated = s.judgeEnd(w, monitor.AllDone)
	}
	return fan
}

// survey sorts the clients by whether they can move. At statement grain, woken sessions go before all others.
func (s *Stepper) survey(w *World) (woken bool) {
	x := &s.expansion
	if x.clients == nil {
		x.clients = make([]prospect, len(w.clients))
	}
	x.from, x.enabled, x.waiting, x.behind, x.tried, x.next, x.met = w, 0, 0, 0, 0, x.next[:0], x.met[:0]
	var running uint64
	for i := range w.clients {
		c := &w.clients[i]
		switch who := int(c.session); {
		case c.point == nil:
		case c.busy && w.Server.Status(who) == innodb.Waiting:
			x.waiting |= 1 << i
		case c.busy:
			running |= 1 << i
		default:
			if x.clients[i].enablers = s.holderOfNext(&w.Server, c); x.clients[i].enablers != 0 {
				x.behind |= 1 << i
			} else {
				x.enabled |= 1 << i
			}
		}
	}
	if woken = running != 0 && s.question.Grain == scenario.StatementGrain; woken {
		x.enabled = 0
	}
	x.enabled |= running
	return woken
}

// try makes a client's moves, once.
func (s *Stepper) try(i int) *prospect {
	x := &s.expansion
	p := &x.clients[i]
	if x.tried&(1<<i) != 0 {
		return p
	}
	x.tried, p.worlds, p.step, p.enablers = x.tried|1<<i, p.worlds[:0], innodb.Footprint{}, 0
	options := 1
	if c := &x.from.clients[i]; !c.busy {
		options = len(c.point.Options)
	}
	for option := range options {
		next := s.Apply(x.from, Move{Client: int8(i), Option: int32(option)})
		p.step.Add(&next.footprint)
		if p.enablers |= next.behind; next.behind != 0 {
			s.Release(next)
			continue
		}
		p.worlds = append(p.worlds, next)
		p.step.Everything = p.step.Everything || next.wakes || len(s.machine.Met) > 0
		for _, g := range s.machine.Met {
			if !slices.Contains(x.met, g) {
				x.met = append(x.met, g)
			}
		}
	}
	return p
}

// addOptionalMoves adds what may happen but need not: timeouts and purge. Most records can go at any time with no
// other effect, so it is enough to purge one just before a move that would run into it.
func (s *Stepper) addOptionalMoves(w *World, woken bool) {
	x := &s.expansion
	if s.model.Settings.LockTimeouts && !woken {
		for i := range eachOf(x.waiting) {
			x.next = append(x.next, s.Apply(w, Move{Kind: Timeout, Client: int8(i)}))
		}
	}
	if !s.question.Purge || x.enabled|x.waiting == 0 || s.question.Reduce && s.oneSessionLeft() {
		return
	}
	for g := range w.Server.DeleteMarked() {
		if (!s.question.Reduce || slices.Contains(x.met, g) || !s.machine.CanPurgeLate(&w.Server, g)) && w.Server.CanPurge(g) {
			x.next = append(x.next, s.Apply(w, Move{Kind: Purge, Record: g}))
		}
	}
}

// oneSessionLeft reports whether no one is left to wait for, so that locks, and with them purge, no longer matter.
func (s *Stepper) oneSessionLeft() bool {
	x := &s.expansion
	live := x.enabled | x.waiting | x.behind
	return bits.OnesCount64(live) == 1 && len(s.model.Clients[bits.TrailingZeros64(live)].Sessions) == 1
}

func hasLockedDeleteMarked(w *World, q Question) bool {
	for _, locked := range w.Server.DeleteMarked() {
		if locked && q.Purge {
			return true
		}
	}
	return false
}

func eachOf(set uint64) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for rest := set; rest != 0 && yield(bits.TrailingZeros64(rest)); {
			rest &= rest - 1
		}
	}
}

// Interruption says what switching away from the client that moved last would interrupt.
type Interruption uint8

// The interruptions.
const (
	Nothing Interruption = iota // it is done, waits, or stands between transactions
	ItsTransaction
	ItsStatement
)

// Interrupts returns the client that moved last, and what another's move would interrupt.
func (w *World) Interrupts() (client int, what Interruption) {
	c := &w.clients[w.Move.Client]
	switch who := int(c.session); {
	case w.Move.Kind == Purge || c.point == nil || w.Server.Status(who) == innodb.Waiting:
		return -1, Nothing
	case c.busy:
		return int(w.Move.Client), ItsStatement
	case w.Server.Engaged(who):
		return int(w.Move.Client), ItsTransaction
	}
	return -1, Nothing
}
