package compile

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/source"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/sql/plan"
	"github.com/nextkey-go/nextkey/internal/sql/schema"
	"github.com/nextkey-go/nextkey/spec"
)

var seeds = []string{
	"SELECT id, c INTO @a, @b FROM t FORCE INDEX (PRIMARY) WHERE id BETWEEN 1 AND 5 OR c IN (1, NULL) ORDER BY id DESC LIMIT 1, 2 FOR UPDATE",
	"SELECT u.s, COUNT(DISTINCT d), SUM(c) FROM t LEFT JOIN u ON u.t = t.id WHERE s LIKE 'a%' GROUP BY 1 HAVING SUM(c) > 0 FOR SHARE OF u NOWAIT",
	"(SELECT id FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.t = t.id)) UNION ALL SELECT x FROM (SELECT MIN(id) x FROM u) d ORDER BY 1",
	"SELECT /*+ INDEX(u s) */ * FROM u JOIN t USING (id) WHERE (s, d) >= ('a', 1.5e0) AND d <=> ANY (SELECT c FROM t)",
	"SELECT CASE WHEN at > NOW() - INTERVAL 1 DAY THEN DATE_FORMAT(at, '%Y') ELSE CAST(c AS CHAR(2)) END, x'41', SUBSTRING(body, 2, 1) FROM t",
	"INSERT IGNORE INTO t (c, body) VALUES (DEFAULT, UUID()), (@a := 1, 'a' 'b') AS new ON DUPLICATE KEY UPDATE c = VALUES(c) + new.c",
	"UPDATE u JOIN t ON t.id = u.id SET d = 1 WHERE u.t = 1 AND s = 'a' AND d = 2 AND c IN (SELECT id FROM v)",
	"SELECT SQL_CALC_FOUND_ROWS DISTINCT s FROM u JOIN t ON t.id = u.t WHERE u.t = 1 AND s = 'a' AND d = 2 LIMIT 1 FOR UPDATE",
	"SET sql_mode = (SELECT REPLACE(@@sql_mode, 'NO_ZERO_DATE', '')); SELECT @@tx_isolation, JSON_SET(body, '$.a[0]', c) FROM t",
	"REPLACE u SELECT id, id, body, c / 3 FROM t",
	"UPDATE t, u SET c = LAST_INSERT_ID(c + 1), s = CONCAT(s, 'é') WHERE t.id = u.t",
	"DELETE FROM u USING u JOIN t ON t.id = u.t WHERE NOT c",
	"SET @a = ROUND(1.5, 2), @b := (SELECT 1), autocommit = 0",
	"START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY",
	"CREATE TABLE w (a SERIAL, b ENUM('x') NOT NULL, c INT AS (a + 1) STORED CHECK (c > 0), d TIMESTAMP(3), e BIT(3) DEFAULT b'1', UNIQUE (b, c DESC))",
	"ALTER TABLE u ADD z INT DEFAULT 1 FIRST, DROP d, CHANGE s r TEXT, ADD KEY (z), DROP PRIMARY KEY, ALGORITHM=COPY; ALTER TABLE u RENAME w",
	"ALTER TABLE t RENAME COLUMN id TO k, ALTER c SET DEFAULT 2, ALTER INDEX c VISIBLE, CONVERT TO CHARSET latin1; SELECT * FROM t",
	"RENAME TABLE t TO w, u TO t; DROP INDEX s ON t; CREATE UNIQUE INDEX s ON t (s(2)); DELETE FROM w",
}

// evenRows stands for tables of 100 rows, with 3 in each range.
type evenRows struct{}

func (evenRows) CountRows(_ *schema.Index, r plan.Range) (n int, ok bool) {
	if len(r.Low)+len(r.High) == 0 {
		return 100, true
	}
	return 3, true
}

// checkDirectives compiles a statement with each index directive that its plan offers.
func checkDirectives(t *testing.T, s *plan.Statement, catalog *schema.Catalog, o Options) {
	entries := slices.Clone(s.Choices.Orders)
	for _, scan := range s.Scans {
		if strings.ContainsAny(scan.Alias+scan.Index.Name+strings.Join(scan.Others, ""), ",`>#. \t\r\n") {
			return
		}
		entries = append(entries, scan.Pin)
	}
	for _, a := range s.Choices.Alternatives {
		entries = append(entries, a.Entry)
	}
	for _, o.Index = range entries {
		if _, err := Statement(s.Text, catalog, o); err != nil && strings.Contains(err.Error(), "index directive") {
			t.Fatalf("%q: %v", s.Text.SQL, err)
		}
	}
}

// FuzzStatement checks that any text either compiles or gets an error with a place inside it.
func FuzzStatement(f *testing.F) {
	profiles := spec.Profiles()
	catalogs := make([]*schema.Catalog, len(profiles))
	for i := range profiles {
		catalogs[i] = load(f, &profiles[i])
	}
	for i, seed := range slices.Concat(seeds, dump, slices.Sorted(maps.Keys(refused))) {
		f.Add(seed, uint8(i), i%2 == 0)
	}
	f.Fuzz(func(t *testing.T, script string, engine uint8, setup bool) {
		i := int(engine) % len(profiles)
		catalog, o := catalogs[i], Options{Profile: &profiles[i], Setup: setup, Rows: evenRows{}}
		for sql := range strings.SplitSeq(script, "; ") {
			text := at(100, sql)
			parse.Reach(text)
			s, err := Statement(text, catalog, o)
			if err != nil {
				placed, ok := errors.AsType[*source.Error](err)
				if !ok || placed.Pos.Line < text.Pos.Line || placed.Pos.Line > text.At(len(sql)).Line {
					t.Fatalf("%q: the error has no place in the statement: %v", sql, err)
				}
			} else if s.Kind == plan.Define {
				catalog = s.Change.Catalog
			} else {
				checkDirectives(t, s, catalog, o)
			}
		}
	})
}

func BenchmarkDump(b *testing.B) {
	for b.Loop() {
		load(b, mysql80)
	}
}
