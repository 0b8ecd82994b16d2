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
	Loops     Reason = "max-loops" // a loop in SQL has gone round too often
)

func (r Reason) Error() string {
	switch r {
	case Timeout:
		return "the time limit was reached"
	case Loops:
		return "a loop has reached the limit of its rounds, and may never end"
	case Memory:
		return "the memory limit was reached"
	}
	return "interrupted"
}

// Err returns nil while the work may go on, and then a [Reason].
func Err(ctx context.Context) error {
	err := ctx.Err()
	if err == nil {
		return nil
	}
	if reason, ok := Reached(context.Cause(ctx)); ok {
		return reason
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return Timeout
	}
	return Interrupt
}

// Reached reports whether an error says that a limit ended the work, and which.
func Reached(err error) (Reason, bool) { return errors.AsType[Reason](err) }

// Pacer lets a hot loop ask for the limits on each turn, and looks only now and then.
type Pacer struct{ unasked int }

// Err is the package's Err for a context that may be nil. Once it has returned an error, it always does.
func (p *Pacer) Err(ctx context.Context) (err error) {
	p.unasked--
	if p.unasked < 0 {
		err = p.ask(ctx)
	}
	return err
}

//go:noinline // so that Err is small enough to be
func (p *Pacer) ask(ctx context.Context) (err error) {
	if ctx != nil {
		err = Err(ctx)
	}
	if err == nil {
		p.unasked = 64
	}
	return err
}
