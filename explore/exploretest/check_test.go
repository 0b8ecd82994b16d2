package exploretest_test

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/exploretest"
	"github.com/nextkey-go/nextkey/explore/result"
)

func violation(t *testing.T, property string, p exploretest.Program, options ...exploretest.Option) result.Property {
	t.Helper()
	found, err := exploretest.Explore(t.Context(), p, options...)
	if err != nil {
		t.Fatal(err)
	}
	at := slices.IndexFunc(found.Properties, func(p result.Property) bool { return p.Name == property && p.Verdict == result.Violated })
	if at < 0 {
		t.Fatalf("%s is not violated", property)
	}
	return found.Properties[at]
}

func play(t *testing.T, file string) *result.Run {
	t.Helper()
	s, err := explore.Parse("saved.sql", []byte(file))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, file)
	}
	run, err := explore.Run(s, explore.Options{})
	if err != nil {
		t.Fatalf("%v in:\n%s", err, file)
	}
	return run
}

func TestDroppingForUpdateFails(t *testing.T) {
	t.Parallel()
	exploretest.Check(t, pair(locked, locked))
	message := failure(t, pair(racy, racy))
	mentions(t, message, "VIOLATED", "A: SELECT balance FROM account WHERE id = 1", "go test -run '^TestDroppingForUpdateFails$'")
	if !regexp.MustCompile(`helpers_test.go:\d+ +B: UPDATE`).MatchString(message) {
		t.Errorf("the UPDATE has no line of Go:\n%s", message)
	}
	_, printed, _ := strings.Cut(message, "$'\n")
	printed, _, _ = strings.Cut(printed, "\n==")
	if got := play(t, printed).Violations; !slices.Equal(got, []string{"serializable"}) {
		t.Errorf("the printed file breaks %v:\n%s", got, printed)
	}
}

func TestViolatesPinsARace(t *testing.T) {
	t.Parallel()
	pin := exploretest.Violates("serializable")
	exploretest.Check(t, pair(racy, racy), pin)
	exploretest.Check(t, pair(racy, racy), pin, exploretest.With("isolation", "rc"), exploretest.With("engine", "mysql-5.7"))
	mentions(t, failure(t, pair(locked, locked), pin), "NOT AS EXPECTED")
	mentions(t, failure(t, pair(locked, locked), pin, exploretest.With("check", "deadlock-free")), "NOT AS EXPECTED")
	mentions(t, failure(t, pair(locked, locked), exploretest.Violates("serialisable")), "did you mean serializable")
}

func TestIncompleteFails(t *testing.T) {
	t.Parallel()
	mentions(t, failure(t, pair(locked, locked), exploretest.Timeout(0)), "INCOMPLETE")
}

func TestLevelOfATransaction(t *testing.T) {
	t.Parallel()
	serial := withdrawing("", &sql.TxOptions{Isolation: sql.LevelSerializable})
	exploretest.Check(t, pair(serial, serial), exploretest.Violates("deadlock-free"))

	viaDSN := pair(racy, racy)
	viaDSN.DSN = "app:secret@tcp(db)/bank?transaction_isolation=%27SERIALIZABLE%27"
	exploretest.Check(t, viaDSN, exploretest.Violates("deadlock-free"))
}

// The dirty read is possible only between two steps that a search merges until it has met READ UNCOMMITTED.
func TestALevelMetLateIsExploredInFull(t *testing.T) {
	t.Parallel()
	p := pair(sending("UPDATE account SET balance = 0"), func(ctx context.Context, db *sql.DB) error {
		if _, err := db.Exec("SELECT 1"); err != nil {
			return err
		}
		return inTransaction(ctx, db, &sql.TxOptions{Isolation: sql.LevelReadUncommitted}, func(tx *sql.Tx) error {
			var first, second int
			err := errors.Join(
				tx.QueryRow("SELECT balance FROM account WHERE id = 1").Scan(&first),
				tx.QueryRow("SELECT balance FROM account WHERE id = 2").Scan(&second))
			if first < second {
				return errors.New("half an update")
			}
			return err
		})
	})
	p.Finally = func(_ context.Context, _ *sql.DB, returned map[string]error) error { return returned["B"] }
	found := violation(t, "invariant", p)
	mentions(t, found.Counterexample, "half an update", "-- pause: A")
	play(t, found.Counterexample)
}

