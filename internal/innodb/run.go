package innodb

import (
	"cmp"
	"errors"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// running is a statement in progress: a phase and some cursors, so that it can be copied and compared.
type running struct {
	progress
	x       plan.Execution
	cursors []cursor // one for each scan
	tasks   []task   // the row being written, then the rows that it cascades to
}

type progress struct {
	statement *Statement
	plan      *plan.Statement
	stamp     Stamp
	phase     phase
	stage     int          // how far a statement that is no Execution has come
	request   plan.Request // the one being served
	result    plan.Result
	mark      *chain.List[undo] // where the statement began
	view      *View             // its own, below REPEATABLE READ
	before    *expr.Session     // as a failed statement found it
	ids       idSupply
	upserts   bool
	checked   bool // it has taken a lock for a constraint's check
	// claimsAgain: it has let go of its tables to wait for the global read lock.
	claimsAgain bool
	backedOff   bool
}

type phase uint8

const (
	opening     phase = iota // taking metadata locks
	asking                   // the execution has no request out
	serving                  // it has
	controlling              // the statement is no Execution
	undoing                  // it failed
	closing                  // only the autocommit is left
)

func (m *Machine) newRunning() *running {
	r := m.spare
	if m.spare = nil; r == nil {
		return &running{}
	}
	r.progress, r.cursors, r.tasks = progress{}, r.cursors[:0], r.tasks[:0]
	return r
}

func (m *Machine) copyRunning(o *running) *running {
	r := m.newRunning()
	r.progress, r.cursors, r.tasks = o.progress, append(r.cursors, o.cursors...), append(r.tasks, o.tasks...)
	if o.executing() {
		r.x.CopyFrom(&o.x)
	}
	return r
}

func (r *running) executing() bool { return r.phase == asking || r.phase == serving }

// Send gives an idle session a statement, which Advance then runs.
func (m *Machine) Send(who int, s *Statement) {
	session, r := m.edit(who), m.newRunning()
	if !m.SettingUp {
		m.sent++
	}
	r.statement, r.plan, r.stamp, r.mark = s, s.Plan, m.sent, session.txn.undo
	if current, err := s.planFor(m.catalog); err == nil {
		r.plan = current
	}
	if !r.plan.Kind.Executes() {
		r.phase = controlling
	}
	session.run = r
}

// Advance runs a session's statement until it ends, waits or reaches the limit. It returns the steps taken.
func (m *Machine) Advance(who int, limit Limit) int {
	m.me, m.limit, m.steps, m.visible = who, limit, 0, false
	s := m.edit(who)
	r, heir := s.run, s.heir()
	for m.proceed(r) {
	}
	if m.Features.EarlyUnlocks && s.heir() != heir { // this decides what becomes of its locks when a record goes
		m.Footprint.Shares.add(s.txn.held.Shares.Union(s.txn.held.Writes))
	}
	if len(m.redirected) > 0 {
		m.recheckRedirected()
	}
	m.noteAmbiguity()
	return m.steps
}

// Noticed reports whether the last Advance took a step that another session could notice.
func (m *Machine) Noticed() bool { return m.visible }

// proceed does the next piece of a statement. Like all the functions below it, it returns false when the move is over.
func (m *Machine) proceed(r *running) bool {
	switch r.phase {
	case opening:
		return m.open(r)
	case asking:
		r.request, r.phase = r.x.Next(), serving
		return true
	case serving:
		return m.serve(r)
	case controlling:
		return m.control(r)
	case undoing:
		return m.undoStatement(r)
	}
	if !m.self().txn.single || m.autocommit(r) {
		m.finish(m.me, r)
	}
	return false
}

// open takes the metadata locks and starts the execution.
func (m *Machine) open(r *running) bool {
	s := m.self()
	if len(r.plan.Tables) > 0 {
		if !m.turn(m.Features.TableLocks || m.Features.RealTime && !s.txn.engaged) {
			return false
		}
		if !s.txn.open {
			s.begin(s.settings.autocommit)
		}
		if err := m.mayUse(r.plan); err != nil {
			return m.fail(r, err)
		}
		if !m.openTables(r) {
			return r.phase == undoing
		}
		m.engage()
	}
	if !m.replan(r) {
		return r.phase == undoing
	}
	r.phase = asking
	for _, w := range r.plan.Writes {
		r.upserts = r.upserts || w.Upsert
	}
	r.cursors = append(r.cursors, make([]cursor, len(r.plan.Scans))...)
	r.x.Start(r.plan, s.env)
	return true
}

// replan compiles the statement for the present catalog, which DDL may have changed while it waited.
func (m *Machine) replan(r *running) bool {
	current, err := r.statement.planFor(m.catalog)
	if err != nil {
		m.fail(r, err)
		return false
	}
	r.plan = current
	return true
}

func (m *Machine) engage() {
	if txn := &m.self().txn; !txn.engaged {
		txn.engaged = true
		m.emit(Event{Kind: Began, Session: m.me})
	}
}

func (m *Machine) serve(r *running) bool {
	done := true
	switch q := &r.request; q.Op {
	case plan.Open:
		done = m.openScan(r, q.Scan, q.Ranges)
	case plan.Fetch:
		done = m.fetch(r, q.Scan)
	case plan.Accept:
		m.accept(r, q.Scan)
	case plan.Reject:
		done = m.reject(r, q.Scan)
	case plan.Change:
		done = m.change(r)
	case plan.Finish:
		return m.executed(r)
	}
	if done && r.phase == serving {
		r.phase, r.request = asking, plan.Request{}
	}
	return done
}

func (m *Machine) executed(r *running) bool {
	result := r.x.Result()
	s := m.self()
	before := s.env
	s.env = r.x.Session()
	if r.statement.Quiet {
		s.env.RowCount = before.RowCount
	}
	if result.Err != nil { // it keeps what it did to the session's variables
		r.before = new(before)
		return m.fail(r, result.Err)
	}
	s.txn.wrote = m.Features.TableLocks && (s.txn.wrote || s.txn.undo != r.mark || r.plan.Kind == plan.Insert && r.checked)
	return m.conclude(r, result, before)
}

// fail ends a statement in an error. Anything but a server's error ends the whole run.
func (m *Machine) fail(r *running, err error) bool {
	var failure *sqlerr.Error
	if !errors.As(err, &failure) {
		var refusal *sqlerr.Refusal
		if errors.As(err, &refusal) {
			err = refusal
		}
		return m.refuse(r, err)
	}
	r.phase, r.result, r.upserts = undoing, plan.Result{Err: failure}, false
	return true
}

func (m *Machine) undoStatement(r *running) bool {
	s := m.self()
	if !s.txn.single && s.txn.undo != nil && s.txn.undo != r.mark {
		if !m.turn(true) {
			return false
		}
		m.undoTo(m.me, r.mark, true)
	}
	return m.conclude(r, r.result, *cmp.Or(r.before, &s.env))
}

// conclude fixes a statement's result. What it needed in order to get there is dropped from the state.
func (m *Machine) conclude(r *running, result plan.Result, before expr.Session) bool {
	r.result = result
	if m.History {
		m.emit(Event{Kind: Executed, Session: m.me, Record: m.record(r, before)})
	}
	m.unlockAutoInc()
	r.progress = progress{statement: r.statement, plan: r.plan, stamp: r.stamp, phase: closing, result: result}
	r.cursors, r.tasks = r.cursors[:0], r.tasks[:0]
	return true
}

func (m *Machine) autocommit(r *running) bool {
	if r.result.Err == nil {
		return m.commit()
	}
	if !m.turn(m.noticeable(m.self())) {
		return false
	}
	m.rollback(m.me)
	return true
}

// finish answers the client.
func (m *Machine) finish(who int, r *running) {
	s := m.sessions[who]
	switch {
	case !m.Features.RowCount:
		s.env.RowCount = 0
	case r.result.Err != nil:
		s.env.RowCount = -1
	case !r.plan.Kind.Executes():
		s.env.RowCount = r.result.Affected
	}
	if !m.Features.LastInsertID {
		s.env.LastInsertID = 0
	}
	s.run = nil
	m.releaseSpan(who, forStatement)
	m.emit(Event{Kind: Finished, Session: who, Statement: r.statement, Plan: r.plan, Result: &r.result})
	m.spare = r
}

// readingOf says how the moving session's scan reads.
func (m *Machine) readingOf(scan *plan.Scan) spec.Reading {
	if m.queries {
		return spec.SnapshotRead
	}
	s := m.self()
	if s.locksTables() {
		at := bestLock(s.lockedAs, plan.Mention{TableUse: plan.TableUse{Table: scan.Index.Table, Write: scan.Intent == spec.UpdateRead}, Alias: scan.Alias})
		return spec.ReadsLockedTable(scan.Intent, s.txn.level, at >= 0 && s.lockedAs[at].Write)
	}
	return m.Profile.Reads(scan.Intent, s.txn.level, s.txn.single)
}
