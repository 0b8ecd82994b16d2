package check

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// shape draws one kind of scenario for an engine.
type shape func(t *rapid.T, engine string) string

// shapes are the kinds of program that the reductions treat differently.
var shapes = map[string]shape{
	"pairs":    varied(generate.Options{Features: generate.Everything &^ generate.Copies, Statements: 3, Tables: 2}),
	"copies":   varied(generate.Options{Features: generate.Statements | generate.Copies | generate.Branches, Sessions: 1, Statements: 2, Rows: 3}),
	"metadata": varied(generate.Options{Features: generate.TableLocks | generate.Transactions | generate.Inserts, Sessions: 3, Statements: 1, Tables: 2}),
	"mutexes":  crowded(3, "UPDATE t SET d = d * 2 + 1 WHERE id = #", "UPDATE t SET d = d - 1 WHERE id = #", "SELECT d FROM t WHERE id = #"),
	"sharers":  crowded(3, "SELECT d FROM t WHERE id = # LOCK IN SHARE MODE", "UPDATE t SET d = d + 1 WHERE id = #"),
	"gaps": crowded(3, "SELECT d FROM t WHERE id = # + 1 FOR UPDATE", "INSERT INTO t VALUES (# + 1, #, 0)",
		"UPDATE t SET d = d + 1 WHERE id = #", "SELECT COUNT(*) FROM t WHERE id > # LOCK IN SHARE MODE"),
	"purge": crowded(2, "DELETE FROM t WHERE id = #; COMMIT; BEGIN", "SELECT d FROM t WHERE id = # FOR UPDATE", "INSERT INTO t VALUES (# + 1, #, 0)",
		"INSERT IGNORE INTO t VALUES (#, #, 0)", "SELECT id FROM t WHERE c = # LOCK IN SHARE MODE", "SELECT COUNT(*) FROM t"),
	"deleted": littered,
}

// littered has one session delete neighbouring rows while two others search and insert among them. Outcomes hardly
// show a wait, so A ends by asking for a row that B holds: if B can come to wait for A, they deadlock.
func littered(t *rapid.T, engine string) string {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "program"), 0))
	pick := func(choices ...string) string { return choices[rng.IntN(len(choices))] }
	key := func() string { return pick("10", "15", "20", "20", "25", "30", "30", "35", "40") }
	search := func() string {
		conditions := []string{"# = ?", "# = ?", "# = ?", "# >= ?", "# <= ?", "# < ?", "# > ? ORDER BY # DESC", "# >= ? LIMIT 1"}
		return strings.NewReplacer("#", pick("id", "id", "c"), "?", key()).Replace(pick(conditions...))
	}
	clauses := []string{" FOR UPDATE", " LOCK IN SHARE MODE", " FOR UPDATE SKIP LOCKED"}
	if engine == "mysql-5.7" {
		clauses = clauses[:2]
	}
	read := func() string { return "SELECT d FROM t WHERE " + search() + pick(clauses...) }
	insert := func() string { return "INSERT IGNORE INTO t VALUES (" + key() + ", " + key() + ", 0)" }
	level := func() string {
		return "SET SESSION TRANSACTION ISOLATION LEVEL " + pick("REPEATABLE READ", "REPEATABLE READ", "REPEATABLE READ", "READ COMMITTED")
	}
	return strings.Join([]string{
		"-- engine: " + engine + "\nCREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, " + pick("", "UNIQUE ") + "KEY c (c))",
		"INSERT INTO t VALUES (10, 10, 0), (20, 20, 0), (30, 30, 0), (40, 40, 0)",
		"CREATE TABLE baton (id INT PRIMARY KEY)", "INSERT INTO baton VALUES (1)",
		"D: DELETE FROM t WHERE " + pick("id = 20", "id IN (20, 30)", "id IN (20, 30)", "id IN (30, 40)"),
		"A: " + level(), "A: BEGIN", "A: " + pick(read(), read(), insert()), "A: SELECT * FROM baton FOR UPDATE", "A: COMMIT",
		"B: " + level(), "B: BEGIN", "B: DELETE FROM baton", "B: " + pick(read(), insert(), insert()), "B: COMMIT;\n",
	}, ";\n")
}

func varied(o generate.Options) shape {
	return func(t *rapid.T, engine string) string {
		o := o
		o.Engine = engine
		return generate.Scenario(o).Draw(t, "scenario")
	}
}

// crowded returns scenarios of six statements from a small alphabet, in which # is one of three keys. They are drawn
// evenly, since rapid's taste for small values makes few conflicts.
func crowded(sessions int, alphabet ...string) shape {
	return func(t *rapid.T, engine string) string {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "program"), 0))
		text := fmt.Sprintf("-- engine: %s\n-- isolation: %s\n%s-- invariant: SELECT SUM(d) <> %d FROM t\n",
			engine, []string{"rr", "rr", "rc"}[rng.IntN(3)], rows, 28+rng.IntN(8))
		for session := range sessions {
			text += fmt.Sprintf("-- session S%d\nBEGIN;\n", session)
			for range 6 / sessions {
				text += strings.ReplaceAll(alphabet[rng.IntN(len(alphabet))], "#", fmt.Sprint(5*rng.IntN(3))) + ";\n"
			}
			text += "COMMIT;\n"
		}
		return text
	}
}

// drawScenario draws a scenario of some shape, with its settings.
func drawScenario(t *rapid.T, draw shape) *scenario.Scenario {
	text := fmt.Sprintf("-- grain: %s\n-- on-error: %s\n-- lock-timeouts: %s\n",
		rapid.SampledFrom([]string{"lock", "statement"}).Draw(t, "grain"),
		rapid.SampledFrom([]string{"rollback", "rollback", "continue", "retry 1"}).Draw(t, "on-error"),
		map[bool]string{true: "on", false: "off"}[rapid.IntRange(0, 15).Draw(t, "timeouts") == 9],
	) + draw(t, rapid.SampledFrom([]string{"mysql-8.0", "mysql-5.7", "mariadb-10.11"}).Draw(t, "engine"))
	s, err := scenario.Parse("generated.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return s
}
