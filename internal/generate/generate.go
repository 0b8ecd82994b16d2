// Package generate makes scenario files for the project's property tests.
//
// Every search that can carry an index hint has one, so that a real server's optimizer has no other plan to pick.
package generate

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// Feature is a set of things that a scenario may have. With none, sessions read and update rows by primary key.
type Feature uint64

// The features.
const (
	Ranges        Feature = 1 << iota // ranges, IN lists, missing keys, filters and table scans
	SecondaryKeys                     // plain, unique and composite indexes
	OtherClusters                     // hidden, composite and promoted primary keys
	Nulls
	Strings // a VARCHAR column whose values differ in letter case
	AutoIncrement
	ForeignKeys // later tables refer to the first
	Ordering    // ORDER BY, also DESC, and LIMIT
	Inserts     // also with IGNORE
	Upserts     // ON DUPLICATE KEY UPDATE and REPLACE
	InsertSelects
	Deletes
	KeyUpdates
	NoWaits // NOWAIT and SKIP LOCKED, where the engine has them
	Savepoints
	Levels       // each session sets its isolation level
	Rollbacks    // a transaction may end in ROLLBACK
	Transactions // several in a session, and statements outside any

	TableLocks // LOCK TABLES
	Branches   // SELECT ... INTO, then an IF or a write that uses the variable
	Invariants // true of the set-up's rows
	Finally
	Copies // one more session, in two identical copies

	// Only Mixed scenarios, and those that ask for them by name, have the features from here on.

	Joins
	Subqueries
	Variables    // keys, values and conditions that come from variables, and ROW_COUNT()
	Choices      // -- choose:
	NoOps        // statements that change nothing, and may lock nothing
	Failures     // statements that fail
	PlainReads   // hardly a read locks
	Rereads      // the same read twice, which can meet a phantom
	GeneratedIDs // every insert generates its id, and hardly a statement mentions one
	IDReads      // LAST_INSERT_ID() and ORDER BY id
	Apart        // each session keeps mostly to keys of its own
	Batons       // transactions share one more row, so that a wait elsewhere shows as a deadlock
	Clocks       // transactions take ids from one more table between statements, so that outcomes show their order
	Litter       // the first session begins by deleting rows, which the others then search and insert among
	Autocommits  // the second session begins no transaction
	Disconnects  // a session may end inside a transaction

	// These are the code that lives in the database, and its like. Mixed scenarios have none of them.

	Triggers
	Functions
	Procedures // with handlers, loops, cursors and transactions of their own
	NamedLocks
	Temporaries // temporary tables, made from queries
	Shapes      // a table with a spatial index

	lastFeature = Disconnects

	// Programs are the features from Triggers on.
	Programs = Shapes<<1 - Triggers

	// Statements are the features that make up ordinary transactions.
	Statements = TableLocks - 1
	// Everything is every feature up to Copies.
	Everything = Copies<<1 - 1
)

// Options bound a scenario. A zero field takes its default.
type Options struct {
	Engine     string // written as a directive, if given; without it the SQL suits every engine
	Features   Feature
	Sessions   int // at most, apart from Copies; default 2
	Statements int // reads and writes of a session, at most; default 3
	Tables     int // at most; default 1, or 2 with ForeignKeys
	Rows       int // of a table, at most; default 4

	sizes []int // if set, the sessions' exact numbers of pieces
	eager bool  // the features that are on turn up often
}

// Scenario generates the text of a scenario file. Without Disconnects, every session ends its last transaction.
func Scenario(o Options) *rapid.Generator[string] {
	o.Sessions, o.Statements, o.Rows = cmp.Or(o.Sessions, 2), cmp.Or(o.Statements, 3), cmp.Or(o.Rows, 4)
	if o.Features&ForeignKeys != 0 {
		o.Tables = cmp.Or(o.Tables, 2)
	}
	o.Tables = max(1, o.Tables)
	return rapid.Custom(func(t *rapid.T) string { return drawer{t: t, Options: o}.scenario() })
}

// Example returns the n-th scenario of a seed, always the same one. It needs no test.
func Example(o Options, seed, n int) string {
	return Scenario(o).Example(seed<<20 ^ n)
}

// drawer makes random choices. Of every choice the first is the simplest, which is where rapid shrinks to.
type drawer struct {
	t *rapid.T
	Options
	session int // whose program is drawn
}

func (d drawer) has(f Feature) bool { return d.Features&f != 0 }

