// Package exploretest checks MySQL transactions in go test, through every interleaving and with no database running.
//
// [Check] explores Go functions. They run unmodified, on a *sql.DB that behaves as one of go-sql-driver/mysql does
// and is backed by a model of InnoDB:
//
//	func TestWithdraw(t *testing.T) {
//		withdraw := func(ctx context.Context, db *sql.DB) error { return bank.Withdraw(ctx, db, 1, 70) }
//		exploretest.Check(t, exploretest.Program{
//			Schema:   schema + "INSERT INTO account VALUES (1, 100);",
//			Sessions: exploretest.Sessions{"alice": withdraw, "bob": withdraw},
//		})
//	}
//
// The test fails if any interleaving deadlocks, meets a phantom, or gives a result that no serial order gives.
// The message is the smallest such schedule, with the Go file and line of each statement. Where it finds a fix, it ends
// with the statement to send, and the line to send it from.
//
// [Files] does the same for scenario files, and package sqlgen generates data for property tests.
package exploretest

import (
	"context"
	"database/sql"
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/gocode"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// Func is Go code that uses a database.
type Func = func(ctx context.Context, db *sql.DB) error

// Sessions are functions that run at the same time, by the names that reports use.
//
// Each is called many times, and each call has a *sql.DB of its own. Given the same answers from the database, a
// function must send the same statements, all from the goroutine that it was called on. Sessions are like separate
// processes: they share only the database.
//
// An error that a function returns is an outcome, such as "insufficient funds", and no failure of the test;
// [Program.Finally] can judge it. Without a Finally, a session that returns an error in every interleaving does
// fail the test, since it may never have reached the code in question.
type Sessions map[string]Func

// Program is a database, the functions that use it at once, and what must be true of them.
type Program struct {
	// Schema is the SQL that creates the tables and their first rows. It may be a dump,
	// and may have a scenario file's directives.
	Schema   string
	Sessions Sessions

	// Invariant, if set, must return nil for the committed data at the start and after every commit. It can only read.
	Invariant Func
	// Finally, if set, must return nil once all sessions have returned. It can only read,
	// and is given what each session returned, by name.
	Finally func(ctx context.Context, db *sql.DB, returned map[string]error) error

	// DSN is the one that the code has in production, for parameters such as parseTime, loc, clientFoundRows and
	// transaction_isolation. Nothing is dialled. The default is "/?parseTime=true".
	DSN string
}

// TB is the part of testing.TB that [Check] uses. A *rapid.T has it too.
type TB interface {
	Context() context.Context
	Name() string
	Helper()
	Logf(format string, args ...any)
	Errorf(format string, args ...any)
}

// Check explores every interleaving of a program's sessions. It fails the test if a verdict is not the expected
// one, if the search is incomplete, or if the program cannot be explored.
//
// A failure prints a value for the environment variable NEXTKEY_SCHEDULE. With that set, Check plays just the
// failing schedule, calls each function once and sets it no time limit, which suits a debugger. If the schedule no
// longer fails, it goes on to explore them all.
func Check(t TB, p Program, options ...Option) {
	t.Helper()
	c, id := newConfig(options), p.identity(t.Name())
	var found *gocode.Report
	var err error
	if schedule, ok := scheduleFor(id, os.Getenv(scheduleVariable)); ok {
		found, err = p.explore(t.Context(), t.Name(), c, gocode.Options{Schedule: schedule, Patience: math.MaxInt64})
		if found == nil && err == nil {
			t.Logf("the schedule in %s no longer fails; exploring all the others", scheduleVariable)
		}
	}
	if found == nil && err == nil {
		found, err = p.search(t.Context(), t.Name(), c)
	}
	if err != nil {
		t.Errorf("%s", report.SafeLines(err.Error()))
		return
	}
	conclude(t, found.Check, rerun(t, id, found.Schedules), c.strict, advice(t.Context(), found))
}

// Explore is [Check] without a test: it returns the verdicts for the caller to judge. The error is for a program
// that cannot be explored, such as one with SQL that is not modelled or a function that is not deterministic.
func Explore(ctx context.Context, p Program, options ...Option) (*result.Check, error) {
	found, err := p.search(ctx, "Program", newConfig(options))
	if err != nil {
		return nil, err
	}
	return found.Check, nil
}

// The bounds on how long a function may take from one statement to the next.
const (
	leastPatience = time.Second
	mostPatience  = 10 * time.Second
)

func (p *Program) search(ctx context.Context, name string, c *config) (*gocode.Report, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	return p.explore(ctx, name, c, gocode.Options{Patience: min(max(c.timeout, leastPatience), mostPatience), Risks: c.risks})
}

func (p *Program) explore(ctx context.Context, name string, c *config, o gocode.Options) (*gocode.Report, error) {
	if strings.HasSuffix(p.Schema, ".sql") && !strings.ContainsAny(p.Schema, " \n") {
		return nil, fmt.Errorf("Program.Schema is SQL, not a path: give the option SchemaFile(%q)", p.Schema)
	}
	s, err := scenario.Parse("Schema", []byte(p.Schema))
	if err != nil {
		return nil, err
	}
	if err := c.apply(s); err != nil {
		return nil, err
	}
	s.Name = name
	return gocode.Explore(ctx, gocode.Program{Scenario: s, DSN: p.DSN, Sessions: p.Sessions, Invariant: p.Invariant, Finally: p.Finally}, o)
}
