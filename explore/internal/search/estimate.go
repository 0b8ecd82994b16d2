package search

import (
	"math/rand/v2"

	"github.com/nextkey-go/nextkey/internal/world"
)

const (
	estimateStates = 256    // are sampled for one estimate
	estimateEvery  = 20_000 // states, at least
)

// estimate guesses how much of a pass is done, by how many of the states on random paths have been visited.
// It counts the later half of each path, since most states are deep.
func (p *pass) estimate(rng *rand.Rand) float64 {
	stepper, _ := p.task.Model.NewStepper(p.task.Options)
	var sampled, known int
	for sampled < estimateStates && stepper.Err == nil {
		seen := p.sample(stepper, rng)
		for _, visited := range seen[len(seen)/2:] {
			sampled++
			if visited {
				known++
			}
		}
	}
	return float64(known) / float64(max(sampled, 1))
}

// sample follows a random path, and reports for each of its states whether it has been visited.
func (p *pass) sample(stepper *world.Stepper, rng *rand.Rand) []bool {
	seen := []bool{true}
	for w := stepper.Start(); stepper.Err == nil; {
		next := stepper.Expand(w).Next
		if len(next) == 0 {
			break
		}
		w = next[rng.IntN(len(next))]
		seen = append(seen, p.visited.has(stepper.Key(w, -1)))
	}
	return seen
}
