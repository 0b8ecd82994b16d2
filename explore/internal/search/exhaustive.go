package search

import (
	"context"
	"math/rand/v2"

	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Exhaustive visits every state, depth first. Its reductions start from the boldest assumptions, and each step checks
// them. It makes one pass after another, each knowing more, until one has gone through with no assumption failing.
func Exhaustive(ctx context.Context, t Task) (*Found, error) {
	opts, found, rng := &t.Options, &Found{}, rand.New(rand.NewPCG(1, 1))
	if opts.Prune {
		opts.Futures = t.Model.NewFutures()
	}
	opts.AnyVictim = mayGuessVictims(opts)
	covered, from := new(ground), []*trail{nil}
	for {
		p := &pass{ground: covered, task: &t, found: found}
		p.run(ctx, from)
		if p.panicked != "" {
			panic(p.panicked)
		}
		coarse := p.needs > opts.Precision
		if found.Stopped != "" || !coarse && (p.err != nil || !opts.Prune) {
			return found.endedBy(p.err)
		}
		var repairs bool
		if opts.Prune {
			news := opts.Futures.Learn(p.scouts...)
			if !coarse && news == footprint.NoNews && !p.abandoned {
				return found, nil
			}
			from, repairs = covered.journal.revisit(news, p.scouts[0])
		}
		if repairs && !coarse {
			continue
		}
		covered, from = new(ground), []*trail{nil}
		refine(opts, p.needs, found.Violated)
		if err := scoutAhead(ctx, &t, rng, found.States/scoutingShare); err != nil {
			return found.endedBy(err)
		}
	}
}

// mayGuessVictims reports whether no more is asked than can be answered for every victim of every deadlock at once.
func mayGuessVictims(opts *world.Options) bool {
	return opts.Prune && !opts.Outcomes && !opts.Properties.Has(monitor.DeadlockFree|monitor.ErrorFree|monitor.Completes)
}

// refine readies the options for the next pass, which need not look for what has been found.
func refine(opts *world.Options, needs innodb.Precision, violated monitor.Set) {
	opts.Properties &^= violated
	opts.Precision = max(opts.Precision, needs)
	if !opts.AnyVictim && mayGuessVictims(opts) {
		opts.AnyVictim, opts.Precision = true, innodb.LocksOnly
	}
}
