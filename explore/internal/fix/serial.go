package fix

import (
	"fmt"
	"maps"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

// serialRuns is what a draft does when one transaction runs at a time: in every order, and with every choice.
type serialRuns struct {
	runs         []serialRun
	most         map[source.Pos]int // by origin, the most rows that a statement finds
	predecessors []int              // see draft.predecessors; always the original's
	states       int64
}

type serialRun struct {
	answers []answer
	stored  digest.Sum
}

// answer is what a statement returned.
type answer struct {
	client int
	origin source.Pos // zero for an error, which counts whichever statement has it
	sum    digest.Sum
}

// runSerially is not ok if a limit stopped it.
func (f *fixer) runSerially(d *draft, maxStates int64) (all *serialRuns, ok bool, err error) {
	d, err = d.withFewClients()
	if err != nil {
		return nil, false, err
	}
	m := d.model
	options := m.Options(0, false)
	options.Outcomes, options.Grain, options.Purge = true, scenario.StatementGrain, false
	stepper, first := m.NewStepper(options)
	origins, predecessors := d.originsByClient(), d.predecessors()
	if f.serial != nil {
		predecessors = f.serial.predecessors
	}
	type turn struct {
		*world.World
		running int // the client that must go on, or -1
	}
	all = &serialRuns{most: map[source.Pos]int{}, predecessors: predecessors}
	seen := map[digest.Sum]bool{}
	for stack := []turn{{first, -1}}; len(stack) > 0; all.states++ {
		if limit.Err(f.ctx) != nil || all.states > maxStates {
			return nil, false, nil
		}
		w := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		successors := movesOf(m, stepper, w.World, w.running)
		if stepper.Err != nil {
			return nil, false, stepper.Err
		}
		if successors.Ends {
			all.add(w.World, origins, f.storage.ofServer(&w.Server))
		}
		for _, next := range successors.Next {
			who := int(next.Move.Client)
			outOfTurn := w.running >= 0 && who != w.running
			overtakes := predecessors[who] >= 0 && !hasStarted(w.World, predecessors[who])
			if outOfTurn || overtakes || next.Server.Status(who) == innodb.Waiting {
				stepper.Release(next)
				continue
			}
			running := runningAfter(m, w.World, next)
			if running < 0 {
				key := stepper.Key(next, running)
				if seen[key] {
					stepper.Release(next)
					continue
				}
				seen[key] = true
			}
			stack = append(stack, turn{next, running})
		}
	}
	return all, true, nil
}

func hasStarted(w *world.World, client int) bool {
	return w.Location(client) != world.Location{} || len(w.Results(client)) > 0
}

// serialClients bounds the clients of a workload in its serial runs, which multiply with each.
const serialClients = 3

func (d *draft) withFewClients() (*draft, error) {
	s := *d.model.Scenario
	if s.Workload == nil || len(s.Workload.Clients) <= serialClients {
		return d, nil
	}
	isSpare := func(session string) bool { return slices.Contains(s.Workload.Clients[serialClients:], session) }
	s.Sessions = slices.DeleteFunc(slices.Clone(s.Sessions), isSpare)
	s.Timeline = slices.DeleteFunc(slices.Clone(s.Timeline), func(e scenario.Entry) bool { return isSpare(e.Session) })
	s.Finally, s.Sometimes = nil, nil // they may name a spare client
	few := *d
	var err error
	few.model, err = d.model.Compile(&s)
	return &few, err
}

// movesOf spares the other clients' moves while one is between two statements of its turn.
func movesOf(m *world.Model, stepper *world.Stepper, w *world.World, running int) (successors world.Successors) {
	if _, what := w.Interrupts(); running < 0 || what == world.ItsStatement {
		return stepper.Expand(w)
	}
	point := m.Clients[running].Program.Point(w.Location(running))
	if point == nil { // it only disconnects
		return stepper.Expand(w)
	}
	for option := range point.Options {
		successors.Next = append(successors.Next, stepper.Apply(w, world.Move{Client: int8(running), Steps: 1, Option: int32(option)}))
	}
	return successors
}

// runningAfter returns the client that has moved if it is in the middle of its turn, and otherwise -1.
// What touches nothing shared, such as a choice or a BEGIN, belongs to the turn that follows it.
func runningAfter(m *world.Model, from, to *world.World) int {
	who := int(to.Move.Client)
	program := m.Clients[who].Program
	sent := program.Point(from.Location(who))
	prepares := sent != nil && !from.Server.Engaged(who) && isLocal(sent.Options[0].Plan)
	if _, what := to.Interrupts(); what != world.Nothing || prepares && program.Point(to.Location(who)) != nil {
		return who
	}
	return -1
}

func isLocal(p *plan.Statement) bool {
	return len(p.Tables) == 0 && !p.NamesLocks && (p.Kind.Executes() || p.Kind == plan.Begin || p.Kind == plan.Configure)
}

// originsByClient has the origin of each client's statements, in their order.
func (d *draft) originsByClient() [][]source.Pos {
	s := d.model.Scenario
	origins := make([][]source.Pos, len(s.Sessions))
	for _, e := range s.Timeline {
		if who := slices.Index(s.Sessions, e.Session); e.Kind == scenario.Statement {
			origins[who] = append(origins[who], d.originOf(e))
		}
	}
	return origins
}

// predecessors has, for each copy of a session that is interchangeable with the one before it, that one; and otherwise -1.
// It is enough to let such copies start in their order.
func (d *draft) predecessors() (predecessors []int) {
	origins := d.originsByClient()
	for who := range origins {
		predecessors = append(predecessors, -1)
		if who > 0 && d.model.Interchangeable(who-1, who) && slices.Equal(origins[who-1], origins[who]) {
			predecessors[who] = who - 1
		}
	}
	return predecessors
}

func (all *serialRuns) add(w *world.World, origins [][]source.Pos, stored digest.Sum) {
	run := serialRun{stored: stored}
	for client := range origins {
		for _, r := range lastTries(w.Results(client)) {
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

// lastTries leaves out the results that a retry has replaced.
func lastTries(results []world.Result) (last []world.Result) {
	for _, r := range results {
		last = append(slices.DeleteFunc(last, func(old world.Result) bool { return old.Position >= r.Position }), r)
	}
	return last
}

func sumOf(r result.Result, ordered bool) (sum digest.Sum) {
	for _, row := range r.Rows {
		if ordered {
			sum = sum.Then(rowSum(row))
		} else {
			sum = sum.Plus(rowSum(row))
		}
	}
	if r.Affected != nil {
		sum = sum.Then(digest.Of(fmt.Sprint(*r.Affected)))
	}
	return sum
}

// outcomes fingerprints each run by what it stores, and by what the statements that a draft keeps return.
// It does not tell interchangeable copies apart.
func (all *serialRuns) outcomes(d *draft) map[digest.Sum]bool {
	kept := map[source.Pos]bool{{}: true}
	for _, origin := range d.origins {
		kept[origin] = true
	}
	sums := map[digest.Sum]bool{}
	for _, run := range all.runs {
		clients := make([]digest.Sum, len(all.predecessors))
		for _, a := range run.answers {
			if kept[a.origin] {
				clients[a.client] = clients[a.client].Plus(a.sum.Tagged(digest.Of(a.origin.File), uint64(a.origin.Line)<<32|uint64(a.origin.Column)))
			}
		}
		sum := run.stored
		for who, answers := range clients {
			for all.predecessors[who] >= 0 {
				who = all.predecessors[who]
			}
			sum = sum.Plus(answers.Tagged(digest.Sum{}, uint64(who)))
		}
		sums[sum] = true
	}
	return sums
}

// keptBy reports whether a draft's serial runs are these. One that joins transactions has fewer orders to run them in.
func (all *serialRuns) keptBy(d *draft, own *serialRuns) bool {
	before, after := all.outcomes(d), own.outcomes(d)
	if !slices.ContainsFunc(d.edits, edit.wraps) {
		return maps.Equal(before, after)
	}
	for sum := range after {
		if !before[sum] {
			return false
		}
	}
	return len(after) > 0
}
