package explain_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
)

const threeRows = `CREATE TABLE t (id INT PRIMARY KEY, c INT, d INT, KEY c (c));
INSERT INTO t VALUES (5, 5, 5), (10, 10, 10), (15, 10, 15);
`

func manyRows(n int) string {
	rows := make([]string, n)
	for i := range rows {
		rows[i] = fmt.Sprintf("(%d, 0)", i+1)
	}
	return "CREATE TABLE t (id INT PRIMARY KEY, d INT);\nINSERT INTO t VALUES " + strings.Join(rows, ", ") + ";\n"
}

func TestLocksHaveIntervalsRulesAndSteps(t *testing.T) {
	for name, test := range map[string]struct {
		sql  string
		want []string
	}{
		"equal keys are told apart": {
			threeRows + "A: BEGIN; A: SELECT id FROM t WHERE c = 10 FOR SHARE; A: DELETE FROM t WHERE id = 1;",
			[]string{"(-∞, 5) equality-end 2", "(5, 10] next-key 1", "((10, 10), (10, 15)] next-key 1", "(10, +∞) next-key 1"},
		},
		"composite": {
			"CREATE TABLE t (a INT, b CHAR(1), PRIMARY KEY (a, b)); INSERT INTO t VALUES (1, 'x');\nA: BEGIN; A: DELETE FROM t WHERE a = 1 AND b = 'x';",
			[]string{"(1, 'x') unique-equality 1"},
		},
		"hidden key": {
			"CREATE TABLE t (a INT); INSERT INTO t VALUES (7);\nA: BEGIN; A: DELETE FROM t;",
			[]string{"(-∞, #1] next-key 1", "(#1, +∞) next-key 1"},
		},
		"an implicit lock stems from its write": {
			threeRows + "A: BEGIN; A: INSERT INTO t VALUES (1, 1, 1); A: SELECT 1; B: DELETE FROM t WHERE id = 1;",
			[]string{"1 implicit 1", "1 unique-equality 3"},
		},
	} {
		steps := play(t, strings.ReplaceAll(test.sql, "; ", ";\n"), false).Steps
		var got []string
		for _, l := range steps[len(steps)-1].Locks {
			if l.Index != "" {
				got = append(got, fmt.Sprint(l.Interval, " ", l.Rule, " ", l.Step))
			}
		}
		if diff := cmp.Diff(test.want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestStepsSayWhatCameBack(t *testing.T) {
	run := play(t, threeRows+`A: SELECT c, d INTO @c, @d FROM t WHERE id = 5;
A: SELECT c, d INTO @c, @d FROM t WHERE id = 99;
A: SELECT c, 'x' INTO @c, @d FROM t WHERE id = 5;
A: SELECT d AS amount FROM t WHERE id = 5;
A: INSERT INTO t VALUES (5, 0, 0);`, false)
	var got []string
	for _, s := range run.Steps {
		got = append(got, fmt.Sprint(s.Assigned, s.Columns, s.Message))
	}
	want := []string{"[@c = 5 @d = 5] []", "[] []", "[@c = 5 @d = 'x'] []", "[] [amount]", "[] []Duplicate entry '5' for key 't.PRIMARY'"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func lastScene(run *result.Run) *result.Scene { return run.Events[len(run.Events)-1].Scene }

func TestSnapshotShowsOldRowsAndOwnChanges(t *testing.T) {
	scene := lastScene(play(t, threeRows+`A: BEGIN;
A: SELECT * FROM t;
B: UPDATE t SET d = 0;
A: INSERT INTO t VALUES (7, 7, 7);
A: DELETE FROM t WHERE id = 15;`, true))
	if len(scene.Snapshots) != 1 {
		t.Fatalf("the snapshots are %+v", scene.Snapshots)
	}
	s := scene.Snapshots[0]
	got := []string{fmt.Sprint(s.Session, s.Step), printed(s.Tables["t"]), printed(scene.Committed["t"])}
	if diff := cmp.Diff([]string{"A1", "(5,5,5) (7,7,7) (10,10,10)", "(5,5,0) (10,10,0) (15,10,0)"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSceneElidesALongIndex(t *testing.T) {
	scene := lastScene(play(t, manyRows(100)+"B: UPDATE t SET d = 1 WHERE id = 20;\nA: BEGIN;\nA: DELETE FROM t WHERE id = 50;", true))
	var got []string
	for _, r := range scene.Indexes[0].Records {
		got = append(got, strings.TrimSpace(fmt.Sprintf("%d+%s %s", r.Omitted, r.Data, r.Writer)))
	}
	want := []string{"0+1", "17+19", "0+20", "0+21", "27+49", "0+50 A", "0+51", "48+100", "0+supremum pseudo-record"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestSceneOfADeadlockHasBothWaiters(t *testing.T) {
	run := play(t, threeRows+"A: BEGIN;\nA: SELECT * FROM t;\nB: ALTER TABLE t ADD e INT;\nA: DELETE FROM t;", true)
	var got []string
	for _, e := range run.Events {
		if e.Kind != result.Waits || e.Session != "A" {
			continue
		}
		for _, l := range e.Scene.Locks {
			if l.Waiting {
				got = append(got, l.Session+" "+l.Mode)
			}
		}
	}
	if diff := cmp.Diff([]string{"A metadata SHARED_WRITE", "B metadata EXCLUSIVE"}, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// A lost update over the whole of a table takes every lock and makes an edge for every row.
func BenchmarkFullTable(b *testing.B) {
	for _, rows := range []int{1_000, 10_000} {
		text := manyRows(rows) + "A: BEGIN;\nA: SELECT SUM(d) FROM t;\nB: UPDATE t SET d = 1;\nA: UPDATE t SET d = 2;\nA: COMMIT;"
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				play(b, text, false)
			}
		})
	}
}
