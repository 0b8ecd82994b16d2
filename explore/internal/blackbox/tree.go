package blackbox

import (
	"errors"
	"fmt"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/volatile"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/limit"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

// maxStatements bounds one run of a program, which keeps the tree finite.
const maxStatements = 1000

// tree is a deterministic program as the model sees it: the answers so far decide what it does next. It is discovered
// as the search asks, so the program runs for each sequence of answers and not for each interleaving.
type tree struct {
	Session
	explorer *Explorer

	nodes       []*node // by world.Location.At
	connections int
	last        *node // where the latest answer led
}

// node is a program after some answers.
type node struct {
	parent *node
	answer *Answer // to the parent's statement
	depth  int

	act      Act            // as the model has it
	sent     *volatile.Sent // nil at an end
	point    *world.Point   // nil if nothing more is sent
	children map[digest.Sum]int32
	parked   *run // waits here for its answer

	readsAlone bool // its statement is a SELECT outside a transaction
}

// run is a Run, with its own volatile values.
type run struct {
	Run
	values *volatile.Run
}

func (r *run) answer(a *Answer, expected Expected) (Act, error) {
	own := *a
	own.Result = r.values.Answer(a.Result)
	return r.Answer(&own, expected)
}

// finished is the location after the last statement of all.
const finished = -1

// errGrown ends a search whose model turns out to lack a feature or a connection, or to have the wrong times.
var errGrown = errors.New("the model has grown")

// sessionName is what reports call one of the program's connections.
func (t *tree) sessionName(connection int) string {
	if connection == 0 {
		return t.Name
	}
	return fmt.Sprintf("%s_conn%d", t.Name, connection+1)
}

// Point implements world.Program.
func (t *tree) Point(p world.Location) *world.Point {
	if p.At == finished {
		return nil
	}
	return t.nodes[p.At].point
}

// Statements returns each node's statement, by which outcomes give their results.
func (t *tree) Statements() []string {
	texts := make([]string, len(t.nodes))
	for i, n := range t.nodes {
		texts[i] = scenario.OneLine(n.act.Text.SQL)
	}
	return texts
}

// After implements world.Program. With an error it ends the program, since the model may not cover what follows.
func (t *tree) After(p world.Location, a world.Answer) (world.Location, error) {
	e, n, end := t.explorer, t.nodes[p.At], world.Location{At: finished}
	if n.act.Ends || e.err != nil {
		return end, e.err
	}
	if a.Result.Further {
		return end, e.stop(t.blame(n, fmt.Errorf("%s gives several result sets, which is not modelled", n.act.told(t))))
	}
	key := answerSum(a)
	child, known := n.children[key]
	if !known {
		n.readsAlone = a.Plan.Kind == plan.Select && !a.Inside && !a.Manual
		if err := t.discover(&node{parent: n, answer: NewAnswer(a), depth: n.depth + 1}); err != nil {
			return end, e.stop(err)
		}
		child = int32(len(t.nodes) - 1)
		n.children[key] = child
	}
	if e.grown {
		return end, errGrown
	}
	t.last = t.nodes[child]
	return world.Location{At: child}, nil
}

// stop takes the error of a run. A limit is no fault: it ends a search, and in a trace it only cuts the program short.
func (e *Explorer) stop(err error) error {
	reason, limited := limit.Reached(err)
	switch {
	case !limited:
		e.err = err
		return err
	case e.tracing:
		return nil
	}
	return reason
}

// answerSum fingerprints all that a program can see of an answer.
func answerSum(a world.Answer) digest.Sum {
	var h digest.Hasher
	h.Add(innodb.ResultFingerprint(a.Result, true))
	h.Word(a.Result.InsertID)
	h.Word(uint64(a.Result.Matched))
	h.Word(digest.Flags(a.Open, a.Manual))
	if a.Result.Err != nil {
		h.String(a.Result.Err.Error())
	} else if a.Plan.Kind == plan.Select {
		for _, use := range a.Plan.Tables {
			h.Add(use.Table.Sum)
		}
	} else if a.Result.Of != nil {
		h.String(a.Result.Of.Text.SQL)
	}
	return h.Sum()
}

// discover finds what the program does at a new node, and adds that to the tree.
func (t *tree) discover(n *node) error {
	e := t.explorer
	if err := e.overdue(); err != nil {
		return t.blame(n, err)
	}
	r, next, err := t.reach(n)
	if err != nil {
		return err
	}
	n.act = next
	switch {
	case next.Ends:
		err = t.finish(n)
	case n.depth == maxStatements:
		err = t.blame(n, fmt.Errorf("it is still going after %d statements. If it polls, or retries without limit, "+
			"some schedule lets it do so for ever: give the loop a small bound", maxStatements))
	default:
		n.sent = r.values.Translate(next.Text.SQL)
		n.act.Text.SQL = n.sent.SQL
		n.parked = r
		n.children = map[digest.Sum]int32{}
		if next.Connection >= t.connections {
			t.connections, e.grown = next.Connection+1, true
		}
		err = t.place(n, n.act.Text)
	}
	if err != nil {
		return err
	}
	t.nodes = append(t.nodes, n)
	e.grown = e.grown || e.Memory.Learnt || e.Memory.NeedsClock
	return nil
}

// finish takes note of an end. It runs the program once more, since a path that was taken only once has not shown
// that it can be taken again. A process costs too much for that, unless there is something to learn.
func (t *tree) finish(n *node) error {
	e := t.explorer
	unproven, notBefore := e.Memory.Unproven(n.statements())
	if e.schedule == nil && (t.Command == "" || unproven || !e.confirmed[t.Command]) {
		_, again, err := t.repeat(n, notBefore)
		if err != nil {
			return err
		}
		if !again.Ends || (again.Err == nil) != (n.act.Err == nil) { // errors' texts may hold a time or an address
			return t.differs(n, again)
		}
		e.confirmed[t.Command] = true
	}
	if n.act.Err != nil {
		e.noteUnhandled(n)
	}
	if n.act.Err == nil || e.finally == nil {
		return nil
	}
	return t.place(n, source.Text{SQL: e.returned.statement(t.Name, n.act.Err), Pos: t.Pos})
}

// reach brings a run of the program to a node, and returns what it does there.
func (t *tree) reach(n *node) (*run, Act, error) {
	if n.parent == nil || n.parent.parked == nil || !n.parent.parked.Waits() {
		return t.repeat(n, time.Time{})
	}
	r := n.parent.parked
	n.parent.parked = nil
	next, err := r.answer(n.answer, nil)
	return r, next, t.blame(n, err)
}

// repeat runs the program anew, with the answers that lead to a node.
func (t *tree) repeat(n *node, notBefore time.Time) (*run, Act, error) {
	path := n.path()
	started, next, err := t.Program.Start(notBefore, t.expected(path[0]))
	if err != nil {
		return nil, next, t.blame(path[0], err)
	}
	r := &run{started, t.explorer.Memory.NewRun(started.Started(), n.statements())}
	for i, at := range path[:len(path)-1] {
		if next.Ends || next.Connection != at.act.Connection || !r.values.Repeats(at.sent, next.Text.SQL) {
			return nil, next, t.differs(at, next)
		}
		if next, err = r.answer(path[i+1].answer, t.expected(path[i+1])); err != nil {
			return nil, next, t.blame(path[i+1], err)
		}
	}
	return r, next, nil
}

func (t *tree) expected(n *node) Expected {
	if n.sent == nil {
		return nil
	}
	return func(sql string) bool { return t.explorer.Memory.Resembles(n.sent, sql) }
}

// path returns the nodes from the root to n.
func (n *node) path() []*node {
	path := make([]*node, n.depth+1)
	for ; n != nil; n = n.parent {
		path[n.depth] = n
	}
	return path
}

// statements returns what is known to be sent from the root to n.
func (n *node) statements() (sent []*volatile.Sent) {
	for _, at := range n.path() {
		if at.sent != nil {
			sent = append(sent, at.sent)
		}
	}
	return sent
}
