package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/internal/check"
	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
	"github.com/nextkey-go/nextkey/spec"
)

func mustRun(t *testing.T, space Space, o check.Options) *result.Sweep {
	t.Helper()
	r, err := Run(t.Context(), space, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// shards returns the parts of a sweep, as they are after a trip through JSON.
func shards(t *testing.T, space Space, total int) (parts []*result.Sweep) {
	t.Helper()
	for index := 1; index <= total; index++ {
		space.Shard = result.Shard{Index: index, Total: total}
		data, err := json.Marshal(mustRun(t, space, check.Options{}))
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, new(result.Sweep))
		if err := json.Unmarshal(data, parts[index-1]); err != nil {
			t.Fatal(err)
		}
	}
	return parts
}

func TestEachProgramComesOnceAndSmallOnesFirst(t *testing.T) {
	for _, c := range []struct {
		sessions, size int
		want           int64
	}{{2, 1, 10 * 11 / 2}, {2, 2, 110 * 111 / 2}, {3, 1, 10 * 11 * 12 / 6}, {3, 2, 110 * 111 * 112 / 6}} {
		bound, seen, largest := result.SweepBound{Sessions: c.sessions, Size: c.size}, map[[3]transaction]bool{}, 0
		for p := range programs(bound, result.Shard{}) {
			var unordered [3]transaction
			copy(unordered[:], slices.Sorted(slices.Values(p.transactions)))
			statements := 0
			for _, tr := range p.transactions {
				statements += len(tr.statements())
			}
			if seen[unordered] || statements < largest || p.number != int64(len(seen))+1 {
				t.Fatalf("%+v: program %v is doubled or out of order", c, p)
			}
			seen[unordered], largest = true, statements
		}
		if counted := countPrograms(bound, result.Shard{}); int64(len(seen)) != c.want || counted != c.want {
			t.Errorf("%+v: %d programs, counted as %d", c, len(seen), counted)
		}
	}
}

func TestTransactionsSpellDifferentStatements(t *testing.T) {
	spelt := map[string]bool{}
	for tr := range firstOfLength(4) {
		spelt[strings.Join(tr.statements(), ";")] = true
	}
	if len(spelt) != 10+100+1000 {
		t.Errorf("%d transactions of up to three statements", len(spelt))
	}
}

func TestMergedEqualsUnsharded(t *testing.T) {
	space := Space{Size: 1}
	whole := mustRun(t, space, check.Options{Workers: 1})
	for _, total := range []int{1, 3, 60} { // the last leaves some parts empty
		parts := shards(t, space, total)
		slices.Reverse(parts)
		merged, err := Merge(parts)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(whole, merged); diff != "" {
			t.Errorf("%d parts (-whole +merged):\n%s", total, diff)
		}
	}
}

func TestMergeRefusals(t *testing.T) {
	three, two, other := shards(t, Space{Size: 1}, 3), shards(t, Space{Size: 1}, 2), shards(t, Space{Size: 1, Engine: "mysql-8.0"}, 2)
	cut, silent := *two[1], *two[1]
	cut.Levels = cut.Levels[1:]
	silent.Checked--
	for want, parts := range map[string][]*result.Sweep{
		"no part":                           nil,
		"part 2/3 is missing":               {three[0], three[2]},
		"part 3/3 is missing":               three[:2],
		"part 1/3 is given twice":           {three[0], three[1], three[0]},
		"are of different splits":           {two[0], three[1]},
		"(mysql-8.0, 2 sessions, size 1)":   {two[0], other[1]},
		"part 2/2 is not what this version": {two[0], &cut},
		"it is damaged":                     {two[0], &silent},
	} {
		if _, err := Merge(parts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestLimitsGiveIncomplete(t *testing.T) {
	space := Space{Size: 1, Shard: result.Shard{Index: 1, Total: 2}}
	limited := mustRun(t, space, check.Options{MaxStates: 3})
	merged, err := Merge([]*result.Sweep{limited, shards(t, space, 2)[1]})
	if err != nil || merged.Stopped == nil || merged.Stopped.Reason != "max-states" || merged.Checked >= merged.Programs {
		t.Errorf("with a limited part: %+v, %v", merged, err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	if r, err := Run(ctx, space, check.Options{}); err != nil || r.Stopped == nil || r.Stopped.Reason != "interrupt" || r.Checked != 0 {
		t.Errorf("interrupted: %+v, %v", r, err)
	}
}

// sample is about a hundred programs from all over the default bound.
var sample = Space{Shard: result.Shard{Index: 1, Total: 61}}

func TestReductionsChangeNoCount(t *testing.T) {
	if diff := cmp.Diff(mustRun(t, sample, check.Options{Unreduced: true}), mustRun(t, sample, check.Options{})); diff != "" {
		t.Errorf("-unreduced +reduced:\n%s", diff)
	}
}

func TestTheSmallestProgramsBreakTheirProperties(t *testing.T) {
	r := mustRun(t, sample, check.Options{})
	for _, c := range cellsOf(r) {
		row, property := c.place[0], c.place[1]
		if row == spec.Serializable.String() && property != "deadlock-free" && property != result.WaitFree && c.Programs > 0 {
			t.Errorf("SERIALIZABLE breaks %s:\n%s", property, c.Smallest.Scenario)
		}
		if c.Smallest == nil || property == result.WaitFree {
			continue
		}
		s, err := scenario.Parse("smallest.sql", []byte(c.Smallest.Scenario))
		if err != nil {
			t.Fatal(err)
		}
		if checked, err := check.Scenario(t.Context(), s, check.Options{}); err != nil || checked.Verdict != result.Violated {
			t.Errorf("%s, %s: this holds (%v):\n%s", row, property, err, c.Smallest.Scenario)
		}
	}
}

func TestEachRuleDecidesAWait(t *testing.T) {
	for _, c := range []struct {
		rule          spec.Rule
		a, b          transaction
		waitsWithRule bool
	}{
		{spec.RuleNextKey, 2, 7, true},         // c = 10 FOR UPDATE, and an insert into the gap after it
		{spec.RuleUniqueEquality, 1, 6, false}, // id = 10, and an insert into the gap before it
		{spec.RuleEqualityEnd, 2, 9, false},    // c = 10, and a delete of c = 20
		{spec.RuleRangeOvershoot, 3, 5, true},  // id < 18, and an update of id = 20
	} {
		for _, without := range [][]spec.Rule{nil, {c.rule}} {
			v, err := newVariant(defaultEngine, spec.RepeatableRead, without...)
			if err != nil {
				t.Fatal(err)
			}
			broken, _, err := v.judge(t.Context(), program{transactions: []transaction{c.a, c.b}}, check.Options{})
			if err != nil || broken[slices.Index(measures, result.WaitFree)] != (c.waitsWithRule == (without == nil)) {
				t.Errorf("%s, without %v: %v, %v", c.rule, without, broken, err)
			}
		}
	}
}

func BenchmarkSweep(b *testing.B) {
	for _, space := range []Space{{Sessions: 2, Size: 2}, {Sessions: 3, Size: 1}} {
		b.Run(fmt.Sprintf("%d-sessions-size-%d", space.Sessions, space.Size), func(b *testing.B) {
			for b.Loop() {
				if _, err := Run(b.Context(), space, check.Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
