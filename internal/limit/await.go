package limit

import (
	"context"
	"fmt"
	"runtime/debug"
)

// Await is for work that cannot ask for the limits, such as a library's parser. If the context ends first, Await
// returns a [Reason] and lets the work finish in the background. So the work must write nothing that its caller reads.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	type outcome struct {
		value T
		err   error
		fault string
	}
	done := make(chan outcome, 1)
	go func() {
		var o outcome
		defer func() {
			if cause := recover(); cause != nil {
				o.fault = fmt.Sprintf("%v\n%s", cause, debug.Stack())
			}
			done <- o
		}()
		o.value, o.err = work()
	}()
	select {
	case o := <-done:
		if o.fault != "" {
			panic(o.fault) // here, where the caller can recover it
		}
		return o.value, o.err
	case <-ctx.Done():
		var nothing T
		return nothing, Err(ctx)
	}
}
