package plan_test

import (
	"strings"
	"testing"
)

func TestQueries(t *testing.T) {
	for _, c := range [][2]string{
		{"SELECT 1 + 1, 'a'", "2 a"},
		{"SELECT 1 FROM DUAL WHERE 1 = 0", ""},
		{"SELECT SLEEP(5)", "0"},
		{"SELECT * FROM c WHERE id = 2", "2 bob 20 0"},
		{"SELECT id FROM c WHERE NOT (id BETWEEN 2 AND 3) ORDER BY id DESC", "4; 1"},
		{"SELECT id FROM o ORDER BY total DESC, day DESC LIMIT 1, 3", "5; 3; 2"},
		{"SELECT id AS total FROM o ORDER BY total DESC LIMIT 1", "5"},
		{"SELECT id FROM c WHERE id = 4 OR name = 'ann' OR city = 10", "1; 3; 4"},
		{"SELECT DISTINCT total FROM o", "30; 10; 20; NULL"},
		{"SELECT DISTINCT v FROM n LIMIT 1, 5", "1"},
		{"SELECT COUNT(*), COUNT(total), SUM(total), MAX(total) FROM o", "5 4 80 30"},
		{"SELECT COUNT(*), MAX(total) FROM o WHERE id > 9", "0 NULL"},
		{"SELECT MIN(cid), MAX(cid), MAX(id) FROM o", "1 3 5"},
		{"SELECT cid, SUM(total) s FROM o GROUP BY cid HAVING s > 0 ORDER BY 1 DESC", "3 40; 1 40"},
		{"SELECT total, COUNT(*) FROM o GROUP BY total ORDER BY COUNT(*) DESC, total LIMIT 2", "20 2; NULL 1"},
		{"SELECT state FROM o WHERE id > 9 GROUP BY state", ""},
		{"SELECT c.name, COUNT(o.id) FROM c LEFT JOIN o ON o.cid = c.id GROUP BY c.id ORDER BY c.id", "ann 2; bob 0; cy 2; di 0"},
		{"SELECT c.id, o.id FROM c JOIN o ON o.cid = c.id WHERE c.city = 10 AND o.state = 0 ORDER BY 1", "1 1; 3 3"},
		{"SELECT c.id FROM c LEFT JOIN o ON o.cid = c.id WHERE o.id IS NULL ORDER BY 1", "2; 4"},
		{"SELECT c.id, o.id FROM o RIGHT JOIN c ON o.cid = c.id AND o.state = 2 WHERE c.id > 2", "3 5; 4 NULL"},
		{"SELECT c.id, o.id, v FROM c LEFT JOIN (o JOIN n ON v = day) ON cid = c.id WHERE c.id < 3", "1 1 3; 1 1 3; 1 2 1; 2 NULL NULL"},
		{"SELECT o.id FROM o JOIN n ON v = day RIGHT JOIN c ON cid = c.id WHERE v = 1", "2"},
		{"SELECT * FROM c JOIN o USING (id) WHERE id = 2", "2 bob 20 0 1 1 1 10"},
		{"SELECT COUNT(*) FROM o, c WHERE o.id = 9 AND c.id = 1", "0"},
		{"SELECT a.v, b.v FROM n a, n b WHERE a.v < b.v", "1 3; 1 3"},
		{"SELECT id, (SELECT SUM(total) FROM o WHERE cid = c.id) FROM c WHERE id < 3", "1 40; 2 NULL"},
		{"SELECT id FROM c WHERE id = (SELECT MAX(cid) FROM o)", "3"},
		{"SELECT (SELECT id FROM c)", "error 1242"},
		{"SELECT id FROM c WHERE id IN (SELECT v FROM n) ORDER BY id", "1; 3"},
		{"SELECT id FROM o WHERE cid IN (SELECT id FROM c WHERE credit > 6) ORDER BY id", "3; 5"},
		{"SELECT id FROM c WHERE (id, city) IN (SELECT cid, total FROM o)", "1"},
		{"SELECT id FROM c WHERE (id, credit) NOT IN (SELECT id, day FROM o WHERE id = 1 OR day = 0) AND id < 3", "1; 2"},
		{"SELECT id FROM o WHERE cid = 3 OR cid IS NULL", "3; 5; 4"},
		{"SELECT name FROM c HAVING city > 1", "error 1054"},
		{"SELECT id FROM c WHERE id NOT IN (SELECT cid FROM o)", ""},
		{"SELECT id, city IN (SELECT total FROM o WHERE total > 10) FROM c ORDER BY id", "1 0; 2 1; 3 0; 4 NULL"},
		{"SELECT id FROM c WHERE id >= ALL (SELECT v FROM n) ORDER BY id", "3; 4"},
		{"SELECT id FROM c WHERE credit > ANY (SELECT day + 3 FROM o WHERE cid = c.id) ORDER BY id", "1; 3"},
		{"SELECT id FROM c WHERE NOT EXISTS (SELECT * FROM o WHERE o.cid = c.id) ORDER BY id", "2; 4"},
		{"SELECT id FROM c WHERE EXISTS (SELECT 1 FROM o WHERE cid = c.id AND EXISTS (SELECT 1 FROM n WHERE v = day AND v = c.id))", "1"},
		{"SELECT id, (SELECT 1 FROM n WHERE v = c.id UNION SELECT 1 FROM o WHERE day = c.id + 1) FROM c ORDER BY id", "1 1; 2 1; 3 1; 4 1"},
		{"SELECT x.n FROM (SELECT id + 1 AS n FROM c) x WHERE n > 4", "5"},
		{"SELECT c.id, x.one FROM c LEFT JOIN (SELECT id, 1 AS one FROM o WHERE id = 1) x USING (id) WHERE c.id < 3", "1 1; 2 NULL"},
		{"SELECT v FROM n UNION SELECT id FROM c WHERE id < 3 UNION ALL SELECT 3", "3; 1; 2; 3"},
		{"(SELECT v FROM n ORDER BY v LIMIT 1) UNION ALL (SELECT 2) ORDER BY v DESC", "2; 1"},
		{"SELECT total, id INTO @t, @i FROM o WHERE id = 3; SELECT @t, @i, ROW_COUNT()", "20 3 1"},
		{"SET @t = 1; SELECT total INTO @t FROM o WHERE id = 9; SELECT @t", "1"},
		{"SELECT id INTO @t FROM o", "error 1172"},
		{"SELECT id, day INTO @t FROM o", "error 1222"},
		{"SET @c = 3; SELECT id FROM o WHERE cid = @c", "3; 5"},
		{"SELECT id FROM o WHERE @c IS NULL OR cid = @c", "4; 1; 2; 3; 5"},
		{"SET @n = 0; SELECT @n := @n + 1, (SELECT COUNT(*) FROM o WHERE cid = c.id) FROM c WHERE id < 3", "1 2; 2 0"},
		{"SELECT SQL_CALC_FOUND_ROWS id FROM o WHERE total > 10 LIMIT 1; SELECT FOUND_ROWS()", "3"},
		{"SELECT SQL_CALC_FOUND_ROWS id FROM o LIMIT 0; SELECT FOUND_ROWS()", "5"},
		{"SELECT SQL_CALC_FOUND_ROWS id FROM o; SELECT 1; SELECT FOUND_ROWS()",
			"error: FOUND_ROWS() after a SELECT without SQL_CALC_FOUND_ROWS is not modelled"},
		{"SELECT name FROM c UNION SELECT 'a' COLLATE utf8mb4_bin UNION SELECT 'b' COLLATE utf8mb4_unicode_ci", "error 1271"},
		{"INSERT INTO c SET id = 9, name = 'x', credit = credit + 1; SELECT credit FROM c WHERE id = 9", "1"},
		{"SELECT id FROM c, o", "error 1052"},
		{"SELECT id FROM c WHERE COUNT(*) > 1", "error 1111"},
	} {
		for _, engine := range []string{"mysql-8.0", "mysql-5.7", "mariadb-10.11"} {
			if got := shop(t, engine).do(c[0]); got != c[1] {
				t.Errorf("%s on %s: got %q, want %q", c[0], engine, got, c[1])
			}
		}
	}
}

