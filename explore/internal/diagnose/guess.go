package diagnose

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// guess is what a party may have done before its logged statement.
type guess struct {
	queries []query
	kind    string // in words; guesses of one kind differ only in their keys
	cost    int
	own     *transaction // the application's, if it is taken from one
	steps   []*guess     // if it is several guesses, one after another
}

var nothing = &guess{kind: "nothing"}

func (g *guess) empty() bool { return len(g.queries) == 0 }

// parts returns the made-up statements of a guess, each as a guess.
func (g *guess) parts() []*guess {
	if g.own == nil && len(g.queries) == 1 {
		return []*guess{g}
	}
	return g.steps
}

// with returns a guess that has another in the place of one of its parts.
func (g *guess) with(i int, part *guess) *guess {
	steps := slices.Clone(g.parts())
	steps[i] = part
	return sequence(steps...)
}

func sequence(steps ...*guess) *guess {
	all := &guess{steps: steps}
	for _, g := range steps {
		all.queries = append(all.queries, g.queries...)
		all.kind = all.kind + g.kind
		all.cost = all.cost + g.cost
	}
	return all
}

// What makes an explanation less likely. A thing that the log contradicts is priced in evidence.go.
const (
	statementCost = 10 // an earlier statement of the likeliest kind
	omissionCost  = 7  // none, where the counts show that there was one
	outsiderCost  = 14 // a transaction that the log doesn't show
	raceCost      = 6  // a switch in the middle of a statement
	choiceCost    = 2  // each step away from the likeliest rows, plans, values and level
	foreignCost   = 25 // not being the application's own transaction, where that has the logged statement
)

// guesser lists what one party may have done to stand in the way of another.
type guesser struct {
	*population
	who     int
	guesses []*guess
	known   map[query]bool
}

// target is a row that a guess may be about.
type target struct {
	*row
	cost int
}

func (p *population) guessesFor(who int) []*guess {
	g := &guesser{population: p, who: who, guesses: []*guess{{kind: nothing.kind}}, known: map[query]bool{}}
	var all []target
	for waiter, party := range p.parties {
		if waiter == who || party.waits.index == nil {
			continue
		}
		targets := g.targets(waiter)
		for _, t := range targets {
			g.repeat(t, waiter)
			g.lookUp(t, party.waits)
			g.write(t, party.waits)
		}
		g.add(1, "the other's statement", query{sql: p.cast[waiter].String()})
		g.sweep(party.waits)
		all = append(all, targets...)
	}
	g.retake()
	if own := g.ownTransactions(all); own != nil {
		for _, other := range g.guesses {
			other.cost += foreignCost
		}
		g.guesses = append(own, g.guesses...)
	}
	slices.SortStableFunc(g.guesses, func(a, b *guess) int { return a.cost - b.cost })
	return g.guesses
}

func (g *guesser) add(cost int, kind string, q query) {
	if !g.known[q] && q.sql != "" {
		g.known[q] = true
		g.guesses = append(g.guesses, &guess{queries: []query{q}, kind: kind, cost: statementCost + cost})
	}
}

const maxTargets = 8

// targets lists the rows whose locks could make a party wait as it does.
func (g *guesser) targets(waiter int) (targets []target) {
	wait := g.parties[waiter].waits
	add := func(r *row, cost int) {
		if r.table == wait.table && !slices.ContainsFunc(targets, func(t target) bool { return t.row == r }) && len(targets) < maxTargets {
			targets = append(targets, target{r, cost})
		}
	}
	awaited := g.slotOf(wait.row())
	if wait.isInsertIntention() {
		for cost, writer := range []int{g.who, waiter} { // to look for a key before inserting it is the usual way
			for _, r := range g.written[writer] {
				add(r, cost)
			}
		}
	}
	for _, s := range g.slots {
		switch {
		case s == awaited && !wait.isInsertIntention():
			add(s.row, 0)
		case s == awaited, awaited == nil && (s.origin != given || len(wait.entries) == 0):
			add(s.row, 1)
		}
	}
	return targets
}

