package explain

import (
	"fmt"
	"reflect"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
)

// witness explains the first violation of each property, while the server is in the state that shows it.
func (n *narrator) witness(e monitor.Evidence) {
	if _, known := n.findings[e.Property]; known {
		return
	}
	var f result.Finding
	switch e.Property {
	case monitor.DeadlockFree:
		f = n.deadlock(e.Event)
	case monitor.Serializable, monitor.StrictSerializable:
		f = n.unserializable(e)
	case monitor.PhantomFree:
		f = n.phantomRow(e.Phantom, e.Event.Search.Reading)
	case monitor.BinlogConsistent:
		f = n.divergence(e)
	case monitor.ErrorFree:
		f = n.failure(e.Event)
	case monitor.Completes:
		f = n.givenUp(e.Event)
	default:
		f = n.falseAssertion(e)
	}
	f.Property, f.Notes = n.model.NameOf(e.Property), append(n.givenPlans(), f.Notes...)
	n.findings[e.Property] = f
}

// givenPlans names the access paths that the schedule sets itself, since a server that picks others may be spared.
func (n *narrator) givenPlans() (notes []string) {
	for _, st := range n.sent {
		if st.entry.Index == "" {
			continue
		}
		var paths []string
		for _, scan := range st.plan.Scans {
			paths = lists.AppendNew(paths, scan.Access+" for "+scan.Index.Table.Name)
		}
		notes = append(notes, fmt.Sprintf("In this schedule, %s has the plan: %s.", st.placed(), listed(paths)))
	}
	return notes
}

func (n *narrator) failure(e *innodb.Event) result.Finding {
	number := innodb.ErrorNumber(e.Result.Err)
	return result.Finding{
		Anomaly: fmt.Sprint("error ", number),
		Summary: fmt.Sprintf("%s fails with error %d: %s.", n.sessions[e.Session].last().placed(), number, message(e.Result.Err)),
	}
}

// differingTables sets two states' rows side by side, for each table in which they differ.
func differingTables(label string, s *innodb.State, otherLabel string, other *innodb.State) (contrasts []result.Contrast) {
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
