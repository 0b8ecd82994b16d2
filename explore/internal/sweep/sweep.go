// Package sweep checks every small program at each isolation level, and without each of the five locking rules.
package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// Space says which programs are checked. The zero value is every pair of transactions of one or two statements.
type Space struct {
	Engine   string
	Sessions int // 2 or 3
	Size     int // the most statements in a transaction
	Shard    result.Shard
	Progress func(done, total int64)
}

const (
	defaultEngine = "mysql-5.7" // in mysql-8.0 the bug is already off
	maxSize       = 4
	progressEvery = 200 * time.Millisecond
)

var levels = []spec.Isolation{spec.ReadUncommitted, spec.ReadCommitted, spec.RepeatableRead, spec.Serializable}

// blank returns the result of a sweep that has checked nothing yet.
func blank(space Space) (*result.Sweep, error) {
	var named scenario.Settings
	if err := named.Apply("engine", cmp.Or(space.Engine, defaultEngine)); err != nil {
		return nil, err
	}
	r := &result.Sweep{Format: result.Format, Shard: space.Shard, SweepBound: result.SweepBound{
		Engine: named.Engine, Sessions: cmp.Or(space.Sessions, 2), Size: cmp.Or(space.Size, 2),
		Setup: slices.Clone(setup), Alphabet: slices.Clone(alphabet),
	}}
	switch {
	case r.Sessions < 2 || r.Sessions > 3:
		return nil, fmt.Errorf("a sweep has 2 or 3 sessions, not %d", r.Sessions)
	case r.Size < 1 || r.Size > maxSize:
		return nil, fmt.Errorf("a sweep's size is from 1 to %d statements, not %d", maxSize, r.Size)
	case r.Shard != result.Shard{} && (r.Shard.Index < 1 || r.Shard.Index > r.Shard.Total):
		return nil, fmt.Errorf("there is no shard %d/%d", r.Shard.Index, r.Shard.Total)
	}
	r.Programs = countPrograms(r.SweepBound, r.Shard)
	for _, level := range levels {
		row := result.SweepLevel{Isolation: level.String()}
		for _, name := range measures {
			row.Properties = append(row.Properties, result.Breakage{Name: name})
		}
		r.Levels = append(r.Levels, row)
	}
	profile, _ := spec.ProfileNamed(r.Engine)
	for _, rule := range spec.FiveRules() {
		row := result.SweepRule{Rule: rule.String(), AlreadyOff: !profile.Follows(rule)}
		if !row.AlreadyOff {
			for _, name := range measures {
				row.Properties = append(row.Properties, result.RuleEffect{Name: name})
			}
		}
		r.Rules = append(r.Rules, row)
	}
	return r, nil
}

// sweeper is the workers of one sweep.
type sweeper struct {
	variants []*variant // for each level, and then for each rule; nil for a rule that is already off
	options  check.Options
	progress func(done, total int64)
	cancel   context.CancelFunc

	mu       sync.Mutex // guards the rest
	result   *result.Sweep
	done     int64
	reported time.Time
	stopped  search.Stop
	err      error
	panicked string
}

// Run checks the programs of a space. A limit or the context's end gives a result that says it is incomplete.
// Of the options, Workers is how many programs are checked at once, and the limits apply to each search.
func Run(ctx context.Context, space Space, o check.Options) (*result.Sweep, error) {
	r, err := blank(space)
	if err != nil {
		return nil, err
	}
	s := &sweeper{
		result: r, progress: space.Progress, reported: time.Now(),
		options: check.Options{MaxStates: o.MaxStates, MaxMemory: o.MaxMemory, Unreduced: o.Unreduced, Workers: 1},
	}
	if s.variants, err = variantsOf(r); err != nil {
		return nil, err
	}
	s.checkAll(ctx, cmp.Or(o.Workers, runtime.GOMAXPROCS(0)))
	if s.panicked != "" {
		panic(s.panicked)
	}
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		s.stopped = search.Timeout
	} else if ctx.Err() != nil {
		s.stopped = search.Interrupt
	}
	if s.err != nil {
		return nil, s.err
	}
	noteStop(r, string(s.stopped))
	return r, nil
}

func noteStop(r *result.Sweep, reason string) {
	if r.Checked < r.Programs {
		r.Stopped = &result.Stop{Reason: reason, Covered: fmt.Sprintf(
			"%s of the %s programs were checked. The others are not counted, and may be smaller than those shown.",
			phrase.Grouped(r.Checked), phrase.Grouped(r.Programs))}
	}
}

func variantsOf(r *result.Sweep) ([]*variant, error) {
	variants, errs := make([]*variant, len(r.Levels)+len(r.Rules)), make([]error, len(r.Levels)+len(r.Rules))
	for i, level := range levels {
		variants[i], errs[i] = newVariant(r.Engine, level)
	}
	for i, rule := range spec.FiveRules() {
		if at := len(levels) + i; !r.Rules[i].AlreadyOff {
			variants[at], errs[at] = newVariant(r.Engine, spec.RepeatableRead, rule)
		}
	}
	return variants, errors.Join(errs...)
}

func (s *sweeper) checkAll(ctx context.Context, workers int) {
	ctx, s.cancel = context.WithCancel(ctx)
	defer s.cancel()
	queue := make(chan program)
	var running sync.WaitGroup
	for range max(1, workers) {
		running.Go(func() {
			for p := range queue {
				s.check(ctx, p)
			}
		})
	}
	for p := range programs(s.result.SweepBound, s.result.Shard) {
		if ctx.Err() != nil {
			break
		}
		queue <- p
	}
	close(queue)
	running.Wait()
}

// check counts a program only if it gets every verdict, so that all counts are about the same programs.
func (s *sweeper) check(ctx context.Context, p program) {
	defer s.rescue()
	var stopped search.Stop
	var err error
	broken := make([][]bool, len(s.variants))
	for i, v := range s.variants {
		if v != nil && stopped == "" && err == nil {
			broken[i], stopped, err = v.judge(ctx, p, s.options)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case err != nil:
		s.err = cmp.Or(s.err, fmt.Errorf("program %d: %w", p.number, err))
		s.cancel()
	case stopped != "":
		s.stopped = stopped
	default:
		s.count(p, broken)
	}
	s.done++
	if s.progress != nil && time.Since(s.reported) >= progressEvery {
		s.reported = time.Now()
		s.progress(s.done, s.result.Programs)
	}
}

// rescue hands a worker's panic to the caller's goroutine, where it can be reported.
func (s *sweeper) rescue() {
	if cause := recover(); cause != nil {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
		s.cancel()
	}
}

func (s *sweeper) count(p program, broken [][]bool) {
	s.result.Checked++
	for i, level := range s.result.Levels {
		for k, name := range measures {
			if broken[i][k] {
				s.variants[i].count(&level.Properties[k].ProgramCount, p, name)
			}
		}
	}
	with := slices.Index(levels, spec.RepeatableRead)
	for i, rule := range s.result.Rules {
		for k := range rule.Properties {
			switch effect, without := &rule.Properties[k], len(levels)+i; {
			case broken[without][k] && !broken[with][k]:
				s.variants[without].count(&effect.More, p, effect.Name)
			case broken[with][k] && !broken[without][k]:
				s.variants[with].count(&effect.Fewer, p, effect.Name)
			}
		}
	}
}
