// Package monitor holds the properties, each an observer of the engine's events that yields evidence.
package monitor

import (
	"iter"
	"math/bits"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
	"github.com/nextkey-go/nextkey/props"
)

// Set is a set of properties. Each constant is the set of one.
type Set uint64

// The built-in properties, in the order of props.BuiltIn.
const (
	DeadlockFree Set = 1 << iota
	Serializable
	PhantomFree
	Invariant
	BinlogConsistent
	StrictSerializable
	ErrorFree
	Completes
	Reachable // no path violates it; see Goal

	// FirstOwn and the members after it are given out by a model, to its user's own properties and to its goals.
	FirstOwn
)

const (
	// Default is what is checked unless the user says otherwise.
	Default = DeadlockFree | Serializable | PhantomFree | Invariant | Reachable
	// Remembering are the properties that keep history in each state, and so make more states.
	Remembering = PhantomFree | needRecords
	// Asserted are the properties that only an Assertion violates.
	Asserted = Invariant | ^(FirstOwn - 1)

	needRecords = Serializable | StrictSerializable | BinlogConsistent
)

// Named returns the built-in property with a name; the empty set if there is none.
func Named(name string) Set {
	for i, p := range props.BuiltIn() {
		if p.String() == name {
			return 1 << i
		}
	}
	return 0
}

// Name returns the name of a single built-in property. A model also knows the names of its user's own.
func (s Set) Name() string {
	if s == 0 || s >= FirstOwn {
		return ""
	}
	return props.BuiltIn()[bits.TrailingZeros64(uint64(s))].String()
}

// Has reports whether s has any of the properties.
func (s Set) Has(some Set) bool { return s&some != 0 }

// Each yields the properties one by one.
func (s Set) Each() iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for rest := s; rest != 0; rest &= rest - 1 {
			if !yield(rest & -rest) {
				return
			}
		}
	}
}

// Evidence is what shows one violation. It comes while the machine is in the state that shows it.
type Evidence struct {
	Property Set
	// Event is the Deadlock event, the Finished event of a failed statement, the Found event of a phantom, or the
	// Committed event after which an invariant is false. It is nil for what is judged at the start or the end.
	Event *innodb.Event

	Assertion *Assertion // the Asserted properties
	Phantom   Phantom    // PhantomFree

	// Committed lists the transactions in commit order, for the serializability properties and BinlogConsistent.
	Committed []*Transaction
	Replica   *Replica // BinlogConsistent
}

// Phantom is a row that a repeated search met.
type Phantom struct {
	First, Again innodb.Stamp // the two statements that searched
	Writer       innodb.Stamp // the one that put the row there
	Scan         *plan.Scan   // of the second
	Row          *value.Row
	Before       *value.Row // the row at the first search; nil if it was inserted since, and not moved in by an update
}
