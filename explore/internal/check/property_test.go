package check

import (
	"context"
	"errors"
	"flag"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/collector"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/world"
)

// The tests are seeded and short, unless -rapid.seed and -rapid.checks say otherwise.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "40")); err != nil {
		panic(err)
	}
	collector.Tune()
	os.Exit(m.Run())
}

var maxStates = flag.Int64("max-states", 3000, "the size past which a generated scenario is skipped")

const everyProperty = monitor.Completes<<1 - 1

func compile(t rapid.TB, s *scenario.Scenario) *world.Model {
	m, err := world.Compile(context.Background(), s)
	if err != nil {
		t.Fatalf("%v\n%s", err, s)
	}
	return m
}

func forEachShape(t *testing.T, test func(*rapid.T, shape)) {
	for _, name := range slices.Sorted(maps.Keys(shapes)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rapid.Check(t, func(t *rapid.T) { test(t, shapes[name]) })
		})
	}
}

// exhaust runs the exhaustive search alone, so that no shallow search makes up for what it misses.
func exhaust(t rapid.TB, m *world.Model, q world.Options, maxStates int64) *search.Found {
	found, err := search.Exhaustive(context.Background(), search.Task{Model: m, Options: q, MaxStates: maxStates})
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Scenario)
	}
	if found.Stopped == search.MaxStates {
		t.Skip("too large for a quick test")
	}
	return found
}

func names(set monitor.Set) (names []string) {
	for property := range set.Each() {
		names = append(names, property.Name())
	}
	return names
}

// Each property lets other steps commute, so the reduced search is asked for each alone, and for the outcomes.
func TestReductionsKeepVerdictsAndOutcomes(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape shape) {
		compareReduced(t, compile(t, drawScenario(t, shape)), *maxStates)
	})
	for _, c := range verdictCases {
		t.Run(c.name, func(t *testing.T) { compareReduced(t, compile(t, parse(t, c.text)), 0) })
	}
}

func compareReduced(t rapid.TB, m *world.Model, maxStates int64) {
	ask := func(properties monitor.Set, reduce, outcomes bool) *search.Found {
		q := m.Options(properties, reduce)
		q.Outcomes = outcomes
		return exhaust(t, m, q, maxStates)
	}
	reduced, unreduced := ask(0, true, true), ask(0, false, true)
	sameOutcomes(t, m, "the unreduced search", unreduced, reduced)
	sameOutcomes(t, m, "the reduced search", reduced, unreduced)
	want := ask(everyProperty, false, false).Violated
	for asked := range everyProperty.Each() {
		if got := ask(asked, true, false).Violated; got != want&asked {
			t.Fatalf("%s: reduced finds %v, unreduced %v\n%s", asked.Name(), names(got), names(want&asked), m.Scenario)
		}
	}
}

func sameOutcomes(t rapid.TB, m *world.Model, who string, some, all *search.Found) {
	for sum, end := range some.Outcomes {
		if _, ok := all.Outcomes[sum]; !ok {
			trace, _ := m.Trace(end.Path, 0)
			t.Fatalf("only %s ends like\n%s\nof\n%s", who, trace, m.Scenario)
		}
	}
}

// A random walk keeps no fingerprints, so it would reach what a fingerprint that leaves out too much merges away.
func TestRandomWalksFindNothingNew(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape shape) {
		m := compile(t, drawScenario(t, shape))
		q := m.Options(0, true)
		q.Outcomes = true
		all, violated := exhaust(t, m, q, *maxStates), exhaust(t, m, m.Options(everyProperty, true), *maxStates).Violated
		q = m.Options(everyProperty&^violated, false)
		q.Outcomes = true
		walks, err := search.Random(t.Context(), search.Task{Model: m, Options: q}, 30, 1)
		if err != nil || walks.Violated != 0 {
			t.Fatalf("only a walk breaks %v (%v) in\n%s", names(walks.Violated), err, m.Scenario)
		}
		sameOutcomes(t, m, "a walk", walks, all)
	})
}

// replay plays a scenario's text, as `explore run` would.
func replay(t rapid.TB, text string) *result.Run {
	s, err := scenario.Parse("trace.sql", []byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	run, err := explain.Scenario(context.Background(), s, false)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return run
}

func TestRunReproducesWhatCheckPrints(t *testing.T) {
	forEachShape(t, func(t *rapid.T, shape shape) {
		s := drawScenario(t, shape)
		s.Settings.Properties = names(everyProperty)
		report, err := Scenario(t.Context(), s, Options{MaxStates: 500})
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
	forEachShape(t, func(t *rapid.T, shape shape) {
		m := compile(t, drawScenario(t, shape))
		q := m.Options(0, rapid.Bool().Draw(t, "reduce"))
		q.Outcomes = true
		found, err := search.Random(t.Context(), search.Task{Model: m, Options: q}, 10, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, end := range found.Outcomes {
			trace, err := m.Trace(end.Path, monitor.DeadlockFree)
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

// Three things break it on real servers too, and are left out: SKIP LOCKED, a ROLLBACK TO SAVEPOINT that releases
// locks, and on MySQL a unique key that moves to another row while a reader waits for it.
func TestSerializableLevelIsSerializable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := drawScenario(t, func(t *rapid.T, engine string) string {
			features := generate.Statements&^(generate.NoWaits|generate.Levels|generate.Savepoints) | generate.Branches
			if engine != "mariadb-10.11" {
				features &^= rapid.SampledFrom([]generate.Feature{generate.SecondaryKeys, generate.KeyUpdates | generate.Upserts | generate.Deletes}).Draw(t, "without")
			}
			return varied(generate.Options{Features: features, Sessions: 3, Statements: 2})(t, engine)
		})
		if err := s.Settings.Apply("isolation", "serializable"); err != nil {
			t.Fatal(err)
		}
		m := compile(t, s)
		found := exhaust(t, m, m.Options(monitor.Serializable|monitor.PhantomFree, true), 3000)
		for property, path := range found.Paths {
			trace, _ := m.Trace(path, property)
			t.Fatalf("%s", trace)
		}
	})
}

func TestSerializableAgreesWithPorcupine(t *testing.T) {
	verdicts := map[bool]int{}
	rapid.Check(t, func(t *rapid.T) {
		m := compile(t, drawScenario(t, varied(generate.Options{Features: generate.Statements | generate.Branches, Sessions: 3, Statements: 4, Rows: 3})))
		q := m.Options(0, true)
		q.Outcomes = true
		found, err := search.Random(t.Context(), search.Task{Model: m, Options: q}, 20, 1)
		if err != nil {
			t.Fatal(err)
		}
		for _, end := range found.Outcomes {
			trace, err := m.Trace(end.Path, monitor.Serializable)
			if err != nil {
				t.Fatal(err)
			}
			player := compile(t, trace).NewPlayer(monitor.Serializable, world.Listener{})
			if err := player.Play(); err != nil {
				t.Fatal(err)
			}
			ours := player.Observer.Violated == 0
			verdicts[ours]++
			if ours != player.Observer.Linearizable(false) {
				t.Fatalf("serializable is %v, but not for Porcupine:\n%s", ours, trace)
			}
			if ours != player.Observer.SerializableInGroups() {
				t.Fatalf("serializable is %v, but not in groups:\n%s", ours, trace)
			}
		}
	})
	if verdicts[true] == 0 || verdicts[false] == 0 {
		t.Errorf("the schedules were all of one kind: %v", verdicts)
	}
}
