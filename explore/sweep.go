package explore

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/check"
	"github.com/nextkey-go/nextkey/internal/sweep"
)

// Space says which programs [Sweep] checks. The zero value is every pair of transactions of one or two statements.
type Space struct {
	Engine   string // default mysql-5.7, which has all five rules
	Sessions int    // 2 or 3
	Size     int    // the most statements in a transaction, up to 4
	Shard    result.Shard

	// Progress, if set, is called a few times a second, from one goroutine at a time.
	Progress func(done, total int64)
}

// Sweep checks every small program over a built-in table and statements: at each isolation level, and at
// REPEATABLE READ without each of the five locking rules. Of the options, Workers is how many programs are
// checked at once, and MaxStates, MaxMemory and Unreduced apply to each search.
func Sweep(ctx context.Context, s Space, o Options) (*result.Sweep, error) {
	return sweep.Run(ctx, sweep.Space(s), check.Options(o))
}

// MergeSweeps joins the shards of a sweep into the result that it would have had whole.
// The error is for a part that is missing, doubled, or of another sweep.
func MergeSweeps(parts ...*result.Sweep) (*result.Sweep, error) { return sweep.Merge(parts) }
