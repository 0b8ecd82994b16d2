package world

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
)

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
