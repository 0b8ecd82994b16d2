// Package collector tunes Go's garbage collector for searches. The settings are the whole process's, so only
// the command and tests use it, and the library does not.
package collector

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/nextkey-go/nextkey/internal/limit"
)

const (
	// headroom is how much garbage may always pile up. A search makes it fast, and keeps little of it.
	headroom = 32 << 20
	// Where memory is plenty, a few times the live heap may, within these bounds: a search's journal is slow to scan.
	timesLive, ampleFrom, ampleTo = 4, 64 << 20, 256 << 20
	// leanPercent bounds the garbage beside a large heap, which is mostly a visited set that needs no scanning.
	leanPercent  = 40
	smallestHeap = 4 << 20 // the runtime scales its own minimum by the percent too
)

// Tune makes the garbage collector lazy while the heap is small and thrifty once it is large,
// unless the user has chosen with GOGC.
func Tune() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*int), func(struct{}) { Tune() }, struct{}{}) // again after the next cycle
}

var spare = sync.OnceValue(func() uint64 { return uint64(max(headroom, limit.DefaultMemory()/4)) })

func gcPercent(live uint64) int {
	garbage := min(max(timesLive*live, ampleFrom), ampleTo, spare())
	return max(leanPercent, int(100*garbage/max(live, smallestHeap)))
}

// Limit keeps garbage from carrying the process far past --max-memory, which the search applies to what is
// live. The slack lets the search reach its limit before the collector starts to thrash.
func Limit(bytes int64) { debug.SetMemoryLimit(bytes + bytes/8 + headroom) }
