package live_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

var (
	counterexamples = flag.Int("counterexamples", 20, "how many deadlocks the test of confirmation replays")
	allPlans        = flag.Bool("all-plans", false, "whether they may need another plan than the one assumed")
	raceTime        = flag.Duration("race-time", 0, "how long it races each of those that cannot be played step by step")
)

// TestReplayConfirms replays the shrunk deadlocks of generated applications. For the whole measurement:
//
//	go test ./internal/live -run 'Confirms/mysql-8.0' -v -timeout 0 -counterexamples 300 -race-time 1s -seed 7
func TestReplayConfirms(t *testing.T) {
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		var count confirmations
		seed := flag.Lookup("seed").Value.(flag.Getter).Get().(int)
		for _, text := range deadlocks(t, engine, rand.New(rand.NewPCG(uint64(seed), 0))) {
			if strings.Contains(text, "\n-- pause:") || strings.Contains(text, "\n-- purge-now:") {
				count.race(t, dsn, text)
			} else {
				count.replay(t, dsn, text)
			}
		}
		t.Logf("of %d deadlocks between whole statements, %d are confirmed: %d as written, and %d with all their locks",
			count.whole, count.confirmed, count.asWritten, count.exactly)
		t.Logf("of %d others, %d came in a race of %v, %d of them in a free round; rounds: %+v free, %+v queued",
			count.others, count.came, *raceTime, count.cameFreely, count.free, count.queued)
		allowed := 1 + count.whole/50
		if engine != "mysql-8.0" { // the others have fewer hints
			allowed = 2 + count.whole/10
		}
		if count.whole == 0 || count.whole-count.confirmed > allowed {
			t.Errorf("at most %d may stay unconfirmed", allowed)
		}
	})
}

// deadlocks returns distinct counterexamples.
func deadlocks(t *testing.T, engine string, random *rand.Rand) (found []string) {
	for len(found) < *counterexamples {
		text := "-- engine: " + engine + "\n" + shop(random)
		if *allPlans {
			text = "-- plans: all\n" + text
		}
		checked, err := explore.Check(t.Context(), parse(t, text), explore.Options{MaxStates: 20_000, Workers: 1})
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		if small := checked.Properties[0].Counterexample; small != "" && !slices.Contains(found, small) {
			found = append(found, small)
		}
	}
	return found
}

func parse(t *testing.T, text string) *explore.Scenario {
	s, err := explore.Parse("shop.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return s
}

type confirmations struct {
	whole, confirmed, asWritten, exactly int
	others, came, cameFreely             int
	free, queued                         result.Rounds
}

func replay(t *testing.T, text string, o explore.ReplayOptions) *result.Replay {
	r, err := explore.Replay(t.Context(), parse(t, text), o)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return r
}

// replay counts a deadlock as confirmed if all waits, results and rows are as predicted, and so is the victim.
func (c *confirmations) replay(t *testing.T, dsn, text string) {
	r := replay(t, text, explore.ReplayOptions{DSN: dsn})
	c.whole++
	if r.Behaviour != nil || !slices.Contains(r.Predicted.Violations, "deadlock-free") {
		t.Logf("not confirmed: %+v\nfirst: %+v\nhints: %+v\n%s", r.Behaviour, r.Difference, r.Hints, text)
		return
	}
	c.confirmed++
	c.asWritten += oneIf(len(r.Hints) == 0)
	c.exactly += oneIf(r.Agrees)
}

func (c *confirmations) race(t *testing.T, dsn, text string) {
	c.others++
	if *raceTime <= 0 {
		return
	}
	r := replay(t, text, explore.ReplayOptions{DSN: dsn, Race: *raceTime}).Race
	c.came += oneIf(r.Free.Failures+r.Queued.Failures > 0)
	c.cameFreely += oneIf(r.Free.Failures > 0)
	c.free = result.Rounds{Rounds: c.free.Rounds + r.Free.Rounds, Failures: c.free.Failures + r.Free.Failures}
	c.queued = result.Rounds{Rounds: c.queued.Rounds + r.Queued.Rounds, Failures: c.queued.Failures + r.Queued.Failures}
	if r.Free.Failures+r.Queued.Failures == 0 {
		t.Logf("never came in %+v:\n%s", *r, text)
	}
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
