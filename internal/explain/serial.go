package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
)

// unserializable explains a verdict that comes from results alone, by the graph if that shows a cause.
func (n *narrator) unserializable(e monitor.Evidence) result.Finding {
	g := n.newGraph(e.Committed)
	difference, contrasts := n.serialDifference(e.Committed)
	f, ok := n.cause(g, e)
	if !ok {
		f = result.Finding{Anomaly: unnamedAnomaly, Summary: "No serial order of the committed transactions gives these results, although no cycle of reads and writes shows why."}
	}
	f.Contrasts, f.Notes = contrasts, slices.Insert(f.Notes, 0, difference)
	return f
}

func (n *narrator) cause(g *graph, e monitor.Evidence) (result.Finding, bool) {
	if e.Property == monitor.StrictSerializable && n.player.Observer.Serializable() {
		g.addRealTime(e.Committed)
		inTime := func(e edge) bool { return e.kind == realTime }
		if hops := g.shortestCycle(inTime); hops != nil {
			hops[0] = []edge{hops[0][slices.IndexFunc(hops[0], inTime)]}
			return chooseEdges(hops).finding(staleRead), true
		}
	}
	if len(g.unsound) > 0 {
		return g.unsound[0].unsoundFinding(), true
	}
	if hops := g.shortestCycle(func(edge) bool { return true }); hops != nil {
		c := chooseEdges(hops)
		return c.finding(c.anomaly()), true
	}
	return n.strayFinding(g)
}

func (c cycle) finding(anomaly string) result.Finding {
	f := result.Finding{Anomaly: anomaly, Adya: c.class(), Summary: c.summary(anomaly), Edges: c.describe()}
	if causes := c.causes(anomaly); len(causes) > 0 {
		f.Notes = []string{strings.Join(causes, " ")}
	}
	return f
}

// serialDifference runs the transactions alone, in commit order, and says what first comes out differently.
func (n *narrator) serialDifference(committed []*monitor.Transaction) (sentence string, contrasts []result.Contrast) {
	var order []string
	for _, t := range committed {
		order = append(order, n.name(t.Session))
	}
	opening := "Run one at a time in the order of their commits (" + joined(slices.Compact(order)) + "), "
	if len(committed) == 1 {
		opening = "Run alone, "
	}
	replayer, data := innodb.NewReplayer(n.player.Machine.Config), n.model.Data
	for _, t := range committed {
		replayer.Begin(data)
		for _, r := range t.Records {
			serial, same := replayer.Redo(r)
			if same {
				continue
			}
			st := n.history.ran[r]
			if would, did := answer(&serial, st.plan), answer(&st.result, st.plan); would != did {
				return fmt.Sprintf("%s%s would give %s instead of %s.", opening, st.placed(), would, did), nil
			}
			return fmt.Sprintf("%s%s would give other rows, or set its variables differently.", opening, st.placed()), nil
		}
		after, err := replayer.Commit()
		if err != nil {
			return opening + "the transactions would meet something that is not modelled.", nil
		}
		data = after
	}
	return opening + "the statements would give the same answers but leave other rows.", differingTables("this schedule", n.server, "one at a time", data)
}
