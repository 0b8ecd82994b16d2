package blackbox_test

import (
	"context"
	"database/sql"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/explore/internal/gocode"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

var patient = gocode.Options{Patience: time.Minute}

// transfers is two transactions of three statements, besides BEGIN and COMMIT, that meet in one row.
func transfers(b *testing.B, calls *int) gocode.Program {
	s, err := scenario.Parse("bank", []byte(`
		CREATE TABLE account (id INT PRIMARY KEY, balance INT NOT NULL);
		INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);`))
	if err != nil {
		b.Fatal(err)
	}
	transfer := func(from, to int) gocode.Func {
		return func(ctx context.Context, db *sql.DB) error {
			*calls++
			tx, err := db.BeginTx(ctx, nil)
			if err != nil {
				return err
			}
			defer tx.Rollback() //nolint:errcheck // it fails only after a commit
			var balance int
			if err := tx.QueryRow("SELECT balance FROM account WHERE id = ? FOR UPDATE", from).Scan(&balance); err != nil {
				return err
			}
			if _, err := tx.Exec("UPDATE account SET balance = ? WHERE id = ?", balance-10, from); err != nil {
				return err
			}
			if _, err := tx.Exec("UPDATE account SET balance = balance + ? WHERE id = ?", 10, to); err != nil {
				return err
			}
			return tx.Commit()
		}
	}
	return gocode.Program{Scenario: s, Sessions: map[string]gocode.Func{"A": transfer(1, 2), "B": transfer(2, 3)}}
}

func planted(b *testing.B, p gocode.Program) (*blackbox.Explorer, *world.Model) {
	subject, end, err := p.Subject(b.Context(), patient)
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(end)
	e := blackbox.New(subject)
	m, err := e.Started()
	if err != nil {
		b.Fatal(err)
	}
	return e, m
}

// BenchmarkExecution shares nothing between executions but the compiled SQL. In each, both functions really run
// through database/sql from start to end, the engine plays a random interleaving of them, and its end is judged.
func BenchmarkExecution(b *testing.B) {
	calls := 0
	e, m := planted(b, transfers(b, &calls))
	stepper, start := m.NewStepper(m.Options(m.Properties, false))
	calls = 0
	random := rand.New(rand.NewPCG(1, 2))
	for b.Loop() {
		if err := e.Restart(); err != nil {
			b.Fatal(err)
		}
		w := start
		for m.Clients[0].Program.Point(w.Location(0)) != nil || m.Clients[1].Program.Point(w.Location(1)) != nil {
			if move, ok := blackbox.MoveOf(random.IntN(2), m, w); ok {
				next := stepper.Apply(w, move)
				if w != start {
					stepper.Release(w)
				}
				w = next
			}
		}
		if successors := stepper.Expand(w); !successors.Ends || successors.Violated != 0 || stepper.Err != nil {
			b.Fatalf("the execution ends in %+v, %v", successors, stepper.Err)
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "executions/s")
	b.ReportMetric(float64(calls)/float64(b.N), "calls/op")
}

// BenchmarkExplore is a whole check, set-up included. It covers every interleaving, but plays few of them to the end
// and calls the functions only when an answer is new.
func BenchmarkExplore(b *testing.B) {
	calls := 0
	p := transfers(b, &calls)
	_, m := planted(b, p)
	stepper, start := m.NewStepper(m.Options(m.Properties, false))
	covered := interleavings(stepper, start, map[digest.Sum]float64{})
	calls = 0
	for b.Loop() {
		if report, err := gocode.Explore(b.Context(), p, patient); err != nil || report.Verdict != result.Holds {
			b.Fatal(report, err)
		}
	}
	b.ReportMetric(covered, "interleavings/op")
	b.ReportMetric(covered*float64(b.N)/b.Elapsed().Seconds(), "interleavings/s")
	b.ReportMetric(float64(calls)/float64(b.N), "calls/op")
}

// interleavings counts the paths from a state to an end.
func interleavings(s *world.Stepper, from *world.World, known map[digest.Sum]float64) (paths float64) {
	key := s.Key(from, -1)
	if paths, ok := known[key]; ok {
		return paths
	}
	successors := s.Expand(from)
	if successors.Ends {
		paths = 1
	}
	for _, next := range append([]*world.World(nil), successors.Next...) {
		paths += interleavings(s, next, known)
	}
	known[key] = paths
	return paths
}
