package compare

import (
	"testing"

	"github.com/nextkey-go/nextkey/explore/result"
)

// variant has one anomaly for each of deadlock-free, serializable and invariant: "" holds, "?" is incomplete.
func variant(level string, anomalies ...string) result.Variant {
	c := &result.Check{Subject: result.Subject{Isolation: level}, Verdict: result.Holds}
	for i, name := range []string{"deadlock-free", "serializable", "invariant"} {
		p := result.Property{Name: name, Verdict: result.Holds}
		switch anomalies[i] {
		case "":
		case "?":
			p.Verdict, c.Verdict, c.Stopped = result.Incomplete, result.Incomplete, &result.Stop{}
		default:
			p.Verdict, p.Anomaly, c.Verdict = result.Violated, anomalies[i], result.Violated
		}
		c.Properties = append(c.Properties, p)
	}
	return result.Variant{Label: level, Check: c}
}

func TestConclusion(t *testing.T) {
	const rc, rr, serial = "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"
	unfinished := variant(rr, "", "", "")
	unfinished.Stopped = &result.Stop{}
	for _, test := range []struct {
		name        string
		variants    []result.Variant
		differences int
		want        string
	}{
		{"a trade", []result.Variant{variant(rc, "", "write skew", "broken"), variant(rr, "deadlock", "", "")}, 1,
			"Compared with REPEATABLE READ, READ COMMITTED removes the deadlock but allows a write skew and a broken invariant. " +
				"Switching alone does not make these transactions safe: change them, or use REPEATABLE READ " +
				"and retry on error 1213 (--on-error 'retry 1' checks that)."},
		{"a gain", []result.Variant{variant(rc, "", "", ""), variant(rr, "deadlock", "", "")}, 1,
			"Compared with REPEATABLE READ, READ COMMITTED removes the deadlock. " +
				"Use READ COMMITTED for these transactions, or change them before you use REPEATABLE READ."},
		{"the same fault", []result.Variant{variant(rc, "", "lost update", ""), variant(rr, "", "lost update", "")}, 0,
			"Both allow a lost update. Switching alone does not make these transactions safe: change them (explore check explains each violation)."},
		{"different faults of one property", []result.Variant{variant(rc, "", "read skew", ""), variant(rr, "", "write skew", "")}, 1,
			"Both allow a violation of serializable. Switching alone does not make these transactions safe: change them (explore check explains each violation)."},
		{"a wait that no retry cures", []result.Variant{variant(rc, "endless wait", "", ""), variant(rr, "endless wait", "", "")}, 0,
			"Both allow an endless wait. Switching alone does not make these transactions safe: change them (explore check explains each violation)."},
		{"three levels", []result.Variant{variant(rc, "", "", ""), variant(rr, "", "", ""), variant(serial, "deadlock", "", "")}, 1,
			"Compared with REPEATABLE READ, SERIALIZABLE allows a deadlock. " +
				"Use READ COMMITTED or REPEATABLE READ for these transactions, or change them before you use SERIALIZABLE."},
		{"no difference", []result.Variant{variant(rc, "", "", ""), variant(rr, "", "", "")}, 0,
			"Both keep every property checked and have the same outcomes: these transactions are safe on each."},
		{"other outcomes", []result.Variant{variant(rc, "", "", ""), variant(rr, "", "", "")}, 2,
			"Both keep every property checked, but their outcomes differ: make sure that your application accepts those before you switch."},
		{"outcomes cut short", []result.Variant{variant(rc, "", "", ""), unfinished}, 0,
			"Both keep every property checked, but the search stopped before all outcomes were compared."},
		{"incomplete is not a cure", []result.Variant{variant(rc, "?", "", ""), variant(rr, "deadlock", "", "")}, 0,
			"The search stopped before it could tell whether READ COMMITTED is safe: raise the limits, or make the scenario smaller."},
	} {
		c := &result.Comparison{Variants: test.variants, Differences: make([]result.Difference, test.differences)}
		if got := conclusion(c); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.name, got, test.want)
		}
	}
}
