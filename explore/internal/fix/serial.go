package fix

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/world"
)

// serialRuns is what a draft does when one transaction runs at a time: in every order, and with every choice.
type serialRuns struct {
	runs   []serialRun
	most   map[source.Pos]int // by origin, the most rows that a statement finds
	states int64
}

type serialRun struct {
	answers []answer
	stored  string
}

// answer is what a statement returned.
type answer struct {
	client int
	origin source.Pos // zero for an error, which counts whichever statement has it
	sum    digest.Sum
}

// runSerially is not ok if a limit stopped it.
func runSerially(ctx context.Context, d *draft, original *world.Model, maxStates int64) (all *serialRuns, ok bool, err error) {
	m := d.model
	q := m.Ask(0, false)
	q.Outcomes, q.Grain, q.Purge = true, scenario.StatementGrain, false
	stepper, first := m.NewStepper(q)
	origins := make([][]source.Pos, len(m.Clients))
	for _, e := range m.Scenario.Timeline {
		if who := slices.Index(m.Scenario.Sessions, e.Session); e.Kind == scenario.Statement {
			origins[who] = append(origins[who], d.originOf(e))
		}
	}
	all = &serialRuns{most: map[source.Pos]int{}}
	seen := map[digest.Sum]bool{}
	for stack := []*world.World{first}; len(stack) > 0; all.states++ {
		if ctx.Err() != nil || all.states > maxStates {
			return nil, false, nil
		}
		w := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		running, what := w.Interrupts()
		fan := stepper.Expand(w)
		if stepper.Err != nil {
			return nil, false, stepper.Err
		}
		if fan.Ends {
			all.add(w, origins, original)
		}
		for _, next := range fan.Next {
			who := int(next.Move.Client)
			interrupts := what != world.Nothing && who != running
			if interrupts || next.Server.Status(who) == innodb.Waiting || seen[stepper.Key(next, who)] {
				stepper.Release(next)
				continue
			}
			seen[stepper.Key(next, who)] = true
			stack = append(stack, next)
		}
	}
	return all, true, nil
}

func (all *serialRuns) add(w *world.World, origins [][]source.Pos, original *world.Model) {
	run := serialRun{stored: stored(explain.Tables(&w.Server), original)}
	for client := range origins {
		for _, r := range w.Results(client) {
			origin := origins[client][r.Position]
			all.most[origin] = max(all.most[origin], len(r.Rows), int(r.Affected), int(r.Matched))
			if r.Err != nil {
				run.answers = append(run.answers, answer{client: client, sum: digest.Of(fmt.Sprint(innodb.ErrorNumber(r.Err)))})
			} else if origin.Line > 0 {
				run.answers = append(run.answers, answer{client, origin, sumOf(explain.Result(&r.Result, r.Plan), r.Plan.Ordered)})
			}
		}
	}
	all.runs = append(all.runs, run)
}

func sumOf(r result.Result, ordered bool) digest.Sum {
	rows := printed(r.Rows)
	if !ordered {
		slices.Sort(rows)
	}
	if r.Affected != nil {
		rows = append(rows, fmt.Sprint(*r.Affected))
	}
	return digest.Of(strings.Join(rows, ""))
}

func printed(rows []result.Row) (lines []string) {
	for _, row := range rows {
		line, _ := json.Marshal(row) // strings always can be
		lines = append(lines, string(line))
	}
	return lines
}

// stored is equal for tables with the same rows. It leaves out the tables that a fix has added,
// and the AUTO_INCREMENT ids of new rows, which a fix may hand out in another order.
func stored(tables result.Tables, original *world.Model) string {
	var lines []string
	initial := explain.Tables(original.Data)
	for name, rows := range tables {
		table := original.Data.Catalog().Table(name)
		if table == nil && strings.HasPrefix(name, mutexTable) {
			continue
		}
		if table != nil && table.AutoColumn != nil {
			rows = withoutNewIDs(rows, initial[name], table.AutoColumn.ID)
		}
		for _, row := range printed(rows) {
			lines = append(lines, name+row)
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func withoutNewIDs(rows, initial []result.Row, column int) (masked []result.Row) {
	old := map[string]bool{}
	for _, row := range initial {
		if row[column] != nil {
			old[*row[column]] = true
		}
	}
	for _, row := range rows {
		if column < len(row) && row[column] != nil && !old[*row[column]] {
			row = slices.Clone(row)
			row[column] = nil
		}
		masked = append(masked, row)
	}
	return masked
}

// outcomes fingerprints each run by what it stores, and by what the statements that a draft keeps return.
func (all *serialRuns) outcomes(d *draft) map[digest.Sum]bool {
	kept := map[source.Pos]bool{{}: true}
	for _, origin := range d.origins {
		kept[origin] = true
	}
	sums := map[digest.Sum]bool{}
	for _, run := range all.runs {
		sum := digest.Of(run.stored)
		for _, a := range run.answers {
			if kept[a.origin] {
				sum = sum.Plus(a.sum.Then(digest.Of(fmt.Sprint(a.client, a.origin))))
			}
		}
		sums[sum] = true
	}
	return sums
}

// keptBy reports whether a draft's serial runs are these. One that joins transactions has fewer orders to run them in.
func (all *serialRuns) keptBy(d *draft, own *serialRuns) bool {
	before, after := all.outcomes(d), own.outcomes(d)
	joins := slices.ContainsFunc(d.edits, func(e edit) bool {
		return slices.ContainsFunc(e.splices, func(s splice) bool { return s.joins })
	})
	if !joins {
		return maps.Equal(before, after)
	}
	for sum := range after {
		if !before[sum] {
			return false
		}
	}
	return len(after) > 0
}
