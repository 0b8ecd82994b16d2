package world

import (
	"cmp"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// Options are what one search asks of a model, and how it looks.
type Options struct {
	Properties monitor.Set
	Outcomes   bool // keep each client's results
	Grain      scenario.Grain
	Purge      bool
	// Reduce merges symmetric states, sends statements that touch nothing shared at once, and puts purge off
	// until it matters. Prune also leaves out all but one order of independent moves, given Futures.
	Reduce, Prune bool
	Futures       *footprint.Futures
	Precision     innodb.Precision
	// AnyVictim tries each session of a deadlock as its victim, which takes fewer states than to weigh them.
	// A violation that follows such a guess is not reported, but asks for a finer precision.
	AnyVictim bool
}

// Options returns those of a full search for some properties, at the coarsest precision that may do.
func (m *Model) Options(properties monitor.Set, reduce bool) Options {
	opts := Options{
		Properties: properties, Grain: m.Settings.Grain, Purge: m.Settings.Purge == scenario.PurgeAny,
		Reduce: reduce, Precision: innodb.LocksOnly,
	}
	// A timeout may come at any moment, and the server's own locks report no accesses.
	opts.Prune = reduce && !m.Features.TableLocks && !m.Settings.LockTimeouts
	if !reduce || m.Features.TableLocks {
		opts.Precision = innodb.Exact
	} else if !opts.Prune {
		return opts.Unpruned()
	}
	return opts
}

// Unpruned returns the options without the partial-order reduction, and so with real queues.
func (opts Options) Unpruned() Options {
	opts.Prune, opts.Precision = false, max(opts.Precision, innodb.WithWaits)
	return opts
}

// Stepper makes moves. Each goroutine of a search has its own.
type Stepper struct {
	// Needs is the finest precision that any move so far has asked for. Err is the first that ends the search.
	Needs innodb.Precision
	Err   error

	model     *Model
	options   Options
	machine   *innodb.Machine
	observer  *monitor.Observer
	symmetric bool
	clientOf  []int
	first     World
	free      []*World
	next      *World // being made
	expansion expansion
	log       *[]stretch // set while a trace is written

	scout            *footprint.Scout      // nil unless the search prunes
	taken            []*footprint.Exposure // the steps of the last stride
	sequels          sequels
	memo             memo
	mutexesMoveRight bool
	memoises         bool
	guessesVictims   bool   // of deadlocks on mutexes, which the engine never sees
	asserted         uint64 // the tables whose commits an invariant judges
}

// NewStepper returns a stepper and the first state, on which the invariants have been judged.
func (m *Model) NewStepper(opts Options) (*Stepper, *World) {
	c := innodb.Config{Precision: opts.Precision, Purges: opts.Purge, AnyVictim: opts.AnyVictim && opts.Precision <= innodb.WithWaits}
	c.LatePurge = opts.Purge && opts.Reduce && opts.Precision <= innodb.WithWaits && !m.Settings.LockTimeouts && len(m.Settings.Without) == 0
	s := &Stepper{model: m, options: opts, clientOf: make([]int, len(m.Scenario.Sessions))}
	if opts.Prune && opts.Futures != nil {
		c.Footprints = &innodb.Footprints{Initial: m.Data, Known: opts.Futures}
		s.scout, s.sequels = opts.Futures.NewScout(), sequels{}
		s.scout.Mutexes = opts.Precision <= innodb.SomeWaits && opts.Grain == scenario.LockGrain
		s.mutexesMoveRight = opts.Precision == innodb.LocksOnly && s.oneSessionEach()
		s.memoises = s.mutexesMoveRight && s.scout.Mutexes && !opts.Outcomes && m.hasOnlyScripts()
		s.guessesVictims = s.scout.Mutexes && opts.AnyVictim && s.oneSessionEach() && m.hasOnlyScripts()
	}
	if opts.Properties.Has(monitor.Asserted) {
		s.asserted = m.tablesAsserted()
	}
	s.symmetric = opts.Reduce && !opts.Outcomes && !opts.Properties.Has(monitor.StrictSerializable)
	s.machine, s.observer = m.machine(opts.Properties, c)
	s.machine.Observe = s.observe
	s.next = &s.first
	s.first.clients = make([]client, len(m.Clients))
	for i, c := range m.Clients {
		for _, who := range c.Sessions {
			s.clientOf[who] = i
		}
		s.arrive(i)
	}
	s.observer.AtStart()
	s.save()
	return s, s.Start()
}

// Start returns the first state, as the futures now know it.
func (s *Stepper) Start() *World {
	s.load(&s.first)
	s.next.Move = Move{}
	if s.scout != nil {
		for i := range s.next.clients {
			if s.next.clients[i].point != nil {
				s.next.clients[i].stage = s.scout.Stage(s.stageOf(i))
			}
		}
	}
	w := s.save()
	w.Violated = s.first.Violated
	return w
}

func (s *Stepper) oneSessionEach() bool { return len(s.clientOf) == len(s.model.Clients) }

// Release gives back a state that is no longer needed.
func (s *Stepper) Release(w *World) { s.free = append(s.free, w) }

func (s *Stepper) load(from *World) {
	if n := len(s.free); n > 0 {
		s.next, s.free = s.free[n-1], s.free[:n-1]
	} else {
		s.next = new(World)
	}
	s.next.clients, s.next.stale = append(s.next.clients[:0], from.clients...), from.stale
	s.next.Left, s.next.contention, s.next.guessed = 0, contention{}, from.guessed
	s.machine.Load(&from.Server)
	s.observer.CopyFrom(&from.history)
}

func (s *Stepper) save() *World {
	w, m := s.next, s.machine
	for who, i := range s.clientOf {
		if m.Changed(who) {
			w.stale |= 1 << i
		}
	}
	m.Save(&w.Server)
	w.history.CopyFrom(&s.observer.History)
	w.guessed = w.guessed || m.Victims > 0
	s.Needs, s.Err = max(s.Needs, m.Needs), cmp.Or(s.Err, m.Err, s.observer.Err)
	w.Violated = s.takeViolated(w)
	return w
}

// takeViolated returns what the observer has found on the way to a state, if a server can get there too.
func (s *Stepper) takeViolated(w *World) monitor.Set {
	violated := s.observer.Violated
	s.observer.Violated = 0
	if w.guessed && (violated != 0 || w.Left != 0 || s.Err != nil) {
		s.Needs, w.Left = max(s.Needs, innodb.WithWeights), 0
		return 0
	}
	return violated
}

// Apply returns the state after a move.
func (s *Stepper) Apply(from *World, move Move) *World {
	s.load(from)
	s.next.Move = move
	switch i := int(move.Client); move.Kind {
	case Purge:
		s.note(stretch{move: move}, func() int { s.machine.Purge(move.Record); return 0 })
	case Timeout:
		who := int(s.next.clients[i].session)
		s.note(stretch{move: move, session: who}, func() int { s.machine.TimeOut(who); return 0 })
	case Step, Sacrifice:
		s.machine.Victim = int(move.Victim)
		if s.scout != nil {
			s.stride(i, move)
		} else {
			s.stepWithLocals(i, int(move.Option))
		}
	}
	return s.save()
}

// stepWithLocals takes a client's step, and sends the statements after it that touch nothing shared.
func (s *Stepper) stepWithLocals(i, option int) {
	s.step(i, option)
	for s.options.Reduce && s.Err == nil && s.machine.Err == nil && s.isLocal(i) {
		s.step(i, 0)
	}
}

func (s *Stepper) step(i, option int) {
	m, c := s.machine, &s.next.clients[i]
	who, point := int(c.session), c.point
	limit := innodb.OneVisible
	if s.options.Grain == scenario.StatementGrain {
		limit = innodb.Unlimited
	}
	var sent stretch
	if s.log != nil {
		sent = stretch{session: who, client: i, location: c.location, point: point, option: option, sends: !c.busy, local: s.isLocal(i), leaving: c.leaving}
	}
	if !c.busy {
		if c.leaving && point != s.model.release {
			s.next.Left |= s.alike(i, who)
		}
		if s.scout != nil && c.chooses() {
			c.choose(c.location, option)
		}
		c.busy, c.inside = true, m.InTransaction(who)
		m.Send(who, point.Options[option])
	}
	s.note(sent, func() int { return m.Advance(who, limit) })
}

// alike returns a client's session, with those of the clients that it stands for in a symmetric search.
func (s *Stepper) alike(i, who int) uint64 {
	sessions := uint64(1) << who
	for j, c := range s.model.Clients {
		if j != i && c.class == s.model.Clients[i].class {
			sessions |= 1 << c.Sessions[0]
		}
	}
	return sessions
}

// isLocal reports whether a client's next statement touches nothing that another session could.
func (s *Stepper) isLocal(i int) bool {
	c := &s.next.clients[i]
	if c.busy || c.point == nil || len(c.point.Options) > 1 {
		return false
	}
	switch p, who := c.point.Options[0].Plan, int(c.session); p.Kind {
	case plan.Select, plan.Assign, plan.Savepoint, plan.ReleaseSavepoint:
		return len(p.Tables) == 0 && !p.ReadsCatalog && !p.Opaque
	case plan.Begin, plan.Configure, plan.Rollback, plan.Commit:
		return !p.Snapshot && !s.machine.InTransaction(who) && !s.machine.LocksTables(who)
	}
	return false
}

func (s *Stepper) observe(e *innodb.Event) {
	s.observer.Observe(e)
	chosen, m := s.options.Properties, s.machine
	switch e.Kind {
	case innodb.Finished:
		s.answer(e)
	case innodb.Began:
		if chosen.Has(monitor.StrictSerializable) {
			m.Ordered()
		}
	case innodb.Committed:
		if chosen.Has(monitor.StrictSerializable|monitor.BinlogConsistent) || m.Published&s.asserted != 0 {
			m.Ordered()
		}
		c := &s.next.clients[s.clientOf[e.Session]]
		c.spent = c.choices != 0
	}
}

// answer gives a client the result of its statement.
func (s *Stepper) answer(e *innodb.Event) {
	i := s.clientOf[e.Session]
	c := &s.next.clients[i]
	if position := c.point.position; s.options.Outcomes && position >= 0 {
		c.results = c.results.Push(Result{position, e.Plan, *e.Result}, innodb.ResultFingerprint(e.Result, e.Plan.Ordered).Tagged(digest.Sum{}, uint64(position)))
	}
	if !c.leaving {
		var err error
		before := c.location
		a := Answer{Result: e.Result, Plan: e.Plan, Inside: c.inside, Manual: !s.machine.Autocommits(e.Session), Open: s.machine.InTransaction(e.Session)}
		c.location, err = s.model.Clients[i].Program.After(c.location, a)
		if err != nil && s.Err == nil {
			s.Err = err
		}
		if givesUp(s.model.Clients[i].Program, before, c.location, a) {
			s.observer.GaveUp(e)
		}
	}
	c.busy, c.inside = false, false
	s.arrive(i)
	if s.scout != nil {
		s.advanceStage(i)
	}
}

// arrive finds what a client sends next. At its program's end it disconnects, which rolls back and unlocks.
func (s *Stepper) arrive(i int) {
	c, model, m := &s.next.clients[i], &s.model.Clients[i], s.machine
	s.next.stale |= 1 << i
	c.point = model.Program.Point(c.location)
	if c.point != nil {
		c.session = int8(model.Sessions[c.point.Connection])
		return
	}
	for _, who := range model.Sessions {
		c.session, c.leaving = int8(who), true
		if m.InTransaction(who) {
			c.point = s.model.rollback
			return
		}
		if m.LocksTables(who) {
			c.point = s.model.unlock
			return
		}
		if m.HoldsNamedLocks(who) {
			c.point = s.model.release
			return
		}
		c.leaving = false
		if !s.model.keepsVariables {
			m.Forget(who)
		}
	}
}

func (s *Stepper) anyRunnable(server *innodb.State) bool {
	for who := range s.clientOf {
		if server.Status(who) == innodb.Runnable {
			return true
		}
	}
	return false
}

// judgeEnd returns what is violated by a state in which no client can move.
func (s *Stepper) judgeEnd(w *World, ending monitor.Ending) monitor.Set {
	if !s.observer.JudgesEnd(ending) {
		return 0
	}
	s.machine.Load(&w.Server)
	s.observer.CopyFrom(&w.history)
	s.observer.AtEnd(ending)
	s.Err = cmp.Or(s.Err, s.observer.Err)
	return s.takeViolated(w)
}
