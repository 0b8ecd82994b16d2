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
	first, again, table := n.stamped(p.First), n.stamped(p.Again), p.Scan.Index.Table
	name, search := rowName(table, p.Row), searchName(p.Scan)
	f := result.Finding{Anomaly: phantom}
	if n.wasThereBefore(p) {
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

// wasThereBefore reports whether a phantom's version was committed before the first search.
func (n *narrator) wasThereBefore(p monitor.Phantom) bool {
	if p.Writer == 0 {
		return true
	}
	first := n.history.reads[slices.IndexFunc(n.history.reads, func(r *read) bool { return r.by == n.stamped(p.First) })]
	t := n.stamped(p.Writer).txn
	return t.committed != 0 && t.committed < first.start && t.clock < first.view
}

// arrival says who put a phantom where the search met it, and how.
func (n *narrator) arrival(p monitor.Phantom) (writer *statement, how, did string) {
	const moved = "moved in by an update"
	table := p.Scan.Index.Table
	created := n.history.creation(table, p.Row)
	switch {
	case created == nil, p.Before != nil && created.by != n.stamped(p.Writer):
		return n.stamped(p.Writer), moved, change(table, pronoun, p.Before, p.Row)
	case !created.by.inserts():
		return created.by, moved, "gave that key to an existing row"
	}
	if did = change(table, pronoun, nil, created.row); created.row.Sum != p.Row.Sum {
		did += fmt.Sprintf(", and %s %s", n.stamped(p.Writer), change(table, pronoun, created.row, p.Row))
	}
	return created.by, "inserted", did
}
