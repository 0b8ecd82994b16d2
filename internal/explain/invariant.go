package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

func (n *narrator) falseAssertion(e monitor.Evidence) result.Finding {
	a := e.Assertion
	f, kind, when := result.Finding{Anomaly: "broken invariant"}, "invariant", "at the end"
	if a.Predicate {
		kind = "property"
	}
	switch {
	case e.Event != nil:
		when = "after " + n.sessions[e.Event.Session].last().placed()
	case slices.Contains(n.model.Finally, a):
		f.Anomaly, kind = "wrong final state", "final condition"
	default:
		f.Anomaly, when = "broken set-up", "in the set-up"
		f.Notes = []string{"No transaction is to blame: correct the set-up's rows or the invariant."}
	}
	f.Summary = fmt.Sprintf("The %s `%s` is false %s.", kind, clip(scenario.OneLine(a.Text.SQL), maxSQLWidth), when)
	f.Notes = append(f.Notes, n.lostWork()...)
	notes, tables := n.grounds(a)
	f.Notes = slices.Insert(f.Notes, 0, notes...)
	for _, t := range tables {
		sides := []result.Side{{Label: when, Rows: tableRows(n.server, t)}}
		if initial := n.model.Data.Catalog().Table(t.Name); len(n.sent) > 0 && initial != nil && initial.Sum == t.Sum {
			sides = slices.Insert(sides, 0, result.Side{Label: "at the start", Rows: n.run.Initial[t.Name]})
		}
		f.Contrasts = append(f.Contrasts, result.Contrast{Title: "Table " + t.Name, Columns: tableColumns(t), Sides: sides})
	}
	return f
}

// grounds says what an assertion has read, and from which tables.
func (n *narrator) grounds(a *monitor.Assertion) (notes []string, tables []*schema.Table) {
	var uses []plan.TableUse
	switch {
	case a.Query != nil:
		notes, uses = n.assertionAnswer(a.Query), a.Query.Plan.Tables
	case a.Predicate:
		for _, r := range a.Readings(n.player.Machine) {
			uses = append(uses, r.Query.Plan.Tables...)
			if len(notes) < maxReadings {
				sql := clip(scenario.OneLine(r.Query.Text.SQL), maxSQLWidth)
				notes = lists.AppendNew(notes, fmt.Sprintf("It asks `%s`, which gives %s.", sql, answer(&r.Result, r.Query.Plan)))
			}
		}
	default:
		return nil, n.server.Catalog().Tables
	}
	return notes, slices.DeleteFunc(slices.Clone(n.server.Catalog().Tables), func(t *schema.Table) bool {
		return !slices.ContainsFunc(uses, func(use plan.TableUse) bool { return use.Table.Name == t.Name })
	})
}

// maxReadings is how many of a predicate's queries a finding quotes.
const maxReadings = 5

// lostWork names the statements that have failed, which the rows may be wrong for want of.
func (n *narrator) lostWork() (notes []string) {
	for _, st := range n.sent {
		if st.step < 0 {
			continue
		}
		switch number := n.run.Steps[st.step].Error; number {
		case 0:
		case sqlerr.Deadlock:
			notes = append(notes, st.placed()+" was a deadlock's victim, so its whole transaction was undone.")
		default:
			notes = append(notes, fmt.Sprintf("%s failed with error %d.", st.placed(), number))
		}
	}
	return notes
}

// assertionAnswer says what an assertion's query gives, and from which variables.
func (n *narrator) assertionAnswer(query *innodb.Statement) []string {
	var variables expr.Variables
	var settings []string
	for _, name := range query.Plan.ReadsVariables {
		owner, own, _ := strings.Cut(name, ".")
		who := slices.IndexFunc(n.run.Sessions, func(s string) bool { return strings.EqualFold(s, owner) })
		v := n.server.Variables(who).Get(own)
		variables = variables.With(name, v)
		settings = append(settings, fmt.Sprintf("@%s.%s = %s", n.name(who), own, literal(v)))
	}
	r, err := innodb.NewReplayer(n.player.Machine.Config).Query(n.server, query, variables)
	if err != nil {
		return nil
	}
	note := "It gives " + answer(&r, query.Plan)
	if len(settings) > 0 {
		note += ", with " + listed(settings)
	}
	switch {
	case len(r.Rows) == 0:
		note += ", which counts as false. A query that lists the offending rows is the wrong way round: write SELECT COUNT(*) = 0"
	case slices.ContainsFunc(r.Rows[0].Values[:len(query.Plan.Columns)], value.Value.IsNull):
		note += ". NULL counts as false, and is what MIN, MAX and SUM give for no rows: COALESCE can replace it"
	case len(settings) == 0 && len(r.Rows) == 1 && len(query.Plan.Columns) == 1:
		return nil // a plain 0 adds nothing to "is false"
	default:
		note += ". No value may be 0 or NULL"
	}
	return []string{note + "."}
}
