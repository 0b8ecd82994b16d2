// Package footprint tells which steps of different clients commute.
//
// The engine reports what each step touches, as accesses. A search notes them, by the stage of the program that made
// them, and so learns each client's future: all that it may yet touch. A step commutes with another client if it
// conflicts with nothing in that client's future.
//
// The futures are guesses until a whole search has added nothing to them. Then they are enough. Suppose that the
// search left out an order because it took a step to commute with a client, wrongly. That client's first step to
// conflict can also follow the step, and there the search has seen it.
package footprint

import "slices"

// Object names something that sessions share: a record, a gap, a counter. It is a hash, and never 0.
type Object uint64

// Mode is how a step uses an object.
type Mode uint8

// The modes. Those of a record depend on the state in which the step finds it.
const (
	Read  Mode = iota // or lock for sharing
	Write             // or lock exclusively

	Acquire // lock a row exclusively, as a look-up by its primary key that would wait
	Release // drop an exclusive lock on a row alone, at a transaction's end

	Own     // insert a record, use it before the insert commits, or take it back
	Settle  // commit it
	Intrude // come to another transaction's uncommitted insert

	Dead // lock or reuse a record that awaits purge, or depend on whether purge has run
	Pass // go past such a record without waiting, and leave no lock

	Survey // depend on which records a gap has
	Alter  // add one or take one away
	Fence  // lock a gap or unlock it, or let a lock spread over it
	Enter  // insert where a lock on the gap would be in the way

	Publish  // commit a change
	See      // read what is committed
	SeeLater // the same through a read view, which counts for the step that opened it; see views.go
	Open     // open a read view

	Fact // show that the object's name is true of the program; see Futures.Knows

	modeCount
)

type modeSet uint32

func setOf(modes ...Mode) (set modeSet) {
	for _, m := range modes {
		set |= 1 << m
	}
	return set
}

func (s modeSet) has(m Mode) bool { return s&(1<<m) != 0 }

var (
	// ofRecord are the modes of a record, but for its inserter's.
	ofRecord = setOf(Read, Write, Acquire, Release, Intrude, Dead, Pass)
	// ofMutex are the modes that leave a row a plain mutex.
	ofMutex = setOf(Acquire, Release, Publish, See, SeeLater)
)

// conflicts gives, for a step's mode, the modes that show a conflict when another client's step follows it.
// That isn't symmetric. Two inserts of one key never follow each other: the second finds a record, and intrudes.
// Those who are seen to come only after an insert's commit conflict with that, and so are tried before it too.
var conflicts = [modeCount]modeSet{
	Read:    ofRecord &^ setOf(Read),
	Write:   ofRecord,
	Acquire: ofRecord,
	Release: ofRecord,
	Own:     setOf(Intrude),
	Settle:  ofRecord,
	Intrude: ofRecord | setOf(Own, Settle),
	Dead:    ofRecord | setOf(Own),
	Pass:    setOf(Dead),
	Survey:  setOf(Alter),
	Alter:   setOf(Survey),
	Fence:   setOf(Enter),
	Enter:   setOf(Fence),
	Publish: setOf(See),
	See:     setOf(Publish),
}

// Columns is a set of a table's columns. Beyond its size they share bits, which only adds conflicts.
type Columns uint32

// The sets that need no table.
const (
	// Version stands for the row's version itself, which even a write that changes no value renews.
	Version    Columns = 1 << 31
	AllColumns         = ^Columns(0)
)

// Column returns the set of one column.
func Column(id int) Columns { return 1 << (id % 31) }

// Access is one use of an object.
type Access struct {
	Object  Object
	Mode    Mode
	Columns Columns // of a row that is seen or published, and otherwise all
	Opener  StageID // for SeeLater
}

// Guards are the first few rows that a transaction has locked exclusively. While one client holds such a lock,
// no other can take a step that it only ever takes under that lock.
type Guards [6]Object

// Add notes a lock, if there is room.
func (g *Guards) Add(o Object) {
	if free := slices.Index(g[:], 0); free >= 0 && !g.has(o) {
		g[free] = o
	}
}

// Drop forgets a lock.
func (g *Guards) Drop(o Object) {
	if at := slices.Index(g[:], o); at >= 0 {
		g[at] = 0
	}
}

func (g *Guards) has(o Object) bool { return slices.Contains(g[:], o) }

func (g *Guards) meets(o *Guards) bool {
	for _, lock := range g {
		if lock != 0 && o.has(lock) {
			return true
		}
	}
	return false
}

func (g *Guards) within(o *Guards) bool {
	for _, lock := range g {
		if lock != 0 && !o.has(lock) {
			return false
		}
	}
	return true
}

func (g *Guards) narrow(o *Guards) {
	for at, lock := range g {
		if !o.has(lock) {
			g[at] = 0
		}
	}
}
