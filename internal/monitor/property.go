// Package monitor holds the properties, each an observer of the engine's events that yields evidence.
package monitor

import (
	"iter"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// Set is a set of properties. Each constant is the set of one.
type Set uint8

// The properties, in the order of a report.
const (
	DeadlockFree Set = 1 << iota
	Serializable
	PhantomFree
	Invariant
	BinlogConsistent
	StrictSerializable
	ErrorFree
)

const (
	// Default is what is checked unless the user says otherwise.
	Default = DeadlockFree | Serializable | PhantomFree | Invariant
	// Remembering are the properties that keep history in each state, and so make more states.
	Remembering = PhantomFree | needRecords

	needRecords = Serializable | StrictSerializable | BinlogConsistent
)

var names = map[Set]string{
	DeadlockFree: "deadlock-free", Serializable: "serializable", PhantomFree: "phantom-free", Invariant: "invariant",
	BinlogConsistent: "binlog-consistent", StrictSerializable: "strict-serializable", ErrorFree: "error-free",
}

// Named returns the property with a name; the empty set if there is none.
func Named(name string) Set {
	for property, known := range names {
		if known == name {
			return property
		}
	}
	return 0
}

// Name returns the name of a single property.
func (s Set) Name() string { return names[s] }

// Has reports whether s has any of the properties.
func (s Set) Has(some Set) bool { return s&some != 0 }

// Each yields the properties one by one.
func (s Set) Each() iter.Seq[Set] {
	return func(yield func(Set) bool) {
		for property := DeadlockFree; property <= ErrorFree; property <<= 1 {
			if s.Has(property) && !yield(property) {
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

	Assertion *Assertion // Invariant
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
