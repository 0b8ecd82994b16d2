package world

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

var memoPrograms = flag.Int("programs", 200, "how many programs the memo is tried on")

// In these statements, # stands for a key and ? for a small number.
var (
	simpleStatements = []string{
		"UPDATE t SET v = (v * 2 + ?) % 3 WHERE id = #",
		"UPDATE t SET v = ? WHERE id = #",
		"UPDATE t SET v = w, w = ? WHERE id = #",
		"UPDATE t SET v = v + 1 WHERE id = #;\nUPDATE t SET v = 1 WHERE id = #",
		"UPDATE t SET w = v WHERE id = # AND v > 0",
		"SELECT v FROM t WHERE id = # FOR UPDATE",
		"SELECT v INTO @x FROM t WHERE id = # FOR UPDATE;\nIF @x > 0 THEN\nUPDATE t SET w = @x WHERE id = #;\nEND IF",
		"UPDATE t SET w = ROW_COUNT() WHERE id = #",
		"-- choose: @y in (0, 1)\nUPDATE t SET v = @y WHERE id = #",
	}
	// otherStatements each come near to being simple, or change what a simple one finds.
	otherStatements = []string{
		"SELECT v FROM t WHERE id = #",
		"SELECT w FROM t WHERE id = 3",
		"SELECT id FROM t WHERE w = 1;\nSELECT id FROM t WHERE w = 1",
		"SELECT v FROM t WHERE id = 3 LOCK IN SHARE MODE",
		"UPDATE t SET k = v WHERE id = #",
		"UPDATE t SET v = v + 1 WHERE id IN (#, 3)",
		"UPDATE t SET w = NULLIF(v, 1) WHERE id = #",
		"UPDATE t a, t b SET a.w = b.v WHERE a.id = # AND b.id = 3",
		"UPDATE t SET w = (SELECT v FROM u WHERE id = 1) WHERE id = #",
		"UPDATE u SET v = (v + 1) % 3 WHERE id = 1",
		"UPDATE t SET v = 2 WHERE id = #;\nUPDATE t SET id = 4 WHERE id = #",
		"DELETE FROM t WHERE id = 3",
		"REPLACE INTO t VALUES (3, ?, 0, 0)",
		"INSERT INTO t VALUES (#, 0, 0, 0) ON DUPLICATE KEY UPDATE v = w",
		"SAVEPOINT s;\nUPDATE t SET v = 2 WHERE id = #;\nROLLBACK TO s",
		"SELECT v INTO @z FROM t WHERE id = 1 FOR UPDATE;\nUPDATE t SET w = w WHERE id = 2 + (@z > 0);\nSET @z = 0",
		"ROLLBACK",
		"BEGIN",
	}
)

// keyedProgram draws sessions whose transactions mostly take rows by key, in ascending order.
func keyedProgram(rng *rand.Rand) string {
	oneOf := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	lines := []string{
		oneOf("-- engine: mysql-8.0", "-- engine: mysql-5.7", "-- engine: mariadb-10.11", "-- engine: mariadb-10.11\n-- set: innodb_snapshot_isolation=1"),
		"-- isolation: " + oneOf("rr", "rr", "rc", "rc", "ru", "serializable"),
		"-- on-error: " + oneOf("rollback", "continue", "retry 1"),
		"CREATE TABLE t (id INT PRIMARY KEY, v INT NOT NULL, w INT NOT NULL, k INT, KEY (k));",
		"CREATE TABLE u (id INT PRIMARY KEY, v INT);",
		"INSERT INTO t VALUES (1, 0, 0, 0), (2, 1, 0, 0), (3, 0, 1, 0);",
		"INSERT INTO u VALUES (1, 0);",
		"-- invariant: SELECT SUM(v + w) <> 5 FROM t",
	}
	other := oneOf(otherStatements...)
	for session := range 3 {
		lines = append(lines, fmt.Sprint("-- session s", session))
		for range 1 + rng.IntN(3) {
			lines = append(lines, oneOf("BEGIN;", "BEGIN;", ""))
			for key := 1 + rng.IntN(3); key <= 3; key += rng.IntN(3) {
				text := oneOf(simpleStatements...)
				if rng.IntN(8) == 0 {
					text = other
				}
				lines = append(lines, strings.NewReplacer("#", fmt.Sprint(key), "?", fmt.Sprint(rng.IntN(3))).Replace(text)+";")
			}
			lines = append(lines, "COMMIT;")
		}
	}
	return strings.Join(lines, "\n")
}

