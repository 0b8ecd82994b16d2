package live_test

import (
	"context"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/live"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

func init() {
	live.ModelOutcomes = func(ctx context.Context, s *scenario.Scenario, maxStates int64) (*result.Outcomes, error) {
		parsed, err := explore.Parse(s.Name, []byte(s.String()))
		if err != nil {
			return nil, err
		}
		return explore.Outcomes(ctx, parsed, explore.Options{MaxStates: maxStates})
	}
}
