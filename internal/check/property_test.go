package check

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/props"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/search"
	"github.com/nextkey-go/nextkey/internal/world"
)

// The seed is fixed unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

const everyProperty = props.ErrorFree<<1 - 1

// shapes are the kinds of program that the reductions treat differently.
var shapes = map[string]generate.Options{
	"latches":  {Features: generate.Transactions | generate.Invariants | generate.Copies | generate.Rollbacks, Sessions: 3, Statements: 2, Tables: 2},
	"gaps":     {Features: generate.Ranges | generate.Inserts | generate.Deletes | generate.Levels | generate.Transactions | generate.Invariants, Sessions: 3, Statements: 2},
	"purge":    {Features: generate.Ranges | generate.SecondaryKeys | generate.Inserts | generate.Upserts | generate.Deletes | generate.KeyUpdates | generate.Transactions | generate.Levels, Statements: 3, Rows: 3},
	"copies":   {Features: generate.Ranges | generate.SecondaryKeys | generate.Inserts | generate.Copies | generate.Branches | generate.Rollbacks | generate.AutoIncrement, Sessions: 1, Statements: 2, Rows: 3},
	"pairs":    {Features: generate.Everything &^ generate.Copies, Statements: 3, Tables: 2},
	"triples":  {Features: generate.Statements | generate.Invariants, Sessions: 3, Statements: 1, Tables: 2, Rows: 3},
	"metadata": {Features: generate.TableLocks | generate.Transactions | generate.Inserts, Sessions: 3, Statements: 2, Tables: 2},
}

// drawScenario draws a scenario of some shape, with its settings.
func drawScenario(t *rapid.T, o generate.Options) *scenario.Scenario {
	o.Engine = rapid.SampledFrom([]string{"mysql-8.0", "mysql-5.7", "mariadb-10.11"}).Draw(t, "engine")
	text := fmt.Sprintf("-- grain: %s\n-- on-error: %s\n-- lock-timeouts: %s\n",
		rapid.SampledFrom([]string{"lock", "statement"}).Draw(t, "grain"),
		rapid.SampledFrom([]string{"rollback", "rollback", "continue", "retry 1"}).Draw(t, "on-error"),
		map[bool]string{true: "on", false: "off"}[rapid.IntRange(0, 15).Draw(t, "timeouts") == 9],
	) + generate.Scenario(o).Draw(t, "scenario")
	s, err := scenario.Parse("generated.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return s
}

func compile(t rapid.TB, s *scenario.Scenario) *world.Model {
	m, err := world.Compile(s)
	if err != nil {
		t.Fatalf("%v\n%s", err, s)
	}
	return m
}

func forEachShape(t *testing.T, test func(*rapid.T, generate.Options)) {
	for _, name := range slices.Sorted(maps.Keys(shapes)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rapid.Check(t, func(t *rapid.T) { test(t, shapes[name]) })
		})
	}
}

// exhaust runs the exhaustive search alone, so that no shallow search makes up for what it misses.
func exhaust(t *rapid.T, m *world.Model, q world.Question) *search.Found {
	found, err := search.Exhaustive(t.Context(), search.Task{Model: m, Question: q, MaxStates: 20_000})
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Scenario)
	}
	if found.Stopped == search.MaxStates {
		t.Skip("too large for a quick test")
	}
	return found
}

func names(set props.Set) (names []string) {
	for property := range set.Each() {
		names = append(names, property.Name())
	}
	return names
}

func TestReductionsKeepVerdicts(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape generate.Options) {
		m := compile(t, drawScenario(t, shape))
		full := exhaust(t, m, m.Ask(everyProperty, false)).Violated
		// Each property lets other steps commute, so each is also asked alone.
		for _, asked := range append(slices.Collect(everyProperty.Each()), everyProperty, props.Default) {
			if reduced := exhaust(t, m, m.Ask(asked, true)).Violated; reduced != full&asked {
				t.Fatalf("asked %v: reduced finds %v, unreduced %v\n%s", names(asked), names(reduced), names(full&asked), m.Scenario)
			}
		}
	})
}

func TestReductionsKeepOutcomes(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape generate.Options) {
		m := compile(t, drawScenario(t, shape))
		var found [2]*search.Found
		for i, reduce := range []bool{true, false} {
			q := m.Ask(0, reduce)
			q.Outcomes = true
			found[i] = exhaust(t, m, q)
		}
		for i, which := range []string{"reduced", "unreduced"} {
			for sum, end := range found[i].Outcomes {
				if _, ok := found[1-i].Outcomes[sum]; !ok {
					trace, _ := m.Trace(end.Path, 0)
					t.Fatalf("only the %s search ends like\n%s\nof\n%s", which, trace, m.Scenario)
				}
			}
		}
	})
}

