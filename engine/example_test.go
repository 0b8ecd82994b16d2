package engine_test

import (
	"fmt"
	"log"

	"github.com/nextkey-go/nextkey/engine"
	"github.com/nextkey-go/nextkey/spec"
)

// must keeps the examples short. A test would fail instead.
func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

const orders = `CREATE TABLE orders (id INT PRIMARY KEY, paid INT NOT NULL, shipped INT NOT NULL);
INSERT INTO orders VALUES (10, 0, 0), (20, 1, 0), (30, 0, 0);`

// A statement-format binlog lists transactions as they commit. A ships every paid order while B places a new one.
// At READ COMMITTED, B commits first, so the replica ships its order too. Gap locks are there to prevent that.
func Example_binlog() {
	const ship, place = "UPDATE orders SET shipped = 1 WHERE paid = 1", "INSERT INTO orders VALUES (15, 1, 0)"
	for _, level := range []spec.Isolation{spec.ReadCommitted, spec.RepeatableRead} {
		fmt.Println(level)
		start := must(engine.New(orders, engine.Options{Isolation: level}))

		source := must(start.Send("A", "BEGIN"))
		source = must(source.Send("A", ship))
		source = must(source.Send("B", place))
		binlog := []string{place, ship}
		for _, w := range source.Waits() {
			fmt.Println(" ", w.Lock.Session, "waits for", w.For, "to insert into", w.Lock.Interval)
			binlog = []string{ship, place}
		}
		source = must(source.Send("A", "COMMIT"))

		replica := start // states are values, so this one is as it was
		for _, statement := range binlog {
			replica = must(replica.Send("applier", statement))
		}
		fmt.Println("  source ", must(source.Query("SELECT id, shipped FROM orders")))
		fmt.Println("  replica", must(replica.Query("SELECT id, shipped FROM orders")))
	}
	// Output:
	// READ COMMITTED
	//   source  [(10, 0) (15, 0) (20, 1) (30, 0)]
	//   replica [(10, 0) (15, 1) (20, 1) (30, 0)]
	// REPEATABLE READ
	//   B waits for [A] to insert into (10, 20)
	//   source  [(10, 0) (15, 0) (20, 1) (30, 0)]
	//   replica [(10, 0) (15, 0) (20, 1) (30, 0)]
}

func ExampleState_Locks() {
	s := must(engine.New(orders, engine.Options{}))
	s = must(s.Send("A", "BEGIN"))
	s = must(s.Send("A", "SELECT * FROM orders WHERE id > 10 FOR UPDATE"))
	for _, lock := range s.Locks()[1:] { // the first is on the table
		fmt.Println(lock.Mode, lock.Interval)
	}
	// Output:
	// X (10, 20]
	// X (20, 30]
	// X (30, +∞)
}

// Two statements lock the same rows in opposite orders. Only a switch inside one makes them deadlock.
func ExampleState_Moves() {
	s := must(engine.New(orders, engine.Options{}))
	s = must(s.Start("A", "SELECT * FROM orders ORDER BY id FOR UPDATE"))
	s = must(s.Start("B", "SELECT * FROM orders ORDER BY id DESC FOR UPDATE"))
	fmt.Println(s.Moves())
	for s.Status("A") != engine.Idle && s.Status("B") != engine.Idle {
		for _, name := range s.Sessions() {
			if s.Status(name) == engine.Running {
				s = must(s.Apply(engine.Move{Kind: engine.Step, Session: name}))
			}
		}
	}
	for _, name := range s.Sessions() {
		if answer, ended := s.Answer(name); ended && answer.Error != 0 {
			fmt.Println(answer.Message)
		}
	}
	// Output:
	// [step A step B]
	// Deadlock found when trying to get lock; try restarting transaction
}
