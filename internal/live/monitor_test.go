package live

import (
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

func TestStatusKeepsWholeTransactions(t *testing.T) {
	const start, end = "TRANSACTIONS\nLIST OF TRANSACTIONS FOR EACH SESSION:", "\n--------\nFILE I/O"
	of := func(thread int) string {
		return fmt.Sprintf("\n---TRANSACTION 9, ACTIVE\nMySQL thread id %d, OS thread", thread)
	}
	for _, c := range []struct {
		text    string
		threads []int
		cut     bool
	}{
		{start + of(1) + of(2) + end, []int{1, 2}, false},
		{"TRANSACTIONS\n... truncated...\nIVE\nMySQL thread id 1, OS" + of(2) + end, []int{2}, true},
		{start + of(1) + of(2), []int{1}, true},
		{"LATEST DETECTED DEADLOCK" + of(1), nil, true},
	} {
		s := parseStatus(c.text)
		if threads := slices.Sorted(maps.Keys(s.transactions)); !slices.Equal(threads, c.threads) || s.cut != c.cut {
			t.Errorf("%q: got the threads %v, cut %v", c.text, threads, s.cut)
		}
	}
}

func TestReplaySeesAWaitBehindACutStatus(t *testing.T) {
	text := "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, c INT, d INT);\nINSERT INTO t VALUES (1, 0, 0, 0, 0);\n"
	for rows := 1; rows < 4096; rows *= 2 {
		text += fmt.Sprintf("INSERT INTO t SELECT id + %d, a, b, c, d FROM t;\n", rows)
	}
	// Servers list the newest transaction first or last, so there is a waiter on each side.
	text += "B: BEGIN; SELECT a FROM t WHERE id = 1; A: BEGIN; SELECT COUNT(a) FROM t FOR UPDATE;\n" +
		"B: DELETE FROM t WHERE id = 1; C: DELETE FROM t WHERE id = 2;"
	livetest.Each(t, func(t *testing.T, _, dsn string) {
		r, err := Replay(t.Context(), mustParse(t, text), Options{DSN: dsn})
		must(t, err)
		if r.Behaviour != nil || r.Observed.Steps[4].Done != nil || r.Observed.Steps[5].Done != nil {
			t.Errorf("both deletes should wait: %+v", r.Behaviour)
		}
	})
}

// account makes a user with some privileges, and returns the DSN with it in place of root.
func account(t *testing.T, dsn string, grants ...string) string {
	root, name := mustDial(t, dsn).db, "nextkey_"+rand.Text()[:8]
	_, err := root.Exec("CREATE USER " + name + "@localhost")
	must(t, err)
	t.Cleanup(func() { _, _ = root.Exec("DROP USER " + name + "@localhost") })
	for _, grant := range grants {
		_, err := root.Exec("GRANT " + grant + " TO " + name + "@localhost")
		must(t, err)
	}
	return name + dsn[strings.LastIndexByte(dsn, '@'):]
}

func TestTheDocumentedPrivilegesSuffice(t *testing.T) {
	s := mustParse(t, table+"A: BEGIN; DELETE FROM t WHERE id = 5; B: SELECT v FROM t WHERE id = 5 LOCK IN SHARE MODE;")
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		grants := []string{"ALL ON `nextkey\\_replay\\_%`.*", "PROCESS ON *.*"}
		r, err := Replay(t.Context(), s, Options{DSN: account(t, dsn, grants...)})
		must(t, err)
		warns := strings.Contains(strings.Join(r.Notes, " "), "SELECT on performance_schema")
		if !r.Agrees || warns != (engine == "mysql-8.0") {
			t.Errorf("without performance_schema: %+v, with the notes %q", r.Difference, r.Notes)
		}
		r, err = Replay(t.Context(), s, Options{DSN: account(t, dsn, append(grants, "SELECT ON performance_schema.*")...)})
		must(t, err)
		if !r.Agrees || len(r.Notes) > 0 || len(r.Observed.Steps[1].Locks) == 0 {
			t.Errorf("with it: %+v, with the notes %q", r.Difference, r.Notes)
		}
	})
}
