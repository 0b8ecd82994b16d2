package gocode

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nextkey-go/nextkey/explore/internal/sqldriver"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/world"
)

// maxStatements bounds one call of a function, which keeps the tree finite.
const maxStatements = 1000

// tree is a deterministic function as a program: the answers so far decide what it does next. It is discovered as
// the search asks, so the function runs for each sequence of answers and not for each interleaving.
type tree struct {
	explorer *explorer
	name     string
	function Func
	pos      source.Pos

	nodes       []*node // by Place.At
	connections int
	succeeds    bool  // it has been seen to return nil
	failure     error // the first error that it was seen to return
}

// node is a function after some answers.
type node struct {
	parent *node
	answer *sqldriver.Answer // to the parent's statement
	depth  int

	act      act
	point    *world.Point // nil if nothing more is sent
	children map[digest.Sum]int32
	parked   *execution // a call that waits here for its answer

	readsAlone bool // its statement is a SELECT outside a transaction
}

// finished is the place after the last statement of all.
const finished = -1

// errGrown ends a search whose model turns out to lack a feature or a connection. The trees outlive it.
var errGrown = errors.New("the model has grown")

// sessionName is what reports call one of the function's connections.
func (t *tree) sessionName(connection int) string {
	if connection == 0 {
		return t.name
	}
	return fmt.Sprintf("%s_conn%d", t.name, connection+1)
}

// Point implements world.Program.
func (t *tree) Point(p world.Place) *world.Point {
	if p.At == finished {
		return nil
	}
	return t.nodes[p.At].point
}

// After implements world.Program. With an error it ends the program, since the model may not cover what follows.
func (t *tree) After(p world.Place, a world.Answer) (world.Place, error) {
	e, n, end := t.explorer, t.nodes[p.At], world.Place{At: finished}
	if n.act.returns || e.err != nil {
		return end, e.err
	}
	key := answerSum(a)
	child, known := n.children[key]
	if !known {
		n.readsAlone = a.Plan.Kind == plan.Select && !a.Inside && !a.Manual
		answer := &sqldriver.Answer{Result: *a.Result, Columns: a.Plan.Columns, Open: a.Open}
		answer.Rows = slices.Clone(answer.Rows)
		if e.err = t.discover(&node{parent: n, answer: answer, depth: n.depth + 1}); e.err != nil {
			return end, e.err
		}
		child = int32(len(t.nodes) - 1)
		n.children[key] = child
	}
	if e.grown {
		return end, errGrown
	}
	return world.Place{At: child}, nil
}

// answerSum tells apart all the answers that a function could.
func answerSum(a world.Answer) digest.Sum {
	var h digest.Hasher
	h.Add(innodb.ResultFingerprint(a.Result, true))
	h.Word(a.Result.InsertID)
	h.Word(uint64(a.Result.Matched))
	if a.Result.Err != nil {
		h.String(a.Result.Err.Error())
	} else if a.Plan.Kind == plan.Select {
		for _, use := range a.Plan.Tables {
			h.Add(use.Table.Sum)
		}
	}
	return h.Sum()
}

// discover finds what the function does at a new node, and adds that to the tree.
func (t *tree) discover(n *node) error {
	e := t.explorer
	if err := e.overdue(); err != nil {
		return t.blame(n, err)
	}
	x, next, err := t.reach(n)
	if err != nil {
		return err
	}
	switch n.act = next; {
	case next.returns:
		err = t.finish(n)
	case n.depth == maxStatements:
		err = t.blame(n, fmt.Errorf("it is still going after %d statements. If it polls, or retries without limit, "+
			"some schedule lets it do so for ever: give the loop a small bound", maxStatements))
	default:
		n.parked, n.children = x, map[digest.Sum]int32{}
		if next.connection >= t.connections {
			t.connections, e.grown = next.connection+1, true
		}
		n.point, err = e.point(next.connection, next.text)
	}
	t.nodes = append(t.nodes, n)
	return err
}

// finish takes note of a return. It calls the function once more, since a path that was taken only once
// has not shown that it can be taken again.
func (t *tree) finish(n *node) (err error) {
	e := t.explorer
	if e.schedule == nil {
		_, again, err := t.repeat(n)
		if err != nil {
			return err
		}
		if !again.same(n.act) {
			return t.wavers(n, again)
		}
	}
	if n.act.err == nil {
		t.succeeds = true
		return nil
	}
	if t.failure == nil {
		t.failure = n.act.err
	}
	if e.program.Finally != nil {
		n.point, err = e.point(0, source.Text{SQL: e.returned.statement(t.name, n.act.err), Pos: t.pos})
	}
	return err
}

// reach brings a call of the function to a node, and returns what it does there.
func (t *tree) reach(n *node) (*execution, act, error) {
	if n.parent == nil || n.parent.parked == nil || n.parent.parked.abandoned.Load() {
		return t.repeat(n)
	}
	x := n.parent.parked
	n.parent.parked = nil
	next, err := t.explorer.runner.answer(x, n.answer)
	return x, next, t.blame(n, err)
}

// repeat calls the function anew, with the answers that lead to a node.
func (t *tree) repeat(n *node) (*execution, act, error) {
	r := t.explorer.runner
	x, next, err := r.start(t.function, t.pos)
	path := n.path()
	for i, at := range path[:len(path)-1] {
		if err != nil {
			return nil, next, t.blame(at, err)
		}
		if !next.same(at.act) {
			return nil, next, t.wavers(at, next)
		}
		next, err = r.answer(x, path[i+1].answer)
	}
	return x, next, t.blame(n, err)
}

// path returns the nodes from the root to n.
func (n *node) path() []*node {
	path := make([]*node, n.depth+1)
	for ; n != nil; n = n.parent {
		path[n.depth] = n
	}
	return path
}
