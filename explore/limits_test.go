package explore_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
)

// repeated formats a line with each number from 1 to n.
func repeated(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i+1)
	}
	return text.String()
}

func parseText(t *testing.T, text string) *explore.Scenario {
	t.Helper()
	s, err := explore.Parse("test.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var hundredRows = "CREATE TABLE t (id INT PRIMARY KEY, n INT);\nINSERT INTO t VALUES (0, 0)" + repeated(99, ", (%d, 0)") + ";\n"

const (
	sixWayJoin = " FROM t a, t b, t c, t d, t e, t f"
	lostUpdate = "-- session A x2\nBEGIN; SELECT n INTO @n FROM t WHERE id = 0; UPDATE t SET n = @n + 1 WHERE id = 0; COMMIT;\n"
)

// Each of these would run for days, so a limit that doesn't hold is a test that doesn't end.
func TestLimitsEndEveryPhase(t *testing.T) {
	// One transaction reads all that the others write, so they can't be judged apart.
	tangled := hundredRows + "-- session R\nSELECT COUNT(*) FROM t;\n" + repeated(40, "-- session S%d\nUPDATE t SET n = 1 WHERE id = %[1]d;\n") + lostUpdate
	for phase, text := range map[string]string{
		"set-up":       hundredRows + "SELECT COUNT(*) INTO @n" + sixWayJoin + ";\nA: COMMIT;",
		"statement":    hundredRows + "A: SELECT COUNT(*)" + sixWayJoin + ";",
		"buffered":     hundredRows + "A: WITH d AS (SELECT DISTINCT id FROM t) SELECT COUNT(*) FROM d a, d b, d c, d e, d f, d g;",
		"invariant":    hundredRows + "-- invariant: SELECT COUNT(*) > 0" + sixWayJoin + "\nA: COMMIT;",
		"serial order": "-- check: serializable, strict-serializable\n" + tangled,
	} {
		t.Run(phase, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
			defer cancel()
			c, err := explore.Check(ctx, parseText(t, text), explore.Options{RandomRuns: 1000})
			if err != nil {
				t.Fatal(err)
			}
			if c.Verdict != result.Incomplete || c.Stopped.Reason != "timeout" {
				t.Errorf("%s, stopped by %+v", c.Verdict, c.Stopped)
			}
		})
	}
}

func TestMemoryLimitEndsOneStatement(t *testing.T) {
	s := parseText(t, hundredRows+"A: SELECT *"+sixWayJoin+";")
	o := explore.Options{MaxMemory: 24 << 20}
	c, err := explore.Check(t.Context(), s, o)
	if err != nil || c.Stopped.Reason != "max-memory" {
		t.Errorf("check: %+v, %v", c, err)
	}
	if _, err := explore.Run(s, o); err == nil || !strings.Contains(err.Error(), "memory") {
		t.Errorf("run: %v", err)
	}
}

func TestViolationOutlivesItsExplanation(t *testing.T) {
	s := parseText(t, hundredRows+"-- check: error-free\nA: INSERT INTO t VALUES (0, 0);\nA: SELECT COUNT(*)"+sixWayJoin+";")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	time.AfterFunc(500*time.Millisecond, cancel)
	c, err := explore.Check(ctx, s, explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if p := c.Properties[0]; p.Verdict != result.Violated || !strings.Contains(p.Finding.Summary, "interrupted") {
		t.Errorf("%s: %+v", p.Verdict, p.Finding)
	}
}

func TestBystandersDoNotMultiplySerialOrders(t *testing.T) {
	const race = `A: BEGIN; SELECT n INTO @n FROM t WHERE id = 0;
B: UPDATE t SET n = 5 WHERE id = 0;
A: UPDATE t SET n = @n + 1 WHERE id = 0; COMMIT;
`
	for _, bystander := range []string{"S%d: UPDATE t SET n = 1 WHERE id = %[1]d;\n", "S%d: UPDATE t SET n = n + 1 WHERE id = 1;\n"} {
		run, err := explore.Run(parseText(t, "-- check: serializable, strict-serializable\n"+hundredRows+repeated(40, bystander)+race), explore.Options{})
		if err != nil || len(run.Violations) != 2 {
			t.Errorf("%v, %v", run, err)
		}
	}
}

func TestChoiceAmongManyValues(t *testing.T) {
	s := parseText(t, "CREATE TABLE t (id INT);\n-- check: invariant\n-- finally: @A.v < 32769\n-- choose: A @v in (0"+repeated(32769, ", %d")+")\nA: COMMIT;")
	c, err := explore.Check(t.Context(), s, explore.Options{})
	if err != nil || !strings.Contains(c.Properties[0].Counterexample, "(32769)") {
		t.Errorf("%+v, %v", c, err)
	}
}
