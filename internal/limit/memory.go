package limit

import (
	"cmp"
	"context"
	"runtime"
	"runtime/metrics"
	"sync"
	"time"
)

// bound is what Bound leaves in a context.
type bound struct {
	ctx   context.Context
	bytes int64
	ended func() time.Time // when it was first seen to have ended
}

type boundKey struct{}

// Bound returns a context that also ends when the process needs more than some bytes; 0 stands for DefaultMemory.
// Within work that is bounded already, it changes nothing.
func Bound(ctx context.Context, bytes int64) (context.Context, context.CancelFunc) {
	if ctx.Value(boundKey{}) != nil {
		return ctx, func() {}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	b := &bound{ctx, cmp.Or(bytes, DefaultMemory()), sync.OnceValue(time.Now)}
	context.AfterFunc(ctx, func() { b.ended() })
	watchMemory(ctx, b.bytes, cancel)
	return context.WithValue(ctx, boundKey{}, b), func() { cancel(nil) }
}

const watchEvery = 20 * time.Millisecond

// watchMemory looks at the heap from the side until a context ends, so that the work itself pays nothing.
func watchMemory(ctx context.Context, bytes int64, cancel context.CancelCauseFunc) {
	time.AfterFunc(watchEvery, func() {
		if ctx.Err() != nil {
			return
		}
		if exceeds(bytes) {
			runtime.GC() // the figure is the last collection's, and may count what earlier work has let go of since
			if exceeds(bytes) {
				cancel(Memory)
				return
			}
		}
		watchMemory(ctx, bytes, cancel)
	})
}

// exceeds reports whether the live heap, with the room that the collector needs to work in, is over some bytes.
func exceeds(bytes int64) bool {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())/2*3 > bytes
}