func TestWrites(t *testing.T) {
	for _, c := range []struct{ write, result, query, rows string }{
		{"INSERT INTO c (id, name) VALUES (5,'e'), (6,'f')", "2 affected", "SELECT * FROM c WHERE id = 6", "6 f NULL 0"},
		{"INSERT INTO c SET id = 5, name = 'e', city = id + credit", "1 affected", "SELECT city FROM c WHERE id = 5", "5"},
		{"INSERT INTO c (id) VALUES (5)", "error 1364", "SELECT ROW_COUNT()", "-1"},
		{"INSERT INTO c (id, name) VALUES (5, NULL)", "error 1048", "SELECT COUNT(*) FROM c", "4"},
		{"INSERT INTO c VALUES (5)", "error 1136", "SELECT COUNT(*) FROM c", "4"},
		{"INSERT IGNORE INTO c (id, name) VALUES (1,'e'), (5,NULL)", "1 affected", "SELECT id FROM c WHERE name = ''", "5"},
		{"INSERT INTO o (state, day) VALUES (0,0), (0,0)", "2 affected", "SELECT LAST_INSERT_ID()", "6"},
		{"INSERT INTO o (id, state, day) VALUES (9,0,0)", "1 affected", "SELECT LAST_INSERT_ID()", "0"},
		{"INSERT INTO n SELECT v + 1 FROM n", "3 affected", "SELECT * FROM n", "3; 1; 3; 4; 2; 4"},
		{"INSERT INTO n SELECT 7 FROM DUAL WHERE NOT EXISTS (SELECT 1 FROM n WHERE v = 7)", "1 affected", "SELECT MAX(v) FROM n", "7"},
		{
			"INSERT INTO c (id, name) VALUES (9,'ann'), (2,'x'), (8,'y') ON DUPLICATE KEY UPDATE credit = credit * VALUES(id)",
			"3 affected", "SELECT id, credit FROM c WHERE id IN (1, 2, 8)", "1 45; 2 0; 8 0",
		},
		{
			"INSERT INTO c (id, name) VALUES (1,'z') AS new ON DUPLICATE KEY UPDATE name = new.name",
			"2 affected", "SELECT name FROM c WHERE id = 1", "z",
		},
		{
			"INSERT INTO c (id, name) SELECT cid, day FROM o WHERE cid = 3 ON DUPLICATE KEY UPDATE credit = credit + total",
			"4 affected", "SELECT credit FROM c WHERE id = 3", "47",
		},
		{"REPLACE INTO c (id, name) VALUES (1,'bob')", "3 affected", "SELECT id, name FROM c WHERE id < 3", "1 bob"},
		{"REPLACE INTO o VALUES (1,1,0,3,30)", "1 affected", "SELECT COUNT(*) FROM o", "5"},
		{"UPDATE c SET credit = credit + 1, city = credit WHERE id = 1", "1 affected", "SELECT city FROM c WHERE id = 1", "6"},
		{"UPDATE c SET credit = DEFAULT", "2 affected", "SELECT SUM(credit), ROW_COUNT() FROM c", "0 2"},
		{"UPDATE c SET id = id + 1 ORDER BY id DESC", "4 affected", "SELECT id FROM c ORDER BY id", "2; 3; 4; 5"},
		{"UPDATE c SET id = id + 10 WHERE id > 2", "2 affected", "SELECT MAX(id) FROM c", "14"},
		{"UPDATE IGNORE c SET name = 'zed' WHERE id < 3", "1 affected", "SELECT name FROM c WHERE id < 3", "zed; bob"},
		{
			"UPDATE c SET city = 3, credit = (SELECT SUM(total) FROM o WHERE cid = city) WHERE id = 2",
			"1 affected", "SELECT credit FROM c WHERE id = 2", "40",
		},
		{"UPDATE c JOIN o ON o.cid = c.id SET credit = credit + 1", "2 affected", "SELECT credit FROM c", "6; 0; 8; 0"},
		{
			"UPDATE c LEFT JOIN o ON o.cid = c.id SET o.total = 0, c.city = 0 WHERE c.id < 3",
			"4 affected", "SELECT total FROM o", "0; 0; 20; NULL; 20",
		},
		{"UPDATE c a, c b SET a.credit = b.credit, b.credit = a.credit WHERE a.id = 1 AND b.id = 3", "2 affected", "SELECT credit FROM c", "7; 0; 5; 0"},
		{
			"UPDATE c a, c b SET a.credit = 1, b.city = 1 WHERE a.id = 1 AND b.id = 1",
			"error: a change to one row under two aliases is not modelled", "SELECT SUM(credit) FROM c", "12",
		},
		{"UPDATE c SET credit = 1 WHERE id IN (SELECT id FROM c)", "error 1093", "SELECT SUM(credit) FROM c", "12"},
		{"DELETE FROM o ORDER BY total DESC LIMIT 2", "2 affected", "SELECT id FROM o ORDER BY id", "2; 4; 5"},
		{"DELETE FROM o WHERE id IN (SELECT * FROM (SELECT id FROM o WHERE state = 0) x)", "3 affected", "SELECT id FROM o ORDER BY id", "2; 5"},
		{"DELETE c, o FROM c JOIN o ON o.cid = c.id WHERE c.city = 10", "6 affected", "SELECT id FROM o", "4"},
		{"DELETE a FROM n a, n b WHERE a.v > b.v", "2 affected", "SELECT * FROM n", "1"},
	} {
		s := shop(t, "mysql-8.0")
		if got := s.do(c.write); got != c.result {
			t.Errorf("%s: got %q, want %q", c.write, got, c.result)
		}
		if got := s.do(c.query); got != c.rows {
			t.Errorf("%s; %s: got %q, want %q", c.write, c.query, got, c.rows)
		}
	}
}

