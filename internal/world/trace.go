package world

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Path is a sequence of moves from the first state, with the options that they were made under.
type Path struct {
	Options Options
	Moves   []Move
}

// stretch is one session running without a switch, a purge or a timeout.
type stretch struct {
	move            Move
	client, session int
	location        Location
	point           *Point
	option          int
	sends           bool // it starts its statement
	local, leaving  bool

	steps  int
	paused bool  // it stopped although it could have gone on
	queue  []int // the sessions that can go on afterwards, in the order in which they were woken
}

// note runs a stretch, and logs it if a trace is being written.
func (s *Stepper) note(st stretch, run func() (steps int)) {
	if s.log == nil {
		run()
		return
	}
	m := s.machine
	woken := m.WokenAt(st.session)
	st.steps = run()
	st.paused = st.move.Kind == Step && m.Status(st.session) == innodb.Runnable && m.WokenAt(st.session) == woken
	for {
		who := firstWoken(&m.State, len(s.clientOf), func(who int) bool { return !slices.Contains(st.queue, who) })
		if who < 0 {
			break
		}
		st.queue = append(st.queue, who)
	}
	if n := len(*s.log); n > 0 && (*s.log)[n-1].paused && st.move.Kind == Step && (*s.log)[n-1].session == st.session {
		last := &(*s.log)[n-1]
		last.steps, last.paused, last.queue = last.steps+st.steps, st.paused, st.queue
		return
	}
	*s.log = append(*s.log, st)
}

// Trace returns a scenario whose own order is a path, carried on to an end with as few switches as it can.
// It names the given properties as those to check.
func (m *Model) Trace(path Path, properties monitor.Set) (*scenario.Scenario, error) {
	opts := path.Options
	opts.Prune, opts.AnyVictim = false, false
	s, w := m.NewStepper(opts)
	var log []stretch
	s.log = &log
	for _, move := range path.Moves {
		w = s.Apply(w, move)
		if s.Err != nil {
			return nil, s.Err
		}
	}
	for s.Err == nil {
		s.survey(w)
		if s.expansion.enabled == 0 {
			break
		}
		w = s.Apply(w, Move{Client: int8(s.natural(w))})
	}
	if s.Err != nil {
		return nil, s.Err
	}
	t := traceWriter{model: m, held: make([]bool, len(s.clientOf)), scribes: make([]scribe, len(m.Clients))}
	t.write(sinkLocal(log))
	trace := *m.Scenario
	trace.Comment, trace.Expect, trace.Warnings, trace.Timeline = "", nil, nil, t.entries
	trace.Settings = m.Scenario.Settings
	trace.Settings.Engine, trace.Settings.Isolation, trace.Settings.AllPlans = m.Settings.Engine, m.Settings.Isolation, false
	trace.Settings.Properties, trace.Sometimes = nil, nil // one schedule says nothing of those
	for property := range (properties &^ monitor.Reachable).Each() {
		trace.Settings.Properties = append(trace.Settings.Properties, m.NameOf(property))
	}
	trace.Own = trace.Settings
	trace.Sessions = sessionsOf(t.entries, m.Scenario.Sessions)
	trace.Resolve(!opts.Outcomes && !m.keepsVariables) // outcomes and assertions know the clients by their own names
	return &trace, nil
}

// sessionsOf returns the sessions that have entries, in their old order.
func sessionsOf(entries []scenario.Entry, all []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(name string) bool {
		return !slices.ContainsFunc(entries, func(e scenario.Entry) bool { return e.Session == name })
	})
}

// natural picks the move that a timeline needs no word for: a statement goes on, woken sessions come next,
// and then whoever moved last.
func (s *Stepper) natural(w *World) int {
	last, enabled := int(w.Move.Client), s.expansion.enabled
	if n := len(*s.log); n > 0 && (*s.log)[n-1].paused {
		return last
	}
	if who := firstWoken(&w.Server, len(s.clientOf), func(int) bool { return true }); who >= 0 {
		return s.clientOf[who]
	}
	for i := range eachOf(enabled) {
		if enabled&(1<<last) == 0 {
			last = i
		}
	}
	return last
}

// sinkLocal moves each statement that touches nothing shared, such as BEGIN, down to its client's next one.
func sinkLocal(log []stretch) (sunk []stretch) {
	var held []stretch
	for _, st := range log {
		if st.local {
			held = append(held, st)
			continue
		}
		if st.sends {
			held = slices.DeleteFunc(held, func(h stretch) bool {
				if h.client == st.client {
					sunk = append(sunk, h)
				}
				return h.client == st.client
			})
		}
		sunk = append(sunk, st)
	}
	return append(sunk, held...)
}

// traceWriter turns stretches into entries that make a Player take the same ones.
type traceWriter struct {
	model   *Model
	entries []scenario.Entry
	held    []bool // the sessions that the player will not move by itself
	scribes []scribe
}

func (t *traceWriter) write(log []stretch) {
	for len(log) > 0 {
		st := log[0]
		log = log[1:]
		if st.move.Kind == Step {
			t.held[st.session] = st.paused
		}
		followers, natural := t.cascade(st, log)
		if natural {
			log = log[followers:]
		}
		limit := -1
		if st.paused {
			limit = st.steps
		}
		for _, who := range st.queue {
			switch {
			case natural || st.local || t.held[who]:
			case who == st.session && st.move.Kind == Step: // it waited, and a deadlock's end woke it at once
				limit, t.held[who] = st.steps, true
			default:
				t.add(who, scenario.Entry{Kind: scenario.Pause})
				t.held[who] = true
			}
		}
		t.writeStretch(st, limit)
	}
	for i := range t.scribes {
		t.closeBranches(i)
	}
}

// cascade reports whether the stretches after st are just what a player does with the sessions that it wakes.
func (t *traceWriter) cascade(st stretch, rest []stretch) (followers int, natural bool) {
	for !st.local {
		next := slices.IndexFunc(st.queue, func(who int) bool { return !t.held[who] })
		if next < 0 {
			break
		}
		if followers == len(rest) {
			return 0, false
		}
		follower := rest[followers]
		if follower.move.Kind != Step || follower.session != st.queue[next] || follower.paused {
			return 0, false
		}
		st, followers = follower, followers+1
	}
	return followers, true
}

func (t *traceWriter) writeStretch(st stretch, limit int) {
	switch {
	case st.move.Kind == Purge:
		t.entries = append(t.entries, scenario.Entry{Kind: scenario.Purge, Record: recordName(st.move.Record)})
	case st.move.Kind == Timeout:
		t.add(st.session, scenario.Entry{Kind: scenario.Timeout})
	case !st.sends:
		t.add(st.session, scenario.Entry{Kind: scenario.Resume, Steps: max(limit, 0)})
	default:
		t.catchUp(st)
		if limit >= 0 {
			t.add(st.session, scenario.Entry{Kind: scenario.Pause, Steps: limit})
		}
		t.add(st.session, st.point.Entries[st.option])
	}
}

func (t *traceWriter) add(session int, e scenario.Entry) {
	e.Session = t.model.Scenario.Sessions[session]
	t.entries = append(t.entries, e)
}
