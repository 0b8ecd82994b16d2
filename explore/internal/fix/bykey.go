package fix

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// mostKeys is how many rows a statement may find, and still be written out with a variable for each.
const mostKeys = 4

// byKeys moves the searching out of a locking statement, into a plain read.
func (c *cycle) byKeys() []edit {
	if !c.violated.Has(monitor.DeadlockFree | monitor.Completes | monitor.ErrorFree) {
		return nil // fewer locks only hide an anomaly
	}
	words := result.Edit{
		Kind:    "by-key",
		Summary: "Select the primary keys first, and lock by primary key at %s.",
		Why:     "The plain read locks nothing, and the statement then locks only rows that exist, with no gaps and no other index before them.",
		Cost:    "One more statement. A row that comes to match in between is missed, and where more rows can match, the application needs a list of keys.",
	}
	inside := rule{edit{Edit: words, size: presuming}, func(s *statement) []splice { return c.byKey(s, s) }}
	words.Summary = "Select the primary keys before the transaction, and lock by primary key at %s."
	early := rule{edit{Edit: words, size: presuming}, func(s *statement) []splice { return c.byKey(s, s.txn.begin) }}
	hoist := rule{rewrite: (*statement).hoistSubqueries, edit: edit{size: broad, Edit: result.Edit{
		Kind:    "by-key",
		Summary: "Run the subquery at %s first, as a plain SELECT.",
		Why:     "Inside a write, a subquery takes shared locks on all that it reads. On its own it takes none.",
		Cost:    "One more statement, whose answer may be out of date when the write runs.",
	}}}
	return slices.Concat(c.apply(inside, c.members), c.apply(early, c.members), c.apply(hoist, c.members))
}

// byKey reads a statement's keys before a place. The statement keeps its condition, and so tests it again under the lock.
func (c *cycle) byKey(s, place *statement) []splice {
	table, condition := s.table(), s.tokens.body("WHERE")
	if table == nil || place == nil || s.isAdded() || len(condition) == 0 || !s.locksExclusively() && s.lockingClause() == nil {
		return nil
	}
	key, rows := primaryKey(table), max(1, c.most[c.originOf(s.Entry)])
	if key == nil || rows > mostKeys || rows > 1 && len(key) > 1 || s.is(plan.Select) && (s.searched().equatesAll(key) || c.has("lock-read")) {
		return nil
	}
	order, limit := s.tokens.clause("ORDER").String(), s.tokens.clause("LIMIT").String()
	inKeyOrder := rows > 1 && order == ""
	if inKeyOrder {
		order = "ORDER BY " + columnList(key)
	}
	loose := condition.has("OR", "XOR", "||")
	var splices []splice
	found := make([][]string, len(key))
	for n := range rows {
		var variables []string
		for k, column := range key {
			variables = append(variables, s.variable(column.Name+"_found", n))
			found[k] = append(found[k], variables[k])
		}
		search := condition.String()
		if loose {
			search = "(" + search + ")"
		}
		switch {
		case inKeyOrder && n > 0: // an offset would miss a row if an earlier one goes
			search += " AND " + columnList(key) + " > " + found[0][n-1]
		case rows > 1:
			limit = strings.TrimSuffix("LIMIT 1 OFFSET "+strconv.Itoa(n), " OFFSET 0")
		}
		read := fmt.Sprintf("SELECT %s INTO %s FROM %s WHERE %s", columnList(key), strings.Join(variables, ", "), s.source(), search)
		splices = append(splices, place.precede(strings.TrimSpace(read+" "+strings.TrimSpace(order+" "+limit)))...)
	}
	terms := ""
	for k, column := range key {
		terms += " " + oneOf(column, found[k]) + " AND"
	}
	splices = append(splices, s.follow(s.tokens.clause("WHERE")[:1], terms))
	if loose {
		splices = append(splices, s.replace(condition[:1], "("+condition[:1].String()), s.follow(condition, ")"))
	}
	return append(splices, asSplices(s.site.DropIndex()...)...)
}

// variable returns a name that the file doesn't use, for the n-th of a statement's new variables.
func (s *statement) variable(name string, n int) string {
	name = "@" + strings.Map(func(r rune) rune {
		if isPlain(r) {
			return r
		}
		return '_'
	}, strings.ToLower(name))
	earlier := filter(s.program.statements, func(o *statement) bool { return o.shape == s.shape && o.site.From < s.site.From })
	n += mostKeys * len(earlier)
	if n > 0 {
		name += strconv.Itoa(n + 1)
	}
	for strings.Contains(strings.ToLower(s.draft.file.Text), name) {
		name += "_"
	}
	return name
}

// hoistSubqueries reads each scalar subquery of a write into a variable. One that depends on the row fails to compile.
func (s *statement) hoistSubqueries() (splices []splice) {
	if !s.plan.Kind.Writes() {
		return nil
	}
	ts, n := s.tokens, 0
	for i := 1; i < len(ts); i++ {
		query := ts.group(i)
		if !query.at(1).Is("SELECT") || ts[i-1].Is("FROM", "JOIN") || s.is(plan.Insert) && ts[i-1].Is(")") {
			continue
		}
		variable := s.variable("found", n)
		put := variable
		switch {
		case ts[i-1].Is("EXISTS"):
			query = ts[i-1 : i+len(query)]
		case ts[i-1].Is("IN"):
			put = "(" + variable + ")"
		}
		splices = slices.Concat(splices, s.precede("SELECT "+query.String()+" INTO "+variable), []splice{s.replace(query, put)})
		i = slices.Index(ts, query[len(query)-1])
		n++
	}
	return splices
}