// repeat guesses the party's own statement, and the waiter's, on another key.
func (g *guesser) repeat(t target, waiter int) {
	if sql := rekeyed(g.cast[g.who].outline, t.row).String(); sql != g.cast[g.who].String() {
		g.add(t.cost, "its own statement on another key", query{sql: sql})
	}
	g.add(t.cost+2, "the other's statement", query{sql: rekeyed(g.cast[waiter].outline, t.row).String()})
}

// rekeyed returns a statement that is about one row, or about its parent or child.
func rekeyed(o *outline, r *row) text {
	var edits []edit
	for _, op := range o.operands {
		seen := r.seenFrom(op.table)
		if seen == nil || op.op != "=" || op.role == assigned || op.role == inserted && !indexed(op.table, op.column.ID) || !o.plain(op) {
			continue
		}
		if v, known := seen.values[op.column.ID]; known && !v.IsNull() {
			edits = append(edits, edit{op.span, v.Literal()}, edit{op.tail, ""})
		}
	}
	return o.edited(edits)
}

func (g *guesser) read(cost int, kind string, ix *schema.Index, where string) {
	from, directive := quoted(ix.Table.Name), directiveFor(ix)
	if where != "" {
		from += " WHERE " + where
	}
	g.add(cost, "a locking read"+kind, query{"SELECT * FROM " + from + " " + lockingClause(spec.X), directive})
	g.add(cost, "a shared read"+kind, query{"SELECT * FROM " + from + " " + lockingClause(spec.S), directive})
	if ix.ID != 0 { // this leaves the row itself unlocked
		g.add(cost+1, "a shared read of the index alone", query{"SELECT COUNT(*) FROM " + from + " " + lockingClause(spec.S), directive})
	}
}

func directiveFor(ix *schema.Index) string {
	if len(declared(ix)) == 0 {
		return ""
	}
	return ix.Name
}

// lookUp guesses reads, updates and deletes that find a row, or miss it, through one index or another.
func (g *guesser) lookUp(t target, wait *claim) {
	table := quoted(t.table.Name)
	for _, ix := range t.table.Indexes {
		cost, where := t.cost+1, t.where(declared(ix))
		switch {
		case ix == wait.index && where == "":
			where = t.identity()
		case ix == wait.index:
		case wait.isInsertIntention() || ix.ID != 0 && wait.index.ID != 0:
			continue
		default:
			cost++
		}
		if where == "" {
			continue
		}
		directive := directiveFor(ix)
		g.read(cost, "", ix, where)
		if c := spareColumn(t.table); c != nil {
			g.add(cost, "an update", query{fmt.Sprintf("UPDATE %s SET %s WHERE %s", table, change(t.row, c), where), directive})
		}
		g.add(cost+1, "a delete", query{fmt.Sprintf("DELETE FROM %s WHERE %s", table, where), directive})
	}
	columns := declared(wait.index)
	if len(columns) == 0 || t.where(columns) == "" {
		return
	}
	last := t.table.Columns[columns[len(columns)-1]]
	if wait.index.ID != 0 && !wait.isInsertIntention() && last.Generated == nil {
		g.add(t.cost+2, "an update of the key", query{sql: fmt.Sprintf("UPDATE %s SET %s WHERE %s", table, change(t.row, last), t.identity())})
	}
	prefix := t.where(columns[:len(columns)-1])
	if prefix != "" {
		g.read(t.cost+3, " of a range", wait.index, t.where(columns[:1]))
		g.add(t.cost+3, "a delete of a range", query{fmt.Sprintf("DELETE FROM %s WHERE %s", table, t.where(columns[:1])), wait.index.Name})
		prefix += " AND "
	}
	for _, op := range []string{">=", "<="} {
		g.read(t.cost+4, " of a range", wait.index, fmt.Sprintf("%s%s %s %s", prefix, quoted(last.Name), op, t.values[last.ID].Literal()))
	}
}

