package fix

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/lists"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
)

// cycle is a draft's counterexample, in terms of its statements. Every edit is derived from one.
type cycle struct {
	*draft
	violated monitor.Set
	finding  result.Finding
	trace    *scenario.Scenario
	most     map[source.Pos]int // by origin, the most rows that a statement finds in a serial run

	programs []*program
	all      []*statement
	// members are the statements on the cycle's edges. Where a violation has no cycle, they are all that ran.
	members []*statement
	// waits pairs the statement that took a lock with the later one of the same session that waits.
	waits [][2]*statement
}

var errNoSchedule = errors.New("no schedule shows the violation")

func cycleOf(ctx context.Context, d *draft, v *check.Verdicts) (*cycle, error) {
	shown := v.Violated &^ monitor.Reachable
	if shown == 0 {
		return nil, errNoSchedule
	}
	property := shown & -shown // the first of them
	path, err := v.Witness(ctx, property)
	if err != nil {
		return nil, err
	}
	trace, err := d.model.Trace(path, property)
	if err != nil {
		return nil, err
	}
	traced, err := d.model.Compile(trace)
	if err != nil {
		return nil, err
	}
	// A broken invariant has no cycle of its own, but the race behind it usually has.
	run, err := explain.Run(traced, property|monitor.DeadlockFree|monitor.Serializable, false)
	if err != nil {
		return nil, err
	}
	c := &cycle{draft: d, violated: v.Violated, trace: trace, programs: programsOf(d)}
	for _, p := range c.programs {
		c.all = append(c.all, p.statements...)
	}
	for _, f := range run.Findings {
		if f.Property == d.model.NameOf(property) {
			c.finding = f
		}
		c.note(run, f.Edges)
	}
	if len(c.members) == 0 {
		c.members = filter(c.all, (*statement).usesTables)
	}
	return c, nil
}

func (c *cycle) note(run *result.Run, edges []result.Edge) {
	sent := func(step int) *statement {
		for _, s := range c.all {
			if step >= 0 && s.Kind == scenario.Statement && s.Text.Pos.Line == run.Steps[step].Line && scenario.OneLine(s.Text.SQL) == run.Steps[step].SQL {
				return s
			}
		}
		return nil
	}
	for _, edge := range edges {
		holder := sent(edge.ToStep)
		c.members = lists.AppendNew(c.members, filter([]*statement{sent(edge.FromStep), holder}, func(s *statement) bool { return s != nil })...)
		for _, next := range edges {
			waiter := sent(next.FromStep)
			if edge.Kind == "waits" && next.From == edge.To && holder != nil && waiter != nil && holder != waiter {
				c.waits = lists.AppendNew(c.waits, [2]*statement{holder, waiter})
			}
		}
	}
}

// signature is equal for counterexamples that fail in the same way, at the same statements of the user's.
func (c *cycle) signature() string {
	var lines []int
	for _, s := range c.members {
		place, _ := s.place()
		lines = lists.AppendNew(lines, place.Line)
	}
	slices.Sort(lines)
	return fmt.Sprint(c.finding.Anomaly, lines)
}

// alike returns the statements that an application would send from the same lines as these.
func (c *cycle) alike(statements ...*statement) []*statement {
	return filter(c.all, func(s *statement) bool {
		return s.Kind == scenario.Statement && slices.ContainsFunc(statements, func(o *statement) bool { return o.shape == s.shape })
	})
}

// transactions returns those with a statement on the cycle, or one like it.
func (c *cycle) transactions() (all []*transaction) {
	for _, s := range c.alike(c.members...) {
		if s.txn != nil {
			all = lists.AppendNew(all, s.txn)
		}
	}
	return all
}

// neighbours returns the reads and writes of those transactions, the cycle's own first.
func (c *cycle) neighbours() []*statement {
	all := filter(c.members, (*statement).usesTables)
	for _, t := range c.transactions() {
		all = lists.AppendNew(all, t.work()...)
	}
	return all
}

// rule is an edit of one statement at a time.
type rule struct {
	edit    // Summary has a %s for the lines
	rewrite func(*statement) []splice
}

// apply makes an edit for each of some statements, with those like it, and one more for all of them together.
func (c *cycle) apply(r rule, statements []*statement) (edits []edit) {
	applies := func(s *statement) bool { return s.usesTables() && s.txn != nil && r.rewrite(s) != nil }
	statements = filter(statements, applies)
	at := func(statements ...*statement) edit {
		e, changed := r.edit, filter(c.alike(statements...), applies)
		for _, s := range changed {
			e.splices = append(e.splices, r.rewrite(s)...)
		}
		e.Summary = fmt.Sprintf(e.Summary, where(changed))
		return e
	}
	for _, s := range statements {
		edits = append(edits, at(s))
	}
	if len(statements) > 1 {
		edits = append(edits, at(statements...))
	}
	return edits
}

// edits returns all that may break the cycle, the likeliest first. Some may be the same.
func (c *cycle) edits() []edit {
	return slices.Concat(
		c.lockReads(), c.orders(), c.locksFirst(), c.upserts(), c.indexes(), c.byKeys(), c.wraps(), c.levels(), c.otherReads(), c.hints(),
	)
}
