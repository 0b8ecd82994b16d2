package main

import "github.com/spf13/cobra"

// offerRisks makes a command look for risks, unless it is told not to.
func (s *searcher) offerRisks(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&s.risks, "risks", true, "also try other plans, other rows and one more session; --risks=false skips that")
}
