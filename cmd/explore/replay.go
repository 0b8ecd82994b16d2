package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/internal/report"
)

const replayHelp = `Replay plays a scenario or a counterexample on a real server, and prints what
the model predicted beside what the server did, with the first difference.

For a few rows a server often plans otherwise than for many. If it departs from
the prediction, replay plays the file again with hints for the plans assumed,
and prints them. No client can bring about a switch inside a statement: for such
a file, --race runs the sessions against each other and counts the failures.

The prediction is for the server's own version and settings. Replay works in a
scratch database named nextkey_replay_..., which it creates and drops, and it
holds back the server's purge while it runs. The account needs all privileges
on such databases, PROCESS, and on MySQL 8 SELECT on performance_schema. To keep
its password out of the process list, give the DSN in NEXTKEY_DSN. For TLS, add
?ssl-mode=REQUIRED to it, or ?ssl-mode=VERIFY_IDENTITY&ssl-ca=FILE.

Exit status: 0 they agree, 1 they differ, 2 bad input or no server,
3 interrupted, or the failure never came in --race.`

const defaultRaceTime = 5 * time.Second

func (a *app) replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay FILE --dsn DSN",
		Short: "Play the file on a real server, beside the model's prediction",
		Long:  replayHelp,
		Example: `  explore replay deadlock.sql --dsn 'root@unix(/run/mysqld/mysqld.sock)/'
  explore replay findings/token.deadlock-free.sql --race --race-time 30s
  NEXTKEY_DSN='app:secret@tcp(db:3306)/' explore replay corpus:lost-update`,
		Args: fileArguments(false),
	}
	var options explore.ReplayOptions
	cmd.Flags().StringVar(&options.DSN, "dsn", "",
		"the server's `address`, as user:password@tcp(host:port)/ or a mysql:// URL (default $NEXTKEY_DSN)")
	completeFlag(cmd, "dsn", cobra.NoFileCompletions)
	cmd.Flags().BoolVar(&options.AllowOutside, "allow-outside", false,
		"let statements reach outside the scratch database: other schemas, global settings, files, the global read lock")
	hints := cmd.Flags().Bool("hints", true, "ask for the plans assumed where the server departs; --hints=false plays the file once, as written")
	race := cmd.Flags().Bool("race", false, "also run the sessions against each other, and count how often the file's failure comes")
	raceTime := duration(defaultRaceTime)
	cmd.Flags().Var(&raceTime, "race-time", "how much `time` --race takes")
	completeFlag(cmd, "race-time", cobra.NoFileCompletions)
	loader, format := a.newLoader(cmd), formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		options.DSN = cmp.Or(options.DSN, os.Getenv("NEXTKEY_DSN"))
		if options.DSN == "" {
			return usageError(cmd, errors.New("replay needs a server: give --dsn or set NEXTKEY_DSN"))
		}
		s, err := loader.load(args[0])
		if err != nil {
			return err
		}
		options.Engine = cmd.Flag("engine").Value.String()
		options.AsWritten = !*hints
		if *race || cmd.Flags().Changed("race-time") {
			options.Race = cmp.Or(time.Duration(raceTime), defaultRaceTime)
		}
		return a.replay(cmd.Context(), s, options, format)
	}
	return cmd
}

func (a *app) replay(ctx context.Context, s *explore.Scenario, options explore.ReplayOptions, format *format) error {
	r, err := explore.Replay(ctx, s, options)
	if errors.Is(err, explore.ErrOutside) {
		return fmt.Errorf("%w; --allow-outside sends it all the same", err)
	}
	if err != nil && ctx.Err() != nil {
		a.warn("interrupted: " + err.Error())
		a.earn(incomplete)
		return nil
	}
	if err != nil {
		return err
	}
	a.warn(report.ReplayWarnings(r)...)
	if !r.Agrees {
		a.earn(violation)
	}
	if r.Race != nil && r.Race.Free.Failures+r.Race.Queued.Failures == 0 {
		a.earn(incomplete)
	}
	if format.name == "json" {
		return report.JSON(a.stdout, r)
	}
	return a.print(report.Replay(r, a.style()))
}
