package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

const sweepHelp = `Sweep checks every pair or triple of transactions up to a size, over a built-in
table and a small set of statements. It counts the programs that break each
property at each isolation level, and shows what each of the five locking rules
buys: what changes at REPEATABLE READ when it is switched off.

To use several machines, give each a --shard and --format json, and then join
their output with --merge. A FILE may hold several parts; - is standard input.

Exit status: 0 the counts are whole, 2 bad input, 3 a limit stopped the sweep.`

// sweeper is the sweep command.
type sweeper struct {
	*app
	engine                             *directiveFlag
	sessions, size, maxStates, workers count
	maxMemory                          size
	timeout                            duration
	shard                              shard
	reduce, merge                      bool
}

func (a *app) sweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep [--merge FILE...]",
		Short: "Check every small program, at each level and without each rule",
		Long:  sweepHelp,
		Example: `  explore sweep
  explore sweep --sessions 3 --size 1 --engine mariadb-10.11
  explore sweep --size 3 --shard 1/8 --format json > part-1.json
  explore sweep --merge part-*.json`,
	}
	s := &sweeper{app: a}
	s.addFlags(cmd)
	format := formatFlag(cmd)
	cmd.Args = s.checkArguments
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		swept, err := s.run(cmd.Context(), files)
		if err != nil {
			return err
		}
		if swept.Stopped != nil {
			a.earn(incomplete)
		}
		if format.name == "json" {
			return report.JSON(a.stdout, swept)
		}
		return a.print(report.Sweep(swept, a.style()))
	}
	return cmd
}

func (s *sweeper) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	s.engine = flagNamed(directiveFlags(), "engine")
	flags.Var(s.engine, "engine", "the server's `name`: mysql-5.7 (default, since it has all five rules), mysql-8.0 or mariadb-10.11")
	flags.Var(&s.sessions, "sessions", "run `N` transactions together: 2 (default) or 3")
	flags.Var(&s.size, "size", "put up to `N` statements in a transaction: 1 to 4 (default 2)")
	flags.Var(&s.shard, "shard", "check only part `I/N` of the programs")
	flags.BoolVar(&s.merge, "merge", false, "join the JSON of all the shards, and check nothing")
	flags.Var(&s.timeout, "timeout", "give up after this `time`, such as 30s")
	flags.Var(&s.maxStates, "max-states", "give up on a program after `N` states")
	flags.Var(&s.maxMemory, "max-memory", "give up on a program at this `size` (default half the machine's)")
	flags.Var(&s.workers, "workers", "check `N` programs at once (default one a core)")
	flags.BoolVar(&s.reduce, "reduce", true, "skip equivalent schedules; --reduce=false explores them all")
	completeFlag(cmd, "engine", s.engine.complete)
	for _, name := range []string{"sessions", "size", "shard", "timeout", "max-states", "max-memory", "workers"} {
		completeFlag(cmd, name, cobra.NoFileCompletions)
	}
}

func (s *sweeper) checkArguments(cmd *cobra.Command, files []string) (err error) {
	switch {
	case !s.merge && len(files) > 0:
		err = errors.New("sweep makes its own programs, and takes files only with --merge")
	case s.merge && len(files) == 0:
		err = errors.New("--merge needs the shards' JSON files")
	case s.merge:
		cmd.Flags().Visit(func(f *pflag.Flag) {
			if f.Name != "merge" && f.Name != "format" {
				err = fmt.Errorf("--merge only joins what was checked, so it takes no --%s", f.Name)
			}
		})
	}
	if err != nil {
		return usageError(cmd, err)
	}
	return nil
}

func (s *sweeper) run(ctx context.Context, files []string) (*result.Sweep, error) {
	if s.merge {
		return s.mergeFiles(files)
	}
	ctx, cancel := s.timeout.bound(ctx)
	defer cancel()
	space := explore.Space{
		Engine: s.engine.String(), Sessions: int(s.sessions), Size: int(s.size), Shard: result.Shard{Index: s.shard.index, Total: s.shard.total},
	}
	if line := newProgressLine(s.stderr); line != nil {
		space.Progress = func(done, total int64) {
			line.draw(report.SweepProgress(done, total, time.Since(line.start), line.columns))
		}
		defer line.erase()
	}
	return explore.Sweep(ctx, space, explore.Options{
		MaxStates: int64(s.maxStates), MaxMemory: int64(s.maxMemory), Workers: int(min(s.workers, maxWorkers)), Unreduced: !s.reduce,
	})
}

func (s *sweeper) mergeFiles(files []string) (*result.Sweep, error) {
	var parts []*result.Sweep
	for _, file := range files {
		data, err := s.read(file)
		if err != nil {
			return nil, err
		}
		more, err := readSweeps(data)
		if err != nil {
			return nil, placed(file, fmt.Errorf("this is not the output of sweep --format json: %w", err))
		}
		parts = append(parts, more...)
	}
	return explore.MergeSweeps(parts)
}

// readSweeps reads one JSON object or more.
func readSweeps(data []byte) (parts []*result.Sweep, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	for {
		part := new(result.Sweep)
		err := decoder.Decode(part)
		switch {
		case errors.Is(err, io.EOF) && len(parts) > 0:
			return parts, nil
		case errors.Is(err, io.EOF):
			return nil, errors.New("it is empty")
		case err != nil:
			return nil, err
		case len(part.Levels) == 0:
			return nil, errors.New(`it has no "levels"`)
		}
		parts = append(parts, part)
	}
}
