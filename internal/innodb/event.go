package innodb

import (
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/spec"
)

// EventKind is what has happened.
type EventKind uint8

// The kinds of event, each with the fields that it sets.
const (
	Began      EventKind = iota // a transaction first reaches InnoDB
	Waits                       // see State.Awaited and State.Obstacles
	Deadlock                    // Cycle, Weights; Session is the victim, still waiting
	Executed                    // Record; with Config.History only, and before an autocommit
	Committed                   // Changed
	RolledBack                  //
	Finished                    // Statement, Plan, Result

	// These come only with Config.Searches.
	Searching // Search
	Found     // Search, Row
	Skipped   // Search, Row: a locked record, as its index has it, that SKIP LOCKED passed over
	Exhausted // Search: it has no more rows
	Wrote     // Table, Old, Row; nil stands for no row
	Undid     // the same, for a write that is taken back
	Checked   // Check, Table; Row has the key columns of the live entry that it met, and is nil for none
	Entered   // Statement, Plan: a nested statement begins
	Left      // the same, and Result; it does not come for those that a deadlock cuts off
)

// Event is something that happened to a session.
type Event struct {
	Kind    EventKind
	Session int
	Changed bool

	Cycle, Weights []int // each member waits for the next, and the first closed the cycle

	Statement *Statement
	Plan      *plan.Statement
	Result    *plan.Result
	Record    *Record

	Search   Search
	Check    Check
	Table    *schema.Table
	Old, Row *value.Row
}

// Search is a running scan.
type Search struct {
	*plan.Scan
	Execution *plan.Execution
	Ranges    []plan.Range // of a Searching event
	Part      uint32       // differs between the statements of one procedure, which share a stamp
	Reading   spec.Reading
	View      *View // nil unless the reading is from a snapshot
}

// Check is a constraint's look for a key: for a duplicate, or for a foreign key's parent or child.
type Check struct {
	Index   *schema.Index
	Key     []value.Value
	Foreign bool
}

// events tells an observer what happens.
type events struct {
	// Observe, if set, is called with each event. The event is valid only during the call.
	Observe func(*Event)

	current Event
}

func (ev *events) emit(e Event) {
	if ev.Observe != nil {
		ev.current = e
		ev.Observe(&ev.current)
	}
}

// emitSearch reports on a scan of the moving session.
func (h *handler) emitSearch(kind EventKind, r *running, scan *plan.Scan) {
	if !h.Searches {
		return
	}
	c := &r.cursors[scan.ID]
	search := Search{Scan: scan, Part: r.part, Execution: &r.x, Ranges: r.x.Request().Ranges, Reading: c.reading}
	if c.reading == spec.SnapshotRead {
		search.View = h.self().view()
	}
	h.events.emit(Event{Kind: kind, Session: h.me, Statement: r.statement, Plan: r.plan, Search: search, Table: scan.Index.Table, Row: c.row})
}

// emitCheck reports a check's answer: the key of the entry that it met, or nil.
func (h *handler) emitCheck(c Check, met *value.Row) {
	if !h.Searches || !c.Foreign && !c.Index.Unique {
		return
	}
	e := Event{Kind: Checked, Session: h.me, Check: c, Table: c.Index.Table}
	if met != nil {
		e.Row = entryRow(c.Index, met)
	}
	h.events.emit(e)
}

func (w *walk) emitSkipped() {
	if w.Searches && w.at != nil {
		w.events.emit(Event{Kind: Skipped, Session: w.me, Search: Search{Scan: w.scan}, Table: w.index.Table, Row: entryRow(w.index, w.at)})
	}
}
