// Package innodb is a small-step machine for one MySQL server: indexes, row versions, lock queues and running
// statements. It asks package spec for every rule, and knows nothing of programs or schedules.
//
// A State is plain, mostly shared data. A Machine loads one, moves one session on, and saves the result.
package innodb

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// MaxSessions is how many sessions a State can have.
const MaxSessions = 64

// State is a server at one moment. Whatever it points to is immutable once saved.
type State struct {
	catalog  *schema.Catalog
	tables   []*table
	sessions []*session
	garbage  []place    // records whose deletion was committed; some may have been reused since
	records  digest.Sum // of all index records and counters, without their locks
	waiters  int        // sessions that wait

	// The clocks order events and name statements. No fingerprint holds their values.
	clock uint32
	sent  Stamp
}

// CopyFrom makes s a copy of o, reusing s's memory.
func (s *State) CopyFrom(o *State) {
	tables, sessions := append(s.tables[:0], o.tables...), append(s.sessions[:0], o.sessions...)
	*s = *o
	s.tables, s.sessions = tables, sessions
}

// Stamp numbers the statements in the order in which they were sent, from 1. The set-up's stamp is 0.
type Stamp uint32

// Config is what stays the same through a search.
type Config struct {
	Profile   *spec.Profile
	Features  Features
	Precision Precision
	Zones     *Zones // nil if no one asks for footprints
	Purges    bool   // purge may run, so it matters what holds it back
	// LatePurge says that purge after a scan may stand in for purge before it; see walk.passesGarbage.
	LatePurge bool
	History   bool // Executed events carry a Record
	SettingUp bool // statements get no stamps
	Searches  bool // searches and writes are events too
}

// Machine works on one state at a time. It is not safe for concurrent use.
type Machine struct {
	State
	Config
	// Observe, if set, is called with each event. The event is valid only during the call.
	Observe func(*Event)
	// Effects says what has happened since Load.
	Effects

	owned       uint64   // the sessions copied since Load, which may be changed in place
	ownedTables []*table // likewise
	epoch       epoch
	spare       *running
	event       Event
	redirected  []int  // waiters whose blocker has changed, and so may be on a cycle
	probing     bool   // a request is queued only to look for a deadlock
	doomed      []doom // the victims of that
	passed      bool   // a deadlock's victim had only a request in the way, so the last one never had to wait
	queries     bool   // every read is from a snapshot, whatever its locking clause

	me      int // the session that moves
	limit   Limit
	steps   int
	visible bool // one of the steps could be told from outside
}

// Effects is what a move did besides changing the state.
type Effects struct {
	Footprint Footprint
	Met       []Garbage // garbage that a step ran into, and so would have gone differently without
	Needs     Precision // the least precision that tells apart all that the steps depended on
	Err       error     // a statement ran into something that is not modelled
}

// New returns a machine that holds an empty database, with one session for the set-up.
func New(c Config) *Machine {
	m := &Machine{Config: c}
	m.catalog = &schema.Catalog{}
	m.freezeTables()
	m.Connect(1, spec.RepeatableRead)
	return m
}

// Connect replaces the sessions, which must be outside transactions, with n new ones.
func (m *Machine) Connect(n int, level spec.Isolation) {
	m.sessions, m.owned, m.sent = m.sessions[:0], 0, 0
	for i := range n {
		m.sessions = append(m.sessions, newSession(i, level, m.Profile))
	}
}

// Load starts work on a copy of s.
func (m *Machine) Load(s *State) {
	m.CopyFrom(s)
	m.disown()
	m.Effects = Effects{Met: m.Met[:0]}
}

// Save copies the present state into s.
func (m *Machine) Save(s *State) {
	s.CopyFrom(&m.State)
	m.disown()
}

func (m *Machine) disown() {
	m.owned = 0
	m.freezeTables()
}

// freezeTables makes the tables immutable, so that they can be shared.
func (m *Machine) freezeTables() { m.ownedTables, m.epoch = m.ownedTables[:0], m.epoch.next() }

func (m *Machine) tick() uint32 {
	m.clock++
	return m.clock
}

func (m *Machine) need(p Precision) { m.Needs = max(m.Needs, p) }

// refuse ends the whole run at the moving session's statement.
func (m *Machine) refuse(r *running, err error) bool {
	m.Err = &source.Error{Pos: r.statement.Text.Pos, Err: err}
	return false
}

// Limit says how far Advance goes, unless the statement ends or waits first. Zero or more is a number of steps.
type Limit int

// The limits that are not numbers.
const (
	Unlimited Limit = -1
	// OneVisible takes one step that another session could notice, with the unnoticeable ones around it.
	OneVisible Limit = -2
)

// turn is asked before each step, which is one access to what sessions share. If it says no, the caller
// returns false, and must come to the same point again when the session next moves.
func (m *Machine) turn(visible bool) bool {
	if m.steps == int(m.limit) || m.limit == OneVisible && visible && m.visible {
		return false
	}
	m.steps++
	m.visible = m.visible || visible
	return true
}
