package sqldriver

import (
	"database/sql"
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"

	"github.com/nextkey-go/nextkey/explore/internal/blackbox"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// log is a server that only listens.
type log struct {
	sent, warnings []string
	refused        error
	open           bool
}

func (*log) Admit() error          { return nil }
func (l *log) Refuse(err error)    { l.refused = err }
func (l *log) Warn(warning string) { l.warnings = append(l.warnings, warning) }

func (l *log) Send(_ int, sql string) (*blackbox.Answer, error) {
	l.sent = append(l.sent, sql)
	l.open = sql == "BEGIN" || sql == "START TRANSACTION" || l.open && sql != "COMMIT"
	return &blackbox.Answer{Open: l.open}, nil
}

func open(t *testing.T, engine, dsn string) (*sql.DB, *log) {
	t.Helper()
	s, err := scenario.Parse("schema", []byte("-- engine: "+engine+
		"\nCREATE TABLE t (id INT PRIMARY KEY, bal DECIMAL(10, 2), u INT UNSIGNED, f DOUBLE, s VARCHAR(9));"))
	if err != nil {
		t.Fatal(err)
	}
	base, err := world.SetUp(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	c, err := NewConfig(dsn, base.Data.Catalog(), base.Profile)
	if err != nil {
		t.Fatal(err)
	}
	l := new(log)
	db := c.Open(l).DB
	t.Cleanup(func() { db.Close() })
	return db, l
}

func TestArguments(t *testing.T) {
	const interpolating = "/?interpolateParams=true"
	for _, c := range []struct {
		engine, dsn, query string
		args               []any
		want               string
	}{
		{"mysql-8.0", "", "SELECT bal - ? >= ? FROM t", []any{"0.10", "0.20"}, "SELECT bal - 0.10 >= 0.20 FROM t"},
		{"mysql-5.7", "", "SELECT bal - ? >= ? FROM t", []any{"0.10", "0.20"}, "SELECT bal - '0.10' >= '0.20' FROM t"},
		{"mysql-8.0", interpolating, "SELECT bal - ? FROM t", []any{"0.10"}, "SELECT bal - '0.10' FROM t"},
		{"mysql-8.0", "", "UPDATE t SET bal = ? + ?, s = ? WHERE id IN (?, ?)", []any{"1.5", "2", "3", "4", "x"},
			"UPDATE t SET bal = 1.5 + 2, s = '3' WHERE id IN (4, 'x')"},
		{"mysql-8.0", "", "SELECT ? / ?, u + ?, COALESCE(?, f) FROM t a WHERE a.s = ?", []any{1, 3, "-2", "1", "01"},
			"SELECT 1e0 / 3e0, u + -2.0, COALESCE(1e0, f) FROM t a WHERE a.s = '01'"},
		{"mysql-8.0", "", "SELECT SUM(bal) total FROM t HAVING total > ?", []any{"0.1"}, "SELECT SUM(bal) total FROM t HAVING total > 0.1"},
		{"mysql-8.0", "", "SELECT id FROM t ORDER BY ? LIMIT ?, ?", []any{1, nil, "1"}, "SELECT id FROM t ORDER BY '1' LIMIT 0, 1"},
		{"mysql-5.7", "", "SELECT id FROM t ORDER BY ? LIMIT ? OFFSET ?", []any{1, 1.6, "1"}, "SELECT id FROM t ORDER BY 1 LIMIT 2 OFFSET 1"},
		{"mysql-8.0", "", "SELECT ?, ?", []any{[]byte("a"), []byte{0xff}}, "SELECT 'a', _binary x'FF'"},
		{"mysql-8.0", interpolating, "SELECT ?, ?, ?", []any{[]byte("a"), json.RawMessage("1"), 0.5}, "SELECT _binary 'a', '1', 0.5"},
	} {
		db, l := open(t, c.engine, c.dsn)
		if _, err := db.Exec(c.query, c.args...); err != nil || l.sent[0] != c.want {
			t.Errorf("%s on %s%s sends %q, %v; want %s", c.query, c.engine, c.dsn, l.sent, err, c.want)
		}
	}
}

func TestALimitThatIsNoInteger(t *testing.T) {
	db, _ := open(t, "mysql-8.0", "")
	_, err := db.Exec("SELECT id FROM t LIMIT ?", 1.0)
	if failure, ok := errors.AsType[*mysql.MySQLError](err); !ok || failure.Number != 1210 {
		t.Errorf("got %v, want error 1210", err)
	}
}

func TestAProductionDSN(t *testing.T) {
	db, l := open(t, "mysql-8.0", "app:p?w/d@tcp(db.example:3306)/shop?tls=rds&serverPubKey=key&autocommit=1&timeout=5s")
	if _, err := db.Exec("DO 1"); err != nil || strings.Join(l.sent, "; ") != "SET autocommit = 1; DO 1" || l.warnings != nil {
		t.Errorf("sent %q, warned of %q, got %v", l.sent, l.warnings, err)
	}
}

func TestWhatAPoolDoesNotKeep(t *testing.T) {
	for statements, want := range map[string]string{
		"BEGIN; DO 1; COMMIT":                  "refused",
		"SET @x = 1; DO 1":                     "warned",
		"LOCK TABLES t WRITE; UNLOCK TABLES":   "warned",
		"SET TRANSACTION READ ONLY; DO 1":      "warned",
		"DO 1; SELECT LAST_INSERT_ID()":        "warned",
		"DO LAST_INSERT_ID(5); SELECT 'BEGIN'": "",
	} {
		db, pooled := open(t, "mysql-8.0", "")
		other, kept := open(t, "mysql-8.0", "")
		conn, err := other.Conn(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for statement := range strings.SplitSeq("DO 0; "+statements, "; ") {
			_, _ = db.Exec(statement)
			_, _ = conn.ExecContext(t.Context(), statement)
		}
		conn.Close()
		if (pooled.refused != nil) != (want == "refused") || (pooled.warnings != nil) != (want == "warned") {
			t.Errorf("%s on a pool: %v, %q; want it %q", statements, pooled.refused, pooled.warnings, want)
		}
		if kept.refused != nil || kept.warnings != nil {
			t.Errorf("%s on one connection: %v, %q", statements, kept.refused, kept.warnings)
		}
	}
}
