package spec_test

import (
	"fmt"
	"log"

	"github.com/nextkey-go/nextkey/engine"
	"github.com/nextkey-go/nextkey/spec"
)

const twoRows = `CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY c (c));
INSERT INTO t VALUES (10, 10, 10), (20, 20, 20);`

// must keeps the examples short.
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// showLocks prints the record locks that a search leaves on MySQL 5.7, each with the rule that chose it.
func showLocks(directive, where string) {
	s := must(engine.New(directive+"\n"+twoRows, engine.Options{Engine: "mysql-5.7"}))
	s = must(s.Send("A", "BEGIN"))
	s = must(s.Send("A", "SELECT * FROM t WHERE "+where+" FOR UPDATE"))
	for _, lock := range s.Locks()[1:] { // the first is on the table
		fmt.Printf("  %s %s: %s\n", lock.Index, lock.Interval, lock.Rule)
	}
}

// compare shows a search's locks with a rule and without it.
func compare(rule spec.Rule, where string) {
	fmt.Println("with the rule")
	showLocks("", where)
	fmt.Println("without")
	showLocks("-- without: "+rule.String(), where)
}

// Principle 1: a search locks each record with the gap before it, so no new row can get into its range.
func Example_rule1NextKey() {
	compare(spec.RuleNextKey, "id > 10")
	// Output:
	// with the rule
	//   PRIMARY (10, 20]: next-key
	//   PRIMARY (20, +∞): next-key
	// without
	//   PRIMARY 20: visited
}

// Principle 2: what a search visits is what gets locked. Column d has no index, so that includes row 20.
func Example_rule2Visited() {
	compare(spec.RuleVisited, "d = 10")
	// Output:
	// with the rule
	//   PRIMARY (-∞, 10]: next-key
	//   PRIMARY (10, 20]: next-key
	//   PRIMARY (20, +∞): next-key
	// without
	//   PRIMARY (-∞, 10]: next-key
	//   PRIMARY (20, +∞): next-key
}

// Optimization 1: no second row can have a unique key, so an equality that finds it leaves the gap free.
func Example_rule3UniqueEquality() {
	compare(spec.RuleUniqueEquality, "id = 20")
	// Output:
	// with the rule
	//   PRIMARY 20: unique-equality
	// without
	//   PRIMARY (10, 20]: next-key
}

// Optimization 2: the record past an equality only closes the gap, and itself stays free.
func Example_rule4EqualityEnd() {
	compare(spec.RuleEqualityEnd, "c = 15")
	// Output:
	// with the rule
	//   c (10, 20): equality-end
	// without
	//   c (10, 20]: next-key
}

// The bug: a range on a unique index also locks the first record past its end. MySQL 8 has mended that.
func Example_rule5RangeOvershoot() {
	compare(spec.RuleRangeOvershoot, "id < 18")
	// Output:
	// with the rule
	//   PRIMARY (-∞, 10]: next-key
	//   PRIMARY (10, 20]: range-overshoot
	// without
	//   PRIMARY (-∞, 10]: next-key
	//   PRIMARY (10, 20): range-end
}

// B commits a change between A's reads. A snapshot hides it, a locking read sees it, and A's own write builds on it.
func Example_mvcc() {
	const read = "SELECT d FROM t WHERE id = 10"
	for _, level := range []spec.Isolation{spec.ReadCommitted, spec.RepeatableRead} {
		s := must(engine.New(twoRows, engine.Options{Isolation: level}))
		ask := func(session, sql string) string {
			s = must(s.Send(session, sql))
			answer, _ := s.Answer(session)
			return fmt.Sprint(answer.Rows)
		}
		fmt.Println(level)
		ask("A", "BEGIN")
		fmt.Println("  at first      ", ask("A", read))
		ask("B", "UPDATE t SET d = 11 WHERE id = 10")
		fmt.Println("  after B       ", ask("A", read))
		fmt.Println("  with a lock   ", ask("A", read+" FOR UPDATE"))
		ask("A", "UPDATE t SET d = d + 1 WHERE id = 10")
		fmt.Println("  after adding 1", ask("A", read))
	}
	// Output:
	// READ COMMITTED
	//   at first       [(10)]
	//   after B        [(11)]
	//   with a lock    [(11)]
	//   after adding 1 [(12)]
	// REPEATABLE READ
	//   at first       [(10)]
	//   after B        [(10)]
	//   with a lock    [(11)]
	//   after adding 1 [(12)]
}

func ExampleReading_Picks() {
	values := []int{30, 20, 10}
	versions := []spec.Version{spec.Uncommitted, spec.CommittedAfterView, spec.CommittedBeforeView}
	fmt.Println("a snapshot reads", values[spec.SnapshotRead.Picks(versions)])
	fmt.Println("a dirty read reads", values[spec.DirtyRead.Picks(versions)])
	// Output:
	// a snapshot reads 10
	// a dirty read reads 30
}

// The engines disagree about the first record past a range of the primary key.
func ExampleProfile_Decide() {
	visit := spec.Visit{Mode: spec.X, Level: spec.RepeatableRead, Place: spec.PastRange, Clustered: true, UniqueIndex: true}
	for _, p := range spec.Profiles() {
		d := p.Decide(visit)
		fmt.Printf("%s takes %s, by %s\n", p.Name, d.Lock.Listed(false), d.Rule)
	}
	// Output:
	// mysql-8.0 takes X,GAP, by range-end
	// mysql-5.7 takes X, by range-overshoot
	// mariadb-10.11 takes X, by range-overshoot
}

// Two sessions can both lock a gap, and then neither can insert into it, which is a deadlock.
func ExampleMustWait() {
	gap, insert := spec.Lock{Mode: spec.X, Kind: spec.Gap}, spec.InsertLock().Lock
	fmt.Println("a gap lock waits for a gap lock:", spec.MustWait(gap, gap, false))
	fmt.Println("an insert waits for a gap lock:", spec.MustWait(insert, gap, false))
	fmt.Println("a gap lock waits for an insert:", spec.MustWait(gap, insert, false))
	// Output:
	// a gap lock waits for a gap lock: false
	// an insert waits for a gap lock: true
	// a gap lock waits for an insert: false
}
