package scenario

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/internal/source"
)

func mustParse(t testing.TB, text string) *Scenario {
	t.Helper()
	s, err := Parse("f.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// brief writes a scenario on one line.
func brief(s *Scenario) string { return strings.Join(strings.Fields(s.String()), " ") }

var forms = []struct{ name, text, want string }{
	{"blocks", "DO 0;\n-- session A\nBEGIN;\nCOMMIT;\n-- Session b (the reader)\nDO 1;\n-- session a\nDO 2",
		"DO 0; A: BEGIN; A: COMMIT; b: DO 1; A: DO 2;"},
	{"copies", "-- session p x2\nDO 1; DO 2;\n-- session q\nDO 3;",
		"-- choose: p1 @session in (1) p1: DO 1; p1: DO 2; -- choose: p2 @session in (2) p2: DO 1; p2: DO 2; q: DO 3;"},
	{"labels", "A: DO 1; DO 2; B:DO 3;\n   DO 4;\nSession 2 : DO @a:=1", "A: DO 1; A: DO 2; B: DO 3; B: DO 4; 2: DO @a:=1;"},
	{"label in a block", "-- session A\nB: DO 1;\nDO 2;", "B: DO 1; A: DO 2;"},
	{"quoted label", `"the payer": DO 1;`, `"the payer": DO 1;`},
	{"no semicolons", "A: BEGIN\nB: DO\n 1\n-- session C\nDO 2\n-- finally: SELECT 1", "-- finally: SELECT 1 A: BEGIN; B: DO 1; C: DO 2;"},
	{"tags", "DO 0;\nDO 1; begin; -- T1\nDO\n2; -- T2, BLOCKS; isn't: \"done\n-- T1. index: x\nDO 3;\ncommit -- t2",
		"DO 0; T1: DO 1; T1: begin; T2: DO 2; T1: DO 3; T2: commit;"},
	{"a label outranks a tag", "A: DO 1; DO 2; -- T1 waits", "A: DO 1; A: DO 2;"},
	{"prose about T1", "-- T1 reads first.\nCREATE TABLE t (\n a INT -- T2 writes it\n);\nDO 1; -- T1",
		`-- \T1 reads first. CREATE TABLE t ( a INT ); T1: DO 1;`},
	{"marks in strings", "A: DO ';', \"-- x\", `#`, 'it''s', '\\';', 1--1;", "A: DO ';', \"-- x\", `#`, 'it''s', '\\';', 1--1;"},
	{"line break in a string", "A: DO 'a\nB: b\\\nc';", `A: DO 'a\nB: b\nc';`},
	{"comments inside", "A: DO /* ; ' */ 1, # ;\n 2 -- '\n;", "A: DO 1, 2;"},
	{"hints and versions", "A: SELECT /*+ BKA(t) */ 1 /*!50000 , '*/' */;", "A: SELECT /*+ BKA(t) */ 1 /*!50000 , '*/' */;"},
	{"commented out", "DO 0;\n/*\n-- session A\nDO 1;\n*/", "DO 0;"},
	{"IF on one line", "A: IF @a THEN DO 1; ELSE DO 2; END IF; DO 3", "A: IF @a THEN A: DO 1; A: ELSE A: DO 2; A: END IF; A: DO 3;"},
	{"ELSEIF", "-- session A\nif(@a) then\n DO 1;\nelseif @b then\n IF 1 THEN DO 2; END IF;\nelse\n DO 3;\nend if",
		"A: IF (@a) THEN A: DO 1; A: ELSE A: IF @b THEN A: IF 1 THEN A: DO 2; A: END IF; A: ELSE A: DO 3; A: END IF; A: END IF;"},
	{"IF among other sessions", "A: IF 1 THEN\nB: IF 2 THEN\nA: END IF;\nB: END IF;", "A: IF 1 THEN B: IF 2 THEN A: END IF; B: END IF;"},
	{"IF() and CASE", "A: IF IF(@then, 1, 0) = CASE WHEN @end THEN 1 END THEN SELECT IF(1, 2, 3); END IF;",
		"A: IF IF(@then, 1, 0) = CASE WHEN @end THEN 1 END THEN A: SELECT IF(1, 2, 3); A: END IF;"},
	{"settings", "-- ENGINE: MySQL-5.7\n# isolation: Read Committed -- why not\n/* grain: statement */\n--purge: never\n-- check: serializable,error-free\n" +
		"-- without: visited\n-- without: next-key\n-- set: log_bin = ON\n-- on-error: retry 2\n-- lock-timeouts: on\n-- plans: all",
		"-- engine: mysql-5.7 -- isolation: rc -- check: serializable, error-free -- grain: statement -- purge: never " +
			"-- without: visited, next-key -- set: log_bin=ON -- on-error: retry 2 -- lock-timeouts: on -- plans: all"},
	{"queries", "-- invariant: SELECT ';'; -- why\n-- finally: SELECT @A.x\n--   FROM t\n-- and so on\nDO 0;",
		"-- and so on DO 0; -- invariant: SELECT ';' -- finally: SELECT @A.x FROM t"},
	{"expect", "-- expect: serializable violated at read committed on mysql-5.7, deadlock-free holds",
		"-- expect: serializable violated at rc on mysql-5.7 -- expect: deadlock-free holds"},
	{"choose", "-- choose: @ID in (1, 'a,)', f(2, 3))\nB: DO 1;\n-- session A\n-- choose: @x IN(2)\nDO 2;",
		"-- choose: B @id in (1, 'a,)', f(2, 3)) B: DO 1; -- choose: A @x in (2) A: DO 2;"},
	{"indexes of a join", "-- index: o.a+b, c.none\nA: DO 1;", "-- index: o.a+b, c.none A: DO 1;"},
	{"index", "-- index: `k 1`\nA: DO 1;\nA: DO 2;\n-- index: NONE\nA: DO 3;", `-- index: "k 1" A: DO 1; A: DO 2; -- index: none A: DO 3;`},
	{"steering", "-- pause: a after 2\nA: DO 1;\n-- purge-now: t.c (10, 'a)')\n-- resume: A for 1\n-- resume: A\n-- purge-now: all\n-- times-out: A",
		"-- pause: A after 2 A: DO 1; -- purge-now: t.c (10, 'a)') -- resume: A for 1 -- resume: A -- purge-now: all -- times-out: A"},
	{"trigger without DELIMITER", "CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW BEGIN IF 1 THEN DO 1; END IF; END; A: DO 2;",
		"CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW BEGIN IF 1 THEN DO 1; END IF; END; A: DO 2;"},
	{"DELIMITER", "delimiter $$\nDO 1; DO a$$ DO 3;$$\nDELIMITER ;\nA: DO 2;", "DELIMITER $$ DO 1; DO a $$ DELIMITER ; DO 3; A: DO 2;"},
	{"JSON arrow", "A: SELECT j\n ->'$.a', j\n ->> '$.b';", "A: SELECT j ->'$.a', j ->> '$.b';"},
	{"named prompts", "T1> BEGIN;\nQuery OK, 0 rows affected\nT2> DO 1 \\c\nT2> DO 2;", "T1: BEGIN; T2: DO 2;"},
}

func TestForms(t *testing.T) {
	for _, form := range forms {
		t.Run(form.name, func(t *testing.T) {
			s := mustParse(t, form.text)
			if got := brief(s); got != form.want {
				t.Errorf("got  %s\nwant %s", got, form.want)
			}
			if len(s.Warnings) > 0 {
				t.Errorf("warnings: %v", s.Warnings)
			}
		})
	}
}

func TestBadInput(t *testing.T) {
	var crowd strings.Builder
	for i := range maxSessions + 1 {
		fmt.Fprintf(&crowd, "S%d: DO 1;\n", i)
	}
	for _, c := range []struct{ text, place, cause string }{
		{"A: DO 'é;\nB: DO 1;", "1:7", "no closing '"},
		{"DO 1; /* x", "1:7", "no closing */"},
		{"/*!50000 DO 1;", "1:1", "no closing */"},
		{"A: DO ‘a’;", "1:7", "typographic character ‘"},
		{"A: DO 1；", "1:8", "type ; instead"},
		{"\nDO 'caf\xe9';", "2:8", "code page"},
		{"DO\xa01;", "1:3", "code page"},
		{"\x00\x00\x00\x01", "1:1", "not a text file"},
		{"\xff\xfeA\x00B", "1:1", "UTF-16"},
		{"\x1b[1mDO 1;", "1:1", "escape code"},
		{"\x1f\x8b\x08", "1:1", "compressed"},
		{"IF 1 THEN DO 1; END IF;", "1:4", "not in the set-up"},
		{"A: IF 1 DO 1;", "1:4", "no THEN"},
		{"A: IF THEN", "1:4", "no condition"},
		{"A: IF 1 THEN DO 1;", "1:7", "no END IF"},
		{"A: IF 1 THEN\nB: END IF;", "2:4", "no IF of session B"},
		{"A: IF 1 THEN ELSE ELSE END IF;", "1:19", "already has its ELSE"},
		{"-- engine: mysql-5.6", "1:12", "did you mean mysql-5.7"},
		{"-- isolation: snapshot", "1:15", "unknown isolation level"},
		{"-- isolation: rc\n-- isolation: rr", "2:15", "contradicts"},
		{"-- check: serialisable", "1:11", "did you mean serializable"},
		{"-- check:", "1:10", "unknown property"},
		{"-- set: autocommit=0", "1:9", "unknown setting"},
		{"-- on-error: retry", "1:14", "takes a count"},
		{"-- invariant:", "1:14", "missing"},
		{"-- invariant: SELECT 1; SELECT 2", "1:24", "only one statement"},
		{"-- expect: serializable", "1:12", "`holds` or `violated`"},
		{"-- choose: @a in (1)\nDO 1;", "1:12", "within a session"},
		{"-- session A\n-- choose: @a in (1,)", "2:21", "value is missing"},
		{"-- session A\n-- choose: @a = 1", "2:12", "as in"},
		{"-- index: a, b\nA: DO 1;", "1:11", "one index"},
		{"A: DO 1;\n-- resume: B", "2:12", "no session B"},
		{"-- session A x2\nDO 1;\nA1: DO 1;", "3:5", "both a session and a copy"},
		{"-- session A x0", "1:1", "limit of 64"},
		{"-- session A x40\nDO 1;\n-- session B x40\nDO 1;", "3:1", "limit of 64"},
		{crowd.String(), "65:6", "limit of 64"},
		{strings.Repeat("A: DO 1;\n", maxStatements+1), "1001:4", "limit of 1,000"},
		{strings.Repeat("A: IF 1 THEN\n", maxNesting+1), "201:7", "limit of 200"},
		{"DO " + strings.Repeat("(", maxNesting+1), "1:204", "limit of 200"},
		{strings.Repeat(" ", MaxFileSize+1), "1:1", "16 MiB"},
	} {
		_, err := Parse("f.sql", []byte(c.text))
		placed, ok := errors.AsType[*source.Error](err)
		if !ok || placed.Pos.String() != "f.sql:"+c.place || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%.60q: got %v, want %q at %s", c.text, err, c.cause, c.place)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"-- invarient: SELECT 1":                "-- invariant:",
		"-- invariant SELECT 1":                 "-- invariant:",
		"-- isolation = rc":                     "-- isolation:",
		"-- props: all":                         "-- check:",
		"-- sesion A":                           "-- session NAME",
		"-- session A\n-- session B\nDO 1;":     "session A has no statements",
		"-- index: k\nCREATE INDEX k ON t (a);": "no effect",
		"A: DO 1; -- index: k\nA: DO 2;":        "next statement",
		"A: DO 1;\nDO 2; -- either":             "goes to A",
		"DO 1\n-- invariant: SELECT 1\nDO 2;":   "semicolon missing",
		"-- expect: B blocks":                   "plain comment",
		"-- See: the manual\n-- Note: a\n-- Expected: a wait\n-- Session A then waits for B\n-- check the balance": "",
		"CREATE TABLE t (\n a INT, -- check: positive\n -- index: none yet\n b INT);":                              "",
	} {
		warnings := mustParse(t, text).Warnings
		if want == "" && len(warnings) > 0 || want != "" && (len(warnings) != 1 || !strings.Contains(warnings[0].Error(), want)) {
			t.Errorf("%q: got %v, want %q", text, warnings, want)
		}
	}
}

func TestPlacesSurviveCommentsAndPrompts(t *testing.T) {
	s := mustParse(t, "-- session A\n-- invariant: SELECT\u00a0here\n--   FROM there\nmysql> SELECT /* é */ 'ü', here\n    -> FROM there;")
	var got []string
	for _, text := range []source.Text{s.Invariants[0], s.Timeline[0].Text} {
		for _, word := range []string{"here", "there"} {
			got = append(got, text.At(strings.Index(text.SQL, word)).String())
		}
	}
	if diff := cmp.Diff([]string{"f.sql:2:22", "f.sql:3:11", "f.sql:4:28", "f.sql:5:13"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestFlagsOutrankDirectives(t *testing.T) {
	file := mustParse(t, "-- engine: mysql-5.7\n-- isolation: rc\n-- check: all\n-- plans: all\n-- lock-timeouts: on\n-- without: visited\n-- set: log_bin=1, innodb_autoinc_lock_mode=0")
	var flags Settings
	for name, value := range map[string]string{
		"isolation": "RR", "check": "error-free", "without": "none", "set": "log_bin=0", "plans": "chosen", "lock-timeouts": "false",
	} {
		if err := flags.Apply(name, value); err != nil {
			t.Fatal(err)
		}
	}
	want := []string{"engine: mysql-5.7", "isolation: rr", "check: error-free", "set: innodb_autoinc_lock_mode=0", "set: log_bin=0"}
	if diff := cmp.Diff(want, flags.Over(file.Settings).directives()); diff != "" {
		t.Error(diff)
	}
	if len(file.Settings.Properties) != len(propertyNames[:7]) || file.Settings.Set[0].Value != "1" {
		t.Errorf("the file's own settings are now %+v", file.Settings)
	}
}

func TestPrependSchema(t *testing.T) {
	s := mustParse(t, "DO 2;\nA: DO 3;")
	if err := s.PrependSchema("schema.sql", []byte("-- Session table\n-- check: by hand\nDO 1; -- T1\n-- invariant: SELECT 1")); err != nil {
		t.Fatal(err)
	}
	if got, want := brief(s), "DO 1; DO 2; -- invariant: SELECT 1 A: DO 3;"; got != want || s.Setup[0].Pos.File != "schema.sql" {
		t.Errorf("got %s from %s, want %s", got, s.Setup[0].Pos, want)
	}
	if err := s.PrependSchema("schema.sql", []byte("B: DO 1;")); err == nil {
		t.Error("a schema file may have a session")
	}
}

// BenchmarkParse shows that the rate doesn't fall with a file's size, whatever its shape.
func BenchmarkParse(b *testing.B) {
	for name, piece := range map[string]string{
		"rows": "(1, 'name'),", "statements": "DO 1;", "comments": "-- T1 says: x\n", "inline": "/* c */ ", "lines": "word\n", "output": "| a\n",
	} {
		for _, size := range []int{1 << 20, MaxFileSize} {
			data := []byte(strings.Repeat(piece, size/len(piece)))
			b.Run(fmt.Sprint(name, "/", size>>20, "MiB"), func(b *testing.B) {
				b.SetBytes(int64(len(data)))
				for b.Loop() {
					if _, err := Parse("f.sql", data); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func TestLooksAtTheServerAreLeftOut(t *testing.T) {
	s, err := Parse("f.sql", []byte(`A: SELECT * FROM t FOR UPDATE;
B: SHOW ENGINE INNODB STATUS\G
B: select lock_mode, lock_data from performance_schema.data_locks;
A: EXPLAIN SELECT * FROM t;
A: SHOW WARNINGS;
A: SELECT id INTO @id FROM information_schema.processlist;`))
	if err != nil {
		t.Fatal(err)
	}
	if len(s.Timeline) != 3 || len(s.Sessions) != 1 || len(s.Warnings) != 3 {
		t.Errorf("got %d statements in sessions %v, and the warnings %v", len(s.Timeline), s.Sessions, s.Warnings)
	}
}
