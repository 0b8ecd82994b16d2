package plan

import "github.com/nextkey-go/nextkey/internal/sql/value"

// Op is what an execution asks of the storage engine.
type Op uint8

// The requests. Those that name no answer get none.
const (
	Open   Op = iota // start Scan, or start it again, on Ranges
	Fetch            // Scan's next row; answer with Deliver or Offer
	Accept           // the row last fetched from Scan meets its condition
	Reject           // it does not
	Change           // do Write with Old and New; answer with Written, Duplicate or Failed
	Run              // run Nested, with New as its local variables unless that is nil; answer with Returned
	Lock             // do what Named says; answer with Locked
	Finish           // the statement is over; see Result
	Yield            // nothing: it has run for long without a request, and lets its caller look at the clock
)

// Request is one call on the storage engine.
type Request struct {
	Op     Op
	Scan   *Scan
	Ranges []Range // disjoint, immutable and sorted, but that a NULL key may come last; never empty, since an impossible search opens nothing
	Write  *Write
	Nested *Nested
	Named  *NamedLock
	// Old is the row as delivered, and nil for an insert. New is nil for a delete. An inserted row lacks
	// the hidden row id, and has NULL or 0 for an id to be generated. An update is sent even if New equals Old.
	Old, New *value.Row
}

// Result is how a statement ended.
type Result struct {
	Rows     []*value.Row // the result set, or the row that INTO read
	Affected int64        // changed rows; 1 for a SELECT ... INTO that found a row
	Matched  int64        // UPDATE: the rows found, changed or not; an upsert: Affected, with 1 for a row left as it was
	InsertID uint64       // as the protocol's OK packet reports it
	Of       *Statement   // Call: the first SELECT that gave a result set, which Rows are of
	Further  bool         // Call: there were more result sets
	Err      error        // a *sqlerr.Error or a *sqlerr.Refusal

	within int64 // see Execution.within
}
