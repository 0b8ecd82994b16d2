package explain

import (
	"cmp"
	"slices"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// The anomalies of isolation, in plain words.
const (
	dirtyRead         = "dirty read"
	lostUpdate        = "lost update"
	phantom           = "phantom"
	nonRepeatableRead = "non-repeatable read"
	readSkew          = "read skew"
	writeSkew         = "write skew"
	staleRead         = "stale read"
	skippedRow        = "skipped row"
	missedRow         = "missed row"
	unnamedAnomaly    = "serialization anomaly"
)

// cycle is one edge for each hop. The first is an rw edge if any is.
type cycle []edge

// chooseEdges picks, for each hop, the edge that gives the cycle its most telling name.
func chooseEdges(hops [][]edge) (c cycle) {
	for _, hop := range hops {
		c = append(c, slices.MinFunc(hop, func(a, b edge) int { return cmp.Compare(a.rank(), b.rank()) }))
	}
	if at := slices.IndexFunc(c, edge.isAnti); at >= 0 {
		c, hops = slices.Concat(c[at:], c[:at]), slices.Concat(hops[at:], hops[:at])
	}
	if last := len(c) - 1; c.antis() == 1 && !c[last].isDirty() {
		c[0], c[last] = closestPair(hops[0], hops[last], c[0], c[last])
	}
	return c.joinSessionOrder()
}

// rank orders the edges between the same two transactions: the fewer rw edges a cycle has, the narrower its class.
func (e edge) rank() int {
	switch {
	case e.isDirty():
		return 0
	case e.kind == writeRead && !e.by.plan.Kind.Writes():
		return 1
	case e.kind == readWrite && !e.hit:
		return 7
	}
	return 2 + slices.Index([]edgeKind{writeWrite, writeRead, sessionOrder, realTime, readWrite}, e.kind)
}

// isAnti reports whether the edge is an anti-dependency: the second transaction replaced what the first had read.
func (e edge) isAnti() bool { return e.kind == readWrite }

func (e edge) isDirty() bool {
	return e.kind == writeRead && e.version.writer() == e.after.writer() && e.uncommitted(e.version)
}

func (c cycle) antis() (count int) {
	for _, e := range c {
		if e.isAnti() {
			count++
		}
	}
	return count
}

// closestPair improves on a transaction's way out of a cycle and its way in, by looking for two on the same row.
func closestPair(outs, ins []edge, out, in edge) (bestOut, bestIn edge) {
	byRow := map[*rowHistory][]edge{}
	for _, e := range ins {
		if !e.isAnti() {
			byRow[e.row] = append(byRow[e.row], e)
		}
	}
	rank := func(out, in edge) int {
		name := nameOfPair(out, in)
		if name == lostUpdate && in.after.row == nil {
			name = nonRepeatableRead // if the deletion met a phantom, that says more
		}
		return slices.Index([]string{lostUpdate, phantom, nonRepeatableRead, missedRow, readSkew}, name)
	}
	for _, o := range outs {
		for _, i := range byRow[o.row] {
			if rank(o, i) < rank(out, in) {
				out, in = o, i
			}
		}
	}
	return out, in
}

// nameOfPair names what befell a transaction that missed a write (out) and yet came after it (in).
func nameOfPair(out, in edge) string {
	switch {
	case in.kind == writeRead && in.read == out.read && in.from == out.to && !in.hit && !out.hit && in.from.plan.Kind == plan.Update &&
		in.after.row == nil && out.before.row == nil:
		return missedRow // its primary key changed
	case out.row != in.row:
		return readSkew
	case !out.hit:
		return phantom
	case out.from.order < in.to.order && in.overwrites():
		return lostUpdate
	case in.kind == writeRead && !in.finds(in.before):
		return phantom
	case in.kind == writeRead && !in.hit && in.to.order < out.from.order:
		return readSkew // it never had the row before
	}
	return nonRepeatableRead
}

// overwrites reports whether the edge ends in an update or deletion of its row, be it one that changed nothing.
func (e edge) overwrites() bool {
	if e.kind == writeWrite {
		return e.before.row != nil
	}
	return e.hit && slices.ContainsFunc(e.to.plan.Writes, func(w *plan.Write) bool {
		return w.Kind == plan.UpdateRow && w.Scan == e.scan && w.Table.ID == e.row.table.ID
	})
}

// joinSessionOrder makes one edge of several in a row that only follow a session.
func (c cycle) joinSessionOrder() (joined cycle) {
	for _, e := range c {
		if last := len(joined) - 1; last >= 0 && e.kind == sessionOrder && joined[last].kind == sessionOrder {
			joined[last].to = e.to
		} else {
			joined = append(joined, e)
		}
	}
	return joined
}

func (c cycle) has(kind edgeKind) bool {
	return slices.ContainsFunc(c, func(e edge) bool { return e.kind == kind })
}

// class names a cycle in Adya's terms.
func (c cycle) class() string {
	switch antis := c.antis(); {
	case slices.ContainsFunc(c, edge.isSkip):
		return "" // Adya's model has no SKIP LOCKED
	case antis == 0 && !c.has(writeRead):
		return "G0"
	case antis == 0:
		return "G1c"
	case antis == 1:
		return "G-single"
	case slices.ContainsFunc(c, func(e edge) bool { return e.isAnti() && !e.hit }):
		return "G2"
	}
	return "G2-item"
}

// anomaly names a cycle in plain words.
func (c cycle) anomaly() string {
	switch antis := c.antis(); {
	case slices.ContainsFunc(c, edge.isDirty):
		return dirtyRead
	case slices.ContainsFunc(c, edge.isSkip):
		return skippedRow
	case antis == 0:
		return unnamedAnomaly
	case antis == 1:
		return nameOfPair(c[0], c[len(c)-1])
	}
	return writeSkew
}

// isSkip reports whether the edge stands for a row that SKIP LOCKED passed over.
func (e edge) isSkip() bool { return e.kind == writeRead && !e.hit && e.finds(e.version) }

// closingLast turns the cycle so that it ends with the edge that came about last.
func (c cycle) closingLast() cycle {
	made := func(e edge) int { return max(e.from.order, e.to.order) }
	closing := 0
	for i, e := range c {
		if made(e) >= made(c[closing]) {
			closing = i
		}
	}
	return slices.Concat(c[closing+1:], c[:closing+1])
}
