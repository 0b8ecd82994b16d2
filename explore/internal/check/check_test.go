package check

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/source"
)

const rows = `CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY c (c));
INSERT INTO t VALUES (0, 0, 0), (5, 5, 5), (10, 10, 10), (15, 15, 15);
`

const binlog = rows + `-- check: binlog-consistent, phantom-free
A: BEGIN;
A: SELECT * FROM t WHERE d = 5 FOR UPDATE;
A: UPDATE t SET d = 100 WHERE d = 5;
B: UPDATE t SET d = 5 WHERE id = 0;
C: INSERT INTO t VALUES (1, 1, 5);
A: SELECT * FROM t WHERE d = 5 FOR UPDATE;
A: COMMIT;
`

const opposite = rows + `-- finally: SELECT SUM(d) = 34 FROM t
A: BEGIN; UPDATE t SET d = d + 1 WHERE id = 0; UPDATE t SET d = d + 1 WHERE id = 5; COMMIT;
B: BEGIN; UPDATE t SET d = d + 1 WHERE id = 5; UPDATE t SET d = d + 1 WHERE id = 0; COMMIT;
`

const withdraw = rows + `-- invariant: SELECT d >= 0 FROM t
-- session payer x2
BEGIN;
SELECT d INTO @d FROM t WHERE id = 10 LOCKING;
IF @d >= 7 THEN UPDATE t SET d = d - 7 WHERE id = 10; END IF;
COMMIT;
`

