package live

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/internal/live/livetest"
)

const pausedDeadlock = table + `B: BEGIN;
-- pause: A after 3
A: UPDATE t SET v = 1 WHERE c = 5;
B: SELECT 1; DELETE FROM t WHERE id = 5;
-- resume: A
B: COMMIT;`

func TestLineUpsHoldThePausedStatementBack(t *testing.T) {
	got, want := lineUps(mustParse(t, pausedDeadlock).Timeline), []lineUp{nil, {"B"}, {"B", "B"}}
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestRace(t *testing.T) {
	const lostUpdate = table + `A: BEGIN; SELECT v INTO @v FROM t WHERE id = 5;
		B: UPDATE t SET v = v + 1 WHERE id = 5;
		A: IF @v = 0 THEN UPDATE t SET v = 10 WHERE id = 5; ELSE UPDATE t SET v = 11 WHERE id = 5; END IF; COMMIT;`
	dsn := livetest.MySQL84.DSN(t)
	for text, property := range map[string]string{pausedDeadlock: "deadlock-free", lostUpdate: "serializable"} {
		failures, rounds := 0, 0
		for try := 0; try < 60 && (failures == 0 || failures == rounds); try++ {
			r, err := Replay(t.Context(), mustParse(t, text), Options{DSN: dsn, Race: 300 * time.Millisecond})
			must(t, err)
			if r.Race.Property != property {
				t.Fatalf("it raced for %s, not %s", r.Race.Property, property)
			}
			failures, rounds = failures+r.Race.Free.Failures+r.Race.Queued.Failures, rounds+r.Race.Free.Rounds+r.Race.Queued.Rounds
		}
		if failures == 0 || failures == rounds {
			t.Errorf("%s failed in %d of %d rounds", property, failures, rounds)
		}
	}
	_, err := Replay(t.Context(), mustParse(t, table+"A: DELETE FROM t;"), Options{DSN: dsn, Race: time.Second})
	if !errors.Is(err, errNothingToRace) {
		t.Errorf("without a failure: %v", err)
	}
}
