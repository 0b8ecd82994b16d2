package exploretest_test

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/exploretest"
	"github.com/nextkey-go/nextkey/explore/exploretest/sqlgen"
	"github.com/nextkey-go/nextkey/explore/result"
)

const items = "CREATE TABLE item (id INT PRIMARY KEY, code INT, stock INT NOT NULL, UNIQUE KEY (code), KEY (stock));"

// The same transactions get the same verdicts as Go functions and as a file, and each schedule can be played again.
func TestFunctionsAgreeWithFiles(t *testing.T) {
	tables, err := sqlgen.Parse(items)
	if err != nil {
		t.Fatal(err)
	}
	programs := rapid.Custom(func(t *rapid.T) generated {
		return generated{
			"-- check: all\n-- isolation: " + rapid.SampledFrom([]string{"rr", "rc", "ru", "serializable"}).Draw(t, "level") + "\n" +
				items + tables.Rows(1, 3).Draw(t, "rows"),
			rapid.SliceOfN(tables.Transaction(3), 2, 2).Draw(t, "transactions"),
		}
	})
	violations := 0
	for seed := range 60 {
		violations += programs.Example(seed).compare(t)
	}
	if violations == 0 {
		t.Error("no program broke any property")
	}
}

type generated struct {
	schema       string
	transactions []sqlgen.Transaction
}

func (g generated) compare(t *testing.T) (violations int) {
	file, p := g.schema, exploretest.Program{Schema: g.schema, Sessions: exploretest.Sessions{}}
	p.Finally = func(context.Context, *sql.DB, map[string]error) error { return nil }
	for i, tx := range g.transactions {
		file += fmt.Sprintf("\n-- session S%d\nBEGIN;\n%s;\nCOMMIT;", i, strings.Join(tx, ";\n"))
		p.Sessions[fmt.Sprint("S", i)] = tx.Run
	}
	s, err := explore.Parse("generated.sql", []byte(file))
	if err != nil {
		t.Fatal(err)
	}
	want, err := explore.Check(t.Context(), s, explore.Options{Workers: 1})
	if err != nil {
		t.Fatalf("%v in:\n%s", err, file)
	}
	got, err := exploretest.Explore(t.Context(), p)
	if err != nil {
		t.Fatalf("%v in:\n%s", err, file)
	}
	for i, property := range got.Properties {
		if property.Verdict != want.Properties[i].Verdict {
			t.Errorf("%s: %s as functions, %s as this file:\n%s", property.Name, property.Verdict, want.Properties[i].Verdict, file)
		}
		if property.Verdict == result.Violated && !slices.Contains(play(t, property.Counterexample).Violations, property.Name) {
			t.Errorf("this does not break %s:\n%s", property.Name, property.Counterexample)
		}
	}
	if got.Verdict != result.Violated {
		return 0
	}
	for _, rest := range strings.Split(failure(t, p), "NEXTKEY_SCHEDULE=")[1:] {
		word, _, _ := strings.Cut(rest, " ")
		t.Setenv("NEXTKEY_SCHEDULE", word)
		again := &recorder{T: t}
		exploretest.Check(again, p)
		if !strings.Contains(again.failure, word) || again.log != "" {
			t.Errorf("%s is not played again for:\n%s\n%s", word, file, again.log+again.failure)
		}
		violations++
	}
	return violations
}
