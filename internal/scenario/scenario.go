// Package scenario reads and writes scenario files. It splits SQL into statements but does not parse them.
package scenario

import (
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/props"
	"github.com/nextkey-go/nextkey/spec"
)

// Scenario is a file's content.
type Scenario struct {
	Name       string
	Saved      string // the file's bytes
	Comment    string // the remarks that open the file, without their comment marks
	Settings   Settings
	Own        Settings // as the file has them, before any flag
	Setup      []source.Text
	Sessions   []string  // in order of first appearance
	Timeline   []Entry   // the file's order; `-- session A x3` gives all of A1, then A2, then A3
	Workload   *Workload // nil without `-- clients:`
	Invariants []source.Text
	Finally    []source.Text
	Sometimes  []source.Text
	// Predicates are properties written in Go, which no file can have. Settings.Properties names those to check.
	Predicates []props.Property
	PlansFrom  string // the database whose EXPLAIN gave the index directives, if any
	Expect     []Expectation
	Warnings   []*source.Error
}

// Settings are the directives that a flag can also give. A zero field is one that was not given.
type Settings struct {
	Engine       string // a name of spec.Profiles
	Isolation    spec.Isolation
	Properties   []string // names of the contract, with "all" spelled out
	Grain        Grain
	Purge        PurgeMode
	Without      []spec.Rule
	Set          []Variable
	OnError      OnError
	LockTimeouts bool
	AllPlans     bool

	// These say that the two above were given as off, which is how a flag undoes a directive.
	NoLockTimeouts, ChosenPlans bool
}

// Variable is a server setting, already checked by spec.Profile.Set.
type Variable struct{ Name, Value string }

// Grain says where a search may switch sessions.
type Grain string

// The grains.
const (
	LockGrain      Grain = "lock"
	StatementGrain Grain = "statement"
)

// PurgeMode says whether a search purges.
type PurgeMode string

// The purge modes.
const (
	PurgeAny   PurgeMode = "any"
	PurgeNever PurgeMode = "never"
)

// OnError is what a session does when a statement of a transaction fails.
type OnError struct {
	Action  ErrorAction
	Retries int // with Retry
}

// ErrorAction is the first word of the on-error directive.
type ErrorAction string

// The actions.
const (
	RollBack ErrorAction = "rollback"
	Continue ErrorAction = "continue"
	Retry    ErrorAction = "retry"
)

// Expectation pins a verdict: `-- expect: serializable violated`, or `... violated at rc on mysql-5.7`.
type Expectation struct {
	Property  string
	Holds     bool
	Isolation spec.Isolation // zero: at the file's own level
	Engine    string         // empty: on the file's own engine
	Pos       source.Pos
}

// EntryKind is what a timeline entry is.
type EntryKind uint8

// The kinds of entry. The last four steer `run` only.
const (
	Statement EntryKind = iota
	If                  // Text is the condition. ELSEIF becomes Else, If and one more EndIf
	Else
	EndIf
	Choose  // `-- choose: @id in (1, 2)`; a copy of a session starts with a choice of one value for @session
	Remark  // only ever written, as a plain comment: Text is its words
	Pause   // `-- pause: A after 2`: A's running or next statement stops after Steps more steps
	Resume  // `-- resume: A`, or `-- resume: A for 2` to stop again after Steps steps
	Purge   // `-- purge-now: t.c (10, 10)`, or `-- purge-now: all`
	Timeout // `-- times-out: A`: A's wait ends in error 1205
)

// InProgram reports whether entries of this kind are a part of their session's program.
func (k EntryKind) InProgram() bool { return k < Remark }

// Entry is one item of the timeline.
type Entry struct {
	Kind    EntryKind
	Session string      // empty for Purge and Remark
	Text    source.Text // its Pos is set for every kind
	Index   string      // Statement: the index directive before it

	// Choose: the variables in lower case, without the @. Each value is a constant expression, or a tuple of them.
	// Values is nil if they are the answer of the query in Text.
	Variables []string
	Values    []source.Text

	Template string // in a workload, the one that it belongs to

	Steps int // Pause, Resume; 0 in a Resume means to the statement's end

	Record Record // Purge; zero for all that can be purged
}

// Record names an index record by its key, as lock listings print it.
type Record struct{ Table, Index, Key string }
