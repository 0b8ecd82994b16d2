package wire_test

import (
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	vitess "vitess.io/vitess/go/mysql"

	"github.com/nextkey-go/nextkey/explore/internal/wire/wiretest"
)

// The values, types, counts and errors are tested beside the Go driver's, in exploretest/live_test.go.

const schema = `CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 0), (2, 1);
CREATE PROCEDURE peek() SELECT n FROM t WHERE id = 2;`

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func open(t *testing.T, dsn string) *sql.DB {
	t.Helper()
	db := must(sql.Open("mysql", dsn))
	t.Cleanup(func() { db.Close() })
	return db
}

func TestOnlyItsOwnPasswordOpensAServer(t *testing.T) {
	own := must(mysql.ParseDSN(wiretest.Serve(t, "mysql-8.0", schema)))
	other := must(mysql.ParseDSN(wiretest.Serve(t, "mysql-8.0", schema)))
	if !strings.HasPrefix(own.Addr, "127.0.0.1:") {
		t.Errorf("it listens on %s", own.Addr)
	}
	if err := open(t, own.FormatDSN()).Ping(); err != nil {
		t.Error(err)
	}
	for _, own.Passwd = range []string{"", other.Passwd} {
		err := open(t, own.FormatDSN()).Ping()
		if denied, ok := errors.AsType[*mysql.MySQLError](err); !ok || denied.Number != 1045 {
			t.Errorf("with the password %q: %v", own.Passwd, err)
		}
	}
}

func TestSeveralStatementsInOneQuery(t *testing.T) {
	db := open(t, wiretest.Serve(t, "mysql-8.0", schema)+"?multiStatements=true")
	rows := must(db.Query("SELECT ';'; UPDATE t SET n = n + 5; CALL peek(); SELECT id FROM t ORDER BY id; SELECT 1 / 0 + (SELECT id FROM t); SELECT 9"))
	defer rows.Close()
	var got []string
	for more := true; more; more = rows.NextResultSet() {
		for rows.Next() {
			var text string
			if err := rows.Scan(&text); err != nil {
				t.Fatal(err)
			}
			got = append(got, text)
		}
	}
	failure, _ := errors.AsType[*mysql.MySQLError](rows.Err())
	if !slices.Equal(got, []string{";", "6", "1", "2"}) || failure == nil || failure.Number != 1242 {
		t.Errorf("got %q and %v", got, rows.Err())
	}
}

func TestALongValueInBothDirections(t *testing.T) {
	db := open(t, wiretest.Serve(t, "mysql-8.0", schema)+"?maxAllowedPacket=8192") // so that it is sent in pieces
	long := strings.Repeat("é'", 20_000)
	var got string
	if err := db.QueryRow("SELECT ? AS x", long).Scan(&got); err != nil || got != long {
		t.Errorf("got %d bytes and %v", len(got), err)
	}
}

// Go's driver hides the flags and the text that other drivers act on, so this takes Vitess's client.
func TestStatusFlagsAndInfo(t *testing.T) {
	config := must(mysql.ParseDSN(wiretest.Serve(t, "mysql-8.0", schema)))
	to := &vitess.ConnParams{Host: "127.0.0.1", Uname: config.User, Pass: config.Passwd, EnableQueryInfo: true}
	must(fmt.Sscanf(config.Addr, "127.0.0.1:%d", &to.Port))
	conn := must(vitess.Connect(t.Context(), to))
	defer conn.Close()
	const inside, autocommit, more = vitess.ServerStatusInTrans, vitess.ServerStatusAutocommit, vitess.ServerMoreResultsExists
	for _, step := range []struct {
		sql    string
		status uint16
		info   string
	}{
		{"BEGIN;", inside | autocommit, ""},
		{"SELECT * FROM t", inside | autocommit, ""},
		{"COMMIT", autocommit, ""},
		{"SET autocommit = 0", 0, ""},
		{"UPDATE t SET n = 1", inside, "Rows matched: 2  Changed: 1  Warnings: 0"},
		{"CALL peek()", inside | more, ""},
	} {
		got, _, err := conn.ExecuteFetchMulti(step.sql, 10, false)
		if err != nil || got.StatusFlags != step.status || !strings.HasSuffix(got.Info, step.info) {
			t.Fatalf("%s: got %+v and %v", step.sql, got, err)
		}
	}
	if got, further, _, err := conn.ReadQueryResult(10, false); err != nil || further || got.StatusFlags != inside {
		t.Errorf("the CALL ends with %+v and %v", got, err)
	}
}

func TestNoGlobalFlagIsDefined(t *testing.T) {
	flag.VisitAll(func(f *flag.Flag) {
		if !strings.HasPrefix(f.Name, "test.") {
			t.Errorf("the flag -%s is defined", f.Name)
		}
	})
}
