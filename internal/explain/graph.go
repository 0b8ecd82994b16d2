package explain

import (
	"slices"

	"github.com/nextkey-go/nextkey/internal/monitor"
)

// edgeKind is why one transaction must come before another in any equivalent serial order.
type edgeKind string

const (
	writeWrite   edgeKind = "ww" // the second replaced the first's version
	writeRead    edgeKind = "wr" // the second read the first's version
	readWrite    edgeKind = "rw" // the second replaced the version that the first read
	sessionOrder edgeKind = "session"
	realTime     edgeKind = "real-time"
)

// edge is a dependency between the transactions of two statements.
type edge struct {
	kind     edgeKind
	from, to *statement
	// sighting is the read of a wr or an rw edge. Of a ww edge only its row is set.
	sighting
	// before and after are the versions around the write that the edge is about: the second, in a ww edge,
	// where earlier is the version before the first.
	earlier, before, after *version
}

// graph is Adya's direct serialization graph of the committed transactions.
type graph struct {
	nodes    []*transaction // in commit order
	next     map[*transaction][]*transaction
	between  map[[2]*transaction][]edge
	versions map[*rowHistory][]*version // those installed
	reads    []*read                    // of the nodes

	// These are wrong in themselves, with no cycle.
	unsound []sighting // of a version that was never committed
	missed  []sighting // of a row that matched all the while, and yet was not found
}

func (n *narrator) newGraph(committed []*monitor.Transaction) *graph {
	g := &graph{next: map[*transaction][]*transaction{}, between: map[[2]*transaction][]edge{}, versions: map[*rowHistory][]*version{}}
	counts := map[*statement]bool{} // a statement that timed out, for one, tells nothing
	previous := make([]*transaction, len(n.sessions))
	for _, c := range committed {
		for _, r := range c.Records {
			counts[n.history.ran[r]] = true
		}
		first := n.history.ran[c.Records[0]]
		t := first.txn
		t.first = first
		g.nodes = append(g.nodes, t)
		if before := previous[c.Session]; before != nil {
			g.add(edge{kind: sessionOrder, from: before.first, to: t.first})
		}
		previous[c.Session] = t
	}
	for _, row := range n.history.written {
		g.addWrites(row)
	}
	g.reads = slices.DeleteFunc(slices.Clone(n.history.reads), func(r *read) bool { return !counts[r.by.whole()] })
	g.addReads()
	return g
}

// addReads holds each read against the rows of its table that other transactions wrote.
func (g *graph) addReads() {
	type use struct {
		*transaction
		*tableHistory
	}
	foreign := map[use][]*rowHistory{}
	for _, r := range g.reads {
		rows, known := foreign[use{r.by.txn, r.table}]
		if !known {
			rows = slices.DeleteFunc(slices.Clone(r.table.rows), func(row *rowHistory) bool {
				return !slices.ContainsFunc(row.versions[1:], func(v *version) bool { return v.writer() != r.by.txn })
			})
			foreign[use{r.by.txn, r.table}] = rows
		}
		for _, row := range rows {
			g.addRead(r, row)
		}
	}
}

func (g *graph) add(e edge) {
	pair := [2]*transaction{e.from.txn, e.to.txn}
	if pair[0] == pair[1] {
		return
	}
	if len(g.between[pair]) == 0 {
		g.next[pair[0]] = append(g.next[pair[0]], pair[1])
	}
	g.between[pair] = append(g.between[pair], e)
}

func (g *graph) addWrites(row *rowHistory) {
	versions := row.installed()
	g.versions[row] = versions
	for i := 2; i < len(versions); i++ {
		earlier, before, after := versions[i-2], versions[i-1], versions[i]
		g.add(edge{kind: writeWrite, from: before.by, to: after.by, sighting: sighting{row: row}, earlier: earlier, before: before, after: after})
	}
}

// addRead ties a read to the last write before it and the first after it that it could have noticed.
func (g *graph) addRead(r *read, row *rowHistory) {
	s, ok := r.sight(row)
	if s.version.writer() == r.by.txn {
		return // the ww edges place it
	}
	versions := g.versions[row]
	at := g.place(s)
	switch {
	case !ok && r.skipsLocked() && at >= 0 && at+1 < len(versions) && !s.finds(versions[at+1]):
		at++ // it is as if the row's holder had already made its change
	case !ok:
		g.missed = append(g.missed, s)
		return
	case at < 0:
		g.unsound = append(g.unsound, s)
		return
	}
	for i := at; i > 0; i-- {
		if s.tells(versions[i-1], versions[i]) {
			g.add(edge{kind: writeRead, from: versions[i].by, to: r.by, sighting: s, before: versions[i-1], after: versions[i]})
			break
		}
	}
	for i := at + 1; i < len(versions); i++ {
		if s.tells(versions[i-1], versions[i]) {
			g.add(edge{kind: readWrite, from: r.by, to: versions[i].by, sighting: s, before: versions[i-1], after: versions[i]})
			break
		}
	}
}

// place returns which installed version a read saw, or one that it could not tell from what it saw; -1 if there is none.
func (g *graph) place(s sighting) int {
	versions := g.versions[s.row]
	if at := slices.IndexFunc(versions, func(v *version) bool { return v.writer() == s.version.writer() && !s.tells(v, s.version) }); at >= 0 {
		return at
	}
	if committed := s.shownAt(s.row, s.at, false); !s.tells(committed, s.version) {
		return slices.Index(versions, committed)
	}
	return -1
}

// addRealTime orders the transactions of different sessions that did not overlap.
func (g *graph) addRealTime(committed []*monitor.Transaction) {
	for i, first := range committed {
		for j, second := range committed[i:] {
			if first.Ended < second.Began && first.Session != second.Session {
				g.add(edge{kind: realTime, from: g.nodes[i].first, to: g.nodes[i+j].first})
			}
		}
	}
}

// shortestCycle returns each hop's edges; nil if there is no cycle. Its first hop has an edge that passes a test.
func (g *graph) shortestCycle(opens func(edge) bool) (hops [][]edge) {
	var best []*transaction
	for _, from := range g.nodes {
		for _, to := range g.next[from] {
			if len(best) == 2 || !slices.ContainsFunc(g.between[[2]*transaction{from, to}], opens) {
				continue
			}
			if back := g.path(to, from); back != nil && (best == nil || len(back) < len(best)) {
				best = back
			}
		}
	}
	for i, to := range best {
		hops = append(hops, g.between[[2]*transaction{best[(i+len(best)-1)%len(best)], to}])
	}
	return hops
}

// path returns a shortest path, with both its ends; nil if there is none.
func (g *graph) path(from, to *transaction) (path []*transaction) {
	reachedFrom := map[*transaction]*transaction{from: nil}
	for queue := []*transaction{from}; len(queue) > 0 && reachedFrom[to] == nil; queue = queue[1:] {
		for _, next := range g.next[queue[0]] {
			if _, seen := reachedFrom[next]; !seen {
				reachedFrom[next] = queue[0]
				queue = append(queue, next)
			}
		}
	}
	if reachedFrom[to] == nil {
		return nil
	}
	for at := to; at != nil; at = reachedFrom[at] {
		path = append(path, at)
	}
	slices.Reverse(path)
	return path
}
