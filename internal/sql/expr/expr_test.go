package expr_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"vitess.io/vitess/go/vt/sqlparser"

	"github.com/nextkey-go/nextkey/internal/sql/expr"
	"github.com/nextkey-go/nextkey/internal/sql/value"
)

// These are as on MySQL 8.4. The recorded tables hold what all three engines can be asked.
func TestMySQL80(t *testing.T) {
	checkValues(t, "mysql-8.0", map[string]string{
		"s = 'ÁNNA'":                       "'1'",
		"s = 'anna '":                      "'0'",
		"sb = 'Anna '":                     "'1'",
		"'ß' = 'ss'":                       "'1'",
		"'😀' = '😁'":                        "'0'",
		"da > ''":                          "error 1525",
		"da > '2024-02-30'":                "error 1525",
		"dt = '2024-01-31 15:05:09+02:00'": "'1'",
		"GREATEST('10', 9)":                "'9'",
		"ROUND(g, 2)":                      "'2.5'",
		"REGEXP_LIKE(num, '^\\\\d+a')":     "'1'",
		`CAST('{"a":1,"a":2.0}' AS JSON)`:  `'{"a": 2.0}'`,
		"IS_UUID(UUID())":                  "'1'",
		"UUID_TO_BIN('x')":                 "error 1411",
		"HEX(UUID_TO_BIN('00112233-4455-6677-8899-aabbccddeeff', 1))": "'66774455001122338899AABBCCDDEEFF'",
		"BIN_TO_UUID(0x66774455001122338899AABBCCDDEEFF, 1)":          "'00112233-4455-6677-8899-aabbccddeeff'",
	})
}

func checkValues(t *testing.T, engine string, values map[string]string) {
	t.Helper()
	f := newFixture(t, engine)
	for sql, want := range values {
		if got := show(f.eval(sql, false)); got != want {
			t.Errorf("%s: got %s, want %s", sql, got, want)
		}
	}
}

func TestMariaDBCollations(t *testing.T) {
	checkValues(t, "mariadb-10.11", map[string]string{
		"'a' COLLATE utf8mb4_general_nopad_ci = 'A '": "'0'",
		"'a' COLLATE utf8mb4_nopad_bin < 'a '":        "'1'",
		"'é ' COLLATE utf8mb4_uca1400_ai_ci = 'E'":    "'1'",
		"'ß' COLLATE utf8mb4_uca1400_ai_ci = 'ss'":    "'1'",
	})
}

func TestRefusalsNameTheirCause(t *testing.T) {
	f := newFixture(t, "mysql-8.0")
	for sql, name := range map[string]string{
		"1 + RAND()":    "RAND()",
		"shop.price(1)": "shop.price()",
		"JSON_KEYS(j)":  "JSON_KEYS()",
		"j->'$.*'":      "JSON path",
		"j IN (j, j)":   "comparison of JSON",
		"ST_Area(b)":    "ST_AREA()",
		"ST_GeomFromText('LINESTRING(0 0, 1 1)')": "LINESTRING",
		"ST_GeomFromText('POINT(0 0)', 4326)":     "SRID 4326",
		"MATCH (s) AGAINST ('a')":                 "MATCH",
		"ROW_NUMBER() OVER ()":                    "window function ROW_NUMBER()",
		"SUM(i) OVER ()":                          "window function SUM()",
		"STDDEV(i)":                               "STDDEV()",
		"@@datadir":                               "@@datadir",
		"i = ?":                                   "placeholder",
		"(SELECT 1)":                              "subquery",
		`s REGEXP '(a)\\1'`:                       "regular expression",
		"REPEAT(s, 1e9)":                          "4 MiB",
		"CONVERT_TZ(dt, 'CET', 0)":                "'CET'",
	} {
		if got := show(f.eval(sql, false)); !strings.HasPrefix(got, "refused") || !strings.Contains(got, name) {
			t.Errorf("%s: got %s, want a refusal of %s", sql, got, name)
		}
	}
}

func TestSession(t *testing.T) {
	f := newFixture(t, "mysql-8.0")
	f.env.Session.RowCount = 3
	before := f.env.Session
	for _, step := range [][2]string{
		{"ROW_COUNT()", "'3'"},
		{"LAST_INSERT_ID(i + 1)", "'8'"},
		{"LAST_INSERT_ID()", "'8'"},
		{"@A.x := @i * 2", "'10'"},
		{"0 AND (@a.X := 1)", "'0'"},
		{"@a.X", "'10'"},
		{"UUID() < UUID()", "'1'"},
	} {
		if got := show(f.eval(step[0], false)); got != step[1] {
			t.Errorf("%s: got %s, want %s", step[0], got, step[1])
		}
	}
	if !before.Variables.Get("a.x").IsNull() || f.env.Session.UUIDCount != 2 {
		t.Errorf("the session went from %v to %v", before, f.env.Session)
	}
}

