package live

import (
	"context"
	"slices"
	"strings"

	"github.com/nextkey-go/nextkey/explore/result"
	"github.com/nextkey-go/nextkey/internal/scenario"
)

// steer plays the scenario again with hints, since for a few rows a server seldom plans as it would for many.
// It tries them on the joins and the statements that EXPLAIN has singled out, and then on all.
// The report keeps the play that follows the prediction furthest.
func (t *trial) steer(ctx context.Context, r *result.Replay, singledOut []*search) error {
	suspects := slices.DeleteFunc(slices.Clone(t.searches), func(s *search) bool { return !s.isJoin() && !slices.Contains(singledOut, s) })
	tried := 0
	for _, searches := range [][]*search{suspects, t.searches} {
		if r.Agrees || len(searches) == tried {
			continue
		}
		tried = len(searches)
		again := *r
		if err := t.playUntilCalm(ctx, &again, searches, &explainer{}); err != nil {
			return err
		}
		if furtherThan(&again, r) {
			*r = again
		}
	}
	return nil
}

// maxPlays bounds the plays of a schedule in which woken sessions race.
const maxPlays = 4

// playUntilCalm plays again for as long as the departure may come from the order in which woken sessions went on.
func (t *trial) playUntilCalm(ctx context.Context, r *result.Replay, hinted []*search, e *explainer) error {
	for plays := 1; ; plays++ {
		err := t.play(ctx, r, hinted, e)
		if err != nil || r.Agrees || t.options.AsWritten || !ranTogether(r) {
			return err
		}
		t.raced = true
		if plays == maxPlays {
			return nil
		}
		e = &explainer{}
	}
}

// ranTogether reports whether sessions may have run at the same time in the step where the first difference showed.
func ranTogether(r *result.Replay) bool {
	d, waiting := r.Difference, 0
	for _, step := range r.Observed.Steps[:min(d.After, len(r.Observed.Steps))] {
		if step.Done == nil || *step.Done >= d.After {
			waiting++
		}
	}
	// A rollback wakes an insert before it has let go of the gap, so that the insert may wait again for an instant.
	onlyIntentions := d.Aspect == Locks && !slices.ContainsFunc(slices.Concat(d.Predicted, d.Observed), func(lock string) bool {
		return !strings.Contains(lock, "INSERT_INTENTION") || strings.HasSuffix(lock, "waiting")
	})
	return waiting > 1 || waiting == 1 && onlyIntentions
}

// load runs a scenario's set-up. It returns the scenario with hints for some searches, and the statements that have changed.
func (s *scratch) load(ctx context.Context, file *scenario.Scenario, searches []*search) (*scenario.Scenario, []result.Hint, error) {
	if err := s.setUp(ctx, file.Setup); err != nil {
		return nil, nil, err
	}
	var hints []result.Hint
	steered := new(*file)
	steered.Timeline = slices.Clone(file.Timeline)
	for _, search := range searches {
		skewed, err := s.reorder(ctx, search)
		if err != nil {
			return nil, nil, err
		}
		written := scenario.OneLine(search.Text.SQL)
		hint := result.Hint{Line: search.Text.Pos.Line, SQL: hinted(written, search.route, search.profile, skewed), Statistics: skewed}
		steered.Timeline[search.at].Text.SQL = hint.SQL
		if hint.SQL != written && !slices.Contains(hints, hint) {
			hints = append(hints, hint)
		}
	}
	return steered, hints, nil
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
