package main

import (
	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/report/html"
)

const runHelp = `Run plays a scenario in the file's order, and shows what each statement returns
or waits for. It always sends the first unsent statement whose session is not
waiting. It also plays the traces and counterexamples that check writes.

Exit status: 0 it ran, even if the schedule violates a property; 2 bad input;
3 Ctrl-C or the memory limit stopped it.`

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run FILE",
		Short: "Play the file's order, showing results, waits and locks",
		Long:  runHelp,
		Example: `  explore run --locks corpus:binlog
  explore run bug-report.sql --engine mysql-5.7 --isolation rc`,
		Args: fileArguments(false),
	}
	loader, format := a.newLoader(cmd), formatFlag(cmd, "html")
	locks := cmd.Flags().Bool("locks", false, "show the lock table after each step that changes it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := loader.load(args[0])
		if err != nil {
			return err
		}
		run, err := explore.RunContext(cmd.Context(), s, explore.Options{Scenes: format.name == "html"})
		if err != nil {
			return err
		}
		a.warn(run.Warnings...)
		switch format.name {
		case "json":
			return report.JSON(a.stdout, run)
		case "html":
			return html.Run(a.stdout, run)
		}
		return a.print(report.Run(run, a.style(), *locks))
	}
	return cmd
}
