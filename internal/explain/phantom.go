package explain

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

func (n *narrator) phantomRow(p monitor.Phantom, reading spec.Reading) result.Finding {
	again := n.sessions[n.stamped(p.Again).who].running()
	earlier := n.earlierSearch(p, again)
	first, table := earlier.by, p.Scan.Index.Table
	name, search := rowName(table, p.Row), searchName(p.Scan)
	f := result.Finding{Anomaly: phantom}
	if n.wasThereBefore(p, earlier) {
		f.Summary = fmt.Sprintf("%s repeats its search %s and meets %s, which %s did not find.", again.session(), search, name, first.placed())
		f.Notes = []string{"The row is not new: the first search saw a change that hides it, and the second does not see that change."}
		return f
	}
	writer, how, did := n.arrival(p)
	f.Summary = fmt.Sprintf("%s repeats its search %s and meets %s, which %s %s in between.", again.session(), search, name, writer.session(), how)
	f.Edges = []result.Edge{
		link(first, writer, string(readWrite), fmt.Sprintf("%s did not find %s in its search %s, but %s %s", first, name, search, writer, did)),
		link(writer, again, string(writeRead), fmt.Sprintf("%s made the same search, and found the row that %s had put there", again, writer)),
	}
	switch level := n.server.Level(again.who); {
	case !level.KeepsView():
		f.Notes = []string{"At " + level.String() + " no search locks gaps or keeps the rows that it rejects, and no snapshot outlasts its statement."}
	case reading.Locks() && !slices.ContainsFunc(first.plan.Scans, func(s *plan.Scan) bool { return s.Intent != spec.PlainRead }):
		f.Notes = []string{fmt.Sprintf("%s reads from a snapshot and locks nothing, while %s works on the newest committed rows. "+
			"A locking first search, such as SELECT ... FOR UPDATE, would have kept %s waiting.", first, again, writer.session())}
	}
	return f
}

// earlierSearch returns the search that a phantom was missing from.
func (n *narrator) earlierSearch(p monitor.Phantom, again *statement) (found *read) {
	for _, r := range n.history.reads {
		repeated := r.scan != nil && r.scan.Condition == p.Scan.Condition && r.scan.Index.Table.ID == p.Scan.Index.Table.ID
		if repeated && r.by.sent() == n.stamped(p.First) && r.by.whole() != again.whole() && (found == nil || found.by != r.by) {
			found = r
		}
	}
	return found
}

// writerOf returns the statement that wrote a phantom's version.
func (n *narrator) writerOf(p monitor.Phantom) *statement {
	table, sent := p.Scan.Index.Table, n.stamped(p.Writer)
	if row := n.history.table(table).byKey[clusteredKey(table, p.Row)]; row != nil {
		for _, v := range slices.Backward(row.versions[1:]) {
			if v.undone == 0 && v.by.sent() == sent {
				return v.by
			}
		}
	}
	return sent
}

// wasThereBefore reports whether a phantom's version was committed before the first search.
func (n *narrator) wasThereBefore(p monitor.Phantom, first *read) bool {
	if p.Writer == 0 {
		return true
	}
	t := n.writerOf(p).txn
	return t != nil && t.committed != 0 && t.committed < first.start && t.clock < first.view
}

// arrival says who put a phantom where the search met it, and how.
func (n *narrator) arrival(p monitor.Phantom) (writer *statement, how, did string) {
	const moved = "moved in by an update"
	table := p.Scan.Index.Table
	created := n.history.creation(table, p.Row)
	switch {
	case created == nil, p.Before != nil && created.by != n.writerOf(p):
		return n.writerOf(p), moved, change(table, pronoun, p.Before, p.Row)
	case !created.by.inserts():
		return created.by, moved, "gave that key to an existing row"
	}
	did = change(table, pronoun, nil, created.row)
	if created.row.Sum != p.Row.Sum {
		did += fmt.Sprintf(", and %s %s", n.writerOf(p), change(table, pronoun, created.row, p.Row))
	}
	return created.by, "inserted", did
}