// verdictCases are scenarios with the properties that they break.
var verdictCases = []struct{ name, text, violated string }{
	{"next-key locks keep a replica in step", binlog, ""},
	{"READ COMMITTED doesn't", "-- isolation: rc\n" + binlog, "phantom-free binlog-consistent"},
	{"without next-key", "-- without: next-key\n" + binlog, "phantom-free binlog-consistent"},
	{"without visited", "-- without: visited\n" + binlog, "phantom-free binlog-consistent"},
	{"without the optimizations and the bug", "-- engine: mysql-5.7\n-- without: unique-equality, equality-end, range-overshoot\n" + binlog, ""},
	{"what a savepoint takes back is not logged", "-- isolation: rc\n-- check: binlog-consistent\n" + rows + `A: BEGIN;
A: UPDATE t SET d = 1 WHERE id = 0; SAVEPOINT s; INSERT INTO t VALUES (1, 1, 1); ROLLBACK TO s; COMMIT;
B: INSERT INTO t VALUES (1, 2, 2);`, ""},
	{"a victim's work is lost", opposite, "deadlock-free invariant"},
	{"unless it retries", "-- on-error: retry 2\n" + opposite, "deadlock-free"},
	{"a victim that goes on commits half", "-- on-error: continue\n" + opposite, "deadlock-free invariant"},
	{"check then act", strings.Replace(withdraw, "LOCKING", "", 1), "serializable invariant"},
	{"lock, check, then act", strings.Replace(withdraw, "LOCKING", "FOR UPDATE", 1), ""},
	{"every chosen value is tried", rows + `-- check: error-free
-- session A
-- choose: @id in (1, 2, 15)
INSERT INTO t VALUES (@id, 0, 0);`, "error-free"},
	{"finally reads each session's variables", rows + `-- finally: @A.d <> @B.d
A: BEGIN; SELECT d INTO @d FROM t WHERE id = 5 FOR UPDATE; UPDATE t SET d = d + 1 WHERE id = 5; COMMIT;
B: BEGIN; SELECT d INTO @d FROM t WHERE id = 5 FOR UPDATE; UPDATE t SET d = d + 1 WHERE id = 5; COMMIT;`, ""},
	{"an invariant must hold after every commit", rows + `-- invariant: SELECT SUM(d) = 30 FROM t
A: UPDATE t SET d = d - 1 WHERE id = 5; UPDATE t SET d = d + 1 WHERE id = 0;`, "invariant"},
	{"and at the start", rows + "-- invariant: SELECT COUNT(*) = 0 FROM t\nA: DELETE FROM t;", "invariant"},
	{"an invariant that needs one order of two commits", rows + `-- invariant: SELECT MIN(id) = 0 OR MAX(d) = 16 FROM t
A: UPDATE t SET d = 16 WHERE id = 15;
B: DELETE FROM t WHERE id = 0;`, "invariant"},
	{"two statements deadlock through two indexes", rows + "A: DELETE FROM t WHERE c = 5;\nB: DELETE FROM t WHERE id = 5;", "deadlock-free"},
	{"but not as whole statements", "-- grain: statement\n" + rows + "A: DELETE FROM t WHERE c = 5;\nB: DELETE FROM t WHERE id = 5;", ""},
	{"a row moved in by an update is a phantom", "-- isolation: rc\n-- check: phantom-free\n" + rows + `B: BEGIN; UPDATE t SET d = 5 WHERE id = 0;
A: BEGIN; SELECT * FROM t WHERE d = 5;
B: COMMIT;
A: SELECT * FROM t WHERE d = 5; COMMIT;`, "phantom-free"},
	{"one's own row is none, nor one that LIMIT had left", "-- isolation: rc\n-- check: phantom-free\n" + rows + `A: BEGIN;
A: SELECT * FROM t WHERE d < 12 LIMIT 1; INSERT INTO t VALUES (1, 1, 1); SELECT * FROM t WHERE d < 12; COMMIT;
B: UPDATE t SET c = 0 WHERE id = 10;`, ""},
	{"an update reveals a newer row to a snapshot", "-- check: phantom-free\n" + rows + `A: BEGIN;
A: SELECT * FROM t WHERE d = 5; UPDATE t SET c = c + 1; SELECT * FROM t WHERE d = 5; COMMIT;
B: INSERT INTO t VALUES (1, 1, 5);`, "phantom-free"},
	{"equal writes are serializable", "-- isolation: rc\n" + rows + `A: BEGIN; SELECT c FROM t WHERE id = 0; UPDATE t SET d = 1 WHERE id = 5; COMMIT;
B: BEGIN; SELECT c FROM t WHERE id = 5; UPDATE t SET d = 1 WHERE id = 0; COMMIT;`, ""},
	{"generated ids need no order", `CREATE TABLE u (id INT AUTO_INCREMENT PRIMARY KEY, who INT);
-- session w x2
BEGIN; INSERT INTO u (who) VALUES (@session); INSERT INTO u (who) VALUES (@session); COMMIT;`, ""},
	{"a serial order may break real time", "-- check: serializable, strict-serializable\n" + rows + `A: BEGIN;
A: SELECT d FROM t WHERE id = 0; UPDATE t SET d = 1 WHERE id = 5; COMMIT;
B: UPDATE t SET d = 1 WHERE id = 0;
C: SELECT d FROM t WHERE id = 5;`, "strict-serializable"},
	{"any wait may time out", "-- lock-timeouts: on\n-- check: error-free\n" + rows + "A: UPDATE t SET d = 1 WHERE id = 0;\nB: UPDATE t SET d = 2 WHERE id = 0;", "error-free"},
	{"the chosen plans are safe", rows + plansRace, ""},
	{"a table scan is not", "-- plans: all\n" + rows + plansRace, "deadlock-free"},
	{"only purge widens the gap", rows + purgeRace, "deadlock-free"},
	{"so without it all is well", "-- purge: never\n" + rows + purgeRace, ""},
	{"a waiter makes its holder's wider lock deadlock", "-- engine: mysql-5.7\n" + rows + `A: BEGIN;
A: UPDATE t SET d = 1 WHERE id = 5; SELECT * FROM t WHERE id > 2 AND id < 4 FOR UPDATE; COMMIT;
B: UPDATE t SET d = 2 WHERE id = 5;`, "deadlock-free"},
	{"either commit may come first", rows + `-- invariant: SELECT MAX(d) <> 16 OR MIN(d) < 0 FROM t
A: UPDATE t SET d = -1 WHERE id = 0;
B: UPDATE t SET d = 16 WHERE id = 15;`, "invariant"},
	{"purge widens a gap that is already locked", "-- grain: statement\n-- check: deadlock-free\n" + rows + `A: DELETE FROM t WHERE id = 5;
A: BEGIN; SELECT * FROM t WHERE id = 5 FOR UPDATE; UPDATE t SET d = 1 WHERE id = 15; UPDATE t SET d = 1 WHERE id = 0; COMMIT;
B: BEGIN; UPDATE t SET d = 2 WHERE id = 15; INSERT INTO t VALUES (7, 7, 7); COMMIT;`, "deadlock-free"},
	{"only an early purge leaves the gap below a unique key free", `-- on-error: continue
-- check: invariant
CREATE TABLE u (id INT PRIMARY KEY, code INT UNIQUE);
INSERT INTO u VALUES (1, 50);
-- finally: SELECT NOT (@A.locked = 2 AND @B.free = 0 AND @A.n = 2)
A: UPDATE u SET id = 2 WHERE id = 1;
A: BEGIN; SELECT id INTO @locked FROM u WHERE code = 50 FOR UPDATE; SELECT COUNT(*) INTO @n FROM u; COMMIT;
B: SELECT COUNT(*) INTO @moved FROM u WHERE id = 2;
B: IF @moved THEN SELECT COUNT(*) INTO @free FROM u WHERE id = 2 FOR UPDATE SKIP LOCKED; ELSE SET @free = 1; END IF;
B: INSERT INTO u VALUES (3, 45);`, "invariant"},
	{"even SERIALIZABLE misses a unique key that moves behind the cursor", `-- engine: mysql-5.7
-- isolation: serializable
-- check: serializable
CREATE TABLE u (id INT PRIMARY KEY, code INT UNIQUE);
INSERT INTO u VALUES (40, 50);
A: BEGIN; SELECT * FROM u WHERE code = 50 FOR UPDATE; UPDATE u SET id = 39 WHERE id = 40; COMMIT;
B: BEGIN; SELECT * FROM u WHERE code = 50; COMMIT;`, "serializable"},
	{"a cycle through a metadata lock never ends", rows + `CREATE TABLE u (id INT PRIMARY KEY);
-- check: deadlock-free
A: BEGIN; UPDATE t SET d = 1 WHERE id = 0; SELECT * FROM u; COMMIT;
B: BEGIN; SELECT * FROM u; UPDATE t SET d = 2 WHERE id = 0; COMMIT;
C: ALTER TABLE u ADD COLUMN x INT;`, "deadlock-free"},
}

