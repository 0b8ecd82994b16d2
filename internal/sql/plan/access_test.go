package plan_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/spec"
)

func printRanges(ranges []plan.Range) string {
	var texts []string
	for _, r := range ranges {
		low, high := printValues(r.Low, " "), printValues(r.High, " ")
		if r.Equal {
			texts = append(texts, "="+low)
			continue
		}
		brackets := map[bool]string{false: "[]", true: "()"}
		texts = append(texts, brackets[r.LowOpen][:1]+low+".."+high+brackets[r.HighOpen][1:])
	}
	return strings.Join(texts, " ")
}

func TestRanges(t *testing.T) {
	s := newStore(t, "mysql-8.0", "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT NOT NULL, s VARCHAR(9) NOT NULL, "+
		"KEY ab (a, b), KEY down (b DESC, a), KEY pre (s(2)))")
	for _, c := range []struct{ index, where, want string }{
		{"PRIMARY", "id IN (3, 1, 3)", "=1 =3"},
		{"PRIMARY", "id BETWEEN 2 AND 2", "=2"},
		{"PRIMARY", "id > 2 AND id < 3", "(2..3)"},
		{"PRIMARY", "id > 3 AND id < 2", ""},
		{"PRIMARY", "id <> 2", "[..2) (2..]"},
		{"PRIMARY", "id < 2 OR 2 = id", "[..2]"},
		{"PRIMARY", "NOT (id < 2 OR id > 4)", "[2..4]"},
		{"PRIMARY", "id > 1.6", "[2..]"},
		{"PRIMARY", "id = 1 OR a = 1", "[..]"},
		{"PRIMARY", "id = 1 OR 1 = 0", "=1"},
		{"ab", "a < 5", "(NULL..5)"},
		{"ab", "a IS NULL OR a = 1", "=NULL =1"},
		{"ab", "a = NULL", ""},
		{"ab", "a NOT IN (1, 2)", "(NULL..1) (1..2) (2..]"},
		{"ab", "a IN (1, 2) AND b > 3", "(1 3..1] (2 3..2]"},
		{"ab", "a >= 1 AND b = 3", "[1 3..]"},
		{"ab", "a > 1 AND b = 3", "(1..]"},
		{"ab", "(a, b) IN ((2, 1), (1, 2))", "=1 2 =2 1"},
		{"ab", "a = 1 AND b = 2 AND id <= 3", "[1 2..1 2 3]"},
		{"ab", "a = id AND id = 4", "=4"},
		{"down", "b IN (1, 2) AND a = 5", "=2 5 =1 5"},
		{"down", "b > 1 AND b <= 4", "[4..1)"},
		{"pre", "s = 'abc'", "=ab"},
		{"pre", "s > 'abc'", "[ab..]"},
		{"pre", "s = 1", "[..]"},
	} {
		s.index = c.index
		scan := s.compile("DELETE FROM t WHERE " + c.where).Scans[0]
		if got := printRanges(scan.Ranges); got != c.want || !scan.Fixed {
			t.Errorf("%s on %s: got %q (fixed: %t), want %q", c.where, c.index, got, scan.Fixed, c.want)
		}
	}
}

