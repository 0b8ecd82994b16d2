package live

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

func TestDirectivesFromExplain(t *testing.T) {
	const (
		one  = "UPDATE t SET v = 1 WHERE a = 1 AND b = 2"
		join = "SELECT * FROM t JOIN u ON u.t_id = t.id WHERE u.k = 1 FOR UPDATE"
	)
	for _, c := range []struct{ sql, explained, directive, warning string }{
		{one, "1 t range b", "b", ""},
		{one, "1 t ALL -", "none", ""},
		{one, "1 t index PRIMARY", "none", ""},
		{one, "1 t index_merge b,a Using intersect(b,a); Using where", "b+a", ""},
		{one, "1 t range ab", "", "the index ab, which the scenario's t lacks"},
		{one, "1 - - - Impossible WHERE", "", "shows none for it (Impossible WHERE)"},
		{"SELECT v FROM t WHERE a = 1 ORDER BY id LIMIT 1 FOR UPDATE", "1 t index PRIMARY", "PRIMARY", ""},
		{"SELECT v FROM t WHERE id = 9 FOR UPDATE", "1 - - - no matching row in const table", "", ""},
		{"SELECT v FROM t WHERE a = 1 OR b = 1 FOR UPDATE", "1 t index_merge a,b Using union(a,b)", "", ""},
		{"SELECT a FROM t WHERE a > 1 FOR UPDATE", "1 t index a", "a", "cannot follow the database's plan for t (full scan of index a)"},
		{join, "1 t ALL -|1 u ref t_id", "t.none, u.t_id, t->u", ""},
		{join, "1 u ref k|1 t eq_ref PRIMARY", "t.PRIMARY, u.k, u->t", ""},
		{"SELECT v FROM t WHERE a = (SELECT MAX(v) FROM t WHERE b = 1)", "1 t ALL -|2 t ref b", "t#1.none, t#2.b", ""},
		{"IF EXISTS (SELECT 1 FROM t WHERE a = 1) THEN END IF", "2 t ALL -", "", "cannot follow"},
	} {
		s := mustParse(t, twoTables+"A: "+c.sql+";")
		m, err := world.Compile(t.Context(), s)
		must(t, err)
		searches, err := searchesOf(m)
		must(t, err)
		var rows []record
		for row := range strings.SplitSeq(strings.ReplaceAll(c.explained, "-", ""), "|") {
			fields := append(strings.SplitN(row, " ", 5), "")
			rows = append(rows, record{"id": fields[0], "table": fields[1], "type": fields[2], "key": fields[3], "extra": fields[4]})
		}
		(&adviser{model: m, planned: s}).adopt(searches[0], rows)
		warnings := fmt.Sprint(s.Warnings)
		if got := s.Timeline[0].Index; got != c.directive || !strings.Contains(warnings, c.warning) || c.warning == "" && len(s.Warnings) > 0 {
			t.Errorf("%s as %s: got %q with %s, want %q with %q", c.sql, c.explained, got, warnings, c.directive, c.warning)
		}
	}
}

// inProduction runs a test beside a database in which a is the same for all rows, b differs, and every row is locked.
func inProduction(t *testing.T, dsn string, test func(database string)) {
	setup := twoTables + "DELETE FROM t; INSERT INTO t VALUES (1, 1, 1, 0);"
	for rows := 1; rows < 512; rows *= 2 {
		setup += fmt.Sprintf("INSERT INTO t SELECT id + %d, 1, b + %[1]d, 0 FROM t;", rows)
	}
	db := newScratch(mustDial(t, dsn))
	must(t, db.within(t.Context(), func(ctx context.Context) error {
		must(t, db.setUp(ctx, mustParse(t, setup+"ANALYZE TABLE t, u;").Setup))
		_, err := db.connect(ctx, "BEGIN", "SELECT SUM(v) FROM t FOR UPDATE", "SELECT SUM(v) FROM u FOR UPDATE")
		must(t, err)
		test(db.name)
		return nil
	}))
}

// A statement that ran, or an EXPLAIN that asked for a lock, would time out.
func TestPlansFromADatabase(t *testing.T) {
	s := mustParse(t, twoTables+`A: SET @b = 2;
		-- index: a
		A: UPDATE t SET v = 1 WHERE a = 1 AND b = @b;
		A: DELETE FROM t WHERE a = 1;
		A: SELECT v INTO @v FROM t WHERE id = 1 FOR UPDATE;
		A: UPDATE u JOIN t ON t.id = u.t_id SET t.v = 1 WHERE u.id = 1;
		A: UPDATE t SET v = (SELECT v FROM u WHERE id = 1) WHERE b = 5;`)
	want := []string{"", "b", "none", "PRIMARY", "u.PRIMARY, t.PRIMARY", "t.b, u.PRIMARY"}
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		s.Settings = scenario.Settings{Engine: engine}
		inProduction(t, dsn, func(database string) {
			for as, warnings := range map[string]int{dsn: 0, account(t, dsn, "SELECT ON "+database+".*"): 1} {
				planned, err := PlansFrom(t.Context(), s, as+database)
				must(t, err)
				var got []string
				for _, entry := range planned.Timeline {
					got = append(got, entry.Index)
				}
				if warnings == 1 && got[2] == "a" { // for a SELECT, a server prefers any look-up to a scan
					got[2] = "none"
				}
				if !slices.Equal(got, want) || len(planned.Warnings) != warnings {
					t.Errorf("as %s: got %q with %v, want %q", as, got, planned.Warnings, want)
				}
			}
			_, err := PlansFrom(t.Context(), mustParse(t, "CREATE TABLE other (id INT);\nA: DELETE FROM other;"), dsn+database)
			if err == nil || !strings.Contains(err.Error(), "f.sql:2:4: the database "+database+" cannot EXPLAIN this") {
				t.Errorf("for a missing table: %v", err)
			}
		})
	})
}
