package shrink_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nextkey-go/nextkey/explore/internal/shrink"
	"github.com/nextkey-go/nextkey/internal/collector"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

var update = flag.Bool("update", false, "rewrite the expected minima")

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil { // the command line, parsed later, outranks this
		panic(err)
	}
	collector.Tune()
	os.Exit(m.Run())
}

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func compile(t fataler, text string) *world.Model {
	t.Helper()
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	m, err := world.Compile(context.Background(), s)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return m
}

// mustFail plays a file from its text, as `explore run` does.
func mustFail(t fataler, text string) {
	t.Helper()
	m := compile(t, text)
	run, err := explain.Scenario(context.Background(), m.Scenario, false)
	if err != nil || !slices.Contains(run.Violations, m.Properties.Name()) {
		t.Fatalf("this does not fail (%v):\n%s", err, text)
	}
}

// TestMinima reads pairs of files: a trace, and what it shrinks to.
func TestMinima(t *testing.T) {
	const path = "testdata/minima.txtar"
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for pair := range slices.Chunk(archive.Files, 2) {
		t.Run(pair[0].Name, func(t *testing.T) {
			mustFail(t, string(pair[0].Data))
			trace := compile(t, string(pair[0].Data))
			trace.Scenario.Comment = ""
			small := shrink.Trace(context.Background(), trace, trace.Properties).Scenario
			mustFail(t, small.String())
			for _, e := range small.Timeline {
				if !slices.ContainsFunc(trace.Scenario.Timeline, func(o scenario.Entry) bool { return o.Text == e.Text }) {
					t.Errorf("%s has lost its place", e)
				}
			}
			if *update {
				pair[1].Data = []byte(small.String() + "\n")
			} else if diff := cmp.Diff(strings.TrimSpace(string(pair[1].Data)), strings.TrimSpace(small.String())); diff != "" {
				t.Errorf("-want +got:\n%s", diff)
			}
		})
	}
	if *update {
		if err := os.WriteFile(path, txtar.Format(archive), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

func accounts(n int) string {
	rows := make([]string, n)
	for i := range rows {
		rows[i] = fmt.Sprintf("(%d, 10)", i+1)
	}
	return "CREATE TABLE a (id INT PRIMARY KEY, n INT);\nINSERT INTO a VALUES " + strings.Join(rows, ", ") + ";\n"
}

func oppositeOrder(rows int) string {
	return fmt.Sprintf(`-- check: deadlock-free
%sA: BEGIN; A: UPDATE a SET n = 1 WHERE id = 7; B: BEGIN; B: UPDATE a SET n = 2 WHERE id = %d;
A: UPDATE a SET n = 1 WHERE id = %[2]d; B: UPDATE a SET n = 2 WHERE id = 7; A: COMMIT; B: COMMIT;`, accounts(rows), rows*2/3)
}

func TestManyRowsGo(t *testing.T) {
	trace := compile(t, oppositeOrder(10_000))
	small := shrink.Trace(context.Background(), trace, trace.Properties).Scenario
	if got, want := small.Setup[1].SQL, "INSERT INTO a VALUES (7, 10), (6666, 10)"; got != want {
		t.Errorf("got %.100s, want %s", got, want)
	}
}

func TestAPauseFollowsItsRow(t *testing.T) {
	trace := compile(t, "-- check: deadlock-free\n"+accounts(1000)+`-- pause: A after 500
A: SELECT * FROM a FOR UPDATE;
B: SELECT * FROM a ORDER BY id DESC FOR UPDATE;
-- resume: A`)
	small := shrink.Trace(context.Background(), trace, trace.Properties).Scenario
	mustFail(t, small.String())
	if strings.Count(small.Setup[1].SQL, "(") != 2 {
		t.Errorf("more than two rows are left:\n%.1000s", small)
	}
}

// No row can go here, and to try each would load 100 million. The test ends only because the work is bounded.
func TestRowsThatAllMatterStay(t *testing.T) {
	trace := compile(t, "-- check: invariant\n"+accounts(10_000)+`-- invariant: SELECT SUM(n) = 100000 FROM a
A: UPDATE a SET n = 0 WHERE id = 1;
B: SELECT * FROM a WHERE id = 2;`)
	small := shrink.Trace(context.Background(), trace, trace.Properties).Scenario
	if small.Setup[1] != trace.Scenario.Setup[1] || len(small.Timeline) != 1 {
		t.Errorf("%d entries and %d bytes of rows are left", len(small.Timeline), len(small.Setup[1].SQL))
	}
}

func TestAnEndedContextLeavesALittleWork(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	for rows, wantMinimum := range map[int]bool{20: true, 20_000: false} {
		trace := compile(t, oppositeOrder(rows))
		small := shrink.Trace(ctx, trace, trace.Properties).Scenario
		mustFail(t, small.String())
		if (strings.Count(small.Setup[1].SQL, "(") == 2) != wantMinimum {
			t.Errorf("of %d rows, these are left: %.100s", rows, small.Setup[1].SQL)
		}
	}
}

func TestACrowdGoesEvenAfterTheContextHasEnded(t *testing.T) {
	text := "-- check: invariant\n" + accounts(2) + "-- invariant: SELECT SUM(n) = 20 FROM a\n"
	const (
		read  = "S%d: BEGIN; S%[1]d: SELECT n INTO @n FROM a WHERE id = 1;\n"
		write = "S%d: UPDATE a SET n = @n - 1 WHERE id = 1; S%[1]d: UPDATE a SET n = n + 1 WHERE id = 2; S%[1]d: COMMIT;\n"
	)
	for i := 1; i < 30; i++ {
		if i == 20 {
			text += fmt.Sprintf(read, 0)
		}
		text += fmt.Sprintf(read, i) + fmt.Sprintf(write, i)
		if i == 20 {
			text += fmt.Sprintf(write, 0)
		}
	}
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	trace := compile(t, text)
	if got := shrink.Trace(ctx, trace, trace.Properties).Scenario.Sessions; !slices.Equal(got, []string{"S0", "S20"}) {
		t.Errorf("these sessions are left: %s", got)
	}
}

func BenchmarkTrace(b *testing.B) {
	for _, rows := range []int{20, 1000, 10_000} {
		b.Run(fmt.Sprint(rows, "-rows"), func(b *testing.B) {
			trace := compile(b, oppositeOrder(rows))
			for b.Loop() {
				shrink.Trace(b.Context(), trace, trace.Properties)
			}
		})
	}
}
