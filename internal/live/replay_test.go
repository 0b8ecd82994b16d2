package live

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustParse(t *testing.T, text string) *scenario.Scenario {
	t.Helper()
	s, err := scenario.Parse("f.sql", []byte(text))
	must(t, err)
	return s
}

func mustDial(t *testing.T, dsn string) *server {
	t.Helper()
	config, err := parseDSN(dsn)
	must(t, err)
	s, err := dialScratch(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { s.db.Close() })
	return s
}

const table = `CREATE TABLE t (id INT PRIMARY KEY, c INT, v INT, KEY c (c));
INSERT INTO t VALUES (5, 5, 0), (10, 10, 0);
`

func TestReplayAgrees(t *testing.T) {
	for _, c := range []struct{ name, text, lastAnswer string }{
		{"deadlock in a gap", table + `A: BEGIN; SELECT * FROM t WHERE id = 7 FOR UPDATE;
			B: BEGIN; SELECT * FROM t WHERE id = 8 FOR UPDATE; INSERT INTO t VALUES (8, 8, 0);
			A: INSERT INTO t VALUES (7, 7, 0);`, "error 1213"},
		{"a read-only waiter", table + `A: BEGIN; UPDATE t SET v = 1 WHERE id = 5;
			B: SELECT v FROM t WHERE id = 5 LOCK IN SHARE MODE;`, "waits"},
		{"metadata lock", table + "A: BEGIN; SELECT * FROM t; B: LOCK TABLES t WRITE;", "waits"},
		{"branches and choices", table + `-- session A
			-- choose: @id in (10, 5)
			SELECT c INTO @c FROM t WHERE id = @id;
			IF @c = 5 THEN IF 1 THEN SELECT 1; ELSE SELECT 2; END IF; ELSEIF @c = 10 THEN SELECT 3; ELSE SELECT 4; END IF;`, "(3)"},
		{"values", "A: SELECT NOW(), 1.50, 1e20, 0.25e0, NULL, 'é';", `("2025-01-01 00:00:00", 1.50, "1e20", 0.25, NULL, "é")`},
		{"a dump's own database", "CREATE DATABASE shop; USE shop;" + table + "A: DELETE FROM t WHERE id = 5;", "1 affected"},
		{"timeout", table + "A: BEGIN; DELETE FROM t WHERE id = 5; B: DELETE FROM t WHERE id = 5;\n-- times-out: B", "error 1205"},
	} {
		t.Run(c.name, func(t *testing.T) {
			livetest.Each(t, func(t *testing.T, engine, dsn string) {
				r, err := Replay(t.Context(), mustParse(t, c.text), Options{DSN: dsn})
				must(t, err)
				last := len(r.Observed.Steps) - 1
				if got := answerAfter(r.Observed.Steps[last].Step, last); !r.Agrees || r.Engine != engine || got != c.lastAnswer {
					t.Errorf("on %s the last step gave %s, want %s; difference: %+v", r.Engine, got, c.lastAnswer, r.Difference)
				}
			})
		})
	}
}

func TestReplayShowsAWrongModel(t *testing.T) {
	livetest.Each(t, func(t *testing.T, _, dsn string) {
		r, err := Replay(t.Context(), mustParse(t, "-- without: next-key\n"+table+
			"A: BEGIN; SELECT * FROM t WHERE id = 7 FOR UPDATE; B: INSERT INTO t VALUES (8, 8, 0);"), Options{DSN: dsn})
		must(t, err)
		if r.Agrees || r.Difference.Aspect != Locks || !slices.Equal(r.Difference.Observed, []string{"X,GAP on t.PRIMARY (10)"}) ||
			r.Behaviour.Step != 2 || r.Behaviour.Observed[0] != "waits" {
			t.Errorf("got %+v, then %+v", r.Difference, r.Behaviour)
		}
	})
}

func TestReplaySaysWhatItCannotPromise(t *testing.T) {
	livetest.Each(t, func(t *testing.T, _, dsn string) {
		r, err := Replay(t.Context(), mustParse(t, table+
			"-- pause: A after 1\n-- index: none\nA: UPDATE t SET v = 1 WHERE id = 5;\n-- resume: A"), Options{DSN: dsn})
		must(t, err)
		if len(r.Unplayed) != 1 || len(r.OtherPlans) != 1 || !strings.Contains(r.OtherPlans[0].Explained, "PRIMARY") {
			t.Errorf("unplayed: %q; other plans: %+v", r.Unplayed, r.OtherPlans)
		}
	})
}

func TestScratchDatabaseIsAlwaysDropped(t *testing.T) {
	blocked := table + "A: BEGIN; DELETE FROM t; B: DELETE FROM t;"
	livetest.Each(t, func(t *testing.T, _, dsn string) {
		server := mustDial(t, dsn)
		for text, wantError := range map[string]string{
			blocked:                          "",
			table + table:                    "f.sql:3:1: the server refused the set-up",
			blocked + "C: SELECT SLEEP(600)": context.Canceled.Error(),
		} {
			ctx, cancel := context.WithCancel(t.Context())
			db := newScratch(server)
			go cancelOnSleep(ctx, db, cancel)
			err := db.within(ctx, func(ctx context.Context) error {
				s, _, err := db.load(ctx, mustParse(t, text), nil)
				if err == nil {
					_, err = db.observe(ctx, s, &explainer{}, defaultPatience)
				}
				return err
			})
			cancel()
			if (err == nil) != (wantError == "") || err != nil && !strings.Contains(err.Error(), wantError) {
				t.Errorf("got %v, want %q", err, wantError)
			}
			left, err := ask(t.Context(), server.db, "SHOW DATABASES LIKE '"+db.name+"'")
			if err != nil || len(left) > 0 {
				t.Errorf("left behind: %v, %v", left, err)
			}
		}
	})
}