// A random walk keeps no fingerprints, so it would reach what a fingerprint that leaves out too much merges away.
func TestRandomWalksFindNothingNew(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape generate.Options) {
		shape.Statements++
		m := compile(t, drawScenario(t, shape))
		q := m.Ask(0, true)
		q.Outcomes = true
		all, violated := exhaust(t, m, q), exhaust(t, m, m.Ask(everyProperty, true)).Violated
		q = m.Ask(everyProperty&^violated, false)
		q.Outcomes = true
		walks, err := search.Random(t.Context(), search.Task{Model: m, Question: q}, 30, 1)
		if err != nil || walks.Violated != 0 {
			t.Fatalf("only a walk breaks %v (%v) in\n%s", names(walks.Violated), err, m.Scenario)
		}
		for sum, end := range walks.Outcomes {
			if _, ok := all.Outcomes[sum]; !ok {
				trace, _ := m.Trace(end.Path, 0)
				t.Fatalf("only a walk ends like\n%s\nof\n%s", trace, m.Scenario)
			}
		}
	})
}

// replay plays a scenario's text, as `explore run` would.
func replay(t rapid.TB, text string) *result.Run {
	s, err := scenario.Parse("trace.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	run, err := Run(s, Options{})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return run
}

func TestRunReproducesWhatCheckPrints(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape generate.Options) {
		s := drawScenario(t, shape)
		s.Settings.Properties = names(everyProperty)
		report, err := Scenario(t.Context(), s, Options{MaxStates: 2000})
		if err != nil {
			t.Fatalf("%v\n%s", err, s)
		}
		for _, p := range report.Properties {
			for _, text := range []string{p.Trace, p.Counterexample} {
				if p.Verdict == result.Violated && !slices.Contains(replay(t, text).Violations, p.Name) {
					t.Fatalf("%s holds in\n%s\nof\n%s", p.Name, text, s)
				}
			}
		}
	})
}

// Random walks switch far more often than a counterexample does, which tries every kind of steering.
func TestTracesReplayTheirPaths(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape generate.Options) {
		m := compile(t, drawScenario(t, shape))
		q := m.Ask(0, rapid.Bool().Draw(t, "reduce"))
		q.Outcomes = true
		found, err := search.Random(t.Context(), search.Task{Model: m, Question: q}, 10, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, end := range found.Outcomes {
			trace, err := m.Trace(end.Path, props.DeadlockFree)
			if err != nil {
				t.Fatal(err)
			}
			run := replay(t, trace.String())
			if diff := cmp.Diff(explain.Tables(&end.World.Server), run.Final); diff != "" {
				t.Fatalf("final tables (-search +run):\n%s\n%s", diff, trace)
			}
			for i, session := range m.Scenario.Sessions {
				if want := end.World.Results(i); !playedInOrder(want, run, session) {
					t.Fatalf("%s's results differ from the search's in\n%s", session, trace)
				}
			}
		}
	})
}

// playedInOrder reports whether a session's steps have the results, passing over the ROLLBACKs that a client adds.
func playedInOrder(want []world.Result, run *result.Run, session string) bool {
	for _, step := range run.Steps {
		if step.Session == session && len(want) > 0 && cmp.Equal(step.Result, explain.Result(&want[0].Result, want[0].Plan)) {
			want = want[1:]
		}
	}
	return len(want) == 0
}

func TestSerializableLevelIsSerializable(t *testing.T) {
	// SKIP LOCKED is meant to break it, and LOCK TABLES and a session's own level leave it.
	features := generate.Statements&^(generate.NoWaits|generate.Levels) | generate.Branches
	rapid.Check(t, func(t *rapid.T) {
		s := drawScenario(t, generate.Options{Features: features, Sessions: 3, Statements: 2})
		if err := s.Settings.Apply("isolation", "serializable"); err != nil {
			t.Fatal(err)
		}
		m := compile(t, s)
		found := exhaust(t, m, m.Ask(props.Serializable|props.PhantomFree, true))
		for property, path := range found.Paths {
			trace, _ := m.Trace(path, property)
			t.Fatalf("%s", trace)
		}
	})
}

func TestSerializableAgreesWithPorcupine(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		m := compile(t, drawScenario(t, generate.Options{Features: generate.Statements | generate.Branches, Sessions: 3, Statements: 4, Rows: 3}))
		q := m.Ask(0, true)
		q.Outcomes = true
		found, err := search.Random(t.Context(), search.Task{Model: m, Question: q}, 20, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, end := range found.Outcomes {
			trace, err := m.Trace(end.Path, props.Serializable)
			if err != nil {
				t.Fatal(err)
			}
			player := compile(t, trace).NewPlayer(props.Serializable, world.Listener{})
			if err := player.Play(); err != nil {
				t.Fatal(err)
			}
			ours := player.Observer.Violated == 0
			if verdicts[ours]++; ours != player.Observer.Linearizable(false) {
				t.Fatalf("serializable is %v, but not for Porcupine:\n%s", ours, trace)
			}
		}
	})
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("the schedules were all of one kind: %v", verdicts)
	}
}
