package live

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

var (
	scenarios = flag.Int("scenarios", 100, "how many scenarios the differential test plays on each server")
	seed      = flag.Int("seed", 1, "the seed of the differential test")
	saveTo    = flag.String("save", "testdata/differences", "the directory for the differential test's shrunk differences")
)

// TestDifferential holds the model against real servers on generated scenarios. For a long run:
//
//	go test ./internal/live -run Differential -v -timeout 0 -scenarios 5000 -seed 2
func TestDifferential(t *testing.T) {
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		t.Parallel()
		j, counts := judge{t, dsn}, map[finding]int{}
		for n := range *scenarios {
			options := generate.Options{Engine: engine, Features: generate.Statements, Sessions: 3, Statements: 5, Rows: 6}
			if n%5 == 0 {
				options.Features |= generate.TableLocks | generate.Branches
			}
			if n%3 == 1 { // named locks are the whole server's, which other tests share
				options.Features |= generate.Triggers << (n / 3 % 6) &^ generate.NamedLocks
			}
			s := mustParse(t, generate.Example(options, *seed, n))
			found, _ := j.examine(s)
			if counts[found]++; found == differs || found == listsOtherLocks {
				j.report(fmt.Sprintf("%s-%d-%d.sql", engine, *seed, n), s, found)
			}
		}
		t.Logf("of %d scenarios: %v", *scenarios, counts)
		if excused := counts[races] + counts[plansOtherwise]; excused > 2+*scenarios/10 {
			t.Errorf("%d differences were put down to races and plans, too many for the test to mean much", excused)
		}
	})
}

// finding is what came of one scenario.
type finding string

const (
	agrees          finding = "agree"
	races           finding = "race on the server"
	plansOtherwise  finding = "get another plan"
	listsOtherLocks finding = "differ in locks"
	differs         finding = "differ in behaviour"
)

type judge struct {
	*testing.T
	dsn string
}

func (j judge) replay(s *scenario.Scenario, patience time.Duration) (*result.Replay, error) {
	return Replay(j.Context(), s, Options{DSN: j.dsn, Patience: patience, AsWritten: true})
}

// glance plays a scenario in a hurry, which on a busy machine can take a slow statement for a waiting one.
func (j judge) glance(s *scenario.Scenario) (*result.Replay, error) {
	return j.replay(s, 2*time.Millisecond)
}

func findingOf(r *result.Replay) finding {
	switch {
	case r.Agrees:
		return agrees
	case len(r.OtherPlans) > 0:
		return plansOtherwise
	case r.Behaviour == nil:
		return listsOtherLocks
	}
	return differs
}

// examine calls it a difference only if the server repeats it, and no race of woken sessions accounts for it.
func (j judge) examine(s *scenario.Scenario) (finding, *result.Replay) {
	const reruns = 4
	r, err := j.glance(s)
	for rerun := 0; err == nil && rerun < reruns && !r.Agrees && len(r.OtherPlans) == 0; rerun++ {
		before := r
		if r, err = j.replay(s, defaultPatience<<rerun/4); err != nil {
			break
		}
		if r.Agrees || rerun > 0 && !reflect.DeepEqual([]*result.Departure{before.Difference, before.Behaviour}, []*result.Departure{r.Difference, r.Behaviour}) {
			return races, r
		}
	}
	if err != nil {
		j.Fatalf("%v\n%s", err, s)
	}
	if found := findingOf(r); found == agrees || found == plansOtherwise || !ranTogether(r) || !j.modelAllows(s, r) {
		return found, r
	}
	return races, r
}

// modelAllows reports whether some interleaving in the model ends as the server did.
func (j judge) modelAllows(s *scenario.Scenario, r *result.Replay) bool {
	if r.Behaviour == nil {
		return true
	}
	typed := *s
	typed.Settings = scenario.Settings{Purge: scenario.PurgeNever, OnError: scenario.OnError{Action: scenario.Continue}}.Over(s.Settings)
	all, err := ModelOutcomes(j.Context(), &typed, 2_000_000)
	if err != nil {
		j.Fatalf("%v\n%s", err, s)
	}
	return slices.ContainsFunc(all.Outcomes, func(o result.Outcome) bool {
		left := map[string][]*result.Result{}
		for session, results := range o.Sessions {
			left[session] = slices.DeleteFunc(slices.Clone(results), func(r *result.Result) bool { return r == nil })
		}
		for _, step := range r.Observed.Steps {
			ours := left[step.Session]
			if len(ours) == 0 || resultText(*ours[0], false) != resultText(step.Result, false) {
				return false
			}
			left[step.Session] = ours[1:]
		}
		return finalDifference(o.Final, r.Observed.Final, 0) == nil
	})
}