func TestColumnsThatMaintainThemselves(t *testing.T) {
	s := newStore(t, "mysql-8.0",
		"CREATE TABLE g (id INT PRIMARY KEY, a INT CHECK (a < 10), twice INT AS (a * 2), seen DATETIME ON UPDATE CURRENT_TIMESTAMP)",
		"INSERT INTO g (id, a) VALUES (1, 1), (2, 2)")
	for _, c := range [][2]string{
		{"UPDATE g SET a = 2; SELECT twice, seen IS NULL FROM g", "4 0; 4 1"},
		{"UPDATE g SET a = 10", "error 3819"},
		{"INSERT IGNORE INTO g (id, a) VALUES (3, 10), (4, NULL)", "1 affected"},
		{"UPDATE g SET twice = 1", "error 3105"},
	} {
		if got := s.do(c[0]); got != c[1] {
			t.Errorf("%s: got %q, want %q", c[0], got, c[1])
		}
	}
}

func TestStatementThatAlwaysFails(t *testing.T) {
	s := shop(t, "mysql-5.7")
	statement := s.compile("DELETE FROM n WHERE v = (SELECT MAX(v) FROM n)")
	if got := printResult(statement, s.run(statement)); got != "error 1093" || len(s.calls) > 0 {
		t.Errorf("got %q after %v", got, s.calls)
	}
	if len(statement.Tables) != 1 || !statement.Tables[0].Write {
		t.Errorf("it opens %v, want n for writing", statement.Tables)
	}
	if _, err := s.tryCompile("DELETE FROM n WHERE w = 1"); err == nil {
		t.Error("an unknown column is not bad input")
	}
}

