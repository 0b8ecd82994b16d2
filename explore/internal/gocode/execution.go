package gocode

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/internal/source"
)

// execution is one call of a function, on a goroutine of its own. It stops at each statement until it is answered.
type execution struct {
	runner  *runner
	started time.Time
	pool    *sqldriver.Pool
	cancel  context.CancelFunc
	acts    chan blackbox.Act
	answers chan *blackbox.Answer // closed when the execution is abandoned
	done    chan struct{}

	abandoned atomic.Bool
	// These belong to the function's goroutine.
	pos      source.Pos // of the statement being sent
	refusals int        // how many statements have failed since it was abandoned
}

// Answer implements blackbox.Run.
func (x *execution) Answer(a *blackbox.Answer, _ blackbox.Expected) (blackbox.Act, error) {
	x.answers <- a
	return x.runner.await(x)
}

// Waits implements blackbox.Run.
func (x *execution) Waits() bool { return !x.abandoned.Load() }

// Started implements blackbox.Run.
func (x *execution) Started() time.Time { return x.started }

var (
	errAbandoned = fmt.Errorf("the explorer has no more use for this call: %w", context.Canceled)
	errStray     = errors.New("it uses the database from a goroutine that it started, and the order of that is not explored. " +
		"Give each goroutine's work a session of its own")
	errLeak = errors.New("it returns with a transaction still open, which keeps its locks and its connection. " +
		"Put `defer tx.Rollback()` after BeginTx")
	errKeepsDB = errors.New("it uses the *sql.DB of an earlier call, which is closed. Each call is given a new one, " +
		"so build the repository, or whatever holds it, inside the function")
	errExited = errors.New("it ends its goroutine, as t.Fatal and t.FailNow do. Return an error, and judge it in Finally")
)

func (x *execution) run(ctx context.Context, f Func) {
	returned := false
	defer func() {
		if cause := recover(); cause != nil {
			x.fail(fmt.Errorf("it panics: %v\n\n%s", cause, panicStack()))
		} else if !returned {
			x.fail(errExited)
		}
		x.cancel()
		x.pool.DB.Close()
		close(x.done)
	}()
	err := f(ctx, x.pool.DB)
	returned = true
	if err := x.pool.Settle(); err != nil {
		return // it has been abandoned
	}
	if x.pool.InTransaction() {
		x.fail(errLeak)
		return
	}
	if err != nil && strings.Contains(err.Error(), "sql: database is closed") { // database/sql does not export this error
		x.fail(errKeepsDB)
		return
	}
	x.acts <- blackbox.Act{Ends: true, Err: err}
}

// panicStack returns the frames between a panic and the call of the function.
func panicStack() string {
	stack := string(debug.Stack())
	if _, below, ok := strings.Cut(stack, "\npanic("); ok {
		stack = strings.SplitN(below, "\n", 3)[2]
	}
	stack, _, _ = strings.Cut(stack, ownPackage+"(*execution).run(")
	return strings.TrimSpace(stack)
}

// fail reports a fault in the function, unless the fault may come of its being abandoned.
func (x *execution) fail(err error) {
	if !x.abandoned.Load() {
		x.runner.fail(err)
	}
}

// An abandoned function that goes on trying has its goroutine ended. The place to do it is outside a transaction,
// since database/sql would hold a lock that a deferred Rollback waits for.
const (
	stubbornRefusals = 10
	hopelessRefusals = 1000
)

// Admit implements sqldriver.Server.
func (x *execution) Admit() error {
	s := callSite()
	if s.stray {
		x.fail(blackbox.AtLine(s.pos, errStray))
		return errStray
	}
	if x.abandoned.Load() {
		x.refusals++
		if x.refusals > hopelessRefusals || x.refusals > stubbornRefusals && !x.pool.InTransaction() {
			runtime.Goexit()
		}
		return errAbandoned
	}
	if s.pos.Line != 0 {
		x.pos = s.pos
	}
	return nil
}

// Send implements sqldriver.Server.
func (x *execution) Send(connection int, sql string) (*blackbox.Answer, error) {
	if !x.abandoned.Load() {
		x.acts <- blackbox.Act{Connection: connection, Text: source.Text{SQL: sql, Pos: x.pos}}
		if answer, ok := <-x.answers; ok {
			return answer, nil
		}
	}
	return nil, errAbandoned
}

// Refuse implements sqldriver.Server.
func (x *execution) Refuse(err error) { x.fail(blackbox.AtLine(x.pos, err)) }

// Warn implements sqldriver.Server.
func (x *execution) Warn(warning string) {
	if x.abandoned.Load() {
		return
	}
	if placed := blackbox.AtLine(x.pos, errors.New(warning)).Error(); !slices.Contains(x.runner.warnings, placed) {
		x.runner.warnings = append(x.runner.warnings, placed)
	}
}
