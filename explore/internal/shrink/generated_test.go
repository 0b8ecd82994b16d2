package shrink_test

import (
	"context"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/internal/shrink"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/parse"
	"github.com/nextkey-go/nextkey/internal/world"
	"github.com/nextkey-go/nextkey/spec"
)

// reason is why a run fails, as its report has it.
type reason struct {
	anomaly    string
	statements []string
	errors     map[int]int       // by line
	awaited    map[string]string // the lock that each session of a deadlock waits for
}

func reasonOf(s *scenario.Scenario) (r reason, fails bool) {
	run, err := explain.Scenario(context.Background(), s, false)
	if err != nil || len(run.Findings) == 0 {
		return r, false
	}
	r.anomaly, r.errors, r.awaited = run.Findings[0].Anomaly, map[int]int{}, awaitedIn(s)
	for _, edge := range run.Findings[0].Edges {
		for _, at := range []int{edge.FromStep, edge.ToStep} {
			if at >= 0 {
				r.statements = append(r.statements, run.Steps[at].Session+": "+run.Steps[at].SQL)
			}
		}
	}
	for _, step := range run.Steps {
		if step.Error != 0 {
			r.errors[step.Line] = step.Error
		}
	}
	return r, true
}

func awaitedIn(s *scenario.Scenario) (awaited map[string]string) {
	m, _ := world.Compile(context.Background(), s)
	var p *world.Player
	p = m.NewPlayer(m.Properties&monitor.DeadlockFree, world.Listener{Evidence: func(e monitor.Evidence) {
		if awaited == nil && e.Event != nil {
			awaited = map[string]string{}
			for _, who := range e.Event.Cycle {
				if l := p.Machine.Awaited(who); l.Index != nil {
					awaited[s.Sessions[who]] = l.Index.Name + " " + l.Lock.Listed(false)
				}
			}
		}
	}})
	_ = p.Play() // it has been played without an error
	return awaited
}

func (r reason) within(o reason) bool {
	return r.anomaly == o.anomaly && maps.Equal(r.awaited, o.awaited) &&
		!slices.ContainsFunc(r.statements, func(s string) bool { return !slices.Contains(o.statements, s) })
}

// plainStatement matches the statements on which no other's meaning depends, unless they set a variable.
var plainStatement = regexp.MustCompile(`^(SELECT|INSERT|REPLACE|UPDATE|DELETE) `)

// cuts returns a scenario less each plain statement, and less each row. It shares no code with the passes.
func cuts(s *scenario.Scenario) (all []*scenario.Scenario) {
	for at, e := range s.Timeline {
		paused := at > 0 && s.Timeline[at-1].Kind == scenario.Pause
		if e.Kind == scenario.Statement && plainStatement.MatchString(e.Text.SQL) && !strings.Contains(e.Text.SQL, "INTO @") && !paused {
			cut := *s
			cut.Timeline = slices.Delete(slices.Clone(s.Timeline), at, at+1)
			all = append(all, &cut)
		}
	}
	readsVariables := strings.Contains(s.String(), "INTO @")
	for at, text := range s.Setup {
		values, _ := parse.SplitValues(text, &spec.Profiles()[0])
		for row := 0; row < len(values.Rows) && !readsVariables; row++ {
			cut, fewer := *s, values
			cut.Setup, fewer.Rows = slices.Clone(s.Setup), slices.Delete(slices.Clone(values.Rows), row, row+1)
			cut.Setup[at].SQL = fewer.String()
			if len(fewer.Rows) == 0 {
				cut.Setup = slices.Delete(cut.Setup, at, at+1)
			}
			all = append(all, &cut)
		}
	}
	return all
}

func TestGeneratedCounterexamples(t *testing.T) {
	seen := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		engine := rapid.SampledFrom(spec.Profiles()).Draw(t, "engine").Name
		text := rapid.SampledFrom([]string{"", "", "-- on-error: retry 1\n", "-- on-error: continue\n", "-- lock-timeouts: on\n"}).Draw(t, "directive")
		text += generate.Scenario(generate.Options{Engine: engine, Features: generate.Everything, Sessions: 3}).Draw(t, "scenario")
		checked, err := check.Scenario(t.Context(), compile(t, "-- check: all\n"+text).Scenario, check.Options{MaxStates: 3000, Workers: 1})
		if err != nil {
			t.Fatalf("%v\n%s", err, text)
		}
		for _, p := range checked.Properties {
			if p.Verdict == result.Violated {
				seen[p.Name]++
				mustFail(t, p.Trace)
				mustFail(t, p.Counterexample)
				mustBeMinimal(t, p)
			}
		}
	})
	for _, property := range []string{"deadlock-free", "serializable", "invariant", "error-free"} {
		if seen[property] == 0 {
			t.Errorf("no scenario breaks %s: %v", property, seen)
		}
	}
}

func mustBeMinimal(t *rapid.T, p result.Property) {
	small := compile(t, p.Counterexample)
	before, _ := reasonOf(compile(t, p.Trace).Scenario)
	after, fails := reasonOf(small.Scenario)
	if !fails || !after.within(before) {
		t.Fatalf("the reason %v became %v:\n%s\n%s", before, after, p.Trace, p.Counterexample)
	}
	if p.Name == "invariant" { // here the rules forbid most cuts, and the minima show which
		if again := shrink.Trace(t.Context(), small, small.Properties); again.Scenario.String() != p.Counterexample {
			t.Fatalf("this shrinks further:\n%s\n%s", p.Counterexample, again.Scenario)
		}
		return
	}
	for _, cut := range cuts(small.Scenario) {
		r, fails := reasonOf(cut)
		if fails && r.within(after) && after.within(r) && maps.Equal(r.errors, after.errors) {
			t.Fatalf("a further cut fails alike:\n%s\n%s", p.Counterexample, cut)
		}
	}
}
