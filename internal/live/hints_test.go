package live

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/world"
)

const twoTables = `CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, v INT, KEY a (a), KEY b (b));
CREATE TABLE u (id INT PRIMARY KEY, t_id INT, k INT, v INT, KEY t_id (t_id), KEY k (k));
INSERT INTO t VALUES (1, 1, 1, 0), (2, 1, 1, 0), (3, 1, 2, 0);
INSERT INTO u VALUES (1, 2, 1, 0), (2, 1, 1, 0), (3, 3, 1, 0);
`

// routed has statements, with a directive or without, and their hints for MySQL 8 and, where those differ, for 5.7.
var routed = []struct{ directive, sql, modern, old string }{
	{"", "UPDATE t SET v = 1 WHERE a = 1", "UPDATE t FORCE INDEX (a) SET v = 1 WHERE a = 1", ""},
	{"none", "SELECT * FROM t AS x USE INDEX (a) IGNORE KEY FOR JOIN (b) WHERE a = 1 FOR UPDATE", "SELECT * FROM t AS x USE INDEX () WHERE a = 1 FOR UPDATE", ""},
	{"b", "SELECT /*+ INDEX(t a) */ v FROM t WHERE a = 1 AND b = 1 FOR UPDATE", "SELECT v FROM t FORCE INDEX (b) WHERE a = 1 AND b = 1 FOR UPDATE", ""},
	{"", "SELECT MAX(a) FROM t FOR UPDATE", "SELECT MAX(a) FROM t FOR UPDATE", ""},
	{"", "DELETE FROM t WHERE a = 1", "DELETE /*+ INDEX(t a) */ FROM t WHERE a = 1", "DELETE t FROM t FORCE INDEX (a) WHERE a = 1"},
	{"none", "DELETE FROM t WHERE b = 2", "DELETE /*+ NO_INDEX(t) */ FROM t WHERE b = 2", "DELETE t FROM t USE INDEX () WHERE b = 2"},
	{"", "DELETE FROM t WHERE b = 2 LIMIT 1", "DELETE /*+ INDEX(t b) */ FROM t WHERE b = 2 LIMIT 1", "DELETE FROM t WHERE b = 2 LIMIT 1"},
	{"a+b", "UPDATE t SET v = 1 WHERE a = 1 AND b = 2",
		"UPDATE /*+ INDEX_MERGE(t a, b) */ t FORCE INDEX (a, b) SET v = 1 WHERE a = 1 AND b = 2",
		"UPDATE t FORCE INDEX (a, b) SET v = 1 WHERE a = 1 AND b = 2"},
	{"b+a", "SELECT v FROM t WHERE a = 7 AND b = 1 FOR UPDATE",
		"SELECT /*+ INDEX_MERGE(t b, a) */ v FROM t FORCE INDEX (b, a) WHERE a = 7 AND b = 1 FOR UPDATE",
		"SELECT v FROM t FORCE INDEX (b, a) WHERE a = 7 AND b = 1 FOR UPDATE"},
	{"", "UPDATE t JOIN u ON t.id = u.t_id SET t.v = 1 WHERE u.k = 1",
		"UPDATE /*+ JOIN_ORDER(u, t) */ t FORCE INDEX (PRIMARY) JOIN u FORCE INDEX (k) ON t.id = u.t_id SET t.v = 1 WHERE u.k = 1",
		"UPDATE u FORCE INDEX (k) STRAIGHT_JOIN t FORCE INDEX (PRIMARY) ON t.id = u.t_id SET t.v = 1 WHERE u.k = 1"},
	{"", "SELECT (SELECT SUM(v) FROM t WHERE b = 1) FROM t WHERE a = 1 FOR UPDATE",
		"SELECT (SELECT SUM(v) FROM t FORCE INDEX (b) WHERE b = 1) FROM t FORCE INDEX (a) WHERE a = 1 FOR UPDATE", ""},
	{"", "INSERT INTO u SELECT id + 9, id, 2, 0 FROM t WHERE a = 1 ON DUPLICATE KEY UPDATE k = 3",
		"INSERT INTO u SELECT id + 9, id, 2, 0 FROM t FORCE INDEX (a) WHERE a = 1 ON DUPLICATE KEY UPDATE k = 3", ""},
	{"", "DELETE FROM u WHERE t_id IN (SELECT id FROM t WHERE a = 1)",
		"DELETE /*+ INDEX(u t_id) JOIN_ORDER(t@q2, u) */ FROM u WHERE t_id IN (SELECT /*+ SEMIJOIN(DUPSWEEDOUT) QB_NAME(q2) */ id FROM t FORCE INDEX (a) WHERE a = 1)",
		"DELETE FROM u WHERE t_id IN (SELECT /*+ SUBQUERY(INTOEXISTS) */ id FROM t FORCE INDEX (PRIMARY) WHERE a = 1)"},
}

