package command

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/world"
)

// maxParked bounds the processes that wait for an answer, and so their memory.
const maxParked = 16

// runner starts and ends the runs of one variant. Most of a run is its start, which needs no answer. So while the
// search drives one run, the other cores start the next ones: the spares.
type runner struct {
	*Explorer
	ctx     context.Context
	base    *world.Base
	workers int

	parked   []*run
	spares   map[string][]*run // by command, the oldest first
	starts   map[string]int    // how often each command has connected
	ending   sync.WaitGroup
	warnings []string

	described atomic.Bool // some run has been told of the set-up's tables, outside the search
	defined   bool        // some run has changed them
}

// program is a command as a blackbox.Program.
type program struct {
	runner     *runner
	name, line string
}

// Start implements blackbox.Program.
func (p program) Start(notBefore time.Time, expected blackbox.Expected) (blackbox.Run, blackbox.Act, error) {
	r := p.runner
	x, err := r.take(p.line, notBefore)
	if err != nil {
		return nil, blackbox.Act{}, err
	}
	x.name = p.name
	r.runs++
	r.park(x)
	if err := r.stock(p.line); err != nil {
		return nil, blackbox.Act{}, err
	}
	first, err := x.next(expected)
	r.starts[p.line]++
	return x, first, err
}

// take returns the oldest spare that will do, or else a new run.
func (r *runner) take(line string, notBefore time.Time) (*run, error) {
	r.spares[line] = slices.DeleteFunc(r.spares[line], func(x *run) bool {
		stale := !x.Waits()
		if stale {
			r.end(x)
		}
		return stale
	})
	if i := slices.IndexFunc(r.spares[line], func(x *run) bool { return !x.started.Before(notBefore) }); i >= 0 {
		x := r.spares[line][i]
		r.spares[line] = slices.Delete(r.spares[line], i, i+1)
		return x, nil
	}
	select {
	case <-time.After(time.Until(notBefore)):
	case <-r.ctx.Done():
	}
	if err := limit.Err(r.ctx); err != nil {
		return nil, err
	}
	return r.launch(line)
}

// stock starts spares, more of them as a command proves to be needed often. It starts none before the command has
// connected once, since one that does not may be using a real database.
func (r *runner) stock(line string) error {
	if r.starts[line] == 0 {
		return nil
	}
	commands := len(slices.Compact(slices.Sorted(slices.Values(r.exec.Commands))))
	share := (r.workers - 1 + commands - 1) / commands
	for len(r.spares[line]) < min(share, r.starts[line]+1, maxParked) {
		x, err := r.launch(line)
		if err != nil {
			return err
		}
		r.spares[line] = append(r.spares[line], x)
	}
	return nil
}

func (r *runner) park(x *run) {
	r.parked = slices.DeleteFunc(r.parked, func(other *run) bool { return other.ended })
	if len(r.parked) == maxParked {
		r.end(r.parked[0])
	}
	r.parked = append(r.parked, x)
}

// end kills a run's processes, and does not wait for them.
func (r *runner) end(x *run) {
	if !x.ended {
		x.ended = true
		x.process.kill()
		close(x.over)
		r.ending.Go(func() {
			x.server.Close()
			<-x.gone
		})
	}
}

func (r *runner) endAll() {
	for _, x := range r.parked {
		r.end(x)
	}
	for _, spares := range r.spares {
		for _, x := range spares {
			r.end(x)
		}
	}
	r.parked = nil
	clear(r.spares)
	r.ending.Wait()
}

func (r *runner) warn(warning string) {
	if !slices.Contains(r.warnings, warning) {
		r.warnings = append(r.warnings, warning)
	}
}
