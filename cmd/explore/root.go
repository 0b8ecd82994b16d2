package main

import (
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

const rootHelp = `Explore checks MySQL transactions. Give it a SQL file with a schema, some rows
and a few sessions. It runs them on a model of InnoDB's locks and MVCC through
every interleaving, and prints the smallest schedule that goes wrong.

A scenario is a SQL file:

  CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
  INSERT INTO account VALUES (1, 100);

  -- session payer x2
  BEGIN;
  SELECT balance INTO @b FROM account WHERE id = 1;
  UPDATE account SET balance = @b - 10 WHERE id = 1;
  COMMIT;

FILE is a path, - for standard input, or corpus:NAME for a built-in scenario.

Exit status: 0 all holds, 1 a violation, 2 bad input, 3 incomplete.`

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "explore",
		Short: "A model checker for MySQL transactions",
		Long:  rootHelp,
		Example: `  explore check corpus:lost-update
  explore compare corpus:binlog
  explore run --locks transfer.sql`,
		Version:       version(),
		Args:          noCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		a.checkCommand(), a.fixCommand(), a.runCommand(), a.diagnoseCommand(), a.outcomesCommand(),
		a.replayCommand(), a.compareCommand(), a.sweepCommand(), a.corpusCommand(),
	)
	root.SetUsageTemplate(strings.NewReplacer(
		".FlagUsages ", ".FlagUsagesWrapped 80 ", "{{if .Runnable}}", "{{if not .HasAvailableSubCommands}}",
	).Replace(root.UsageTemplate()))
	tightenBuiltIns(root)
	return root
}

// version is the module's version, which the go command derives from the checkout when it builds one.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
