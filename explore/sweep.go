package explore

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/sweep"
	"github.com/nextkey-go/nextkey/explore/result"
)

// Space says which programs [Sweep] checks. The zero value is every pair of transactions of one or two statements,
// on mysql-5.7, which has all five locking rules.
type Space struct {
	Engine   string
	Sessions int // 2 or 3
	Size     int // the most statements in a transaction, up to 4
	Shard    result.Shard
	// Progress, if set, is called a few times a second, from one goroutine at a time.
	Progress func(done, total int64)
}

// Sweep checks every small program at each isolation level, and without each of the five locking rules.
// The limits of the options apply to each program.
func Sweep(ctx context.Context, space Space, o Options) (*result.Sweep, error) {
	return sweep.Run(ctx, sweep.Space(space), check.Options(o))
}

// MergeSweeps joins all the shards of a sweep. If one of them is incomplete, so is the whole.
func MergeSweeps(parts []*result.Sweep) (*result.Sweep, error) {
	return sweep.Merge(parts)
}