func routedFile(engine, directive, sql string) string {
	if directive != "" {
		directive = "-- index: " + directive + "\n"
	}
	return "-- engine: " + engine + "\n" + twoTables + "A: BEGIN;\n" + directive + "A: " + sql + ";"
}

func mustSearch(t *testing.T, text string) []*search {
	t.Helper()
	m, err := world.Compile(t.Context(), mustParse(t, text))
	must(t, err)
	searches, err := searchesOf(m)
	must(t, err)
	return searches
}

func TestHints(t *testing.T) {
	for _, c := range routed {
		if c.old == "" {
			c.old = c.modern
		}
		for engine, want := range map[string]string{"mysql-8.0": c.modern, "mysql-5.7": c.old} {
			s := mustSearch(t, routedFile(engine, c.directive, c.sql))[0]
			if got := hinted(c.sql, s.route, s.profile, false); got != want {
				t.Errorf("%s:\n got %s\nwant %s", engine, got, want)
			}
		}
	}
}

// The lock lists show whether the server has taken the route.
func TestHintsOnAServer(t *testing.T) {
	dsn, steered := livetest.MySQL84.DSN(t), 0
	for _, c := range routed {
		r, err := Replay(t.Context(), mustParse(t, routedFile("mysql-8.0", c.directive, c.sql)), Options{DSN: dsn})
		must(t, err)
		if !r.Agrees {
			t.Errorf("%s: %+v with the hints %v", c.sql, r.Difference, r.Hints)
		}
		steered += len(r.Hints)
	}
	if steered == 0 {
		t.Error("the server needed no hint")
	}
}

func TestHarmlessForms(t *testing.T) {
	for sql, want := range map[string]string{
		"SELECT v INTO @p FROM t WHERE a = @p FOR UPDATE OF t SKIP LOCKED":                               "SELECT v FROM t WHERE a = (7)",
		"UPDATE t SET v = @s WHERE a > @p ORDER BY a LIMIT 1":                                            "UPDATE t SET v = ('it''s') WHERE a > (7) ORDER BY a LIMIT 1",
		"UPDATE IGNORE t, u SET t.v = u.v + 1, t.b = DEFAULT WHERE t.id = u.id":                          "SELECT `t`.*, u.v + 1 FROM t, u WHERE t.id = u.id",
		"DELETE x FROM t x JOIN u USING (id) WHERE k = 1":                                                "SELECT `x`.* FROM t x JOIN u USING (id) WHERE k = 1",
		"DELETE FROM t USING t JOIN u ON t.id = u.id":                                                    "SELECT `t`.* FROM t JOIN u ON t.id = u.id",
		"DELETE t FROM t WHERE id = 1":                                                                   "SELECT `t`.* FROM t WHERE id = 1",
		"SET @n = (SELECT v FROM t WHERE id = 1 LOCK IN SHARE MODE)":                                     "SELECT @n = (SELECT v FROM t WHERE id = 1 )",
		"IF EXISTS (SELECT 1 FROM t WHERE a = @p) THEN END IF":                                           "SELECT (EXISTS (SELECT 1 FROM t WHERE a = (7))) IS TRUE",
		"INSERT INTO u (id) SELECT t.id + 9 FROM t JOIN t x ON x.id = t.a ON DUPLICATE KEY UPDATE k = 1": "SELECT t.id + 9 FROM t JOIN t x ON x.id = t.a",
		"INSERT INTO u (id) VALUES ((SELECT 9 + v FROM t WHERE id = 1))":                                 "",
	} {
		got := mustSearch(t, twoTables+"A: SET @p = 3 + 4, @s = 'it''s';\nA: "+sql+";")[0].harmless()
		if got = strings.Join(strings.Fields(got), " "); got != want {
			t.Errorf("%s:\n got %s\nwant %s", sql, got, want)
		}
	}
}

func TestThePlanWarningKnowsVariables(t *testing.T) {
	s := mustParse(t, twoTables+"A: BEGIN; SET @id = 2;\n-- index: none\nA: UPDATE t SET v = 1 WHERE id = @id;\nB: DELETE FROM t WHERE id = 3;")
	livetest.Each(t, func(t *testing.T, _, dsn string) {
		for _, asWritten := range []bool{true, false} {
			r, err := Replay(t.Context(), s, Options{DSN: dsn, AsWritten: asWritten})
			must(t, err)
			if len(r.OtherPlans) != 1 || r.Agrees == asWritten || (r.Hints == nil) != asWritten {
				t.Errorf("as written %v: other plans %+v, hints %v, difference %+v", asWritten, r.OtherPlans, r.Hints, r.Difference)
			}
		}
	})
}
