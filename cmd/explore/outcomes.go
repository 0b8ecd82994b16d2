package main

import (
	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/internal/report"
)

const outcomesHelp = `Outcomes lists the distinct ways in which a scenario can end, over all its
interleavings: what each statement returned, and the rows that were committed.

Exit status: 0 the list is whole, 2 bad input, 3 a limit stopped the search.`

func (a *app) outcomesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "outcomes FILE",
		Short: "List the distinct outcomes of all interleavings",
		Long:  outcomesHelp,
		Example: `  explore outcomes corpus:lost-update
  explore outcomes booking.sql --grain statement --format json`,
		Args: fileArguments(false),
	}
	loader, searcher, format := a.newLoader(cmd), a.newSearcher(cmd), formatFlag(cmd)
	searcher.execFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := loader.load(args[0])
		if err != nil {
			return err
		}
		outcomes, err := search(cmd.Context(), searcher, nameOf(args[0]), s, explore.Outcomes)
		if err != nil {
			return err
		}
		a.warn(outcomes.Warnings...)
		if outcomes.Stopped != nil {
			a.earn(incomplete)
		}
		if format.name == "json" {
			return report.JSON(a.stdout, outcomes)
		}
		return a.print(report.Outcomes(outcomes, a.style()))
	}
	return cmd
}