func retrying(f exploretest.Func, pause time.Duration) exploretest.Func {
	return func(ctx context.Context, db *sql.DB) error {
		for {
			err := f(ctx, db)
			if failure, ok := errors.AsType[*mysql.MySQLError](err); !ok || failure.Number != 1213 || string(failure.SQLState[:]) != "40001" {
				return err
			}
			time.Sleep(pause)
		}
	}
}

func allSucceed(_ context.Context, _ *sql.DB, returned map[string]error) error {
	return errors.Join(returned["A"], returned["B"])
}

func TestRetryOnDeadlock(t *testing.T) {
	t.Parallel()
	p := pair(oneThenTwo, twoThenOne)
	p.Finally = allSucceed
	mentions(t, violation(t, "invariant", p).Finding.Summary, "Finally (check_test.go:", "Error 1213 (40001)")
	p.Sessions = exploretest.Sessions{"A": retrying(oneThenTwo, 0), "B": retrying(twoThenOne, 0)}
	exploretest.Check(t, p, exploretest.Violates("deadlock-free"))
}

// A bubble fails its test if a goroutine is left in it, and makes a back-off take no time.
func TestNoGoroutineOutlivesACheck(t *testing.T) {
	t.Parallel()
	stubborn := func(ctx context.Context, db *sql.DB) error {
		for racy(ctx, db) != nil {
			continue
		}
		return nil
	}
	synctest.Test(t, func(t *testing.T) {
		exploretest.Check(t, pair(retrying(oneThenTwo, time.Second), retrying(twoThenOne, time.Second)), exploretest.Violates("deadlock-free"))
		failure(t, pair(stubborn, stubborn), exploretest.Timeout(0))
		failure(t, pair(stubborn, func(context.Context, *sql.DB) error { panic("early") }))
	})
}

func TestInvariantInGo(t *testing.T) {
	t.Parallel()
	bystander := sending("UPDATE account SET balance = 5 WHERE id = 2")
	p := exploretest.Program{Schema: accounts, Sessions: exploretest.Sessions{"A": bystander, "B": racy, "C": racy}, Invariant: noOverdraft}
	found := violation(t, "invariant", p, exploretest.With("check", "deadlock-free"))
	mentions(t, found.Finding.Summary, "Invariant (helpers_test.go:", "a balance is -40")
	mentions(t, found.Counterexample, "written in Go")
	if run := play(t, found.Counterexample); !slices.Equal(slices.Sorted(slices.Values(run.Sessions)), []string{"B", "C"}) || *run.Final["account"][0][1] != "-40" {
		t.Errorf("not the smallest cast with an overdraft:\n%s", found.Counterexample)
	}
	p.Sessions["B"], p.Sessions["C"] = locked, locked
	exploretest.Check(t, p)
}

func TestInvariantSeesEveryCommitAndNothingElse(t *testing.T) {
	t.Parallel()
	const down, up = "UPDATE account SET balance = -1 WHERE id = 1", "UPDATE account SET balance = 1 WHERE id = 1"
	p := alone(sending(down, up))
	p.Invariant = noOverdraft
	exploretest.Check(t, p)
	p.Sessions["A"] = func(ctx context.Context, db *sql.DB) error {
		return errors.Join(sending(down)(ctx, db), sending(up)(ctx, db))
	}
	if found := violation(t, "invariant", p); strings.Contains(found.Counterexample, up) || !strings.Contains(found.Trace, up) {
		t.Errorf("only the trace should go on past the breach:\n%s\n%s", found.Trace, found.Counterexample)
	}
}

func TestInvariantInSQLStandsAlone(t *testing.T) {
	t.Parallel()
	p := pair(racy, racy)
	p.Schema += "-- invariant: SELECT MIN(balance) >= 0 FROM account"
	found := violation(t, "invariant", p)
	for _, file := range []string{found.Trace, found.Counterexample} {
		if got := play(t, file).Violations; !slices.Equal(got, []string{"invariant"}) {
			t.Errorf("the file breaks %v:\n%s", got, file)
		}
	}
}