func TestUpsertMatchesARowThatItLeaves(t *testing.T) {
	s := shop(t, "mysql-8.0")
	got := s.run(s.compile("INSERT INTO c (id, name) VALUES (1, 'a'), (2, 'b'), (9, 'c') ON DUPLICATE KEY UPDATE credit = 5"))
	if got.Affected != 3 || got.Matched != 4 {
		t.Errorf("got %d affected and %d matched, want 3 and 4", got.Affected, got.Matched)
	}
}

func TestEnumComparesAsTextDespiteItsIndex(t *testing.T) {
	s := newStore(t, "mysql-5.7", "CREATE TABLE e (id INT PRIMARY KEY, s ENUM('low','high','mid'), KEY (s))",
		"INSERT INTO e VALUES (1,'low'), (2,'high'), (3,'mid')")
	if got := s.do("SELECT id FROM e WHERE s BETWEEN 'high' AND 'low'"); got != "1; 2" {
		t.Errorf("got %q", got)
	}
}

func TestLookupRoundsItsKey(t *testing.T) {
	for _, c := range [][3]string{
		{"mysql-5.7", "at = '2024-01-01 10:00:01.6'", "2"},
		{"mariadb-10.11", "at = '2024-01-01 10:00:01.6'", "1"},
		{"mysql-5.7", "k = 1.5", "2"},
		{"mysql-5.7", "id = 1.5", ""},
		{"mysql-8.0", "k = 1.5", ""},
	} {
		s := newStore(t, c[0], "CREATE TABLE t (id INT PRIMARY KEY, k INT, at DATETIME, KEY (k), KEY (at))",
			"INSERT INTO t VALUES (1, 1, '2024-01-01 10:00:01'), (2, 2, '2024-01-01 10:00:02')")
		if got := s.do("SELECT id FROM t WHERE " + c[1]); got != c[2] {
			t.Errorf("%s on %s: got %q, want %q", c[1], c[0], got, c[2])
		}
	}
}

