package fix

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
)

// locksFirst has the transactions lock the rows of one table, in key order, before they do anything else.
func (c *cycle) locksFirst() []edit {
	transactions, links := c.transactions(), c.links()
	return slices.Concat(
		c.lockEachTable(transactions, func(s *statement) []claim { return s.claims(links) }),
		c.lockEachTable(transactions, func(s *statement) []claim { return s.lookedUpClaims(links) }))
}

func (c *cycle) lockEachTable(transactions []*transaction, claimsOf func(*statement) []claim) (edits []edit) {
	claims := map[*transaction][]claim{}
	var tables []*schema.Table
	for _, s := range c.neighbours() {
		for _, cl := range claimsOf(s) {
			claims[s.txn] = append(claims[s.txn], cl)
			tables = lists.AppendNew(tables, cl.table)
		}
	}
	for _, table := range tables {
		each := map[*transaction][]claim{}
		for _, t := range transactions {
			each[t] = filter(claims[t], func(cl claim) bool { return cl.table == table })
			slices.SortStableFunc(each[t], func(a, b claim) int { return a.by.site.From - b.by.site.From })
		}
		edits = append(edits, lockFirst(transactions, each))
		// One side may be enough, as when it only has to take the two locks in the other's order.
		for _, pair := range c.waits {
			edits = append(edits, lockFirst(filter(transactions, func(t *transaction) bool {
				return slices.ContainsFunc(t.statements, func(s *statement) bool { return s.shape == pair[1].shape })
			}), each))
		}
	}
	return edits
}

func lockFirst(transactions []*transaction, claims map[*transaction][]claim) (e edit) {
	var used []claim
	var places []*statement
	for _, t := range transactions {
		if len(claims[t]) == 0 {
			continue
		}
		own, place := t.earliest(claims[t])
		if place == nil || len(own) == 1 && own[0].by == place && !own[0].parent && own[0].lookUp == "" && place.locksExclusively() {
			continue
		}
		for _, cl := range own {
			if cl.lookUp != "" { // outside the transaction, so that it opens no snapshot
				e.size = presuming
				e.splices = append(e.splices, cmp.Or(t.begin, t.statements[0]).precede(cl.lookUp)...)
			}
		}
		e.splices = slices.Concat(e.splices, t.wrap(), place.precede(lockingRead(own)))
		used = append(used, own...)
		places = append(places, place)
	}
	if used == nil {
		return e
	}
	table := used[0].table.Name
	e.Edit = result.Edit{
		Kind:    "lock-first",
		Summary: fmt.Sprintf("Lock the rows of %s first, before %s.", table, where(places)),
		Why:     "Each transaction takes its exclusive locks on " + table + " in one statement and in one order, while it holds nothing that the other needs.",
		Cost:    "One more statement, and those rows stay locked for longer.",
	}
	if slices.ContainsFunc(used, func(cl claim) bool { return cl.parent }) {
		e.Kind = "lock-parent"
		e.Summary = fmt.Sprintf("Lock the parent row in %s first, before %s.", table, where(places))
		e.Why = "Transactions with the same parent queue on its row, before they read or lock anything else."
		e.Cost = "They take turns, even where they touch different children."
	}
	if slices.ContainsFunc(used, func(cl claim) bool { return cl.guessed }) {
		e.size = presuming
		e.Cost += " No foreign key says that " + table + " is the parent: that is a guess from the names and the rows."
	}
	return e
}

func (s *statement) locksExclusively() bool {
	clause := s.lockingClause()
	return s.is(plan.Update, plan.Delete) || clause != nil && clause[1].Is("UPDATE")
}

// earliest returns the first place at which the first claim's values are known, and the claims that are known there.
func (t *transaction) earliest(claims []claim) (known []claim, place *statement) {
	from := func(cl claim) int {
		var reads []string
		for _, value := range slices.Concat(cl.values...) {
			reads = append(reads, value.variables()...)
		}
		at := slices.Index(t.statements, cl.by)
		for at > 0 && !slices.ContainsFunc(t.statements[at-1].assigns(), func(name string) bool { return slices.Contains(reads, name) }) {
			at--
		}
		return at
	}
	at := from(claims[0])
	for _, cl := range claims { // it can wait for the others' values, as long as it has not been needed
		if from(cl) <= slices.Index(t.statements, claims[0].by) {
			at = max(at, from(cl))
			known = append(known, cl)
		}
	}
	for _, s := range t.statements[at:] {
		if s.usesTables() || s.closer != nil {
			if claims[0].by.outermost(s.within) != nil {
				return known, s.outermost(s.within)
			}
		}
	}
	return nil, nil
}

// lockingRead writes the SELECT that locks the rows of some claims on one table.
func lockingRead(claims []claim) string {
	table := claims[0].table
	var conditions []string
	several := false
	for _, group := range listable(claims) {
		var terms []string
		for k, column := range group[0].columns {
			values := valuesAt(group, k)
			terms = append(terms, oneOf(column, values))
			several = several || len(values) > 1
		}
		conditions = lists.AppendNew(conditions, strings.Join(terms, " AND "))
	}
	key, order := columnList(primaryKey(table)), ""
	if key == "" {
		key = "1"
	} else if several || len(conditions) > 1 {
		order = " ORDER BY " + key
	}
	return fmt.Sprintf("SELECT %s FROM %s WHERE %s%s FOR UPDATE", key, quoted(table.Name), strings.Join(conditions, " OR "), order)
}

// listable groups the claims that one condition can name: those on the same columns, if they differ in at most one.
func listable(claims []claim) (groups [][]claim) {
	for len(claims) > 0 {
		columns := claims[0].columns
		alike := filter(claims, func(cl claim) bool { return slices.Equal(cl.columns, columns) })
		claims = filter(claims, func(cl claim) bool { return !slices.Equal(cl.columns, columns) })
		varying := 0
		for k := range columns {
			if len(valuesAt(alike, k)) > 1 {
				varying++
			}
		}
		size := len(alike)
		if varying > 1 {
			size = 1
		}
		groups = slices.AppendSeq(groups, slices.Chunk(alike, size))
	}
	return groups
}

// valuesAt returns the values that some claims have for their k-th column, sorted.
func valuesAt(claims []claim, k int) (values []string) {
	for _, cl := range claims {
		values = append(values, texts(cl.values[k])...)
	}
	slices.SortFunc(values, func(a, b string) int { return cmp.Or(compareValues(a, b), cmp.Compare(a, b)) })
	return slices.Compact(values)
}

func texts(values []tokens) (all []string) {
	for _, v := range values {
		all = append(all, v.String())
	}
	return all
}

func oneOf(column *schema.Column, values []string) string {
	if len(values) == 1 {
		return quoted(column.Name) + " = " + values[0]
	}
	return quoted(column.Name) + " IN (" + strings.Join(values, ", ") + ")"
}
