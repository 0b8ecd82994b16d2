package search

import (
	"context"
	"math/rand/v2"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// Exhaustive visits every state, depth first. Its reductions start from the boldest assumptions, and each step checks
// them. It makes one pass after another, each knowing more, until one has gone through with no assumption failing.
func Exhaustive(ctx context.Context, t Task) (*Found, error) {
	q, found, rng := &t.Question, &Found{}, rand.New(rand.NewPCG(1, 1))
	if q.Prune {
		q.Futures = t.Model.NewFutures()
	}
	q.AnyVictim = mayGuessVictims(q)
	covered, from := new(ground), []*trail{nil}
	for {
		p := &pass{ground: covered, task: &t, found: found}
		p.run(ctx, from)
		if p.panicked != "" {
			panic(p.panicked)
		}
		coarse := p.needs > q.Precision
		if found.Stopped != "" || !coarse && (p.err != nil || !q.Prune) {
			return found.endedBy(p.err)
		}
		var repairs bool
		if q.Prune {
			news := q.Futures.Learn(p.scouts...)
			if !coarse && !news.Any() && !p.abandoned {
				return found, nil
			}
			from, repairs = covered.journal.revisit(news)
		}
		if repairs && !coarse {
			continue
		}
		covered, from = new(ground), []*trail{nil}
		refine(q, p.needs, found.Violated)
		if err := scoutAhead(ctx, &t, rng, found.States/scoutingShare); err != nil {
			return found.endedBy(err)
		}
	}
}

// mayGuessVictims reports whether no more is asked than can be answered for every victim of every deadlock at once.
func mayGuessVictims(q *world.Question) bool {
	return q.Prune && !q.Outcomes && !q.Properties.Has(monitor.DeadlockFree|monitor.ErrorFree|monitor.Completes)
}

// refine readies a question for the next pass, which need not look for what has been found.
func refine(q *world.Question, needs innodb.Precision, violated monitor.Set) {
	q.Properties &^= violated
	q.Precision = max(q.Precision, needs)
	if !q.AnyVictim && mayGuessVictims(q) {
		q.AnyVictim, q.Precision = true, innodb.LocksOnly
	}
}
