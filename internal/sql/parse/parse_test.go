package parse

import (
	"strings"
	"testing"

	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/spec"
)

const mysql57, mysql80, mariadb = "mysql-5.7", "mysql-8.0", "mariadb-10.11"

func text(sql string) source.Text {
	return source.Text{SQL: sql, Pos: source.Pos{File: "f", Line: 1, Column: 1}}
}

func parseOn(engine, sql string) (Query, error) {
	profile, _ := spec.ProfileNamed(engine)
	return Statement(text(sql), &profile)
}

func TestReadsAsServersDo(t *testing.T) {
	for _, c := range []struct{ engine, sql, want string }{
		{mysql80, "SELECT a FROM t FOR UPDATE OF t", "select a from t for update"},
		{mysql80, "SELECT a FROM t x, u FOR SHARE OF x, u NOWAIT", "select a from t as x, u for share nowait"},
		{mariadb, "SELECT a FROM t LOCK IN SHARE MODE SKIP LOCKED", "select a from t for share skip locked"},
		{mariadb, "SELECT a FROM t FOR UPDATE WAIT 5", "select a from t for update"},
		{mariadb, "SELECT a FROM t FOR UPDATE WAIT 0", "select a from t for update nowait"},
		{mysql57, "SELECT a FROM t FOR SHARE", "select a from t for share"},
		{mysql80, "SELECT a, b INTO @a, @b FROM t FOR UPDATE", "select a, b from t for update into @a, @b"},
		{mysql80, "SELECT a FROM t LIMIT 1 INTO @a FOR UPDATE", "select a from t limit 1 for update into @a"},
		{mysql80, "SELECT a FROM t FOR UPDATE OF t INTO @'a'", "select a from t for update into @a"},
		{mysql80, "INSERT LOW_PRIORITY IGNORE t VALUE (1)", "insert ignore into t values (1)"},
		{mysql57, "SELECT a FROM t FOR UPDATE UNION SELECT 1", "(select a from t for update) union select 1 from dual"},
		{mariadb, "(SELECT a FROM t) FOR UPDATE", "select a from t for update"},
		{mariadb, "SELECT a FROM t OFFSET 2 ROWS FETCH NEXT ROW ONLY FOR UPDATE", "select a from t limit 2, 1 for update"},
		{mysql57, "SELECT SUM(ALL a), CAST(a AS SIGNED INT) FROM t GROUP BY a ASC ORDER BY a DESC", "select sum(a), cast(a as SIGNED) from t group by a order by a desc"},
		{mysql80, "SELECT {d '2020-01-02'}", "select date'2020-01-02' from dual"},
		{mariadb, "INSERT t VALUE (1) ON DUPLICATE KEY UPDATE a = VALUE(a)", "insert into t values (1) on duplicate key update a = values(a)"},
		{mysql80, "DELETE IGNORE QUICK t.*, u FROM t, u", "delete ignore t, u from t, u"},
		{mysql80, "INSERT t SET a := 1", "insert into t(a) values (1)"},
		{mysql80, "DELETE LOW_PRIORITY QUICK FROM t USING t, u", "delete t from t, u"},
		{mysql80, "UPDATE t SET a := @x := 2", "update t set a = @x := 2"},
		{mysql80, "SET @a := 1, @b = (SELECT 1, 2)", "set @a = 1, @b = (select 1, 2 from dual)"},
		{mysql80, `SELECT 'a' "b", 'it''s', 'x\%'`, `select 'ab', 'it\'s', 'x\%' from dual`},
		{mysql80, "SELECT 1--1, 2 -- more", "select 1 - -1, 2 from dual"},
		{mysql80, "SELECT größe, 1st, t.select, t.2x FROM t", "select `größe`, `1st`, t.`select`, t.`2x` from t"},
		{mysql80, "SELECT .5, 1.e2, 0x1F, x'1f', b'01'", "select .5, 1.e2, 0x1F, X'1f', 0b01 from dual"},
		{mysql57, "SELECT rank, system FROM groups WHERE rows = next", "select `rank`, `system` from `groups` where `rows` = `next`"},
		{mysql57, "UPDATE t SET off = 1 WHERE a IS NOT UNKNOWN;", "update t set `off` = 1 where a is not null"},
		{mysql57, "SELECT 1 /*!50600 +2 */ /*!80000 +3 */ /*M! +4 */ /*! +5 */", "select 1 + 2 + 5 from dual"},
		{mysql80, "SELECT 1 /*!50600 +2 */ /*!80000 +3 */ /*M! +4 */", "select 1 + 2 + 3 from dual"},
		{mariadb, "SELECT 1 /*!50600 +2 */ /*!50700 +3 */ /*M!100100 +4 */ /*M!110000 +5 */", "select 1 + 2 + 4 from dual"},
		{mariadb, "/*M!999999\\- enable the sandbox mode */\nSELECT 1", "select 1 from dual"},
		{mysql80, "SELECT /*+ MAX_EXECUTION_TIME(5) INDEX(x c, d) */ a FROM t x", "select a from t as x force index (c, d)"},
		{mariadb, "SELECT /*+ NO_ICP(t) */ a FROM t", "select a from t"},
	} {
		query, err := parseOn(c.engine, c.sql)
		if err != nil {
			t.Errorf("%s: %v", c.sql, err)
		} else if got := sqlparser.String(query.AST); got != c.want || len(query.Locks) > 0 {
			t.Errorf("%s\n got %s, %v\nwant %s", c.sql, got, query.Locks, c.want)
		}
	}
}

