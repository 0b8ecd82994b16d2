package check

import (
	"strings"
	"testing"
)

func TestAViolationSaysIfItNeedsAnotherPlan(t *testing.T) {
	const oppositeOrders = `A: BEGIN; UPDATE t SET d = 1 WHERE id = 15; UPDATE t SET d = 1 WHERE id = 0; COMMIT;
B: BEGIN; SELECT * FROM t WHERE c = 0 FOR UPDATE; UPDATE t SET d = 2 WHERE id = 15; COMMIT;`
	for sessions, want := range map[string]bool{plansRace: true, oppositeOrders: false} {
		report, err := Scenario(t.Context(), parse(t, "-- plans: all\n-- check: deadlock-free\n"+rows+sessions), Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := report.Properties[0]
		if namesPlan := strings.Contains(p.Counterexample, "-- index:"); p.NeedsOtherPlan != want || namesPlan != want {
			t.Errorf("NeedsOtherPlan is %t, want %t, for\n%s", p.NeedsOtherPlan, want, p.Counterexample)
		}
	}
}
