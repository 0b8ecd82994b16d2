package explain

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/engine"
	"github.com/nextkey-go/nextkey/internal/props"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

// witness explains the first violation of each property, while the server is in the state that shows it.
func (n *narrator) witness(e props.Evidence) {
	if _, known := n.findings[e.Property]; known {
		return
	}
	var f result.Finding
	switch e.Property {
	case props.DeadlockFree:
		f = n.deadlock(e.Event)
	case props.Serializable, props.StrictSerializable:
		f = n.unserializable(e)
	case props.PhantomFree:
		f = n.phantomRow(e.Phantom, e.Event.Search.Reading)
	case props.Invariant:
		f = n.falseAssertion(e)
	case props.BinlogConsistent:
		f = n.divergence(e)
	case props.ErrorFree:
		f = n.failure(e.Event)
	}
	f.Property = e.Property.Name()
	n.findings[e.Property] = f
}

func (n *narrator) failure(e *engine.Event) result.Finding {
	number := engine.ErrorNumber(e.Result.Err)
	return result.Finding{
		Anomaly: fmt.Sprint("error ", number),
		Summary: fmt.Sprintf("%s fails with error %d: %s.", n.sessions[e.Session].last().placed(), number, message(e.Result.Err)),
	}
}

func (n *narrator) phantomRow(p props.Phantom, reading spec.Reading) result.Finding {
	first, again, table := n.stamped(p.First), n.stamped(p.Again), p.Scan.Index.Table
	name, search := rowName(table, p.Row), searchName(p.Scan)
	f := result.Finding{Anomaly: phantom}
	if p.Writer == 0 {
		f.Summary = fmt.Sprintf("%s repeats its search %s and meets %s, which %s did not find.", again.session(), search, name, first.placed())
		return f
	}
	writer, how := n.stamped(p.Writer), "inserted"
	if p.Before != nil || !writer.inserts() {
		how = "moved in by an update"
	}
	f.Summary = fmt.Sprintf("%s repeats its search %s and meets %s, which %s %s in between.", again.session(), search, name, writer.session(), how)
	did := change(table, pronoun, p.Before, p.Row)
	if p.Before == nil && !writer.inserts() {
		did = "then made that row"
	}
	f.Edges = []result.Edge{
		link(first, writer, string(readWrite), fmt.Sprintf("%s did not find %s in its search %s, and %s %s", first, name, search, writer, did)),
		link(writer, again, string(writeRead), fmt.Sprintf("%s made the same search, and found the row that %s had put there", again, writer)),
	}
	switch level := n.server.Level(again.who); {
	case !level.KeepsView():
		f.Notes = []string{"At " + level.String() + " no search locks gaps or keeps the rows that it rejects, and no snapshot outlasts its statement."}
	case reading.Locks() && !slices.ContainsFunc(first.plan.Scans, func(s *plan.Scan) bool { return s.Intent != spec.PlainRead }):
		f.Notes = []string{fmt.Sprintf("%s reads from a snapshot and locks nothing, while %s works on the newest committed rows. "+
			"A locking first search, such as SELECT ... FOR UPDATE, would have kept %s waiting.", first, again, writer.session())}
	}
	return f
}

func (n *narrator) falseAssertion(e props.Evidence) result.Finding {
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

// assertionAnswer says what an assertion's query gives, and from which variables.
func (n *narrator) assertionAnswer(query *engine.Statement) []string {
	var variables expr.Variables
	var settings []string
	for _, name := range query.Plan.ReadsVariables {
		owner, own, _ := strings.Cut(name, ".")
		who := slices.IndexFunc(n.run.Sessions, func(s string) bool { return strings.EqualFold(s, owner) })
		v := n.server.Variables(who).Get(own)
		variables, settings = variables.With(name, v), append(settings, fmt.Sprintf("@%s.%s = %s", n.name(who), own, literal(v)))
	}
	r, err := engine.NewReplayer(n.player.Machine.Config).Query(n.server, query, variables)
	if err != nil {
		return nil
	}
	note := "It gives " + answer(&r, query.Plan)
	if len(settings) > 0 {
		note += ", with " + listed(settings)
	}
	return []string{note + ". To be true it must give at least one row, and no value that is 0 or NULL."}
}

// differingTables sets two states' rows side by side, for each table in which they differ.
func differingTables(label string, s *engine.State, otherLabel string, other *engine.State) (contrasts []result.Contrast) {
	others := Tables(other)
	for _, t := range s.Catalog().Tables {
		if rows := tableRows(s, t); !reflect.DeepEqual(rows, others[t.Name]) {
			contrasts = append(contrasts, result.Contrast{
				Title: "Table " + t.Name, Columns: tableColumns(t),
				Sides: []result.Side{{Label: label, Rows: rows}, {Label: otherLabel, Rows: others[t.Name]}},
			})
		}
	}
	return contrasts
}
