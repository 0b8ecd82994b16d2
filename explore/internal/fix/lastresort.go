package fix

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/phrase"
)

// retry accepts deadlocks, and asks in their place that every transaction gets through in the end.
func (c *cycle) retry(times int) edit {
	names := slices.DeleteFunc(propertyNames(c.model), func(name string) bool { return name == monitor.DeadlockFree.Name() })
	return edit{
		splices: asSplices(slices.Concat(
			c.file.Set("on-error", fmt.Sprint("retry ", times)),
			c.file.Set("check", strings.Join(lists.AppendNew(names, monitor.Completes.Name()), ", ")),
		)...),
		Edit: result.Edit{
			Kind:    "retry",
			Summary: "Give a transaction that fails up to " + phrase.Counted(times+1, "attempt") + ".",
			Why:     "The deadlock still happens, but its victim starts again and gets through: `completes` holds in place of `deadlock-free`.",
			Cost:    "The victim's work is done twice, so it must have no effect outside the database. More clients may need more tries.",
		},
	}
}

const mutexTable = "app_mutex"

// mutex has all transactions queue on one row.
func (c *cycle) mutex() edit {
	table := mutexTable
	for c.model.Data.Catalog().Table(table) != nil {
		table += "_"
	}
	e := edit{splices: c.addToSetUp("CREATE TABLE "+table+" (id INT PRIMARY KEY)", "INSERT INTO "+table+" VALUES (1)"), Edit: result.Edit{
		Kind:    "mutex",
		Summary: "Have every transaction lock one row first, as a mutex.",
		Why:     "Only one transaction runs at a time, so there is no race.",
		Cost:    "Nothing runs side by side, not even transactions on different rows.",
	}}
	for _, s := range c.all {
		if s.txn != nil && s.usesTables() && s.txn.work()[0] == s {
			first := s.outermost(s.txn.statements[0].within)
			if first == nil {
				first = s
			}
			e.splices = slices.Concat(e.splices, s.txn.wrap(), first.precede("SELECT id FROM "+table+" WHERE id = 1 FOR UPDATE"))
		}
	}
	return e
}
