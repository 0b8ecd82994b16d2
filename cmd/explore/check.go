package main

import (
	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

func (a *app) checkCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "check FILE...", Args: cobra.MinimumNArgs(1)}
	loader, searcher, _ := a.newLoader(cmd), a.newSearcher(cmd), formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		for _, file := range args {
			s, err := loader.load(file)
			if err != nil {
				return err
			}
			c, err := search(cmd.Context(), searcher, file, s, explore.Check)
			if err != nil {
				return err
			}
			a.warn(c.Warnings...)
			a.earn(map[result.Verdict]status{result.Violated: violation, result.Incomplete: incomplete}[c.Verdict])
			if err := report.JSON(a.stdout, c); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

func (a *app) runCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "run FILE", Args: cobra.ExactArgs(1)}
	loader, _ := a.newLoader(cmd), formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := loader.load(args[0])
		if err != nil {
			return err
		}
		r, err := explore.Run(s, explore.Options{})
		if err != nil {
			return err
		}
		a.warn(r.Warnings...)
		return report.JSON(a.stdout, r)
	}
	return cmd
}

func (a *app) outcomesCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "outcomes FILE", Args: cobra.ExactArgs(1)}
	loader, searcher, _ := a.newLoader(cmd), a.newSearcher(cmd), formatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		s, err := loader.load(args[0])
		if err != nil {
			return err
		}
		o, err := search(cmd.Context(), searcher, args[0], s, explore.Outcomes)
		if err != nil {
			return err
		}
		a.warn(o.Warnings...)
		if o.Stopped != nil {
			a.earn(incomplete)
		}
		return report.JSON(a.stdout, o)
	}
	return cmd
}
