package props_test

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/exploretest"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/props"
)

const accounts = `CREATE TABLE account (id INT PRIMARY KEY, balance DECIMAL(8,2));
INSERT INTO account VALUES (1, 100), (2, 100), (3, 100);
CREATE TABLE other (id INT PRIMARY KEY);
`

// withdrawals overdraws the account if both read it before either writes.
const withdrawals = accounts + `-- session A x2
BEGIN;
SELECT balance INTO @b FROM account WHERE id = 1;
IF @b >= 70 THEN
UPDATE account SET balance = balance - 70 WHERE id = 1;
END IF;
COMMIT;
-- session C
INSERT INTO other VALUES (1);
`

const crossing = accounts + `-- session A
BEGIN; UPDATE account SET balance = balance + 1 WHERE id = 1; UPDATE account SET balance = balance + 1 WHERE id = 2; COMMIT;
-- session B
BEGIN; UPDATE account SET balance = balance + 1 WHERE id = 2; UPDATE account SET balance = balance + 1 WHERE id = 1; COMMIT;
`

func parse(t *testing.T, text string, properties ...props.Property) *explore.Scenario {
	t.Helper()
	s, err := explore.Parse("test.sql", []byte(text))
	if err == nil && len(properties) > 0 {
		s, err = s.WithProperties(properties...)
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check(t *testing.T, text string, properties ...props.Property) *result.Check {
	t.Helper()
	c, err := explore.Check(t.Context(), parse(t, text, properties...), explore.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func verdicts(c *result.Check) string {
	var words []string
	for _, p := range c.Properties {
		words = append(words, p.Name+" "+string(p.Verdict))
	}
	return strings.Join(words, ", ")
}

func wantVerdicts(t *testing.T, c *result.Check, want string) {
	t.Helper()
	if got := verdicts(c); got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
}

// wantReplay plays a violation's files, as explore run does.
func wantReplay(t *testing.T, p result.Property, properties ...props.Property) {
	t.Helper()
	for _, text := range []string{p.Trace, p.Counterexample} {
		run, err := explore.Run(parse(t, text, properties...), explore.Options{})
		if err != nil || !slices.Contains(run.Violations, p.Name) {
			t.Errorf("this does not violate %s (%v):\n%s", p.Name, err, text)
		}
	}
}

func balance(d props.Data) int64 { return d.Int("SELECT balance FROM account WHERE id = 1") }

var solvent = props.Always("solvent", func(d props.Data) bool { return balance(d) >= 0 })

func TestTheMonitorHasTheSameList(t *testing.T) {
	for set, p := range map[monitor.Set]props.Property{
		monitor.DeadlockFree: props.DeadlockFree, monitor.Serializable: props.Serializable, monitor.PhantomFree: props.PhantomFree,
		monitor.Invariant: props.Invariant, monitor.BinlogConsistent: props.BinlogConsistent, monitor.ErrorFree: props.ErrorFree,
		monitor.StrictSerializable: props.StrictSerializable, monitor.Completes: props.Completes, monitor.Reachable: props.Reachable,
	} {
		if set.Name() != p.String() || monitor.Named(p.String()) != set {
			t.Errorf("%s is %s to the monitor", p, set.Name())
		}
	}
	if monitor.FirstOwn != 1<<len(props.BuiltIn()) {
		t.Error("one list is longer than the other")
	}
	if got := len(check(t, "-- check: all\n"+crossing).Properties); got != 7 {
		t.Errorf("all is %d properties", got)
	}
}

func TestEachOwnPropertyHasItsVerdict(t *testing.T) {
	ends := func(n int64) func(props.Data) bool { return func(d props.Data) bool { return balance(d) == n } }
	c := check(t, withdrawals, props.DeadlockFree, solvent,
		props.Always("capped", func(d props.Data) bool { return balance(d) <= 100 }),
		props.AtEnd("paid once", ends(30)),
		props.AtEnd("paid", func(d props.Data) bool { return balance(d) < 100 }),
		props.Sometimes("twice", ends(-40)),
		props.Sometimes("never paid", ends(100)))
	wantVerdicts(t, c, "deadlock-free holds, solvent violated, capped holds, paid once violated, paid holds, twice holds, never paid violated")
}

func TestOwnViolationIsShrunkAndExplained(t *testing.T) {
	p := check(t, withdrawals, solvent).Properties[0]
	wantReplay(t, p, solvent)
	for _, needless := range []string{"other", "(2, 100)", "C:"} {
		if strings.Contains(p.Counterexample, needless) {
			t.Errorf("%s is not needed in\n%s", needless, p.Counterexample)
		}
	}
	f := p.Finding
	if !strings.Contains(f.Summary, "`solvent` is false after") || !strings.Contains(f.Notes[0], "-40.00") || len(f.Contrasts) != 1 {
		t.Errorf("the finding is %+v", f)
	}
}

// The sessions share no row, so only the predicate makes the order of their commits matter. There are too many
// orders for the first, unreduced look to reach this one.
func TestReductionsKeepTheOrdersThatAPredicateSees(t *testing.T) {
	text := accounts
	for id := 1; id <= 3; id++ {
		text += fmt.Sprintf("-- session S%d\n", id) + strings.Repeat(fmt.Sprintf("UPDATE account SET balance = balance + 1 WHERE id = %d;\n", id), 9)
	}
	c := check(t, text, props.Always("in step", func(d props.Data) bool {
		return d.Int("SELECT COUNT(*) FROM account WHERE (id, balance) IN ((1, 101), (2, 102), (3, 105))") < 3
	}))
	wantVerdicts(t, c, "in step violated")
	if c.States < 500 {
		t.Errorf("the first look decided it, in %d states", c.States)
	}
}

func TestFaultyPredicateIsAnError(t *testing.T) {
	asks := func(query string) func(props.Data) bool { return func(d props.Data) bool { return d.Int(query) > 0 } }
	for want, predicate := range map[string]func(props.Data) bool{
		"missing":        asks("SELECT COUNT(*) FROM missing"),
		"gives 3 rows":   asks("SELECT id FROM account"),
		"gives NULL":     asks("SELECT MAX(id) FROM other"),
		"not an int64":   asks("SELECT 1.5"),
		"cannot read @b": asks("SELECT @b"),
		"DELETE":         asks("DELETE FROM account"),
		"panics":         func(d props.Data) bool { return d.Rows("SELECT id FROM other")[0] != nil },
		"no predicate":   nil,
	} {
		_, err := explore.Check(t.Context(), parse(t, crossing, props.Always("mine", predicate)), explore.Options{})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), `"mine"`) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestNamesAreDistinct(t *testing.T) {
	for _, list := range [][]props.Property{nil, {{}}, {solvent, props.AtEnd("solvent", nil)}, {props.AtEnd("serializable", nil)}} {
		if _, err := parse(t, crossing).WithProperties(list...); err == nil {
			t.Errorf("%v is accepted", list)
		}
	}
}

func TestCompletes(t *testing.T) {
	const duplicate = accounts + "-- session A x2\nINSERT INTO other VALUES (1);\n"
	const contended = accounts + "-- session A x2\nBEGIN; SELECT * FROM account WHERE id = 1; UPDATE account SET balance = balance + 1 WHERE id = 1; COMMIT;\n"
	const snapshots = "-- engine: mariadb-10.11\n-- set: innodb_snapshot_isolation=on\n"
	for _, c := range []struct{ text, cause string }{
		{crossing, "error 1213"},
		{"-- on-error: continue\n" + crossing, "error 1213"},
		{"-- on-error: retry 1\n" + crossing, ""},
		{duplicate, ""},
		{contended, ""},
		{"-- lock-timeouts: on\n-- on-error: retry 2\n" + contended, "(error 1205), and it has no retry left after 3 attempts"},
		{strings.Replace(contended, "id = 1;", "id = 1 FOR UPDATE NOWAIT;", 1), "error 3572"},
		{snapshots + contended, "error 1020"},
		{snapshots + "-- on-error: retry 1\n" + contended, ""},
		{snapshots + "-- on-error: retry 1\n" + strings.Replace(contended, "x2", "x3", 1), "after 2 attempts"},
	} {
		p := check(t, c.text, props.Completes).Properties[0]
		switch {
		case (p.Verdict == result.Holds) != (c.cause == ""):
			t.Errorf("%s:\n%s", p.Verdict, c.text)
		case c.cause == "":
		case !strings.Contains(p.Finding.Summary, c.cause):
			t.Errorf("want %q in %q", c.cause, p.Finding.Summary)
		default:
			wantReplay(t, p)
		}
	}
}

func TestReachable(t *testing.T) {
	const head = "-- check: reachable\n-- sometimes: SELECT balance = 30 FROM account WHERE id = 1\n"
	wantVerdicts(t, check(t, head+"-- sometimes: @A1.b = 30\n-- sometimes: @A2.b = 30\n"+withdrawals), "reachable holds")

	c := check(t, head+"-- sometimes: @A1.b = 30 AND @A2.b = 30\n"+withdrawals)
	wantVerdicts(t, c, "reachable violated")
	if f := c.Properties[0].Finding; !strings.Contains(f.Summary, "@A1.b = 30 AND") || len(f.Notes) > 0 {
		t.Errorf("the finding is %+v", f)
	}

	for _, o := range []explore.Options{{MaxStates: 5}, {RandomRuns: 10}} {
		c, err := explore.Check(t.Context(), parse(t, head+"-- sometimes: SELECT 0\n"+withdrawals), o)
		if err != nil {
			t.Fatal(err)
		}
		wantVerdicts(t, c, "reachable incomplete")
	}
}

func TestReachableIsOnWhereDeclared(t *testing.T) {
	const others = "deadlock-free holds, serializable violated, phantom-free holds"
	c := check(t, "-- sometimes: @C.x IS NULL\n"+withdrawals)
	wantVerdicts(t, c, others+", reachable holds")
	wantReplay(t, c.Properties[1]) // which has lost session C
	wantVerdicts(t, check(t, "-- sometimes: this overdraws\n"+withdrawals), others)
}

func TestGoFunctions(t *testing.T) {
	withdraw := func(ctx context.Context, db *sql.DB) error {
		var b float64
		if err := db.QueryRowContext(ctx, "SELECT balance FROM account WHERE id = 1").Scan(&b); err != nil || b < 70 {
			return err
		}
		_, err := db.ExecContext(ctx, "UPDATE account SET balance = balance - 70 WHERE id = 1")
		return err
	}
	p := exploretest.Program{Schema: accounts, Sessions: exploretest.Sessions{"a": withdraw, "b": withdraw, "c": withdraw}}
	options := []exploretest.Option{exploretest.Violates("solvent", "unpaid"), exploretest.Properties(solvent,
		props.Sometimes("paid once", func(d props.Data) bool { return balance(d) == 30 }),
		props.Sometimes("unpaid", func(d props.Data) bool { return balance(d) == 100 }))}
	exploretest.Check(t, p, options...)

	c, err := exploretest.Explore(t.Context(), p, options...)
	if err != nil {
		t.Fatal(err)
	}
	wantVerdicts(t, c, "solvent violated, paid once holds, unpaid violated")
	wantReplay(t, c.Properties[0], solvent)
	if sessions := c.Properties[0].Run.Sessions; len(sessions) != 2 {
		t.Errorf("two sessions are enough, not %v", sessions)
	}
	if _, err := exploretest.Explore(t.Context(), p, exploretest.Properties(props.Completes)); err == nil {
		t.Error("completes cannot see a function's retries, and must be refused")
	}
}
