package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
	"github.com/nextkey-go/nextkey/internal/report/html"
)

const compareHelp = `Compare checks a scenario at READ COMMITTED and at REPEATABLE READ, or at the
levels and on the engines that you list. It shows the verdicts side by side, the
outcomes that only some sides have, the locks that each statement takes, and
what follows from it all.

For a workload (-- clients: and -- template:), it finds the largest sets of
templates that are safe at each level, and the weakest safe level of each
template. It then compares SERIALIZABLE too.

Exit status: 0 it ran, whatever the verdicts; 2 bad input; 3 a limit stopped
one of the searches.`

func (a *app) compareCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "compare FILE",
		Short: "Set isolation levels or engines side by side",
		Long:  compareHelp,
		Example: `  explore compare corpus:binlog
  explore compare corpus:binlog --format html > report.html
  explore compare corpus:smallbank
  explore compare booking.sql --isolation rc,rr,serializable
  explore compare booking.sql --engine mysql-5.7,mysql-8.0`,
		Args: fileArguments(false),
	}
	loader, searcher, format := a.newLoader(cmd), a.newSearcher(cmd), formatFlag(cmd, "html")
	searcher.offerRisks(cmd)
	searcher.execFlag(cmd)
	engines := loader.withhold(cmd, "engine", "a `list` of mysql-8.0, mysql-5.7 and mariadb-10.11")
	levels := loader.withhold(cmd, "isolation", "a `list` of ru, rc, rr and serializable (default rc,rr for one engine)")
	compare := func(ctx context.Context, s *explore.Scenario, o explore.Options) (*result.Comparison, error) {
		return explore.Compare(ctx, s, explore.Variants{Isolations: levels.values, Engines: engines.values}, o)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := loader.load(args[0])
		if err != nil {
			return err
		}
		searcher.scenes = format.name == "html"
		comparison, err := search(cmd.Context(), searcher, nameOf(args[0]), s, compare)
		if err != nil {
			return err
		}
		a.warn(comparison.Warnings...)
		if !comparison.Complete() {
			a.earn(incomplete)
		}
		switch format.name {
		case "json":
			return report.JSON(a.stdout, comparison)
		case "html":
			return html.Comparison(a.stdout, comparison)
		}
		return a.print(report.Comparison(comparison, a.style()))
	}
	return cmd
}
