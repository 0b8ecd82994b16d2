package explain

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// divergence explains why a replica that replays the statements ends with other rows than the source.
func (n *narrator) divergence(e monitor.Evidence) result.Finding {
	var log []*statement
	var names []string
	f := result.Finding{
		Anomaly:   "replica divergence",
		Summary:   "Replaying the statement-format binary log leaves a replica with other rows than the source.",
		Contrasts: differingTables("source", n.server, "replica", e.Replica.State),
	}
	for _, t := range e.Committed {
		for _, r := range t.Log() {
			st := n.history.ran[r]
			log, names = append(log, st), append(names, st.placed())
		}
	}
	if err := e.Replica.Err; err != nil {
		failed := log[slices.IndexFunc(log, func(st *statement) bool {
			return st.prepared == e.Replica.Failed
		})]
		f.Summary = fmt.Sprintf("Replaying the statement-format binary log stops a replica at %s with error %d: %s.", failed, innodb.ErrorNumber(err), message(err))
	}
	f.Notes = []string{"The log has the statements in the order of their commits: " + joined(names) + "."}
	edges, why := n.whyReplicaDiffers(n.newGraph(e.Committed), log)
	f.Edges = edges
	if why != "" {
		f.Notes = append(f.Notes, why)
	}
	last := "With binlog_format = ROW the replica gets the changed rows themselves, and cannot differ in this way."
	if slices.ContainsFunc(log, func(st *statement) bool { return st.plan.Kind.Writes() && st.txn.level < spec.RepeatableRead }) {
		last = "This is why real servers refuse to log statements at READ COMMITTED and below (error 1665). " + last
	}
	f.Notes = append(f.Notes, last)
	return f
}

// whyReplicaDiffers looks for a logged statement that read other rows than the log's order gives it.
func (n *narrator) whyReplicaDiffers(g *graph, log []*statement) (edges []result.Edge, note string) {
	unlogged := func(s sighting) bool { return !slices.Contains(log, s.by.whole()) }
	for e := range g.againstCommitOrder {
		if e.read == nil || unlogged(e.sighting) {
			continue
		}
		sees, note := "does not see", dirtyReadNote
		if e.isAnti() {
			sees, note = "does see", e.blindness()
		}
		why := fmt.Sprintf("%s; %s commits first, so on the replica %s %s that change", e.fact(), e.to.session(), e.by, sees)
		return []result.Edge{link(e.from, e.to, string(e.kind), why)}, note
	}
	if unsound := slices.DeleteFunc(g.unsound, unlogged); len(unsound) > 0 {
		return unsound[0].unsoundFinding().Edges, dirtyReadNote
	}
	g.missed = slices.DeleteFunc(g.missed, unlogged)
	g.reads = slices.DeleteFunc(g.reads, func(r *read) bool { return !slices.Contains(log, r.by.whole()) })
	if f, ok := n.strayFinding(g); ok {
		return f.Edges, f.Summary + " The replica does find it."
	}
	return nil, unsafeStatement(log)
}

// againstCommitOrder yields the edges from a transaction to one that committed before it.
func (g *graph) againstCommitOrder(yield func(edge) bool) {
	for _, from := range g.nodes {
		for _, to := range g.next[from] {
			for _, e := range g.between[[2]*transaction{from, to}] {
				if to.committed < from.committed && !yield(e) {
					return
				}
			}
		}
	}
}

// unsafeStatement names a statement that can give other rows when it is run again on the same data.
func unsafeStatement(log []*statement) string {
	numbersRows := func(w *plan.Write) bool { return w.Kind == plan.InsertRow && w.Table.AutoColumn != nil && w.Count != 1 }
	for _, st := range log {
		if st.plan.UsesUUID {
			return st.placed() + " calls UUID(), which gives the replica other values."
		}
	}
	for _, st := range log {
		if slices.ContainsFunc(st.plan.Writes, numbersRows) {
			return "The log has only the first auto-increment id of " + st.placed() + ". The replica counts on from there, while the source may have given the next ids to another session."
		}
	}
	return ""
}
