// Explore checks MySQL transactions on a model of InnoDB's locks and MVCC, through every interleaving.
//
// Usage:
//
//	explore check FILE...    a verdict on each property, with a shrunk counterexample
//	explore fix FILE         edits after which a violated scenario holds
//	explore run FILE         play the file's order, showing results, waits and locks
//	explore diagnose LOG     go from a deadlock log to a schedule that reproduces it
//	explore outcomes FILE    list the distinct outcomes
//	explore compare FILE     READ COMMITTED against REPEATABLE READ, or other levels and engines
//	explore replay FILE      play the file on a real server, beside the model's prediction
//	explore sweep            check every program up to a bound
//	explore corpus [NAME]    list the built-in scenarios, or print one
//
// Run explore help for the rest.
package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"github.com/nextkey-go/nextkey/internal/collector"
	"github.com/nextkey-go/nextkey/internal/report"
)

// status is an exit status.
type status int

const (
	success    status = 0
	violation  status = 1
	badInput   status = 2
	incomplete status = 3
	ourFault   status = 70 // EX_SOFTWARE
)

// bySeverity orders the statuses: a command that earns several exits with the last of them.
var bySeverity = []status{success, incomplete, violation, badInput, ourFault}

// app is one invocation: its streams, and the status that it has earned so far.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	args           []string
	status         status
}

func main() {
	collector.Tune()
	ctx := untilSignal()
	a := &app{stdin: interruptible{ctx, os.Stdin}, stdout: os.Stdout, stderr: os.Stderr}
	os.Exit(int(a.execute(ctx, os.Args[1:])))
}

func (a *app) execute(ctx context.Context, args []string) status {
	a.args = args
	root := a.rootCommand()
	root.SetArgs(spellBooleans(root, args))
	if err := guarded(func() error { return root.ExecuteContext(ctx) }); err != nil {
		a.fail(err)
	}
	return a.status
}

// earn makes s the exit status, unless a more severe one has been earned.
func (a *app) earn(s status) {
	if slices.Index(bySeverity, s) > slices.Index(bySeverity, a.status) {
		a.status = s
	}
}

// fail reports an error. The command may go on, but it will not succeed.
func (a *app) fail(err error) {
	a.earn(statusOf(err))
	fmt.Fprintln(a.stderr, report.SafeLines(hidePasswords(errorText(err), a.args)))
}

func (a *app) print(text string) error {
	_, err := io.WriteString(a.stdout, text)
	return err
}

func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(a.stderr, "warning:", report.Safe(warning))
	}
}

// guarded turns a panic into an error, since Go's own exit status for one would read as bad input.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &internalError{fmt.Sprint(cause), debug.Stack()}
		}
	}()
	return work()
}
