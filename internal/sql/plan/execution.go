package plan

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

type program struct{}

// Op is what an execution asks of the storage engine.
type Op uint8

// The requests. Only Fetch and Change are answered.
const (
	Open   Op = iota // start Scan, or start it again, on Ranges
	Fetch            // Scan's next row; answer with Deliver or Offer
	Accept           // the row last fetched from Scan meets its condition
	Reject           // it does not
	Change           // do Write with Old and New; answer with Written, Duplicate or Failed
	Finish           // the statement is over; see Result
)

// Request is one call on the storage engine.
type Request struct {
	Op     Op
	Scan   *Scan
	Ranges []Range // sorted, disjoint and immutable; never empty, since an impossible search opens nothing
	Write  *Write
	// Old is the row as delivered, and nil for an insert. New is nil for a delete. An inserted row lacks
	// the hidden row id, and has NULL or 0 for an id to be generated. An update is sent even if New equals Old.
	Old, New *value.Row
}

// Result is how a statement ended.
type Result struct {
	Rows     []*value.Row // the result set, or the row that INTO read
	Affected int64        // changed rows; 1 for a SELECT ... INTO that found a row
	Matched  int64        // UPDATE: the rows found, changed or not
	InsertID uint64       // as the protocol's OK packet reports it
	Err      error        // a *sqlerr.Error or a *sqlerr.Refusal
}

// Execution is a running statement.
type Execution struct {
	env expr.Env
}

// Start begins s, reusing x's memory.
func (x *Execution) Start(s *Statement, session expr.Session) {}

// CopyFrom makes x an independent copy of o, reusing x's memory, in time that does not grow with the rows read.
func (x *Execution) CopyFrom(o *Execution) {}

// Hash adds all that decides the execution's future, but for the statement itself, in time that does not
// grow with the rows read. It leaves out rows that are no longer needed.
func (x *Execution) Hash(h *digest.Hasher) {}

// Next runs on to the next request. The answer to a Fetch or a Change must be given before it is called again.
func (x *Execution) Next() Request { return Request{Op: Finish} }

// Deliver answers a Fetch with a row inside the ranges, or with nil at the scan's end. For a covering scan
// only the index's columns are meaningful.
func (x *Execution) Deliver(row *value.Row) {}

// Offer answers a Fetch with the last committed version of a locked row. The execution only judges it, with
// Accept or Reject, and then fetches again.
func (x *Execution) Offer(row *value.Row) {}

// Written answers a Change with the row as stored, and says whether its auto-increment id was generated.
func (x *Execution) Written(row *value.Row, generated bool) {}

// Duplicate answers the insert of an upsert: attempt, with its generated id, met existing in index.
// The engine has undone the attempt and locked the existing row.
func (x *Execution) Duplicate(attempt, existing *value.Row, index *schema.Index) {}

// Failed answers a Change that broke a key or a foreign key and was undone. IGNORE goes on from there.
func (x *Execution) Failed(err *sqlerr.Error) {}

// Pushed reports whether an index entry passes the part of the condition that is pushed down.
func (x *Execution) Pushed(s *Scan, entry *value.Row) bool { return true }

// Matches reports whether any row of the scan's table meets the whole condition, ranges included, given the
// present variables and outer rows. It changes nothing, and is false where only a subquery not yet run could tell.
func (x *Execution) Matches(s *Scan, row *value.Row) bool { return true }

// Arguments fingerprints the present values of the variables and outer columns in the scan's Condition.
func (x *Execution) Arguments(s *Scan) digest.Sum { return digest.Sum{} }

// Result is valid after Finish.
func (x *Execution) Result() Result { return Result{} }

// Session returns the session's state as the statement has left it so far; after Finish, with ROW_COUNT() set.
func (x *Execution) Session() expr.Session { return x.env.Session }