// report shrinks a difference and saves it as a file for `explore replay`.
func (j judge) report(name string, s *scenario.Scenario, found finding) {
	small := shrink(s, func(candidate *scenario.Scenario) bool {
		r, err := j.glance(candidate)
		return err == nil && findingOf(r) == found
	})
	again, r := j.examine(small)
	if again != found { // the hurry misled it
		small = s
		_, r = j.examine(s)
	}
	if d := cmp.Or(r.Behaviour, r.Difference); d != nil {
		small.Comment = fmt.Sprintf("The %s of %s, step %d, after step %d.\nPredicted %q.\nObserved %q.",
			d.Aspect, d.Of, d.Step+1, d.After+1, d.Predicted, d.Observed)
	}
	path := filepath.Join(*saveTo, name)
	if err := os.MkdirAll(*saveTo, 0o755); err != nil {
		j.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(small.String()), 0o644); err != nil {
		j.Fatal(err)
	}
	j.Errorf("the model and the server %s; saved as %s:\n%s", found, path, small)
}

// cuts match what can go from a generated file: a line, a row, an index, a clause.
var cuts = []*regexp.Regexp{
	regexp.MustCompile(`(?m)^\w+: .*\n`),
	regexp.MustCompile(`(?m)^CREATE .*\n(?:INSERT .*\n)?`),
	regexp.MustCompile(`, \([^()]*\)`),
	regexp.MustCompile(`\([^()]*\), `),
	regexp.MustCompile(`, (?:UNIQUE )?KEY k?u?[abs]+ \([^()]*\)|, FOREIGN KEY .* ON UPDATE [A-Z ]+`),
	regexp.MustCompile(` AND v \S+ \d| LIMIT \d| ORDER BY \w+(?: DESC)?| AUTO_INCREMENT| IGNORE`),
}

// branchLines can only go together.
var branchLines = regexp.MustCompile(`(?m)^\w+: (?:IF .*|ELSE|END IF;)\n`)

// shrink makes cuts, the last of each kind first, for as long as one leaves a scenario that still fails.
func shrink(s *scenario.Scenario, fails func(*scenario.Scenario) bool) *scenario.Scenario {
	for text, before := s.String(), ""; text != before; {
		before = text
		try := func(shorter string) {
			if candidate, err := scenario.Parse(s.Name, []byte(shorter)); shorter != text && err == nil && fails(candidate) {
				s, text = candidate, shorter
			}
		}
		try(branchLines.ReplaceAllString(text, ""))
		for _, cut := range cuts {
			for _, span := range slices.Backward(cut.FindAllStringIndex(text, -1)) {
				try(text[:span[0]] + text[span[1]:])
			}
		}
	}
	return s
}

func TestShrinkKeepsOnlyWhatFails(t *testing.T) {
	s := mustParse(t, `CREATE TABLE t (id INT, a INT, KEY ka (a));
		INSERT INTO t VALUES (1, 1), (2, 2), (3, 3);
		A: BEGIN; B: DELETE FROM t WHERE id = 2 AND v <> 1 LIMIT 1; A: COMMIT;`)
	small := shrink(s, func(s *scenario.Scenario) bool {
		return strings.Contains(s.String(), "(2, 2)") && strings.Contains(s.String(), "DELETE")
	})
	want := "CREATE TABLE t (id INT, a INT);\nINSERT INTO t VALUES (2, 2);\n\nB: DELETE FROM t WHERE id = 2;\n"
	if small.String() != want {
		t.Errorf("got\n%swant\n%s", small, want)
	}
}

// ModelOutcomes is explore.Outcomes. The external tests set it, since that package imports this one.
var ModelOutcomes func(ctx context.Context, s *scenario.Scenario, maxStates int64) (*result.Outcomes, error)
