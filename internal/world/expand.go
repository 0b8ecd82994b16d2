package world

import (
	"math/bits"
	"slices"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Successors are what follows a state.
type Successors struct {
	// Next is valid until the stepper's next Expand. The caller owns the states in it.
	Next []*World
	// Ends is set if no client can move, and Violated then says what that breaks.
	Ends     bool
	Violated monitor.Set
}

// expansion is the scratch space of one Expand. Its sets have a bit for each client.
type expansion struct {
	from             *World
	enabled, waiting uint64
	tried            uint64
	movers           uint64 // the stubborn set, with those of its members that wait
	behind           uint64 // they wait for the client whose stride is being made, and so cannot notice it
	// pruned is set unless something must be let happen after any one step: a woken statement, or purge.
	pruned   bool
	clients  []prospect
	next     []*World
	met      []innodb.DeleteMarked
	premises footprint.Premises
}

const everyone = ^uint64(0)

// prospect is what is known of one client's next moves.
type prospect struct {
	worlds     []*World
	met        []innodb.DeleteMarked
	rivals     uint64 // for a client that cannot move, those that must move first
	blockers   uint64 // it stands before a mutex that these hold
	everything bool
	premises   footprint.Premises
}

func (p *prospect) reset() {
	p.premises.Clear()
	*p = prospect{worlds: p.worlds[:0], met: p.met[:0], premises: p.premises}
}

// restOn adds a stride's steps to the premises.
func (p *prospect) restOn(steps []*footprint.Exposure) {
	if last := len(steps) - 1; last >= 0 {
		p.premises.Fixed = append(p.premises.Fixed, steps[:last]...)
		p.premises.Final = append(p.premises.Final, steps[last])
	}
}

// Expand returns the states that a search must visit after w.
func (s *Stepper) Expand(w *World) Successors {
	x := &s.expansion
	woken := s.survey(w)
	if x.pruned && bits.OnesCount64(x.enabled) > 1 {
		x.movers = s.stubbornSet()
	}
	if s.guessesVictims && s.deadlocked(x.movers&x.enabled) != 0 {
		x.movers = everyone // a rollback can be noticed by anyone
		s.addSacrifices()
	}
	chosen := x.movers & x.enabled
	for i := range eachOf(chosen) {
		p := s.try(i)
		x.next, x.met = append(x.next, p.worlds...), lists.AppendNew(x.met, p.met...)
	}
	for i := range eachOf(x.tried &^ chosen) {
		s.free = append(s.free, x.clients[i].worlds...)
	}
	stuck := len(x.next) == 0
	s.addOptionalMoves(w, woken)
	successors := Successors{Next: x.next, Ends: stuck}
	switch {
	case !stuck:
	case x.enabled != 0: // all want a mutex, which with real queues is a deadlock
		s.Needs, successors.Ends = max(s.Needs, innodb.WithWaits), false
	case x.waiting != 0:
		successors.Violated = s.judgeEnd(w, monitor.Deadlocked)
	default:
		successors.Violated = s.judgeEnd(w, monitor.AllDone)
	}
	return successors
}

// survey sorts the clients by whether they can move. At statement grain, woken sessions go before all others.
func (s *Stepper) survey(w *World) (woken bool) {
	x := &s.expansion
	if x.clients == nil {
		x.clients = make([]prospect, len(w.clients))
	}
	x.from, x.enabled, x.waiting, x.tried, x.next, x.met = w, 0, 0, 0, x.next[:0], x.met[:0]
	x.movers = everyone
	var running uint64
	for i := range w.clients {
		c := &w.clients[i]
		switch {
		case c.point == nil:
		case c.busy && w.Server.Status(int(c.session)) == innodb.Waiting:
			x.waiting |= 1 << i
		case c.busy:
			running |= 1 << i
		default:
			x.enabled |= 1 << i
		}
		if s.scout != nil {
			s.scout.Place(i, c.stage)
		}
	}
	woken = running != 0 && s.options.Grain == scenario.StatementGrain
	if woken {
		x.enabled = 0
	}
	x.enabled |= running
	x.pruned = s.scout != nil && !woken && len(w.Server.Pressing()) == 0
	return woken
}

// try makes a client's moves, once.
func (s *Stepper) try(i int) *prospect {
	x := &s.expansion
	p, c := &x.clients[i], &x.from.clients[i]
	if x.tried&(1<<i) != 0 {
		return p
	}
	x.tried |= 1 << i
	p.reset()
	switch twin, found := s.twin(i); {
	case x.waiting&(1<<i) != 0:
		p.rivals = s.enablers(i)
	case found && x.pruned:
		p.rivals = 1 << twin
	case c.busy:
		s.tryOption(p, i, 0)
	default:
		s.tryOptions(p, i)
	}
	return p
}

// tryOptions makes a move for each option of a client's point. If a choice leads into a transaction that the others
// can interrupt, it is a move of its own: the sooner it is made, the less of the client's future they must reckon with.
func (s *Stepper) tryOptions(p *prospect, i int) {
	c := &s.expansion.from.clients[i]
	interrupted := false
	for option := 0; option < len(c.point.Options) && !interrupted; option++ {
		known := len(p.worlds)
		s.tryOption(p, i, option)
		interrupted = c.chooses() && len(p.worlds) > known && p.worlds[known].midway
	}
	if !interrupted {
		return
	}
	s.free = append(s.free, p.worlds...)
	p.reset()
	for option := range c.point.Options {
		s.tryMove(p, Move{Client: int8(i), Option: int32(option), Steps: 1})
	}
}

func (s *Stepper) tryOption(p *prospect, i, option int) {
	x := &s.expansion
	move := Move{Client: int8(i), Option: int32(option)}
	if x.pruned {
		x.behind = s.waitingBehind(i)
	}
	// One step after a purge often comes to a known state: that of the same two in the other order.
	if !x.pruned || x.from.Move.Kind == Purge {
		move.Steps = 1
	}
	s.tryMove(p, move)
}

func (s *Stepper) tryMove(p *prospect, move Move) {
	x := &s.expansion
	next := s.Apply(x.from, move)
	if next.overshot && move.Steps == 0 {
		move.Steps = next.Move.Steps - 1
		s.Release(next)
		next = s.Apply(x.from, move)
	}
	p.restOn(s.taken)
	p.rivals, p.everything = p.rivals|next.rivals, p.everything || next.everything
	if next.blockers != 0 {
		p.blockers = next.blockers
		s.Release(next)
		return
	}
	p.worlds, p.met = append(p.worlds, next), lists.AppendNew(p.met, s.machine.Met...)
	for victim, victims := 1, s.machine.Victims; victim < victims; victim++ {
		move.Steps, move.Victim = next.Move.Steps, int8(victim)
		p.worlds = append(p.worlds, s.Apply(x.from, move))
		p.met = lists.AppendNew(p.met, s.machine.Met...)
	}
}

// hasOnlyScripts is false if some client may retry without limit. A mutex has no queue, so that one could take it back
// from the deadlock's winner for ever.
func (m *Model) hasOnlyScripts() bool {
	return !slices.ContainsFunc(m.Clients, func(c Client) bool {
		_, isScript := c.Program.(*script)
		return !isScript
	})
}

// addSacrifices adds a move for each client that a deadlock on mutexes could roll back.
func (s *Stepper) addSacrifices() {
	x := &s.expansion
	for i := range eachOf(s.deadlocked(x.enabled)) {
		x.behind = s.waitingBehind(i)
		x.next = append(x.next, s.Apply(x.from, Move{Kind: Sacrifice, Client: int8(i)}))
		x.clients[i].restOn(s.taken)
	}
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
	if !s.options.Purge || x.enabled|x.waiting == 0 || s.options.Reduce && s.oneSessionLeft() {
		return
	}
	if s.options.Reduce {
		x.met = lists.AppendNew(x.met, w.Server.Pressing()...)
	} else {
		x.met = x.met[:0]
		for r := range w.Server.DeleteMarked() {
			x.met = append(x.met, r)
		}
	}
	for _, r := range x.met {
		if w.Server.CanPurge(r) {
			x.next = append(x.next, s.Apply(w, Move{Kind: Purge, Record: r}))
		}
	}
}

// oneSessionLeft reports whether no one is left to wait for, so that locks, and with them purge, no longer matter.
func (s *Stepper) oneSessionLeft() bool {
	x := &s.expansion
	live := 0
	for i := range x.from.clients {
		if x.from.clients[i].point != nil {
			live += len(s.model.Clients[i].Sessions)
		}
	}
	return live == 1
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