func TestReadsAndFolding(t *testing.T) {
	f := newFixture(t, "mysql-8.0")
	for sql, want := range map[string]struct {
		reads  expr.Reads
		folded bool
	}{
		"NOW() - INTERVAL 1 + 1 DAY": {folded: true},
		"1 / 0":                      {},
		"CASE WHEN neg > i THEN ABS(i) ELSE @X END": {
			reads: expr.Reads{Slots: 1, Columns: []expr.ColumnRef{{Place: 1}, {Place: 0}}, Variables: []string{"x"}},
		},
		"@y := ROW_COUNT()":                {reads: expr.Reads{Assigns: []string{"y"}, RowCount: true}},
		"LAST_INSERT_ID(LAST_INSERT_ID())": {reads: expr.Reads{LastInsertID: true, SetsInsertID: true}},
		"LENGTH(UUID())":                   {reads: expr.Reads{UUID: true}},
	} {
		e, err := f.compile(sql)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(want.reads, expr.ReadsOf(e)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", sql, diff)
		}
		if _, folded := e.(*expr.Constant); folded != want.folded {
			t.Errorf("%s: folded is %v", sql, folded)
		}
	}
}

// listed is a subquery with given rows, which counts how many were asked for.
type listed struct {
	types []value.Type
	rows  [][]value.Value
	asked int
}

func (l *listed) Types() []value.Type { return l.types }

func (l *listed) Row(_ *expr.Env, i int) ([]value.Value, error) {
	l.asked = i + 1
	if i < len(l.rows) {
		return l.rows[i], nil
	}
	return nil, nil
}

func TestSubqueries(t *testing.T) {
	f := newFixture(t, "mysql-8.0")
	null, one, seven := value.Null, value.Int(1), value.Int(7)
	for _, c := range []struct {
		sql   string
		rows  [][]value.Value
		want  string
		asked int
	}{
		{"Q", nil, "NULL", 1},
		{"Q + 1", [][]value.Value{{one}}, "'2'", 2},
		{"Q", [][]value.Value{{one}, {one}, {one}}, "error 1242", 2},
		{"Q", [][]value.Value{{one, one}}, "error 1241", 0},
		{"(i, 1) = Q", [][]value.Value{{seven, one}}, "'1'", 2},
		{"EXISTS Q", [][]value.Value{{null}, {null}}, "'1'", 1},
		{"i IN Q", [][]value.Value{{null}, {seven}, {one}}, "'1'", 2},
		{"i NOT IN Q", [][]value.Value{{null}, {one}}, "NULL", 3},
		{"nul IN Q", nil, "'0'", 1},
		{"nul IN Q", [][]value.Value{{one}, {one}}, "NULL", 1},
		{"(i, nul) NOT IN Q", [][]value.Value{{one, one}}, "'1'", 2},
		{"i > ALL Q", [][]value.Value{{one}, {seven}, {one}}, "'0'", 2},
		{"i > ALL Q", nil, "'1'", 1},
		{"i > ANY Q", [][]value.Value{{seven}, {one}}, "'1'", 2},
	} {
		query := &listed{types: make([]value.Type, 1), rows: c.rows}
		if len(c.rows) > 0 {
			query.types = make([]value.Type, len(c.rows[0]))
		}
		f.compiler.Subquery = func(*sqlparser.Subquery, expr.SubqueryUse) (expr.Subquery, error) { return query, nil }
		got := show(f.eval(strings.ReplaceAll(c.sql, "Q", "(SELECT 1)"), false))
		if got != c.want || query.asked != c.asked {
			t.Errorf("%s over %v: got %s after %d rows, want %s after %d", c.sql, c.rows, got, query.asked, c.want, c.asked)
		}
	}
}

