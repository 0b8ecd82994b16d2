package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
)

// transition makes one state from another, which it leaves as it is.
type transition struct {
	machine *innodb.Machine
	next    *State
}

func (s *State) begin() *transition {
	t := &transition{innodb.New(s.config()), &State{base: s.base, sessions: slices.Clone(s.sessions), sent: s.sent}}
	t.machine.Load(&s.server)
	t.machine.Observe = func(e *innodb.Event) {
		if e.Kind == innodb.Finished {
			answered := &t.next.sessions[e.Session]
			answered.plan, answered.result = e.Plan, *e.Result
		}
	}
	return t
}

func (t *transition) end() (*State, error) {
	if t.machine.Err != nil {
		return nil, t.machine.Err
	}
	t.machine.Save(&t.next.server)
	return t.next, nil
}

// connect returns a session's number, and gives it one if it is new.
func (t *transition) connect(name string) (int, error) {
	if who := t.next.find(name); who >= 0 {
		return who, nil
	}
	who := len(t.next.sessions)
	switch {
	case name == "":
		return 0, errors.New("a session needs a name")
	case who == innodb.MaxSessions:
		return 0, fmt.Errorf("session %s: a server has at most %d sessions", name, innodb.MaxSessions)
	}
	t.next.sessions = append(t.next.sessions, session{name: name})
	t.machine.SetUUIDSeries(who, uint32(digest.Of(name).Lo))
	return who, nil
}

// firstWoken returns, of some sessions that can go on, the one whose wait ended first.
func (t *transition) firstWoken(counts func(who int) bool) (first int, ok bool) {
	m := t.machine
	for who := range t.next.sessions {
		if m.Status(who) == innodb.Runnable && counts(who) && (!ok || m.WokenAt(who) < m.WokenAt(first)) {
			first, ok = who, true
		}
	}
	return first, ok
}
