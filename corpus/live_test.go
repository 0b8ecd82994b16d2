package corpus

import (
	"errors"
	"slices"
	"testing"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/live"
	"github.com/nextkey-go/nextkey/internal/live/livetest"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// racy is the scenario in which sessions that are woken together race, so that a server has several right answers.
const racy = "deadlock-duplicate-inserts"

// Each file's order gives the predicted waits, results, locks and rows, at each level that it pins a verdict for.
func TestOnRealServers(t *testing.T) {
	livetest.Each(t, func(t *testing.T, engine, dsn string) {
		eachScenario(t, func(t *testing.T, name string) {
			if unsupported[name] == engine {
				t.Skip("the engine lacks this SQL")
			}
			for _, level := range pinnedLevels(load(t, name, scenario.Settings{})) {
				r, err := live.Replay(t.Context(), load(t, name, scenario.Settings{Isolation: level}), live.Options{DSN: dsn})
				if errors.Is(err, live.ErrOutside) {
					t.Skip(err)
				}
				switch {
				case err != nil:
					t.Fatal(err)
				case name == racy:
					if failed := failures(r.Observed); !slices.Equal(failed, []int{1213}) {
						t.Errorf("at %s: the errors are %v, want one deadlock", level, failed)
					}
				case !r.Agrees:
					t.Errorf("at %s: %+v (other plans: %+v)", level, *r.Difference, r.OtherPlans)
				}
			}
		})
	})
}

func failures(o result.Observation) (numbers []int) {
	for _, step := range o.Steps {
		if step.Error != 0 {
			numbers = append(numbers, step.Error)
		}
	}
	return numbers
}
