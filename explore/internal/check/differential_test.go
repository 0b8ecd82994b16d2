package check

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/nextkey-go/nextkey/explore/internal/search"
	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/generate"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/internal/sql/sqlerr"
	"github.com/nextkey-go/nextkey/internal/world"
)

var (
	programs     = flag.Int("programs", 150, "how many mixed programs are compared")
	firstProgram = flag.Int("first", 0, "the number of the first of them")
	onlyStored   = flag.Bool("stored", false, "generate only programs with triggers, routines and their like")
	programSeed  = flag.Int("seed", 1, "their seed")
	maxFailures  = flag.Int("failures", 3, "how many of them may fail before the test ends")
)

var errTooLarge = errors.New("too large for a quick test")

// mismatch is a difference between two searches that must agree.
type mismatch string

func (m mismatch) Error() string { return string(m) }

// TestReducedSearchAlone holds the reduced search, with no other look before it, to the unreduced one.
func TestReducedSearchAlone(t *testing.T) { forMixedPrograms(t, compareSearches) }

// Each of these stands where a reduction must hold back. Generated programs seldom do.
func TestReducedSearchAloneAtTheEdges(t *testing.T) {
	defer func(usual int64) { *maxStates = usual }(*maxStates)
	*maxStates = 50_000 // none of these may be passed over
	forEachFile(t, "testdata/edges.txtar", func(t *testing.T, text string) {
		if err := compareSearches(t.Context(), text, rand.New(rand.NewPCG(1, 1))); err != nil {
			t.Fatal(err)
		}
	})
}

// forMixedPrograms checks generated programs until enough of them have been small enough, and shrinks those that fail.
func forMixedPrograms(t *testing.T, check func(ctx context.Context, text string, random *rand.Rand) error) {
	var checked, large, refused, failed int
	for n := *firstProgram; checked < *programs && failed < *maxFailures; n++ {
		try := func(text string) error {
			return check(t.Context(), text, rand.New(rand.NewPCG(uint64(*programSeed), uint64(n))))
		}
		text := generate.Mixed(*programSeed, n)
		if n%12 == 11 || *onlyStored {
			text = generate.WithPrograms(*programSeed, n)
		}
		err := try(text)
		_, refusal := errors.AsType[*sqlerr.Refusal](err)
		switch {
		case err == nil:
			checked++
		case errors.Is(err, errTooLarge):
			large++
		case refusal:
			refused++
		default:
			checked, failed = checked+1, failed+1
			text = dropLines(text, func(text string) bool { return errors.As(try(text), new(mismatch)) })
			t.Errorf("-seed %d -first %d -programs 1: %v\nThe program, shrunk:\n%s", *programSeed, n, try(text), text)
		}
	}
	t.Logf("%d programs checked, of which %d failed; %d more were too large and %d refused", checked, failed, large, refused)
	if large+refused > checked+10 {
		t.Error("most programs were passed over")
	}
}

// dropLines takes lines out of a text for as long as it still fails.
func dropLines(text string, fails func(string) bool) string {
	lines := slices.Collect(strings.Lines(text))
	for before := 0; before != len(lines); {
		before = len(lines)
		for i := len(lines) - 1; i >= 0; i-- {
			if fewer := slices.Concat(lines[:i], lines[i+1:]); fails(strings.Join(fewer, "")) {
				lines = fewer
			}
		}
	}
	return strings.Join(lines, "")
}

func compileText(ctx context.Context, text string) (*world.Model, error) {
	s, err := scenario.Parse("generated.sql", []byte(text))
	if err != nil {
		return nil, err
	}
	return world.Compile(ctx, s)
}

// searchAlone runs the exhaustive search and nothing else. Only an unreduced one is given up, for its size or
// for a loop that never ends.
func searchAlone(ctx context.Context, m *world.Model, properties monitor.Set, reduce, outcomes bool) (*search.Found, error) {
	task := search.Task{Model: m, Options: m.Options(properties, reduce)}
	task.Options.Outcomes = outcomes
	if !reduce {
		task.MaxStates = *maxStates
	}
	found, err := search.Exhaustive(ctx, task)
	if err == nil && !reduce && found.Stopped != "" && found.Stopped != search.Satisfied {
		return nil, errTooLarge
	}
	return found, err
}

