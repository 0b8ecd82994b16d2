package innodb

import (
	"errors"
	"slices"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/spec"
)

// handler is what the moving session's statement can do to the server: take a step, lock, wait, commit and fail.
type handler struct {
	common
	storage   *storage
	locks     *lockSystem
	metadata  *metadataLocks
	txns      *transactions
	deadlocks *detector

	pace
	refusal *error // where to report what is not modelled
}

// outcome is how a piece of a statement's work has ended.
type outcome uint8

const (
	done   outcome = iota
	more           // a search or a check goes on to its next record
	failed         // the statement has an error, and is undone next
	// The move is over: the session waits, has used up its steps, or has no statement any more.
	// If it still has one, it comes to the same piece again when it next moves.
	stopped
)

// Limit says how far Advance goes, unless the statement ends or waits first. Zero or more is a number of steps.
type Limit int

// The limits that are not numbers.
const (
	Unlimited Limit = -1
	// OneVisible takes one step that another session could notice, with the unnoticeable ones around it.
	OneVisible Limit = -2
)

// pace counts the steps of one move.
type pace struct {
	limit   Limit
	steps   int
	visible bool // one of the steps could be told from outside
}

// turn is asked before each step, which is one access to what sessions share. If it says no, the move has stopped.
func (p *pace) turn(visible bool) bool {
	if p.steps == int(p.limit) || p.limit == OneVisible && visible && p.visible {
		return false
	}
	p.steps++
	p.visible = p.visible || visible
	return true
}

// fail ends a statement in an error. Anything but a server's error ends the whole run.
func (h *handler) fail(r *running, err error) outcome {
	if failure, ok := errors.AsType[*sqlerr.Error](err); ok {
		r.phase, r.result, r.upserts = undoing, plan.Result{Err: failure}, false
		return failed
	}
	if refusal, ok := errors.AsType[*sqlerr.Refusal](err); ok {
		err = refusal
	}
	return h.refuse(r, err)
}

// refuse ends the whole run at a statement.
func (h *handler) refuse(r *running, err error) outcome {
	*h.refusal = &source.Error{Pos: r.statement.Text.Pos, Err: err}
	return stopped
}

// lockRecord asks for a record lock, within a step that the caller has taken.
func (h *handler) lockRecord(ix *schema.Index, r *record, want request) answer {
	got := h.locks.lockRecord(ix, r, want)
	if got == blocked {
		h.deadlocks.checkWait()
	}
	return got
}

// lockTable takes an InnoDB table lock, in a step of its own unless it is held already.
func (h *handler) lockTable(t *schema.Table, mode spec.Mode) outcome {
	if h.self().txn.holdsTable(t.ID, mode) {
		return done
	}
	if !h.turn(h.locks.mayWaitForTable(mode)) {
		return stopped
	}
	return h.await(h.locks.lockTable(t, mode))
}

// acquire takes a metadata lock.
func (h *handler) acquire(want ticket) outcome {
	if !h.Features.TableLocks {
		return done
	}
	r := h.self().run
	noWait := h.Profile.Metadata.NoWaitApplies && slices.ContainsFunc(r.plan.Scans, func(scan *plan.Scan) bool { return scan.Contention == plan.NoWait })
	got := h.metadata.request(want, noWait)
	if got == busy {
		return h.fail(r, timeoutError())
	}
	return h.await(got)
}

// acquireAll takes a metadata lock on each of some tables, in their order.
func (h *handler) acquireAll(tables []*schema.Table, mode spec.MetadataMode) outcome {
	for _, t := range tables {
		if next := h.acquire(onTable(t, mode)); next != done {
			return next
		}
	}
	return done
}

// awaitFlush waits until the others have closed a flushed table, or all of them if it is nil.
func (h *handler) awaitFlush(t *schema.Table) outcome { return h.await(h.metadata.requestFlushed(t)) }

// await stops the move if a request has had to wait.
func (h *handler) await(got answer) outcome {
	if got != blocked {
		return done
	}
	h.deadlocks.checkWait()
	return stopped
}

// ensureView opens a read view, in a step of its own, unless the session has one.
func (h *handler) ensureView() outcome {
	if h.self().view() != nil {
		return done
	}
	if !h.turn(true) {
		return stopped
	}
	h.txns.openView()
	return done
}

// checkSnapshot follows a lock on a record. If that is a row which the session may not lock, it rolls the session back.
func (h *handler) checkSnapshot(ix *schema.Index, r *record) outcome {
	if ix.ID != 0 || !h.txns.conflictsWithView(r) {
		return done
	}
	h.txns.abort(h.me, sqlerr.New(sqlerr.RecordChanged, "Record has changed since last read in table '%s'", ix.Table.Name))
	return stopped
}

// commit ends the session's transaction, if it has one.
func (h *handler) commit() outcome {
	txn := &h.self().txn
	if !txn.open {
		return done
	}
	if txn.wrote && !txn.single {
		if next := h.acquire(commitIntention); next != done {
			return next
		}
	}
	if !h.turn(h.txns.endIsVisible()) {
		return stopped
	}
	h.txns.commit()
	return done
}

// commitFirst is the implicit commit that some statements begin with. It is their stage 0.
func (h *handler) commitFirst(r *running) outcome {
	if r.stage > 0 {
		return done
	}
	if next := h.commit(); next != done {
		return next
	}
	r.stage, r.mark = 1, nil
	return done
}

// rollback takes a step in which the session's transaction, if it has one, is rolled back.
func (h *handler) rollback() outcome {
	if !h.turn(h.txns.endIsVisible()) {
		return stopped
	}
	h.txns.rollback(h.me)
	return done
}

// endWith ends the session's transaction in a commit, or else in a rollback.
func (h *handler) endWith(commit bool) outcome {
	if commit {
		return h.commit()
	}
	return h.rollback()
}

// replan compiles a statement for the present catalog, which DDL may have changed while it waited.
func (h *handler) replan(r *running) outcome {
	current, err := r.statement.planFor(plan.CatalogOf(&h.self().env, h.storage.catalog))
	if err != nil {
		return h.fail(r, err)
	}
	r.plan = current
	return done
}
