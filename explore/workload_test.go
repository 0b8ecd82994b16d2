package explore_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/corpus"
	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
)

const counters = `CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 0), (2, 0);
`

const forthAndBack = counters + `-- clients: 2
-- template: forth
BEGIN; UPDATE t SET n = n + 1 WHERE id = 1; UPDATE t SET n = n + 1 WHERE id = 2; COMMIT;
-- template: look
SELECT n FROM t;
-- template: back
BEGIN; UPDATE t SET n = n + 1 WHERE id = 2; UPDATE t SET n = n + 1 WHERE id = 1; COMMIT;
`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func scenarioOf(text string) *explore.Scenario { return must(explore.Parse("w.sql", []byte(text))) }

func TestCounterexampleNamesItsTemplates(t *testing.T) {
	deadlock := must(explore.Check(t.Context(), scenarioOf(forthAndBack), explore.Options{})).Properties[0]
	for _, text := range []string{deadlock.Counterexample, deadlock.Trace} {
		run := must(explore.Run(scenarioOf(text), explore.Options{}))
		var templates []string
		for _, session := range run.Sessions {
			templates = append(templates, strings.TrimRight(session, "12"))
		}
		slices.Sort(templates)
		if !slices.Equal(templates, []string{"back", "forth"}) || !slices.Contains(run.Violations, "deadlock-free") || strings.Contains(text, "IF") {
			t.Errorf("%q violate %q in:\n%s", run.Sessions, run.Violations, text)
		}
	}
}

func TestClientsThatAFinallyNamesKeepTheirNames(t *testing.T) {
	s := scenarioOf(counters + "-- clients: 1\n-- finally: @client1.n = 0\n-- template: none\nSET @n = 0;\n-- template: one\nSET @n = 1;")
	properties := must(explore.Check(t.Context(), s, explore.Options{})).Properties
	if text := properties[len(properties)-1].Counterexample; !strings.Contains(text, "client1 runs one") || !strings.Contains(text, "client1: SET @n = 1") {
		t.Errorf("the counterexample is:\n%s", text)
	}
}

func TestChoicesAndTemplatesGiveTheseEndings(t *testing.T) {
	const store = "UPDATE t SET n = @a * 10 + COALESCE(@b, 0) WHERE id = 1;\n"
	for sessions, want := range map[string]string{
		"-- session A\n-- choose: @a in -1..2\n" + store:                                                      "-10 0 10 20",
		"-- session A\n-- choose: (@a, @b) in ((1, 2), (2, 1))\n" + store:                                     "12 21",
		"-- session A\n-- choose: @a in (SELECT id + n FROM t)\n" + store:                                     "10 20",
		"-- session A\n-- choose: (@a, @b) in (SELECT x.id, y.id FROM t x, t y WHERE x.id <= y.id)\n" + store: "11 12 22",
		// One template each, even if the first changes the variable that names it.
		"-- clients: 2\n-- template: one\nSET @template = 'ten'; UPDATE t SET n = n + 1;\n-- template: ten\nUPDATE t SET n = n + 10;\n": "11 2 20",
		// Without clients, a template's line is a comment.
		"-- session A\n-- template: one\nUPDATE t SET n = n + 1;\n-- template: ten\nUPDATE t SET n = n + 10;\n": "11",
	} {
		var got []string
		for _, o := range must(explore.Outcomes(t.Context(), scenarioOf(counters+sessions), explore.Options{})).Outcomes {
			got = append(got, *o.Final["t"][0][1])
			if played := must(explore.Run(scenarioOf(o.Schedule), explore.Options{})).Final; !cmp.Equal(played, o.Final) {
				t.Errorf("this schedule ends otherwise:\n%s", o.Schedule)
			}
		}
		slices.Sort(got)
		if endings := strings.Join(slices.Compact(got), " "); endings != want {
			t.Errorf("%s\nends with %s, want %s", sessions, endings, want)
		}
	}
}

