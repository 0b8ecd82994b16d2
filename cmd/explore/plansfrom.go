package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/nextkey-go/nextkey/explore"
)

// fromEnvironment, as a DSN, stands for NEXTKEY_DSN. That keeps the password out of the process list.
const fromEnvironment = "env"

// plansSource is the flag --plans-from.
type plansSource struct {
	cmd *cobra.Command
	dsn string
}

func plansFromFlag(cmd *cobra.Command) *plansSource {
	p := &plansSource{cmd: cmd}
	cmd.Flags().StringVar(&p.dsn, "plans-from", "",
		"take each statement's plan from EXPLAIN on the database of this `DSN`, or with env on that of $NEXTKEY_DSN")
	completeFlag(cmd, "plans-from", cobra.NoFileCompletions)
	return p
}

func (p *plansSource) apply(s *explore.Scenario) (*explore.Scenario, error) {
	if !p.cmd.Flags().Changed("plans-from") {
		return s, nil
	}
	dsn := p.dsn
	if dsn == fromEnvironment {
		dsn = os.Getenv("NEXTKEY_DSN")
	}
	if dsn == "" { // as from a variable that is not set, which must not pass for a check with the real plans
		return nil, errors.New("--plans-from: the DSN is empty")
	}
	s, err := s.WithPlansFrom(p.cmd.Context(), dsn)
	if err != nil && !hasPlace(err) {
		err = fmt.Errorf("--plans-from: %w", err)
	}
	return s, err
}
