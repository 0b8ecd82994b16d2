package report

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/live"
)

func TestReplayShowsBothSides(t *testing.T) {
	insert := result.Step{Session: "B", SQL: "INSERT INTO t VALUES ('\x1b')", Line: 4, Done: new(0), Result: result.Result{Affected: new(int64(1))}}
	blocked := result.Step{Session: insert.Session, SQL: insert.SQL, Line: insert.Line}
	d := &result.Departure{Aspect: live.Answer, Of: "B", Predicted: []string{"1 affected"}, Observed: []string{"waits"}}
	got := Replay(&result.Replay{
		Subject: result.Subject{File: "f.sql", Engine: "mysql-5.7", Isolation: "REPEATABLE READ"},
		Server:  "5.7.29", Difference: d, Behaviour: d,
		Predicted: &result.Run{Sessions: []string{"A", "B"}, Steps: []result.Step{insert}},
		Observed:  result.Observation{Steps: []result.ObservedStep{{Step: blocked, Unlisted: []string{"A"}}}},
	}, Style{})
	want := `f.sql: the server departs from the prediction
mysql-5.7, REPEATABLE READ
Server version 5.7.29

step  statement                         predicted       observed
1 !   B: INSERT INTO t VALUES ('\x1b')  1 row affected  waits to the end

First difference
  B's step 1, on line 4:
    predicted  1 affected
    observed   waits

Compared: waits, results and the 1 of 2 lock lists that the server printed in
full.
`
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestReplayShowsHintsAndTheRace(t *testing.T) {
	r := &result.Replay{
		Subject: result.Subject{File: "f.sql"}, Agrees: true, Predicted: &result.Run{},
		Hints: []result.Hint{{Line: 4, SQL: "DELETE /*+ INDEX(t k) */ FROM t WHERE k = '\x1b'"}},
	}
	for want, race := range map[string]*result.Race{
		"f.sql: with hints, the server did as predicted":                nil,
		"line 4\n    DELETE /*+ INDEX(t k) */ FROM t WHERE k = '\\x1b'": nil,
		"f.sql: the predicted failure did not come in 9 rounds":         {Free: result.Rounds{Rounds: 9}},
		"f.sql: the server failed as predicted in 4 of 17 rounds":       {Free: result.Rounds{Rounds: 9, Failures: 1}, Queued: result.Rounds{Rounds: 8, Failures: 3}},
	} {
		r.Race = race
		if got := Replay(r, Style{}); !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}
