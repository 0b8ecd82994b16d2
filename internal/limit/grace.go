package limit

import (
	"context"
	"time"
)

// How long work may go on after a limit, so that what was found by then can still be reported.
const (
	Brief = 250 * time.Millisecond // for work that a report can do without
	Last  = time.Second            // for the report itself
)

// Grace returns a context that ends some time after ctx has, for the same reason. Until then the live
// heap may also fill the room that the bound on memory leaves to the collector.
func Grace(ctx context.Context, extra time.Duration) (context.Context, context.CancelFunc) {
	longer, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	b, _ := ctx.Value(boundKey{}).(*bound)
	detach := context.AfterFunc(ctx, func() {
		reason := Err(ctx)
		timer := time.AfterFunc(extra-b.overdue(), func() { cancel(reason) })
		context.AfterFunc(longer, func() { timer.Stop() })
		if b != nil {
			watchMemory(longer, b.bytes/2*3, cancel)
		}
	})
	return longer, func() {
		detach()
		cancel(nil)
	}
}

// overdue returns how long ago the outermost bounded work was ended, so that its phases share one grace.
func (b *bound) overdue() time.Duration {
	if b == nil || b.ctx.Err() == nil {
		return 0
	}
	return time.Since(b.ended())
}