func TestFoundRowsIsNoUserVariable(t *testing.T) {
	s := shop(t, "mysql-8.0")
	s.do("SET @a = 1; SELECT SQL_CALC_FOUND_ROWS id FROM o LIMIT 1")
	if got := s.session.UserVariables(); len(got) != 1 || got[0].Name != "a" {
		t.Errorf("got %v", got)
	}
}

func TestSessionSettings(t *testing.T) {
	const dates = "CREATE TABLE d (d DATE); "
	for _, c := range []struct{ engine, sql, want string }{
		{"mysql-5.7", "SET tx_isolation = 'READ-COMMITTED', autocommit = 0; SELECT @@tx_isolation, @@session.autocommit", "READ-COMMITTED 0"},
		{"mysql-5.7", "SET sql_mode = ''; UPDATE c SET name = 'far too long', credit = NULL WHERE id = 1; SELECT * FROM c LIMIT 1", "1 far too  10 0"},
		{"mysql-5.7", "SET sql_mode = ''; INSERT INTO o () VALUES (); SELECT * FROM o WHERE id = 6", "6 NULL 0 0 NULL"},
		{"mysql-5.7", "SET sql_mode = ''; INSERT INTO o (state) VALUES (NULL)", "error 1048"},
		{"mysql-5.7", "SET sql_mode = ''; INSERT INTO o (state) VALUES (NULL), (NULL)", "2 affected"},
		{"mysql-5.7", "SET sql_mode = ''; SET sql_mode = DEFAULT; INSERT INTO o () VALUES ()", "error 1364"},
		{"mysql-5.7", "SET sql_mode = ''; SET sql_mode = CONCAT(@@sql_mode, ',NO_ZERO_DATE'); INSERT INTO o () VALUES ()", "1 affected"},
		{"mysql-5.7", "SET sql_mode = 'STRICT_TRANS_TABLES'; UPDATE o SET total = 1 / 0 WHERE id = 1", "1 affected"},
		{"mysql-5.7", "SET sql_mode = 'STRICT_TRANS_TABLES'; SELECT total FROM o GROUP BY cid", "NULL; 30; 20"},
		{"mariadb-10.11", "SET sql_mode = 'ONLY_FULL_GROUP_BY'; SELECT name FROM c GROUP BY id", "error 1055"},
		{"mysql-5.7", dates + "SET sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_IN_DATE'; INSERT INTO d VALUES ('0000-00-00')", "1 affected"},
		{"mysql-5.7", dates + "SET sql_mode = 'STRICT_ALL_TABLES,NO_ZERO_IN_DATE'; INSERT INTO d VALUES ('2024-00-01')", "error 1292"},
		{"mysql-5.7", "SET sql_mode = ''; SELECT DATE('0000-00-00')",
			"error: '0000-00-00' under a sql_mode with other rules for zero dates is not modelled"},
		{"mariadb-10.11", dates + "SET sql_mode = TRADITIONAL; INSERT INTO d VALUES ('0000-00-00')", "error 1292"},
	} {
		if got := shop(t, c.engine).do(c.sql); got != c.want {
			t.Errorf("%s on %s: got %q, want %q", c.sql, c.engine, got, c.want)
		}
	}
}

