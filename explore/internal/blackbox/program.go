// Package blackbox explores programs that can only be run, such as Go functions and processes. Each becomes a
// world.Program, so the searches, properties and traces are those of a scenario file.
//
// A program is taken to be deterministic: the answers that it has had decide what it sends next. So it is known as a
// tree, with a node for each sequence of answers, and it is run only when a search gives it a sequence that is new.
// A run may show that the model lacks a connection or a feature. The model has then grown, and the search starts again.
//
// Read program.go for what a program must offer, then tree.go and explore.go. Packages gocode and command supply the programs.
package blackbox

import (
	"fmt"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Program does the same whenever it gets the same answers, but for volatile values.
type Program interface {
	// Start returns a run that began no sooner than some moment, with its first act.
	Start(notBefore time.Time, expected Expected) (Run, Act, error)
}

// Run is a program that waits for the answer to its statement.
type Run interface {
	// Answer lets it go on to its next act.
	Answer(*Answer, Expected) (Act, error)
	// Waits is false once the run has been ended to make room, or has given up.
	Waits() bool
	Started() time.Time
}

// Expected tells which statement an earlier run sent next, for a run that has sent several at once. It may be nil.
type Expected func(sql string) bool

// Act is what a program does next: it sends a statement, or ends.
type Act struct {
	Connection int // from 0
	Text       source.Text

	Ends   bool
	Err    error // what a function returns, or an ExitStatus
	Output string
}

// ExitStatus is that of a process which has failed.
type ExitStatus int

func (s ExitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

// Answer is how a statement ended. Nobody changes it.
type Answer struct {
	plan.Result
	Kind    plan.Kind
	Columns []plan.Column
	Open    bool // the connection is in a transaction now
	Manual  bool // autocommit is off
}

// NewAnswer keeps an answer of the model.
func NewAnswer(a world.Answer) *Answer {
	answer := &Answer{Result: *a.Result, Kind: a.Plan.Kind, Columns: a.Plan.Columns, Open: a.Open, Manual: a.Manual}
	answer.Rows = slices.Clone(answer.Rows)
	return answer
}

// Session is a program under its name.
type Session struct {
	Name    string
	Program Program
	Pos     source.Pos // of a function
	Command string     // of a process
}

func (s *Session) String() string {
	if s.Command != "" {
		return fmt.Sprintf("session %s (%s)", s.Name, s.Command)
	}
	return fmt.Sprintf("session %s (%s)", s.Name, lineOf(s.Pos))
}

// Condition is an invariant or a final condition that is a program. It holds if that ends without an error.
type Condition struct {
	Text source.Text // its name, and where it is written
	// Given returns the program. A final condition is told what each session ended with.
	Given func(ended map[string]error) Program
}
