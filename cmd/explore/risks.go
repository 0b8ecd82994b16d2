package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/report"
)

// offerRisks makes a command look for risks, unless it is told not to.
func (s *searcher) offerRisks(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&s.risks, "risks", true, "also try other plans, other rows and one more session; --risks=false skips that")
}

// validateStrict refuses a --strict that could never fail.
func (s *searcher) validateStrict(strict bool) error {
	switch {
	case strict && !s.risks:
		return errors.New("--strict fails on a risk, and --risks=false looks for none; drop one of them")
	case strict && len(s.commands) > 0:
		return errors.New("--strict fails on a risk, and none are looked for with --exec; drop one of them")
	}
	return nil
}

// standingOf is what a check amounts to for the exit status.
func (c *checker) standingOf(checked *result.Check) report.Standing {
	if c.strict {
		return report.StrictStandingOf(checked)
	}
	return report.StandingOf(checked)
}
