package innodb

import (
	"cmp"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// running is a statement in progress: a phase and some cursors, so that it can be copied and compared.
type running struct {
	progress
	nesting
	x       plan.Execution
	cursors []cursor // one for each scan
	tasks   []task   // the row being written, then the rows that it cascades to
}

type progress struct {
	statement *Statement
	plan      *plan.Statement
	stamp     Stamp
	phase     phase
	stage     int // how far a statement that is no Execution has come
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

func (r *running) executing() bool { return r.phase == asking || r.phase == serving }

// executor takes the moving session's statement through its phases, and hands each piece to the part that does it.
type executor struct {
	*handler
	reader     reader
	writer     writer
	opener     opener
	controller controller
	definer    definer
	limits     limit.Pacer
}

func newExecutor(h *handler) executor {
	return executor{h, reader{handler: h}, writer{h}, opener{h}, controller{h, opener{h}}, definer{h, opener{h}}, limit.Pacer{}}
}

func (e *executor) send(who int, s *Statement) {
	session, r := e.edit(who), e.newRunning()
	if !e.SettingUp {
		e.sent++
	}
	e.start(session, r, s, e.sent)
}

// start makes a statement the one that a session runs.
func (e *executor) start(session *session, r *running, s *Statement, stamp Stamp) {
	r.statement, r.plan, r.stamp, r.mark = s, s.Plan, stamp, session.txn.undo
	if current, err := s.planFor(plan.CatalogOf(&session.env, e.storage.catalog)); err == nil {
		r.plan = current
	}
	if !r.plan.Kind.Executes() {
		r.phase = controlling
	}
	session.run = r
}

// run goes on with the statement until the move stops.
func (e *executor) run() {
	s := e.edit(e.me)
	heir := s.heir()
	for next := done; next != stopped; {
		if err := e.limits.Err(e.Context); err != nil {
			*e.refusal = err
			break
		}
		next = e.proceed(s.run)
	}
	if s.heir() != heir {
		e.note.changedHeir()
	}
}

// proceed does the next piece of a statement.
func (e *executor) proceed(r *running) outcome {
	switch r.phase {
	case opening:
		return e.open(r)
	case asking:
		r.x.Next()
		r.phase = serving
		return e.serve(r)
	case serving:
		return e.serve(r)
	case controlling:
		return e.control(r)
	case undoing:
		return e.undoStatement(r)
	}
	return e.close(r)
}

// open takes the metadata locks and starts the execution.
func (e *executor) open(r *running) outcome {
	s := e.self()
	if r.isWhole() && r.plan.UsesTemporary && !s.txn.open && len(r.plan.Tables) == 0 {
		s.begin(s.settings.autocommit)
	}
	if len(r.plan.Tables) > 0 && !r.inside {
		if !e.turn(e.Features.TableLocks || e.Features.RealTime && !s.txn.engaged) {
			return stopped
		}
		if !s.txn.open {
			s.begin(s.settings.autocommit)
		}
		if err := e.opener.mayUse(r.plan); err != nil {
			return e.fail(r, err)
		}
		if next := e.opener.openTables(r); next != done {
			return next
		}
		e.txns.engage()
	}
	if next := e.replan(r); next != done {
		return next
	}
	r.phase = asking
	for _, w := range r.plan.Writes {
		r.upserts = r.upserts || w.Upsert
	}
	r.cursors = append(r.cursors, make([]cursor, len(r.plan.Scans))...)
	r.x.Start(r.plan, s.env)
	return done
}

// serve does what the SQL layer has asked for.
func (e *executor) serve(r *running) outcome {
	next := done
	switch q := r.x.Request(); q.Op {
	case plan.Open:
		next = e.reader.open(r, q.Scan, q.Ranges)
	case plan.Fetch:
		next = e.reader.fetch(r, q.Scan)
	case plan.Accept:
		e.reader.accept(r, q.Scan)
	case plan.Reject:
		next = e.reader.reject(r, q.Scan)
	case plan.Change:
		next = e.writer.change(r)
	case plan.Run:
		return e.enter(r)
	case plan.Lock:
		next = e.serveNamed(r, q.Named)
	case plan.Finish:
		return e.executed(r)
	}
	if next == done {
		r.phase = asking
	}
	return next
}

// control runs a statement that is no Execution. One that stops part of the way starts again from the top,
// so each piece is either harmless to repeat or guarded by r.stage.
func (e *executor) control(r *running) outcome {
	var next outcome
	if r.plan.Kind == plan.Define {
		next = e.definer.define(r)
	} else {
		next = e.controller.control(r)
	}
	if next == done {
		e.conclude(r, r.result, e.self().env)
	}
	return next
}

func (e *executor) executed(r *running) outcome {
	result := r.x.Result()
	s := e.self()
	before := s.env
	s.env = r.x.Session()
	if r.statement.Quiet {
		s.env.RowCount = before.RowCount
	}
	if result.Err != nil { // it keeps what it did to the session's variables
		r.before = new(before)
		if r.isWhole() {
			s.env.Temporary = before.Temporary
		}
		return e.fail(r, result.Err)
	}
	if r.isWhole() {
		s.txn.wrote = e.Features.TableLocks && (s.txn.wrote || s.txn.undo != r.mark || r.plan.Kind == plan.Insert && r.checked)
	}
	e.conclude(r, result, before)
	return done
}

func (e *executor) undoStatement(r *running) outcome {
	s := e.self()
	if r.isWhole() && !s.txn.single && s.txn.undo != nil && s.txn.undo != r.mark {
		if !e.turn(true) {
			return stopped
		}
		e.txns.undoTo(e.me, r.mark, true)
	}
	e.conclude(r, r.result, *cmp.Or(r.before, &s.env))
	return done
}

// conclude fixes a statement's result. What it needed in order to get there is dropped from the state.
func (e *executor) conclude(r *running, result plan.Result, before expr.Session) {
	r.result = result
	ended := progress{statement: r.statement, plan: r.plan, stamp: r.stamp, phase: closing, result: result}
	if r.inside {
		ended.view, ended.ids = r.view, r.ids
	}
	var record *Record
	if r.isWhole() && e.History {
		record = e.record(r, before)
		e.events.emit(Event{Kind: Executed, Session: e.me, Record: record})
	}
	e.note.concluded(r, record)
	if r.isWhole() {
		e.locks.unlockAutoInc()
	}
	r.progress = ended
	r.cursors, r.tasks = r.cursors[:0], r.tasks[:0]
}

// close ends the statement's own transaction, if it has one, and answers the client.
func (e *executor) close(r *running) outcome {
	if e.self().txn.single && !r.inside {
		if next := e.endWith(r.result.Err == nil); next != done {
			return next
		}
	}
	if r.caller != nil {
		return e.leave(r)
	}
	e.txns.endStatement(e.me)
	return stopped
}
