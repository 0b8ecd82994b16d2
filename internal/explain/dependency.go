package explain

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
)

// describe puts a cycle into sentences.
func (c cycle) describe() (edges []result.Edge) {
	for _, e := range c.closingLast() {
		described := link(e.from, e.to, string(e.kind), fmt.Sprintf("%s, so %s must come before %s", e.fact(), c.label(e.from), c.label(e.to)))
		if e.kind == realTime {
			described.FromStep = e.from.txn.last.step
		}
		edges = append(edges, described)
	}
	return edges
}

func link(from, to *statement, kind, why string) result.Edge {
	return result.Edge{From: from.session(), To: to.session(), FromStep: from.step, ToStep: to.step, Kind: kind, Why: why}
}

// label names a statement's transaction: by its session, unless that has another on the cycle.
func (c cycle) label(st *statement) string {
	if slices.ContainsFunc(c, func(e edge) bool { return e.from.who == st.who && e.from.txn != st.txn }) {
		return fmt.Sprintf("%s's transaction that ends at step %d", st.session(), st.txn.last.step+1)
	}
	return st.session()
}

// fact says what happened to make the edge.
func (e edge) fact() string {
	switch e.kind {
	case sessionOrder:
		return "One session's transactions keep their order"
	case realTime:
		return fmt.Sprintf("%s had committed before %s began", e.from.session(), e.to.session())
	case writeWrite:
		return e.wrote(e.earlier, e.before, e.name()) + ", and then " + e.wrote(e.before, e.after, pronoun)
	case readWrite:
		if e.scan == nil && !e.hit {
			return e.saw(e.name()) + ", but " + e.wrote(e.before, e.after, e.name())
		}
		return e.saw(e.name()) + ", but " + e.wrote(e.before, e.after, pronoun)
	}
	text := e.wrote(e.before, e.after, e.name()) + ", and " + e.saw(pronoun)
	switch {
	case e.isSkip():
		return e.saw(e.name()) + ", as if it came after " + e.wrote(e.before, e.after, pronoun)
	case e.isDirty():
		return text + " before " + e.from.session() + " had committed"
	}
	return text
}

// name names the edge's row.
func (e edge) name() string {
	for _, v := range []*version{e.earlier, e.before, e.after} {
		if v != nil && v.row != nil {
			return rowName(e.row.table, v.row)
		}
	}
	return "a row of " + e.row.table.Name
}

func (e edge) wrote(before, after *version, name string) string {
	return after.by.String() + " " + change(e.row.table, name, before.row, after.row)
}

// saw says what the edge's read made of its row, with the values that the edge's write changed.
func (e edge) saw(name string) string {
	reader := e.by.String()
	switch {
	case e.scan == nil:
		return reader + " " + e.checked(name)
	case !e.hit && e.skipsLocked() && e.finds(e.version):
		return fmt.Sprintf("%s skipped %s because it was locked", reader, name)
	case !e.hit:
		return fmt.Sprintf("%s did not find %s in its search %s", reader, name, searchName(e.scan))
	case e.before.row == nil || e.after.row == nil || len(e.differences(e.before, e.after)) == 0:
		return fmt.Sprintf("%s found %s in its search %s", reader, name, searchName(e.scan))
	}
	verb := "read"
	if e.by.plan.Kind.Writes() {
		verb = "found"
	}
	return fmt.Sprintf("%s %s %s with %s", reader, verb, name, cells(e.row.table, e.version.row, e.differences(e.before, e.after)))
}

func (e edge) checked(name string) string {
	key, table := equation(e.check.Index, e.check.Key), e.row.table.Name
	switch {
	case e.check.Foreign && e.hit:
		return fmt.Sprintf("found %s in a foreign-key check for %s", name, key)
	case e.check.Foreign:
		return fmt.Sprintf("found no row of %s with %s in a foreign-key check", table, key)
	case e.hit:
		return fmt.Sprintf("ran into %s as a duplicate of %s", name, key)
	}
	return fmt.Sprintf("found no duplicate of %s in %s", key, table)
}
