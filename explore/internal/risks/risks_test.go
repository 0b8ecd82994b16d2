package risks

import (
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

var generated = flag.Int("programs", 25, "how many generated programs have their risks searched")

func mustParse(tb testing.TB, text string) *scenario.Scenario {
	tb.Helper()
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		tb.Fatalf("%v\n%s", err, text)
	}
	return s
}

func checked(t *testing.T, text string, o check.Options) *result.Check {
	t.Helper()
	o.Risks = true
	c, err := Check(t.Context(), mustParse(t, text), o)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return c
}

// archive returns the scenarios of a file in testdata, by name.
func archive(t *testing.T, name string) map[string]string {
	t.Helper()
	a, err := txtar.ParseFile("testdata/" + name + ".txtar")
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, f := range a.Files {
		texts[strings.TrimSuffix(f.Name, ".sql")] = string(f.Data)
	}
	return texts
}

// listed returns a check's risks as testdata has them, once it has seen each counterexample fail.
func listed(t *testing.T, c *result.Check) (lines []string) {
	t.Helper()
	for _, r := range c.Risks {
		run, err := explain.Scenario(t.Context(), mustParse(t, r.Counterexample), false)
		if err != nil || !slices.Contains(run.Violations, r.Property) {
			t.Errorf("this does not break %s (error: %v):\n%s", r.Property, err, r.Counterexample)
		}
		lines = append(lines, fmt.Sprintf("%s, %s: %s", r.Kind, r.Likelihood, r.Summary))
	}
	return lines
}

func TestRisksAreFound(t *testing.T) {
	for name, text := range archive(t, "risky") {
		t.Run(name, func(t *testing.T) {
			c := checked(t, text, check.Options{})
			if c.Verdict != result.Holds {
				t.Errorf("the verdict is %s", c.Verdict)
			}
			want := strings.Split(strings.TrimSpace(text), "\n# ")[1:]
			if diff := cmp.Diff(want, listed(t, c)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestSoundProgramsAreQuiet(t *testing.T) {
	for name, text := range archive(t, "quiet") {
		t.Run(name, func(t *testing.T) {
			c := checked(t, text, check.Options{})
			if c.Verdict != result.Holds || c.Risks == nil || len(c.Risks) > 0 {
				t.Errorf("the verdict is %s, with the risks %#v", c.Verdict, listed(t, c))
			}
			if s := c.RiskSearch; s.Stopped != "" || s.States == 0 {
				t.Errorf("the silence means little: %s", s.Covered)
			}
		})
	}
}

func TestARiskCanBeSettled(t *testing.T) {
	risky := archive(t, "risky")
	for name, text := range map[string]string{
		"a pinned plan": strings.Replace(risky["insert-select-archive"], "INSERT IGNORE", "-- index: day\nINSERT IGNORE", 1),
		"a retry":       "-- on-error: retry 3\n" + risky["max-plus-one"],
		"an invariant":  "-- invariant: SELECT COUNT(*) = 1 FROM mutex WHERE id = 1\n" + risky["mutex-row-without-key"],
	} {
		if got := listed(t, checked(t, text, check.Options{})); got != nil {
			t.Errorf("%s leaves %q", name, got)
		}
	}
}

func TestTheBudgetIsInStates(t *testing.T) {
	const budget = 400
	text := archive(t, "quiet")["forced-index"]
	one := checked(t, text, check.Options{MaxStates: budget, Workers: 1}).RiskSearch
	if one.Stopped != outOfBudget || one.States > budget+budget/4 || !strings.Contains(one.Covered, " of ") {
		t.Errorf("stopped by %q: %s", one.Stopped, one.Covered)
	}
	if diff := cmp.Diff(one, checked(t, text, check.Options{MaxStates: budget, Workers: 4}).RiskSearch); diff != "" {
		t.Errorf("more workers give another answer: %s", diff)
	}
}

func TestAnInterruptLeavesTheVerdict(t *testing.T) {
	s := mustParse(t, archive(t, "risky")["join-order"])
	c, err := Check(t.Context(), s, check.Options{})
	if err != nil || c.RiskSearch != nil {
		t.Fatalf("unasked, it gives %+v and the error %v", c, err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if err := Add(ctx, s, c, check.Options{Risks: true}); err != nil {
		t.Fatal(err)
	}
	if stopped := c.RiskSearch.Stopped; c.Verdict != result.Holds || stopped == "" || stopped == outOfBudget {
		t.Errorf("the verdict is %s, and the search for risks was stopped by %q", c.Verdict, stopped)
	}
}

// The search of all plans at once is a second opinion on the risks of kind "plan".
func TestRisksOfGeneratedPrograms(t *testing.T) {
	o := generate.Options{
		Engine: "mysql-8.0", Rows: 3, Statements: 2, Tables: 1,
		Features: generate.SecondaryKeys | generate.Ranges | generate.Inserts | generate.Deletes | generate.Transactions,
	}
	kinds := map[string]int{}
	for n := range *generated {
		text := generate.Example(o, 1, n)
		c := checked(t, text, check.Options{MaxStates: 3_000})
		listed(t, c)
		for _, r := range c.Risks {
			kinds[r.Kind]++
			if verdictOf(c, r.Property) == result.Violated {
				t.Errorf("%s is both violated and at risk:\n%s", r.Property, text)
			}
			if r.Kind != "plan" {
				continue
			}
			all, err := check.Scenario(t.Context(), mustParse(t, "-- plans: all\n"+text), check.Options{MaxStates: 20_000})
			if err != nil || verdictOf(all, r.Property) == result.Holds {
				t.Errorf("it %s, but holds for all plans (error: %v):\n%s", r.Summary, err, text)
			}
		}
	}
	if kinds["plan"] == 0 || kinds["rows"] == 0 || kinds["sessions"] == 0 {
		t.Errorf("some kind of risk never came: %v", kinds)
	}
}

func verdictOf(c *result.Check, property string) result.Verdict {
	for _, p := range c.Properties {
		if p.Name == property {
			return p.Verdict
		}
	}
	return ""
}
