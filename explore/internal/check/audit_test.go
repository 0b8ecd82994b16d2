package check

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/nextkey-go/nextkey/internal/digest"
	"github.com/nextkey-go/nextkey/internal/innodb"
	"github.com/nextkey-go/nextkey/internal/monitor"
	"github.com/nextkey-go/nextkey/internal/world"
)

// TestFingerprintAudit holds that states with equal fingerprints give equal answers and have equal successors.
// A search visits only one of them, so it would never see a difference. Random walks merge nothing, and do.
func TestFingerprintAudit(t *testing.T) {
	forMixedPrograms(t, func(ctx context.Context, text string, random *rand.Rand) error {
		return auditText(ctx, text, 12, random)
	})
}

// In each of these, some states differ in nothing but one part, which no other shows until later.
func TestFingerprintAuditOfNearTwins(t *testing.T) {
	forEachFile(t, "testdata/twins.txtar", func(t *testing.T, text string) {
		if err := auditText(t.Context(), text, 150, rand.New(rand.NewPCG(1, 1))); err != nil {
			t.Fatal(err)
		}
	})
}

func forEachFile(t *testing.T, path string, test func(t *testing.T, text string)) {
	archive, err := txtar.ParseFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range archive.Files {
		t.Run(file.Name, func(t *testing.T) { test(t, string(file.Data)) })
	}
}

// auditText audits the exact fingerprint and a coarser one, the latter with some properties' history in it.
func auditText(ctx context.Context, text string, walks int, random *rand.Rand) error {
	m, err := compileText(ctx, text)
	if err != nil {
		return err
	}
	exact, coarse := m.Options(0, false), m.Options(monitor.Set(random.Uint64()&random.Uint64())&everyProperty, false)
	if !m.Features.TableLocks {
		coarse.Precision = innodb.WithWeights
	}
	for _, q := range []world.Options{exact, coarse} {
		a := audit{model: m, options: q, futures: map[digest.Sum]sighting{}, answers: map[turn]sighting{}}
		for range walks {
			if err := a.walk(random); err != nil {
				return err
			}
		}
	}
	return nil
}

// audit remembers what followed each fingerprint when it was first seen.
type audit struct {
	model   *world.Model
	options world.Options
	futures map[digest.Sum]sighting
	answers map[turn]sighting
}

// turn is a client's move from a fingerprint.
type turn struct {
	from           digest.Sum
	kind           world.MoveKind
	client, option int
}

type sighting struct {
	followed digest.Sum
	moves    []world.Move
}

// walk plays one random schedule. A second stepper follows it to keep the answers, which would tell states apart
// if the first kept them.
func (a *audit) walk(random *rand.Rand) error {
	withAnswers := a.options
	withAnswers.Outcomes = true
	stepper, w := a.model.NewStepper(a.options)
	follower, followed := a.model.NewStepper(withAnswers)
	var moves []world.Move
	for patience := 1 + random.IntN(8); ; {
		key, successors := stepper.Key(w, -1), stepper.Expand(w)
		if stepper.Err != nil || stepper.Needs > a.options.Precision {
			return stepper.Err
		}
		if err := agree(a, a.futures, key, sighting{futureOf(stepper, successors), moves}, "successors"); err != nil || len(successors.Next) == 0 {
			return err
		}
		w = pickNext(successors.Next, w.Move.Client, patience, random)
		client := int(w.Move.Client)
		known := len(followed.Results(client))
		followed, moves = follower.Apply(followed, w.Move), append(moves, w.Move)
		if w.Move.Kind == world.Purge {
			continue
		}
		answers := answersOf(followed.Results(client)[known:])
		if err := agree(a, a.answers, turn{key, w.Move.Kind, client, int(w.Move.Option)}, sighting{answers, moves}, "answers"); err != nil {
			return err
		}
	}
}

// pickNext favours the client that moved last. Even choices would hardly ever let one get far ahead.
func pickNext(next []*world.World, last int8, patience int, random *rand.Rand) *world.World {
	picked := next[random.IntN(len(next))]
	for range patience - 1 {
		if picked.Move.Client != last {
			picked = next[random.IntN(len(next))]
		}
	}
	return picked
}

func futureOf(stepper *world.Stepper, successors world.Successors) digest.Sum {
	future := digest.Sum{Lo: uint64(successors.Violated)}
	for _, next := range successors.Next {
		future = future.Plus(stepper.Key(next, -1).Tagged(digest.Sum{}, uint64(next.Violated)))
	}
	return future
}

func answersOf(results []world.Result) (answers digest.Sum) {
	for _, r := range results {
		answers = answers.Then(innodb.ResultFingerprint(&r.Result, true)).Then(digest.Sum{Hi: r.InsertID, Lo: uint64(r.Matched)})
	}
	return answers
}

func agree[K comparable](a *audit, seen map[K]sighting, key K, now sighting, what string) error {
	first, ok := seen[key]
	if !ok {
		seen[key] = now
	}
	if !ok || first.followed == now.followed {
		return nil
	}
	one := mismatchAlong(a.model, world.Path{Options: a.options, Moves: first.moves}, 0, "one by")
	other := mismatchAlong(a.model, world.Path{Options: a.options, Moves: now.moves}, 0, "the other by")
	return mismatch(fmt.Sprintf("two states have one fingerprint and different %s, under %+v: %v\n%v", what, a.options, one, other))
}
