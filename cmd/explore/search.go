package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/internal/collector"
	"github.com/nextkey-go/nextkey/internal/phrase"
	"github.com/nextkey-go/nextkey/internal/report"
)

const maxWorkers = 1024

// searcher holds the flags that bound and steer a search.
type searcher struct {
	app                        *app
	timeout                    duration
	maxMemory                  size
	maxStates, workers, random count
	seed                       uint64
	reduce                     bool
	risks                      bool
	commands                   []string // of --exec
	patience                   duration
	scenes                     bool // the report draws the server after each step
}

func (a *app) newSearcher(cmd *cobra.Command) *searcher {
	s := &searcher{app: a}
	flags := cmd.Flags()
	flags.Var(&s.timeout, "timeout", "give up on a file after this `time`, such as 30s")
	flags.Var(&s.maxStates, "max-states", "give up after `N` states")
	flags.Var(&s.maxMemory, "max-memory", "give up at this `size`, such as 2GiB (default half the machine's or the container's, and at most GOMEMLIMIT)")
	flags.Var(&s.workers, "workers", "search on `N` threads (default one a core)")
	flags.BoolVar(&s.reduce, "reduce", true, "skip equivalent schedules; --reduce=false explores them all")
	flags.Var(&s.random, "random", "try `N` random schedules in place of all; this never shows that a property holds")
	flags.Uint64Var(&s.seed, "seed", 1, "the seed `N` of --random")
	for _, name := range []string{"timeout", "max-states", "max-memory", "workers", "random", "seed"} {
		completeFlag(cmd, name, cobra.NoFileCompletions)
	}
	return s
}

// execFlag lets a command take programs as sessions.
func (s *searcher) execFlag(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar(&s.commands, "exec", nil, "run this shell `command` as a session, on the model's own server; once for each")
	cmd.Flags().Var(&s.patience, "patience", "the `time` that a command may take to use a table or to exit (default 30s)")
	completeFlag(cmd, "exec", cobra.NoFileCompletions)
	completeFlag(cmd, "patience", cobra.NoFileCompletions)
}

// search runs one of the library's searches within the flags' bounds, with a progress line under the label.
func search[R any](ctx context.Context, s *searcher, label string, scenario *explore.Scenario,
	work func(context.Context, *explore.Scenario, explore.Options) (R, error),
) (R, error) {
	ctx, cancel := s.timeout.bound(ctx)
	defer cancel()
	if s.maxMemory > 0 {
		collector.Limit(int64(s.maxMemory))
	}
	options := explore.Options{
		MaxStates: int64(s.maxStates), MaxMemory: int64(s.maxMemory), Workers: int(min(s.workers, maxWorkers)),
		Unreduced: !s.reduce, RandomRuns: int64(s.random), Seed: s.seed, Risks: s.risks, Scenes: s.scenes,
	}
	exec := explore.Exec{Commands: s.commands, Patience: time.Duration(s.patience)}
	if line := newProgressLine(s.app.stderr); line != nil {
		var reached int64
		var done float64
		shown := label
		options.Estimate = func(share float64) { done = share }
		options.Progress = func(states int64) {
			reached = states
			line.draw(report.Progress(shown, states, done, time.Since(line.start), line.columns))
		}
		exec.Progress = func(runs int) {
			shown = phrase.Counted(runs, "run") + " of the commands, " + label
			options.Progress(reached)
		}
		defer line.erase()
	}
	if len(s.commands) > 0 {
		scenario = scenario.WithExec(exec)
	}
	return work(ctx, scenario, options)
}
