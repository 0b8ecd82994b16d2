package search

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// tangle has sessions whose every order leaves another value, so that it is large enough for all workers to start.
func tangle(sessions, statements int, more string) string {
	text := "CREATE TABLE t (id INT PRIMARY KEY, v INT);\nINSERT INTO t VALUES (1, 0), (2, 0);\n" + more
	for s := range sessions {
		text += strings.Repeat(fmt.Sprintf("S%d: UPDATE t SET v = v * %d + %d WHERE id = 1;\n", s, sessions+1, s+1), statements)
	}
	return text
}

func newTask(t *testing.T, text string, workers int) Task {
	t.Helper()
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	m, err := world.Compile(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return Task{Model: m, Options: m.Options(monitor.Invariant, true), Workers: workers}
}

func exhaust(ctx context.Context, t *testing.T, task Task) *Found {
	t.Helper()
	found, err := Exhaustive(ctx, task)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestWorkersEndOnlyWhenEveryStateIsSeen(t *testing.T) {
	for _, workers := range []int{1, 2, 3, 16} {
		task := newTask(t, tangle(3, 3, ""), workers)
		task.Options.Outcomes = true
		if found := exhaust(t.Context(), t, task); found.Stopped != "" || len(found.Outcomes) != 1680 { // 9! / 3!³
			t.Errorf("%d workers find %d outcomes, and stop for %q", workers, len(found.Outcomes), found.Stopped)
		}
	}
}

func TestWorkersEndAtALimit(t *testing.T) {
	task := newTask(t, tangle(4, 3, ""), 8)
	task.MaxStates = 3000
	if found := exhaust(t.Context(), t, task); found.Stopped != MaxStates || found.States != task.MaxStates {
		t.Errorf("%d states, and stopped for %q", found.States, found.Stopped)
	}
}

func TestWorkersEndOnAnInterrupt(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	task := newTask(t, tangle(4, 3, ""), 8)
	task.Progress = func(states int64) {
		if states > 2000 {
			interrupt()
		}
	}
	if found := exhaust(ctx, t, task); found.Stopped != Interrupt {
		t.Errorf("stopped for %q", found.Stopped)
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	task := newTask(t, tangle(4, 3, ""), 8)
	task.Progress = func(states int64) {
		if states > 2000 {
			panic("out of cheese")
		}
	}
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "out of cheese") {
			t.Errorf("the panic is %s", cause)
		}
	}()
	exhaust(t.Context(), t, task)
}

// The late session writes row 2 after only one of the tangle's orders, which the search reaches near its end.
const lateConflict = `-- finally: SELECT v <> 11 FROM t WHERE id = 2
early: SELECT v INTO @v FROM t WHERE id = 2 FOR SHARE; UPDATE t SET v = @v + 1 WHERE id = 2;
late: SELECT v INTO @v FROM t WHERE id = 1; IF @v = 4005 THEN UPDATE t SET v = 10 WHERE id = 2; END IF;
`

func TestALateSurpriseLosesNoOutcome(t *testing.T) {
	text := tangle(3, 2, lateConflict)
	unpruned := newTask(t, text, 1)
	unpruned.Options.Outcomes, unpruned.Options.Prune, unpruned.Options.Properties = true, false, 0
	want := exhaust(t.Context(), t, unpruned).Outcomes
	for _, workers := range []int{1, 4} {
		task := newTask(t, text, workers)
		if exhaust(t.Context(), t, task).Violated == 0 {
			t.Errorf("%d workers miss the violation", workers)
		}
		task.Options.Outcomes, task.Options.Properties = true, 0
		got := exhaust(t.Context(), t, task).Outcomes
		if !maps.EqualFunc(got, want, func(_, _ Outcome) bool { return true }) {
			t.Errorf("%d workers find %d outcomes, want %d", workers, len(got), len(want))
		}
	}
}

func TestTheEstimateFollowsTheSearch(t *testing.T) {
	const states = 110_251 // the prefixes of all orders of three sessions of four statements
	task := newTask(t, tangle(3, 4, ""), 1)
	var reached int64
	var misses []float64
	task.Progress = func(states int64) { reached = states }
	task.Estimate = func(done float64) {
		if done > 0 {
			misses = append(misses, max(done-float64(reached)/states, float64(reached)/states-done))
		}
	}
	task.MaxStates = 45_000
	exhaust(t.Context(), t, task)
	if len(misses) == 0 || slices.Max(misses) > 0.2 {
		t.Errorf("the estimates are off by %v", misses)
	}
}
