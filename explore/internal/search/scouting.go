package search

import (
	"context"
	"math/rand/v2"

	"github.com/nextkey-go/nextkey/internal/innodb"
)

const (
	// scoutingShare is how many states of a pass pay for one stride of scouting after it.
	scoutingShare = 2
	// mostStrides bounds that, since only one core scouts.
	mostStrides = 2048
	// The walks that must bring no news are as many as half the last one's short strides, since longer paths mean
	// far more states. These are the bounds.
	fewestWalks, mostWalks = 3, 32
)

// scoutAhead learns from random walks, which is cheaper than to learn from a pass that must then be repeated.
// It stops once some walks, and a number of strides, have gone by with no news.
func scoutAhead(ctx context.Context, t *Task, rng *rand.Rand, strides int64) error {
	opts := &t.Options
	if !opts.Prune {
		return nil
	}
	stepper, _ := t.Model.NewStepper(*opts)
	for walks, quiet, enough := 0, int64(0), false; !enough && ctx.Err() == nil; {
		length, long := stepper.Wander(rng)
		walks, quiet = walks+1, quiet+int64(length)+1
		enough = walks >= min(max((length-long)/2, fewestWalks), mostWalks) && quiet >= min(strides, mostStrides)
		switch {
		case stepper.Needs > max(opts.Precision, innodb.WithWaits):
			return nil // a pass must see that itself, since the violation that may come with it can spare the weights
		case stepper.Needs > opts.Precision:
			opts.Futures.Learn(stepper.Scout())
			opts.Precision = stepper.Needs
			return scoutAhead(ctx, t, rng, strides)
		case stepper.Err != nil:
			return stepper.Err
		case stepper.Scout().Surprised:
			opts.Futures.Learn(stepper.Scout())
			walks, quiet, enough = 0, 0, false
		}
	}
	opts.Futures.Learn(stepper.Scout())
	return nil
}
