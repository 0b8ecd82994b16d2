package gocode

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/internal/source"
)

const (
	// Waits are counted in ticks, so that a process that is starved, or stopped in a debugger, is not taken for stuck.
	tick = 10 * time.Millisecond
	// stall is how long a function may be silent before it is suspected of waiting for one that is parked.
	stall     = 50 * tick
	maxParked = 512
)

// runner calls functions, one step of one at a time, and sees to it that each call ends.
type runner struct {
	ctx      context.Context // what the functions' contexts come from
	driver   *sqldriver.Config
	patience time.Duration // how long a function may take from one statement to the next
	timer    *time.Timer
	live     map[*execution]bool
	solo     bool // a call is abandoned before another starts
	warnings []string

	// fault is something wrong with a function itself, which ends the exploration.
	fault  atomic.Pointer[error]
	faulty chan struct{} // closed once there is a fault
}

func newRunner(ctx context.Context, driver *sqldriver.Config, patience time.Duration) *runner {
	return &runner{
		ctx: context.WithoutCancel(ctx), driver: driver, patience: patience,
		timer: time.NewTimer(tick), live: map[*execution]bool{}, faulty: make(chan struct{}),
	}
}

func (r *runner) fail(err error) {
	if r.fault.CompareAndSwap(nil, &err) {
		close(r.faulty)
	}
}

// function is a Func as a blackbox.Program.
type function struct {
	runner *runner
	call   Func
	pos    source.Pos
}

// Start implements blackbox.Program.
func (f function) Start(notBefore time.Time, _ blackbox.Expected) (blackbox.Run, blackbox.Act, error) {
	r := f.runner
	time.Sleep(time.Until(notBefore))
	if r.solo || len(r.live) >= maxParked {
		r.abandonAll(nil)
	}
	// An act and a return fit in the channel, so an abandoned function never waits for a listener.
	x := &execution{runner: r, started: time.Now(), acts: make(chan blackbox.Act, 2), answers: make(chan *blackbox.Answer, 1), done: make(chan struct{})}
	ctx, cancel := context.WithCancel(r.ctx)
	x.cancel, x.pos = cancel, f.pos
	x.pool = r.driver.Open(x)
	r.live[x] = true
	go x.run(ctx, f.call)
	first, err := r.await(x)
	return x, first, err
}

func (r *runner) await(x *execution) (blackbox.Act, error) {
	for waited := tick; waited <= r.patience; waited += tick {
		r.timer.Reset(tick)
		select {
		case next := <-x.acts:
			if next.Ends {
				<-x.done
				delete(r.live, x)
			}
			return next, r.failure()
		case <-r.faulty:
			return blackbox.Act{}, r.failure()
		case <-r.timer.C:
			if waited == stall && len(r.live) > 1 { // a parked call may hold a mutex that this one wants
				r.solo = true
				r.abandonAll(x)
			}
		}
	}
	return blackbox.Act{}, fmt.Errorf("it has neither returned nor sent a statement for %v. It loops, sleeps, or waits for "+
		"something other than the database, such as another session or a full connection pool", r.patience)
}

func (r *runner) failure() error {
	if err := r.fault.Load(); err != nil {
		return *err
	}
	return nil
}

// abandonAll ends every call but one. Their statements fail from now on. Their contexts are cancelled only if that
// doesn't do, since a loop that retries on any error would then spin without ever reaching the driver.
func (r *runner) abandonAll(except *execution) {
	for x := range r.live {
		if x == except {
			continue
		}
		delete(r.live, x)
		x.abandoned.Store(true)
		close(x.answers)
		ended := r.awaitEnd(x)
		if !ended {
			x.cancel()
			x.pool.DB.Close()
			r.awaitEnd(x)
		}
	}
}

// awaitEnd gives a call a short while to end, and reports whether it has.
func (r *runner) awaitEnd(x *execution) bool {
	for range stall / tick {
		r.timer.Reset(tick)
		select {
		case <-x.done:
			return true
		case <-r.timer.C:
		}
	}
	return false
}

func (r *runner) close() {
	r.abandonAll(nil)
	r.timer.Stop()
}
