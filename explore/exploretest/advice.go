package exploretest

import (
	"context"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/fix"
	"github.com/nextkey-go/nextkey/explore/internal/gocode"
	"github.com/nextkey-go/nextkey/internal/report"
)

// The bounds on the search for a fix, which only adds to the message of a test that has failed already.
const (
	adviceTime   = 5 * time.Second
	adviceStates = 50_000
)

// advice returns the best fix for a violation that fails a test, or "".
func advice(ctx context.Context, found *gocode.Report) string {
	if found.Sent == nil || report.StandingOf(found.Check) != report.Failed {
		return ""
	}
	ctx, cancel := context.WithTimeout(ctx, adviceTime)
	defer cancel()
	repair, err := fix.Sent(ctx, found.Sent, found.Properties, check.Options{MaxStates: adviceStates})
	if err != nil || len(repair.Fixes) == 0 {
		return ""
	}
	return "\n" + report.Advice(repair.Fixes[0], style)
}
