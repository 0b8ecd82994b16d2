// Package explore checks MySQL transactions on a model of InnoDB's locks and MVCC, through every interleaving.
//
// [Parse] reads a scenario: a schema, some rows and a few sessions, as SQL. [Check] gives a verdict on each
// property, [Run] plays the file's own order, [Outcomes] lists the ways in which it can end, and [Compare] sets
// isolation levels or engines side by side. [Fix] edits a violated scenario until it holds, [Diagnose] makes one from
// a deadlock log, [Replay] plays one on a real server, and [Sweep] checks every small program.
//
// The answers are values of package result. To check Go functions in go test, see package exploretest.
package explore

import (
	"context"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/risks"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/limit"
)

// Options bound and steer a search. The zero value explores everything, on all cores.
// A context's deadline or cancellation also ends a search, which is then incomplete.
type Options struct {
	MaxStates int64 // 0 for no limit
	MaxMemory int64 // in bytes; 0 for half the machine's or the container's, and at most GOMEMLIMIT
	Workers   int   // 0 for one a core
	Unreduced bool  // turn every reduction off

	// RandomRuns, if positive, samples that many schedules from Seed in place of the exhaustive search,
	// so no verdict is "holds".
	RandomRuns int64
	Seed       uint64

	// Risks makes [Check] and [Compare] go on after the verdicts, to look for what breaks with another plan, other
	// rows or one more session. It changes no verdict. See [result.Risk]. [Fix] then ranks its fixes by their risks too.
	Risks bool

	// Scenes adds a [result.Scene] to each event of a run.
	Scenes bool
	// Progress, if set, is called a few times a second, from one goroutine at a time.
	Progress func(states int64)
	// Estimate, if set, is called during a long search with a rough guess, from 0 to 1, at how much of it is done.
	// 0 withdraws the guess. It is never called during Progress.
	Estimate func(done float64)
}

// Check explores every interleaving and judges each of the scenario's properties.
// The error is for input that cannot be modelled, and names its place.
func Check(ctx context.Context, s *Scenario, o Options) (*result.Check, error) {
	if s.exec != nil {
		commands := s.commands()
		defer commands.Close()
		return commands.Check(ctx, s.file, check.Options(o))
	}
	return risks.Check(ctx, s.file, check.Options(o))
}

// Outcomes lists the distinct outcomes of all interleavings.
func Outcomes(ctx context.Context, s *Scenario, o Options) (*result.Outcomes, error) {
	if s.exec != nil {
		commands := s.commands()
		defer commands.Close()
		return commands.Outcomes(ctx, s.file, check.Options(o))
	}
	return check.Outcomes(ctx, s.file, check.Options(o))
}

// Run plays the scenario in the file's order. Of the options, only Scenes and MaxMemory apply.
func Run(s *Scenario, o Options) (*result.Run, error) { return RunContext(context.Background(), s, o) }

// RunContext is [Run], which also fails if the context ends.
func RunContext(ctx context.Context, s *Scenario, o Options) (*result.Run, error) {
	if s.exec != nil {
		return nil, errCommands
	}
	ctx, release := limit.Bound(ctx, o.MaxMemory)
	defer release()
	return explain.Scenario(ctx, s.file, o.Scenes)
}