func TestAccessPaths(t *testing.T) {
	for _, c := range []struct{ index, sql, want, others string }{
		{"", "SELECT * FROM c WHERE city = 1 AND name = 'a'", "unique lookup on index name", "(none)"},
		{"", "SELECT * FROM o WHERE cid = 1 AND state = 0 AND day = 2", "lookup on index due", "cid none"},
		{"", "SELECT * FROM o WHERE cid = 1 AND id IN (1, 2)", "2 lookups on the primary key", "cid (none)"},
		{"", "SELECT * FROM o WHERE cid > 1 AND state = 0", "lookup on index due", "cid none"},
		{"", "SELECT * FROM o WHERE cid IS NULL AND id > 3", "range on the primary key", "cid none"},
		{"", "SELECT * FROM o WHERE cid > 1", "range on index cid", "none"},
		{"", "SELECT * FROM o WHERE total = 1", "table scan", ""},
		{"", "SELECT * FROM o ORDER BY cid", "table scan", "cid"},
		{"", "SELECT * FROM o ORDER BY cid DESC LIMIT 1", "full scan of index cid, backwards", "none"},
		{"", "SELECT id FROM o", "full scan of index cid", "due none"},
		{"", "UPDATE o SET day = 1 ORDER BY id DESC", "table scan", ""},
		{"", "SELECT * FROM o IGNORE INDEX (due) WHERE cid > 1 AND state = 0", "range on index cid", "none"},
		{"due", "SELECT * FROM o FORCE INDEX (cid) WHERE cid = 1", "full scan of index due", "cid (none)"},
		{"none", "SELECT * FROM o WHERE id = 1", "table scan", "PRIMARY"},
		{"c.none, x.cid", "SELECT * FROM o x LEFT JOIN c ON c.id = x.id WHERE x.cid = 1", "lookup on index cid", "none"},
	} {
		s := shop(t, "mysql-8.0")
		s.index = c.index
		statement := s.compile(c.sql)
		scan := statement.Scans[0]
		others := strings.Join(scan.Others, " ")
		if !slices.ContainsFunc(statement.Choices.Alternatives, func(a plan.Alternative) bool { return a.Kind == plan.TableScan }) {
			others = strings.Replace(others, "none", "(none)", 1) // usable, but no optimizer picks it
		}
		if scan.Access != c.want || others != c.others {
			t.Errorf("%s: got %q or else %q, want %q or else %q", c.sql, scan.Access, others, c.want, c.others)
		}
	}
}

func TestIndexWithFewerRows(t *testing.T) {
	for _, c := range []struct {
		where, want string
		counted     bool
	}{
		{"a = 1 AND b = 2", "b", true},
		{"a = 2 AND b = 7", "a", true},
		{"a = 1 AND id BETWEEN 2 AND 3 AND b > 0", "PRIMARY", true},
		{"a = 2 AND c = 0", "ac", false},
		{"id IN (1, 2, 3) AND b = 2", "PRIMARY", false},
	} {
		s := newStore(t, "mysql-5.7", "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, c INT, KEY a (a), KEY b (b), KEY ac (a, c))",
			"INSERT INTO t VALUES (1,1,1,0), (2,1,2,0), (3,1,7,0), (4,1,7,0), (5,1,7,0), (6,2,7,0)")
		s.counts = s
		if scan := s.compile("DELETE FROM t WHERE " + c.where).Scans[0]; scan.Index.Name != c.want || (scan.Pin != "") != c.counted {
			t.Errorf("%s: got index %s (pinned as %q), want %s (%t)", c.where, scan.Index.Name, scan.Pin, c.want, c.counted)
		}
	}
}

func TestIntersection(t *testing.T) {
	for _, c := range []struct{ index, sql, pin, calls string }{
		{"", "UPDATE t SET v = 1 WHERE a = 0 AND b = 0", "a+b", "t1 t2 t3 t3 t3 =3 t5 t6"},
		{"", "UPDATE t SET b = 1 WHERE a = 0 AND b = 0", "a+b", "t1 t2 t3 t3 t3 t5 t6 =3"},
		{"", "DELETE FROM t WHERE a = 0 AND b = 0", "a", "t1 t3 -3 t5"},
		{"", "UPDATE t SET v = 1 WHERE a = 0 AND b = 4", "b", "t4"},
		{"b+a", "UPDATE t SET v = 1 WHERE a = 0 AND b = 4", "", "t4 t1 t3 t5"},
	} {
		s := newStore(t, "mysql-5.7", "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, v INT, KEY a (a), KEY b (b))",
			"INSERT INTO t (id, a, b) VALUES (1,0,1), (2,2,0), (3,0,0), (4,4,4), (5,0,5), (6,6,0), (7,7,7), (8,8,8), (9,9,9), (10,9,9)")
		s.counts, s.index = s, c.index
		statement := s.compile(c.sql)
		s.run(statement)
		if pin, calls := statement.Scans[0].Pin, strings.Join(s.calls, " "); pin != c.pin || calls != c.calls {
			t.Errorf("%s: got %q by %q, want %q by %q", c.sql, calls, pin, c.calls, c.pin)
		}
	}
}

