package world

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// A stride is one move of a pruned search: a client's steps up to the first that another client could notice.
// The steps before that one commute with all that the others can do, so no state is kept between them.
//
// Acquiring a mutex doesn't end a stride either, while no one waits and all transactions take it in one order with
// the others. It is then a right-mover in Lipton's sense: whatever others do next, they could have done first.

// Two kinds of step are not joined to those before them. One meets a deleted record, which purge must get its chance
// to remove first. The other can be noticed, and follows an insert: only by coming in between can a rival show that
// it conflicts with the uncommitted record.

// A long stride is cut, to bound the work that is lost when it is tried and not taken. The cuts go by what a step
// touches, so that strides from different places in one scan end in the same state.
const (
	longStride = 32
	maxStride  = 4 * longStride
)

func isCut(steps int16, accesses []footprint.Access) bool {
	if steps < longStride || len(accesses) == 0 {
		return steps == maxStride
	}
	return steps == maxStride || accesses[0].Object%longStride == 0
}

// contention is what a stride has to do with the other clients.
type contention struct {
	rivals     uint64 // they may yet take a step that doesn't commute with it
	everything bool   // all of them may
	blockers   uint64 // one of the rivals, which holds a mutex that it came to; it is then no move
	midway     bool   // it stopped inside a transaction, at a step that is no mere use of a mutex
	overshot   bool   // its last step must begin a stride of its own
}

// stride takes the steps of a move: as many as it says, or else a whole stride.
func (s *Stepper) stride(i int, move Move) {
	w, m := s.next, s.machine
	c := &w.clients[i]
	mayDefer := c.busy || len(c.point.Options) == 1 || !s.holdsAnything(i) // else its other options would hide a deadlock
	inserted := false
	var previous *footprint.Exposure
	w.Move.Steps, s.taken = 0, s.taken[:0]
	for option := int(move.Option); ; option = 0 {
		who, needed := int(c.session), m.Needs
		view := m.View(who)
		exposure := s.judged(i, func() { s.stepWithLocals(i, option) })
		rivals := s.scout.RivalsOf(exposure)
		if inserted {
			previous.Next = exposure
		}
		previous = exposure
		s.taken = append(s.taken, exposure)
		w.Move.Steps++
		if s.waitsForMutex(who) && mayDefer {
			m.Needs, w.overshot = needed, inserted
			s.stopAtMutex(i, move.Kind)
			return
		} else if s.waitsForMutex(who) {
			m.Needs = innodb.WithWaits
		}
		noticed := s.contend(rivals, !inserted)
		w.midway = rivals.Other != 0 && m.Engaged(who)
		w.overshot = w.Move.Steps > 1 && len(m.Met) > 0 || inserted && noticed
		inserted = inserted || m.Inserted
		enables := m.Enables || view != nil && m.View(who) != view
		switch {
		case w.Move.Steps == move.Steps || !s.canGoOn(c):
			return
		case move.Steps == 0 && inserted && s.mayNotice(exposure.Next):
			return
		case move.Steps == 0 && (noticed || enables || len(m.Met) > 0 || len(m.Pressing()) > 0 || isCut(w.Move.Steps, m.Accesses)):
			return
		}
	}
}

// contend adds a step's rivals to its stride's, and reports whether one of them could come in after the step.
func (s *Stepper) contend(rivals footprint.Rivals, mayMoveRight bool) (noticed bool) {
	w, m := s.next, s.machine
	w.rivals |= rivals.All() | s.clientsOf(m.HeldBack)
	w.everything = w.everything || m.Everything || s.options.Grain == scenario.StatementGrain && s.anyRunnable(&m.State)
	if mayMoveRight && s.mutexesMoveRight && s.scout.IsOrdered(m.Acquired) {
		rivals.Mutex = 0
	}
	return w.everything || rivals.All()&^s.expansion.behind != 0
}

// mayNotice guesses whether another client could notice a step, from one that was taken in its place before. To end
// a stride early is always sound, and saves taking it twice.
func (s *Stepper) mayNotice(like *footprint.Exposure) bool {
	return like != nil && s.scout.RivalsOf(like).All()&^s.expansion.behind != 0
}

// stopAtMutex ends a stride that has come to a mutex which is held.
func (s *Stepper) stopAtMutex(i int, kind MoveKind) {
	w, m := s.next, s.machine
	who := int(w.clients[i].session)
	if kind == Sacrifice {
		s.judged(i, func() { m.Sacrifice(who) })
		return
	}
	w.blockers = s.obstaclesOf(&m.State, who)
	w.rivals |= w.blockers
}

