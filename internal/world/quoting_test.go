package world_test

import (
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

func TestANSIQuotes(t *testing.T) {
	const setup = `SET sql_mode = 'ANSI_QUOTES'; CREATE TABLE "t" ("c" INT, "a""b" INT); INSERT INTO "t" VALUES (7, 8);` + "\n"
	for timeline, want := range map[string]string{
		`A: SELECT "c" FROM t;`:                                                                      "c",
		`A: SET sql_mode = 'ANSI_QUOTES'; SELECT "c" FROM "t";`:                                      "7",
		`A: SET sql_mode = 'ANSI_QUOTES'; SELECT "a""b" FROM t;`:                                     "8",
		`A: SET sql_mode = 'ANSI_QUOTES'; SELECT /* ' */ CONCAT('"c\'"', "c") FROM t;`:               `"c'"7`,
		"A: SET sql_mode = 'ANSI_QUOTES';\nB: SELECT \"c\" FROM t;":                                  "c",
		`A: SET sql_mode = 'ANSI_QUOTES'; SET sql_mode = DEFAULT; SELECT "c" FROM t;`:                "c",
		`A: SET sql_mode = 'ANSI_QUOTES'; SET sql_mode = CONCAT(@@sql_mode, ''); SELECT "c" FROM t;`: "7",
		`A: SET @m = ''; SET sql_mode = 'ANSI_QUOTES'; SET sql_mode = @m; SELECT "c" FROM t;`:        "switching ANSI_QUOTES by a variable",
		`A: BEGIN; SET sql_mode = 'ANSI_QUOTES'; SELECT "c" FROM t;`:                                 "switching ANSI_QUOTES inside",
	} {
		s, err := scenario.Parse("f.sql", []byte(setup+timeline))
		if err != nil {
			t.Fatal(err)
		}
		run, err := explain.Scenario(t.Context(), s, false)
		if err != nil {
			if len(want) < 9 || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: %v, want %s", timeline, err, want)
			}
			continue
		}
		if got := *run.Steps[len(run.Steps)-1].Rows[0][0]; got != want {
			t.Errorf("%s gives %s, want %s", timeline, got, want)
		}
	}
}
