package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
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
	tables := n.server.Catalog().Tables
	if a.Query != nil {
		f.Notes = slices.Insert(f.Notes, 0, n.assertionAnswer(a.Query)...)
		tables = slices.DeleteFunc(slices.Clone(tables), func(t *schema.Table) bool {
			return !slices.ContainsFunc(a.Query.Plan.Tables, func(use plan.TableUse) bool { return use.Table.Name == t.Name })
		})
	}
	for _, t := range tables {
		sides := []result.Side{{Label: when, Rows: tableRows(n.server, t)}}
		if initial := n.model.Data.Catalog().Table(t.Name); len(n.sent) > 0 && initial != nil && initial.Sum == t.Sum {
			sides = slices.Insert(sides, 0, result.Side{Label: "at the start", Rows: n.run.Initial[t.Name]})
		}
		f.Contrasts = append(f.Contrasts, result.Contrast{Title: "Table " + t.Name, Columns: tableColumns(t), Sides: sides})
	}
	return f
}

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
		variables, settings = variables.With(name, v), append(settings, fmt.Sprintf("@%s.%s = %s", n.name(who), own, literal(v)))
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
