package result

import "strings"

// Row holds values as the MySQL text protocol prints them; nil is NULL.
type Row []*string

// String returns the values in brackets, as in (1, ann, NULL).
func (r Row) String() string {
	values := make([]string, len(r))
	for i, v := range r {
		values[i] = "NULL"
		if v != nil {
			values[i] = *v
		}
	}
	return "(" + strings.Join(values, ", ") + ")"
}

// Tables holds each table's rows by its name.
type Tables map[string][]Row

// Result is how a statement ended: exactly one field is set, or none while it has not ended.
type Result struct {
	Rows     []Row  `json:"rows,omitzero"` // empty but not nil for an empty result set
	Affected *int64 `json:"affected,omitempty"`
	Error    int    `json:"error,omitempty"`
}

// Run is one schedule, played.
type Run struct {
	Format int `json:"format"`
	Subject
	Sessions   []string            `json:"sessions"`
	Columns    map[string][]string `json:"columns"` // each table's column names
	Initial    Tables              `json:"initial"`
	Steps      []Step              `json:"steps"`
	Events     []Event             `json:"events"`
	Final      Tables              `json:"final"` // the committed rows
	Violations []string            `json:"violations"`
	Findings   []Finding           `json:"findings,omitempty"` // one for each violation
}

// Step is a statement that was sent.
type Step struct {
	Session string `json:"session"`
	SQL     string `json:"sql"`
	File    string `json:"file,omitempty"` // set where it is not the scenario's own, as for Go code
	Line    int    `json:"line"`
	// Done is the step after which it finished: its own if it did not wait, nil if it never did.
	Done *int `json:"done"`
	Result
	Message string   `json:"message,omitempty"` // an error's text
	Columns []string `json:"columns,omitempty"`
	// Assigned lists the variables that it set, each as "@b = 100".
	Assigned []string `json:"assigned,omitempty"`
	// Locks lists all sessions' explicit InnoDB locks once the step has settled.
	Locks []Lock `json:"locks"`
}

// Lock is an InnoDB lock, in the words of performance_schema.data_locks.
type Lock struct {
	Session string `json:"session"`
	Table   string `json:"table"`
	Index   string `json:"index,omitempty"` // empty for a table lock
	Mode    string `json:"mode"`
	Data    string `json:"data,omitempty"`
	Waiting bool   `json:"waiting,omitempty"`
	Rule    string `json:"rule,omitempty"`
	// Interval is what a record lock covers: "(5, 10]", "(5, 10)" or "10". A composite key is in brackets.
	Interval string `json:"interval,omitempty"`
	Step     int    `json:"step"` // the step that took it
}

// EventKind is what happened in an Event.
type EventKind string

// The kinds of event. Finishes, Waits and Pauses each end one stretch of a step's work.
const (
	Finishes EventKind = "finishes"
	Waits    EventKind = "waits"
	Pauses   EventKind = "pauses" // other sessions run in the middle of the statement
	Tests    EventKind = "tests"  // an IF
	Chooses  EventKind = "chooses"
	Purges   EventKind = "purges"
	Runs     EventKind = "runs" // a statement of a trigger, a stored program or a loop, under the one that was sent
)

// Event is one moment of a run. Where Steps has a statement once, Events has it again each time it goes on.
type Event struct {
	Kind    EventKind `json:"kind"`
	Session string    `json:"session,omitempty"`
	Step    int       `json:"step"`              // -1 if the event belongs to no step
	Resumed bool      `json:"resumed,omitempty"` // the step was sent in an earlier event
	// Text says what is waited for and why, where the statement paused, what was tested, chosen or purged.
	Text     string   `json:"text,omitempty"`
	WaitsFor []string `json:"waits_for,omitempty"` // sessions
	// Scene is the server just after the event, if scenes were asked for.
	Scene *Scene `json:"-"`
}

// Scene is the inside of the server at one moment.
type Scene struct {
	Indexes   []Index
	Locks     []Lock
	Snapshots []Snapshot
	Committed Tables
}

// Index lists an index's records in order, the supremum last.
type Index struct {
	Table, Name string
	Columns     []string // of the key
	Records     []Record
}

// Record is an index record.
type Record struct {
	Data    string // its key, as in Lock.Data
	Row     Row    // the newest version, in a clustered index
	Marked  bool   // deleted but not purged
	Writer  string // the session whose open transaction wrote it, and so holds its implicit lock
	Omitted int    // how many records without locks or changes are left out before it, in a long index
}

// Snapshot is what a session's read view shows it, its own changes included.
type Snapshot struct {
	Session string
	Step    int // the step that opened it
	Tables  Tables
}