func TestLockOfSomeTables(t *testing.T) {
	query, err := parseOn(mysql80, "SELECT 1 FROM a JOIN b JOIN c FOR UPDATE OF a SKIP LOCKED FOR SHARE OF c")
	if err != nil {
		t.Fatal(err)
	}
	block := query.AST.(*sqlparser.Select)
	want := []sqlparser.Lock{sqlparser.ForUpdateLockSkipLocked, sqlparser.NoLock, sqlparser.ForShareLock}
	for i, table := range TablesOf(block.From...) {
		if got := query.Locks[table]; got != want[i] || block.Lock != sqlparser.NoLock {
			t.Errorf("table %d has the lock %q and its SELECT %q", i, got.ToString(), block.Lock.ToString())
		}
	}
}

func TestErrorsHavePlaceAndCause(t *testing.T) {
	for _, c := range []struct{ engine, sql, want string }{
		{mysql80, "SELECT a\n  FROM t WHERE AND b", `f:2:16: syntax error at "AND"`},
		{mysql80, "SELECT 'é' FROM FROM", `f:1:17: syntax error at "FROM"`},
		{mysql80, "SELECT a FROM t WHERE ", "f:1:22: syntax error: the statement ends too soon"},
		{mysql80, "SELECT a FROM t x y", `f:1:19: syntax error at "y"`},
		{mysql80, "UPDATE t SET a = 1\nCOMMIT", `f:2:1: syntax error at "COMMIT": is a semicolon missing`},
		{mysql80, "SELECT 1; SELECT 2", "f:1:9: syntax error: expected one statement"},
		{mysql80, "SELECT 4 // 2", `f:1:11: syntax error at "/"`},
		{mysql80, "SELECT 'a", "f:1:8: this ' is never closed"},
		{mysql80, "SELECT 1 /*!40101 + 1", "f:1:10: this comment is never closed"},
		{mysql80, "SELECT\u00a01", "f:1:7: a no-break space"},
		{mysql80, "SELECT ‘a’", "f:1:8: the curly quote"},
		{mysql80, "SELECT a FROM t WHERE id = ?", "f:1:28: ? is a placeholder"},
		{mysql80, "SET @a = 1 LIMIT 2", `f:1:12: syntax error at "LIMIT"`},
		{mysql80, "SET @a = 1 +, @b = 2", `f:1:13: syntax error at ","`},
		{mysql57, "SELECT a FROM t FOR UPDATE NOWAIT", "f:1:28: syntax error: mysql-5.7 has no NOWAIT"},
		{mysql57, "SELECT a FROM t FOR UPDATE SKIP LOCKED", "f:1:28: syntax error: mysql-5.7 has no SKIP LOCKED"},
		{mariadb, "SELECT a FROM t FOR UPDATE OF t", "f:1:28: syntax error: mariadb-10.11 has no OF"},
		{mysql80, "SELECT a FROM t FOR UPDATE OF u", "f:1:31: the locking clause names `u`"},
		{mysql80, "SELECT /*+ NO_ICP(t) */ a FROM t", "f:1:12: the optimizer hint NO_ICP is not modelled"},
		{mysql80, "SELECT a INTO OUTFILE 'x' FROM t", "f:1:10: SELECT ... INTO OUTFILE is not modelled"},
		{mysql80, "DELETE FROM t RETURNING a", "f:1:15: RETURNING is not modelled"},
		{mysql57, "SELECT a FROM t GROUP BY a DESC", "f:1:28: GROUP BY ... DESC is not modelled"},
		{mysql80, "SELECT 1 EXCEPT SELECT 2", "f:1:10: EXCEPT is not modelled"},
		{mysql80, "SELECT * FROM performance_schema.data_locks", "f:1:15: the server's own schema performance_schema"},
		{mysql80, "SELECT " + strings.Repeat("(", 1e5), "f:1:208: nesting is too deep"},
		{mysql80, "SELECT " + strings.Repeat("NOT ", 1e5), "f:1:808: nesting is too deep"},
		{mysql80, "SELECT " + strings.Repeat("CASE WHEN ", 1e3), "f:1:2008: nesting is too deep"},
		{mysql80, "SELECT 1" + strings.Repeat("+1", 1e5), "f:1:1: an expression is too long"},
	} {
		if _, err := parseOn(c.engine, c.sql); err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.60q\n got %v\nwant %s", c.sql, err, c.want)
		}
	}
}

func TestTakesWhatIsWithinTheLimits(t *testing.T) {
	for _, sql := range []string{
		"SELECT " + strings.Repeat("(", 200) + "1" + strings.Repeat(")", 200),
		"SELECT 1 FROM t WHERE a = 1" + strings.Repeat(" OR a = -1", 3000),
		"INSERT INTO t VALUES (1)" + strings.Repeat(", (CASE WHEN 1 THEN 2 END)", 3000),
	} {
		if _, err := parseOn(mysql80, sql); err != nil {
			t.Errorf("%.60q: %v", sql, err)
		}
	}
}

func TestLocate(t *testing.T) {
	sql := text("SELECT 'id', /* id */ idle,\n  u.x, `ID`, t.x, @v")
	for name, want := range map[string]string{"id": "f:2:8", "x": "f:2:5", "t.x": "f:2:14", "@v": "f:2:19", "absent": "f:1:1"} {
		if got := Locate(sql, name).String(); got != want {
			t.Errorf("%s is at %s, want %s", name, got, want)
		}
	}
}
