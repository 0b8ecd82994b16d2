package live

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nextkey-go/nextkey/explore/result"
)

// twoSteps is a run in which A's read waits until B's statement has finished.
func twoSteps() *result.Run {
	rows := []result.Row{{new("1")}, {nil}}
	waiting := result.Lock{Session: "A", Table: "t", Index: hiddenIndex, Mode: "X", Data: "#3", Waiting: true}
	return &result.Run{
		Sessions: []string{"A", "B"},
		Steps: []result.Step{
			{Session: "A", Line: 1, SQL: "SELECT 'order by'", Done: new(1), Result: result.Result{Rows: rows}, Locks: []result.Lock{waiting}},
			{Session: "B", Line: 2, SQL: "COMMIT", Done: new(1), Result: result.Result{Affected: new(int64(0))}},
		},
		Final: result.Tables{"t": slices.Clone(rows)},
	}
}

func TestFirstDifference(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*result.Observation)
		want   *result.Departure
	}{
		"rows in another order": {func(o *result.Observation) { slices.Reverse(o.Steps[0].Rows); slices.Reverse(o.Final["t"]) }, nil},
		"another hidden id":     {func(o *result.Observation) { o.Steps[0].Locks[0].Data = hiddenRowID }, nil},
		"locks not listed":      {func(o *result.Observation) { o.Steps[0].Locks, o.Steps[0].Unlisted = nil, []string{"A"} }, nil},
		"a lock fewer": {func(o *result.Observation) { o.Steps[0].Locks = nil },
			departure(Locks, 0, 0, "A", []string{"X on t.GEN_CLUST_INDEX (#), waiting"}, []string{})},
		"no wait": {func(o *result.Observation) { o.Steps[0].Done = new(0) },
			departure(Answer, 0, 0, "A", []string{"waits"}, []string{"(1) (NULL)"})},
		"an error after the wait": {func(o *result.Observation) { o.Steps[0].Result = result.Result{Error: 1213} },
			departure(Answer, 1, 0, "A", []string{"(1) (NULL)"}, []string{"error 1213"})},
		"a step more": {func(o *result.Observation) { o.Steps = append(o.Steps, o.Steps[1]) },
			departure(Order, 2, 2, "", []string{"nothing"}, []string{"B's statement on line 2"})},
		"the word NULL": {func(o *result.Observation) { o.Final["t"][1] = result.Row{new("NULL")} },
			departure(Rows, 1, 1, "t", []string{"(NULL)"}, []string{`("NULL")`})},
	} {
		run := twoSteps()
		observed := result.Observation{Steps: []result.ObservedStep{{Step: run.Steps[0]}, {Step: run.Steps[1]}}, Final: run.Final}
		c.change(&observed)
		if diff := cmp.Diff(c.want, firstDifference(twoSteps(), observed, true)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}
