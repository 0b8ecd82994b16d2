package world

import (
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
)

// memo remembers the simple steps that the engine has taken; see innodb.Summary. A stride that is a whole transaction
// of such steps is put together from them, and only its commit is carried out.
//
// The steps form a graph. A node leaves out the values of the rows that the transaction has passed, so each step is
// learned once for each value of its own row, and not for each combination with the others.
type memo struct {
	nodes    digest.Map[*memoNode]
	steps    int
	recalled int // strides

	draft innodb.Draft
	at    *memoNode // of the stride that the engine is taking; nil once that is no longer simple
}

// memoSteps bounds a memo. To forget it only costs time.
const memoSteps = 1 << 16

// memoNode is a client before a step.
type memoNode struct {
	path  digest.Sum            // of where the transaction began, and which rows it has locked and written since
	like  *innodb.Summary       // any of its steps, which all look up the same key; nil while there is none
	steps digest.Map[*memoStep] // by their input
}

type memoStep struct {
	innodb.Summary
	exposure *footprint.Exposure
	acquired footprint.Object
	next     *memoNode
	end      *memoEnd // in its place, after a commit
}

// memoEnd is how a transaction leaves its client.
type memoEnd struct {
	client  client
	session innodb.IdleSession
}

func (memo *memo) node(key, path digest.Sum) *memoNode {
	n, found := memo.nodes.Get(key)
	if !found {
		n = &memoNode{path: path}
		memo.nodes.Put(key, n)
		memo.steps++
	}
	return n
}

// firstNode returns the node at which a move begins, or nil if the memo does not apply to it. While mutexes move right,
// no one waits.
func (s *Stepper) firstNode(i int, move Move) *memoNode {
	w, c := s.next, &s.next.clients[i]
	if !s.memoises || move.Kind != Step || move.Steps != 0 || c.busy || w.stale&(1<<i) != 0 || s.machine.Engaged(int(c.session)) {
		return nil
	}
	if s.memo.steps > memoSteps {
		s.memo = memo{}
	}
	start := c.own.Plus(digest.Sum{Hi: uint64(move.Option), Lo: uint64(i)})
	return s.memo.node(start, start)
}

// recall makes a stride from known steps, and reports whether it could. If not, it has changed nothing.
func (s *Stepper) recall(i int, n *memoNode) bool {
	w, m, draft := s.next, s.machine, &s.memo.draft
	draft.Clear()
	for n != nil && n.like != nil {
		input, ok := draft.Input(&m.State, n.like)
		if !ok {
			break
		}
		step, known := n.steps.Get(input)
		if !known {
			break
		}
		draft.Add(&step.Summary)
		s.taken, m.Acquired = append(s.taken, step.exposure), step.acquired
		noticed := s.contend(s.scout.RivalsOf(step.exposure), true)
		if step.end != nil {
			s.commitDraft(i, step.end)
			return true
		}
		if noticed {
			break
		}
		n = step.next
	}
	draft.Clear()
	s.taken, w.contention = s.taken[:0], contention{}
	return false
}

func (s *Stepper) commitDraft(i int, end *memoEnd) {
	w, c := s.next, &s.next.clients[i]
	s.machine.CommitDraft(int(c.session), &s.memo.draft, end.session)
	*c = end.client
	c.stage = s.scout.Again(c.stage)
	c.sum = s.withHistory(c.own, &s.observer.History, i)
	w.Move.Steps = int16(len(s.taken))
	s.memo.recalled++
}

// memorise follows the engine by one step.
func (s *Stepper) memorise(i int, exposure *footprint.Exposure) {
	memo, n := &s.memo, s.memo.at
	memo.at = nil
	summary, simple := s.machine.Summary(int(s.next.clients[i].session))
	if !simple || s.next.Left != 0 || s.Err != nil || s.machine.Err != nil {
		return
	}
	input := memo.draft.InputOf(&summary)
	step, known := n.steps.Get(input)
	if !known {
		step = s.newMemoStep(i, n, summary, exposure)
		n.like = &step.Summary
		n.steps.Put(input, step)
		memo.steps++
	}
	memo.draft.Add(&step.Summary)
	memo.at = step.next
}

func (s *Stepper) newMemoStep(i int, from *memoNode, summary innodb.Summary, exposure *footprint.Exposure) *memoStep {
	m, c := s.machine, s.next.clients[i]
	step := &memoStep{Summary: summary, exposure: exposure, acquired: m.Acquired}
	if summary.Commits {
		c.own = s.ownSum(&c, i)
		step.end = &memoEnd{c, m.Idle(int(c.session))}
		return step
	}
	path := from.path.Then(summary.Shape())
	var h digest.Hasher
	c.hash(&h, i)
	h.Add(m.FingerprintWithoutRows(int(c.session)).Then(path))
	step.next = s.memo.node(h.Sum(), path)
	return step
}
