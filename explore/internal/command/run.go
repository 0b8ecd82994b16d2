package command

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/wire"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/source"
)

// run is a process and its server. The channels and atomics lead from the connections' goroutines; all else is the search's.
type run struct {
	runner  *runner
	name    string
	process *process
	server  *wire.Server
	started time.Time

	firstAsked, lastAsked atomic.Pointer[time.Time] // when it sent the search a request

	requests chan *request
	gone     chan struct{} // closed once the process has exited and all that it sent is answered
	over     chan struct{} // closed when the run is ended

	ended   bool
	pending []*request // in the order in which they came
	lanes   lanes
	current *request
	queue   []blackbox.Act // what is left to send for the current request, which is the last
	sent    int
}

func (r *runner) launch(line string) (*run, error) {
	x := &run{runner: r, started: time.Now(), requests: make(chan *request), gone: make(chan struct{}), over: make(chan struct{})}
	var err error
	if x.server, err = wire.Listen(r.base, x.connect); err != nil {
		return nil, err
	}
	if x.process, err = start(line, x.server.Environment(), r.reaper); err != nil {
		x.server.Close()
		return nil, fmt.Errorf("it cannot be run: %w", err)
	}
	go func() {
		x.process.wait()
		x.server.Drain()
		close(x.gone)
	}()
	return x, nil
}

// Started implements blackbox.Run.
func (x *run) Started() time.Time { return x.started }

// A run that has waited long may have met a timeout of its own, and is not used again. One that is slow to start
// may wait longer, or else two such would take turns to outwait each other.
const (
	shortestWait = 4 * time.Second
	waitInStarts = 8
)

// Waits implements blackbox.Run.
func (x *run) Waits() bool {
	if x.ended || x.process.exited.Load() {
		return false
	}
	last := x.lastAsked.Load()
	return last == nil || time.Since(*last) < max(shortestWait, waitInStarts*x.firstAsked.Load().Sub(x.started))
}

func (x *run) noteRequest() {
	now := time.Now()
	x.firstAsked.CompareAndSwap(nil, &now)
	x.lastAsked.Store(&now)
}

// Answer implements blackbox.Run.
func (x *run) Answer(a *blackbox.Answer, expected blackbox.Expected) (blackbox.Act, error) {
	if len(x.queue) == 0 {
		if err := x.checkOverlap(expected == nil); err != nil {
			return blackbox.Act{}, err
		}
		x.current.from.lane.open, x.current.from.lane.manual = a.Open, a.Manual
		x.current.answer <- a
	}
	return x.next(expected)
}

var errMigrates = errors.New("the commands both ask about the tables and change them, as a migration does, and that is not modelled. " +
	"Give the tables in the set-up")

func (x *run) next(expected blackbox.Expected) (act blackbox.Act, err error) {
	if len(x.queue) == 0 {
		if x.current, err = x.await(expected); err != nil {
			return act, err
		}
		x.runner.defined = x.runner.defined || x.current != nil && x.current.defines
		if x.runner.defined && x.runner.described.Load() {
			return act, errMigrates
		}
		if x.current == nil {
			return x.exit()
		}
		if x.queue, err = x.lanes.route(x.current); err != nil {
			return act, err
		}
	}
	act, x.queue = x.queue[0], x.queue[1:]
	x.sent++
	act.Text.Pos = source.Pos{File: x.name, Line: x.sent, Column: 1}
	return act, nil
}

const (
	tick = 100 * time.Millisecond
	// reorderWait is how long to wait for a statement that an earlier run sent first, of two that it sent at once.
	reorderWait = 20 * tick
)

// await returns the next request, or nil once the process has exited. It counts its wait in ticks,
// so that a machine that is suspended does not make a process seem stuck.
func (x *run) await(expected blackbox.Expected) (*request, error) {
	r, ticker := x.runner, time.NewTicker(tick)
	defer ticker.Stop()
	var waited, passedOver time.Duration
	for waited < r.exec.Patience {
		at := slices.IndexFunc(x.pending, func(q *request) bool { return expected == nil || expected(q.sql) || x.lanes.prefaces(q, expected) })
		if at < 0 && len(x.pending) > 0 && passedOver >= reorderWait {
			at = 0
		}
		if at >= 0 {
			q := x.pending[at]
			x.pending = slices.Delete(x.pending, at, at+1)
			return q, nil
		}
		select {
		case q := <-x.requests:
			x.pending = append(x.pending, q)
		case <-x.gone:
			return nil, nil
		case <-r.ctx.Done():
			if err := limit.Err(r.ctx); !errors.Is(err, limit.Timeout) || x.server.LoggedIn() || r.starts[x.process.line] > 0 {
				return nil, err
			}
			return nil, x.unconnected("has not connected within the time limit")
		case <-ticker.C:
			if len(x.pending) > 0 {
				passedOver += tick
			} else {
				waited += tick
			}
			r.report()
		}
	}
	if !x.server.LoggedIn() {
		return nil, x.unconnected(fmt.Sprintf("has not connected in %v", r.exec.Patience))
	}
	return nil, fmt.Errorf("it has neither exited nor used a table for %v. It loops, sleeps, serves requests, or waits for "+
		"something other than the database. A command must do one piece of work and exit; --patience gives it longer%s", r.exec.Patience, blackbox.Quote(x.process.output.String()))
}

func (r *runner) report() {
	if r.exec.Progress != nil {
		r.exec.Progress(r.runs)
	}
}

// The statuses with which sh says that it could not run a command.
const (
	notExecutable = 126
	notFound      = 127
)

func (x *run) exit() (blackbox.Act, error) {
	x.runner.end(x)
	x.runner.report()
	act, status := blackbox.Act{Ends: true, Output: x.process.output.String()}, x.process.status
	switch {
	case x.server.LoggedIn():
	case status == notFound || status == notExecutable:
		return act, fmt.Errorf("it cannot be run: the shell exits with status %d%s", status, blackbox.Quote(act.Output))
	default:
		return act, x.unconnected(fmt.Sprintf("exits with status %d and has never connected", status))
	}
	if status != 0 {
		act.Err = blackbox.ExitStatus(status)
	}
	return act, nil
}

func (x *run) unconnected(what string) error {
	output := blackbox.Quote(x.process.output.String())
	if x.server.Connected() {
		return fmt.Errorf("it reaches the model's server but does not log in. It must take MYSQL_USER and MYSQL_PWD, "+
			"or DATABASE_URL, from its environment, and must not require TLS%s", output)
	}
	return fmt.Errorf("it %s to the model's server. It may have reached a real database, so it is not run again. It must take "+
		"MYSQL_HOST, MYSQL_TCP_PORT, MYSQL_USER and MYSQL_PWD, or DATABASE_URL, from its environment%s", what, output)
}
