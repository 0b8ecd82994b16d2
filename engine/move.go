package engine

import (
	"fmt"
	"iter"

	"github.com/nextkey-go/nextkey/internal/innodb"
)

// MoveKind is what a [Move] does.
type MoveKind string

// The kinds of move.
const (
	// Step takes a running statement through one access to what sessions share, such as a lock request or a commit.
	Step MoveKind = "step"
	// Timeout ends a wait in error 1205.
	Timeout MoveKind = "timeout"
	// Purge removes a deleted record that no snapshot needs, which joins the gaps around it.
	Purge MoveKind = "purge"
)

// Move is one thing that the server can do next.
type Move struct {
	Kind    MoveKind
	Session string // of a Step or a Timeout
	// These name the record of a Purge, as a lock on it does.
	Table, Index, Data string
}

func (m Move) String() string {
	if m.Kind == Purge {
		return fmt.Sprintf("purge %s.%s (%s)", m.Table, m.Index, m.Data)
	}
	return string(m.Kind) + " " + m.Session
}

// Moves lists all that can happen with no new statement: the sessions' moves in their order, and then purge's.
func (s *State) Moves() (moves []Move) {
	for move := range s.moves() {
		moves = append(moves, move)
	}
	return moves
}

// Apply makes one of the state's [State.Moves]. A statement whose wait that ends does not run on: it has a move.
func (s *State) Apply(move Move) (*State, error) {
	for possible, carryOut := range s.moves() {
		if possible == move {
			t := s.begin()
			carryOut(t.machine)
			return t.end()
		}
	}
	return nil, fmt.Errorf("%q is not one of this state's moves", move)
}

// moves yields each move with what it does to a machine.
func (s *State) moves() iter.Seq2[Move, func(*innodb.Machine)] {
	return func(yield func(Move, func(*innodb.Machine)) bool) {
		for who, session := range s.sessions {
			more := true
			switch s.server.Status(who) {
			case innodb.Runnable:
				more = yield(Move{Kind: Step, Session: session.name}, func(m *innodb.Machine) { m.Advance(who, innodb.OneVisible) })
			case innodb.Waiting:
				more = yield(Move{Kind: Timeout, Session: session.name}, func(m *innodb.Machine) { m.TimeOut(who) })
			}
			if !more {
				return
			}
		}
		listed := map[Move]bool{} // a record that is deleted twice awaits purge twice
		for record := range s.server.DeleteMarked() {
			move := Move{Kind: Purge, Table: record.Index.Table.Name, Index: record.Index.Name, Data: innodb.LockData(record.Index, record.Key)}
			if listed[move] || !s.server.CanPurge(record) {
				continue
			}
			listed[move] = true
			if !yield(move, func(m *innodb.Machine) { m.Purge(record) }) {
				return
			}
		}
	}
}
