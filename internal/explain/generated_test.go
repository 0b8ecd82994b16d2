package explain_test

import (
	"context"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nextkey-go/nextkey/explore"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/explain"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

// Both the whole trace and its shrunk counterexample must be explained, and never by the sentence of last resort:
// generated scenarios have no dependent subqueries and no DDL, which are what the graph cannot follow.
func TestEveryViolationIsExplained(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		level := rapid.SampledFrom([]string{"rc", "rr", "ru"}).Draw(t, "level")
		options := generate.Options{
			Engine: rapid.SampledFrom(spec.Profiles()).Draw(t, "engine").Name, Sessions: 3, Rows: 3,
			Features: rapid.SampledFrom([]generate.Feature{generate.Everything, generate.Programs | generate.Inserts | generate.Transactions, generate.Ranges | generate.Inserts | generate.Deletes | generate.Branches}).Draw(t, "features"),
		}
		s, err := explore.Parse("test.sql", []byte("-- check: all\n-- isolation: "+level+"\n"+generate.Scenario(options).Draw(t, "scenario")))
		if err != nil {
			t.Fatal(err)
		}
		checked, err := explore.Check(context.Background(), s, explore.Options{RandomRuns: 20, Workers: 1, Scenes: true})
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range checked.Properties {
			if p.Verdict != result.Violated {
				continue
			}
			whole, err := explain.Scenario(t.Context(), parse(t, p.Trace), false)
			if err != nil {
				t.Fatal(err)
			}
			for _, run := range []*result.Run{whole, p.Run} {
				if len(run.Findings) != 1 || run.Findings[0].Property != p.Name {
					t.Fatalf("%s has the findings %+v in\n%s", p.Name, run.Findings, p.Trace)
				}
				checkEvents(t, run)
				checkFinding(t, run, run.Findings[0])
			}
		}
	})
}

func parse(t *rapid.T, text string) *scenario.Scenario {
	s, err := scenario.Parse("test.sql", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func checkEvents(t *rapid.T, run *result.Run) {
	events := make([][]result.Event, len(run.Steps))
	for _, e := range run.Events {
		if e.Kind != result.Finishes {
			checkSentence(t, e.Text)
		}
		if e.Kind == result.Waits && (len(e.WaitsFor) == 0 || slices.Contains(e.WaitsFor, e.Session)) {
			t.Errorf("%s waits for %v", e.Session, e.WaitsFor)
		}
		if e.Step < 0 {
			continue
		}
		if e.Resumed != (len(events[e.Step]) > 0) {
			t.Errorf("step %d has %+v after %d events", e.Step, e, len(events[e.Step]))
		}
		events[e.Step] = append(events[e.Step], e)
	}
	for i, own := range events {
		if len(own) == 0 || (own[len(own)-1].Kind == result.Finishes) != (run.Steps[i].Done != nil) {
			t.Errorf("step %+v has the events %+v", run.Steps[i], own)
		}
	}
}

func checkFinding(t *rapid.T, run *result.Run, f result.Finding) {
	if f.Anomaly == "serialization anomaly" {
		t.Errorf("nothing explains %+v", f)
	}
	for _, text := range append([]string{f.Anomaly, f.Summary}, f.Notes...) {
		checkSentence(t, text)
	}
	for i, e := range f.Edges {
		checkSentence(t, e.Why)
		if e.FromStep >= 0 && run.Steps[e.FromStep].Session != e.From || e.ToStep >= 0 && run.Steps[e.ToStep].Session != e.To {
			t.Errorf("%+v names the steps of other sessions", e)
		}
		if next := f.Edges[(i+1)%len(f.Edges)]; len(f.Edges) > 1 && e.To != next.From {
			t.Errorf("%+v does not lead to %+v", e, next)
		}
	}
}

func checkSentence(t *rapid.T, text string) {
	if text == "" || strings.Contains(text, "%!") || strings.Contains(text, "  ") || strings.Contains(text, " ,") {
		t.Errorf("%q has a hole", text)
	}
}
