package live

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

var rounds = flag.Int("rounds", 0, "how often the stress test races each scenario's sessions")

// fewestOutcomes passes over the scenarios whose sessions hardly meet.
const fewestOutcomes = 5

// TestStress lets a scenario's sessions run free on a server, with purge on. Whatever happens there must be among
// the model's outcomes, or "holds" could be wrong. No seed repeats a server's timing, so it runs only when asked:
//
//	go test ./internal/live -run Stress -v -timeout 0 -scenarios 200 -rounds 100
func TestStress(t *testing.T) {
	if *rounds == 0 {
		t.Skip("it runs only with -rounds")
	}
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		t.Parallel()
		var raced, seen, needLockGrain, needPlan int
		for n := range *scenarios {
			options := generate.Options{Engine: engine, Features: generate.Statements, Sessions: 3, Statements: 3, Tables: 1 + n%2}
			s := mustParse(t, generate.Example(options, *seed, n))
			possible, complete := modelOutcomes(t, s, scenario.Settings{})
			if !complete || len(possible) < fewestOutcomes {
				continue
			}
			if found, _ := (judge{t, dsn}).examine(s); found != agrees {
				continue
			}
			typable, _ := modelOutcomes(t, s, scenario.Settings{Grain: scenario.StatementGrain})
			raced++
			for outcome, times := range serverOutcomes(t, dsn, s) {
				seen++
				switch {
				case typable[outcome]:
				case possible[outcome]:
					needLockGrain++
				case hasOutcomeByAnyPlan(t, s, outcome):
					needPlan++
				default:
					t.Errorf("scenario %d: %d times, an outcome that the model lacks:\n%s\n%s", n, times, outcome, s)
				}
			}
		}
		t.Logf("%d scenarios gave %d outcomes, of which %d need a switch inside a statement and %d another plan", raced, seen, needLockGrain, needPlan)
	})
}

// outcomeText is equal for equal outcomes.
func outcomeText(sessions map[string][]*result.Result, final result.Tables) string {
	var lines []string
	for _, name := range slices.Sorted(maps.Keys(sessions)) {
		line := name + ":"
		for _, r := range sessions[name] {
			line += " " + resultText(*r, false) + ";"
		}
		lines = append(lines, line)
	}
	for _, table := range slices.Sorted(maps.Keys(final)) {
		lines = append(lines, fmt.Sprint(table, " ", rowTexts(final[table], false)))
	}
	return strings.Join(lines, "\n")
}

// hasOutcomeByAnyPlan allows for a DELETE, which has no hint, and whose plan depends on the rows that there are by then.
func hasOutcomeByAnyPlan(t *testing.T, s *scenario.Scenario, outcome string) bool {
	possible, _ := modelOutcomes(t, s, scenario.Settings{AllPlans: true})
	return possible[outcome]
}

func modelOutcomes(t *testing.T, s *scenario.Scenario, with scenario.Settings) (texts map[string]bool, complete bool) {
	typed := *s
	with.OnError.Action = scenario.Continue
	typed.Settings = with.Over(s.Settings)
	all, err := ModelOutcomes(t.Context(), &typed, 300_000)
	if err != nil {
		t.Fatalf("%v\n%s", err, s)
	}
	texts = map[string]bool{}
	for _, o := range all.Outcomes {
		texts[outcomeText(o.Sessions, o.Final)] = true
	}
	return texts, all.Stopped == nil
}

func serverOutcomes(t *testing.T, dsn string, s *scenario.Scenario) map[string]int {
	config, err := parseDSN(dsn)
	if err != nil {
		t.Fatal(err)
	}
	server, err := dialScratch(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	defer server.db.Close()
	counts := map[string]int{}
	for range *rounds {
		db := newScratch(server)
		if err := db.within(t.Context(), func(ctx context.Context) error {
			outcome, err := race(ctx, db, s)
			counts[outcome]++
			return err
		}); err != nil {
			t.Fatalf("%v\n%s", err, s)
		}
	}
	return counts
}

// race runs all sessions at once, and returns the outcome.
func race(ctx context.Context, db *scratch, s *scenario.Scenario) (string, error) {
	if err := db.setUp(ctx, s.Setup); err != nil {
		return "", err
	}
	conns := make([]*connection, len(s.Sessions))
	for i := range conns {
		var err error
		if conns[i], err = db.connect(ctx); err != nil {
			return "", err
		}
	}
	var running sync.WaitGroup
	results, errs := make([][]*result.Result, len(conns)), make([]error, len(conns))
	for i, name := range s.Sessions {
		running.Go(func() { results[i], errs[i] = runFree(ctx, conns[i], name, s.Timeline) })
	}
	running.Wait()
	sessions := map[string][]*result.Result{}
	for i, name := range s.Sessions {
		sessions[name] = results[i]
	}
	final, err := committed(ctx, conns[0])
	return outcomeText(sessions, final), cmp.Or(errors.Join(errs...), err)
}

// runFree sends one session's statements, often on a beat that all sessions share, so that they overlap.
func runFree(ctx context.Context, conn *connection, name string, timeline []scenario.Entry) (results []*result.Result, err error) {
	for _, entry := range timeline {
		if entry.Session != name {
			continue
		}
		if rand.IntN(2) == 0 {
			time.Sleep(time.Until(time.Now().Truncate(time.Millisecond).Add(time.Millisecond)))
		}
		a, err := send(ctx, conn.Conn, entry.Text.SQL)
		if err != nil {
			return nil, err
		}
		results = append(results, &a.Result)
	}
	return results, nil
}