func cancelOnSleep(ctx context.Context, db *scratch, cancel func()) {
	for sleep(ctx, 10*time.Millisecond) == nil {
		rows, _ := ask(ctx, db.db, "SELECT 1 FROM information_schema.processlist WHERE state = 'User sleep' AND db = '"+db.name+"'")
		if len(rows) > 0 {
			cancel()
		}
	}
}

// nowhere is a DSN at which no server listens.
func nowhere(t *testing.T, account string) string {
	return account + "@unix(" + filepath.Join(t.TempDir(), "s3cret") + ")/"
}

func TestRefusesToReachOutside(t *testing.T) {
	for _, text := range []string{
		"DROP TABLE shop.t;",
		"A: SET GLOBAL autocommit = 0;",
		"A: FLUSH TABLES WITH READ LOCK;",
		"A: SELECT 1 INTO OUTFILE 'x';",
		"A: USE shop;",
		"A: IF (SELECT 1 FROM shop.t) THEN END IF;",
		"-- choose: A @a in (LOAD_FILE('x'))",
	} {
		for _, allow := range []bool{false, true} {
			_, err := Replay(t.Context(), mustParse(t, text), Options{DSN: nowhere(t, "root"), AllowOutside: allow})
			if errors.Is(err, ErrOutside) == allow {
				t.Errorf("%s with AllowOutside %v: %v", text, allow, err)
			}
		}
	}
}

func TestErrorsHideThePassword(t *testing.T) {
	_, err := Replay(t.Context(), mustParse(t, "A: BEGIN;"), Options{DSN: nowhere(t, "root:s3cret")})
	if err == nil || !strings.Contains(err.Error(), "cannot connect") || strings.Contains(err.Error(), "s3cret") {
		t.Errorf("got %v", err)
	}
	for _, dsn := range []string{"", "root:s3cret", "root:s3cret/db", "root:s3cret(x)/", "mysql://root:s3cret/db", "mysql://root:1/s3cret@db"} {
		if _, err := parseDSN(dsn); !errors.Is(err, errBadDSN) {
			t.Errorf("%q: got %v", dsn, err)
		}
	}
}

func TestDSNKeepsOnlyTheWayIn(t *testing.T) {
	for _, dsn := range []string{
		"app:p@ss@tcp(db.invalid:3307)/shop?multiStatements=true&clientFoundRows=true&allowAllFiles=true",
		"mysql://app:p%40ss@db.invalid:3307/shop?parseTime=true",
	} {
		c, err := parseDSN(dsn)
		must(t, err)
		if got, want := c.FormatDSN(), "app:p@ss@tcp(db.invalid:3307)/shop?timeout=10s"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestProfileFollowsTheVersion(t *testing.T) {
	for version, want := range map[string]struct {
		engine string
		exact  bool
	}{
		"5.6.51": {"mysql-5.7", false}, "5.7.25": {"mysql-5.7", false}, "5.7.26-log": {"mysql-5.7", true}, "8.0.28": {"mysql-8.0", false}, "8.4.2": {"mysql-8.0", true},
		"9.1.0": {"mysql-8.0", false}, "10.11.6-MariaDB-0+deb12u1": {"mariadb-10.11", true}, "11.4.2-MariaDB": {"mariadb-10.11", false},
	} {
		if engine, exact := (&server{variables: map[string]string{"version": version}}).engine(); engine != want.engine || exact != want.exact {
			t.Errorf("%s: got %s, %v", version, engine, exact)
		}
	}
}

func TestServerSettingsOutrankTheFile(t *testing.T) {
	s := &server{variables: map[string]string{
		"version": "10.11.6-MariaDB", "sql_mode": "STRICT_TRANS_TABLES", "innodb_status_output_locks": "ON",
		"innodb_autoinc_lock_mode": "2", "innodb_snapshot_isolation": "OFF", "log_bin": "OFF",
	}}
	fitted, notes := s.fit(mustParse(t, "-- engine: mysql-5.7\n-- set: innodb_autoinc_lock_mode=0, innodb_snapshot_isolation=1").Settings, "")
	want := []scenario.Variable{{Name: "innodb_autoinc_lock_mode", Value: "2"}, {Name: snapshotIsolation, Value: "ON"}}
	if fitted.Engine != "mariadb-10.11" || !slices.Equal(fitted.Set, want) || len(notes) != 2 {
		t.Errorf("got %+v with the notes %q", fitted, notes)
	}
}

func TestDataLocksGoToTheirTransactions(t *testing.T) {
	keys := keyTypes{{"t", "c"}: {"varchar(8)", hiddenRowID}, {"t", "d"}: {"date"}}
	lock := func(transaction, maker, index, data, status string) record {
		return record{
			"engine_transaction_id": transaction, "processlist_id": maker,
			"object_name": "t", "index_name": index, "lock_mode": "X", "lock_data": data, "lock_status": status,
		}
	}
	locks := keys.dataLocks([]int{1, 2, 3}, []record{
		lock("71", "2", "c", "'a  ', 0x000000000203", "GRANTED"), lock("71", "1", "", "", "WAITING"),
		lock("72", "2", "d", "1036833", "GRANTED"), lock("72", "2", "", "", "GRANTED"),
	})
	_, knowsDates := locks[2]
	_, knowsIdle := locks[3]
	if got := lockTexts(locks[1], ""); !slices.Equal(got, []string{"X on t, waiting", "X on t.c ('a', #)"}) || knowsDates || !knowsIdle {
		t.Errorf("got %v", locks)
	}
}
