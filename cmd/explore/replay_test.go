package main

import (
	"crypto/rand"
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

func TestReplayOnAServer(t *testing.T) {
	const file = `CREATE TABLE t (id INT PRIMARY KEY);
		INSERT INTO t VALUES (5), (10);
		A: BEGIN; DELETE FROM t WHERE id = 7;
		B: INSERT INTO t VALUES (8);
		A: COMMIT;`
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		for _, c := range []struct {
			flag   string
			status status
			says   string
		}{
			{"--format=text", success, "did as predicted in 4 steps"},
			{"--format=json", success, `"engine":"` + engine + `"`},
			{"--without=next-key", violation, "departs from the prediction"},
		} {
			s, stdout, stderr := execute(t.Context(), strings.NewReader(file), "replay", "-", "--dsn", dsn, c.flag)
			if s != c.status || !strings.Contains(stdout, c.says) {
				t.Errorf("%s: status %d with\n%s%s", c.flag, s, stdout, stderr)
			}
		}
	})
}

func TestASavedFindingKeepsTheDatabasesPlans(t *testing.T) {
	const table = "CREATE TABLE job (id INT PRIMARY KEY, state INT, n INT, KEY (state))"
	// By the index, B never meets A's row. In the database all rows match, so B scans the table.
	const file = table + `; INSERT INTO job VALUES (1, 1, 0), (2, 2, 0);
		A: BEGIN; UPDATE job SET n = 1 WHERE id = 2; UPDATE job SET n = 1 WHERE id = 1; COMMIT;
		B: UPDATE job SET n = 2 WHERE state = 1;`
	dsn, name, saved := livetest.MySQL84.DSN(t), "nextkey_"+strings.ToLower(rand.Text()), t.TempDir()
	db, err := sql.Open("mysql", dsn+"?multiStatements=true")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	defer db.Exec("DROP DATABASE " + name) //nolint:errcheck // the server is a throw-away one
	if _, err := db.Exec("CREATE DATABASE " + name + "; USE " + name + "; " + table + "; INSERT INTO job " +
		"WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 900) SELECT i, 1, 0 FROM n; ANALYZE TABLE job"); err != nil {
		t.Fatal(err)
	}
	if s, stdout, _ := execute(t.Context(), strings.NewReader(file), "check", "-"); s != success {
		t.Fatalf("with the plans assumed: status %d with\n%s", s, stdout)
	}
	s, stdout, stderr := execute(t.Context(), strings.NewReader(file), "check", "-", "--plans-from", dsn+name, "--save", saved)
	finding, _ := os.ReadFile(filepath.Join(saved, "stdin.deadlock-free.sql"))
	if s != violation || !strings.Contains(stdout, name) || !strings.Contains(string(finding), "-- index: none\nB: UPDATE") {
		t.Errorf("status %d with\n%s%s%s", s, stdout, stderr, finding)
	}
}
