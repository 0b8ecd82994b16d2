package command

import (
	"fmt"
	"time"

	"github.com/nextkey-go/nextkey/internal/scenario"
)

// A new answer is held back until the process has been silent for a moment, so that a second statement sent without
// waiting for it has time to arrive.
const (
	silenceOfOne     = 2 * time.Millisecond  // enough to open a second connection
	silenceOfSeveral = 15 * time.Millisecond // enough to go on with its handshake
	longestHold      = 500 * time.Millisecond
)

// checkOverlap looks for statements that were sent while the current one was unanswered. Only reads may be.
func (x *run) checkOverlap(isNew bool) error {
	if isNew {
		x.awaitSilence()
	}
	for more := true; more; {
		select {
		case q := <-x.requests:
			x.pending = append(x.pending, q)
		default:
			more = false
		}
	}
	for _, other := range x.pending {
		if !other.readsAlone || !x.current.readsAlone {
			return fmt.Errorf("it uses two connections at once, and the order of that is not explored:\n\n  %s\n  %s\n\n"+
				"Wait for each statement before the next, or give each thread's work a command of its own",
				scenario.OneLine(x.current.sql), scenario.OneLine(other.sql))
		}
		x.runner.warn(fmt.Sprintf("session %s sends queries on two connections at once; they were explored in one order only", x.name))
	}
	return nil
}

func (x *run) awaitSilence() {
	for start := time.Now(); time.Since(start) < longestHold; {
		connections, last := x.server.Traffic()
		silence := silenceOfOne
		if connections > 1 {
			silence = silenceOfSeveral
		}
		left := silence - time.Since(last)
		if left <= 0 {
			return
		}
		time.Sleep(left)
	}
}
