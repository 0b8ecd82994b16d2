package explore

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/fix"
	"github.com/nextkey-go/nextkey/explore/result"
)

// Fix looks for up to three edits of a violated scenario's file, after which every property holds in every
// interleaving and the serial runs return and store what they did. The limits of the options apply to each
// edited scenario, and the context's deadline to the whole search.
func Fix(ctx context.Context, s *Scenario, o Options) (*result.Repair, error) {
	if s.exec != nil {
		return nil, errCommands
	}
	return fix.Scenario(ctx, s.file, check.Options(o))
}
