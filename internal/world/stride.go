package world

import (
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
	s.next.Move.Steps, s.taken = 0, s.taken[:0]
	first := s.firstNode(i, move)
	recalled := first != nil && s.recall(i, first)
	if !recalled {
		s.memo.at = first
		s.takeSteps(i, move)
	}
}

func (s *Stepper) takeSteps(i int, move Move) {
	w, m := s.next, s.machine
	c := &w.clients[i]
	mayDefer := c.busy || len(c.point.Options) == 1 || !s.holdsAnything(i) // else its other options would hide a deadlock
	inserted := false
	for option := int(move.Option); ; option = 0 {
		who, needed := int(c.session), m.Needs
		view := m.View(who)
		exposure := s.takeStep(i, option, inserted)
		if s.waitsForMutex(who) && mayDefer {
			m.Needs, w.overshot = needed, inserted
			s.stopAtMutex(i, move.Kind)
			return
		} else if s.waitsForMutex(who) {
			m.Needs = innodb.WithWaits
		}
		rivals := s.scout.RivalsOf(exposure)
		noticed := s.contend(rivals, !inserted)
		w.midway = rivals.Other != 0 && m.Engaged(who)
		w.overshot = w.Move.Steps > 1 && len(m.Met) > 0 || inserted && noticed
		inserted = inserted || m.Inserted
		enables := m.Enables || view != nil && m.View(who) != view
		switch {
		case w.Move.Steps == move.Steps || !s.canGoOn(c):
			return
		case move.Steps != 0:
		case noticed || enables || len(m.Met) > 0 || len(m.Pressing()) > 0 || isCut(w.Move.Steps, m.Accesses):
			return
		case inserted && s.mayNotice(s.sequels[exposure]):
			return
		}
	}
}

// takeStep adds a step to the stride.
func (s *Stepper) takeStep(i, option int, afterInsert bool) *footprint.Exposure {
	exposure := s.judged(i, func() { s.stepWithLocals(i, option) })
	if afterInsert {
		s.sequels.note(s.taken[len(s.taken)-1], exposure)
	}
	if s.memo.at != nil {
		s.memorise(i, exposure)
	}
	s.taken = append(s.taken, exposure)
	s.next.Move.Steps++
	return exposure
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

// sequels has, for some steps after an insert, the step that last followed each.
type sequels map[*footprint.Exposure]*footprint.Exposure

const maxSequels = 1 << 14

func (s sequels) note(step, next *footprint.Exposure) {
	if len(s) == maxSequels {
		clear(s)
	}
	s[step] = next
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
