// Package props names what can be asked of a set of transactions.
//
// The built-in properties are values, such as [Serializable]. [Always], [AtEnd] and [Sometimes] make your own from a
// Go function. Give them to explore's Scenario.WithProperties or to exploretest.Properties. Each gets a verdict under
// its name, and a violation is shrunk and explained.
//
// Your own properties see committed data only. The search skips schedules that differ in nothing but their locks and
// waits, so a question about those would get a wrong answer. Package engine shows them for one schedule at a time.
package props

import "slices"

// Property is something that holds or is violated. It is immutable, and equal only to its copies.
type Property struct {
	name, promise string
	kind          Kind
	predicate     *func(Data) bool
}

// The built-in properties. The first seven are [All].
var (
	DeadlockFree       = builtIn("deadlock-free", "no deadlock, and no wait without end")
	Serializable       = builtIn("serializable", "every result is that of some serial order")
	PhantomFree        = builtIn("phantom-free", "no repeated search meets a new row")
	Invariant          = builtIn("invariant", "every invariant and finally is true")
	BinlogConsistent   = builtIn("binlog-consistent", "a statement-format replica gets the same rows")
	StrictSerializable = builtIn("strict-serializable", "serializable, in an order true to real time")
	ErrorFree          = builtIn("error-free", "no statement fails")

	Completes = builtIn("completes", "no transaction is given up over a conflict")
	Reachable = builtIn("reachable", "every sometimes is true in some schedule")
)

// catalog is the one list of the built-in properties. Directives, flags, reports and the search all read it.
var catalog = []Property{
	DeadlockFree, Serializable, PhantomFree, Invariant, BinlogConsistent, StrictSerializable, ErrorFree, Completes, Reachable,
}

func builtIn(name, promise string) Property { return Property{name: name, promise: promise} }

// BuiltIn returns every built-in property, in the order of a report.
func BuiltIn() []Property { return slices.Clone(catalog) }

// All returns the seven properties that `all` stands for in a directive or a flag.
func All() []Property { return slices.Clone(catalog[:slices.Index(catalog, ErrorFree)+1]) }

// Named returns the built-in property with a name.
func Named(name string) (Property, bool) {
	for _, p := range catalog {
		if p.name == name {
			return p, true
		}
	}
	return Property{}, false
}

// String returns the property's name, as directives and reports have it.
func (p Property) String() string { return p.name }

// Promise says in a few words what it means that a built-in property holds. It is empty for your own.
func (p Property) Promise() string { return p.promise }

// Kind says which function made a property.
func (p Property) Kind() Kind { return p.kind }

// Kind is when a property's predicate must be true.
type Kind uint8

// The kinds.
const (
	KindBuiltIn Kind = iota // it has no predicate
	KindAlways
	KindAtEnd
	KindSometimes
)

// Always returns the property that a predicate is true at the start and after every commit, in every schedule.
//
// The predicate must depend on nothing but its [Data]. It is called from several goroutines at once, and not again
// for data that it has already judged. While a violation is shrunk, it is also called on fewer rows and tables.
func Always(name string, predicate func(Data) bool) Property {
	return Property{name: name, kind: KindAlways, predicate: &predicate}
}

// AtEnd returns the property that a predicate is true once all sessions are done, in every schedule.
// See [Always] for what a predicate may do.
func AtEnd(name string, predicate func(Data) bool) Property {
	return Property{name: name, kind: KindAtEnd, predicate: &predicate}
}

// Sometimes returns the property that a predicate is true once all sessions are done, in at least one schedule.
// It shows that the other properties don't hold just because nothing happens. See [Always] for what a predicate may do.
func Sometimes(name string, predicate func(Data) bool) Property {
	return Property{name: name, kind: KindSometimes, predicate: &predicate}
}
