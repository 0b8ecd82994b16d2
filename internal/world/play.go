package world

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// Listener follows a Player. Any of its functions may be nil.
type Listener struct {
	// Sending comes before a statement, an IF or a choice is sent; entry is its place in the timeline.
	Sending func(session, entry int)
	// Event comes for each of the engine's events, searches and writes included, and Evidence for each violation.
	Event    func(*innodb.Event)
	Evidence func(monitor.Evidence)
	// Stopped comes when a session has run until its statement ended, waited or paused.
	Stopped func(session int)
	// Purged comes after a purge entry.
	Purged func(entry int)
	// Settled comes after each entry, once the sessions that it woke have run.
	Settled func()
}

// Player plays a timeline in the file's order.
type Player struct {
	Machine  *innodb.Machine
	Observer *monitor.Observer

	model    *Model
	listener Listener
	sessions []seat
	played   []bool
	err      error
}

// seat is a session as the player sees it.
type seat struct {
	entry    int // the one last sent
	budget   int // steps until it pauses; -1 for no limit
	branches []branch
	inside   bool // that entry was sent inside a transaction
	attempts attempts
}

type branch struct{ then, otherwise bool } // which parts of an open IF are to be played

// NewPlayer returns a player that judges some properties.
func (m *Model) NewPlayer(properties monitor.Set, l Listener) *Player {
	p := &Player{model: m, played: make([]bool, len(m.Scenario.Timeline)), listener: l}
	p.Machine, p.Observer = m.machine(properties, innodb.Config{Precision: innodb.Exact, Searches: l.Event != nil, History: l.Event != nil})
	p.Machine.Observe, p.Observer.Witness = p.observe, l.Evidence
	for range m.Scenario.Sessions {
		p.sessions = append(p.sessions, seat{budget: -1})
	}
	return p
}

// Play always takes the first entry left whose session is free, and lets woken sessions go on in grant order.
// The violations are then in the observer. The error is for something not modelled, or a schedule that cannot be.
func (p *Player) Play() error {
	p.Observer.AtStart()
	for first := 0; p.failure() == nil; {
		for first < len(p.played) && p.played[first] {
			first++
		}
		if at := p.due(first); at >= 0 {
			p.played[at] = true
			p.take(at)
		} else if !p.resumeAny() {
			break
		}
		p.runWoken()
		if p.listener.Settled != nil && p.failure() == nil {
			p.listener.Settled()
		}
	}
	if p.failure() == nil {
		p.Observer.AtEnd(p.ending())
	}
	return p.failure()
}

func (p *Player) failure() error { return cmp.Or(p.err, p.Machine.Err, p.Observer.Err) }

func (p *Player) ending() monitor.Ending {
	if p.Machine.Cycle() != nil {
		return monitor.Deadlocked
	}
	if slices.Contains(p.played, false) || p.first(innodb.Waiting) >= 0 {
		return monitor.CutShort
	}
	return monitor.AllDone
}

func (p *Player) first(status innodb.Status) int {
	for who := range p.sessions {
		if p.Machine.Status(who) == status {
			return who
		}
	}
	return -1
}

func (p *Player) sessionOf(e *scenario.Entry) int {
	return slices.Index(p.model.Scenario.Sessions, e.Session)
}

func (p *Player) due(from int) int {
	var passed uint64 // sessions with an earlier statement still unsent, which a pause must not overtake
	for at := from; at < len(p.played); at++ {
		if p.played[at] {
			continue
		}
		e := &p.model.Scenario.Timeline[at]
		who := p.sessionOf(e)
		if who < 0 {
			return at
		}
		overtakes := e.Kind == scenario.Pause && passed&(1<<who) != 0
		if !e.Kind.InProgram() && !overtakes || p.Machine.Status(who) == innodb.Idle {
			return at
		}
		passed |= 1 << who
	}
	return -1
}

