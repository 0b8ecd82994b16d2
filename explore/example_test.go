package explore_test

import (
	"context"
	"fmt"
	"log"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
)

const twoPayers = `
CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
INSERT INTO account VALUES (1, 100);

-- session payer x2
BEGIN;
SELECT balance INTO @b FROM account WHERE id = 1;
UPDATE account SET balance = @b - 10 * @session WHERE id = 1;
COMMIT;
`

func ExampleCheck() {
	s, err := explore.Parse("payers.sql", []byte(twoPayers))
	if err != nil {
		log.Fatal(err)
	}
	found, err := explore.Check(context.Background(), s, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range found.Properties {
		fmt.Printf("%s: %s %q\n", p.Name, p.Verdict, p.Anomaly)
	}
	// Output:
	// deadlock-free: holds ""
	// serializable: violated "lost update"
	// phantom-free: holds ""
}

// SERIALIZABLE turns the lost update into a deadlock.
func ExampleScenario_With() {
	s, err := explore.Parse("payers.sql", []byte(twoPayers))
	if err != nil {
		log.Fatal(err)
	}
	if s, err = s.With("isolation", "serializable"); err != nil {
		log.Fatal(err)
	}
	found, err := explore.Check(context.Background(), s, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range found.Properties {
		fmt.Printf("%s: %s\n", p.Name, p.Verdict)
	}
	// Output:
	// deadlock-free: violated
	// serializable: holds
	// phantom-free: holds
}

// A search for a row that is not there locks the gap where it would be.
func ExampleRun() {
	s, err := explore.Parse("gap.sql", []byte(`
CREATE TABLE t (id INT PRIMARY KEY);
INSERT INTO t VALUES (5), (10);
A: BEGIN;
A: SELECT * FROM t WHERE id = 7 FOR UPDATE;
B: INSERT INTO t VALUES (8);
`))
	if err != nil {
		log.Fatal(err)
	}
	run, err := explore.Run(s, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, lock := range run.Steps[2].Locks {
		if lock.Index != "" {
			fmt.Println(lock.Session, lock.Mode, "on", lock.Data, "waiting:", lock.Waiting)
		}
	}
	// Output:
	// A X,GAP on 10 waiting: false
	// B X,GAP,INSERT_INTENTION on 10 waiting: true
}

func ExampleOutcomes() {
	s, err := explore.Parse("payers.sql", []byte(twoPayers))
	if err != nil {
		log.Fatal(err)
	}
	found, err := explore.Outcomes(context.Background(), s, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, outcome := range found.Outcomes {
		fmt.Println(*outcome.Final["account"][0][1])
	}
	// Unordered output:
	// 70
	// 80
	// 90
}

func ExampleCompare() {
	s, err := explore.Parse("payers.sql", []byte(twoPayers))
	if err != nil {
		log.Fatal(err)
	}
	levels := explore.Variants{Isolations: []string{"rc", "rr", "serializable"}}
	found, err := explore.Compare(context.Background(), s, levels, explore.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range found.Variants {
		for _, p := range v.Check.Properties {
			if p.Verdict == result.Violated {
				fmt.Printf("%s: %s\n", v.Label, p.Anomaly)
			}
		}
	}
	// Output:
	// READ COMMITTED: lost update
	// REPEATABLE READ: lost update
	// SERIALIZABLE: deadlock
}
