package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/props"
)

// unserializable explains a verdict that comes from results alone, by the graph if that shows a cause.
func (n *narrator) unserializable(e props.Evidence) result.Finding {
	g := n.newGraph(e.Committed)
	difference, contrasts := n.serialDifference(e.Committed)
	var f result.Finding
	if e.Property == props.StrictSerializable && n.player.Observer.Linearizable(false) {
		g.addRealTime(e.Committed)
		f = g.realTimeFinding()
	} else {
		f = g.finding()
	}
	if f.Anomaly == "" {
		f = n.findingWithoutCycle(g)
	}
	if len(f.Edges) == 0 {
		f.Contrasts = contrasts
	}
	f.Notes = slices.Insert(f.Notes, 0, difference)
	return f
}

func (g *graph) finding() result.Finding {
	if len(g.unsound) > 0 {
		return g.unsoundFinding(g.unsound[0])
	}
	hops := g.shortestCycle(edge.isAnti)
	if other := g.shortestCycle(edge.isDirty); other != nil && (hops == nil || len(other) <= len(hops)) {
		hops = other
	}
	if hops == nil {
		hops = g.shortestCycle(edge.isSkip)
	}
	if hops == nil {
		return result.Finding{}
	}
	c := chooseEdges(hops)
	return c.finding(c.anomaly())
}

func (g *graph) realTimeFinding() result.Finding {
	inTime := func(e edge) bool { return e.kind == realTime }
	hops := g.shortestCycle(inTime)
	if hops == nil {
		return result.Finding{}
	}
	hops[0] = []edge{hops[0][slices.IndexFunc(hops[0], inTime)]}
	return chooseEdges(hops).finding(staleRead)
}

func (c cycle) finding(anomaly string) result.Finding {
	f := result.Finding{Anomaly: anomaly, Adya: c.class(), Summary: c.summary(anomaly), Edges: c.describe()}
	if causes := c.causes(anomaly); len(causes) > 0 {
		f.Notes = []string{strings.Join(causes, " ")}
	}
	return f
}

// unsoundFinding explains a read of a version that was never committed.
func (g *graph) unsoundFinding(s sighting) result.Finding {
	writer := s.version.by
	e := edge{kind: writeRead, from: writer, to: s.by, sighting: s, before: s.shownAt(s.row, s.at, false), after: s.version}
	class, fate := "G1a", writer.session()+" then rolled that change back"
	switch {
	case s.version.undone == 0 && writer.txn.committed == 0:
		fate = writer.session() + " never committed"
	case s.version.undone == 0:
		class, fate = "G1b", writer.session()+" changed the row again before it committed"
	}
	why := fmt.Sprintf("%s, and %s, but %s", e.wrote(e.before, e.after, e.name()), e.saw(pronoun), fate)
	return result.Finding{
		Anomaly: dirtyRead, Adya: class, Edges: []result.Edge{link(writer, s.by, string(writeRead), why)}, Notes: []string{dirtyReadNote},
		Summary: fmt.Sprintf("%s sees %s in a state that is never committed.", s.by, e.name()),
	}
}

// findingWithoutCycle looks for a read that answers to no state of the data at all.
func (n *narrator) findingWithoutCycle(g *graph) result.Finding {
	for _, s := range g.missed {
		if s.scan == nil || s.skipsLocked() {
			continue
		}
		for i, v := range s.row.versions[1:] {
			if before := s.row.versions[i]; v.at < s.end && v.row != nil && before.row != nil && engine.CompareRows(s.scan.Index, before.row, v.row) != 0 &&
				(v.by.txn.committed == 0 || v.by.txn.committed > s.start) {
				e := edge{sighting: s, before: before, after: v}
				why := fmt.Sprintf("%s, which moved its entry in %s to where %s had already been", e.wrote(before, v, e.name()), n.indexName(s.scan.Index), s.by)
				return result.Finding{
					Anomaly: missedRow, Edges: []result.Edge{link(s.by, v.by, string(readWrite), why)},
					Summary: fmt.Sprintf("%s does not find %s, although the row matches both before and after %s.", s.by, e.name(), v.by),
				}
			}
		}
	}
	if at := slices.IndexFunc(n.history.reads, func(r *read) bool { return r.skipped != nil && r.by.txn.committed != 0 }); at >= 0 {
		r := n.history.reads[at]
		return result.Finding{
			Anomaly: skippedRow,
			Summary: fmt.Sprintf("%s skips %s because it is locked, which never happens when transactions run one at a time.", r.by.placed(), rowName(r.index().Table, r.skipped)),
			Notes:   []string{"SKIP LOCKED gives up serializability on purpose. For a queue, check an invariant instead, such as that no job is taken twice."},
		}
	}
	return result.Finding{Anomaly: unnamedAnomaly, Summary: "No serial order of the committed transactions gives these results, although no cycle of reads and writes shows why."}
}

// serialDifference runs the transactions alone, in commit order, and says what first comes out differently.
func (n *narrator) serialDifference(committed []*props.Transaction) (sentence string, contrasts []result.Contrast) {
	var order []string
	for _, t := range committed {
		order = append(order, n.name(t.Session))
	}
	opening := "Run one at a time in the order of their commits (" + joined(slices.Compact(order)) + "), "
	replayer, data := engine.NewReplayer(n.player.Machine.Config), n.model.Data
	for _, t := range committed {
		replayer.Begin(data)
		for _, r := range t.Records {
			serial, same := replayer.Redo(r)
			if same {
				continue
			}
			st := n.stamped(r.Stamp)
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
