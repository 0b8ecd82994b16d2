package explain

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/props"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

// divergence explains why a replica that replays the statements ends with other rows than the source.
func (n *narrator) divergence(e props.Evidence) result.Finding {
	var log []*statement
	var names []string
	f := result.Finding{
		Anomaly:   "replica divergence",
		Summary:   "A replica that replays the statement-format binary log ends with other rows than the source.",
		Contrasts: differingTables("source", n.server, "replica", e.Replica.State),
	}
	for _, t := range e.Committed {
		for _, r := range t.Records {
			if st := n.stamped(r.Stamp); props.Logged(r) {
				log, names = append(log, st), append(names, st.placed())
			}
		}
	}
	if err := e.Replica.Err; err != nil {
		failed := log[slices.IndexFunc(log, func(st *statement) bool {
			return st.entry.Text == e.Replica.Failed.Text || st.plan == e.Replica.Failed.Plan
		})]
		f.Summary = fmt.Sprintf("A replica that replays the statement-format binary log stops at %s with error %d: %s.", failed, engine.ErrorNumber(err), message(err))
	}
	f.Notes = []string{"The log has the statements in the order of their commits: " + joined(names) + "."}
	if overtaken, ok := n.newGraph(e.Committed).againstCommitOrder(log); ok {
		why := fmt.Sprintf("%s; %s commits first, so on the replica %s does see that change", overtaken.fact(), overtaken.to.session(), overtaken.from)
		f.Edges = []result.Edge{link(overtaken.from, overtaken.to, string(readWrite), why)}
		if note := overtaken.blindness(); note != "" {
			f.Notes = append(f.Notes, note)
		}
	} else if note := unsafeStatement(log); note != "" {
		f.Notes = append(f.Notes, note)
	}
	if slices.ContainsFunc(log, func(st *statement) bool { return st.plan.Kind.Writes() && st.txn.level < spec.RepeatableRead }) {
		f.Notes = append(f.Notes, "This is why real servers refuse to log statements at READ COMMITTED and below (error 1665). With binlog_format = ROW the replica gets the changed rows themselves, and cannot differ in this way.")
	}
	return f
}

// againstCommitOrder finds a logged statement that missed a write which the log has before it.
func (g *graph) againstCommitOrder(log []*statement) (edge, bool) {
	for i, later := range g.nodes {
		for _, earlier := range g.nodes[:i] {
			for _, e := range g.between[[2]*transaction{later, earlier}] {
				if e.isAnti() && slices.Contains(log, e.from) {
					return e, true
				}
			}
		}
	}
	return edge{}, false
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
