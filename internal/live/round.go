package live

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

const (
	leastMoment = 3 * time.Millisecond
	raceTimeout = 1 // in seconds, for a lock
)

// round is one run of all sessions, each on a new connection.
type round struct {
	db      *scratch
	runners []*runner
	// moment is enough for a statement to end or to begin its wait. A wrong guess only makes a round another one.
	moment time.Duration
}

// runner sends one session's entries.
type runner struct {
	session
	unsent []scenario.Entry
	steps  []result.Step
	err    error
	idle   chan struct{} // has a token unless an entry is under way
}

func newRound(ctx context.Context, db *scratch, s *scenario.Scenario) (*round, error) {
	r, start := &round{db: db}, time.Now()
	for _, name := range s.Sessions {
		conn, err := db.connectSession(ctx, s.Settings, raceTimeout)
		if err != nil {
			return nil, err
		}
		own := slices.DeleteFunc(slices.Clone(s.Timeline), func(e scenario.Entry) bool { return e.Session != name || e.Kind == scenario.Timeout })
		u := &runner{session: session{connection: conn, name: name}, unsent: own, idle: make(chan struct{}, 1)}
		u.idle <- struct{}{}
		r.runners = append(r.runners, u)
	}
	// To connect takes a few round trips, so it shows how far away and how busy the server is.
	r.moment = max(leastMoment, time.Since(start)/time.Duration(len(s.Sessions)))
	return r, nil
}

// lineUp sends entries in order. It passes over a session that waits.
func (r *round) lineUp(ctx context.Context, order lineUp) {
	for _, name := range order {
		u := r.runners[slices.IndexFunc(r.runners, func(u *runner) bool { return u.name == name })]
		select {
		case <-u.idle:
		case <-time.After(r.moment):
			continue
		}
		done := make(chan struct{})
		go func() {
			u.sendNext(ctx)
			u.idle <- struct{}{}
			close(done)
		}()
		r.awaitBriefly(done)
	}
}

func (r *round) awaitBriefly(done <-chan struct{}) {
	select {
	case <-done:
	case <-time.After(r.moment):
	}
}

// run lets all sessions go at nearly the same time.
func (r *round) run(ctx context.Context) error {
	spread := 25 * time.Microsecond << rand.IntN(5)
	return r.finish(ctx, func() { spin(rand.N(spread)) })
}

// spin waits for less time than a timer can.
func spin(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
		continue
	}
}

// runBehind lets the sessions go while the keeper holds rows, as a slow transaction would.
// They stop inside their statements, and go on together when it ends.
func (r *round) runBehind(ctx context.Context, k *keeper) error {
	if err := k.hold(ctx); err != nil {
		return err
	}
	released := make(chan error)
	go func() {
		time.Sleep(2 * r.moment)
		released <- k.release(ctx)
	}()
	err := r.finish(ctx, func() { time.Sleep(rand.N(r.moment)) })
	return errors.Join(err, <-released)
}

// finish sends what is left, with a delay before each entry. A session that is done keeps its locks for a moment.
func (r *round) finish(ctx context.Context, delay func()) error {
	var sending, ending sync.WaitGroup
	allSent := make(chan struct{})
	sending.Add(len(r.runners))
	for _, u := range r.runners {
		ending.Go(func() {
			<-u.idle
			for len(u.unsent) > 0 && u.err == nil {
				delay()
				u.sendNext(ctx)
			}
			sending.Done()
			r.awaitBriefly(allSent)
			if u.err == nil {
				u.err = execute(ctx, u.Conn, "ROLLBACK", "UNLOCK TABLES")
			}
		})
	}
	sending.Wait()
	close(allSent)
	ending.Wait()
	for _, u := range r.runners {
		if u.err != nil {
			return u.err
		}
		r.db.hangUp(u.connection)
	}
	return nil
}

func (u *runner) sendNext(ctx context.Context) {
	if len(u.unsent) == 0 {
		return
	}
	entry := u.unsent[0]
	u.unsent = u.unsent[1:]
	if u.err != nil || u.skips(entry) {
		return
	}
	a, err := send(ctx, u.Conn, sqlOf(entry))
	switch {
	case err != nil:
		u.err = source.Errorf(entry.Text.Pos, "the connection of session %s failed: %w", u.name, err)
	case entry.Kind == scenario.Statement:
		u.steps = append(u.steps, result.Step{Line: entry.Text.Pos.Line, Result: a.Result})
	case entry.Kind == scenario.If && a.Error != 0:
		u.unsent = u.unsent[endOfIf(u.unsent):] // it takes neither branch
	case entry.Kind == scenario.If && *a.Rows[0][0] == "0":
		u.skipped = 1
	}
}

// endOfIf returns the place of the END IF that closes the IF just before some entries.
func endOfIf(entries []scenario.Entry) int {
	depth := 0
	for i, e := range entries {
		switch {
		case e.Kind == scenario.If:
			depth++
		case e.Kind == scenario.EndIf && depth == 0:
			return i
		case e.Kind == scenario.EndIf:
			depth--
		}
	}
	return len(entries)
}

func (r *round) steps() map[string][]result.Step {
	steps := map[string][]result.Step{}
	for _, u := range r.runners {
		steps[u.name] = u.steps
	}
	return steps
}