// judged has a client take a step, and finds what it conflicts with.
func (s *Stepper) judged(i int, take func()) *footprint.Exposure {
	m, c := s.machine, &s.next.clients[i]
	step := footprint.Step{Client: i, Stage: c.stage, Guards: m.Guards(int(c.session))}
	m.Footprints.Stage = c.stage.ID
	m.Clear()
	take()
	if m.After != 0 && m.After != m.Acquired {
		s.scout.Nest(m.After, m.Acquired)
	}
	step.Accesses = m.Accesses
	return s.scout.Judge(&step)
}

func (s *Stepper) waitsForMutex(who int) bool {
	m := s.machine
	return s.scout.Mutexes && m.Acquired != 0 && m.Status(who) == innodb.Waiting && m.Needs <= innodb.SomeWaits && s.scout.IsMutex(m.Acquired)
}

// canGoOn reports whether a client has a next step, and only one.
func (s *Stepper) canGoOn(c *client) bool {
	switch {
	case s.Err != nil || s.machine.Err != nil || c.point == nil:
		return false
	case c.busy:
		return s.machine.Status(int(c.session)) == innodb.Runnable
	}
	return len(c.point.Options) == 1
}

func (c *client) chooses() bool {
	return !c.busy && len(c.point.Options) > 1 && c.point.Entries[0].Kind == scenario.Choose
}

func (s *Stepper) holdsAnything(i int) bool {
	for _, who := range s.model.Clients[i].Sessions {
		if s.machine.Engaged(who) {
			return true
		}
	}
	return false
}

// obstaclesOf returns the clients that a session waits for.
func (s *Stepper) obstaclesOf(server *innodb.State, who int) (clients uint64) {
	for _, o := range server.Obstacles(who) {
		clients |= 1 << s.clientOf[o.Session]
	}
	return clients
}

func (s *Stepper) clientsOf(sessions uint64) (clients uint64) {
	for who := range eachOf(sessions) {
		clients |= 1 << s.clientOf[who]
	}
	return clients
}

// maxStages bounds the stages of one script, since each has a set of all that follow it.
const maxStages = 1 << 12

// course is what tells a client's stages apart, beside its location. The finer they are, the smaller their futures.
type course struct {
	choices uint32 // a hash of the values that it chose last
	spent   bool   // a transaction has ended since, so the next choice starts afresh
	sent    uint32 // statements so far, for a program that is no script
}

func (c *course) choose(at Location, option int) {
	if c.spent {
		*c = course{}
	}
	c.choices = uint32(digest.Sum{Hi: uint64(at.At), Lo: uint64(option)}.Tagged(digest.Sum{}, uint64(c.choices)).Lo) | 1
}

// advanceStage follows a client to its next statement.
func (s *Stepper) advanceStage(i int) {
	c := &s.next.clients[i]
	if _, scripted := s.model.Clients[i].Program.(*script); !scripted {
		c.sent++
	}
	if c.point == nil {
		c.stage = footprint.Stage{}
	} else {
		c.stage = s.scout.Follow(c.stage, s.stageOf(i))
	}
}

// stageOf names where a client stands. A program that is no script has a location for each sequence of answers, too
// many to learn one by one, so its stages only count its statements.
func (s *Stepper) stageOf(i int) footprint.StageID {
	c, model := &s.next.clients[i], &s.model.Clients[i]
	hash := uint64(c.sent)<<8 | uint64(c.session)<<1
	if script, ok := model.Program.(*script); ok {
		choices := c.choices >> 1 % uint32(max(1, maxStages/max(1, len(script.lines))))
		hash = uint64(c.location.At)<<33 | uint64(choices)<<20 | uint64(uint16(c.location.Tries))<<2 | digest.Flags(false, c.location.Undoing)
	}
	return footprint.NewStageID(model.class, hash|digest.Flags(c.leaving))
}

// NewFutures returns what a pruned search of the model starts out knowing: nothing.
func (m *Model) NewFutures() *footprint.Futures {
	classes := make([]int, len(m.Clients))
	for i, c := range m.Clients {
		classes[i] = c.class
	}
	return footprint.NewFutures(classes)
}

// Scout returns the stepper's notes on the futures; nil unless it prunes.
func (s *Stepper) Scout() *footprint.Scout { return s.scout }
