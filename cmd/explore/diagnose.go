package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/report/html"
)

const diagnoseHelp = `Diagnose reads a deadlock as a server reports it, and says who held and awaited
which record or gap. With the schema, it then searches for the fewest earlier
statements that lead to the same waits, and prints that schedule. What the log
does not show is a guess, and is labelled as one.

LOG is the output of SHOW ENGINE INNODB STATUS, its section LATEST DETECTED
DEADLOCK or an error log, of at most 16 MiB; - is standard input. Of several
deadlocks, the last is taken. Nothing in it is run outside the model.

Exit status: 0 explained, 2 bad input, 3 decoded but not reproduced.`

// diagnoseTimeout is well beyond what the usual budget of states takes. It ends a logged statement that has no end.
const diagnoseTimeout = duration(15 * time.Second)

// diagnoser is the diagnose command.
type diagnoser struct {
	*app
	schema, with, save string
	facts              []*directiveFlag
	timeout            duration
	maxStates          count
	format             *format
}

func (a *app) diagnoseCommand() *cobra.Command {
	d := &diagnoser{app: a}
	cmd := &cobra.Command{
		Use:   "diagnose LOG",
		Short: "Go from a server's deadlock log to a schedule that reproduces it",
		Long:  diagnoseHelp,
		Example: `  explore diagnose deadlock.txt --schema schema.sql --save findings
  explore diagnose error.log --schema schema.sql --with transactions.sql
  mysql -e 'SHOW ENGINE INNODB STATUS' | explore diagnose -`,
		Args: d.checkArguments,
		RunE: func(cmd *cobra.Command, args []string) error { return d.diagnose(cmd.Context(), args[0]) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&d.schema, "schema", "", "a `file` that defines the tables, such as a dump or the output of SHOW CREATE TABLE")
	flags.StringVar(&d.with, "with", "", "a scenario `file` whose sessions are the application's own transactions")
	usages := map[string]string{
		"engine":    "the server's `name`, in place of the one that the log's format suggests",
		"isolation": "the transactions' `level`, if you know it (default: try each)",
		"set":       "a server setting, as `name=value`",
	}
	for _, f := range directiveFlags() {
		if usage, applies := usages[f.name]; applies {
			d.facts = append(d.facts, f)
			flags.Var(f, f.name, usage)
			completeFlag(cmd, f.name, f.complete)
		}
	}
	flags.Var(&d.timeout, "timeout", "give up after this `time`, such as 1m (default 15s, or none with --max-states)")
	flags.Var(&d.maxStates, "max-states", "give up after `N` states (default 3000000)")
	d.format = formatFlag(cmd, "html")
	flags.StringVar(&d.save, "save", "", "write each explanation into this `directory`, as a scenario")
	completeFlag(cmd, "timeout", cobra.NoFileCompletions)
	completeFlag(cmd, "max-states", cobra.NoFileCompletions)
	completeFlag(cmd, "save", cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs))
	return cmd
}

func (d *diagnoser) checkArguments(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return usageError(cmd, errors.New("diagnose needs a log: a file with the output of SHOW ENGINE INNODB STATUS, or -"))
	case len(args) > 1:
		return usageError(cmd, fmt.Errorf("diagnose takes one log, not %d; the tables go after --schema", len(args)))
	}
	return stdinOnce(cmd, []string{args[0], d.schema, d.with})
}

func (d *diagnoser) diagnose(ctx context.Context, file string) error {
	log, err := d.load(file)
	if err != nil {
		return err
	}
	diagnosis, err := d.search(ctx, nameOf(file), log)
	if err != nil {
		return err
	}
	if len(diagnosis.Explanations) == 0 {
		d.earn(incomplete)
	}
	saved, err := d.saveAll(diagnosis)
	if err != nil {
		d.fail(fmt.Errorf("--save: %w", err))
	}
	switch d.format.name {
	case "json":
		return report.JSON(d.stdout, diagnosis)
	case "html":
		return html.Diagnosis(d.stdout, diagnosis)
	}
	return d.print(report.Diagnosis(diagnosis, d.style(), saved))
}

func (d *diagnoser) load(file string) (*explore.Log, error) {
	log, err := readAs(d.app, file, explore.ParseLog)
	if err != nil {
		return nil, err
	}
	log, err = applyFlags(log, d.facts)
	if err != nil {
		return nil, err
	}
	if d.with != "" {
		application, err := readAs(d.app, d.with, explore.Parse)
		if err != nil {
			return nil, err
		}
		log = log.WithApplication(application)
	}
	if d.schema == "" {
		return log, nil
	}
	return readAs(d.app, d.schema, log.WithSchema)
}

func (d *diagnoser) search(ctx context.Context, label string, log *explore.Log) (*result.Diagnosis, error) {
	if d.timeout == 0 && d.maxStates == 0 {
		d.timeout = diagnoseTimeout
	}
	ctx, cancel := d.timeout.bound(ctx)
	defer cancel()
	options := explore.Options{MaxStates: int64(d.maxStates), Scenes: d.format.name == "html"}
	if line := newProgressLine(d.stderr); line != nil {
		options.Progress = func(states int64) { line.draw(report.Progress(label, states, 0, time.Since(line.start), line.columns)) }
		defer line.erase()
	}
	return explore.Diagnose(ctx, log, options)
}

// saveAll writes the explanations, and returns the first one's path as a shell's word.
func (d *diagnoser) saveAll(diagnosis *result.Diagnosis) (first string, err error) {
	if d.save == "" || len(diagnosis.Explanations) == 0 {
		return "", nil
	}
	if err := os.MkdirAll(d.save, 0o777); err != nil {
		return "", err
	}
	for i, e := range diagnosis.Explanations {
		path := filepath.Join(d.save, fmt.Sprintf("%s.explanation-%d.sql", stem(diagnosis.File, ""), i+1))
		if sameFile(path, d.with) || sameFile(path, d.schema) {
			return first, fmt.Errorf("%s is an input, and stays as it is", path)
		}
		if err := os.WriteFile(path, []byte(e.Scenario), 0o666); err != nil {
			return first, err
		}
		if i == 0 {
			first = shellWord(path)
		}
	}
	return first, nil
}
