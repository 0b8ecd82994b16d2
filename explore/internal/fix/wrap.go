package fix

import (
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// wraps makes one transaction of statements that each commit on their own.
func (c *cycle) wraps() []edit {
	e := edit{obvious: true}
	var wrapped []*statement
	for _, t := range c.transactions() {
		if t.loose && len(t.work()) > 1 {
			e.splices = append(e.splices, t.wrap()...)
			wrapped = append(wrapped, t.work()...)
		}
	}
	return []edit{e.wrapping("Put %s between BEGIN and COMMIT.", wrapped), c.widen()}
}

// widen takes the statements just before a transaction into it, and any IF that they decide and that it stands in.
func (c *cycle) widen() edit {
	var e edit
	var taken []*statement
	involved := c.transactions()
	for _, s := range c.all {
		t := s.txn
		if t == nil || t.begin == nil || s != t.statements[0] {
			continue
		}
		before := t.begin.lastWork()
		if before == nil || !before.loose || !slices.Contains(involved, t) && !slices.Contains(involved, before) {
			continue
		}
		first := before.work()[0]
		outer := t.begin.outermost(first.within)
		if outer == nil {
			continue
		}
		e.splices = append(e.splices, splice{Splice: first.site.Before(t.begin.tokens.String()), joins: true}, t.begin.remove())
		if _, last := t.extent(); outer.closer != nil && last.is(plan.Commit) {
			e.splices = slices.Concat(e.splices, []splice{last.remove()}, asSplices(outer.closer.site.After("COMMIT")...))
		}
		taken = append(taken, before.work()...)
	}
	return e.wrapping("Begin the transaction earlier, so that it has %s.", taken)
}

// lastWork returns the transaction of the last statement before this one that uses a table, or nil.
func (s *statement) lastWork() *transaction {
	all := s.program.statements
	earlier := filter(all[:slices.Index(all, s)], (*statement).usesTables)
	if earlier == nil {
		return nil
	}
	return earlier[len(earlier)-1].txn
}

func (e edit) wrapping(summary string, statements []*statement) edit {
	e.Edit = result.Edit{
		Kind:    "transaction",
		Summary: fmt.Sprintf(summary, where(statements)),
		Why:     "The statements keep their locks and their snapshot to the end, and others see all of their changes or none.",
		Cost:    "Their locks are held for longer.",
	}
	return e
}