func TestEnginesDiffer(t *testing.T) {
	for _, c := range []struct{ sql, engine, want string }{
		{"SELECT v FROM n GROUP BY v", "mysql-8.0", "3; 1"},
		{"SELECT v FROM n GROUP BY v", "mysql-5.7", "1; 3"},
		{"SELECT total FROM o GROUP BY cid", "mysql-5.7", "error 1055"},
		{"SELECT total FROM o GROUP BY cid", "mariadb-10.11", "NULL; 30; 20"},
		{"INSERT INTO o (state, day) VALUES (0, 1), (0, 2) RETURNING id, day + 1", "mariadb-10.11", "6 2; 7 3"},
		{"INSERT INTO c (id, name) VALUES (9, 'bob') ON DUPLICATE KEY UPDATE id = id RETURNING id", "mariadb-10.11", "2"},
		{"INSERT IGNORE INTO c (id, name) VALUES (1, 'x'), (9, 'y') RETURNING id", "mariadb-10.11", "9"},
		{"DELETE FROM c WHERE city = 10 RETURNING *", "mariadb-10.11", "1 ann 10 5; 3 cy 10 7"},
		{"DELETE FROM c WHERE name = 1", "mysql-5.7", "error 1292"},
		{"DELETE FROM c WHERE name = 1", "mariadb-10.11", "0 affected"},
		{"SELECT total, COUNT(*) FROM o", "mysql-8.0", "error 1140"},
		{"DELETE FROM n WHERE v = (SELECT MAX(v) FROM n)", "mariadb-10.11", "2 affected"},
		{"WITH big AS (SELECT id FROM o WHERE total > 10) SELECT COUNT(*) FROM big a, big b WHERE a.id < b.id", "mysql-8.0", "3"},
	} {
		if got := shop(t, c.engine).do(c.sql); got != c.want {
			t.Errorf("%s on %s: got %q, want %q", c.sql, c.engine, got, c.want)
		}
	}
}

// The order of calls on the engine is the order of locks.
func TestOrderOfReadsAndWrites(t *testing.T) {
	for _, c := range []struct{ engine, sql, want string }{
		{"mysql-5.7", "UPDATE o SET total = 0 WHERE cid = 1", "o1 =1 o2 =2"},
		{"mysql-5.7", "UPDATE o SET cid = 2 WHERE cid = 1", "o1 o2 =1 =2"},
		{"mysql-5.7", "UPDATE o SET total = 0 WHERE state = 0 ORDER BY day LIMIT 2", "o4 o3 =4 =3"},
		{"mysql-5.7", "DELETE FROM o WHERE state = 0 ORDER BY day LIMIT 2", "o4 -4 o3 -3"},
		{"mysql-5.7", "DELETE FROM o WHERE state = 0 ORDER BY id LIMIT 1", "o4 o3 o1 -1"},
		{"mysql-5.7", "UPDATE c STRAIGHT_JOIN o ON o.cid = c.id SET credit = 1 WHERE c.id < 2", "c1 o1 o2 =1"},
		{"mysql-5.7", "SELECT * FROM o, c WHERE o.id = 9 AND c.id = 1", "c1"},
		{"mysql-5.7", "SELECT * FROM o LIMIT 1, 1", "o1 o2"},
		{"mysql-5.7", "SELECT SQL_CALC_FOUND_ROWS * FROM o LIMIT 1", "o1 o2 o3 o4 o5"},
		{"mysql-5.7", "SELECT * FROM o LIMIT 0", ""},
		{"mysql-5.7", "SELECT * FROM o WHERE total = 1 AND total = 2", ""},
		{"mysql-5.7", "SELECT MAX(day) FROM o WHERE state = 0", "o1"},
		{"mysql-5.7", "SELECT cid FROM o WHERE cid > 0 GROUP BY cid LIMIT 1", "o1 o2 o3"},
		{"mysql-5.7", "SELECT * FROM o JOIN c ON c.id = o.cid WHERE c.name = 'cy'", "c3 o3 o5"},
		{"mysql-5.7", "SELECT * FROM o JOIN c ON c.id = o.cid WHERE o.id = 3 AND o.total = 0", "o3 c3"},
		{"mysql-5.7", "SELECT * FROM o JOIN c ON c.id = o.cid WHERE o.state = 0 ORDER BY total DESC LIMIT 1", "o4 o3 o1 c1"},
		{"mysql-5.7", "SELECT c.id FROM c LEFT JOIN o ON o.cid = c.id WHERE c.id = 1 AND o.id IS NULL", "c1 o1"},
		{"mysql-5.7", "SELECT o.id FROM o LEFT JOIN c ON c.id = o.cid WHERE o.id = 1", "o1 c1"},
		{"mariadb-10.11", "SELECT o.id FROM o LEFT JOIN c ON c.id = o.cid WHERE o.id = 1", "o1"},
		{"mysql-5.7", "INSERT INTO n SELECT id FROM c WHERE id < 3", "c1 +4 c2 +5"},
		{"mysql-5.7", "INSERT INTO c (id, name) SELECT id + 10, id FROM c WHERE id < 3", "c1 c2 +11 +12"},
		{"mysql-5.7", "INSERT INTO n SELECT cid FROM o WHERE cid > 0 GROUP BY cid", "o1 o2 o3 +4 o5 +5"},
		{"mysql-5.7", "INSERT INTO c (id, name) SELECT id + 1, id FROM c ORDER BY id DESC LIMIT 1", "c4 c3 c2 c1 +5"},
		{"mysql-5.7", "SELECT * FROM o WHERE cid BETWEEN 1 AND 1 ORDER BY cid DESC LIMIT 1", "o1 o2"},
		{"mysql-5.7", "SELECT * FROM o WHERE cid IN (1, 1) ORDER BY cid DESC LIMIT 1", "o1"},
		{"mysql-5.7", "SELECT DISTINCT credit FROM c JOIN o ON cid = c.id WHERE c.id IN (1, 3)", "c1 o1 c3 o3"},
		{"mysql-5.7", "SELECT * FROM c WHERE id IN (SELECT MAX(cid) FROM o WHERE state = 2 GROUP BY day)", "c1 o5 c2 c3 c4"},
		{"mariadb-10.11", "SELECT * FROM c WHERE id IN (SELECT MAX(cid) FROM o WHERE state = 2 GROUP BY day)", "o5 c3"},
		{"mysql-5.7", "REPLACE INTO c (id, name) VALUES (1, 'bob')", "-1 =1"},
		{"mysql-5.7", "UPDATE c JOIN o ON o.cid = c.id SET credit = 1, total = 1 WHERE c.id = 1", "c1 o1 =1 o2 =1 =2"},
		{"mysql-5.7", "UPDATE c SET credit = (SELECT day FROM o WHERE id = 2) WHERE id = 1", "c1 o2 =1"},
		{"mariadb-10.11", "UPDATE c SET credit = (SELECT day FROM o WHERE id = 2) WHERE id = 1", "o2 c1 =1"},
		{"mysql-5.7", "DELETE FROM c WHERE id IN (SELECT cid FROM o WHERE id = 3)", "c1 o3 c2 o3 c3 o3 -3 c4 o3"},
		{"mysql-8.0", "DELETE FROM c WHERE id IN (SELECT cid FROM o WHERE id = 3)", "o3 c3 -3"},
	} {
		s := shop(t, c.engine)
		s.run(s.compile(c.sql))
		if got := strings.Join(s.calls, " "); got != c.want {
			t.Errorf("%s on %s: got %q, want %q", c.sql, c.engine, got, c.want)
		}
	}
}