// compareSearches compares the outcomes, and the verdicts of each property alone and of some together: what a
// reduction may do depends on what is asked.
func compareSearches(ctx context.Context, text string, random *rand.Rand) error {
	m, err := compileText(ctx, text)
	if err != nil {
		return err
	}
	plain, err := searchAlone(ctx, m, 0, false, true)
	if err != nil {
		return err
	}
	judged, err := searchAlone(ctx, m, everyProperty, false, false)
	if err != nil {
		return err
	}
	if err := compareOutcomes(ctx, m, plain); err != nil {
		return err
	}
	some := monitor.Set(1 + random.IntN(int(everyProperty)))
	for _, asked := range append(slices.Collect(everyProperty.Each()), monitor.Default&everyProperty, some) {
		if err := compareVerdicts(ctx, m, asked, judged); err != nil {
			return err
		}
	}
	return probeOutcomes(ctx, text, m, plain, random)
}

func compareOutcomes(ctx context.Context, m *world.Model, unreduced *search.Found) error {
	reduced, err := searchAlone(ctx, m, 0, true, true)
	if err != nil {
		return err
	}
	for sum, end := range unreduced.Outcomes {
		if _, ok := reduced.Outcomes[sum]; !ok {
			return mismatchAlong(m, end.Path, 0, "only the unreduced search has the outcome of")
		}
	}
	for sum, end := range reduced.Outcomes {
		if _, ok := unreduced.Outcomes[sum]; !ok {
			return mismatchAlong(m, end.Path, 0, "only the reduced search has the outcome of")
		}
	}
	return nil
}

func compareVerdicts(ctx context.Context, m *world.Model, asked monitor.Set, unreduced *search.Found) error {
	reduced, err := searchAlone(ctx, m, asked, true, false)
	if err != nil {
		return err
	}
	for property := range (reduced.Violated ^ unreduced.Violated&asked).Each() {
		finder, who := unreduced, "unreduced"
		if reduced.Violated.Has(property) {
			finder, who = reduced, "reduced"
		}
		return mismatchAlong(m, finder.Paths[property], property, fmt.Sprintf("asked for %v, only the %s search breaks %s, by", names(asked), who, property.Name()))
	}
	return nil
}

func mismatchAlong(m *world.Model, path world.Path, property monitor.Set, what string) error {
	trace, err := m.Trace(path, property)
	if err != nil {
		return mismatch(fmt.Sprintf("%s a path that has no trace: %v", what, err))
	}
	return mismatch(fmt.Sprintf("%s\n%s", what, trace))
}

// probeOutcomes forbids an outcome by an assertion, which the reduced search must then break. A search for outcomes
// goes without some reductions, and the program's own verdicts seldom hang on one schedule. A probe's often does.
func probeOutcomes(ctx context.Context, text string, m *world.Model, unreduced *search.Found, random *rand.Rand) error {
	if len(unreduced.Outcomes) < 2 {
		return nil
	}
	sums := slices.SortedFunc(maps.Keys(unreduced.Outcomes), func(a, b digest.Sum) int { return slices.Compare([]uint64{a.Hi, a.Lo}, []uint64{b.Hi, b.Lo}) })
	end := unreduced.Outcomes[sums[random.IntN(len(sums))]].World
	own := strings.NewReplacer("-- invariant:", "-- was", "-- finally:", "-- was").Replace(text)
	probed, err := compileText(ctx, own+forbid(m, end, random))
	if err != nil {
		return err
	}
	reduced, err := searchAlone(ctx, probed, monitor.Invariant, true, false)
	if err != nil || reduced.Violated != 0 {
		return err
	}
	judged, err := searchAlone(ctx, probed, monitor.Invariant, false, false) // an end with sessions stuck is not judged
	if err != nil {
		return err
	}
	return compareVerdicts(ctx, probed, monitor.Invariant, judged)
}

// forbid writes an assertion that an end breaks. It reads only some columns, so that the others stay unread.
func forbid(m *world.Model, end *world.World, random *rand.Rand) string {
	terms := []string{"1"}
	for _, table := range m.Data.Catalog().Tables {
		rows, skipped := end.Server.Rows(table), random.Uint64()&random.Uint64()|random.Uint64()&1
		counts := map[string]int{"1": len(rows)}
		for _, row := range rows {
			match := "2"
			for _, c := range table.Columns {
				if v := row.Values[c.ID]; skipped>>c.ID&1 == 0 {
					match += fmt.Sprintf(" AND %s <=> %s", c.Name, v.Literal())
				}
			}
			counts[match]++
		}
		for _, match := range slices.Sorted(maps.Keys(counts)) {
			terms = append(terms, fmt.Sprintf("(SELECT COUNT(*) FROM %s WHERE %s) = %d", table.Name, match, counts[match]))
		}
	}
	return fmt.Sprintf("-- %s: SELECT NOT (%s)\n", []string{"finally", "invariant"}[random.IntN(2)], strings.Join(terms, " AND "))
}