const plansRace = `A: BEGIN; UPDATE t SET d = 1 WHERE id = 15; UPDATE t SET d = 1 WHERE id = 0; COMMIT;
B: SELECT * FROM t WHERE c = 5 FOR UPDATE;`

const purgeRace = `-- check: deadlock-free
A: DELETE FROM t WHERE id = 5; BEGIN; SELECT * FROM t WHERE id = 2 FOR UPDATE; INSERT INTO t VALUES (2, 2, 2); COMMIT;
B: BEGIN; SELECT * FROM t WHERE id = 7 FOR UPDATE; INSERT INTO t VALUES (7, 7, 7); COMMIT;`

func mustCheck(t *testing.T, text string, o Options) *result.Check {
	t.Helper()
	report, err := Scenario(t.Context(), parse(t, text), o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func withVerdict(report *result.Check, verdict result.Verdict) string {
	var names []string
	for _, p := range report.Properties {
		if p.Verdict == verdict {
			names = append(names, p.Name)
		}
	}
	return strings.Join(names, " ")
}

func TestVerdicts(t *testing.T) {
	for _, c := range verdictCases {
		t.Run(c.name, func(t *testing.T) {
			for _, o := range []Options{{}, {Unreduced: true}} {
				report := mustCheck(t, c.text, o)
				if got := withVerdict(report, result.Violated); got != c.violated || report.Stopped != nil {
					t.Errorf("%+v: violated %q (stopped: %v), want %q", o, got, report.Stopped, c.violated)
				}
				for _, p := range report.Properties {
					if p.Verdict == result.Violated && !slices.Contains(replay(t, p.Counterexample).Violations, p.Name) {
						t.Errorf("%s holds in its counterexample:\n%s", p.Name, p.Counterexample)
					}
				}
			}
		})
	}
}

func TestCounterexamplesNeedNoSteeringIfTheyCan(t *testing.T) {
	for _, p := range mustCheck(t, opposite, Options{}).Properties {
		if strings.Contains(p.Trace, "-- pause") || strings.Contains(p.Trace, "-- purge-now") {
			t.Errorf("%s:\n%s", p.Name, p.Trace)
		}
	}
}

func TestAnswersDoNotDependOnWorkers(t *testing.T) {
	// The violation needs a switch inside a statement, so only the parallel search finds it.
	text := "CREATE TABLE u (id INT PRIMARY KEY, c INT, KEY (c));\nINSERT INTO u VALUES (1, 1);\n" + tangle(1) + `S0: DELETE FROM u WHERE c = 1;
S1: DELETE FROM u WHERE id = 1;
S2: INSERT INTO u VALUES (2, 1);`
	one := mustCheck(t, text, Options{Workers: 1})
	if one.States < 3000 {
		t.Fatalf("%d states are too few to be shared", one.States)
	}
	if diff := cmp.Diff(one.Properties, mustCheck(t, text, Options{Workers: 4}).Properties); diff != "" {
		t.Error(diff)
	}
}

func TestALimitIsNeverHolds(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	for _, c := range []struct {
		reason string
		ctx    context.Context
		o      Options
	}{
		{"max-states", t.Context(), Options{MaxStates: 50}},
		{"max-memory", t.Context(), Options{MaxMemory: 1}},
		{"random", t.Context(), Options{RandomRuns: 5}},
		{"interrupt", cancelled, Options{}},
		{"timeout", expired, Options{}},
	} {
		report, err := Scenario(c.ctx, parse(t, tangle(2)), c.o)
		if err != nil {
			t.Fatal(err)
		}
		if report.Verdict != result.Incomplete || withVerdict(report, result.Holds) != "" || report.Stopped.Reason != c.reason {
			t.Errorf("%s: %s, stopped by %+v", c.reason, report.Verdict, report.Stopped)
		}
	}
}

func TestShallowBugsAreFoundInProblemsTooLargeToFinish(t *testing.T) {
	text := strings.Replace(tangle(6), "SELECT MIN(balance) >= 0", "SELECT MAX(balance) <> 704", 1)
	if report := mustCheck(t, text, Options{MaxStates: 3000}); withVerdict(report, result.Violated) != "invariant" || withVerdict(report, result.Incomplete) != "deadlock-free" {
		t.Errorf("%+v", report.Properties)
	}
}

func TestRandomRunsRepeat(t *testing.T) {
	o := Options{RandomRuns: 200, Seed: 3}
	first := mustCheck(t, opposite, o)
	if diff := cmp.Diff(first, mustCheck(t, opposite, o)); diff != "" || first.Verdict != result.Violated {
		t.Error(first.Verdict, diff)
	}
}

func TestASessionLeftInATransactionIsRolledBackWithAWarning(t *testing.T) {
	report := mustCheck(t, rows+"-- finally: SELECT d = 1 FROM t WHERE id = 0\nA: BEGIN; UPDATE t SET d = d + 9 WHERE id = 0;\nB: UPDATE t SET d = d + 1 WHERE id = 0;", Options{})
	if report.Verdict != result.Holds || len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], "session A ends inside a transaction") {
		t.Error(report.Verdict, report.Warnings)
	}
}

func TestBadInputNamesItsPlace(t *testing.T) {
	for text, want := range map[string]string{
		rows: "test.sql:1:1: no statement belongs to a session",
		rows + "INSERT INTO t VALUES (5, 5, 5);\nA: COMMIT;":  "test.sql:3:1: the set-up fails: Duplicate entry '5'",
		rows + "-- invariant: @x = 1\nA: COMMIT;":             "test.sql:3:15: an invariant is about the committed data",
		rows + "-- finally: @x = 1\nA: COMMIT;":               "test.sql:3:13: say whose variable @x is",
		rows + "-- finally: @alise.x = 1\nalice: SET @x = 1;": "did you mean alice?",
		rows + "A: SELECT e FROM t;":                          "test.sql:3:11: ",
	} {
		_, err := Scenario(t.Context(), parse(t, text), Options{})
		if _, placed := errors.AsType[*source.Error](err); !placed || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