func TestASecondConnectionWaitsForTheFirst(t *testing.T) {
	t.Parallel()
	mixed := func(ctx context.Context, db *sql.DB) error {
		return inTransaction(ctx, db, nil, func(tx *sql.Tx) error {
			if _, err := tx.Exec("UPDATE account SET balance = 1 WHERE id = 1"); err != nil {
				return err
			}
			_, err := db.Exec("UPDATE account SET balance = 2 WHERE id = 1")
			return err
		})
	}
	found := violation(t, "deadlock-free", pair(mixed, mixed))
	if len(found.Run.Steps) != 3 {
		t.Errorf("the other function plays no part, but is in:\n%s", found.Counterexample)
	}
	mentions(t, found.Counterexample, "_conn2: UPDATE account SET balance = 2")
	mentions(t, found.Finding.Edges[0].Why, "_conn2's statement at check_test.go:", "waits for "+found.Run.Sessions[0]+",")
}

func TestCancellingRollsBack(t *testing.T) {
	t.Parallel()
	giveUp := func(ctx context.Context, db *sql.DB) error {
		for range 3 {
			ctx, cancel := context.WithCancel(ctx)
			tx, err := db.BeginTx(ctx, nil)
			if err == nil {
				_, err = tx.Exec("UPDATE account SET balance = -1 WHERE id = 1")
			}
			cancel()
			if err != nil {
				return err
			}
		}
		return nil
	}
	p := pair(giveUp, locked)
	p.Invariant = noOverdraft
	for range 20 {
		exploretest.Check(t, p)
	}
}

func TestAMutexOrdersNothing(t *testing.T) {
	t.Parallel()
	var mutex sync.Mutex
	guarded := func(ctx context.Context, db *sql.DB) error {
		mutex.Lock()
		defer mutex.Unlock()
		return racy(ctx, db)
	}
	exploretest.Check(t, pair(guarded, guarded), exploretest.Violates("serializable"))
}

func TestThePresentIsTheModels(t *testing.T) {
	t.Parallel()
	exploretest.Check(t, exploretest.Program{
		Schema: "CREATE TABLE event (at DATETIME(6));\n-- finally: SELECT SUM(at = NOW()) = 3 AND SUM(at = '2020-02-03 04:05:06.5') = 1 FROM event",
		Sessions: exploretest.Sessions{"A": func(_ context.Context, db *sql.DB) error {
			now, fixed := time.Now(), time.Date(2020, 2, 3, 4, 5, 6, 5e8, time.UTC)
			_, err := db.Exec("INSERT INTO event VALUES (?), (?), (?), (?)", now, now.UTC().Round(time.Millisecond), now.Truncate(time.Second), fixed)
			return err
		}},
	})
}

func TestOneScheduleAgain(t *testing.T) {
	calls := 0
	counted := func(f exploretest.Func) exploretest.Func {
		return func(ctx context.Context, db *sql.DB) error {
			calls++
			return f(ctx, db)
		}
	}
	for name, p := range map[string][2]exploretest.Func{"lost update": {racy, racy}, "deadlock": {oneThenTwo, twoThenOne}} {
		t.Run(name, func(t *testing.T) {
			program := pair(counted(p[0]), counted(p[1]))
			line := regexp.MustCompile(`NEXTKEY_SCHEDULE=(\S+) go test -run '\^TestOneScheduleAgain\$/\^\w+\$'\n[^=]+=`)
			first := line.FindStringSubmatch(failure(t, program))
			t.Setenv("NEXTKEY_SCHEDULE", first[1])
			calls = 0
			if again := line.FindString(failure(t, program)); again != first[0] || calls != 2 {
				t.Errorf("after %d calls, got:\n%s\nwant, after 2:\n%s", calls, again, first[0])
			}
			fixed := &recorder{T: t}
			exploretest.Check(fixed, pair(locked, locked))
			mentions(t, fixed.log+fixed.failure, "no longer fails", "holds, in")

			t.Setenv("NEXTKEY_SCHEDULE", first[1]+"?")
			mentions(t, failure(t, program), "not one that a failure printed")
		})
	}
}

func TestParallel(t *testing.T) {
	for i := range 8 {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			exploretest.Check(t, pair(racy, racy), exploretest.Violates("serializable"))
		})
	}
}