// TestARecalledStrideIsTheEnginesOwn has a stepper without a memo make every move of one that has.
func TestARecalledStrideIsTheEnginesOwn(t *testing.T) {
	recalled := 0
	for n := range *memoPrograms {
		rng := rand.New(rand.NewPCG(1, uint64(n)))
		recalled += compareWithEngine(t, keyedProgram(rng), monitor.Set(rng.IntN(int(monitor.Reachable))), rng)
	}
	t.Logf("%d strides were recalled", recalled)
	if recalled < 20**memoPrograms {
		t.Error("hardly a stride was recalled")
	}
}

func TestAFailedStatementIsNotRecalled(t *testing.T) {
	compareWithEngine(t, `-- on-error: continue
CREATE TABLE t (id INT PRIMARY KEY, v INT NOT NULL);
INSERT INTO t VALUES (1, 0);
A: BEGIN; UPDATE t SET v = NULL WHERE id = 1; COMMIT;`, monitor.ErrorFree, rand.New(rand.NewPCG(1, 1)))
}

func compareWithEngine(t *testing.T, text string, properties monitor.Set, rng *rand.Rand) (recalled int) {
	t.Helper()
	s, err := scenario.Parse("keyed.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	m, err := Compile(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	opts := m.Options(properties, true)
	opts.Futures = m.NewFutures()
	quick, _ := m.NewStepper(opts)
	plain, _ := m.NewStepper(opts)
	plain.memoises, plain.scout = false, quick.scout
	for range 20 {
		if difference := walkBoth(quick, plain, rng); difference != "" {
			t.Fatalf("they differ in %s:\n%s", difference, text)
		}
		opts.Futures.Learn(quick.scout)
	}
	return quick.memo.recalled
}

// walkBoth follows a random path, and returns what differs between two steppers' moves on it.
func walkBoth(quick, plain *Stepper, rng *rand.Rand) (difference string) {
	quick.Needs, plain.Needs = innodb.LocksOnly, innodb.LocksOnly
	for a, b := quick.Start(), plain.Start(); ; {
		if quick.Key(a, -1) != plain.Key(b, -1) || a.Server.Contents() != b.Server.Contents() {
			return "a state"
		}
		ours, theirs := quick.Expand(a), plain.Expand(b)
		sameMove := func(a, b *World) bool {
			return a.Move.Steps == b.Move.Steps && a.Violated == b.Violated && a.contention == b.contention && quick.Key(a, -1) == plain.Key(b, -1)
		}
		switch {
		case quick.Err != nil:
			return "an error, " + quick.Err.Error()
		case quick.Needs != plain.Needs || ours.Violated != theirs.Violated || !slices.EqualFunc(ours.Next, theirs.Next, sameMove):
			return "the successors"
		case len(ours.Next) == 0 || quick.Needs > innodb.LocksOnly:
			return ""
		}
		for i := range eachOf(quick.expansion.tried) {
			p, q := &quick.expansion.clients[i].premises, &plain.expansion.clients[i].premises
			if !slices.Equal(p.Fixed, q.Fixed) || !slices.Equal(p.Final, q.Final) {
				return "the accesses"
			}
		}
		next := rng.IntN(len(ours.Next))
		a, b = ours.Next[next], theirs.Next[next]
	}
}
