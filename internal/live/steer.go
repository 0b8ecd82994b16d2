package live

import (
	"context"
	"slices"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// steer plays the scenario again with hints, since for a few rows a server seldom plans as it would for many.
// It tries them on the joins and the statements that EXPLAIN has singled out, and then on all.
// The report keeps the play that follows the prediction furthest.
func (t *trial) steer(ctx context.Context, r *result.Replay, singledOut []*search) error {
	suspects := slices.DeleteFunc(slices.Clone(t.searches), func(s *search) bool { return !s.isJoin() && !slices.Contains(singledOut, s) })
	var played []result.Hint
	for _, try := range []steering{{suspects, false}, {t.searches, false}, {t.searches, true}} {
		s, hints := try.apply(t.playable)
		if r.Agrees || slices.Equal(hints, played) {
			continue
		}
		played = hints
		observed, err := t.observe(ctx, s, &explainer{})
		if err != nil {
			return err
		}
		again := *r
		again.Hints = hints
		judgeReplay(&again, observed)
		if furtherThan(&again, r) {
			*r = again
		}
	}
	return nil
}

// steering says which searches ask for their routes, and how.
type steering struct {
	searches     []*search
	byStatistics bool
}

// apply returns a scenario with the hints, and lists the statements that have changed.
func (st steering) apply(s *scenario.Scenario) (steered *scenario.Scenario, hints []result.Hint) {
	steered = new(*s)
	steered.Timeline = slices.Clone(s.Timeline)
	for _, search := range st.searches {
		written := scenario.OneLine(search.Text.SQL)
		hint := result.Hint{Line: search.Text.Pos.Line, SQL: hinted(written, search.route, search.profile, st.byStatistics)}
		steered.Timeline[search.at].Text.SQL = hint.SQL
		if hint.SQL != written && !slices.Contains(hints, hint) {
			hints = append(hints, hint)
		}
	}
	return steered, hints
}

// furtherThan compares two plays by their behaviour, and then by their locks.
func furtherThan(a, b *result.Replay) bool {
	reach := func(d *result.Departure) int {
		switch {
		case d == nil:
			return len(a.Predicted.Steps) + 1
		case d.Aspect == Rows:
			return len(a.Predicted.Steps)
		}
		return d.After
	}
	return slices.Compare([]int{reach(a.Behaviour), reach(a.Difference)}, []int{reach(b.Behaviour), reach(b.Difference)}) > 0
}