var coin = rapid.Bool()

// below draws evenly from 0 to n-1. Rapid's own integers favour small values, which would starve the later choices.
func (d drawer) below(n int) int {
	width, fraction := bits.Len(uint(n))+2, 0
	for range width {
		fraction <<= 1
		if coin.Draw(d.t, "bit") {
			fraction++
		}
	}
	return fraction * n >> width
}

// oneIn is true once in n times.
func (d drawer) oneIn(n int) bool { return d.below(n) == n-1 }

// may is true once in n times if the feature is on.
func (d drawer) may(f Feature, n int) bool {
	if d.eager {
		n = min(n, 4)
	}
	return d.has(f) && d.oneIn(n)
}

func oneOf[T any](d drawer, choices ...T) T { return choices[d.below(len(choices))] }

func (d drawer) scenario() string {
	var lines []string
	if d.Engine != "" {
		lines = append(lines, "-- engine: "+d.Engine)
	}
	var tables []*table
	count := d.Tables
	if !d.eager {
		count = 1 + d.below(d.Tables)
	}
	for n := range count {
		tables = append(tables, d.table(n, tables))
		lines = append(lines, tables[n].setup()...)
	}
	lines = append(lines, d.storedPrograms(tables)...)
	if d.has(Batons) {
		lines = append(lines, "CREATE TABLE baton (id INT PRIMARY KEY);", "INSERT INTO baton VALUES (1);")
	}
	if d.has(Clocks) {
		lines = append(lines, "CREATE TABLE clock (id INT PRIMARY KEY AUTO_INCREMENT, who INT);")
	}
	if d.has(Invariants) {
		lines = append(lines, "-- invariant: "+d.invariant(oneOf(d, tables...)))
	}
	if d.has(Finally) {
		lines = append(lines, fmt.Sprintf("-- finally: SELECT COALESCE(SUM(v), 0) <> %d FROM %s", d.below(12), oneOf(d, tables...).name))
	}
	lines = append(lines, "")
	lines = append(lines, d.timeline(tables)...)
	if d.eager && d.has(Copies) || d.may(Copies, 2) {
		lines = append(lines, d.twins(tables)...)
	}
	return strings.Join(lines, "\n") + "\n"
}

// twins draws a session in several copies.
func (d drawer) twins(tables []*table) []string {
	copies := 2
	d.session = len(d.sizes)
	if d.eager {
		size := 1 + d.below(3-len(d.sizes))
		if size == 1 && d.oneIn(2) {
			copies++
		}
		d.sizes = append(slices.Clone(d.sizes), size)
	}
	lines := []string{fmt.Sprintf("-- session Twin x%d", copies)}
	if d.may(Variables, 2) {
		lines = append(lines, "SET @k = 10 * @session;")
	}
	return append(lines, d.program(tables)...)
}

func (d drawer) invariant(t *table) string {
	return fmt.Sprintf(oneOf(d,
		"SELECT COUNT(*) = 0 FROM %[1]s WHERE v < 0",
		"SELECT COUNT(*) = 0 FROM %[1]s WHERE v > 4",
		"SELECT COUNT(*) <= %[2]d + 1 FROM %[1]s",
		"SELECT COUNT(*) >= %[2]d - 1 FROM %[1]s",
	), t.name, len(t.rows))
}

// timeline interleaves the sessions' programs.
func (d drawer) timeline(tables []*table) (lines []string) {
	type session struct {
		name    string
		program []string
	}
	var sessions []session
	count := len(d.sizes)
	if !d.eager {
		count = min(2, d.Sessions) + d.below(max(1, d.Sessions-1))
	}
	for n := range count {
		d.session = n
		own := tables
		if len(tables) > 1 && d.oneIn(3) {
			own = []*table{oneOf(d, tables...)}
		}
		name := string(rune('A' + n%26))
		sessions = append(sessions, session{strings.Repeat(name, 1+n/26), d.program(own)})
	}
	for len(sessions) > 0 {
		n := d.below(len(sessions))
		if len(sessions[n].program) == 1 { // a late end lets more statements meet its locks
			n = d.below(len(sessions))
		}
		s := &sessions[n]
		lines = append(lines, ofSession(s.name, s.program[0]))
		s.program = s.program[1:]
		if len(s.program) == 0 {
			sessions = append(sessions[:n], sessions[n+1:]...)
		}
	}
	return lines
}
