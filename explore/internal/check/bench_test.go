package check

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// accounts is a table of n rows, with ids from 0.
func accounts(n int) string {
	rows := make([]string, n)
	for id := range rows {
		rows[id] = fmt.Sprintf("(%d, %d, 100)", id, id)
	}
	return "CREATE TABLE account (id INT PRIMARY KEY, owner INT, balance INT NOT NULL);\nINSERT INTO account VALUES " + strings.Join(rows, ", ") + ";\n"
}

const solvent = "-- check: deadlock-free, invariant\n-- invariant: SELECT MIN(balance) >= 0 FROM account\n"

// transaction sets the balances of two accounts, the lower id first.
func transaction(session, a, b int, valueA, valueB string) string {
	if a > b {
		a, b, valueA, valueB = b, a, valueB, valueA
	}
	return strings.ReplaceAll(fmt.Sprintf(
		"S: BEGIN;\nS: UPDATE account SET balance = %s WHERE id = %d;\nS: UPDATE account SET balance = %s WHERE id = %d;\nS: COMMIT;\n",
		valueA, a, valueB, b), "S:", fmt.Sprintf("S%d:", session))
}

// neighbours has sparse conflicts, for the partial-order reduction.
func neighbours(n int) string {
	text := accounts(n) + solvent
	for i := range n {
		text += transaction(i, i, (i+1)%n, "balance - 1", "balance + 1")
	}
	return text
}

// queue has identical sessions, for the symmetry reduction.
func queue(n int) string {
	text := accounts(2) + solvent
	for i := range n {
		text += transaction(i, 0, 1, "balance - 1", "balance + 1")
	}
	return text
}

// tangle has little to reduce: every two transactions conflict, and every order gives other balances.
func tangle(transactions int) string {
	text := accounts(3) + solvent
	for i := range 4 * transactions {
		mixed := fmt.Sprintf("(balance * 7 + %d) %% 997", i%4+1)
		text += transaction(i%4, i%3, (i+1)%3, mixed, mixed)
	}
	return text
}

// gaps is three sessions that scan, insert and delete through two indexes.
const gaps = `CREATE TABLE job (id INT PRIMARY KEY, queue INT, state INT, KEY queue (queue));
INSERT INTO job VALUES (10, 1, 0), (20, 1, 0), (30, 2, 0), (40, 3, 0);
A: BEGIN;
A: SELECT * FROM job WHERE queue = 1 FOR UPDATE;
A: DELETE FROM job WHERE id = 20;
A: INSERT INTO job VALUES (25, 2, 0);
A: COMMIT;
B: BEGIN;
B: UPDATE job SET queue = 3 WHERE id >= 30;
B: SELECT COUNT(*) FROM job WHERE queue = 1 LOCK IN SHARE MODE;
B: COMMIT;
C: BEGIN;
C: DELETE FROM job WHERE queue = 2;
C: INSERT INTO job VALUES (15, 1, 0);
C: COMMIT;
`

// indexed touches only the first few rows, however many there are.
func indexed(rows int) string {
	return accounts(rows) + `CREATE INDEX owner ON account (owner);
A: BEGIN;
A: SELECT * FROM account WHERE id BETWEEN 2 AND 6 FOR UPDATE;
A: UPDATE account SET balance = balance + 1 WHERE owner = 9;
A: COMMIT;
B: BEGIN;
B: SELECT SUM(balance) FROM account WHERE owner BETWEEN 4 AND 9;
B: DELETE FROM account WHERE id = 12;
B: UPDATE account SET balance = 0 WHERE id = 11;
B: COMMIT;
C: UPDATE account SET owner = 5 WHERE id = 10;
`
}

func fullScan(rows int) string {
	return accounts(rows) + `A: BEGIN;
A: SELECT COUNT(*) FROM account WHERE balance = 7 FOR UPDATE;
A: COMMIT;
B: UPDATE account SET balance = 7 WHERE id = 5;
`
}

func parse(tb testing.TB, text string) *scenario.Scenario {
	tb.Helper()
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// BenchmarkSearch times the exhaustive search alone, on one core.
func BenchmarkSearch(b *testing.B) {
	for _, work := range []struct{ name, text string }{
		{"neighbours-11", neighbours(11)}, {"queue-17", queue(17)}, {"tangle-2", tangle(2)}, {"gaps", "-- check: deadlock-free, invariant\n" + gaps},
		{"indexed-1000", indexed(1000)}, {"indexed-10000", indexed(10_000)}, {"scan-1000", fullScan(1000)}, {"scan-10000", fullScan(10_000)},
	} {
		b.Run(work.name, func(b *testing.B) {
			m := compile(b, parse(b, work.text))
			var states int64
			b.ReportAllocs()
			runtime.GC()
			for b.Loop() {
				found, err := search.Exhaustive(b.Context(), search.Task{Model: m, Options: m.Options(m.Properties, true)})
				if err != nil || found.Stopped != "" {
					b.Fatal(found.Stopped, err)
				}
				states = found.States
			}
			b.ReportMetric(float64(states), "states")
			b.ReportMetric(float64(states)*float64(b.N)/b.Elapsed().Seconds(), "states/s")
		})
	}
}

// BenchmarkCheck times a whole check with the default properties, from the set-up to the shrunk counterexamples.
func BenchmarkCheck(b *testing.B) {
	for _, work := range []struct{ name, text string }{{"gaps", gaps}, {"scan-1000", fullScan(1000)}, {"scan-10000", fullScan(10_000)}} {
		b.Run(work.name, func(b *testing.B) {
			s := parse(b, work.text)
			b.ReportAllocs()
			for b.Loop() {
				if report, err := Scenario(b.Context(), s, Options{}); err != nil || report.Verdict == result.Incomplete {
					b.Fatal(report, err)
				}
			}
		})
	}
}
