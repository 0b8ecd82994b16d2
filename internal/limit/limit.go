// Package limit ends long work at a deadline, at a bound on memory, or on Ctrl-C.
//
// All three arrive as the end of a context. A loop that can run long asks [Err] as it goes, which costs one atomic
// load, and passes the error up. Whoever writes the report finds the reason with [Reached].
package limit

import (
	"context"
	"errors"
)

// Reason is the error of work that a limit has ended. Its value is the name that reports use.
type Reason string

// The reasons.
const (
	Timeout   Reason = "timeout"
	Memory    Reason = "max-memory"
	Interrupt Reason = "interrupt"
)

func (r Reason) Error() string {
	switch r {
	case Timeout:
		return "the time limit was reached"
	case Memory:
		return "the memory limit was reached"
	}
	return "interrupted"
}

// Err returns nil while the work may go on, and then a [Reason].
func Err(ctx context.Context) error {
	switch err := ctx.Err(); {
	case err == nil:
		return nil
	case errors.Is(context.Cause(ctx), Memory):
		return Memory
	case errors.Is(err, context.DeadlineExceeded):
		return Timeout
	}
	return Interrupt
}

// Reached reports whether an error says that a limit ended the work, and which.
func Reached(err error) (Reason, bool) { return errors.AsType[Reason](err) }
