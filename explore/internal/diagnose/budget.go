package diagnose

import (
	"context"

	"github.com/nextkey-go/nextkey/internal/limit"
)

// budget counts the states of a search.
type budget struct {
	ctx           context.Context
	states, limit int64
	max           int64 // the limit, or less once there is an answer
	progress      func(int64)
}

const (
	defaultStates = 3_000_000
	progressEvery = 1 << 16
	// bytesPerState makes compiling a statement use up about as much of the budget as of the time.
	bytesPerState = 2
)

func (b *budget) spend(states int) {
	before := b.states
	b.states += int64(max(states, 1))
	if b.progress != nil && before/progressEvery != b.states/progressEvery {
		b.progress(b.states)
	}
}

// allow ends the search after some more states, if the limit is not reached before.
func (b *budget) allow(states int64) { b.max = min(b.limit, b.states+states) }

func (b *budget) over() bool { return b.states >= b.max || limit.Err(b.ctx) != nil }