func TestMariaDBWritesByTheShortestKey(t *testing.T) {
	for _, c := range [][3]string{
		{"id = 1 AND city = 10", "PRIMARY", "city"},
		{"id = 1 AND name = 'ann'", "PRIMARY", "name"},
		{"id = 1 AND city > 5", "PRIMARY", "PRIMARY"},
	} {
		for i, engine := range []string{"mysql-5.7", "mariadb-10.11"} {
			if got := shop(t, engine).compile("DELETE FROM c WHERE " + c[0]).Scans[0].Index.Name; got != c[i+1] {
				t.Errorf("%s on %s: got index %s, want %s", c[0], engine, got, c[i+1])
			}
		}
	}
}

func TestMariaDBWritesByALongPrimaryKey(t *testing.T) {
	s := newStore(t, "mariadb-10.11", "CREATE TABLE t (id VARCHAR(36) PRIMARY KEY, k INT, v INT, KEY k (k))")
	if got := s.compile("UPDATE t SET v = 1 WHERE id = 'a' AND k = 1").Scans[0].Index.Name; got != "PRIMARY" {
		t.Errorf("got index %s", got)
	}
}

func TestRowEqualityInAWrite(t *testing.T) {
	for _, c := range [][3]string{
		{"mysql-5.7", "(state, day) = (0, 1)", "lookup on index due"},
		{"mariadb-10.11", "(state, day) = (0, 1)", "table scan"},
		{"mariadb-10.11", "(state, day) IN ((0, 1))", "table scan"},
		{"mariadb-10.11", "(state, day) IN ((0, 1), (1, 1))", "2 lookups on index due"},
	} {
		if got := shop(t, c[0]).compile("DELETE FROM o WHERE " + c[1]).Scans[0].Access; got != c[2] {
			t.Errorf("%s on %s: got %q, want %q", c[1], c[0], got, c[2])
		}
	}
}

func TestShorterOfTwoCoveringIndexes(t *testing.T) {
	s := newStore(t, "mysql-5.7", "CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, c INT, UNIQUE KEY ab (a, b), KEY a (a))")
	if got := s.compile("SELECT COUNT(*) FROM t WHERE a = 1 FOR UPDATE").Scans[0].Index.Name; got != "a" {
		t.Errorf("got index %s", got)
	}
}

