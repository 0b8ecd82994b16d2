package live

import (
	"context"
	"errors"
	"math/rand/v2"
	"regexp"
	"slices"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
)

var errNothingToRace = errors.New("the file's order breaks no property on this server's engine, so there is no failure to race for; " +
	"check --save writes a file that has one")

// racer runs a scenario's sessions against each other, round after round.
type racer struct {
	scenario  *scenario.Scenario // without steering
	predicted *result.Run        // with it
	hinted    []*search
	goal      result.Finding
	lineUps   []lineUp
	canQueue  bool // the server has SKIP LOCKED, with which a third client can lock rows and never wait
	// restorable is set if a round leaves nothing behind that matters but its rows.
	restorable bool
	tally      result.Race
}

const deadlockFree = "deadlock-free"

var (
	counterPattern = regexp.MustCompile(`(?i)\b(?:auto_increment|serial)\b`)
	insertPattern  = regexp.MustCompile(`(?i)^(?:insert|replace)\b`)
)

func newRacer(steered, playable *scenario.Scenario, predicted *result.Run) (*racer, error) {
	if len(predicted.Findings) == 0 {
		return nil, errNothingToRace
	}
	goal := predicted.Findings[max(0, slices.Index(predicted.Violations, deadlockFree))]
	defines := slices.ContainsFunc(playable.Timeline, func(e scenario.Entry) bool { return definitionPattern.MatchString(sqlOf(e)) })
	// An id that was used up matters only where results are compared.
	usesIDs := goal.Property != deadlockFree && anyMatches(playable.Setup, counterPattern) &&
		slices.ContainsFunc(playable.Timeline, func(e scenario.Entry) bool { return insertPattern.MatchString(sqlOf(e)) })
	return &racer{
		scenario: playable, predicted: predicted, goal: goal, lineUps: lineUps(steered.Timeline),
		restorable: !defines && !usesIDs, tally: result.Race{Property: goal.Property},
	}, nil
}

// lineUp says whose entries are sent one after another, before all sessions are let go.
type lineUp []string

// lineUps returns a start for each statement that the file sends while another is paused. The two then go together.
// The first start is that of no order at all.
func lineUps(timeline []scenario.Entry) []lineUp {
	starts := []lineUp{nil}
	var sent lineUp
	paused, resumed := map[string]bool{}, false
	for _, entry := range timeline {
		switch entry.Kind {
		case scenario.Pause:
			paused[entry.Session] = true
		case scenario.Resume:
			resumed = resumed || entry.Steps == 0
		case scenario.Remark, scenario.Purge, scenario.Timeout:
		default:
			if paused[entry.Session] {
				continue
			}
			if len(paused) > 0 && !resumed && entry.Kind == scenario.Statement {
				starts = append(starts, slices.Clone(sent))
			}
			sent = append(sent, entry.Session)
		}
		if entry.Kind == scenario.Pause && len(paused) > 1 && !resumed {
			starts = append(starts, slices.Clone(sent))
		}
	}
	return starts
}

// race plays rounds until the time is over. Each starts from the set-up's rows.
func (r *racer) race(ctx context.Context, server *server, limit time.Duration) (*result.Race, error) {
	start := time.Now()
	for first := true; first || time.Since(start) < limit; first = false {
		db := newScratch(server)
		err := db.within(ctx, func(ctx context.Context) error { return r.inOneDatabase(ctx, db, start.Add(limit)) })
		if err != nil {
			return nil, err
		}
	}
	r.tally.Seconds = float64(time.Since(start).Milliseconds()) / 1000
	return &r.tally, nil
}

// inOneDatabase plays rounds for as long as their traces can be removed.
func (r *racer) inOneDatabase(ctx context.Context, db *scratch, deadline time.Time) error {
	s, _, err := db.load(ctx, r.scenario, r.hinted)
	if err != nil {
		return err
	}
	k, err := newKeeper(ctx, db)
	if err != nil {
		return err
	}
	for {
		final, err := r.play(ctx, db, s, k)
		if err != nil || !r.restorable || time.Now().After(deadline) {
			return err
		}
		if err := k.restore(ctx, final); err != nil {
			return err
		}
	}
}

// play plays and counts one round, and returns the rows that it leaves.
func (r *racer) play(ctx context.Context, db *scratch, s *scenario.Scenario, k *keeper) (result.Tables, error) {
	round, err := newRound(ctx, db, s)
	if err != nil {
		return nil, err
	}
	queued := r.canQueue && r.tally.Queued.Rounds < r.tally.Free.Rounds
	round.lineUp(ctx, r.lineUps[rand.IntN(len(r.lineUps))])
	if queued {
		err = round.runBehind(ctx, k)
	} else {
		err = round.run(ctx)
	}
	if err != nil {
		return nil, err
	}
	final, err := committed(ctx, k.connection)
	count := &r.tally.Free
	if queued {
		count = &r.tally.Queued
	}
	count.Rounds++
	if r.failed(round.steps(), final) {
		count.Failures++
	}
	return final, err
}

// failed reports whether a round has failed as predicted: by a deadlock at a statement of the predicted cycle,
// or for another property by giving all the predicted results and rows.
func (r *racer) failed(steps map[string][]result.Step, final result.Tables) bool {
	if r.goal.Property == deadlockFree {
		return slices.ContainsFunc(r.goal.Edges, func(edge result.Edge) bool {
			waiter := r.predicted.Steps[edge.FromStep]
			return slices.ContainsFunc(steps[waiter.Session], func(s result.Step) bool { return s.Line == waiter.Line && s.Error == sqlerr.Deadlock })
		})
	}
	for _, predicted := range r.predicted.Steps {
		own := steps[predicted.Session]
		if len(own) == 0 || own[0].Line != predicted.Line ||
			predicted.Done != nil && resultText(own[0].Result, false) != resultText(predicted.Result, false) {
			return false
		}
		steps[predicted.Session] = own[1:]
	}
	return finalDifference(r.predicted.Final, final, 0) == nil
}