func TestBadChoicesAndWorkloads(t *testing.T) {
	for text, want := range map[string]string{
		"-- choose: @a in 5..1\nA: SELECT 1;":                                 "3:18: a range goes upwards",
		"-- choose: @a in 1..32769\nA: SELECT 1;":                             "at most 1,000 values",
		"-- choose: (@a, @b) in ((1, 2), 3)\nA: SELECT 1;":                    "3:33: this must be 2 values",
		"-- choose: (@a, @A) in ((1, 2))\nA: SELECT 1;":                       "@a is named twice",
		"-- choose: @a in (SELECT id, n FROM t)\nA: SELECT 1;":                "one column for each variable",
		"-- choose: @a in (SELECT id FROM t WHERE n > 0)\nA: SELECT 1;":       "nothing to choose",
		"-- choose: @a in (SELECT id FROM t WHERE id <> @b)\nA: SELECT 1;":    "cannot read @b",
		"-- clients: 0\n-- template: a\nSELECT 1;":                            "3:13: a workload has from 1 client",
		"-- clients: 2\n-- clients: 3\n-- template: a\nSELECT 1;":             "4:13: this contradicts",
		"-- clients: 2\n-- template: a\n-- template: b\nSELECT 1;":            "template a has no statements",
		"-- clients: 2\n-- template: a\nSELECT 1;\n-- template: A\nSELECT 1;": "already taken on line 4",
		"-- clients: 2\n-- template: a\nIF 1 THEN SELECT 1;":                  "this IF has no END IF",
	} {
		s, err := explore.Parse("w.sql", []byte(counters+text))
		if err == nil {
			_, err = explore.Check(t.Context(), s, explore.Options{})
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want %q", text, err, want)
		}
	}
}

func TestSmallBanksSafeSetsAtReadCommitted(t *testing.T) {
	s := scenarioOf(string(must(corpus.Read("smallbank"))))
	w := must(explore.Compare(t.Context(), s, explore.Variants{Isolations: []string{"rc"}}, explore.Options{Workers: 1})).Workloads[0]
	want := [][]string{{"Amalgamate", "DepositChecking", "TransactSavings"}, {"Balance", "DepositChecking"}, {"Balance", "TransactSavings"}}
	if diff := cmp.Diff(want, w.Levels[0].SafeSets); diff != "" {
		t.Error(diff)
	}
}

func TestWeakestLevelsAreSafeTogetherAndNoneCanBeLowered(t *testing.T) {
	file := strings.Replace(string(must(corpus.Read("smallbank"))), "clients: 4", "clients: 2", 1)
	w := must(explore.Compare(t.Context(), scenarioOf(file), explore.Variants{}, explore.Options{Workers: 1})).Workloads[0]
	var got []string
	for _, weakest := range w.Weakest {
		got = append(got, weakest.Isolation)
		heading := fmt.Sprintf("-- template: %s\n", weakest.Template)
		file = strings.Replace(file, heading, heading+"SET SESSION TRANSACTION ISOLATION LEVEL "+weakest.Isolation+";\n", 1)
		for _, weaker := range weakest.Weaker {
			conflict := w.Conflicts[weaker.Conflict]
			run := must(explore.Run(scenarioOf(conflict.Violation.Counterexample), explore.Options{}))
			if len(run.Violations) == 0 || !slices.Contains(conflict.Clients, result.Client{Template: weakest.Template, Isolation: weaker.Isolation}) {
				t.Errorf("this does not forbid %s at %s:\n%s", weakest.Template, weaker.Isolation, conflict.Violation.Counterexample)
			}
		}
	}
	if diff := cmp.Diff([]string{"READ COMMITTED", "REPEATABLE READ", "READ COMMITTED", "READ COMMITTED", "SERIALIZABLE"}, got); diff != "" {
		t.Error(diff)
	}
	if verdict := must(explore.Check(t.Context(), scenarioOf(file), explore.Options{})).Verdict; verdict != result.Holds {
		t.Errorf("at those levels, the whole workload is %s", verdict)
	}
}

func TestALimitNeverMakesASetSafe(t *testing.T) {
	c := must(explore.Compare(t.Context(), scenarioOf(forthAndBack), explore.Variants{}, explore.Options{MaxStates: 2}))
	for _, level := range c.Workloads[0].Levels {
		if c.Complete() || slices.ContainsFunc(level.SafeSets, func(set []string) bool { return slices.Contains(set, "forth") }) {
			t.Errorf("at %s, %q are safe; complete: %v", level.Isolation, level.SafeSets, c.Complete())
		}
	}
}