func TestRowsThatAreUnlocked(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT * FROM c WHERE credit = 0":                                                "c1 c3",
		"SELECT * FROM o STRAIGHT_JOIN c ON c.id = cid WHERE o.id < 4 AND credit + 0 = 9": "c1 c1",
		"DELETE FROM c WHERE id IN (SELECT cid FROM o WHERE total = 99) AND id = 1":       "c1",
	} {
		s := shop(t, "mysql-5.7")
		s.run(s.compile(sql))
		if got := strings.Join(s.unlocked, " "); got != want {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
}

func TestIntents(t *testing.T) {
	s := shop(t, "mysql-8.0")
	for sql, want := range map[string][]plan.Intent{
		"SELECT * FROM c WHERE credit < (SELECT COUNT(*) FROM n) FOR UPDATE":   {spec.UpdateRead, spec.PlainRead},
		"SELECT * FROM c JOIN o ON o.cid = c.id WHERE c.id = 1 FOR SHARE OF o": {spec.PlainRead, spec.ShareRead},
		"UPDATE c SET credit = (SELECT COUNT(*) FROM n)":                       {spec.UpdateRead, spec.SourceRead},
		"DELETE FROM c WHERE credit < (SELECT COUNT(*) FROM n)":                {spec.UpdateRead, spec.ShareRead},
		"UPDATE c JOIN o ON o.cid = c.id SET total = 0 WHERE c.id = 1":         {spec.ShareRead, spec.UpdateRead},
		"INSERT INTO n SELECT id FROM c":                                       {spec.SourceRead},
		"SET @x = (SELECT COUNT(*) FROM n)":                                    {spec.ShareRead},
	} {
		var got []plan.Intent
		for _, scan := range s.compile(sql).Scans {
			got = append(got, scan.Intent)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got intents %v, want %v", sql, got, want)
		}
	}
}

func TestConditionHasOneSpelling(t *testing.T) {
	s := shop(t, "mysql-8.0")
	const want = "(state = 1 OR total IS NULL) AND day > @d"
	for _, sql := range []string{
		"SELECT id FROM o WHERE day > @d AND (state = 1 OR total IS NULL)",
		"update o x set total = 0 where ( x.STATE=1 or `total` is null ) and @D < x.day",
	} {
		if got := s.compile(sql).Scans[0].Condition; got != want {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
}

func TestComplaintsHaveAPlaceAndACause(t *testing.T) {
	for _, c := range []struct{ index, sql, want string }{
		{"", "SELECT id FROM o WHERE totl = 1", "q.sql:1:24: Unknown column 'totl' in 'where clause' (error 1054); did you mean total?"},
		{"", "SELECT * FROM o USE INDEX (dew)", "q.sql:1:28: Key 'dew' doesn't exist in table 'o' (error 1176)"},
		{"cidd", "SELECT * FROM o", "did you mean cid?"},
		{"", "SELECT SUM(v) OVER () FROM n", "q.sql:1:15: a window function is not modelled"},
		{"", "SELECT v FROM n GROUP BY v WITH ROLLUP", "q.sql:1:33: WITH ROLLUP is not modelled"},
	} {
		s := shop(t, "mysql-8.0")
		s.index = c.index
		if _, err := s.tryCompile(c.sql); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.sql, err, c.want)
		}
	}
}

func drawCondition(t *rapid.T, depth int) string {
	column := func() string { return rapid.SampledFrom([]string{"id", "a", "b"}).Draw(t, "column") }
	operand := func() string {
		return rapid.SampledFrom([]string{"0", "1", "2", "3", "1.5", "'2'", "NULL", "@v", "999", "b"}).Draw(t, "operand")
	}
	kinds := 5
	if depth > 0 {
		kinds = 11
	}
	switch rapid.IntRange(0, kinds).Draw(t, "kind") {
	case 0, 1:
		return column() + rapid.SampledFrom([]string{" = ", " < ", " <= ", " > ", " >= ", " <> ", " <=> "}).Draw(t, "operator") + operand()
	case 2:
		return fmt.Sprintf("%s IN (%s, %s)", column(), operand(), operand())
	case 3:
		return fmt.Sprintf("%s BETWEEN %s AND %s", column(), operand(), operand())
	case 4:
		return column() + " IS NULL"
	case 5:
		return fmt.Sprintf("(a, b) IN ((%s, %s), (%s, %s))", operand(), operand(), operand(), operand())
	case 6:
		return "NOT (" + drawCondition(t, depth-1) + ")"
	case 7, 8:
		return "(" + drawCondition(t, depth-1) + " OR " + drawCondition(t, depth-1) + ")"
	}
	return "(" + drawCondition(t, depth-1) + " AND " + drawCondition(t, depth-1) + ")"
}

// A condition wrapped in IF() hides from the planner, so a table scan tests it on every row.
func TestEveryPlanFindsTheSameRows(t *testing.T) {
	s := newStore(t, "mysql-8.0",
		"CREATE TABLE t (id TINYINT PRIMARY KEY, a TINYINT, b TINYINT, KEY ab (a, b), KEY down (b DESC, a), KEY a (a))", "SET @v = 2")
	values := []string{"NULL", "0", "1", "2", "3"}
	for i := range 25 {
		s.do(fmt.Sprintf("INSERT INTO t VALUES (%d, %s, %s)", i-10, values[i*3%5], values[i/5]))
	}
	rapid.Check(t, func(t *rapid.T) {
		where := drawCondition(t, 3)
		order := rapid.SampledFrom([]string{"id", "a, b, id", "a DESC, id DESC", "b, a DESC, id DESC"}).Draw(t, "order")
		s.t, s.index = t, "none"
		want := s.do("SELECT * FROM t WHERE IF(" + where + ", 1, 0) ORDER BY " + order)
		for _, s.index = range []string{"", "PRIMARY", "ab", "down", "a"} {
			if got := s.do("SELECT * FROM t WHERE " + where + " ORDER BY " + order); got != want {
				t.Fatalf("%s by index %q: got %q, want %q", where, s.index, got, want)
			}
		}
	})
}