// change returns an assignment that gives a column of a row another value.
func change(r *row, c *schema.Column) string {
	return quoted(c.Name) + " = " + different(r.table, c, r.values[c.ID]).Literal()
}

// write guesses inserts: of the row, of a duplicate of it, and of a child.
func (g *guesser) write(t target, wait *claim) {
	g.add(t.cost+1, "an insert", query{sql: t.insert("INSERT")})
	if wait.index.Unique {
		twin := g.twin(t.row, wait.index)
		g.add(t.cost+3, "a duplicate check", query{sql: twin.insert("INSERT IGNORE")})
		g.add(t.cost+3, "an upsert", query{sql: twin.insert("INSERT") + upsertClause(t.table)})
		g.add(t.cost+4, "a replace", query{sql: twin.insert("REPLACE")})
	}
	for _, key := range t.table.ReferencedBy {
		if child := t.across(key.Parent, key.Child, key.Parts); child != nil && key.Parent == wait.index {
			g.addParents(g.inventor.complete(child))
			g.add(t.cost, "an insert, whose foreign key check locks the parent", query{sql: child.insert("INSERT")})
		}
	}
	for _, key := range t.table.ForeignKeys {
		if key.Parent == nil || key.Child != wait.index && wait.index.ID != 0 {
			continue
		}
		if parent := t.across(key.Child, key.Parent, key.Parts); parent != nil {
			sql := fmt.Sprintf("DELETE FROM %s WHERE %s", quoted(parent.table.Name), parent.where(declared(key.Parent)[:min(key.Parts, key.Parent.Declared)]))
			g.add(t.cost+4, "a delete, whose foreign key check locks the children", query{sql: sql})
		}
	}
}

// twin returns a row that is another's duplicate in one index, and in no other.
func (p *population) twin(r *row, ix *schema.Index) *row {
	twin := r.clone()
	for _, other := range r.table.Indexes {
		columns := slices.DeleteFunc(declared(other), func(column int) bool { return slices.Contains(declared(ix), column) })
		if other.Unique && len(columns) > 0 {
			c := r.table.Columns[columns[len(columns)-1]]
			twin.values[c.ID] = p.inventor.invent(r.table, c)
		}
	}
	p.addParents(twin)
	return twin
}

// retake guesses statements that take the locks that the party is shown to hold, also where nobody waits for them.
func (g *guesser) retake() {
	const cost = 3
	for _, c := range g.parties[g.who].holds {
		for _, e := range ends(c.entries, 2) {
			s := g.slotOf(e.row)
			if s == nil || c.Waiting {
				continue
			}
			g.lookUp(target{s.row, cost}, c)
			if before := s.beside(c.index, -1); before != nil && c.OnGap() {
				g.read(cost, " of a missing key", c.index, before.where(declared(c.index)))
			}
		}
	}
}

// sweep guesses reads of all the records that the party is shown to hold, and of the whole index.
func (g *guesser) sweep(wait *claim) {
	for _, c := range g.parties[g.who].holds {
		var rows []*row
		for _, e := range ends(c.entries, maxHeldRows) {
			if e.row != nil {
				rows = append(rows, e.row)
			}
		}
		if len(rows) < 2 || c.Waiting || len(declared(c.index)) == 0 {
			continue
		}
		slices.SortFunc(rows, func(a, b *row) int { return a.orderIn(c.index, b) })
		column := c.table.Columns[c.index.Parts[0].Column]
		var keys []string
		for _, r := range rows {
			keys = lists.AppendNew(keys, r.values[column.ID].Literal())
		}
		g.read(2, " of several keys", c.index, quoted(column.Name)+" IN "+list(keys))
		g.read(3, " of a range", c.index, fmt.Sprintf("%s BETWEEN %s AND %s", quoted(column.Name), keys[0], keys[len(keys)-1]))
	}
	g.read(5, " of every row", wait.index, "")
}
