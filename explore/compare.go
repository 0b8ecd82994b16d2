package explore

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/compare"
	"github.com/nextkey-go/nextkey/explore/result"
)

// Variants names what [Compare] sets side by side: each level on each engine, spelled as their directives take them.
// An empty list stands for the scenario's own. If that leaves one variant, its level is compared with
// REPEATABLE READ; so the zero value compares READ COMMITTED with REPEATABLE READ.
type Variants struct {
	Isolations []string
	Engines    []string
}

// Compare checks a scenario in each variant, and finds the outcomes and locks that differ.
// For a workload, it finds which templates can run at which of the levels, by default at READ COMMITTED,
// REPEATABLE READ and SERIALIZABLE; see [result.Workload].
// The limits of the options apply to each search, and the searches share the time until the context's deadline.
func Compare(ctx context.Context, s *Scenario, v Variants, o Options) (*result.Comparison, error) {
	if s.exec != nil {
		commands := s.commands()
		defer commands.Close()
		return compare.Programs(ctx, s.file, commands, compare.Variants(v), check.Options(o))
	}
	return compare.Scenario(ctx, s.file, compare.Variants(v), check.Options(o))
}
