// Package shrink makes a failing schedule as small as it can while it fails for the same reason.
//
// Passes propose smaller drafts, and one gate plays each. A draft passes the gate if it shows the same evidence
// and if every statement left in it still means what it meant in the user's file.
//
// Read shrink.go for the gate and passes.go for the cuts. evidence.go says when two failures are the same, and
// conduct.go when a statement still means the same; follower.go gathers both while a draft is played.
package shrink

import (
	"context"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// passes are tried in turn, those that cut the most first, until none of them gets further.
var passes = []func(*shrinker){
	(*shrinker).dropAssertions,
	(*shrinker).dropAftermath,
	(*shrinker).dropBulk,
	(*shrinker).dropSessions,
	(*shrinker).dropTransactions,
	(*shrinker).dropStatements,
	(*shrinker).dropBranches,
	(*shrinker).dropFrames,
	(*shrinker).dropSetUp,
	(*shrinker).dropRows,
	(*shrinker).dropSteering,
	(*shrinker).joinTurns,
}

// Trace shrinks a model whose own timeline breaks a property, until no single cut keeps the failure. Its work is
// bounded, so that a huge trace may stop short of that; once the context has ended, it is bounded tightly.
// Statements keep their places in the user's file.
func Trace(ctx context.Context, trace *world.Model, property monitor.Set) *world.Model {
	s := newShrinker(ctx, trace, property)
	if s == nil {
		return trace
	}
	for at, idle := 0, 0; idle < len(passes); at++ {
		before := s.best
		passes[at%len(passes)](s)
		if s.best == before {
			idle++
		} else {
			idle = 0
		}
	}
	return s.best.model
}

// trial is a draft that has been played.
type trial struct {
	draft
	model *world.Model
	*conduct
	serial serialVerdicts // for an invariant
}

type shrinker struct {
	property       monitor.Set
	original, best *trial
	explanation    explanation // of the original
	base           *world.Base // after the best's set-up
	assigned       [][]string  // the variables that each entry sets, by its id
	rejected       map[digest.Sum]bool
	// The set-up and the timeline have a budget each, so that a huge one doesn't keep the other from shrinking.
	loading, playing budget
}

// newShrinker returns nil if the trace doesn't break the property.
func newShrinker(ctx context.Context, trace *world.Model, property monitor.Set) *shrinker {
	d := newDraft(trace)
	s := &shrinker{
		property: property, base: trace.Caching(), assigned: assignments(trace), rejected: map[digest.Sum]bool{},
		loading: budget{ctx, trace.Base, baseRows + rowsPerRow*d.rows(), lateRows},
		playing: budget{ctx, trace.Base, baseEntries + entriesPerEntry*len(d.timeline), lateEntries},
	}
	s.original = s.play(d, trace)
	if s.original == nil {
		return nil
	}
	var ok bool
	s.explanation, ok = explanationOf(trace, property)
	if !ok {
		return nil
	}
	s.original.serial = s.judgeSerially(s.original)
	s.best = s.original
	return s
}

// accept is the gate. It reports whether the draft is now the best.
func (s *shrinker) accept(d draft) bool {
	if s.playing.spent() || !d.smaller(s.best.draft) {
		return false
	}
	sum := d.sum()
	if s.rejected[sum] {
		return false
	}
	base := s.setUp(d)
	if base != nil {
		for _, retimed := range d.retimings(s.rowsLost(d)) {
			if t := s.judge(retimed, base); t != nil {
				s.best, s.base = t, base
				return true
			}
		}
	}
	s.rejected[sum] = true
	return false
}

func (s *shrinker) cannotLoad() bool { return s.loading.spent() || s.playing.spent() }

// setUp returns nil if a draft's set-up fails.
func (s *shrinker) setUp(d draft) *world.Base {
	if d.sameSetUp(s.best.draft) {
		return s.base
	}
	s.loading.spend(1 + d.rows())
	base, _ := s.base.WithSetUp(d.setupTexts())
	return base
}

// judge returns nil unless a draft fails as the original does. The cheap tests come first.
func (s *shrinker) judge(d draft, base *world.Base) *trial {
	if s.playing.spent() {
		return nil
	}
	s.playing.spend(d.cost())
	model, err := base.Compile(d.scenario(s.original.model.Scenario))
	if err != nil {
		return nil
	}
	t := s.play(d, model)
	switch {
	case t == nil || t.evidence != s.original.evidence || !t.faithfulTo(s.original):
		return nil
	case len(d.timeline) == len(s.best.timeline) && t.overtaken > s.best.overtaken: // fewer switches on paper only
		return nil
	case !s.sameSerially(t):
		return nil
	}
	if e, ok := explanationOf(model, s.property); !ok || !e.within(s.explanation) {
		return nil
	}
	return t
}