func (p *Player) take(at int) {
	e := &p.model.Scenario.Timeline[at]
	if e.Kind == scenario.Purge {
		p.purge(at, e)
	}
	who := p.sessionOf(e)
	if who < 0 {
		return
	}
	switch s := &p.sessions[who]; e.Kind {
	case scenario.Statement, scenario.Choose, scenario.If:
		p.send(who, at)
	case scenario.Else:
		top := &s.branches[len(s.branches)-1]
		top.then = top.otherwise
	case scenario.EndIf:
		s.branches = s.branches[:len(s.branches)-1]
	case scenario.Pause:
		s.budget = e.Steps
	case scenario.Resume:
		s.budget = -1
		if e.Steps > 0 {
			s.budget = e.Steps
		}
		if p.Machine.Status(who) == innodb.Runnable {
			p.advance(who)
		} else if p.Machine.Status(who) == innodb.Idle {
			s.budget = -1
		}
	case scenario.Timeout:
		if p.Machine.Status(who) != innodb.Waiting {
			p.err = source.Errorf(e.Text.Pos, "session %s is not waiting here, so it cannot time out", e.Session)
			return
		}
		p.Machine.TimeOut(who)
		p.stopped(who)
	}
}

func (p *Player) send(who, at int) {
	s := &p.sessions[who]
	skipped := len(s.branches) > 0 && !s.branches[len(s.branches)-1].then
	if p.model.Scenario.Timeline[at].Kind == scenario.If {
		s.branches = append(s.branches, branch{})
	}
	if skipped {
		s.budget = -1
		return
	}
	s.entry = at
	if p.listener.Sending != nil {
		p.listener.Sending(who, at)
	}
	s.inside = p.Machine.InTransaction(who)
	p.Machine.Send(who, p.model.Statements[at][0])
	p.advance(who)
}

func (p *Player) advance(who int) {
	s := &p.sessions[who]
	steps := p.Machine.Advance(who, innodb.Limit(s.budget))
	if s.budget > 0 {
		s.budget -= steps
	}
	p.stopped(who)
}

func (p *Player) stopped(who int) {
	if p.listener.Stopped != nil && p.failure() == nil {
		p.listener.Stopped(who)
	}
}

func (p *Player) observe(e *innodb.Event) {
	if p.listener.Event != nil {
		p.listener.Event(e)
	}
	p.Observer.Observe(e)
	if e.Kind != innodb.Finished {
		return
	}
	s := &p.sessions[e.Session]
	a := Answer{Result: e.Result, Plan: e.Plan, Inside: s.inside, Manual: !p.Machine.Autocommits(e.Session)}
	if s.attempts.givesUp(p.model.Settings.OnError, a) {
		p.Observer.GaveUp(e)
	}
	s.budget = -1
	if p.model.Scenario.Timeline[s.entry].Kind == scenario.If && e.Result.Err == nil {
		s.branches[len(s.branches)-1] = branch{then: isTrue(e.Result), otherwise: !isTrue(e.Result)}
	}
}

func (p *Player) runWoken() {
	for p.failure() == nil {
		who := firstWoken(&p.Machine.State, len(p.sessions), func(who int) bool { return p.sessions[who].budget != 0 })
		if who < 0 {
			return
		}
		p.advance(who)
	}
}

func firstWoken(s *innodb.State, sessions int, free func(who int) bool) int {
	first := -1
	for who := range sessions {
		if s.Status(who) == innodb.Runnable && free(who) && (first < 0 || s.WokenAt(who) < s.WokenAt(first)) {
			first = who
		}
	}
	return first
}

// resumeAny lets a paused session go on when nothing else can.
func (p *Player) resumeAny() bool {
	who := p.first(innodb.Runnable)
	if who >= 0 {
		p.sessions[who].budget = -1
	}
	return who >= 0
}

func (p *Player) purge(at int, e *scenario.Entry) {
	if e.Record == (scenario.Record{}) {
		p.Machine.PurgeAll()
	} else if g, ok := p.findDeleteMarked(e.Record); ok {
		p.Machine.Purge(g)
	} else {
		p.err = source.Errorf(e.Text.Pos, "purge cannot remove this record here: it must be deleted, committed, and needed by no read view")
		return
	}
	if p.listener.Purged != nil {
		p.listener.Purged(at)
	}
}

func (p *Player) findDeleteMarked(name scenario.Record) (innodb.DeleteMarked, bool) {
	for g := range p.Machine.DeleteMarked() {
		if recordName(g) == name && p.Machine.CanPurge(g) {
			return g, true
		}
	}
	return innodb.DeleteMarked{}, false
}

func recordName(g innodb.DeleteMarked) scenario.Record {
	return scenario.Record{Table: g.Index.Table.Name, Index: g.Index.Name, Key: innodb.LockData(g.Index, g.Key)}
}