func TestTiesInASort(t *testing.T) {
	for _, c := range []struct{ sql, mysql, mariadb string }{
		{"SELECT id FROM q ORDER BY p", "1; 2; 3; 4", "1; 2; 3; 4"},
		{"SELECT id FROM q ORDER BY p LIMIT 1", "1", "4"},
		{"SELECT id FROM q FORCE INDEX (k) WHERE k > 0 ORDER BY p", "4; 3; 2; 1", "4; 3; 2; 1"},
		{"SELECT id, body FROM q FORCE INDEX (k) WHERE k > 0 ORDER BY p LIMIT 1", "1 a", "1 a"},
		{"UPDATE q FORCE INDEX (k) SET p = 1 WHERE k > 0 ORDER BY p LIMIT 1; SELECT id FROM q WHERE p = 1", "1", "1"},
	} {
		for engine, want := range map[string]string{"mysql-5.7": c.mysql, "mariadb-10.11": c.mariadb} {
			s := newStore(t, engine, "CREATE TABLE q (id INT PRIMARY KEY, p INT, k INT, body TEXT, KEY k (k))",
				"INSERT INTO q VALUES (1,0,4,'a'), (2,0,3,'b'), (3,0,2,'c'), (4,0,1,'d')")
			if got := s.do(c.sql); got != want {
				t.Errorf("%s on %s: got %q, want %q", c.sql, engine, got, want)
			}
		}
	}
}

func TestColumnsAreNamedAsTyped(t *testing.T) {
	var names []string
	for _, col := range shop(t, "mysql-8.0").compile("SELECT DISTINCT COUNT( * ), c.id, 'x', city is  null, 1 AS one FROM c GROUP BY id").Columns {
		names = append(names, col.Name)
	}
	if got, want := strings.Join(names, "|"), "COUNT( * )|id|x|city is  null|one"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
