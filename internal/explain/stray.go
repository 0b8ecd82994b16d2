package explain

import (
	"fmt"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
)

// This file explains the reads that answer to no committed state of the data, and so need no cycle to be wrong.

// unsoundFinding explains a read of a version that was never committed.
func (s sighting) unsoundFinding() result.Finding {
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

// missedFinding explains a row whose index entry moved while a search was on its way through the index.
func (n *narrator) missedFinding(s sighting) (result.Finding, bool) {
	if s.scan == nil || s.skipsLocked() {
		return result.Finding{}, false
	}
	for i, after := range s.row.versions[1:] {
		e := edge{sighting: s, before: s.row.versions[i], after: after}
		if after.at > s.end || !s.uncommitted(after) || e.before.row == nil || after.row == nil ||
			innodb.CompareRows(s.scan.Index, e.before.row, after.row) == 0 {
			continue
		}
		why := fmt.Sprintf("%s, which moved its entry in %s out of the way of %s", e.wrote(e.before, after, e.name()), n.indexName(s.scan.Index), s.by)
		return result.Finding{
			Anomaly: missedRow, Edges: []result.Edge{link(s.by, after.by, string(readWrite), why)},
			Summary: fmt.Sprintf("%s does not find %s, which matches its search all the while.", s.by, e.name()),
		}, true
	}
	return result.Finding{}, false
}

func (r *read) skippedFinding() result.Finding {
	return result.Finding{
		Anomaly: skippedRow, Notes: []string{skipLockedNote},
		Summary: fmt.Sprintf("%s skips %s because it is locked, which never happens when transactions run one at a time.", r.by.placed(), rowName(r.index().Table, r.skipped)),
	}
}

// strayFinding looks for a row that a committed search should have found.
func (n *narrator) strayFinding(g *graph) (result.Finding, bool) {
	for _, s := range g.missed {
		if f, ok := n.missedFinding(s); ok {
			return f, true
		}
	}
	for _, r := range g.reads {
		if r.skipped != nil {
			return r.skippedFinding(), true
		}
	}
	return result.Finding{}, false
}
