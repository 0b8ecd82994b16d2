package fix

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// Sent looks for fixes to the statements that some programs sent on one schedule, and names the lines that sent them.
//
// The programs computed those statements' values from what they had read, so an invariant or an error says nothing
// of an edited schedule. In the place of both, it must be serializable: then the programs would read what they do in turn.
func Sent(ctx context.Context, trace *scenario.Scenario, checked []result.Property, o check.Options) (*result.Repair, error) {
	file := *trace
	file.Invariants, file.Finally, file.Settings.Properties = nil, nil, nil
	for _, p := range checked {
		stand := monitor.Named(p.Name)
		switch {
		case stand.Has(monitor.DeadlockFree | monitor.Completes):
			stand = monitor.DeadlockFree
		case !stand.Has(monitor.PhantomFree):
			stand = monitor.Serializable
		}
		file.Settings.Properties = lists.AppendNew(file.Settings.Properties, stand.Name())
	}
	var senders []source.Pos
	for _, e := range file.Timeline {
		if e.Kind == scenario.Statement {
			senders = append(senders, e.Text.Pos)
		}
	}
	file.Timeline = slices.DeleteFunc(slices.Clone(file.Timeline), func(e scenario.Entry) bool { return !e.Kind.InProgram() })
	parsed, err := scenario.Parse(trace.Name, []byte(file.String()))
	if err != nil {
		return nil, err
	}
	return repair(ctx, parsed, senders, o)
}
