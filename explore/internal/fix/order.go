package fix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

func reordering(summary string, splices []splice) edit {
	return edit{splices: splices, Edit: result.Edit{
		Kind:    "reorder",
		Summary: summary,
		Why:     "The transactions then take their locks in the same order, so the later one waits before it holds what the other needs.",
		Cost:    "All other code that locks these rows must keep to that order.",
	}}
}

// orders puts statements, rows or keys in one order.
func (c *cycle) orders() []edit {
	edits := []edit{c.sortStatements()}
	for _, pair := range c.waits {
		edits = append(edits, c.moves(pair[0], pair[1])...)
	}
	return slices.Concat(edits,
		c.apply(rule{reordering("Sort the rows at %s by their key.", nil), (*statement).sortRows}, c.members),
		c.apply(rule{reordering("Send the rows at %s as one statement, sorted by their key.", nil), (*statement).mergeRows}, c.members),
		c.apply(rule{reordering("Lock the rows in primary-key order at %s.", nil), (*statement).orderByKey}, c.members))
}

// rearrange puts statements into each other's places. Whole lines move where they can, comments and all.
func rearrange(places, order []*statement) (splices []splice) {
	whole := !slices.ContainsFunc(places, func(s *statement) bool {
		_, _, ok := s.site.Lines()
		return !ok
	})
	extent := func(s *statement) (from, to int) {
		if whole {
			from, to, _ = s.site.Lines()
			return from, to
		}
		return s.site.From, s.site.To
	}
	for i, s := range order {
		if s == places[i] {
			continue
		}
		from, to := extent(s)
		moved := splice{Splice: scenario.Splice{Text: s.draft.file.Text[from:to]}, moves: s.draft.originOf(s.Entry), within: s.site.From - from}
		moved.From, moved.To = extent(places[i])
		splices = append(splices, moved)
	}
	return splices
}

// siblings returns the statements of a transaction that are in the same branch as one of them.
func (s *statement) siblings() []*statement {
	return filter(s.txn.statements, func(o *statement) bool { return o.Kind == scenario.Statement && o.within == s.within })
}

// key returns the values by which a statement finds its rows, or those of its first new row.
func (s *statement) key() []tokens {
	if in := s.insertion(); in != nil {
		return in.row(0).key(in.table)
	}
	return s.searched().key(s.plan.Tables[0].Table)
}

// sortStatements sorts by key, in each transaction, the statements that have the shape of one on the cycle.
func (c *cycle) sortStatements() edit {
	var splices []splice
	var sorted []*statement
	for _, s := range c.alike(c.members...) {
		if s.txn == nil || !s.usesTables() || slices.Contains(sorted, s) {
			continue
		}
		places := filter(s.siblings(), func(o *statement) bool { return o.shape == s.shape })
		order := slices.SortedStableFunc(slices.Values(places), func(a, b *statement) int { return compareKeys(a.key(), b.key()) })
		if !slices.Equal(places, order) {
			splices = append(splices, rearrange(places, order)...)
			sorted = append(sorted, places...)
		}
	}
	if sorted == nil {
		return edit{}
	}
	return reordering("Put "+where(sorted)+" in the order of their keys.", splices)
}

// moves returns the ways to have a statement that waits come before one that holds a lock.
func (c *cycle) moves(holder, waiter *statement) (edits []edit) {
	if holder.txn == nil || holder.txn != waiter.txn || holder.within != waiter.within {
		return nil
	}
	all := holder.siblings()
	h, w := slices.Index(all, holder), slices.Index(all, waiter)
	if h < 0 || w < h {
		return nil
	}
	// swap exchanges the statements from one place to a second with those from there to a third.
	swap := func(from, middle, to int) {
		if from < 0 || to > len(all) {
			return
		}
		twins := []*statement{holder}
		if holder.shape != waiter.shape {
			twins = c.alike(holder)
		}
		var splices []splice
		var moved, passed []*statement
		for _, twin := range twins {
			if twin.txn != nil && slices.EqualFunc(twin.siblings(), all, func(a, b *statement) bool { return a.shape == b.shape }) {
				own := twin.siblings()
				splices = append(splices, rearrange(own[from:to], slices.Concat(own[middle:to], own[from:middle]))...)
				moved = append(moved, own[middle:to]...)
				passed = append(passed, own[from])
			}
		}
		edits = append(edits, reordering(fmt.Sprintf("Move %s before %s.", where(moved), where(passed)), splices))
	}
	swap(h, w, w+1)
	swap(h, h+1, w+1)
	if holder.shape == waiter.shape { // two turns of a loop
		for back := range w - h {
			swap(h-back, w-back, 2*w-h-back)
		}
	} else {
		swap(h, w, w+2) // a read, and the write that uses it
		swap(h, w-1, w+1)
	}
	return edits
}

// sortedRows returns the rows of some inserts, in the order of their keys.
func sortedRows(inserts ...*statement) (rows []string) {
	keys := map[string][]tokens{}
	for _, s := range inserts {
		in := s.insertion()
		for n, row := range in.rows {
			rows = append(rows, row.String())
			keys[row.String()] = in.row(n).key(in.table)
		}
	}
	slices.SortStableFunc(rows, func(a, b string) int { return compareKeys(keys[a], keys[b]) })
	return rows
}

func (s *statement) sortRows() (splices []splice) {
	in := s.insertion()
	if in == nil {
		return nil
	}
	for n, row := range sortedRows(s) {
		if row != in.rows[n].String() {
			splices = append(splices, s.replace(in.rows[n], row))
		}
	}
	return splices
}

// frame returns what an INSERT has around its VALUES list; nothing if it has none.
func (s *statement) frame() string {
	in := s.insertion()
	if in == nil || in.rows == nil {
		return ""
	}
	last := in.rows[len(in.rows)-1]
	return s.tokens[:slices.Index(s.tokens, in.rows[0][0])].String() + s.tokens[slices.Index(s.tokens, last[len(last)-1])+1:].String()
}

// mergeRows makes one sorted INSERT of this one and its siblings that differ only in their rows.
func (s *statement) mergeRows() []splice {
	frame := s.frame()
	batch := filter(s.siblings(), func(o *statement) bool { return frame != "" && o.frame() == frame })
	if len(batch) < 2 {
		return nil
	}
	first, rows := batch[0], batch[0].insertion().rows
	merged := first.replace(slices.Concat(rows[0], rows[len(rows)-1]), strings.Join(sortedRows(batch...), ", "))
	splices := []splice{first.renew(), merged}
	for _, other := range batch[1:] {
		splices = append(splices, other.remove())
	}
	return splices
}

// orderByKey has a statement that locks several rows sort them first.
func (s *statement) orderByKey() []splice {
	table := s.table()
	if table == nil || !s.locksExclusively() || s.tokens.has("ORDER", "LIMIT", "GROUP") || primaryKey(table) == nil || s.searched().uniqueKey(table) != nil {
		return nil
	}
	before := s.tokens
	if s.is(plan.Select) {
		before = before[:before.find("FOR")]
	}
	return []splice{s.follow(before, " ORDER BY "+columnList(primaryKey(table)))}
}
