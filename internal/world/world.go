package world

import (
	"math/bits"

	"github.com/nextkey-go/nextkey/internal/chain"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/footprint"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
)

// World is one state of a search: the server, the clients, and what the properties remember.
type World struct {
	Server  innodb.State
	history monitor.History
	clients []client
	stale   uint64 // the clients whose sums are out of date

	// These tell of the move that led here.
	Move     Move
	Violated monitor.Set
	// Left has a bit for each session that the move disconnected inside a transaction or holding table locks.
	Left uint64
	contention
	guessed bool // on the way here the search chose a deadlock's victim, perhaps not as a server would
}

// client is how far a client has come.
type client struct {
	location Location
	point    *Point // what it sends next, or has sent; nil when it is done
	session  int8   // the point's connection
	busy     bool
	inside   bool // the statement was sent inside a transaction
	leaving  bool // its program has ended, and the point only closes a connection
	course
	stage    footprint.Stage // the zero one unless the search prunes
	results  *chain.List[Result]
	own, sum digest.Sum // its fingerprint with its sessions, without and with what the properties remember of them
}

// Result is how one of a program's statements ended.
type Result struct {
	Position int // among the program's statements
	Plan     *plan.Statement
	plan.Result
}

// Results returns a client's results in the order in which they came. They are kept only for Options.Outcomes.
func (w *World) Results(client int) []Result { return w.clients[client].results.Slice() }

// Location returns where a client's program stands.
func (w *World) Location(client int) Location { return w.clients[client].location }

// OutcomeSum fingerprints the results and the committed tables.
func (w *World) OutcomeSum() digest.Sum {
	sum := w.Server.Contents()
	for i := range w.clients {
		sum = sum.Then(w.clients[i].results.Sum())
	}
	return sum
}

// Move is one choice of a scheduler.
type Move struct {
	Kind   MoveKind
	Client int8
	// Steps is how many the client takes, each with the local statements after it. For 0 a pruned search takes a
	// stride, and any other one step.
	Steps  int16
	Victim int8                // see innodb.Config.AnyVictim
	Option int32               // of the client's point, if the move sends it
	Record innodb.DeleteMarked // for Purge
}

// MoveKind is what a Move does.
type MoveKind uint8

// The kinds of move.
const (
	Step MoveKind = iota
	Timeout
	Purge
	// Sacrifice is a stride up to a mutex that is held, and there ends as the victim of a deadlock. It is only a guess.
	Sacrifice
)

// Key returns a fingerprint that is equal for states with the same futures. With symmetry, that includes states
// that differ only by swapping clients with equal programs. A marked client, if not negative, is told from the rest.
func (s *Stepper) Key(w *World, marked int) digest.Sum {
	m := s.machine
	entangled := m.Entangles(&w.Server)
	if w.stale != 0 || entangled {
		m.Load(&w.Server)
	}
	for ; w.stale != 0; w.stale &= w.stale - 1 {
		i := bits.TrailingZeros64(w.stale)
		c := &w.clients[i]
		c.own = s.ownSum(c, i)
		c.sum = s.withHistory(c.own, &w.history, i)
	}
	key := w.Server.SharedFingerprint().Plus(w.history.SharedFingerprint())
	for i := range w.clients {
		sum := w.clients[i].sum
		if entangled {
			for _, who := range s.model.Clients[i].Sessions {
				sum = sum.Then(m.RankFingerprint(who, func(other int) digest.Sum { return w.clients[s.clientOf[other]].sum }))
			}
		}
		if i == marked {
			sum = sum.Tagged(digest.Sum{}, 1)
		}
		key = key.Plus(sum)
	}
	return key
}

func (s *Stepper) ownSum(c *client, i int) digest.Sum {
	var h digest.Hasher
	if s.symmetric {
		c.hash(&h, s.model.Clients[i].class)
	} else {
		c.hash(&h, i)
	}
	var reads uint64
	if c.point != nil {
		reads = ^c.point.unread
	}
	for _, who := range s.model.Clients[i].Sessions {
		h.Add(s.machine.SessionFingerprint(who, reads))
	}
	return h.Sum()
}

func (c *client) hash(h *digest.Hasher, class int) {
	h.Word(uint64(c.location.At)<<32 | uint64(c.location.Begin))
	h.Word(uint64(class)<<32 | uint64(c.location.Tries)<<16 | digest.Flags(c.location.Undoing, c.busy, c.inside, c.leaving))
	if c.results != nil {
		h.Add(c.results.Sum())
	}
	if c.point != nil {
		h.Word(uint64(c.choices)<<32 | uint64(c.sent)<<1 | digest.Flags(c.spent))
	}
}

func (s *Stepper) withHistory(sum digest.Sum, history *monitor.History, i int) digest.Sum {
	if s.options.Properties.Has(monitor.Remembering) {
		for _, who := range s.model.Clients[i].Sessions {
			sum = sum.Then(history.SessionSum(who))
		}
	}
	return sum
}