func TestLiteralsReadBack(t *testing.T) {
	f := newFixture(t, "mysql-8.0")
	cases := append(readTable(t, "testdata/stores.tsv"), []string{"TEXT", `CONCAT('\\''\n\0\Z%', CHAR(27 USING utf8mb4))`})
	for _, c := range cases {
		_, stored, err := f.store(c[0], c[1], false)
		if err != nil || strings.HasPrefix(c[0], "ENUM") && stored.String() == "" {
			continue
		}
		if _, again, err := f.store(c[0], stored.Literal(), false); again != stored || err != nil {
			t.Errorf("%s: %s reads back as %s", c[0], stored.Literal(), show(again, err))
		}
	}
}

func BenchmarkCondition(b *testing.B) {
	for name, sql := range map[string]string{
		"integers": "i - 2 >= @i",
		"mixed":    "i >= @i AND i + 1 IN (3, 8) AND d - 0.5 > 1 AND s = 'anna'",
	} {
		b.Run(name, func(b *testing.B) {
			f := newFixture(b, "mysql-8.0")
			e, err := f.compile(sql)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				if holds, _ := expr.Holds(e, &f.env); !holds {
					b.Fatal("the condition is false")
				}
			}
		})
	}
}

// Every function meets every pair of awkward arguments, and must end in a value or a proper error.
func TestAwkwardArguments(t *testing.T) {
	awkward := strings.Fields("NULL '' 'é%' 0xFF -1 ubig -9223372036854775808 -1e308 1e-300 '1e9999' '0000-00-00' '9999-12-31' tm e bt j @d")
	calls := []string{"A + interval B second", "A - interval B week", "A + interval B day_microsecond", "A / B", "A DIV B", "A LIKE B"}
	for name, count := range expr.ArgumentCounts() {
		for n := max(count[0], 1); n <= min(count[1], 4); n++ {
			calls = append(calls, name+"("+"A, B, B, A"[:3*n-2]+")")
		}
	}
	f := newFixture(t, "mariadb-10.11")
	for _, call := range calls {
		for _, a := range awkward {
			for _, b := range awkward {
				sql := strings.ReplaceAll(strings.ReplaceAll(call, "A", a), "B", b)
				if got := show(f.eval(sql, false)); strings.HasPrefix(got, "failed") {
					t.Fatalf("%s: %s", sql, got)
				}
				if !strings.Contains(call, "B") {
					break
				}
			}
		}
	}
}

// FuzzEval looks for panics, and checks what folding relies on: a value computed in a write holds in a read too.
func FuzzEval(f *testing.F) {
	for i, row := range readTable(f, "testdata/expressions.tsv") {
		if i%8 == 0 {
			f.Add(row[0])
		}
	}
	engines := []*fixture{newFixture(f, "mysql-8.0"), newFixture(f, "mariadb-10.11")}
	f.Fuzz(func(t *testing.T, sql string) {
		for _, engine := range engines {
			session := engine.env.Session
			strict, err := engine.eval(sql, true)
			engine.env.Session = session
			if lenient := show(engine.eval(sql, false)); err == nil && lenient != show(strict, nil) {
				t.Errorf("%s is %s in a write and %s in a read", sql, show(strict, nil), lenient)
			}
			engine.env.Session = session
		}
	})
}

func TestJSONAsANumber(t *testing.T) {
	for engine, falseIsTrue := range map[string]string{"mysql-5.7": "'0'", "mysql-8.0": "'1'"} {
		checkValues(t, engine, map[string]string{
			`JSON_EXTRACT('["5"]', '$[0]') + 1`:             "'6'",
			`JSON_EXTRACT('[true]', '$[0]') + 1`:            "'2'",
			`CAST(JSON_EXTRACT('[1.7]', '$[0]') AS SIGNED)`: "'2'",
			`JSON_EXTRACT('[false]', '$[0]') IS TRUE`:       falseIsTrue,
			`IF(JSON_EXTRACT('[false]', '$[0]'), 1, 0)`:     "'0'",
		})
	}
}

func TestFaultsFoundBeforeAnyRow(t *testing.T) {
	for sql, want := range map[string]string{
		"i = 0 AND da > ''":     "error 1292 or error 1525",
		"s REGEXP BINARY 'a'":   "error 3995",
		"da IN ('x', 'y')":      "",
		"da BETWEEN 'x' AND da": "",
	} {
		f, got := newFixture(t, "mysql-8.0"), ""
		f.compiler.Doomed = func(read, write error) { got = both(show(value.Null, write), show(value.Null, read)) }
		if _, err := f.compile(sql); err != nil || got != want {
			t.Errorf("%s: got %q and %v, want %q", sql, got, err, want)
		}
	}
}
