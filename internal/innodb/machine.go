// Package innodb is a small-step machine for one MySQL server: indexes, row versions, lock queues and running
// statements. It asks package spec for every rule, and knows nothing of programs or schedules.
//
// A State is plain, mostly shared data. A Machine loads one, moves one session on, and saves the result.
// It is made of parts, each of which calls only those below it:
//
//	executor       run.go          takes a statement through its phases, with the five that follow
//	  reader       scan.go         walks an index for a search
//	  writer       write.go        writes a row, index by index, with its checks and cascades
//	  controller   control.go      BEGIN, COMMIT, savepoints, SET, LOCK TABLES
//	  definer      define.go       DDL
//	  opener       open.go         takes a statement's metadata locks
//	handler        handler.go      what a statement can do: take a step, lock, wait, commit, fail
//	detector       deadlock.go     finds deadlocks and picks their victims
//	transactions   transaction.go  versions, undo, read views, commit and rollback
//	metadataLocks  metadata.go     the server's locks on names
//	lockSystem     queue.go        InnoDB's locks on records and tables
//	storage        storage.go      tables, indexes and counters
//	sessionTable   session.go      the sessions, and which of them moves
//
// They all tell the recorder (recorder.go) what they touch. Only the search's reductions read that.
package innodb

import (
	"context"

	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// MaxSessions is how many sessions a State can have.
const MaxSessions = 64

// State is a server at one moment. Whatever it points to is immutable once saved.
type State struct {
	database
	connections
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
	// Context, if set, can end a statement at any point. Effects.Err is then a limit.Reason.
	Context    context.Context
	Profile    *spec.Profile
	Features   Features
	Precision  Precision
	Footprints *Footprints // nil if no one asks for accesses
	Purges     bool        // purge may run, so it matters what holds it back
	// LatePurge says that purge after a scan may stand in for purge before it; see walk.purgeCanFollow.
	LatePurge bool
	// AnyVictim says that a move's first deadlock rolls back the Victim-th session of its cycle, whatever their weights.
	AnyVictim bool
	Victim    int
	History   bool // Executed events carry a Record
	SettingUp bool // statements get no stamps
	Searches  bool // searches and writes are events too
}

// Machine works on one state at a time. It is not safe for concurrent use, and must not be copied.
type Machine struct {
	State
	Config
	// Effects says what has happened since Load.
	Effects
	events

	table     sessionTable
	note      recorder
	storage   storage
	locks     lockSystem
	metadata  metadataLocks
	txns      transactions
	deadlocks detector
	handler   handler
	executor  executor
}

// common is what every part of a machine works with.
type common struct {
	*Config
	*sessionTable
	events *events
	note   *recorder
}

// New returns a machine that holds an empty database, with one session for the set-up.
func New(c Config) *Machine {
	m := &Machine{Config: c}
	m.assemble()
	m.catalog = &schema.Catalog{}
	m.storage.freezeTables()
	m.Connect(1, spec.RepeatableRead)
	return m
}

// assemble gives each part those below it.
func (m *Machine) assemble() {
	m.table = sessionTable{connections: &m.connections}
	m.note = recorder{Config: &m.Config, Effects: &m.Effects, table: &m.table, state: &m.State}
	c := common{Config: &m.Config, sessionTable: &m.table, events: &m.events, note: &m.note}
	m.storage = storage{common: c, database: &m.database}
	m.locks = lockSystem{common: c, storage: &m.storage}
	m.metadata = metadataLocks{common: c}
	m.txns = transactions{common: c, storage: &m.storage, locks: &m.locks, metadata: &m.metadata}
	m.deadlocks = detector{common: c, state: &m.State, locks: &m.locks, metadata: &m.metadata, txns: &m.txns}
	m.handler = handler{
		common: c, storage: &m.storage, locks: &m.locks, metadata: &m.metadata, txns: &m.txns, deadlocks: &m.deadlocks, refusal: &m.Err,
	}
	m.executor = newExecutor(&m.handler)
}

// Connect replaces the sessions, which must be outside transactions, with n new ones.
func (m *Machine) Connect(n int, level spec.Isolation) {
	m.sessions, m.table.owned, m.sent = m.sessions[:0], 0, 0
	for i := range n {
		m.sessions = append(m.sessions, newSession(i, level, m.Profile))
	}
}

// Load starts work on a copy of s.
func (m *Machine) Load(s *State) {
	m.CopyFrom(s)
	m.disown()
	m.Effects = Effects{Met: m.Met[:0], Trail: Trail{Accesses: m.Accesses[:0]}}
}

// Save copies the present state into s.
func (m *Machine) Save(s *State) {
	s.CopyFrom(&m.State)
	m.disown()
}

func (m *Machine) disown() {
	m.table.owned = 0
	m.storage.freezeTables()
}

// Send gives an idle session a statement, which Advance then runs.
func (m *Machine) Send(who int, s *Statement) { m.executor.send(who, s) }

// Advance runs a session's statement until it ends, waits or reaches the limit. It returns the steps taken.
func (m *Machine) Advance(who int, limit Limit) int {
	m.start(who, limit)
	m.executor.run()
	m.deadlocks.recheckRedirected()
	m.note.checkForTies()
	return m.handler.steps
}

// start begins a move.
func (m *Machine) start(who int, limit Limit) {
	m.table.me = who
	m.handler.pace = pace{limit: limit}
}

// Noticed reports whether the last Advance took a step that another session could notice.
func (m *Machine) Noticed() bool { return m.handler.visible }

// Sacrifice rolls back a waiting session as the victim of a deadlock that the caller has found; see Config.AnyVictim.
func (m *Machine) Sacrifice(who int) {
	m.start(who, Unlimited)
	m.note.dependsOnAll()
	m.Victims = 1
	m.deadlocks.cancelWait(who)
	m.txns.abort(who, deadlockError())
	m.deadlocks.recheckRedirected()
}

// TimeOut ends a session's wait in error 1205, which undoes only its statement, unless that is a commit.
func (m *Machine) TimeOut(who int) {
	m.start(who, Unlimited)
	m.note.dependsOnAll()
	awaited := m.sessions[who].wait.ticket
	m.deadlocks.cancelWait(who)
	if awaited == commitIntention {
		m.txns.rollback(who)
	}
	if !awaited.isNamed() { // GET_LOCK only gives 0
		m.handler.fail(m.sessions[who].run, m.deadlocks.failedWait(who, timeoutError()))
	}
	m.Advance(who, Unlimited)
}
